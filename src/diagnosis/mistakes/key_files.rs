//! The small key files of the probes: a plain one, right ones of other forms, and ones with a defect.

use serde::{Serialize, Serializer};

use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::key_file::{self, Keys};
use crate::suite::values::usual_key;
use crate::support::phrase::Phrase;

pub(in crate::diagnosis) const PROVIDER: &str = "BOSKRYPT10";
pub(in crate::diagnosis) const FIRST: Address = Address { ric: 2000, sub: Sub::A };
pub(in crate::diagnosis) const SECOND: Address = Address { ric: 2001, sub: Sub::A };
pub(in crate::diagnosis) const FAST_TEXT: Address = Address { ric: 2002, sub: Sub::E };

/// A `KeyDefinition` with the usual key of its place.
pub(in crate::diagnosis) fn definition(to: Address, index: u8) -> String {
    let (sub, key) = (to.sub.letter(), usual_key(to, index).to_hex());
    format!("    <KeyDefinition SubRic=\"{sub}\" Enabled=\"true\" KeyIndex=\"{index}\" Key=\"{key}\" />\n")
}

pub(in crate::diagnosis) fn group(ric: u32, definitions: &str) -> String {
    format!("  <RicCryptoInfo Address=\"{ric}\" Cryptoprovider=\"{PROVIDER}\">\n{definitions}  </RicCryptoInfo>\n")
}

/// A `RicCryptoInfo` with one key.
pub(in crate::diagnosis) fn entry(to: Address) -> String {
    group(to.ric, &definition(to, 0))
}

pub(in crate::diagnosis) fn file(groups: &[String]) -> String {
    format!("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<Keys>\n{}</Keys>\n", groups.concat())
}

/// The file that every importer must read. It has keys for `FIRST` and `SECOND`.
pub(in crate::diagnosis) fn plain_file() -> String {
    file(&[entry(FIRST), entry(SECOND)])
}

fn digits(to: Address, index: u8) -> String {
    usual_key(to, index).to_hex()
}

/// Something that a right file may have, and that the plain one lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    SmallDigits,
    ShortProvider,
    ForeignProvider,
    NetworkKeys,
    OtherRoot,
    Namespace,
    Comment,
    SingleQuotes,
    OtherAttributeOrder,
    EndTags,
    NoDeclaration,
    FallingOrder,
    SharedKey,
    DisabledKey,
    HighestRic,
}

impl Form {
    /// A form that includes another comes after it.
    pub(in crate::diagnosis) const ALL: [Form; 15] = {
        use Form::*;
        [
            SmallDigits,
            ShortProvider,
            ForeignProvider,
            NetworkKeys,
            OtherRoot,
            Namespace,
            Comment,
            SingleQuotes,
            OtherAttributeOrder,
            EndTags,
            NoDeclaration,
            FallingOrder,
            SharedKey,
            DisabledKey,
            HighestRic,
        ]
    };

