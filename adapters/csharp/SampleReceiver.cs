// The sample's pager or siren controller (Part 1 B6.2, B7, B11, B17 and C).
using System;
using System.Collections.Generic;
using System.Globalization;
using System.Text.RegularExpressions;

namespace BoskryptAdapter
{
    sealed class SampleReceiver : IReceiver, ISample
    {
        // A larger change of the clock needs the wearer's consent (C1.3).
        const int ConfirmAboveSeconds = 30 * 60;

        readonly SampleKeys keys;
        readonly bool isSiren;

        // A real device keeps these in flash, so they survive a power cycle.
        Settings settings;
        bool isLocked;

        // A power cycle clears these. Duplicates are judged by the uptime, which a clock change does not touch.
        readonly Dictionary<string, long> rangAtUptime = new Dictionary<string, long>();
        long uptimeSeconds;
        long clockAtStart;
        long pendingChangeSeconds;

        public SampleReceiver(SampleKeys keys, bool isSiren)
        {
            this.keys = keys;
            this.isSiren = isSiren;
        }

        public void Reset(Settings settings)
        {
            this.settings = settings;
            keys.OfReceiver = new SampleKeyStore(settings.Keys);
            isLocked = false;
            PowerCycle(settings.Time);
        }

        public void PowerCycle(long time)
        {
            rangAtUptime.Clear();
            uptimeSeconds = 0;
            clockAtStart = time;
            pendingChangeSeconds = 0;
        }

        public long Clock() => clockAtStart + uptimeSeconds;

        public void Advance(long seconds)
        {
            uptimeSeconds += seconds;
        }

        public void Confirm()
        {
            clockAtStart += pendingChangeSeconds;
            pendingChangeSeconds = 0;
        }

        public Reaction Receive(Address to, string message, ICollection<int> bad)
        {
            Decrypted read = Decrypt(to, Repair(message, bad));
            string authentic = read != null && read.IsIntact ? read.Text : null;
            if (ObeyLockCommand(authentic) || isLocked || (authentic == null && settings.IsCryptoOnly))
            {
                return new Reaction();
            }
            bool isTimeAddress = to.Ric == settings.TimeRic && to.Sub == 'D';
            if (isTimeAddress && authentic != null && authentic.StartsWith("#ZEIT=", StringComparison.Ordinal))
            {
                return ObeyTimeTelegram(authentic);
            }
            if (isSiren && settings.Password != null && authentic != settings.Password)
            {
                return new Reaction();
            }
            Reaction reaction = read == null ? new Reaction { Alarm = true, Display = message } : CheckAge(read);
            return reaction.Alarm && IsDuplicate(reaction.Display) ? new Reaction() : reaction;
        }

        // B6.2 step 1: a character that is flagged as bad and is not Base64 is replaced by one that is.
        static string Repair(string message, ICollection<int> bad)
        {
            var characters = new List<string>();
            foreach (Match character in Regex.Matches(message, "[\uD800-\uDBFF]?.", RegexOptions.Singleline))
            {
                string rest = message.Substring(character.Index);
                bool isLegal = SampleCodec.IsBase64(rest[0]) || rest == "=" || rest == "==";
                characters.Add(bad.Contains(characters.Count) && !isLegal ? "+" : character.Value);
            }
            return string.Concat(characters);
        }

        Decrypted Decrypt(Address to, string message)
        {
            Address keyAddress = keys.OfReceiver.IsTextRic(to.Ric) ? new Address { Ric = to.Ric, Sub = 'E' } : to;
            byte[] key = keys.OfReceiver.Find(keyAddress, SampleCodec.KeyIndex(message));
            return key == null ? null : SampleCodec.Decrypt(key, message);
        }

        bool ObeyLockCommand(string text)
        {
            bool locks = text == "SPERR=" + settings.LockWord;
            if (settings.LockWord == null || !(locks || text == "ENTSPERR=" + settings.LockWord))
            {
                return false;
            }
            isLocked = locks;
            return true;
        }

        Reaction ObeyTimeTelegram(string telegram)
        {
            // The year has two digits, and means 2000 to 2099.
            Match copies = Regex.Match(telegram, @"^#ZEIT=(([0-9]{8})([0-9]{2}))#ZEIT=\1\z");
            string stamp = copies.Groups[2].Value + "20" + copies.Groups[3].Value;
            DateTimeOffset time;
            if (!copies.Success || !DateTimeOffset.TryParseExact(
                stamp, "HHmmddMMyyyy", CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out time))
            {
                return new Reaction();
            }
            pendingChangeSeconds = time.ToUnixTimeSeconds() - Clock();
            if (Math.Abs(pendingChangeSeconds) > ConfirmAboveSeconds && !isSiren)
            {
                return new Reaction { AsksToConfirmTime = true };
            }
            Confirm();
            return new Reaction();
        }

        Reaction CheckAge(Decrypted read)
        {
            var reaction = new Reaction { Alarm = true, Display = read.Text, WarnsDamaged = !read.IsIntact };
            if (settings.ExpirySeconds == null || Math.Abs(read.Time.Value - Clock()) <= settings.ExpirySeconds)
            {
                return reaction;
            }
            // Nobody stands beside a siren to judge an old alarm (Notes 9).
            if (isSiren || settings.OnExpired == OnExpired.Discard)
            {
                return new Reaction();
            }
            reaction.WarnsExpired = true;
            reaction.Alarm = settings.OnExpired == OnExpired.Warn;
            if (settings.OnExpired == OnExpired.WarningOnly)
            {
                reaction.Display = null;
            }
            return reaction;
        }

        // Returns whether the text has rung within the duplicate period. If it has not, its period starts now.
        bool IsDuplicate(string text)
        {
            long last;
            if (rangAtUptime.TryGetValue(text, out last) && uptimeSeconds - last < settings.DuplicateSeconds)
            {
                return true;
            }
            rangAtUptime[text] = uptimeSeconds;
            return false;
        }
    }
}
