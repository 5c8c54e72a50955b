//! The rules that a mistake of behaviour can break, each with its clauses.

use serde::Serialize;

use crate::support::phrase::Phrase;
use crate::support::text::name_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    AdapterAnswer,
    AdapterMessage,
    AdapterDisplay,
    AdapterReset,
    TakesTime,
    Rings,
    Decrypts,
    ShowsText,
    EveryMessage,
    ExactText,
    LineBreaks,
    TextLength,
    WholeKey,
    IvFields,
    HashCheck,
    CrcCheck,
    MarkerCheck,
    DamagedText,
    CutMessages,
    PaddingRemoval,
    Modes,
    Repair,
    KeyPerAddress,
    KeyIndex,
    Expiry,
    ExpiryReaction,
    Duplicates,
    Clock,
    TimeTelegram,
    Lock,
    Password,
    Timestamp,
    UniqueIv,
    RandomPadding,
    ForeignCharacters,
    Import,
    ImportCheck,
    ImportSize,
    Alert2Cipher,
    Alert2Header,
    Alert2Validation,
    Alert2Counter,
    Alert2Settings,
}

impl Rule {
    /// The name in a result, where it stands as the `stage`.
    pub(crate) fn name(self) -> String {
        name_of(&self)
    }

    /// The right behaviour. The words are in the catalogue's `right.toml`.
    pub(crate) fn right(self) -> Phrase {
        Phrase::new(format!("right.{}", self.name()))
    }

    /// They are spelt as the cases cite them.
    pub(crate) fn clauses(self) -> &'static [&'static str] {
        match self {
            Rule::AdapterAnswer | Rule::AdapterMessage | Rule::AdapterDisplay | Rule::AdapterReset => {
                &["adapter protocol 1"]
            }
            Rule::TakesTime => &["Part 1 B7", "Part 1 B11"],
            Rule::Rings => &["Part 1 B6.2.1"],
            Rule::Decrypts => &["Part 1 B6.1", "Part 1 B6.2"],
            Rule::ShowsText => &["Part 1 B6.2"],
            Rule::EveryMessage => &["Part 1 B6"],
            Rule::ExactText => &["Part 1 B6", "Part 1 Annex A"],
            Rule::LineBreaks => &["Part 3 test 3"],
            Rule::TextLength => &["Part 1 B18"],
            Rule::WholeKey => &["Part 1 B3"],
            Rule::IvFields => &["Part 1 B12"],
            Rule::HashCheck => &["Part 1 B16", "Part 1 B6.2.1"],
            Rule::CrcCheck => &["Part 1 B15", "Part 1 B6.2.1"],
            Rule::MarkerCheck => &["Part 1 B6.2", "Part 1 B6.2.1"],
            Rule::DamagedText | Rule::Modes => &["Part 1 B6.2.1"],
            Rule::CutMessages => &["Part 1 B6.2.1", "Part 3 test 10"],
            Rule::PaddingRemoval => &["Part 1 B6.2", "Part 1 B19"],
            Rule::Repair => &["Part 1 B6.2"],
            Rule::KeyPerAddress => &["Part 1 B4", "Part 1 B5"],
            Rule::KeyIndex => &["Part 1 B13"],
            Rule::Expiry => &["Part 1 B7", "Part 1 B11"],
            Rule::ExpiryReaction => &["Part 1 B6.2", "Part 1 B11"],
            Rule::Duplicates => &["Part 1 B17", "Notes 17"],
            Rule::Clock => &["Part 1 B7"],
            Rule::TimeTelegram => &["Part 1 C1"],
            Rule::Lock => &["Part 1 C2", "Part 1 C3"],
            Rule::Password => &["Notes 24"],
            Rule::Timestamp => &["Part 1 B11"],
            Rule::UniqueIv => &["Part 1 B14"],
            Rule::RandomPadding => &["Part 1 B19", "Part 3 test 11"],
            Rule::ForeignCharacters => &["Part 1 B9"],
            Rule::Import => &["Part 2 D1", "Part 2 D2"],
            Rule::ImportCheck => &["Part 2 D2", "Part 2 D3"],
            Rule::ImportSize => &["Part 1 B4", "Part 2 D1"],
            Rule::Alert2Cipher | Rule::Alert2Validation => &["ALERT2 encryption step"],
            Rule::Alert2Header => &["ALERT2 header"],
            Rule::Alert2Counter => &["ALERT2 replay attacks", "ALERT2 nonce"],
            Rule::Alert2Settings => &["ALERT2 configuration"],
        }
    }
}
