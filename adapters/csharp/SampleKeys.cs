// The sample's keys, and their import from the XML file of Part 2.
using System;
using System.Collections.Generic;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Text.RegularExpressions;
using System.Xml;

namespace BoskryptAdapter
{
    sealed class SampleKeyStore
    {
        readonly ILookup<int, KeyEntry> entriesByRic;

        public SampleKeyStore(IEnumerable<KeyEntry> entries)
        {
            entriesByRic = entries.ToLookup(entry => entry.Address.Ric);
        }

        public bool IsTextRic(int ric) => entriesByRic[ric].Any(entry => entry.Address.Sub == 'E');

        /// <summary>Returns null if there is no such key. The index counts only on sub-address E.</summary>
        public byte[] Find(Address address, byte index) => entriesByRic[address.Ric]
            .FirstOrDefault(entry => entry.Address.Sub == address.Sub && (address.Sub != 'E' || entry.Index == index))
            ?.Key;
    }

    sealed class SampleKeys : IKeyImport, ISample
    {
        const int HighestRic = 2097152;

        // An accepted key file replaces both stores. A reset of the receiver replaces only its own.
        public SampleKeyStore OfSender { get; private set; } = new SampleKeyStore(new List<KeyEntry>());
        public SampleKeyStore OfReceiver { get; set; } = new SampleKeyStore(new List<KeyEntry>());

        public void Import(string xml)
        {
            var entries = new List<KeyEntry>();
            foreach (XmlElement group in Parse(xml).GetElementsByTagName("RicCryptoInfo", "*"))
            {
                string provider = group.GetAttribute("Cryptoprovider");
                if (provider != "BOSKRYPT" && provider != "BOSKRYPT10")
                {
                    continue;
                }
                int ric = ReadNumber(group, "Address", 1, HighestRic);
                foreach (XmlElement definition in group.ChildNodes.OfType<XmlElement>())
                {
                    if (definition.LocalName == "KeyDefinition")
                    {
                        AddIfEnabled(entries, ric, definition);
                    }
                }
            }
            CheckRepeats(entries);
            OfSender = OfReceiver = new SampleKeyStore(entries);
        }

        static XmlDocument Parse(string xml)
        {
            var document = new XmlDocument();
            try
            {
                // This reader refuses a DOCTYPE, whose entities could change the keys.
                using (var reader = XmlReader.Create(new StringReader(xml.TrimStart('\uFEFF'))))
                {
                    document.Load(reader);
                }
            }
            catch (XmlException)
            {
                throw new RefusedException("the file is not well-formed XML");
            }
            return document;
        }

        static void AddIfEnabled(List<KeyEntry> entries, int ric, XmlElement definition)
        {
            char sub = Read(definition, "SubRic", "[A-E]")[0];
            bool hasIndex = sub == 'E' || definition.HasAttribute("KeyIndex");
            int index = hasIndex ? ReadNumber(definition, "KeyIndex", 0, sub == 'E' ? byte.MaxValue : 0) : 0;
            byte[] key = Adapter.FromHex(Read(definition, "Key", "[0-9A-Fa-f]{64}"));
            string enabled = Read(definition, "Enabled", "[Tt]rue|1|[Ff]alse|0|");
            if (enabled != "false" && enabled != "False" && enabled != "0")
            {
                var address = new Address { Ric = ric, Sub = sub };
                entries.Add(new KeyEntry { Address = address, Index = (byte)index, Key = key });
            }
        }

        // Part 2 D2 and D3.
        static void CheckRepeats(List<KeyEntry> entries)
        {
            var places = entries.Select(entry => new { entry.Address.Ric, entry.Address.Sub, entry.Index });
            if (places.Distinct().Count() < entries.Count)
            {
                throw new RefusedException("an address has two keys");
            }
            foreach (var uses in entries.GroupBy(entry => Convert.ToBase64String(entry.Key)))
            {
                if (uses.Select(entry => entry.Address.Ric).Distinct().Count() > 1)
                {
                    throw new RefusedException("two RICs have the same key");
                }
                if (uses.Count(entry => entry.Address.Sub == 'E') > 1)
                {
                    throw new RefusedException("two fast-text indexes have the same key");
                }
            }
        }

        static string Read(XmlElement element, string attribute, string pattern)
        {
            string value = element.GetAttribute(attribute);
            if (!Regex.IsMatch(value, "^(" + pattern + ")\\z"))
            {
                throw new RefusedException("an attribute " + attribute + " is missing or wrong");
            }
            return value;
        }

        static int ReadNumber(XmlElement element, string attribute, int lowest, int highest)
        {
            int number = int.Parse(Read(element, attribute, "[0-9]{1,9}"), CultureInfo.InvariantCulture);
            if (number < lowest || number > highest)
            {
                throw new RefusedException("an attribute " + attribute + " is out of range");
            }
            return number;
        }
    }
}