    pub(in crate::diagnosis) fn name(self) -> &'static str {
        match self {
            Form::SmallDigits => "small-digits",
            Form::ShortProvider => "short-provider",
            Form::ForeignProvider => "foreign-provider",
            Form::NetworkKeys => "network-keys",
            Form::OtherRoot => "other-root",
            Form::Namespace => "namespace",
            Form::Comment => "comment",
            Form::SingleQuotes => "single-quotes",
            Form::OtherAttributeOrder => "attribute-order",
            Form::EndTags => "end-tags",
            Form::NoDeclaration => "no-declaration",
            Form::FallingOrder => "falling-order",
            Form::SharedKey => "shared-key",
            Form::DisabledKey => "disabled-key",
            Form::HighestRic => "highest-ric",
        }
    }

    /// The plain file in this form.
    pub(in crate::diagnosis) fn sample(self) -> String {
        let plain = plain_file();
        let with_last = |last: String| file(&[entry(FIRST), entry(SECOND), last]);
        let third = Address { ric: 2003, sub: Sub::A };
        match self {
            Form::SmallDigits => plain.replace(&digits(FIRST, 0), &digits(FIRST, 0).to_lowercase()),
            Form::ShortProvider => plain.replace(PROVIDER, "BOSKRYPT"),
            Form::ForeignProvider => with_last(entry(third).replace(PROVIDER, "ACME1")),
            Form::NetworkKeys => {
                let network = group(0, &definition(third, 0)).replace(PROVIDER, "ACME1").replace("\"A\"", "\"N\"");
                file(&[network, entry(FIRST), entry(SECOND)])
            }
            Form::OtherRoot => plain.replace("Keys>", "Export>"),
            Form::Namespace => plain.replace("<Keys>", "<Keys xmlns=\"urn:sample\">"),
            Form::Comment => plain.replace("<Keys>", "<Keys>\n  <!-- Sample -->"),
            Form::SingleQuotes => plain.replace('"', "'"),
            Form::OtherAttributeOrder => {
                plain.replace("SubRic=\"A\" Enabled=\"true\"", "Enabled=\"true\" SubRic=\"A\"")
            }
            Form::EndTags => plain.replace(" />", "></KeyDefinition>"),
            Form::NoDeclaration => plain.lines().skip(1).collect::<Vec<_>>().join("\n"),
            Form::FallingOrder => file(&[entry(SECOND), entry(FIRST)]),
            Form::SharedKey => {
                let both = definition(FIRST, 0) + &definition(FIRST, 0).replace("\"A\"", "\"B\"");
                file(&[group(FIRST.ric, &both), entry(SECOND)])
            }
            Form::DisabledKey => with_last(entry(third).replace("true", "false")),
            Form::HighestRic => with_last(entry(third).replace("\"2003\"", "\"2097152\"")),
        }
    }

    pub(in crate::diagnosis) fn is_in(self, xml: &str) -> bool {
        let has = |rule| key_file::check(xml).is_ok_and(|file| file.violations.iter().any(|found| found.rule == rule));
        let rests_after = |start| xml.split(start).skip(1);
        match self {
            Form::SmallDigits => {
                rests_after(" Key=").any(|rest| rest.chars().take(64).any(|digit| digit.is_ascii_lowercase()))
            }
            Form::ShortProvider => xml.contains("\"BOSKRYPT\""),
            Form::ForeignProvider => key_file::check(xml)
                .is_ok_and(|file| file.groups.iter().any(|group| matches!(group.keys, Keys::Foreign { .. }))),
            Form::NetworkKeys => xml.contains("SubRic=\"N\""),
            Form::OtherRoot => !xml.contains("<Keys>") && !xml.contains("<Keys "),
            Form::Namespace => xml.contains("xmlns"),
            Form::Comment => xml.contains("<!--"),
            Form::SingleQuotes => xml.contains("='"),
            Form::OtherAttributeOrder => rests_after("<KeyDefinition").any(|rest| !rest.starts_with(" SubRic")),
            Form::EndTags => xml.contains("</KeyDefinition>"),
            Form::NoDeclaration => !xml.contains("<?xml"),
            Form::FallingOrder => has(key_file::Rule::Order),
            Form::SharedKey => has(key_file::Rule::KeyOnSeveralSubAddresses),
            Form::DisabledKey => xml.contains("\"false\""),
            Form::HighestRic => has(key_file::Rule::RicBeyondPocsag),
        }
    }
}

/// Something that Part 2 forbids in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Defect {
    KeyDigits,
    KeyLength,
    BadAddress,
    BadIndex,
    RepeatedEntry,
    RepeatedFastTextKey,
    KeyOnTwoRics,
    CutFile,
}

impl Defect {
    pub(in crate::diagnosis) const ALL: [Defect; 8] = {
        use Defect::*;
        [KeyDigits, KeyLength, BadAddress, BadIndex, RepeatedEntry, RepeatedFastTextKey, KeyOnTwoRics, CutFile]
    };

