//! Turns a page's operators into the list of what is drawn where (ISO 32000-1, 8 and 9).
//!
//! It knows the operators of a test report, and the equivalent ones that other programs put in their place. Any
//! other operator is kept as `Shape::Foreign`, which a freshly rendered page never has.

use lopdf::Object;

use super::fingerprint::{Fingerprint, Fingerprints};
use super::syntax::{Parser, Token};
use super::{PdfFile, Result};

/// One thing that a page draws.
#[derive(Debug)]
pub(super) struct Drawn {
    pub(super) shape: Shape,
    /// Its coordinates on the page and its sizes, in points, and its colour values from 0 to 1.
    pub(super) numbers: Vec<f32>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Shape {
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

type Matrix = [f32; 6];
const IDENTITY: Matrix = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0];

/// The transformation that applies `first` and then `second`.
fn multiply(first: Matrix, second: Matrix) -> Matrix {
    let [a, b, c, d, e, f] = first;
    let linear = |x: f32, y: f32| [x * second[0] + y * second[2], x * second[1] + y * second[3]];
    let ([a, b], [c, d], [e, f]) = (linear(a, b), linear(c, d), linear(e, f));
    [a, b, c, d, e + second[4], f + second[5]]
}

fn translation(x: f32, y: f32) -> Matrix {
    [1.0, 0.0, 0.0, 1.0, x, y]
}

/// What `q` saves and `Q` restores.
#[derive(Clone, Copy)]
struct State {
    to_page: Matrix,
    fill_colour: [f32; 3],
    line_colour: [f32; 3],
    line_width: f32,
    font: Fingerprint,
    font_size: f32,
}

struct Painter<'a> {
    file: &'a PdfFile<'a>,
    resources: &'a Object,
    fingerprints: &'a mut Fingerprints,
    state: State,
    saved: Vec<State>,
    /// The start of the current line of text. It is `None` outside a text object.
    text_line: Option<Matrix>,
    /// Whether text was shown on this line, so that more text continues it.
    is_line_begun: bool,
    path_parts: Vec<u8>,
    path_points: Vec<f32>,
    drawn: Vec<Drawn>,
}

pub(super) fn read(
    file: &PdfFile,
    content: &[u8],
    resources: &Object,
    fingerprints: &mut Fingerprints,
) -> Result<Vec<Drawn>> {
    let black = [0.0; 3];
    let mut painter = Painter {
        file,
        resources,
        fingerprints,
        state: State {
            to_page: IDENTITY,
            fill_colour: black,
            line_colour: black,
            line_width: 1.0,
            font: Fingerprint::default(),
            font_size: 0.0,
        },
        saved: Vec::new(),
        text_line: None,
        is_line_begun: false,
        path_parts: Vec::new(),
        path_points: Vec::new(),
        drawn: Vec::new(),
    };
    let mut parser = Parser::at(content, 0, &file.budget)?;
    let mut operands = Vec::new();
    loop {
        match parser.token()? {
            Token::Object(operand) => operands.push(operand),
            Token::Keyword(operator) => {
                if !painter.apply(operator, &std::mem::take(&mut operands))? {
                    // The page differs from here on, and what follows may be the data of an inline picture.
                    painter.drawn.push(Drawn { shape: Shape::Foreign, numbers: Vec::new() });
                    return Ok(painter.drawn);
                }
            }
            Token::End => return Ok(painter.drawn),
        }
    }
}

