//! The catalogue of codec misreadings. Each is wrong in both directions alike, so it passes its own round trip.

use crc::{Algorithm, Crc};
use ctr::flavors::{Ctr64BE, Ctr128LE};
use sha2::{Digest, Sha256};

use super::stage::Stage;
use super::stage::Stage::{
    Base64, ByteOrder, Charset, Counter, Epoch, FieldOrder, HashInput, HashSlice, Key, Layout, Marker, Packing,
    Padding, Zone,
};
use crate::standards::boskrypt::cipher::{self, AesKey, IvThenCount, apply_ctr, block};
use crate::standards::boskrypt::iv::crc8;
use crate::standards::boskrypt::message::{Codec, HASH_BYTES, MARKER, Plaintext, length_without};
use crate::standards::boskrypt::{armor, charset, septets};
use crate::support::phrase::Phrase;

pub(crate) struct Misreading {
    pub(crate) name: &'static str,
    pub(crate) stage: Stage,
    pub(crate) apply: fn(&mut Codec),
    /// A decoder with it still reads every right message, so only a sender shows it.
    pub(crate) sender_only: bool,
}

impl PartialEq for Misreading {
    fn eq(&self, other: &Misreading) -> bool {
        self.name == other.name
    }
}

impl Misreading {
    /// What is done wrong. The words are in the catalogue's `faults.toml`.
    pub(crate) fn mistake(&self) -> Phrase {
        Phrase::new(format!("faults.{}", self.name))
    }
}

/// The standard codec with these misreadings.
pub(crate) fn codec_with(misreadings: &[&Misreading]) -> Codec {
    let mut codec = Codec::STANDARD;
    misreadings.iter().for_each(|misreading| (misreading.apply)(&mut codec));
    codec
}

const fn misreading(stage: Stage, name: &'static str, apply: fn(&mut Codec)) -> Misreading {
    Misreading { name, stage, apply, sender_only: false }
}

const fn sender_only(misreading: Misreading) -> Misreading {
    Misreading { sender_only: true, ..misreading }
}

/// Replaces some characters of the set, both ways.
macro_rules! charset_with {
    ($($character:literal => $codes:literal),+) => {
        |codec| {
            const TABLE: &[(char, &[u8])] = &[$(($character, $codes)),+];
            codec.encode_text = |text| encode_with(TABLE, text);
            codec.decode_text = |codes| decode_with(TABLE, codes);
        }
    };
}

macro_rules! padding_with {
    ($fill:literal) => {
        |codec| {
            codec.fill = $fill;
            codec.text_length = |codes| length_without($fill, codes.strip_suffix(&[0]).unwrap_or(codes));
        }
    };
}

