//! The pages of a PDF: their size, what they draw, and what was put on top of them.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use lopdf::Object;

use super::characters::Characters;
use super::content::{self, Drawn, Shape};
use super::cross_reference::unsigned;
use super::file::MAX_STREAM_BYTES;
use super::fingerprint::{Fingerprint, Fingerprints};
use super::geometry::Area;
use super::{PdfError, PdfFile, Result};

const MAX_PAGES: usize = 500;
const MAX_TREE_DEPTH: usize = 32;
/// The bit of an annotation's flags that hides it on screen and on paper (ISO 32000-1, 12.5.3).
const HIDDEN_FLAG: i64 = 2;

/// Acrobat adds a script of this name to a PDF with attachments, for viewers that cannot show them.
const ACROBAT_SCRIPT: &str = "ADBE::FileAttachmentsCompatibility";

/// Something in a PDF that runs in a viewer, and so can replace what the pages show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Script {
    /// The only script bears the name that Acrobat gives its own. Anybody can choose that name.
    ForAttachments,
    Other,
}

pub(crate) struct Page {
    /// The paper and its visible part, the rotation and the scale.
    pub(crate) format: Vec<f32>,
    /// Whether the page gives its colours another meaning.
    pub(crate) redefines_colours: bool,
    pub(crate) drawn: Vec<Drawn>,
    /// The fonts of its texts.
    pub(crate) fonts: BTreeMap<Fingerprint, Arc<Characters>>,
    pub(crate) overlays: Vec<Overlay>,
}

/// A visible annotation, such as a stamp, a text box or the picture of a digital signature.
pub(crate) struct Overlay {
    pub(crate) area: Area,
    pub(crate) is_signature: bool,
}

/// A page, followed by the nodes above it from which it inherits entries.
type Lineage = Vec<Rc<Object>>;

