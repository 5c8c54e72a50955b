//! The files that are attached to a PDF (ISO 32000-1, 7.11.4).

use std::rc::Rc;

use lopdf::Object;

use super::{PdfError, PdfFile, Result};

/// A test report has one result and about ten templates at most.
const MAX_ATTACHMENTS: usize = 100;

pub(crate) struct Attachment {
    /// The name under which the PDF lists the file.
    pub(crate) name: String,
    stream: Rc<Object>,
}

impl PdfFile<'_> {
    pub(crate) fn attachments(&self) -> Result<Vec<Attachment>> {
        let mut attachments: Vec<Attachment> = Vec::new();
        for [key, specification] in self.name_tree("EmbeddedFiles")? {
            let attachment = self.attachment(&key, &specification)?;
            if attachments.iter().any(|other| other.name == attachment.name) {
                return Err(PdfError::Ambiguous(attachment.name));
            }
            if attachments.len() == MAX_ATTACHMENTS {
                return Err(PdfError::TooComplex);
            }
            attachments.push(attachment);
        }
        Ok(attachments)
    }

    /// Each key with its value, in the document's tree of this kind (ISO 32000-1, 7.9.6).
    pub(super) fn name_tree(&self, kind: &str) -> Result<Vec<[Rc<Object>; 2]>> {
        let mut entries = Vec::new();
        // A loop in the tree ends with the budget.
        let mut nodes = vec![self.entry(&*self.entry(&*self.catalog()?, "Names")?, kind)?];
        while let Some(node) = nodes.pop() {
            nodes.extend(self.elements(self.entry(&node, "Kids")?)?);
            entries.extend_from_slice(self.elements(self.entry(&node, "Names")?)?.as_chunks().0);
        }
        Ok(entries)
    }

    fn attachment(&self, key: &Object, specification: &Object) -> Result<Attachment> {
        // Some programs replace the keys by numbers when they save, so a key without an ending is not the name.
        let mut name = lopdf::decode_text_string(key).unwrap_or_default();
        for field in ["UF", "F"] {
            if !name.contains('.') {
                name = lopdf::decode_text_string(&*self.entry(specification, field)?).unwrap_or(name);
            }
        }
        let streams = self.entry(specification, "EF")?;
        let (plain, unicode) = (self.entry(&streams, "F")?, self.entry(&streams, "UF")?);
        let stream = match (plain.as_stream(), unicode.as_stream()) {
            (Ok(first), Ok(second)) if first.content != second.content => return Err(PdfError::Ambiguous(name)),
            (Ok(_), _) => plain,
            _ => unicode,
        };
        Ok(Attachment { name, stream })
    }

    pub(crate) fn content_of(&self, attachment: &Attachment, limit_bytes: usize) -> Result<Vec<u8>> {
        self.decode(attachment.stream.as_stream()?, limit_bytes)
    }
}
