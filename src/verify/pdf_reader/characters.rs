//! The characters that a font says its glyphs stand for (ISO 32000-1, 9.10.3).

use std::collections::BTreeMap;

use lopdf::Object;

use super::file::MAX_STREAM_BYTES;
use super::syntax::{Parser, Token};
use super::{PdfFile, Result};

/// The character for each glyph code of two bytes.
pub(crate) type Characters = BTreeMap<[u8; 2], char>;

impl PdfFile<'_> {
    /// Reads the one form of table that a test report has. Any other gives fewer characters, or none.
    pub(super) fn characters_of(&self, font: &Object) -> Result<Characters> {
        let table = self.entry(font, "ToUnicode")?;
        let Ok(table) = table.as_stream() else {
            return Ok(Characters::new());
        };
        let table = self.decode(table, MAX_STREAM_BYTES)?;
        let mut parser = Parser::at(&table, 0, &self.budget)?;
        let (mut characters, mut codes) = (Characters::new(), Vec::new());
        loop {
            match parser.token() {
                Ok(Token::Object(Object::String(code, _))) => codes.extend(<[u8; 2]>::try_from(code)),
                Ok(Token::Keyword(b"endbfchar")) => {
                    for &[glyph, unicode] in codes.as_chunks().0 {
                        characters.extend(char::from_u32(u16::from_be_bytes(unicode).into()).map(|text| (glyph, text)));
                    }
                }
                Ok(Token::End) | Err(_) => return Ok(characters),
                Ok(_) => codes.clear(),
            }
        }
    }
}
