//! The pages of a PDF: their size, what they draw, and what was put on top of them.

use std::rc::Rc;

use lopdf::Object;

use super::content::{self, Drawn};
use super::cross_reference::unsigned;
use super::file::MAX_STREAM_BYTES;
use super::fingerprint::Fingerprints;
use super::{PdfError, PdfFile, Result};

const MAX_PAGES: usize = 500;
const MAX_TREE_DEPTH: usize = 32;
/// The bit of an annotation's flags that hides it on screen and on paper (ISO 32000-1, 12.5.3).
const HIDDEN_FLAG: i64 = 2;

/// A rectangle on a page, in points from its lower left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Area {
    pub(crate) left: f32,
    pub(crate) bottom: f32,
    pub(crate) right: f32,
    pub(crate) top: f32,
}

impl Area {
    pub(crate) fn overlaps(&self, other: &Area) -> bool {
        self.left < other.right && other.left < self.right && self.bottom < other.top && other.bottom < self.top
    }
}

pub(crate) struct Page {
    /// The paper and its visible part, the rotation and the scale.
    pub(super) format: Vec<f32>,
    /// Whether the page gives its colours another meaning.
    pub(super) redefines_colours: bool,
    pub(super) drawn: Vec<Drawn>,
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
        streams.iter().map(|picture| self.decode(picture.as_stream()?, MAX_STREAM_BYTES)).collect()
    }

    /// Whether a viewer would run scripts or show an XFA form. Either can replace what the pages show.
    pub(crate) fn has_active_content(&self) -> Result<bool> {
        let catalog = self.catalog()?;
        let mut scripts = Vec::new();
        for (parent, key) in [("Names", "JavaScript"), ("AcroForm", "XFA"), ("OpenAction", "JS")] {
            scripts.push(self.entry(&*self.entry(&catalog, parent)?, key)?);
        }
        for lineage in self.lineages()? {
            scripts.push(self.entry(&lineage[0], "AA")?);
        }
        Ok(scripts.iter().any(|script| !script.is_null()))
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

    fn area(&self, corners: Rc<Object>) -> Result<Option<Area>> {
        let corners = self.elements(corners)?;
        let numbers = corners.iter().map(|number| number.as_float()).collect::<lopdf::Result<Vec<_>>>()?;
        match numbers[..] {
            [] => Ok(None),
            [x1, y1, x2, y2] => {
                Ok(Some(Area { left: x1.min(x2), bottom: y1.min(y2), right: x1.max(x2), top: y1.max(y2) }))
            }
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
        Ok(Page {
            format,
            redefines_colours: !self.entry(&*self.entry(&resources, "ColorSpace")?, "DefaultRGB")?.is_null(),
            drawn: content::read(self, &operators, &resources, fingerprints)?,
            overlays,
        })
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
