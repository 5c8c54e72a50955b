// A sample of the BOSKRYPT message format, with a sender and a decoder.
// Delete all files named Sample* once your own code is in place.
using System;
using System.Linq;
using System.Security.Cryptography;
using System.Text;

namespace BoskryptAdapter
{
    sealed class SampleSender : ISender, ISample
    {
        // B19 suggests up to 30 NULs for a text of fewer than 30 characters.
        const int ShortText = 30;
        const int MaxPadding = 30;

        readonly SampleKeys keys;

        // A counter with an odd step repeats no value within 65536 messages (B14). Its start and its step are random,
        // so that a restarted sender does not run through the same values again.
        readonly int step = RandomNumber() | 1;
        int counter = RandomNumber();

        public SampleSender(SampleKeys keys)
        {
            this.keys = keys;
        }

        public string Encrypt(Alarm alarm)
        {
            byte[] key = alarm.Key ?? keys.OfSender.Find(alarm.To, alarm.KeyIndex);
            if (key == null)
            {
                throw new RefusedException("there is no key for this address");
            }
            long time = alarm.Time ?? DateTimeOffset.UtcNow.ToUnixTimeSeconds();
            byte[] iv = SampleCodec.MakeIv(time, alarm.KeyIndex, alarm.Random ?? NextRandomBytes());
            int ownPadding = alarm.Pad && alarm.Text.Length < ShortText ? RandomNumber() % (MaxPadding + 1) : 0;
            return SampleCodec.Encrypt(key, iv, alarm.Text, alarm.Padding ?? ownPadding);
        }

        byte[] NextRandomBytes()
        {
            counter = (counter + step) & 0xFFFF;
            return new[] { (byte)counter, (byte)(counter >> 8) };
        }

        static int RandomNumber()
        {
            var bytes = new byte[2];
            using (var generator = RandomNumberGenerator.Create())
            {
                generator.GetBytes(bytes);
            }
            return BitConverter.ToUInt16(bytes, 0);
        }
    }

    sealed class SampleDecoder : IDecoder, ISample
    {
        public Decrypted Decrypt(byte[] key, string message) => SampleCodec.Decrypt(key, message);
    }

    static class SampleCodec
    {
        const int MaxText = 180;
        const int IvBytes = 8;
        const int HashBytes = 5;
        const int PackedAt = IvBytes + HashBytes;
        const int KeyIndexAt = 4;
        const int BlockBytes = 16;
        // The timestamp counts from 2014-01-01 00:00 UTC.
        const long Epoch = 1388534400;
        const string Marker = "ENCR";
        // The codes that differ from ASCII, and their characters: the section sign, the umlauts and the sharp s.
        const string NationalCodes = "@[\\]{|}~";
        const string National = "\u00A7\u00C4\u00D6\u00DC\u00E4\u00F6\u00FC\u00DF";

        public static byte[] MakeIv(long time, byte keyIndex, byte[] random)
        {
            long seconds = time - Epoch;
            byte[] iv =
            {
                (byte)seconds, (byte)(seconds >> 8), (byte)(seconds >> 16), (byte)(seconds >> 24),
                keyIndex, random[0], random[1], 0,
            };
            iv[IvBytes - 1] = Crc8(iv);
            return iv;
        }

        public static string Encrypt(byte[] key, byte[] iv, string text, int padding)
        {
            // A character beyond U+FFFF has two chars, but gets only one substitute.
            string codes = string.Concat(text.Where(character => !char.IsLowSurrogate(character)).Select(ToCode));
            if (codes.Length + padding > MaxText)
            {
                throw new RefusedException("the text is too long");
            }
            string septets = Marker + codes + new string('\0', padding);
            var raw = new byte[PackedAt + (7 * septets.Length + 7) / 8];
            iv.CopyTo(raw, 0);
            Hash(codes).CopyTo(raw, IvBytes);
            for (int bit = 0; bit < 7 * septets.Length; bit++)
            {
                raw[PackedAt + bit / 8] |= (byte)((septets[bit / 7] >> bit % 7 & 1) << bit % 8);
            }
            ApplyKeystream(key, raw);
            return Convert.ToBase64String(raw);
        }