pub(crate) static ALL: &[Misreading] = &[
    misreading(Charset, "charset-ascii", |c| {
        c.encode_text = |text| text.chars().map(|c| if c.is_ascii() { c as u8 } else { b'?' }).collect();
        c.decode_text = |codes| codes.iter().copied().map(char::from).collect();
    }),
    misreading(Charset, "charset-latin-1", |c| {
        c.encode_text = |text| text.chars().map(|c| c as u8 & 0x7F).collect();
        c.decode_text =
            |codes| codes.iter().map(|&c| char::from(if matches!(c, 0x5C | 0x7C) { c | 0x80 } else { c })).collect();
    }),
    misreading(
        Charset,
        "charset-utf-8",
        charset_with!('§' => b"B'", 'Ä' => b"C\x04", 'Ö' => b"C\x16", 'Ü' => b"C\x1c", 'ä' => b"C$", 'ö' => b"C6", 'ü' => b"C<", 'ß' => b"C\x1f"),
    ),
    misreading(Charset, "charset-gsm", charset_with!('§' => b"\x5f", 'Ü' => b"\x5e", 'ü' => b"\x7e", 'ß' => b"\x1e")),
    misreading(
        Charset,
        "charset-case-swapped",
        charset_with!('Ä' => b"{", 'Ö' => b"|", 'Ü' => b"}", 'ä' => b"[", 'ö' => b"\\", 'ü' => b"]"),
    ),
    misreading(Charset, "charset-oe-ue-swapped", charset_with!('Ö' => b"]", 'Ü' => b"\\", 'ö' => b"}", 'ü' => b"|")),
    misreading(Charset, "charset-no-sharp-s", charset_with!('ß' => b"?")),
    misreading(Charset, "charset-uk-full-stop", charset_with!('.' => b"^")),
    misreading(Charset, "charset-transliterated", |c| {
        c.encode_text = |text| charset::encode(&transliterate(text));
        c.decode_text = |codes| transliterate(&charset::decode(codes));
    }),
    misreading(HashInput, "hash-over-utf-8", |c| c.hash_input = |p| p.text.as_bytes().to_vec()),
    misreading(HashInput, "hash-over-latin-1", |c| c.hash_input = |p| p.text.chars().map(|c| c as u8).collect()),
    misreading(HashInput, "hash-over-utf-16", |c| {
        c.hash_input = |p| p.text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    }),
    misreading(HashInput, "hash-with-marker", |c| c.hash_input = |p| [MARKER, &p.codes].concat()),
    misreading(HashInput, "hash-with-terminator", |c| c.hash_input = |p| [&p.codes[..], &[0]].concat()),
    misreading(HashInput, "hash-with-padding", |c| {
        c.hash_input = |p| [p.codes.clone(), vec![0; p.padding]].concat();
        // Seven spare bits read as one more NUL.
        c.hash_holds = |c, p, hash| {
            [p.padding, p.padding.saturating_sub(1)]
                .iter()
                .any(|&padding| c.hash(&Plaintext { padding, ..p.clone() }) == *hash)
        };
    }),
    misreading(HashInput, "hash-over-packed", |c| c.hash_input = |p| septets::pack(&p.codes)),
    misreading(HashInput, "hash-over-packed-marker", |c| {
        c.hash_input = |p| septets::pack(&[MARKER, &p.codes].concat());
    }),
    misreading(Stage::Digest, "hash-sha-256", |c| c.digest = |input| Sha256::digest(input).to_vec()),
    misreading(HashSlice, "hash-last-bytes", |c| c.hash_slice = |d| five(&d[d.len() - HASH_BYTES..])),
    misreading(HashSlice, "hash-reversed", |c| c.hash_slice = |d| reversed(five(d))),
    misreading(HashSlice, "hash-words-swapped", |c| c.hash_slice = |d| [d[3], d[2], d[1], d[0], d[7]]),
    misreading(HashSlice, "hash-hex-digits", |c| c.hash_slice = |d| five(hex::encode(d).as_bytes())),
    misreading(Marker, "marker-lower-case", |c| c.marker = b"encr"),
    misreading(Marker, "marker-missing", |c| c.marker = b""),
    misreading(Padding, "padding-spaces", padding_with!(b' ')),
    misreading(Padding, "padding-digit-zero", padding_with!(b'0')),
    misreading(Padding, "padding-eot", padding_with!(0x04)),
    sender_only(misreading(Padding, "spare-bits-set", |c| {
        c.pack = |codes| septets::pack(&[codes, &[0x7F]].concat())[..(codes.len() * 7).div_ceil(8)].to_vec();
        c.text_length = |codes| length_without(0, codes.strip_suffix(&[0x7F]).unwrap_or(codes));
    })),
    sender_only(misreading(Padding, "spare-bits-cr", |c| {
        c.pack = |codes| septets::pack(&[codes, if codes.len() % 8 == 7 { b"\r" } else { b"" }].concat());
        c.text_length = |codes| {
            let ends_on_a_byte = (MARKER.len() + codes.len()).is_multiple_of(8);
            length_without(0, codes.strip_suffix(b"\r").filter(|_| ends_on_a_byte).unwrap_or(codes))
        };
    })),
    misreading(Packing, "packing-msb-first", |c| {
        c.pack = |codes| mirror(8, &septets::pack(&mirror(7, codes)));
        c.unpack = |bytes| mirror(7, &septets::unpack(&mirror(8, bytes)));
    }),
    misreading(Packing, "packing-mirrored", |c| {
        c.pack = |codes| mirror(8, &septets::pack(codes));
        c.unpack = |bytes| septets::unpack(&mirror(8, bytes));
    }),
    misreading(Packing, "packing-none", |c| (c.pack, c.unpack) = (<[u8]>::to_vec, <[u8]>::to_vec)),
    misreading(Packing, "packing-without-marker", |c| {
        c.pack = |codes| after_marker(septets::pack, codes);
        c.unpack = |bytes| after_marker(septets::unpack, bytes);
    }),
    misreading(Layout, "hash-after-text", |c| c.hash_offset = |length| length - HASH_BYTES),
    misreading(Epoch, "epoch-1970", |c| c.epoch = 0),
    misreading(Epoch, "epoch-2000", |c| c.epoch = 946_684_800),
    misreading(Epoch, "epoch-february", |c| c.epoch += 31 * 86_400),
    misreading(Zone, "zone-winter-time", |c| c.zone_offset = 3600),
    misreading(Zone, "zone-summer-time", |c| c.zone_offset = 7200),
    misreading(Zone, "zone-hour-behind", |c| c.zone_offset = -3600),
    misreading(ByteOrder, "timestamp-big-endian", |c| c.time_order = reversed),
    misreading(ByteOrder, "timestamp-halves-swapped", |c| c.time_order = |[a, b, c, d]| [c, d, a, b]),
    misreading(FieldOrder, "index-after-random", |c| c.field_order = reversed),
    misreading(FieldOrder, "index-mirrored", |c| {
        c.field_order = |[index, first, second]| [index.reverse_bits(), first, second]
    }),
    misreading(Stage::Crc, "crc-start-ff", |c| c.crc = |b| crc_of(&Algorithm { init: 0xFF, ..crc::CRC_8_SMBUS }, b)),
    misreading(Stage::Crc, "crc-final-xor-55", |c| c.crc = |b| crc8(b) ^ 0x55),
    misreading(Stage::Crc, "crc-inverted", |c| c.crc = |b| !crc8(b)),
    misreading(Stage::Crc, "crc-reflected", |c| c.crc = |b| crc8(&mirror(8, b)).reverse_bits()),
    misreading(Stage::Crc, "crc-maxim", |c| c.crc = |b| crc_of(&crc::CRC_8_MAXIM_DOW, b)),
    misreading(Stage::Crc, "crc-polynomial-d5", |c| c.crc = |b| crc_of(&crc::CRC_8_DVB_S2, b)),
    misreading(Stage::Crc, "crc-over-eight-bytes", |c| c.crc = |b| crc8(&[b, &[0]].concat())),
    misreading(Stage::Crc, "crc-over-timestamp", |c| c.crc = |b| crc8(&b[..4])),
    misreading(Stage::Crc, "crc-over-six-bytes", |c| c.crc = |b| crc8(&b[..6])),
    misreading(Stage::Crc, "crc-backwards", |c| c.crc = |b| crc8(&b.iter().rev().copied().collect::<Vec<_>>())),
    misreading(Stage::Crc, "crc-polynomial-fd", |c| {
        c.crc = |b| crc_of(&Algorithm { poly: 0xFD, ..crc::CRC_8_SMBUS }, b)
    }),
    misreading(Key, "key-aes-128", |c| {
        c.aes_key = |key| AesKey::Bits128(std::array::from_fn(|at| key.0[at]));
    }),
    misreading(Key, "key-hex-text", |c| {
        c.aes_key = |key| {
            AesKey::Bits256(std::array::from_fn(|at| {
                b"0123456789ABCDEF"[usize::from(key.0[at / 2] >> (4 - at % 2 * 4) & 15)]
            }))
        };
    }),
    misreading(Key, "key-reversed", |c| c.aes_key = |key| AesKey::Bits256(reversed(key.0))),
    misreading(Key, "key-words-swapped", |c| {
        c.aes_key = |key| AesKey::Bits256(std::array::from_fn(|at| key.0[at ^ 3]));
    }),
    misreading(Key, "key-hashed", |c| c.aes_key = |key| AesKey::Bits256(Sha256::digest(key.0).into())),
    misreading(Key, "key-hashed-text", |c| c.aes_key = |key| AesKey::Bits256(Sha256::digest(key.to_hex()).into())),
    misreading(Counter, "counter-big-endian", |c| {
        c.keystream = |key, iv, data| apply_ctr::<Ctr64BE>(key, block(*iv, [0; 8]), data);
    }),
    misreading(Counter, "counter-in-iv", |c| {
        c.keystream = |key, iv, data| apply_ctr::<Ctr128LE>(key, block(*iv, [0; 8]), data);
    }),
    misreading(Counter, "counter-stands-still", |c| {
        c.keystream = |key, iv, data| data.chunks_mut(16).for_each(|chunk| cipher::apply_keystream(key, iv, chunk));
    }),
    misreading(Counter, "counter-counts-bytes", |c| {
        c.keystream = |key, iv, data| {
            for (chunk, offset) in data.chunks_mut(16).zip((0u64..).step_by(16)) {
                apply_ctr::<IvThenCount>(key, block(*iv, offset.to_le_bytes()), chunk);
            }
        };
    }),
    misreading(Counter, "counter-from-1", |c| {
        c.keystream = |key, iv, data| apply_ctr::<IvThenCount>(key, block(*iv, 1u64.to_le_bytes()), data);
    }),
    misreading(Counter, "counter-big-endian-from-1", |c| {
        c.keystream = |key, iv, data| apply_ctr::<Ctr64BE>(key, block(*iv, 1u64.to_be_bytes()), data);
    }),
    misreading(Counter, "counter-before-iv", |c| {
        c.keystream = |key, iv, data| apply_ctr::<Ctr128LE>(key, block([0; 8], *iv), data);
    }),
    misreading(Counter, "counter-iv-right-aligned", |c| {
        c.keystream = |key, iv, data| apply_ctr::<Ctr64BE>(key, block([0; 8], *iv), data);
    }),
    misreading(Counter, "counter-iv-twice", |c| {
        c.keystream = |key, iv, data| apply_ctr::<Ctr64BE>(key, block(*iv, *iv), data);
    }),
    misreading(Counter, "counter-iv-reversed", |c| {
        c.keystream = |key, iv, data| cipher::apply_keystream(key, &reversed(*iv), data);
    }),
    misreading(Counter, "counter-without-crc", |c| {
        c.keystream =
            |key, iv, data| cipher::apply_keystream(key, &(u64::from_le_bytes(*iv) << 8 >> 8).to_le_bytes(), data);
    }),
    misreading(Counter, "hash-in-clear", |c| {
        c.keystream = |key, iv, data| cipher::apply_keystream(key, iv, &mut data[HASH_BYTES..]);
    }),
    misreading(Base64, "base64-url", |c| {
        c.armor = |bytes| swap_alphabets(&armor::encode(bytes));
        c.unarmor = |text| armor::decode(&swap_alphabets(text));
    }),
    misreading(Base64, "base64-unpadded", |c| {
        c.armor = |bytes| armor::encode(bytes).replace('=', "");
        c.unarmor = |text| armor::decode(text).filter(|_| !text.contains('='));
    }),
    misreading(Base64, "base64-hex", |c| {
        c.armor = |bytes| hex::encode_upper(bytes);
        c.unarmor = |text| hex::decode(text).ok();
    }),
    sender_only(misreading(Base64, "base64-wrapped", |c| {
        c.armor = |bytes| bytes.chunks(57).map(armor::encode).collect::<Vec<_>>().join("\r\n");
        c.unarmor = |text| armor::decode(&text.replace("\r\n", ""));
    })),
    sender_only(misreading(Base64, "base64-line-end", |c| {
        c.armor = |bytes| armor::encode(bytes) + "\n";
        c.unarmor = |text| armor::decode(text.trim_end());
    })),
];

