//! Writing laid-out pages as a PDF, with nothing random in it.

use std::collections::{BTreeMap, BTreeSet};

use printpdf::{
    Color, CurTransMat, DictItem, ExternalStream, ExternalXObject, FontId, Line, LinePoint, Op, PageAnnotId,
    PageAnnotation, PaintMode, PdfDocument, PdfFont, PdfFontHandle, PdfPage, PdfSaveOptions, Point, Pt, Rect, Rgb,
    TextItem, XObject, XObjectId, XObjectTransform,
};
use sha2::{Digest, Sha256};

use super::Layout;
use super::archive::{self, Attachment};
use crate::report::picture::Picture;
use crate::report::typeset::layout::Mark;
use crate::report::typeset::markup::{Colour, Face};
use crate::report::typeset::pages::{self, Page, SIDE_MARGIN};

const RULE_COLOUR: Colour = [0.45; 3];

/// A PDF that has its pages, and still lacks its attachments.
pub(crate) struct DrawnPages {
    file: lopdf::Document,
    title: String,
}

impl DrawnPages {
    /// The same input gives the same bytes.
    pub(crate) fn into_pdf(mut self, date: jiff::civil::Date, attachments: &[Attachment]) -> anyhow::Result<Vec<u8>> {
        archive::complete(&mut self.file, &self.title, date, attachments)?;
        save(self.file)
    }
}

pub(super) fn draw(layout: &Layout) -> anyhow::Result<DrawnPages> {
    let Layout { document, pages, fonts, pictures } = layout;
    let mut pdf = PdfDocument::new(&document.title);
    let (width, height) = pages::size(document);
    let mut characters: BTreeMap<Face, BTreeSet<char>> = BTreeMap::new();
    for (page, number) in pages.iter().zip(1..) {
        for (_, mark) in &page.marks {
            match mark {
                Mark::Text { run, .. } => characters.entry(run.style.face).or_default().extend(run.text.chars()),
                Mark::Image { name, .. } => {
                    let objects = &mut pdf.resources.xobjects.map;
                    objects.entry(XObjectId(name.clone())).or_insert_with(|| image_object(&pictures[name]));
                }
                _ => {}
            }
        }
        for name in &page.bookmarks {
            let id = PageAnnotId(format!("{:05}", pdf.bookmarks.map.len()));
            pdf.bookmarks.map.insert(id, PageAnnotation { name: name.clone(), page: number });
        }
        pdf.pages.push(PdfPage::new(Pt(width).into(), Pt(height).into(), operations(page, height)));
    }
    for (face, characters) in &characters {
        pdf.resources.fonts.map.insert(font_id(*face), PdfFont::new(fonts.subset(*face, characters)?));
    }
    let options = PdfSaveOptions { optimize: false, subset_fonts: false, ..PdfSaveOptions::default() };
    let mut file = pdf.to_lopdf_document(&options, &mut Vec::new());
    file.compress();
    Ok(DrawnPages { file, title: document.title.clone() })
}

fn save(mut file: lopdf::Document) -> anyhow::Result<Vec<u8>> {
    file.compress();
    // printpdf draws a random ID, so one from the content takes its place.
    let mut digest = Sha256::new();
    file.objects
        .values()
        .filter_map(|object| object.as_stream().ok())
        .for_each(|stream| digest.update(&stream.content));
    let id = hex::encode(&digest.finalize()[..16]);
    for part in file.trailer.get_mut(b"ID")?.as_array_mut()? {
        *part.as_str_mut()? = id.clone().into_bytes();
    }
    let mut bytes = Vec::new();
    file.save_to(&mut bytes)?;
    Ok(bytes)
}

fn font_id(face: Face) -> FontId {
    FontId(format!("F{face:?}"))
}

fn colour([r, g, b]: Colour) -> Color {
    Color::Rgb(Rgb { r, g, b, icc_profile: None })
}

fn operations(page: &Page, page_height: f32) -> Vec<Op> {
    let mut operations =
        vec![Op::SetOutlineColor { col: colour(RULE_COLOUR) }, Op::SetOutlineThickness { pt: Pt(0.5) }];
    // Fills go first, so that none covers a neighbour's line.
    let (fills, others): (Vec<_>, Vec<_>) = page.marks.iter().partition(|(_, mark)| matches!(mark, Mark::Fill { .. }));
    for (top, mark) in fills.into_iter().chain(others) {
        let at = |x: f32, y: f32| Point { x: Pt(SIDE_MARGIN + x), y: Pt(page_height - top - y) };
        match *mark {
            Mark::Fill { x, y, width, height, colour: fill } => {
                let Point { x, y } = at(x, y + height);
                let rectangle = Rect {
                    x,
                    y,
                    width: Pt(width),
                    height: Pt(height),
                    mode: Some(PaintMode::Fill),
                    winding_order: None,
                };
                operations.extend([Op::SetFillColor { col: colour(fill) }, Op::DrawRectangle { rectangle }]);
            }
            Mark::Line { from, to } => {
                let points = [from, to].map(|(x, y)| LinePoint { p: at(x, y), bezier: false }).into();
                operations.push(Op::DrawLine { line: Line { points, is_closed: false } });
            }
            Mark::Image { x, y, width, height, ref name } => {
                let corner = at(x, y + height);
                operations.extend([
                    Op::SaveGraphicsState,
                    Op::SetTransformationMatrix {
                        matrix: CurTransMat::Raw([width, 0.0, 0.0, height, corner.x.0, corner.y.0]),
                    },
                    Op::UseXobject {
                        id: XObjectId(name.clone()),
                        transform: XObjectTransform { no_auto_scale: true, ..XObjectTransform::default() },
                    },
                    Op::RestoreGraphicsState,
                ]);
            }
            Mark::Text { baseline, ref run } => operations.extend([
                Op::StartTextSection,
                Op::SetFillColor { col: colour(run.style.colour) },
                Op::SetFont { font: PdfFontHandle::External(font_id(run.style.face)), size: Pt(run.size) },
                Op::SetTextCursor { pos: at(run.x, baseline) },
                Op::ShowText { items: vec![TextItem::Text(run.text.clone())] },
                Op::EndTextSection,
            ]),
        }
    }
    operations
}

fn image_object(picture: &Picture) -> XObject {
    let names = [("Type", "XObject"), ("Subtype", "Image"), ("ColorSpace", "DeviceRGB"), ("Filter", "DCTDecode")];
    let numbers = [("Width", picture.width), ("Height", picture.height), ("BitsPerComponent", 8)];
    let names = names.map(|(key, name)| (key.to_owned(), DictItem::Name(name.into())));
    let numbers = numbers.map(|(key, number)| (key.to_owned(), DictItem::Int(number.into())));
    let stream = ExternalStream {
        dict: names.into_iter().chain(numbers).collect(),
        content: picture.jpeg.to_vec(),
        compress: false,
    };
    XObject::External(ExternalXObject { stream, width: None, height: None, dpi: None })
}
