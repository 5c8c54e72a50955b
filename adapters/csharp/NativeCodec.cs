// Shows how to call a native DLL. It is not in use until Product.cs says:
//
//     Sender = new NativeCodec(),
//     Decoder = new NativeCodec(),
//
// YOUR CODE: the name of your library and the signatures of its functions. This example expects:
//
//     /* Returns 0, or 1 if the text is too long. Texts are UTF-8. */
//     int codec_encrypt(const uint8_t key[32], uint8_t key_index, const char *text, char *message, size_t capacity);
//     /* Returns 0 for an intact text, 1 for a damaged one, and 2 if the message cannot be decrypted. */
//     int codec_decrypt(const uint8_t key[32], const char *message, char *text, size_t capacity, size_t *length);
//
// That library has no test hooks and no key import, so its only feature is "fast_text".
using System;
using System.Runtime.InteropServices;
using System.Text;

namespace BoskryptAdapter
{
    sealed class NativeCodec : ISender, IDecoder
    {
        const int BufferBytes = 4096;

        public string Encrypt(Alarm alarm)
        {
            var message = new byte[BufferBytes];
            int status = NativeMethods.Encrypt(
                alarm.Key, alarm.KeyIndex, ToCString(alarm.Text), message, (UIntPtr)message.Length);
            switch (status)
            {
                case 0: return Encoding.UTF8.GetString(message, 0, Array.IndexOf(message, (byte)0));
                case 1: throw new RefusedException("the text is too long");
                default: throw new InvalidOperationException("codec_encrypt returned " + status);
            }
        }

        public Decrypted Decrypt(byte[] key, string message)
        {
            var text = new byte[BufferBytes];
            UIntPtr length;
            int status = NativeMethods.Decrypt(key, ToCString(message), text, (UIntPtr)text.Length, out length);
            switch (status)
            {
                case 0:
                case 1:
                    string decoded = Encoding.UTF8.GetString(text, 0, (int)length.ToUInt64());
                    return new Decrypted { Text = decoded, IsIntact = status == 0 };
                case 2: return null;
                default: throw new InvalidOperationException("codec_decrypt returned " + status);
            }
        }

        // Texts go as bytes, because Windows would convert a string to its code page.
        static byte[] ToCString(string text) => Encoding.UTF8.GetBytes(text + "\0");

        static class NativeMethods
        {
            // This name finds codec.dll on Windows, and libcodec.so on Linux. A 32-bit DLL needs a 32-bit adapter.
            const string Library = "codec";

            [DllImport(Library, EntryPoint = "codec_encrypt", CallingConvention = CallingConvention.Cdecl)]
            public static extern int Encrypt(
                byte[] key, byte keyIndex, byte[] text, [Out] byte[] message, UIntPtr capacity);

            [DllImport(Library, EntryPoint = "codec_decrypt", CallingConvention = CallingConvention.Cdecl)]
            public static extern int Decrypt(
                byte[] key, byte[] message, [Out] byte[] text, UIntPtr capacity, out UIntPtr length);
        }
    }
}
