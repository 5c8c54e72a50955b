//! Turns a page's operators into the list of what is drawn where (ISO 32000-1, 8 and 9).
//!
//! It knows in full the operators of a test report, and the equivalent ones that other programs put in their place.
//! All else becomes `Shape::Foreign`, which a freshly rendered page never has. Of such a shape only the area is
//! worked out, which tells a signature from a change.

mod text;

use std::rc::Rc;

use lopdf::Object;

use super::file::MAX_STREAM_BYTES;
use super::fingerprint::{Fingerprint, Fingerprints};
use super::geometry::{Area, IDENTITY, Matrix, multiply, transform};
use super::syntax::{Parser, Token};
use super::{PdfError, PdfFile, Result};

/// Acrobat puts a signature three forms deep.
const MAX_FORM_DEPTH: usize = 8;
/// The sharp corners of a wider line can reach far beyond its points.
const WIDEST_PEN_POINTS: f32 = 6.0;

/// One thing that a page draws.
#[derive(Debug)]
pub(crate) struct Drawn {
    pub(crate) shape: Shape,
    /// Its coordinates on the page and its sizes, in points, and its colour values from 0 to 1.
    /// A text has its matrix and its colour, and an area has its corners and its colour.
    pub(crate) numbers: Vec<f32>,
    /// It draws nothing outside this area.
    pub(crate) area: Area,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Shape {
    Text {
        font: Fingerprint,
        glyphs: Vec<u8>,
    },
    Picture(Fingerprint),
    /// A filled path, with `m`, `l` or `h` for each of its parts.
    Area(Vec<u8>),
    Line(Vec<u8>),
    Foreign,
}

/// What `q` saves and `Q` restores.
#[derive(Clone, Copy)]
struct State {
    to_page: Matrix,
    clip: Area,
    fill_colour: [f32; 3],
    line_colour: [f32; 3],
    line_width: f32,
    text: text::Style,
    /// Whether something is set that no test report sets, such as transparency. All that is drawn then is foreign.
    is_foreign: bool,
}

struct Painter<'a> {
    file: &'a PdfFile<'a>,
    paper: Area,
    resources: Rc<Object>,
    fingerprints: &'a mut Fingerprints,
    state: State,
    saved: Vec<State>,
    /// For each open tag, whether it starts optional content, which a viewer can hide.
    tags: Vec<bool>,
    form_depth: usize,
    cursor: text::Cursor,
    path_parts: Vec<u8>,
    path_points: Vec<[f32; 2]>,
    is_path_a_clip: bool,
    drawn: Vec<Drawn>,
}

pub(super) fn read(
    file: &PdfFile,
    content: &[u8],
    resources: Rc<Object>,
    paper: Area,
    fingerprints: &mut Fingerprints,
) -> Result<Vec<Drawn>> {
    let black = [0.0; 3];
    let mut painter = Painter {
        file,
        paper,
        resources,
        fingerprints,
        state: State {
            to_page: IDENTITY,
            clip: paper,
            fill_colour: black,
            line_colour: black,
            line_width: 1.0,
            text: text::Style::default(),
            is_foreign: false,
        },
        saved: Vec::new(),
        tags: Vec::new(),
        form_depth: 0,
        cursor: text::Cursor::default(),
        path_parts: Vec::new(),
        path_points: Vec::new(),
        is_path_a_clip: false,
        drawn: Vec::new(),
    };
    if !painter.play(content)? {
        painter.drawn.push(Drawn { shape: Shape::Foreign, numbers: Vec::new(), area: Area::ANYWHERE });
    }
    Ok(painter.drawn)
}

