//! The stages of the codec that can be misread, each with its clause and the right behaviour.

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

pub(crate) struct Description {
    pub(crate) name: &'static str,
    pub(crate) clause: &'static str,
    pub(crate) right: &'static str,
}

impl Stage {
    pub(crate) fn describe(self) -> Description {
        let (name, clause, right) = match self {
            Stage::Charset => (
                "charset",
                "Part 1 B6.1 step 1, Annex A",
                "use ASCII, except 40 §, 5B Ä, 5C Ö, 5D Ü, 7B ä, 7C ö, 7D ü and 7E ß",
            ),
            Stage::HashInput => (
                "hash-input",
                "Part 1 B6.1 step 2",
                "hash the 7-bit codes of the text, one per byte, without ENCR and without padding",
            ),
            Stage::Digest => ("digest", "Part 1 B16", "use SHA-1"),
            Stage::HashSlice => {
                ("hash-slice", "Part 1 B8, B16", "send the first five bytes of the SHA-1 digest, in their order")
            }
            Stage::Marker => ("marker", "Part 1 B6.1 step 3", "put the four capitals ENCR before the text"),
            Stage::Padding => (
                "padding",
                "Part 1 B9 step 5, B19",
                "pad with NUL characters before packing, and fill the last byte with zero bits",
            ),
            Stage::Packing => (
                "packing",
                "Part 1 B9",
                "pack ENCR and the text as one stream of septets, least significant bit first, as in GSM SMS",
            ),
            Stage::Layout => ("layout", "Part 1 B6.1 step 7", "encrypt the five hash bytes, then the packed text"),
            Stage::Epoch => ("epoch", "Part 1 B11", "count seconds from 2014-01-01 00:00 UTC"),
            Stage::Zone => ("zone", "Part 1 B11", "use UTC for the time and for the epoch"),
            Stage::ByteOrder => (
                "byte-order",
                "Part 1 B8, B12",
                "write the timestamp little-endian: 2014-12-01 14:29:11 is B7 20 B9 01",
            ),
            Stage::FieldOrder => {
                ("field-order", "Part 1 B12", "order the IV as timestamp, key index, two random bytes, CRC")
            }
            Stage::Crc => (
                "crc",
                "Part 1 B15",
                "use polynomial 07, start 00, no reflection and no final XOR, over the first seven bytes of the IV",
            ),
            Stage::Key => (
                "key",
                "Part 1 B3, Annex B",
                "use AES-256 with the 32 bytes that the 64 hex digits spell, in their order",
            ),
            Stage::Counter => (
                "counter",
                "Part 1 B6.1 step 7, Part 3 test 10",
                "the counter block is the eight IV bytes, then a 64-bit little-endian block count from 0; it covers hash and text",
            ),
            Stage::Base64 => ("base64", "Part 1 B10", "use Base64 by RFC 4648, with + and /, closed by =, on one line"),
        };
        Description { name, clause, right }
    }
}