fn encode_with(table: &[(char, &[u8])], text: &str) -> Vec<u8> {
    let codes_of = |character: char| match table.iter().find(|(listed, _)| *listed == character) {
        Some((_, codes)) => codes.to_vec(),
        None => vec![charset::to_code(character).unwrap_or(charset::SUBSTITUTE)],
    };
    text.chars().flat_map(codes_of).collect()
}

/// A code whose German character has moved elsewhere reads as ASCII.
fn decode_with(table: &[(char, &[u8])], mut codes: &[u8]) -> String {
    let mut text = String::new();
    while let [code, rest @ ..] = codes {
        let listed = table.iter().find(|(_, sequence)| *sequence != b"?" && codes.starts_with(sequence));
        let has_moved = table.iter().any(|(character, _)| *character == charset::to_char(*code));
        text.push(
            listed.map_or(if has_moved { char::from(*code) } else { charset::to_char(*code) }, |(character, _)| {
                *character
            }),
        );
        codes = listed.map_or(rest, |(_, sequence)| &codes[sequence.len()..]);
    }
    text
}

fn transliterate(text: &str) -> String {
    let pairs = [('Ä', "Ae"), ('Ö', "Oe"), ('Ü', "Ue"), ('ä', "ae"), ('ö', "oe"), ('ü', "ue"), ('ß', "ss")];
    pairs.iter().fold(text.to_owned(), |text, (character, spelt)| text.replace(*character, spelt))
}

