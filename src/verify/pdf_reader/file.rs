//! A PDF file, whose objects are parsed when they are first needed.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use lopdf::{DecompressError, Dictionary, Object, Stream};

use super::cross_reference::{self, Location, unsigned};
use super::syntax::{Budget, Parser};
use super::{PdfError, Result, header_offset};

/// The limit for each stream that is no attachment. The largest one in a test report is a photo of about 1 MB.
pub(super) const MAX_STREAM_BYTES: usize = 8 << 20;
/// An object may need another one for its length, and that may be in an object stream. Longer chains are loops.
const MAX_LOADING_DEPTH: usize = 8;

pub(crate) struct PdfFile<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) budget: Budget,
    pub(super) locations: BTreeMap<usize, Location>,
    trailer: Dictionary,
    objects: RefCell<BTreeMap<usize, Rc<Object>>>,
    loading_depth: Cell<usize>,
}

impl<'a> PdfFile<'a> {
    pub(crate) fn open(bytes: &'a [u8]) -> Result<PdfFile<'a>> {
        let mut file = PdfFile {
            bytes: &bytes[header_offset(bytes).ok_or(PdfError::NotPdf)?..],
            budget: Budget::new(),
            locations: BTreeMap::new(),
            trailer: Dictionary::new(),
            objects: RefCell::default(),
            loading_depth: Cell::new(0),
        };
        file.trailer = cross_reference::read(&mut file)?;
        if file.trailer.has(b"Encrypt") {
            return Err(PdfError::Encrypted);
        }
        // What was looked up while the locations were incomplete may be out of date.
        file.objects.get_mut().clear();
        Ok(file)
    }

    /// The program that first made the document, as the file states it.
    pub(crate) fn creator(&self) -> Result<String> {
        let creator = self.entry(&*self.resolve(self.trailer.get(b"Info")?)?, "Creator")?;
        Ok(lopdf::decode_text_string(&creator)?)
    }

    pub(super) fn catalog(&self) -> Result<Rc<Object>> {
        self.resolve(self.trailer.get(b"Root")?)
    }

    /// The entry `key` of a dictionary or stream. It is null if there is none.
    pub(super) fn entry(&self, parent: &Object, key: impl AsRef<[u8]>) -> Result<Rc<Object>> {
        let value = match parent {
            Object::Dictionary(dictionary) | Object::Stream(Stream { dict: dictionary, .. }) => {
                dictionary.get(key.as_ref()).ok()
            }
            _ => None,
        };
        self.resolve(value.unwrap_or(&Object::Null))
    }

    /// The elements of an array. Null has none, and any other object is its own only element.
    pub(super) fn elements(&self, object: Rc<Object>) -> Result<Vec<Rc<Object>>> {
        match &*object {
            Object::Array(elements) => elements.iter().map(|element| self.resolve(element)).collect(),
            Object::Null => Ok(Vec::new()),
            _ => Ok(vec![object]),
        }
    }

    pub(super) fn resolve(&self, object: &Object) -> Result<Rc<Object>> {
        self.charge_copy(object)?;
        match object {
            Object::Reference((number, _)) => self.numbered(*number as usize),
            direct => Ok(Rc::new(direct.clone())),
        }
    }

    fn charge_copy(&self, object: &Object) -> Result<()> {
        self.budget.spend_step()?;
        match object {
            Object::String(bytes, _) | Object::Name(bytes) => self.budget.spend_bytes(bytes.len()),
            Object::Array(elements) => elements.iter().try_for_each(|element| self.charge_copy(element)),
            Object::Dictionary(dictionary) => dictionary.iter().try_for_each(|(key, value)| {
                self.budget.spend_bytes(key.len())?;
                self.charge_copy(value)
            }),
            _ => Ok(()),
        }
    }

    fn numbered(&self, number: usize) -> Result<Rc<Object>> {
        if !self.objects.borrow().contains_key(&number) {
            let depth = self.loading_depth.get();
            if depth > MAX_LOADING_DEPTH {
                return Err(PdfError::Damaged);
            }
            self.loading_depth.set(depth + 1);
            let loaded = self.load(number);
            self.loading_depth.set(depth);
            loaded?;
        }
        self.objects.borrow().get(&number).cloned().ok_or(PdfError::Damaged)
    }

    fn load(&self, number: usize) -> Result<()> {
        let object = match self.locations.get(&number) {
            None | Some(Location::Deleted) => Object::Null,
            Some(&Location::InStream(container)) => return self.load_object_stream(container),
            Some(&Location::AtOffset(offset)) => match self.object_at(offset)? {
                (found, object) if found == number => object,
                _ => return Err(PdfError::Damaged),
            },
        };
        self.objects.borrow_mut().insert(number, Rc::new(object));
        Ok(())
    }

    fn load_object_stream(&self, container: usize) -> Result<()> {
        let stream = self.numbered(container)?;
        let content = self.decode(stream.as_stream()?, MAX_STREAM_BYTES)?;
        let first = unsigned(&*self.entry(&stream, "First")?)?;
        let mut index = Parser::at(&content, 0, &self.budget)?;
        for _ in 0..unsigned(&*self.entry(&stream, "N")?)? {
            let (number, offset) = (index.unsigned()?, index.unsigned()?);
            // A later update may have replaced the object.
            if matches!(self.locations.get(&number), Some(&Location::InStream(own)) if own == container) {
                let object = Parser::at(&content, first.saturating_add(offset), &self.budget)?.object()?;
                if self.objects.borrow_mut().insert(number, Rc::new(object)).is_some() {
                    return Err(PdfError::Damaged);
                }
            }
        }
        Ok(())
    }

    /// The number and the value of the object that starts at `offset`.
    pub(super) fn object_at(&self, offset: usize) -> Result<(usize, Object)> {
        let mut parser = Parser::at(self.bytes, offset, &self.budget)?;
        let (number, _generation) = (parser.unsigned()?, parser.unsigned()?);
        if !parser.accept(b"obj")? {
            return Err(PdfError::Damaged);
        }
        let object = parser.object()?;
        if !parser.accept(b"stream")? {
            return Ok((number, object));
        }
        let data = parser.rest().strip_prefix(b"\r").unwrap_or(parser.rest());
        let data = data.strip_prefix(b"\n").unwrap_or(data);
        let length = unsigned(&*self.entry(&object, "Length")?)?;
        // With a wrong length, a viewer would search for the end and draw more than is read here.
        if !Parser::at(data, length, &self.budget)?.accept(b"endstream")? {
            return Err(PdfError::Damaged);
        }
        self.budget.spend_bytes(length)?;
        Ok((number, Object::Stream(Stream::new(object.as_dict()?.clone(), data[..length].to_vec()))))
    }

    /// The content of a stream without its compression. A JPEG stays a JPEG.
    pub(super) fn decode(&self, stream: &Stream, limit_bytes: usize) -> Result<Vec<u8>> {
        let listed = |key: &[u8]| self.elements(self.resolve(stream.dict.get(key).unwrap_or(&Object::Null))?);
        let parameters = listed(b"DecodeParms")?;
        self.budget.spend_bytes(stream.content.len())?;
        let mut content = stream.content.clone();
        for (position, filter) in listed(b"Filter")?.iter().enumerate() {
            if filter.as_name()? == b"DCTDecode" {
                break;
            }
            let mut step = Stream::new(Dictionary::new(), content);
            step.dict.set("Filter", Object::clone(filter));
            if let Some(parameters) = parameters.get(position) {
                check_predictor(parameters)?;
                step.dict.set("DecodeParms", Object::clone(parameters));
            }
            content = step.decompressed_content_with_limit(limit_bytes).map_err(|error| match error {
                lopdf::Error::Decompress(DecompressError::MemoryLimitExceeded { .. }) => {
                    PdfError::Inflates { limit_bytes }
                }
                _ => PdfError::Damaged,
            })?;
            self.budget.spend_bytes(content.len())?;
        }
        if content.len() > limit_bytes {
            return Err(PdfError::Inflates { limit_bytes });
        }
        Ok(content)
    }
}

/// The size of a predictor's row is allocated before any data is read, so it must be a sensible one.
fn check_predictor(parameters: &Object) -> Result<()> {
    let Ok(parameters) = parameters.as_dict() else {
        return Ok(());
    };
    for (key, largest) in [("Columns", 1 << 16), ("Colors", 4), ("BitsPerComponent", 16)] {
        if let Ok(value) = parameters.get(key.as_bytes())
            && !(1..=largest).contains(&value.as_i64()?)
        {
            return Err(PdfError::Damaged);
        }
    }
    Ok(())
}
