// Part of the glue: just enough JSON for the adapter protocol, since Mono and .NET have no JSON library in common.
using System;
using System.Collections;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Text;

namespace BoskryptAdapter
{
    /// <summary>Reads objects as dictionaries, arrays as lists, and whole numbers as long.</summary>
    sealed class Json
    {
        readonly string text;
        int at;

        Json(string text)
        {
            this.text = text;
        }

        public static Dictionary<string, object> ParseObject(string line) => new Json(line).ReadObject();

        public static string Write(object value)
        {
            if (value == null)
            {
                return "null";
            }
            if (value is bool)
            {
                return (bool)value ? "true" : "false";
            }
            if (value is string)
            {
                return "\"" + string.Concat(((string)value).Select(Escape)) + "\"";
            }
            var fields = value as Dictionary<string, object>;
            if (fields != null)
            {
                var pairs = fields.Select(field => Write(field.Key) + ":" + Write(field.Value));
                return "{" + string.Join(",", pairs) + "}";
            }
            var items = value as IEnumerable;
            if (items != null)
            {
                return "[" + string.Join(",", items.Cast<object>().Select(Write)) + "]";
            }
            return Convert.ToString(value, CultureInfo.InvariantCulture);
        }

        static string Escape(char character)
        {
            bool isPlain = character >= ' ' && character != '"' && character != '\\';
            int code = character;
            return isPlain ? character.ToString() : "\\u" + code.ToString("x4", CultureInfo.InvariantCulture);
        }

        char Peek()
        {
            while (char.IsWhiteSpace(text[at]))
            {
                at++;
            }
            return text[at];
        }

        bool Take(char wanted)
        {
            if (Peek() != wanted)
            {
                return false;
            }
            at++;
            return true;
        }

        void Expect(char wanted)
        {
            if (!Take(wanted))
            {
                throw new FormatException("The request is not JSON: expected " + wanted + " at position " + at + ".");
            }
        }

        object ReadValue()
        {
            switch (Peek())
            {
                case '{': return ReadObject();
                case '[': return ReadArray();
                case '"': return ReadString();
                default: return ReadWord();
            }
        }

        Dictionary<string, object> ReadObject()
        {
            var fields = new Dictionary<string, object>();
            Expect('{');
            while (!Take('}'))
            {
                string name = ReadString();
                Expect(':');
                fields[name] = ReadValue();
                Take(',');
            }
            return fields;
        }

        List<object> ReadArray()
        {
            var items = new List<object>();
            Expect('[');
            while (!Take(']'))
            {
                items.Add(ReadValue());
                Take(',');
            }
            return items;
        }

        string ReadString()
        {
            var value = new StringBuilder();
            Expect('"');
            for (char character = text[at++]; character != '"'; character = text[at++])
            {
                value.Append(character == '\\' ? ReadEscaped() : character);
            }
            return value.ToString();
        }

        char ReadEscaped()
        {
            char letter = text[at++];
            if (letter == 'u')
            {
                at += 4;
                return (char)Convert.ToInt32(text.Substring(at - 4, 4), 16);
            }
            int control = "bfnrt".IndexOf(letter);
            return control >= 0 ? "\b\f\n\r\t"[control] : letter;
        }

        object ReadWord()
        {
            int start = at;
            while (",]}".IndexOf(text[at]) < 0)
            {
                at++;
            }
            string word = text.Substring(start, at - start).Trim();
            long whole;
            if (long.TryParse(word, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out whole))
            {
                return whole;
            }
            switch (word)
            {
                case "null": return null;
                case "true": return true;
                case "false": return false;
                default: return double.Parse(word, CultureInfo.InvariantCulture);
            }
        }
    }
}
