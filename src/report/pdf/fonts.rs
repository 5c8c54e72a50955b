//! The three embedded faces. Liberation has the metrics of the Arial and Courier that Part 3 asks for.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use allsorts::binary::read::ReadScope;
use allsorts::font_data::FontData;
use allsorts::subset::{CmapTarget, SubsetProfile, subset};
use anyhow::Context;
use printpdf::ParsedFont;

use crate::report::typeset::markup::Face;

/// Stands for a character that a face lacks, which would otherwise vanish.
const SUBSTITUTE: char = '□';

impl Face {
    fn name(self) -> &'static str {
        ["LiberationSans", "LiberationSans-Bold", "LiberationMono"][self as usize]
    }

    fn file(self) -> &'static [u8] {
        match self {
            Face::Sans => include_bytes!("../../../report-templates/fonts/LiberationSans-Regular.ttf"),
            Face::Bold => include_bytes!("../../../report-templates/fonts/LiberationSans-Bold.ttf"),
            Face::Mono => include_bytes!("../../../report-templates/fonts/LiberationMono-Regular.ttf"),
        }
    }
}

pub(crate) struct Fonts {
    parsed: [ParsedFont; 3],
    /// Looking a glyph up is slow, and a document has few different characters.
    measured: RefCell<BTreeMap<(Face, char), (char, f32)>>,
}

impl Fonts {
    pub(crate) fn load() -> anyhow::Result<Fonts> {
        let parsed = [parse(Face::Sans.file())?, parse(Face::Bold.file())?, parse(Face::Mono.file())?];
        Ok(Fonts { parsed, measured: RefCell::default() })
    }

    fn glyph(&self, face: Face, character: char) -> Option<u16> {
        self.parsed[face as usize].lookup_glyph_index(character.into()).filter(|&glyph| glyph != 0)
    }

    /// The character that will be drawn, and its width at size 1.
    pub(super) fn measure(&self, face: Face, character: char) -> (char, f32) {
        *self.measured.borrow_mut().entry((face, character)).or_insert_with(|| self.look_up(face, character))
    }

    pub(crate) fn drawn(&self, face: Face, character: char) -> char {
        self.measure(face, character).0
    }

    /// The width of `text` at size 1.
    pub(crate) fn width(&self, face: Face, text: &str) -> f32 {
        text.chars().map(|character| self.measure(face, character).1).sum()
    }

    fn look_up(&self, face: Face, character: char) -> (char, f32) {
        let drawn = if self.glyph(face, character).is_some() { character } else { SUBSTITUTE };
        let font = &self.parsed[face as usize];
        let width = self.glyph(face, drawn).and_then(|glyph| font.get_glyph_width(glyph)).unwrap_or(0);
        (drawn, f32::from(width) / f32::from(font.units_per_em))
    }

    /// The face with these characters only. printpdf does not subset without its layout engine.
    pub(super) fn subset(&self, face: Face, characters: &BTreeSet<char>) -> anyhow::Result<ParsedFont> {
        let glyphs: BTreeSet<u16> =
            characters.iter().filter_map(|&character| self.glyph(face, character)).chain([0]).collect();
        let file = ReadScope::new(face.file()).read::<FontData>()?;
        let bytes =
            subset(&file.table_provider(0)?, &Vec::from_iter(glyphs), &SubsetProfile::Minimal, CmapTarget::Unicode)?;
        // ISO 32000-1 9.6.4 marks a subset with six capitals.
        Ok(ParsedFont { font_name: Some(format!("BOSIOP+{}", face.name())), ..parse(&bytes)? })
    }
}

fn parse(file: &[u8]) -> anyhow::Result<ParsedFont> {
    ParsedFont::from_bytes(file, 0, &mut Vec::new()).context("an embedded font cannot be read")
}
