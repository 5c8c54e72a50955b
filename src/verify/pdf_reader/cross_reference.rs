//! Finds the newest version of each object, as a viewer does (ISO 32000-1, 7.5.4 to 7.5.8).

use std::collections::BTreeSet;

use lopdf::{Dictionary, Object};

use super::file::{MAX_STREAM_BYTES, PdfFile};
use super::syntax::{Parser, Token};
use super::{PdfError, Result};

/// Each signature adds one section, and a linearized file has two.
const MAX_SECTIONS: usize = 256;

/// Where an object is stored.
#[derive(Clone, Copy)]
pub(super) enum Location {
    Deleted,
    AtOffset(usize),
    /// In the object stream with this number.
    InStream(usize),
}

type Entries = Vec<(usize, Location)>;

/// The offset of the newest section, which the last lines of a whole file name.
fn newest_section(file: &PdfFile) -> Result<usize> {
    let length = file.bytes.iter().rposition(|&byte| byte != 0 && !byte.is_ascii_whitespace()).map_or(0, |at| at + 1);
    let tail = &file.bytes[length.saturating_sub(1024)..length];
    let last = |bytes: &[u8], word: &[u8]| bytes.windows(word.len()).rposition(|window| window == word);
    let (tail, after_end) = tail.split_at(last(tail, b"%%EOF").ok_or(PdfError::Cut)?);
    // Mail and web servers leave a few bytes behind the end. But an update that was begun there is a cut.
    if ["obj", "xref", "trailer"].iter().any(|word| last(after_end, word.as_bytes()).is_some()) {
        return Err(PdfError::Cut);
    }
    let keyword = b"startxref";
    Parser::at(tail, last(tail, keyword).ok_or(PdfError::Cut)? + keyword.len(), &file.budget)?.unsigned()
}

pub(super) fn unsigned(object: &Object) -> Result<usize> {
    usize::try_from(object.as_i64()?).map_err(|_| PdfError::Damaged)
}

/// Fills in the locations of the objects, and returns the newest trailer.
pub(super) fn read(file: &mut PdfFile) -> Result<Dictionary> {
    let (mut next, mut seen, mut newest_trailer) = (Some(newest_section(file)?), BTreeSet::new(), None);
    while let Some(offset) = next {
        if !seen.insert(offset) || seen.len() > MAX_SECTIONS {
            return Err(PdfError::Damaged);
        }
        let mut parser = Parser::at(file.bytes, offset, &file.budget)?;
        let (mut entries, trailer) =
            if parser.accept(b"xref")? { table(&mut parser)? } else { stream_section(file, offset)? };
        // Office programs write a table and a stream. The stream has the objects that the table calls deleted.
        if let Ok(hidden) = trailer.get(b"XRefStm") {
            let (deleted, used) = entries.into_iter().partition(|(_, location)| matches!(location, Location::Deleted));
            entries = [used, stream_section(file, unsigned(hidden)?)?.0, deleted].concat();
        }
        for (number, location) in entries {
            file.locations.entry(number).or_insert(location);
        }
        next = trailer.get(b"Prev").ok().map(unsigned).transpose()?;
        newest_trailer.get_or_insert(trailer);
    }
    newest_trailer.ok_or(PdfError::Damaged)
}

fn table(parser: &mut Parser) -> Result<(Entries, Dictionary)> {
    let mut entries = Vec::new();
    while !parser.accept(b"trailer")? {
        let (first, count) = (parser.unsigned()?, parser.unsigned()?);
        for number in first..first.saturating_add(count) {
            let (offset, _generation) = (parser.unsigned()?, parser.unsigned()?);
            match parser.token()? {
                Token::Keyword(b"n") => entries.push((number, Location::AtOffset(offset))),
                Token::Keyword(b"f") => entries.push((number, Location::Deleted)),
                _ => return Err(PdfError::Damaged),
            }
        }
    }
    Ok((entries, parser.object()?.as_dict()?.clone()))
}

fn stream_section(file: &PdfFile, offset: usize) -> Result<(Entries, Dictionary)> {
    let (_, object) = file.object_at(offset)?;
    let stream = object.as_stream()?;
    let numbers = |key: &[u8]| stream.dict.get(key)?.as_array()?.iter().map(unsigned).collect::<Result<Vec<_>>>();
    let [kind_bytes @ 0..=8, place_bytes @ 1..=8, last_bytes @ 0..=8] = numbers(b"W")?[..] else {
        return Err(PdfError::Damaged);
    };
    let ranges =
        if stream.dict.has(b"Index") { numbers(b"Index")? } else { vec![0, unsigned(stream.dict.get(b"Size")?)?] };
    let object_numbers = ranges.chunks_exact(2).flat_map(|range| range[0]..range[0].saturating_add(range[1]));
    let big_endian = |bytes: &[u8]| bytes.iter().fold(0, |value, &byte| (value << 8) | usize::from(byte));

    let rows = file.decode(stream, MAX_STREAM_BYTES)?;
    let mut entries = Vec::new();
    for (number, row) in object_numbers.zip(rows.chunks_exact(kind_bytes + place_bytes + last_bytes)) {
        file.budget.spend_step()?;
        let kind = if kind_bytes == 0 { 1 } else { big_endian(&row[..kind_bytes]) };
        let place = big_endian(&row[kind_bytes..kind_bytes + place_bytes]);
        let location = match kind {
            1 => Location::AtOffset(place),
            2 => Location::InStream(place),
            _ => Location::Deleted,
        };
        entries.push((number, location));
    }
    Ok((entries, stream.dict.clone()))
}
