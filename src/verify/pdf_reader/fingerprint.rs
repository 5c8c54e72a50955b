//! A digest of a font or picture that does not depend on how a program stored it.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::rc::Rc;
use std::sync::Arc;

use lopdf::{Dictionary, Object};
use sha2::{Digest, Sha256};

use super::characters::Characters;
use super::file::MAX_STREAM_BYTES;
use super::{PdfError, PdfFile, Result};

/// The entries that only say how an object is stored or what it is called.
const STORAGE_KEYS: [&[u8]; 7] = [b"Length", b"Length1", b"DL", b"Filter", b"DecodeParms", b"Name", b"Type"];
/// A font's program is five levels below the font.
const MAX_DEPTH: usize = 16;

pub(crate) type Fingerprint = [u8; 32];

/// Each page names the same fonts, so a fingerprint is made once and kept.
#[derive(Default)]
pub(super) struct Fingerprints {
    known: BTreeMap<*const Object, (Rc<Object>, Fingerprint)>,
    pub(super) fonts: BTreeMap<Fingerprint, Arc<Characters>>,
}

impl Fingerprints {
    /// Also keeps what the font's glyphs stand for.
    pub(super) fn of_font(&mut self, file: &PdfFile, font: Rc<Object>) -> Result<Fingerprint> {
        let fingerprint = self.of(file, font.clone())?;
        if let Entry::Vacant(unknown) = self.fonts.entry(fingerprint) {
            unknown.insert(Arc::new(file.characters_of(&font)?));
        }
        Ok(fingerprint)
    }

    pub(super) fn of(&mut self, file: &PdfFile, object: Rc<Object>) -> Result<Fingerprint> {
        if let Some((_, known)) = self.known.get(&Rc::as_ptr(&object)) {
            return Ok(*known);
        }
        let mut digest = Sha256::new();
        add(file, &object, 0, &mut digest)?;
        let fingerprint = digest.finalize().into();
        // The object is kept too, so that no other object can get its address.
        self.known.insert(Rc::as_ptr(&object), (object, fingerprint));
        Ok(fingerprint)
    }
}

fn add_bytes(kind: u8, bytes: &[u8], digest: &mut Sha256) {
    digest.update([kind]);
    digest.update((bytes.len() as u64).to_le_bytes());
    digest.update(bytes);
}

fn add(file: &PdfFile, object: &Object, depth: usize, digest: &mut Sha256) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(PdfError::TooComplex);
    }
    match object {
        Object::Null => digest.update(b"0"),
        Object::Boolean(value) => digest.update([b'b', u8::from(*value)]),
        Object::Integer(_) | Object::Real(_) => add_bytes(b'n', &object.as_float()?.to_le_bytes(), digest),
        Object::Name(bytes) | Object::String(bytes, _) => {
            file.budget.spend_bytes(bytes.len())?;
            add_bytes(b's', bytes, digest);
        }
        Object::Reference(_) => add(file, &*file.resolve(object)?, depth + 1, digest)?,
        Object::Array(elements) => {
            digest.update(b"[");
            for element in elements {
                add(file, &*file.resolve(element)?, depth + 1, digest)?;
            }
            digest.update(b"]");
        }
        Object::Dictionary(dictionary) => add_dictionary(file, dictionary, depth, digest)?,
        Object::Stream(stream) => {
            add_dictionary(file, &stream.dict, depth, digest)?;
            // Without this filter, the same bytes would be drawn as raw pixels.
            let filters = file.elements(file.entry(object, "Filter")?)?;
            let is_jpeg = filters.iter().any(|filter| filter.as_name().is_ok_and(|name| name == b"DCTDecode"));
            add_bytes(if is_jpeg { b'j' } else { b'd' }, &file.decode(stream, MAX_STREAM_BYTES)?, digest);
        }
    }
    Ok(())
}

fn add_dictionary(file: &PdfFile, dictionary: &Dictionary, depth: usize, digest: &mut Sha256) -> Result<()> {
    let sorted: BTreeMap<_, _> = dictionary.iter().filter(|(key, _)| !STORAGE_KEYS.contains(&key.as_slice())).collect();
    digest.update(b"<");
    for (key, value) in sorted {
        file.budget.spend_bytes(key.len())?;
        add_bytes(b'k', key, digest);
        add(file, &*file.resolve(value)?, depth + 1, digest)?;
    }
    digest.update(b">");
    Ok(())
}