impl PdfFile<'_> {
    pub(crate) fn pages(&self) -> Result<Vec<Page>> {
        let mut fingerprints = Fingerprints::default();
        self.lineages()?.iter().map(|lineage| self.page(lineage, &mut fingerprints)).collect()
    }

    /// The content of each picture that the pages can draw.
    pub(crate) fn pictures(&self) -> Result<Vec<Vec<u8>>> {
        let mut streams: Vec<Rc<Object>> = Vec::new();
        for lineage in self.lineages()? {
            let listed = self.entry(&*self.inherited(&lineage, "Resources")?, "XObject")?;
            for (_, picture) in listed.as_dict().into_iter().flatten() {
                let picture = self.resolve(picture)?;
                self.budget.spend_bytes(streams.len())?;
                if !streams.iter().any(|known| Rc::ptr_eq(known, &picture)) {
                    streams.push(picture);
                }
            }
        }
        // The forms of a signature are listed there too.
        streams.retain(|stream| self.entry(stream, "Subtype").is_ok_and(|kind| kind.as_name().ok() != Some(b"Form")));
        streams.iter().map(|picture| self.decode(picture.as_stream()?, MAX_STREAM_BYTES)).collect()
    }

    /// The scripts and XFA forms of the document. A list of scripts that is empty runs nothing.
    pub(crate) fn script(&self) -> Result<Option<Script>> {
        let catalog = self.catalog()?;
        let mut others = Vec::new();
        for (parent, key) in [("AcroForm", "XFA"), ("OpenAction", "JS")] {
            others.push(self.entry(&*self.entry(&catalog, parent)?, key)?);
        }
        for lineage in self.lineages()? {
            others.push(self.entry(&lineage[0], "AA")?);
        }
        let named = self.name_tree("JavaScript")?;
        let is_of_acrobat = |[name, _]: &[Rc<Object>; 2]| {
            lopdf::decode_text_string(name).is_ok_and(|name| name.starts_with(ACROBAT_SCRIPT))
        };
        if others.iter().any(|script| !script.is_null()) || !named.iter().all(is_of_acrobat) {
            return Ok(Some(Script::Other));
        }
        Ok((!named.is_empty()).then_some(Script::ForAttachments))
    }

    fn lineages(&self) -> Result<Vec<Lineage>> {
        let mut pages = Vec::new();
        self.collect_pages(vec![self.entry(&*self.catalog()?, "Pages")?], &mut pages)?;
        Ok(pages)
    }

    fn collect_pages(&self, lineage: Lineage, pages: &mut Vec<Lineage>) -> Result<()> {
        if lineage.len() > MAX_TREE_DEPTH || pages.len() > MAX_PAGES {
            return Err(PdfError::TooComplex);
        }
        if self.entry(&lineage[0], "Type")?.as_name()? == b"Page" {
            pages.push(lineage);
            return Ok(());
        }
        let pages_before = pages.len();
        for kid in self.elements(self.entry(&lineage[0], "Kids")?)? {
            self.collect_pages([&[kid], &lineage[..]].concat(), pages)?;
        }
        // A viewer believes the count, so a wrong one would hide pages.
        if unsigned(&*self.entry(&lineage[0], "Count")?)? != pages.len() - pages_before {
            return Err(PdfError::Damaged);
        }
        Ok(())
    }

    fn inherited(&self, lineage: &[Rc<Object>], key: &str) -> Result<Rc<Object>> {
        for node in lineage {
            let value = self.entry(node, key)?;
            if !value.is_null() {
                return Ok(value);
            }
        }
        Ok(Rc::new(Object::Null))
    }

    pub(super) fn numbers(&self, list: Rc<Object>) -> Result<Vec<f32>> {
        self.elements(list)?.iter().map(|number| Ok(number.as_float()?)).collect()
    }

    pub(super) fn redefines_colours(&self, resources: &Object) -> Result<bool> {
        Ok(!self.entry(&*self.entry(resources, "ColorSpace")?, "DefaultRGB")?.is_null())
    }

    pub(super) fn area(&self, corners: Rc<Object>) -> Result<Option<Area>> {
        match self.numbers(corners)?[..] {
            [] => Ok(None),
            [x1, y1, x2, y2] => Ok(Some(Area::around(&[[x1, y1], [x2, y2]]))),
            _ => Err(PdfError::Damaged),
        }
    }

    fn page(&self, lineage: &[Rc<Object>], fingerprints: &mut Fingerprints) -> Result<Page> {
        let paper = self.area(self.inherited(lineage, "MediaBox")?)?.ok_or(PdfError::Damaged)?;
        let visible = self.area(self.inherited(lineage, "CropBox")?)?.unwrap_or(paper);
        let mut format = [paper, visible].map(|area| [area.left, area.bottom, area.right, area.top]).concat();
        format.push(self.inherited(lineage, "Rotate")?.as_float().unwrap_or(0.0));
        format.push(self.entry(&lineage[0], "UserUnit")?.as_float().unwrap_or(1.0));

        let mut operators = Vec::new();
        for part in self.elements(self.entry(&lineage[0], "Contents")?)? {
            operators.extend(self.decode(part.as_stream()?, MAX_STREAM_BYTES)?);
            operators.push(b'\n');
            if operators.len() > MAX_STREAM_BYTES {
                return Err(PdfError::Inflates { limit_bytes: MAX_STREAM_BYTES });
            }
        }
        let resources = self.inherited(lineage, "Resources")?;
        let mut overlays = Vec::new();
        for annotation in self.elements(self.entry(&lineage[0], "Annots")?)? {
            overlays.extend(self.overlay(annotation)?);
        }
        let redefines_colours = self.redefines_colours(&resources)?;
        let drawn = content::read(self, &operators, resources, paper, fingerprints)?;
        let mut fonts = BTreeMap::new();
        for drawn in &drawn {
            if let Shape::Text { font, .. } = &drawn.shape {
                fonts.extend(fingerprints.fonts.get(font).map(|characters| (*font, characters.clone())));
            }
        }
        Ok(Page { format, redefines_colours, drawn, fonts, overlays })
    }

    /// Returns `None` for an annotation that shows nothing.
    fn overlay(&self, annotation: Rc<Object>) -> Result<Option<Overlay>> {
        let Some(area) = self.area(self.entry(&annotation, "Rect")?)? else {
            return Ok(None);
        };
        let is_hidden = self.entry(&annotation, "F")?.as_i64().is_ok_and(|flags| flags & HIDDEN_FLAG != 0);
        let subtype = self.entry(&annotation, "Subtype")?;
        let subtype = subtype.as_name().unwrap_or_default();
        let has_appearance = !self.entry(&annotation, "AP")?.is_null();
        // Other kinds, such as lines, are drawn by their own coordinates even if their rectangle is empty.
        let is_empty_field = subtype == b"Widget" && (area.left == area.right || area.bottom == area.top);
        let is_closed_popup = subtype == b"Popup" && !has_appearance;
        if is_hidden || is_empty_field || is_closed_popup {
            return Ok(None);
        }
        let parent = self.entry(&annotation, "Parent")?;
        let field_type = self.inherited(&[annotation, parent], "FT")?;
        let is_signature = subtype == b"Widget" && field_type.as_name().is_ok_and(|name| name == b"Sig");
        Ok(Some(Overlay { area, is_signature }))
    }
}