        /// <summary>Returns null unless the CRC and the marker are right.</summary>
        public static Decrypted Decrypt(byte[] key, string message)
        {
            byte[] raw = WholeBytes(message);
            if (raw.Length < PackedAt + Marker.Length || Crc8(raw) != raw[IvBytes - 1])
            {
                return null;
            }
            ApplyKeystream(key, raw);
            var septets = new char[(raw.Length - PackedAt) * 8 / 7];
            for (int bit = 0; bit < 7 * septets.Length; bit++)
            {
                septets[bit / 7] |= (char)((raw[PackedAt + bit / 8] >> bit % 8 & 1) << bit % 7);
            }
            if (new string(septets, 0, Marker.Length) != Marker)
            {
                return null;
            }
            string codes = new string(septets).Substring(Marker.Length).TrimEnd('\0');
            return new Decrypted
            {
                Text = string.Concat(codes.Select(ToCharacter)),
                IsIntact = Hash(codes).SequenceEqual(raw.Skip(IvBytes).Take(HashBytes)),
                Time = Epoch + raw[0] + (raw[1] << 8) + (raw[2] << 16) + ((long)raw[3] << 24),
                KeyIndex = raw[KeyIndexAt],
            };
        }

        /// <summary>Returns the key index in the IV, which is not encrypted.</summary>
        public static byte KeyIndex(string message) => WholeBytes(message).ElementAtOrDefault(KeyIndexAt);

        public static bool IsBase64(char character) =>
            character < 0x80 && (char.IsLetterOrDigit(character) || character == '+' || character == '/');

        // Decodes a message that may be cut anywhere. One that is not Base64 has no bytes.
        static byte[] WholeBytes(string message)
        {
            string digits = message.TrimEnd('=');
            if (!digits.All(IsBase64))
            {
                return Array.Empty<byte>();
            }
            string filled = digits.PadRight((digits.Length + 3) / 4 * 4, 'A');
            return Convert.FromBase64String(filled).Take(digits.Length * 3 / 4).ToArray();
        }

        static char ToCode(char character)
        {
            int national = National.IndexOf(character);
            if (national >= 0)
            {
                return NationalCodes[national];
            }
            bool isInSet = character > 0 && character < 0x80 && NationalCodes.IndexOf(character) < 0;
            return isInSet ? character : '?';
        }

        static char ToCharacter(char code)
        {
            int national = NationalCodes.IndexOf(code);
            return national >= 0 ? National[national] : code;
        }

        static byte Crc8(byte[] iv)
        {
            int crc = 0;
            foreach (byte value in iv.Take(IvBytes - 1))
            {
                crc ^= value;
                for (int bit = 0; bit < 8; bit++)
                {
                    crc = crc << 1 ^ (crc >= 0x80 ? 0x107 : 0);
                }
            }
            return (byte)crc;
        }

        static byte[] Hash(string codes)
        {
            using (var sha1 = SHA1.Create())
            {
                return sha1.ComputeHash(Encoding.ASCII.GetBytes(codes)).Take(HashBytes).ToArray();
            }
        }

        // Encrypts or decrypts what follows the IV. Each counter block is the IV and a little-endian count.
        static void ApplyKeystream(byte[] key, byte[] raw)
        {
            var counters = new byte[(raw.Length / BlockBytes + 1) * BlockBytes];
            for (int block = 0; block < counters.Length / BlockBytes; block++)
            {
                Array.Copy(raw, 0, counters, block * BlockBytes, IvBytes);
                counters[block * BlockBytes + IvBytes] = (byte)block; // No message has 256 blocks.
            }
            using (var aes = Aes.Create())
            {
                aes.Mode = CipherMode.ECB;
                aes.Padding = PaddingMode.None;
                aes.Key = key;
                using (ICryptoTransform encryptor = aes.CreateEncryptor())
                {
                    byte[] stream = encryptor.TransformFinalBlock(counters, 0, counters.Length);
                    for (int at = IvBytes; at < raw.Length; at++)
                    {
                        raw[at] ^= stream[at - IvBytes];
                    }
                }
            }
        }
    }
}
