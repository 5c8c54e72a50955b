//! The tokens and objects of PDF syntax (ISO 32000-1, 7.2 and 7.3), parsed within a budget.

use std::cell::Cell;

use lopdf::{Dictionary, Object};

use super::{PdfError, Result};

/// A test report nests five levels deep.
const MAX_NESTING: usize = 32;
/// A test report of 20 pages has about 60,000 tokens, and `verify` reads each once.
const MAX_STEPS: usize = 1_000_000;
/// Room for the largest attachment, the photos of the largest file, and the pages.
const MAX_BYTES: usize = 200 << 20;

/// The work that a file may still cause. Memory is only taken together with steps or bytes.
pub(super) struct Budget {
    steps: Cell<usize>,
    bytes: Cell<usize>,
}

impl Budget {
    pub(super) fn new() -> Budget {
        Budget { steps: Cell::new(MAX_STEPS), bytes: Cell::new(MAX_BYTES) }
    }

    pub(super) fn spend_step(&self) -> Result<()> {
        self.steps.set(self.steps.get().checked_sub(1).ok_or(PdfError::TooComplex)?);
        Ok(())
    }

    pub(super) fn spend_bytes(&self, count: usize) -> Result<()> {
        self.bytes.set(self.bytes.get().checked_sub(count).ok_or(PdfError::TooComplex)?);
        Ok(())
    }
}

pub(super) enum Token<'a> {
    Object(Object),
    /// An operator, a word such as `obj`, or a closing bracket.
    Keyword(&'a [u8]),
    End,
}

pub(super) struct Parser<'a> {
    rest: &'a [u8],
    budget: &'a Budget,
}

