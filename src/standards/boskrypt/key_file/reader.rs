//! Reading the XML elements of a key file. Its size is limited, and a DTD or an entity of its own is refused.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

/// These limits leave room: 100,000 RICs with four keys each take a fifth of the bytes and a quarter of the elements.
pub(crate) const MAX_BYTES: usize = 256 << 20;
pub(crate) const MAX_ELEMENTS: usize = 2_000_000;
const MAX_DEPTH: usize = 32;
const MAX_ATTRIBUTES: usize = 32;
const MAX_TAG_BYTES: usize = 64 << 10;

/// Why a file cannot be read at all. quick-xml's own messages quote the file, so they are not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {reason}")]
pub(crate) struct XmlError {
    pub(crate) line: u32,
    pub(crate) reason: &'static str,
}

pub(super) struct Element<'a> {
    pub(super) line: u32,
    /// The root element has depth 0.
    pub(super) depth: usize,
    /// The name includes its namespace prefix.
    pub(super) name: &'a str,
    pub(super) attributes: Vec<(&'a str, Cow<'a, str>)>,
}

impl Element<'_> {
    pub(super) fn local_name(&self) -> &str {
        local(self.name)
    }

    pub(super) fn get(&self, wanted: &str) -> Option<&str> {
        let is_wanted = |name: &str| local(name) == wanted && !name.starts_with("xmlns");
        self.attributes.iter().find(|(name, _)| is_wanted(name)).map(|(_, value)| value.as_ref())
    }

    pub(super) fn owned_attributes(&self) -> super::Attributes {
        self.attributes.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect()
    }
}

fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// Whether this is an XML name. Only the characters that are usual in schemas are accepted.
pub(super) fn is_name(name: &str) -> bool {
    let is_part = |part: &str| {
        part.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && part.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
    };
    name.splitn(2, ':').all(is_part)
}

/// Calls `visit` for each element in order.
pub(super) fn walk(xml: &str, mut visit: impl FnMut(&Element)) -> Result<(), XmlError> {
    if xml.len() > MAX_BYTES {
        return Err(XmlError { line: 1, reason: "the file is larger than 256 MiB; split it" });
    }
    let mut reader = Reader::from_str(xml);
    let (mut line, mut counted_to, mut depth, mut elements) = (1, 0, 0, 0);
    loop {
        let start = reader.buffer_position() as usize;
        line += xml.as_bytes().get(counted_to..start).unwrap_or_default().iter().filter(|&&byte| byte == b'\n').count()
            as u32;
        counted_to = start;
        let refuse = |reason| XmlError { line, reason };
        match reader.read_event().map_err(|error| refuse(reason_for(&error)))? {
            ref event @ (Event::Start(ref tag) | Event::Empty(ref tag)) => {
                elements += 1;
                if depth == 0 && elements > 1 {
                    return Err(refuse("a second root element starts here; put one element around all entries"));
                }
                if depth >= MAX_DEPTH || elements > MAX_ELEMENTS {
                    return Err(refuse(
                        "elements are nested more than 32 deep, or there are more than 2,000,000; this is no key file",
                    ));
                }
                visit(&Element { line, depth, name: tag.name().0, attributes: attributes(tag).map_err(refuse)? });
                depth += usize::from(matches!(event, Event::Start(_)));
            }
            Event::End(_) => depth -= 1,
            Event::DocType(_) => {
                return Err(refuse("a DOCTYPE is not accepted, since its entities could change the keys; remove it"));
            }
            Event::GeneralRef(entity)
                if !entity.is_char_ref() && quick_xml::escape::resolve_xml_entity(&entity).is_none() =>
            {
                return Err(refuse(UNKNOWN_ENTITY));
            }
            // Such text is most often an element that has lost its `<`.
            Event::Text(text) if !text.trim_ascii().is_empty() && (depth == 0 || text.contains("Key=")) => {
                let blank_lines = text[..text.len() - text.trim_ascii_start().len()].matches('\n').count() as u32;
                return Err(XmlError {
                    line: line + blank_lines,
                    reason: "text stands where an element belongs; check that this is XML and no < is missing",
                });
            }
            Event::Eof if elements == 0 => {
                return Err(refuse("the file holds no XML element; check that it is the key file"));
            }
            Event::Eof if depth > 0 => {
                return Err(refuse("the file ends before its elements do; it may be cut short, so copy it again"));
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

const UNKNOWN_ENTITY: &str = "an & starts no known entity; write &amp;";
const BAD_TAG: &str = "a tag is malformed, or repeats an attribute; check its names and its straight quotes";

fn attributes<'a>(tag: &'a BytesStart) -> Result<Vec<(&'a str, Cow<'a, str>)>, &'static str> {
    if tag.len() > MAX_TAG_BYTES || !is_name(tag.name().0) {
        return Err(BAD_TAG);
    }
    let mut attributes = Vec::with_capacity(4);
    for attribute in tag.attributes() {
        let attribute = attribute
            .ok()
            .filter(|attribute| is_name(attribute.key.0) && !attribute.value.contains('<'))
            .ok_or(BAD_TAG)?;
        attributes
            .push((attribute.key.0, attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|_| UNKNOWN_ENTITY)?));
        if attributes.len() > MAX_ATTRIBUTES {
            return Err("an element has more than 32 attributes; this is no key file");
        }
    }
    Ok(attributes)
}

fn reason_for(error: &quick_xml::Error) -> &'static str {
    match error {
        quick_xml::Error::IllFormed(quick_xml::errors::IllFormedError::UnclosedReference) => UNKNOWN_ENTITY,
        quick_xml::Error::IllFormed(_) => "an end tag does not match its start tag; check for a missing /> above",
        _ => "a tag, quote or comment that starts here is never closed; the file may be cut short",
    }
}