impl Painter<'_> {
    /// Returns false at an operation whose effect cannot be told. What follows may be the data of an inline picture.
    fn play(&mut self, content: &[u8]) -> Result<bool> {
        let mut parser = Parser::at(content, 0, &self.file.budget)?;
        let mut operands = Vec::new();
        loop {
            match parser.token()? {
                Token::Object(operand) => operands.push(operand),
                Token::Keyword(operator) => {
                    if !self.apply(operator, &std::mem::take(&mut operands))? {
                        return Ok(false);
                    }
                }
                Token::End => return Ok(true),
            }
        }
    }

    fn apply(&mut self, operator: &[u8], operands: &[Object]) -> Result<bool> {
        match (operator, operands) {
            ([b'T', _] | b"BT" | b"ET" | b"'", _) => return self.apply_to_text(operator, operands),
            (b"Do", [Object::Name(name)]) => return self.draw_object(self.resource("XObject", name)?),
            (b"gs", [Object::Name(name)]) => {
                let settings = self.resource("ExtGState", name)?;
                self.state.is_foreign = true;
                self.state.line_width = self.file.entry(&settings, "LW")?.as_float().unwrap_or(self.state.line_width);
                return Ok(self.file.entry(&settings, "Font")?.is_null());
            }
            (b"sh", [_]) => self.add(Shape::Foreign, Vec::new(), Area::ANYWHERE),
            (b"BMC" | b"BDC", [Object::Name(tag), ..]) => self.tags.push(tag == b"OC"),
            (b"EMC", []) => _ = self.tags.pop(),
            (b"MP" | b"DP" | b"ri" | b"i", _) => {}
            (b"J" | b"j", [style]) if style.as_float().is_ok_and(|style| style == 0.0) => {}
            (b"J" | b"j" | b"M" | b"d" | b"cs" | b"CS" | b"sc" | b"SC" | b"scn" | b"SCN" | b"k" | b"K", _) => {
                self.state.is_foreign = true;
            }
            _ => return Ok(numbers_of(operands).is_some_and(|numbers| self.apply_to_numbers(operator, &numbers))),
        }
        Ok(true)
    }

    fn apply_to_numbers(&mut self, operator: &[u8], numbers: &[f32]) -> bool {
        match (operator, numbers) {
            (b"q", []) => self.saved.push(self.state),
            (b"Q", []) => match self.saved.pop() {
                Some(state) => self.state = state,
                None => return false,
            },
            (b"cm", &[a, b, c, d, e, f]) => self.state.to_page = multiply([a, b, c, d, e, f], self.state.to_page),
            (b"rg", &[red, green, blue]) => self.state.fill_colour = [red, green, blue],
            (b"RG", &[red, green, blue]) => self.state.line_colour = [red, green, blue],
            (b"g", &[grey]) => self.state.fill_colour = [grey; 3],
            (b"G", &[grey]) => self.state.line_colour = [grey; 3],
            (b"w", &[width]) => self.state.line_width = width,
            // A curve stays within its control points.
            (b"m" | b"l", [_, _]) | (b"v" | b"y", [_, _, _, _]) | (b"c", [_, _, _, _, _, _]) | (b"h", []) => {
                self.path_parts.push(operator[0]);
                let to_page = self.state.to_page;
                self.path_points.extend(numbers.as_chunks().0.iter().map(|&point| transform(point, to_page)));
            }
            (b"re", &[x, y, width, height]) => {
                let rectangle = Area { left: x, bottom: y, right: x + width, top: y + height };
                self.path_parts.extend(b"mlllh");
                self.path_points.extend(rectangle.corners(self.state.to_page));
            }
            (b"W" | b"W*", []) => self.is_path_a_clip = true,
            (b"n" | b"f" | b"F" | b"f*" | b"S" | b"s" | b"B" | b"B*" | b"b" | b"b*", []) => self.paint(operator),
            _ => return false,
        }
        true
    }

    fn resource(&self, kind: &str, name: &[u8]) -> Result<Rc<Object>> {
        self.file.entry(&*self.file.entry(&self.resources, kind)?, name)
    }

    fn add(&mut self, shape: Shape, numbers: Vec<f32>, area: Area) {
        let shape = if self.state.is_foreign || self.tags.contains(&true) { Shape::Foreign } else { shape };
        self.drawn.push(Drawn { shape, numbers, area: area.cut_to(self.state.clip) });
    }

    fn paint(&mut self, operator: &[u8]) {
        let (parts, points) = (std::mem::take(&mut self.path_parts), std::mem::take(&mut self.path_points));
        let State { fill_colour, line_colour, line_width, to_page: [a, b, c, d, ..], .. } = self.state;
        let pen = [line_width * a.hypot(b), line_width * c.hypot(d)].map(f32::abs);
        let (area, widest) = (Area::around(&points), pen[0].max(pen[1]));
        let stroked = if widest <= WIDEST_PEN_POINTS { area.widened(widest) } else { Area::ANYWHERE };
        let is_rectangle = parts == b"mlllh";
        match operator {
            _ if points.is_empty() => {}
            b"n" => {}
            b"f" | b"F" => self.add(Shape::Area(parts), [points.as_flattened(), &fill_colour].concat(), area),
            b"S" => self.add(Shape::Line(parts), [points.as_flattened(), &line_colour, &pen].concat(), stroked),
            b"f*" => self.add(Shape::Foreign, Vec::new(), area),
            _ => self.add(Shape::Foreign, Vec::new(), stroked),
        }
        if std::mem::take(&mut self.is_path_a_clip) {
            self.clip_to(&points);
            self.state.is_foreign |= !is_rectangle;
        }
    }

    /// Some programs clip to the whole page, which hides nothing.
    fn clip_to(&mut self, points: &[[f32; 2]]) {
        let area = Area::around(points);
        let sides = || points.iter().zip(points.iter().cycle().skip(1));
        let is_upright = sides().all(|(from, to)| (from[0] == to[0]) != (from[1] == to[1]));
        let is_spread = matches!(points, [first, _, third, _] if first[0] != third[0] && first[1] != third[1]);
        let is_closed_box = is_upright && is_spread && points[1] != points[3];
        self.state.is_foreign |= !(is_closed_box && area.widened(1.0).contains(&self.paper));
        self.state.clip = self.state.clip.cut_to(area);
    }

    fn draw_object(&mut self, object: Rc<Object>) -> Result<bool> {
        if self.file.entry(&object, "Subtype")?.as_name().is_ok_and(|kind| kind == b"Form") {
            return self.draw_form(&object);
        }
        let (shape, to_page) = (Shape::Picture(self.fingerprints.of(self.file, object)?), self.state.to_page);
        let unit = Area { left: 0.0, bottom: 0.0, right: 1.0, top: 1.0 };
        self.add(shape, to_page.into(), Area::around(&unit.corners(to_page)));
        Ok(true)
    }

    /// A form is a piece of content with resources of its own (ISO 32000-1, 8.10).
    fn draw_form(&mut self, form: &Object) -> Result<bool> {
        if self.form_depth == MAX_FORM_DEPTH {
            return Err(PdfError::TooComplex);
        }
        let file = self.file;
        let (outer_state, outer_resources) = (self.state, self.resources.clone());
        let (outer_saved, outer_tags) = (std::mem::take(&mut self.saved), self.tags.clone());
        let matrix = file.numbers(file.entry(form, "Matrix")?)?.try_into().unwrap_or(IDENTITY);
        self.state.to_page = multiply(matrix, self.state.to_page);
        let bounds = file.area(file.entry(form, "BBox")?)?.ok_or(PdfError::Damaged)?;
        self.clip_to(&bounds.corners(self.state.to_page));
        let clip = self.state.clip;
        let resources = file.entry(form, "Resources")?;
        self.state.is_foreign |= self.tags.contains(&true) || file.redefines_colours(&resources)?;
        self.state.is_foreign |= !file.entry(form, "OC")?.is_null() || !file.entry(form, "Group")?.is_null();
        if !resources.is_null() {
            self.resources = resources;
        }

        self.form_depth += 1;
        let is_known = self.play(&file.decode(form.as_stream()?, MAX_STREAM_BYTES)?)?;
        self.form_depth -= 1;
        if !is_known {
            // Whatever the rest of the form does, it stays within the form's box.
            self.drawn.push(Drawn { shape: Shape::Foreign, numbers: Vec::new(), area: clip });
        }
        (self.state, self.resources, self.saved, self.tags) = (outer_state, outer_resources, outer_saved, outer_tags);
        Ok(true)
    }
}

fn numbers_of(operands: &[Object]) -> Option<Vec<f32>> {
    operands.iter().map(|operand| operand.as_float().ok()).collect()
}