fn is_space(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

fn is_regular(byte: u8) -> bool {
    !is_space(byte) && !b"()<>[]{}/%".contains(&byte)
}

impl<'a> Parser<'a> {
    pub(super) fn at(bytes: &'a [u8], offset: usize, budget: &'a Budget) -> Result<Parser<'a>> {
        Ok(Parser { rest: bytes.get(offset..).ok_or(PdfError::Damaged)?, budget })
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub(super) fn token(&mut self) -> Result<Token<'a>> {
        self.nested_token(0)
    }

    pub(super) fn object(&mut self) -> Result<Object> {
        match self.token()? {
            Token::Object(object) => Ok(object),
            _ => Err(PdfError::Damaged),
        }
    }

    /// A count, an offset or an object number.
    pub(super) fn unsigned(&mut self) -> Result<usize> {
        self.budget.spend_step()?;
        self.skip_space()?;
        parse(self.take_while(is_regular)?).ok_or(PdfError::Damaged)
    }

    /// Passes over `keyword` if it comes next.
    pub(super) fn accept(&mut self, keyword: &[u8]) -> Result<bool> {
        self.skip_space()?;
        match self.rest.strip_prefix(keyword) {
            Some(rest) if !rest.first().copied().is_some_and(is_regular) => {
                self.rest = rest;
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.budget.spend_bytes(count)?;
        let (taken, rest) = self.rest.split_at_checked(count).ok_or(PdfError::Damaged)?;
        self.rest = rest;
        Ok(taken)
    }

    fn take_while(&mut self, belongs: fn(u8) -> bool) -> Result<&'a [u8]> {
        self.take(self.rest.iter().position(|&byte| !belongs(byte)).unwrap_or(self.rest.len()))
    }

    fn skip_space(&mut self) -> Result<()> {
        self.take_while(is_space)?;
        while self.rest.starts_with(b"%") {
            self.take_while(|byte| byte != b'\r' && byte != b'\n')?;
            self.take_while(is_space)?;
        }
        Ok(())
    }

    fn nested_token(&mut self, depth: usize) -> Result<Token<'a>> {
        if depth > MAX_NESTING {
            return Err(PdfError::TooComplex);
        }
        self.budget.spend_step()?;
        self.skip_space()?;
        let object = match self.rest {
            [] => return Ok(Token::End),
            [b'>', b'>', ..] => return Ok(Token::Keyword(self.take(2)?)),
            [b'<', b'<', ..] => self.dictionary(depth)?,
            [b'<', ..] => self.hex_string()?,
            [b'(', ..] => self.literal_string()?,
            [b'/', ..] => self.name()?,
            [b'[', ..] => {
                self.take(1)?;
                Object::Array(self.objects_until(b"]", depth)?)
            }
            [first, ..] if !is_regular(*first) => return Ok(Token::Keyword(self.take(1)?)),
            _ => match self.take_while(is_regular)? {
                b"true" => Object::Boolean(true),
                b"false" => Object::Boolean(false),
                b"null" => Object::Null,
                word if word.iter().all(|byte| b"+-.0123456789".contains(byte)) => self.number(word)?,
                word => return Ok(Token::Keyword(word)),
            },
        };
        Ok(Token::Object(object))
    }

    fn objects_until(&mut self, closing: &[u8], depth: usize) -> Result<Vec<Object>> {
        let mut objects = Vec::new();
        loop {
            match self.nested_token(depth + 1)? {
                Token::Object(object) => objects.push(object),
                Token::Keyword(keyword) if keyword == closing => return Ok(objects),
                _ => return Err(PdfError::Damaged),
            }
        }
    }

    fn dictionary(&mut self, depth: usize) -> Result<Object> {
        self.take(2)?;
        let mut dictionary = Dictionary::new();
        let mut objects = self.objects_until(b">>", depth)?.into_iter();
        while let Some(key) = objects.next() {
            // Viewers disagree on which of two equal keys counts, so such a file has no one appearance.
            if dictionary.has(key.as_name()?) {
                return Err(PdfError::Damaged);
            }
            dictionary.set(key.as_name()?, objects.next().ok_or(PdfError::Damaged)?);
        }
        Ok(Object::Dictionary(dictionary))
    }

    /// A number, or the reference that starts with it.
    fn number(&mut self, word: &[u8]) -> Result<Object> {
        let Some(integer) = parse::<i64>(word) else {
            return parse::<f32>(word).filter(|real| real.is_finite()).map(Object::Real).ok_or(PdfError::Damaged);
        };
        let after_number = self.rest;
        self.skip_space()?;
        if let (Ok(number), Some(generation)) = (u32::try_from(integer), parse(self.take_while(is_regular)?))
            && self.accept(b"R")?
        {
            return Ok(Object::Reference((number, generation)));
        }
        self.rest = after_number;
        Ok(Object::Integer(integer))
    }

    fn name(&mut self) -> Result<Object> {
        self.take(1)?;
        let mut written = self.take_while(is_regular)?;
        let mut name = Vec::new();
        while let [first, rest @ ..] = written {
            written = rest;
            if *first == b'#'
                && let Some(Ok(escaped)) = rest.get(..2).map(hex::decode)
            {
                name.extend(escaped);
                written = &rest[2..];
            } else {
                name.push(*first);
            }
        }
        Ok(Object::Name(name))
    }

    fn hex_string(&mut self) -> Result<Object> {
        self.take(1)?;
        let mut digits = self.take_while(|byte| byte != b'>')?.to_vec();
        self.take(1)?;
        digits.retain(|&byte| !is_space(byte));
        if digits.len() % 2 == 1 {
            digits.push(b'0');
        }
        Ok(Object::string_literal(hex::decode(digits).map_err(|_| PdfError::Damaged)?))
    }

    fn literal_string(&mut self) -> Result<Object> {
        self.take(1)?;
        let (mut text, mut open_brackets) = (Vec::new(), 0_usize);
        loop {
            match self.take(1)?[0] {
                b')' if open_brackets == 0 => return Ok(Object::string_literal(text)),
                b'\\' => text.extend(self.escape()?),
                b'\r' => {
                    self.skip_line_feed();
                    text.push(b'\n');
                }
                byte => {
                    open_brackets += usize::from(byte == b'(');
                    open_brackets -= usize::from(byte == b')');
                    text.push(byte);
                }
            }
        }
    }

    /// The byte that stands after a backslash. A line break there stands for nothing.
    fn escape(&mut self) -> Result<Option<u8>> {
        let octal_digits = self.rest.iter().take(3).take_while(|byte| (b'0'..=b'7').contains(byte)).count();
        if octal_digits > 0 {
            return Ok(Some(self.take(octal_digits)?.iter().fold(0, |value, digit| (value << 3) | (digit - b'0'))));
        }
        Ok(match self.take(1)?[0] {
            b'n' => Some(b'\n'),
            b'r' => Some(b'\r'),
            b't' => Some(b'\t'),
            b'b' => Some(0x08),
            b'f' => Some(0x0C),
            b'\n' => None,
            b'\r' => {
                self.skip_line_feed();
                None
            }
            byte => Some(byte),
        })
    }

    fn skip_line_feed(&mut self) {
        self.rest = self.rest.strip_prefix(b"\n").unwrap_or(self.rest);
    }
}

fn parse<T: std::str::FromStr>(word: &[u8]) -> Option<T> {
    std::str::from_utf8(word).ok()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    fn object(source: &str) -> Result<Object> {
        Parser::at(source.as_bytes(), 0, &Budget::new())?.object()
    }

    /// The forms are those of ISO 32000-1, 7.3.
    #[rstest]
    #[case("(a(b)\\)\\053\\53\\\r\nc\r\n)", Object::string_literal("a(b))++c\n"))]
    #[case("<90 1FA>", Object::string_literal([0x90, 0x1F, 0xA0]))]
    #[case("% comment\n/A#42", Object::Name(b"AB".into()))]
    #[case("[1 2 0 R -.5 4.]", Object::Array(vec![1.into(), (2, 0).into(), (-0.5).into(), 4.0.into()]))]
    fn objects_read_as_the_standard_says(#[case] source: &str, #[case] wanted: Object) {
        assert_eq!(object(source), Ok(wanted));
    }

    #[test]
    fn unclear_and_endless_objects_are_refused() {
        assert_eq!(object("<</A 1/A 2>>"), Err(PdfError::Damaged));
        assert_eq!(object("(open"), Err(PdfError::Damaged));
        assert_eq!(object(&"[".repeat(100_000)), Err(PdfError::TooComplex));
        assert_eq!(object(&format!("[{}]", "/".repeat(MAX_STEPS))), Err(PdfError::TooComplex));
    }
}
