//! Writing details back into a file, so that the user's comments and order stay.

use super::field::{Field, Section};
use super::read::{self, EntryKind, File};
use super::{Details, TEMPLATE, value};

impl Details {
    /// The text of a details file that reads as these details. It is always valid TOML.
    ///
    /// It keeps the comments of `earlier`, the file's text so far. If that is empty or cannot be read, or uses TOML's
    /// inline tables, the template's comments take their place.
    pub(crate) fn to_toml(&self, earlier: &str) -> String {
        let is_usable = |file: &File| {
            let is_plain = |entry: &read::Entry| match entry.kind {
                EntryKind::Heading => true,
                EntryKind::Field(field) => field.section == entry.section,
                EntryKind::InlineTable => false,
            };
            !earlier.trim().is_empty() && file.entries.iter().all(is_plain)
        };
        let file = read::read(earlier).ok().filter(is_usable).or_else(|| read::read(TEMPLATE).ok());
        self.written_into(&file.expect("the template can be read"))
    }

    fn written_into(&self, file: &File) -> String {
        let mut blocks = vec![Block::new(Section::Top, None)];
        let (mut current, mut copied) = (0, 0);
        for entry in &file.entries {
            // The comments above an entry stay with it.
            let above = file.lines[copied..entry.lines.start].iter().map(|line| tidy(line));
            copied = entry.lines.end;
            if let EntryKind::Field(field) = entry.kind {
                blocks[current].lines.extend(above);
                blocks[current].add(self, field, &entry.comment);
            } else if let Some(earlier) = blocks.iter().position(|block| block.section == entry.section) {
                // TOML allows each heading only once.
                current = earlier;
                blocks[current].lines.extend(above);
            } else {
                current = blocks.len();
                blocks.push(Block::new(entry.section, Some((above.collect(), &entry.comment))));
            }
        }
        for field in self.fields().into_iter().filter(|field| !self.items(*field).is_empty()) {
            let at = blocks.iter().position(|block| block.section == field.section).unwrap_or_else(|| {
                // Blocks of equipment are counted in their order, so a new one goes after the others.
                let is_before = |block: &Block| block.section < field.section;
                let at = blocks.iter().rposition(is_before).map_or(0, |last| last + 1);
                blocks.insert(at, Block::new(field.section, Some((vec![String::new()], ""))));
                at
            });
            blocks[at].add(self, field, "");
        }
        let rest = file.lines[copied..].iter().map(|line| tidy(line));
        blocks.into_iter().flat_map(|block| block.lines).chain(rest).map(|line| line + "\n").collect()
    }
}

/// The lines of one section.
struct Block {
    section: Section,
    lines: Vec<String>,
    fields: Vec<Field>,
}

impl Block {
    /// `heading` has the lines above the heading, and the comment after it.
    fn new(section: Section, heading: Option<(Vec<String>, &str)>) -> Block {
        let mut lines = Vec::new();
        if let Some((above, comment)) = heading {
            lines = above;
            lines.push(section.heading() + &tidy_comment(comment));
        }
        Block { section, lines, fields: Vec::new() }
    }

    /// Adds the field's line. Of a field that is there already, only the comment is kept.
    fn add(&mut self, details: &Details, field: Field, comment: &str) {
        if !self.fields.contains(&field) {
            self.fields.push(field);
            let value = value::to_toml(field, &details.items(field));
            self.lines.push(format!("{} = {value}{}", field.name, tidy_comment(comment)));
        } else if !comment.trim().is_empty() {
            self.lines.push(tidy_comment(comment).trim_start().to_owned());
        }
    }
}

/// A line between the entries, which is empty, a comment or the file's format.
fn tidy(line: &str) -> String {
    let (text, comment) = line.split_at(line.find('#').unwrap_or(line.len()));
    if text.trim().is_empty() {
        return tidy_comment(comment).trim_start().to_owned();
    }
    format!("format = {}{}", super::FORMAT, tidy_comment(comment))
}

/// TOML allows only plain blanks before a comment, and no control characters in it.
fn tidy_comment(comment: &str) -> String {
    let Some((blanks, text)) = comment.split_once('#') else {
        return String::new();
    };
    let text = text.replace(|c: char| c.is_control() && c != '\t', " ");
    format!("{}#{text}", " ".repeat(blanks.chars().count().max(1)))
}
