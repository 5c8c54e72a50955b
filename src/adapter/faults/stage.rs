//! The stages of the codec that can be misread, each with its clause and the right behaviour.

use crate::support::phrase::Phrase;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Charset,
    HashInput,
    Digest,
    HashSlice,
    Marker,
    Padding,
    Packing,
    Layout,
    Epoch,
    Zone,
    ByteOrder,
    FieldOrder,
    Crc,
    Key,
    Counter,
    Base64,
}

impl Stage {
    /// The name in a result.
    pub(crate) fn name(self) -> &'static str {
        self.name_and_clause().0
    }

    pub(crate) fn clause(self) -> &'static str {
        self.name_and_clause().1
    }

    /// The right behaviour. The words are in the catalogue's `right.toml`.
    pub(crate) fn right(self) -> Phrase {
        Phrase::new(format!("right.{}", self.name()))
    }

    fn name_and_clause(self) -> (&'static str, &'static str) {
        match self {
            Stage::Charset => ("charset", "Part 1 B6.1 step 1, Annex A"),
            Stage::HashInput => ("hash-input", "Part 1 B6.1 step 2"),
            Stage::Digest => ("digest", "Part 1 B16"),
            Stage::HashSlice => ("hash-slice", "Part 1 B8, B16"),
            Stage::Marker => ("marker", "Part 1 B6.1 step 3"),
            Stage::Padding => ("padding", "Part 1 B9 step 5, B19"),
            Stage::Packing => ("packing", "Part 1 B9"),
            Stage::Layout => ("layout", "Part 1 B6.1 step 7"),
            Stage::Epoch => ("epoch", "Part 1 B11"),
            Stage::Zone => ("zone", "Part 1 B11"),
            Stage::ByteOrder => ("byte-order", "Part 1 B8, B12"),
            Stage::FieldOrder => ("field-order", "Part 1 B12"),
            Stage::Crc => ("crc", "Part 1 B15"),
            Stage::Key => ("key", "Part 1 B3, Annex B"),
            Stage::Counter => ("counter", "Part 1 B6.1 step 7, Part 3 test 10"),
            Stage::Base64 => ("base64", "Part 1 B10"),
        }
    }
}