    pub(in crate::diagnosis) fn name(self) -> &'static str {
        match self {
            Defect::KeyDigits => "bad-digit",
            Defect::KeyLength => "bad-length",
            Defect::BadAddress => "bad-address",
            Defect::BadIndex => "bad-index",
            Defect::RepeatedEntry => "repeated-entry",
            Defect::RepeatedFastTextKey => "repeated-fast-text-key",
            Defect::KeyOnTwoRics => "key-on-two-rics",
            Defect::CutFile => "cut-file",
        }
    }

    pub(in crate::diagnosis) fn phrase(self) -> Phrase {
        Phrase::new(format!("diagnosis.{}", self.name()))
    }

    /// Files with this defect alone. Each has a right key for `FIRST`.
    pub(in crate::diagnosis) fn samples(self) -> Vec<String> {
        let plain = plain_file();
        let second = digits(SECOND, 0);
        let with_fast_text = |definitions: String| file(&[entry(FIRST), group(FAST_TEXT.ric, &definitions)]);
        match self {
            Defect::KeyDigits => vec![plain.replace(&second, &format!("G{}", &second[1..]))],
            Defect::KeyLength => {
                vec![plain.replace(&second, &second[2..]), plain.replace(&second, &format!("{second}00"))]
            }
            Defect::BadAddress => vec![
                file(&[entry(FIRST), entry(SECOND).replace("\"A\"", "\"F\"")]),
                plain.replace("\"2001\"", "\"2097153\""),
            ],
            Defect::BadIndex => vec![
                with_fast_text(definition(FAST_TEXT, 0).replace("\"0\"", "\"256\"")),
                file(&[entry(FIRST), entry(SECOND).replace("\"0\"", "\"1\"")]),
            ],
            Defect::RepeatedEntry => {
                let other = definition(Address { ric: 2003, ..SECOND }, 0);
                vec![file(&[entry(FIRST), group(SECOND.ric, &(definition(SECOND, 0) + &other))])]
            }
            Defect::RepeatedFastTextKey => {
                vec![with_fast_text(definition(FAST_TEXT, 0) + &definition(FAST_TEXT, 0).replace("\"0\"", "\"1\""))]
            }
            Defect::KeyOnTwoRics => vec![plain.replace(&second, &digits(FIRST, 0))],
            Defect::CutFile => vec![plain.replace("</Keys>\n", "")],
        }
    }

    /// Whether a breach of this rule is such a defect.
    pub(in crate::diagnosis) fn covers(self, rule: key_file::Rule) -> bool {
        use key_file::Rule;
        match self {
            Defect::KeyDigits => rule == Rule::KeyDigits,
            Defect::KeyLength => rule == Rule::KeyLength,
            Defect::BadAddress => matches!(rule, Rule::BadRic | Rule::BadSubAddress),
            Defect::BadIndex => rule == Rule::BadIndex,
            Defect::RepeatedEntry => rule == Rule::RepeatedEntry,
            Defect::RepeatedFastTextKey => rule == Rule::RepeatedFastTextKey,
            Defect::KeyOnTwoRics => rule == Rule::KeyOnTwoRics,
            Defect::CutFile => false,
        }
    }
}

/// A form stands in a mistake as the phrase that describes it.
impl Serialize for Form {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        Phrase::new(format!("diagnosis.{}", self.name())).serialize(to)
    }
}

impl Serialize for Defect {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.phrase().serialize(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::wording;

    #[test]
    fn each_form_is_right_and_is_recognised() {
        for form in Form::ALL {
            assert!(key_file::import(&form.sample()).is_ok_and(|keys| keys.len() >= 2), "{form:?}");
            assert!(form.is_in(&form.sample()) && !form.is_in(&plain_file()), "{form:?}");
            assert!(wording::knows(&format!("diagnosis.{}", form.name())), "{form:?}");
        }
    }

    #[test]
    fn each_defect_is_the_only_one_in_its_samples() {
        for defect in Defect::ALL {
            for sample in defect.samples() {
                let is_only_one = match key_file::check(&sample) {
                    Ok(file) => file.errors().count() > 0 && file.errors().all(|error| defect.covers(error.rule)),
                    Err(_) => defect == Defect::CutFile,
                };
                assert!(is_only_one, "{sample}");
            }
            assert!(wording::knows(&format!("diagnosis.{}", defect.name())), "{defect:?}");
        }
    }
}