impl Painter<'_> {
    /// Returns false for an operation that no test report has.
    fn apply(&mut self, operator: &[u8], operands: &[Object]) -> Result<bool> {
        match (operator, operands) {
            (b"Tf", [Object::Name(name), size]) => {
                self.state.font = self.resource("Font", name)?;
                self.state.font_size = size.as_float()?;
            }
            (b"Do", [Object::Name(name)]) => {
                let shape = Shape::Picture(self.resource("XObject", name)?);
                self.drawn.push(Drawn { shape, numbers: self.state.to_page.into() });
            }
            (b"Tj", [_]) => return Ok(self.show(operands)),
            (b"TJ", [Object::Array(parts)]) => return Ok(self.show(parts)),
            // Tags for screen readers draw nothing, but optional content (OC) can be hidden.
            (b"BMC" | b"BDC", [Object::Name(tag), ..]) => return Ok(tag != b"OC"),
            _ => {
                let numbers: Option<Vec<f32>> = operands.iter().map(|operand| operand.as_float().ok()).collect();
                return Ok(numbers.is_some_and(|numbers| self.apply_to_numbers(operator, &numbers)));
            }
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
            (b"m" | b"l", &[x, y]) => self.add_point(operator[0], x, y),
            (b"h", []) => self.path_parts.push(b'h'),
            (b"re", &[x, y, width, height]) => {
                self.add_point(b'm', x, y);
                self.add_point(b'l', x + width, y);
                self.add_point(b'l', x + width, y + height);
                self.add_point(b'l', x, y + height);
                self.path_parts.push(b'h');
            }
            (b"f" | b"F", []) => self.paint(Shape::Area, &self.state.fill_colour.clone()),
            (b"S", []) => {
                let State { line_colour: [red, green, blue], line_width, to_page: [a, b, c, d, ..], .. } = self.state;
                self.paint(Shape::Line, &[red, green, blue, line_width * a.hypot(b), line_width * c.hypot(d)]);
            }
            (b"n", []) => (self.path_parts, self.path_points) = (Vec::new(), Vec::new()),
            (b"BT", []) => self.start_line(Some(IDENTITY)),
            (b"ET", []) => self.start_line(None),
            (b"Td" | b"TD", &[x, y]) => self.start_line(self.text_line.map(|line| multiply(translation(x, y), line))),
            (b"Tm", &[a, b, c, d, e, f]) => self.start_line(self.text_line.and(Some([a, b, c, d, e, f]))),
            // These set a default value, or draw nothing.
            (b"Tc" | b"Tw" | b"Ts" | b"Tr" | b"J" | b"j", [0.0]) | (b"Tz", [100.0]) | (b"TL", [_]) | (b"EMC", []) => {}
            _ => return false,
        }
        true
    }

    fn resource(&mut self, kind: &str, name: &[u8]) -> Result<Fingerprint> {
        let object = self.file.entry(&*self.file.entry(self.resources, kind)?, name)?;
        self.fingerprints.of(self.file, object)
    }

    fn add_point(&mut self, part: u8, x: f32, y: f32) {
        self.path_parts.push(part);
        self.path_points.extend(&multiply(translation(x, y), self.state.to_page)[4..]);
    }

    fn paint(&mut self, shape: fn(Vec<u8>) -> Shape, style: &[f32]) {
        let mut numbers = std::mem::take(&mut self.path_points);
        numbers.extend(style);
        self.drawn.push(Drawn { shape: shape(std::mem::take(&mut self.path_parts)), numbers });
    }

    fn start_line(&mut self, line: Option<Matrix>) {
        (self.text_line, self.is_line_begun) = (line, false);
    }

    fn show(&mut self, parts: &[Object]) -> bool {
        let Some(line) = self.text_line.filter(|_| !self.is_line_begun) else {
            return false;
        };
        let mut glyphs = Vec::new();
        for part in parts {
            match part {
                Object::String(more, _) => glyphs.extend(more),
                _ if part.as_float().is_ok_and(|shift| shift == 0.0) => {}
                _ => return false,
            }
        }
        let State { font, font_size, to_page, fill_colour, .. } = self.state;
        let placed = multiply([font_size, 0.0, 0.0, font_size, 0.0, 0.0], multiply(line, to_page));
        self.drawn.push(Drawn { shape: Shape::Text { font, glyphs }, numbers: [&placed[..], &fill_colour].concat() });
        self.is_line_begun = true;
        true
    }
}
