// The interfaces that connect your product to boskrypt-iop. Every time is in Unix seconds.
//
// If a method cannot do its job, let it throw. The case then ends with an error. Never report such trouble as a
// refusal or as an undecodable message, because that could pass a case.
using System;
using System.Collections.Generic;

namespace BoskryptAdapter
{
    interface ISender
    {
        /// <summary>Returns the Base64 text, or throws a RefusedException.</summary>
        string Encrypt(Alarm alarm);
    }

    interface IDecoder
    {
        /// <summary>Returns null if the message is undecodable.</summary>
        Decrypted Decrypt(byte[] key, string message);
    }

    interface IReceiver
    {
        /// <summary>Forgets everything, a lock too, and takes this programming.</summary>
        void Reset(Settings settings);

        /// <summary>`bad` has the positions of the characters whose POCSAG checksum failed.</summary>
        Reaction Receive(Address to, string message, ICollection<int> bad);

        /// <summary>Moves the clock and all timers on.</summary>
        void Advance(long seconds);

        /// <summary>The wearer accepts a clock change.</summary>
        void Confirm();

        long Clock();

        /// <summary>With "power_cycle": the device loses its RAM and starts again, with its clock at `time`.</summary>
        void PowerCycle(long time);
    }

    interface IKeyImport
    {
        /// <summary>With "key_file": replaces the keys of sender and receiver, or throws a RefusedException.</summary>
        void Import(string xml);
    }

    /// <summary>Only the sample's classes have this mark.</summary>
    interface ISample
    {
    }

    /// <summary>The product refuses a text or a key file on purpose.</summary>
    public sealed class RefusedException : Exception
    {
        public RefusedException(string reason) : base(reason)
        {
        }
    }

    sealed class Description
    {
        public string Name { get; set; }
        public string Version { get; set; }
        public string Vendor { get; set; }
        public ISender Sender { get; set; }
        public IDecoder Decoder { get; set; }
        public IReceiver Receiver { get; set; }
        public IKeyImport KeyImport { get; set; }
        public List<string> Features { get; } = new List<string>();
        public bool IsSiren { get; set; }
        /// <summary>All reactions to an expired message that can be programmed.</summary>
        public List<OnExpired> OnExpired { get; } = new List<OnExpired>();
        /// <summary>More fields of `hello`, by their names in the adapter protocol.</summary>
        public Dictionary<string, object> Limits { get; } = new Dictionary<string, object>();
    }

    sealed class Address
    {
        public int Ric { get; set; }
        /// <summary>'A' to 'D', or 'E' for the fast text alarm.</summary>
        public char Sub { get; set; }
    }

    sealed class Alarm
    {
        public Address To { get; set; }
        /// <summary>32 bytes. If this is null, the sender looks among its imported keys.</summary>
        public byte[] Key { get; set; }
        public byte KeyIndex { get; set; }
        /// <summary>It may be too long, or hold characters that BOSKRYPT does not have.</summary>
        public string Text { get; set; }
        /// <summary>Switches the sender's own random padding on or off.</summary>
        public bool Pad { get; set; }

        // These are test hooks. Where one is null, the sender uses its own clock or random numbers.

        /// <summary>The time for the IV. It comes only with "set_time".</summary>
        public long? Time { get; set; }
        /// <summary>The two random bytes of the IV. They come only with "fixed_iv".</summary>
        public byte[] Random { get; set; }
        /// <summary>The number of NULs, which overrides Pad. It comes only with "fixed_iv".</summary>
        public int? Padding { get; set; }
    }

    sealed class Decrypted
    {
        public string Text { get; set; }
        /// <summary>False if the hash is wrong.</summary>
        public bool IsIntact { get; set; }

        // These two are optional, and are checked if they are set.
        public long? Time { get; set; }
        public byte? KeyIndex { get; set; }
    }

    enum OnExpired { Warn, Silent, WarningOnly, Discard }

    sealed class KeyEntry
    {
        public Address Address { get; set; }
        /// <summary>This is 0 except on sub-address E, which makes its RIC the text RIC.</summary>
        public byte Index { get; set; }
        public byte[] Key { get; set; }
    }

    /// <summary>A function whose setting is null is switched off.</summary>
    sealed class Settings
    {
        public long Time { get; set; }
        public List<KeyEntry> Keys { get; set; }
        public bool IsCryptoOnly { get; set; }
        public long? ExpirySeconds { get; set; }
        public OnExpired OnExpired { get; set; }
        /// <summary>With 0, no duplicate is suppressed.</summary>
        public long DuplicateSeconds { get; set; }
        public int? TimeRic { get; set; }
        public string LockWord { get; set; }
        public string Password { get; set; }
    }

    /// <summary>What the device did. A new one says that it did nothing.</summary>
    sealed class Reaction
    {
        /// <summary>The pager rang, or the siren was driven.</summary>
        public bool Alarm { get; set; }
        /// <summary>The text of the message, without the device's own words, or null.</summary>
        public string Display { get; set; }
        public bool WarnsExpired { get; set; }
        public bool WarnsDamaged { get; set; }
        public bool AsksToConfirmTime { get; set; }
    }
}
