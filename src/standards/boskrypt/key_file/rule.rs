//! The rules of Part 2 D2 and D3, and the violation that a file breaks one.

use std::fmt;

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    NoKeys,
    Structure,
    BadRic,
    BadProvider,
    ImitatedProvider,
    BadSubAddress,
    BadIndex,
    BadEnabled,
    KeyDigits,
    KeyLength,
    RepeatedEntry,
    KeyOnTwoRics,
    RepeatedFastTextKey,
    // The rest are warnings.
    LeadingZeros,
    RicBeyondPocsag,
    Order,
    EnabledMissing,
    KeyOnSeveralSubAddresses,
    PublishedKey,
}

impl Rule {
    pub(crate) fn is_error(self) -> bool {
        self < Rule::LeadingZeros
    }

    /// The clause, and a sentence that says what is wrong and how to correct it.
    pub(crate) fn describe(self) -> (&'static str, &'static str) {
        match self {
            Rule::NoKeys => ("Part 2 D1", "the file holds no KeyDefinition; check that it is a key file"),
            Rule::Structure => (
                "Part 2 D2",
                "expected KeyDefinition elements directly inside RicCryptoInfo elements; check spelling and nesting",
            ),
            Rule::BadRic => {
                ("Part 2 D2", "Address must be a number from 1 to 2097152, or 0 for another maker's network keys")
            }
            Rule::BadProvider => ("Part 2 D2", "Cryptoprovider is missing; write BOSKRYPT10"),
            Rule::ImitatedProvider => {
                ("Part 2 D2", "Cryptoprovider resembles BOSKRYPT; write BOSKRYPT10, or a clearly different name")
            }
            Rule::BadSubAddress => {
                ("Part 2 D2", "SubRic must be A to D, E for fast text, or N for another maker's network keys")
            }
            Rule::BadIndex => ("Part 2 D2", "KeyIndex must be 0 to 255 on sub-address E, and 0 on A to D"),
            Rule::BadEnabled => ("Part 2 D2", "Enabled must be true or false"),
            Rule::KeyDigits => ("Part 2 D2", "Key may hold only 0-9, A-F and a-f; look for a letter O or a blank"),
            Rule::KeyLength => ("Part 1 B3", "expected an attribute Key, spelt so, with 64 hex digits"),
            Rule::RepeatedEntry => ("Part 2 D2", "this address already has a key for this provider; remove one"),
            Rule::KeyOnTwoRics => ("Part 2 D3", "another RIC has the same key; give each RIC its own"),
            Rule::RepeatedFastTextKey => ("Part 2 D3", "another fast-text index has the same key; give each its own"),
            Rule::LeadingZeros => ("Part 2 D2", "Address has leading zeros; remove them"),
            Rule::RicBeyondPocsag => ("Part 2 D2", "POCSAG cannot carry a RIC above 2097151; choose another"),
            Rule::Order => ("Part 2 D2", "entries should rise by RIC, sub-address and index; move this one up"),
            Rule::EnabledMissing => ("Part 2 D2", "Enabled is missing, so the key counts as enabled; state it"),
            Rule::KeyOnSeveralSubAddresses => {
                ("Part 2 D3", "another sub-address of this RIC has the same key; separate keys are better")
            }
            Rule::PublishedKey => ("Notes 23.2", "the standard prints this key, so it protects nothing; replace it"),
        }
    }
}

/// As much of an address as could be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    pub(crate) ric: Option<u32>,
    pub(crate) sub: Option<char>,
    pub(crate) index: Option<u8>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.ric.map_or("?".into(), |ric| ric.to_string()))?;
        self.sub.map_or(Ok(()), |sub| write!(f, "-{sub}"))?;
        self.index.filter(|_| self.sub == Some('E')).map_or(Ok(()), |index| write!(f, " index {index}"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Violation {
    pub(crate) line: u32,
    pub(crate) place: Place,
    pub(crate) rule: Rule,
    /// The earlier line that this one conflicts with.
    pub(crate) other_line: Option<u32>,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (clause, advice) = self.rule.describe();
        write!(f, "line {}, address {}: {advice}", self.line, self.place)?;
        self.other_line.map_or(Ok(()), |line| write!(f, " (see line {line})"))?;
        write!(f, " [{clause}]")
    }
}
