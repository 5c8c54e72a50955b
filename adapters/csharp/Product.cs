// This is the file to edit. It describes your product, and names the classes that do its work.
//
// It works as it is, on the sample. Write a class for each interface of Roles.cs that your product has, and name it
// here. As long as one part of the sample is in use, the adapter says so.
namespace BoskryptAdapter
{
    static class Product
    {
        public static Description Describe()
        {
            var keys = new SampleKeys();
            const bool isSiren = false;
            return new Description
            {
                // YOUR CODE: the name and version of your product.
                Name = "Sample implementation (C#)",
                Version = "1.0",

                // YOUR CODE: your own classes. Remove the line of a role that your product does not have.
                // If your code is in a native DLL, start from NativeCodec.cs.
                Sender = new SampleSender(keys),
                Decoder = new SampleDecoder(),
                Receiver = new SampleReceiver(keys, isSiren),
                KeyImport = keys,

                // YOUR CODE: only what your product has. Declare a limit like this: Limits = { ["max_text"] = 120 },
                Features = { "set_time", "fixed_iv", "fast_text", "key_file", "crypto_only", "lock", "password",
                    "power_cycle" },
                IsSiren = isSiren,
                OnExpired = { OnExpired.Warn, OnExpired.Silent, OnExpired.WarningOnly, OnExpired.Discard },
            };
        }
    }
}