fn five(bytes: &[u8]) -> [u8; HASH_BYTES] {
    std::array::from_fn(|at| bytes[at])
}

fn reversed<const N: usize>(mut bytes: [u8; N]) -> [u8; N] {
    bytes.reverse();
    bytes
}

/// Reverses the low `bits` bits of each value.
fn mirror(bits: u32, values: &[u8]) -> Vec<u8> {
    values.iter().map(|value| value.reverse_bits() >> (8 - bits)).collect()
}

fn after_marker(convert: fn(&[u8]) -> Vec<u8>, values: &[u8]) -> Vec<u8> {
    let (marker, rest) = values.split_at(MARKER.len().min(values.len()));
    [marker, &convert(rest)].concat()
}

fn crc_of(algorithm: &'static Algorithm<u8>, bytes: &[u8]) -> u8 {
    Crc::<u8, crc::NoTable>::new(algorithm).checksum(bytes)
}

fn swap_alphabets(text: &str) -> String {
    let swap = |character| "+/-_".find(character).map_or(character, |at| char::from(b"-_+/"[at]));
    text.chars().map(swap).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::standards::boskrypt::Iv;

    #[test]
    fn each_misreading_and_its_stage_have_words() {
        for misreading in ALL {
            for phrase in [misreading.mistake(), misreading.stage.right()] {
                assert!(crate::support::wording::knows(&phrase.kind), "{}", phrase.kind);
            }
        }
    }

    #[test]
    fn each_misreading_passes_its_own_round_trip() {
        let iv = Iv { time: 1_768_476_153, key_index: 7, random: [0xFB, 0xFF] };
        for misreading in ALL {
            let codec = codec_with(&[misreading]);
            for (length, padding) in (0..70).flat_map(|length| [(length, 0), (length, 5)]) {
                let text: String = "Brand-1/".chars().cycle().take(length).collect();
                let message = codec.seal(&crate::standards::boskrypt::Key::TEST, iv, &codec.plaintext(&text, padding));
                let opened = codec.open(&crate::standards::boskrypt::Key::TEST, &message).unwrap();
                assert_eq!(
                    (opened.checks.case(), opened.plaintext.text, opened.iv),
                    (1, text, iv),
                    "{}",
                    misreading.name
                );
            }
        }
    }
}
