// The glue: reads the requests, calls the product and writes the replies. You need not change it.
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Text;

namespace BoskryptAdapter
{
    using Fields = Dictionary<string, object>;

    sealed class Adapter
    {
        // These are in the order of the enum OnExpired.
        static readonly string[] OnExpiredNames = { "warn", "silent", "warning_only", "discard" };

        readonly Description product = Product.Describe();

        static void Main()
        {
            // The console's own reader and writer would use a code page on Windows.
            var utf8 = new UTF8Encoding(false);
            using (var input = new StreamReader(Console.OpenStandardInput(), utf8))
            using (var output = new StreamWriter(Console.OpenStandardOutput(), utf8))
            {
                // Whatever the product prints goes to the log, since stdout is for replies only.
                Console.SetOut(Console.Error);
                var adapter = new Adapter();
                for (string line = input.ReadLine(); line != null; line = input.ReadLine())
                {
                    Fields request = Json.ParseObject(line);
                    Fields reply = adapter.Answer(request);
                    reply["id"] = request["id"];
                    output.WriteLine(Json.Write(reply));
                    output.Flush();
                }
            }
        }

        Fields Answer(Fields request)
        {
            try
            {
                return Call(request);
            }
            catch (RefusedException refusal)
            {
                return new Fields { ["refused"] = refusal.Message };
            }
            catch (Exception error)
            {
                Console.Error.WriteLine(error);
                return new Fields { ["error"] = error.GetType().Name + ": " + error.Message };
            }
        }

        Fields Call(Fields request)
        {
            switch ((string)request["op"])
            {
                case "hello": return Hello();
                case "encrypt": return new Fields { ["message"] = product.Sender.Encrypt(ReadAlarm(request)) };
                case "decrypt": return Decrypt(request);
                case "receive": return Receive(request);
                case "clock": return new Fields { ["time"] = product.Receiver.Clock() };
                case "reset": product.Receiver.Reset(ReadSettings(request)); break;
                case "advance": product.Receiver.Advance((long)request["seconds"]); break;
                case "confirm": product.Receiver.Confirm(); break;
                case "power_cycle": product.Receiver.PowerCycle((long)request["time"]); break;
                case "import_keys": product.KeyImport.Import((string)request["xml"]); break;
                default: return new Fields { ["error"] = "this op is not known" };
            }
            return new Fields();
        }

        Fields Hello()
        {
            var roles = new Fields
            {
                ["sender"] = product.Sender,
                ["decoder"] = product.Decoder,
                ["receiver"] = product.Receiver,
            };
            var hello = new Fields(product.Limits)
            {
                ["protocol"] = 1,
                ["name"] = product.Name,
                ["version"] = product.Version,
                ["vendor"] = product.Vendor,
                ["roles"] = roles.Keys.Where(role => roles[role] != null),
                ["features"] = product.Features,
                ["device"] = product.IsSiren ? "dse" : "dme",
            };
            if (product.OnExpired.Count > 0)
            {
                hello["on_expired"] = product.OnExpired.Select(reaction => OnExpiredNames[(int)reaction]);
            }
            bool importsWithSample = product.Features.Contains("key_file") && product.KeyImport is ISample;
            if (importsWithSample || roles.Values.Any(part => part is ISample))
            {
                hello["sample"] = true;
            }
            return hello;
        }

        Fields Decrypt(Fields request)
        {
            Decrypted read = product.Decoder.Decrypt(Bytes(request, "key"), (string)request["message"]);
            if (read == null)
            {
                return new Fields { ["status"] = "undecodable" };
            }
            return new Fields
            {
                ["status"] = read.IsIntact ? "ok" : "damaged",
                ["text"] = read.Text,
                ["time"] = read.Time,
                ["key_index"] = read.KeyIndex,
            };
        }

        Fields Receive(Fields request)
        {
            List<int> bad = Items(request, "bad").Select(position => (int)(long)position).ToList();
            Reaction did = product.Receiver.Receive(ReadAddress(request), (string)request["message"], bad);
            var warnings = new Dictionary<string, bool>
            {
                ["expired"] = did.WarnsExpired,
                ["damaged"] = did.WarnsDamaged,
                ["confirm_time"] = did.AsksToConfirmTime,
            };
            return new Fields
            {
                ["alarm"] = did.Alarm,
                ["display"] = did.Display,
                ["warnings"] = warnings.Keys.Where(name => warnings[name]),
            };
        }

        static Alarm ReadAlarm(Fields request) => new Alarm
        {
            To = ReadAddress(request),
            Key = Bytes(request, "key"),
            KeyIndex = (byte)(Number(request, "key_index") ?? 0),
            Text = (string)request["text"],
            Pad = true.Equals(Optional(request, "pad")),
            Time = Number(request, "time"),
            Random = Bytes(request, "random"),
            Padding = (int?)Number(request, "padding"),
        };

        static Settings ReadSettings(Fields request) => new Settings
        {
            Time = (long)request["time"],
            Keys = Items(request, "keys").Cast<Fields>().Select(ReadKey).ToList(),
            IsCryptoOnly = "crypto_only".Equals(Optional(request, "mode")),
            ExpirySeconds = Number(request, "expiry_seconds"),
            OnExpired = (OnExpired)Array.IndexOf(OnExpiredNames, (string)Optional(request, "on_expired") ?? "warn"),
            DuplicateSeconds = Number(request, "duplicate_seconds") ?? 0,
            TimeRic = (int?)Number(request, "time_ric"),
            LockWord = (string)Optional(request, "lock_word"),
            Password = (string)Optional(request, "password"),
        };

        static KeyEntry ReadKey(Fields entry) => new KeyEntry
        {
            Address = ReadAddress(entry),
            Index = (byte)(Number(entry, "index") ?? 0),
            Key = Bytes(entry, "key"),
        };

        static Address ReadAddress(Fields fields) =>
            new Address { Ric = (int)(long)fields["ric"], Sub = ((string)fields["sub"])[0] };

        static object Optional(Fields fields, string name)
        {
            object value;
            return fields.TryGetValue(name, out value) ? value : null;
        }

        static long? Number(Fields fields, string name) => (long?)Optional(fields, name);

        static List<object> Items(Fields fields, string name) =>
            (List<object>)Optional(fields, name) ?? new List<object>();

        static byte[] Bytes(Fields fields, string name)
        {
            var digits = (string)Optional(fields, name);
            return digits == null ? null : FromHex(digits);
        }

        public static byte[] FromHex(string digits) => Enumerable.Range(0, digits.Length / 2)
            .Select(at => Convert.ToByte(digits.Substring(2 * at, 2), 16))
            .ToArray();
    }
}
