//! Reading a details file line by line. It is TOML, but a slip that leaves no doubt is read as it was meant.

use std::collections::BTreeMap;
use std::ops::Range;

use super::as_typed::TestNumber;
use super::field::{Field, Section};
use super::slip::{Advice, Slip};
use super::value::{self, Value};
use super::{Details, FORMAT, names};
use crate::support::phrase::Phrase;

/// A file that has been read, with the places of its entries.
pub(super) struct File<'a> {
    pub(super) lines: Vec<&'a str>,
    /// They may still hold empty blocks of equipment, so that the entries' numbers fit.
    pub(super) details: Details,
    pub(super) entries: Vec<Entry>,
}

/// A heading, or a field with its value.
pub(super) struct Entry {
    /// Counted from 0.
    pub(super) lines: Range<usize>,
    /// The section that it starts or stands in.
    pub(super) section: Section,
    pub(super) kind: EntryKind,
    pub(super) comment: String,
}

pub(super) enum EntryKind {
    Heading,
    Field(Field),
    /// TOML's `name = { … }`, which gives several fields at once.
    InlineTable,
}

struct Reader<'a> {
    file: File<'a>,
    /// The next line to read, counted from 0.
    next: usize,
    section: Section,
    /// Under the heading `[tests]`, names start with a test's number.
    prefix: &'static str,
    equipment_blocks: usize,
    /// The line on which each field got its value.
    filled: BTreeMap<Field, usize>,
}

pub(super) fn read(source: &str) -> Result<File<'_>, Slip> {
    let file = File { lines: source.lines().collect(), details: Details::default(), entries: Vec::new() };
    let mut reader =
        Reader { file, next: 0, section: Section::Top, prefix: "", equipment_blocks: 0, filled: BTreeMap::new() };
    while let Some(line) = reader.file.lines.get(reader.next).map(|line| line.trim()) {
        let start = reader.next;
        reader.next += 1;
        if is_comment_or_empty(line) {
            continue;
        }
        let outcome = match reader.assignment(line) {
            Some((name, typed)) => reader.read_assignment(start, name, typed),
            None if line.starts_with('[') => reader.read_heading(start, line),
            None => Err(reader.stray_line(line)),
        };
        outcome.map_err(|(problem, advice)| reader.slip(start..reader.next, problem, advice))?;
    }
    if let Err(problem) = reader.file.details.check_period() {
        let line = Section::Top.field("to").and_then(|to| reader.filled.get(&to).copied()).unwrap_or(0);
        return Err(reader.slip(line..line + 1, problem, Advice::None));
    }
    Ok(reader.file)
}

fn is_comment_or_empty(line: &str) -> bool {
    line.trim().is_empty() || line.trim_start().starts_with('#')
}

fn line_for(field: Field, items: &[String]) -> String {
    format!("{} = {}", field.name, value::to_toml(field, items))
}

type Problem = (Phrase, Advice);

impl<'a> Reader<'a> {
    fn slip(&self, lines: Range<usize>, problem: Phrase, advice: Advice) -> Slip {
        let typed = self.file.lines[lines.clone()].iter().map(|line| line.trim().to_owned()).collect();
        Slip { line: lines.start + 1, typed, problem: Box::new(problem), advice }
    }

    /// The name and the value, if `line` is `name = value`, or `name: value` with the name of a field.
    fn assignment(&self, line: &'a str) -> Option<(&'a str, &'a str)> {
        let (name, typed) = line.split_at(line.find(['=', ':'])?);
        let is_name = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
        let normalised = names::normalised(name);
        let fits = if typed.starts_with('=') { is_name(&normalised) } else { self.is_known_name(&normalised) };
        fits.then(|| (name.trim(), typed[1..].trim_start_matches('=')))
    }

    fn is_known_name(&self, name: &str) -> bool {
        self.field(name).is_some() || names::german_field(self.section, name).is_some()
    }

    fn field(&self, name: &str) -> Option<Field> {
        match self.section {
            Section::Top => format!("{}{name}", self.prefix).parse().ok(),
            section => section.field(name),
        }
    }

    /// Whether `line` starts an entry of its own. In an open quote, only a known name, a heading or a comment does.
    fn starts_entry(&self, line: &'a str, is_in_quotes: bool) -> bool {
        let line = line.trim();
        let first_word = line.split_whitespace().next().unwrap_or_default();
        match self.assignment(line) {
            _ if line.starts_with("# ") => true,
            Some((name, _)) if is_in_quotes => names::home_of(&names::normalised(name)).is_some(),
            Some(_) => true,
            None if line.starts_with('[') => !is_in_quotes || value::split_comment(line).0.ends_with(']'),
            // The `=` may have been forgotten.
            None => !is_in_quotes && self.field(first_word).is_some(),
        }
    }

    fn read_heading(&mut self, start: usize, line: &str) -> Result<(), Problem> {
        let (heading, comment) = line.split_at(line.split('#').next().unwrap_or(line).trim_end().len());
        let name = names::normalised(heading.trim_matches(['[', ']']));
        let test_number =
            name.strip_prefix("tests").or(name.strip_prefix("test")).map(|rest| rest.trim_matches(['.', '_']));
        self.prefix = "";
        self.section = if name == "equipment" {
            self.equipment_blocks += 1;
            Section::Equipment(self.equipment_blocks - 1)
        } else if test_number == Some("") {
            self.prefix = "tests.";
            Section::Top
        } else if let Some(number) = test_number {
            let problem = |_| (phrase!("details.no_test"), Advice::Example("[tests.5]".into()));
            Section::Test(TestNumber::try_from(number.to_owned()).map_err(problem)?)
        } else {
            let known = Section::SINGLE[1..].iter().copied().find(|section| section.name() == name);
            known.ok_or_else(|| {
                let likely = names::likely_section(&name).map(|section| Advice::Corrected(section.heading()));
                (phrase!("details.unknown_heading"), likely.unwrap_or(Advice::None))
            })?
        };
        let kind = if self.prefix.is_empty() { EntryKind::Heading } else { EntryKind::InlineTable };
        self.note_entry(start, kind, comment.to_owned());
        Ok(())
    }

    fn note_entry(&mut self, start: usize, kind: EntryKind, comment: String) {
        self.file.entries.push(Entry { lines: start..self.next, section: self.section, kind, comment });
    }

    fn read_assignment(&mut self, start: usize, typed_name: &str, typed: &str) -> Result<(), Problem> {
        let name = names::normalised(typed_name);
        if name == "format" && self.section == Section::Top {
            return check_format(typed);
        }
        let Some(field) = self.field(&name) else {
            if let Some(table) = self.take_inline_table(typed) {
                self.note_entry(start, EntryKind::InlineTable, String::new());
                return self.read_inline_table(start, &format!("{}{name}", self.prefix), table);
            }
            return Err(self.unknown_field(typed_name, typed));
        };
        let Value { mut items, comment } = self.take_value(field, typed)?;
        if items.len() > 1 && !field.is_list() && !field.has_lines() {
            return Err((phrase!("details.several_values"), Advice::Corrected(line_for(field, &[items.join(", ")]))));
        }
        self.take_further_lines(field, &mut items)?;
        self.note_entry(start, EntryKind::Field(field), comment);
        self.fill(start, field, items)
    }

    /// Reads the value that starts with `typed`, and moves past the further lines that its quotes or brackets span.
    fn take_value(&mut self, field: Field, typed: &str) -> Result<Value, Problem> {
        if let Some(value) = self.take_lines_until(typed, |text| value::as_toml(text, field)) {
            return Ok(value);
        }
        let typed = typed.replacen("\"\"\"", "\"", 2);
        let mut whole = typed.clone();
        let mut end = self.next;
        while value::is_open(&whole, field)
            && let Some(line) = self.file.lines.get(end).filter(|line| !self.starts_entry(line, true))
        {
            whole = format!("{}\n{}", whole.trim_end_matches([' ', '\t']), line.trim());
            end += 1;
        }
        // If nothing closes it, the closing mark was forgotten on its first line.
        let is_closed = !value::is_open(&whole, field);
        if is_closed {
            self.next = end;
        }
        value::as_typed(if is_closed { &whole } else { &typed }, field)
            .map_err(|unclear| (unclear.problem, Advice::Corrected(line_for(field, &[unclear.text]))))
    }

    /// Adds lines to `typed` until `parse` accepts it. Only lists, tables and texts in three quotes can span lines.
    fn take_lines_until<T>(&mut self, typed: &str, parse: impl Fn(&str) -> Option<T>) -> Option<T> {
        let marks = [("\"\"\"", "\"\"\""), ("'''", "'''"), ("[", "]"), ("{", "}")];
        if let Some(parsed) = parse(typed) {
            return Some(parsed);
        }
        let (_, closing) = marks.into_iter().find(|(opening, _)| typed.trim_start().starts_with(opening))?;
        let mut whole = typed.to_owned();
        for (count, line) in self.file.lines[self.next..].iter().enumerate() {
            whole.push('\n');
            whole.push_str(line);
            if line.contains(closing)
                && let Some(parsed) = parse(&whole)
            {
                self.next += count + 1;
                return Some(parsed);
            }
        }
        None
    }

    /// Takes the lines right below a value that have no name of their own, such as the town of an address.
    fn take_further_lines(&mut self, field: Field, items: &mut Vec<String>) -> Result<(), Problem> {
        let first = self.next;
        while let Some(line) = self.file.lines.get(self.next).copied()
            && !is_comment_or_empty(line)
            && !self.starts_entry(line, false)
        {
            self.next += 1;
            items.retain(|item| !item.is_empty());
            items.extend(self.take_value(field, line)?.items);
        }
        if self.next == first || field.is_list() || field.has_lines() {
            return Ok(());
        }
        // The line may just as well belong to another field.
        Err((phrase!("details.further_line"), Advice::Corrected(line_for(field, &[items.join(" ")]))))
    }

    fn fill(&mut self, line: usize, field: Field, items: Vec<String>) -> Result<(), Problem> {
        // An empty field of the template may stand beside the one that was filled in.
        if items.iter().all(String::is_empty) {
            return Ok(());
        }
        let earlier = self.filled.insert(field, line).map(|line| (line + 1, self.file.details.items(field)));
        self.file.details.set_items(field, items).map_err(|problem| {
            (
                problem,
                field.example().map_or(Advice::None, |example| Advice::Example(line_for(field, &[example.into()]))),
            )
        })?;
        match earlier {
            Some((line, items)) if items != self.file.details.items(field) => {
                let problem = match field.section {
                    Section::Equipment(_) => phrase!("details.twice_in_equipment", name = field.name, line),
                    _ => phrase!("details.twice", name = field.name, line),
                };
                Err((problem, Advice::None))
            }
            _ => Ok(()),
        }
    }

    fn take_inline_table(&mut self, typed: &str) -> Option<toml::Value> {
        let is_table = |value: &toml::Value| {
            value.is_table() || value.as_array().is_some_and(|all| all.iter().all(toml::Value::is_table))
        };
        let parse = |text: &str| {
            format!("value = {}", text.trim()).parse::<toml::Table>().ok()?.remove("value").filter(is_table)
        };
        if self.section == Section::Top { self.take_lines_until(typed, parse) } else { None }
    }

    fn read_inline_table(&mut self, line: usize, path: &str, value: toml::Value) -> Result<(), Problem> {
        let text = |value: &toml::Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let is_section =
            ["equipment", "tests"].contains(&path) || Section::SINGLE[1..].iter().any(|section| section.name() == path);
        let children: Vec<(String, toml::Value)> = match (path.parse::<Field>(), value) {
            (Ok(field), toml::Value::Array(items)) => return self.fill(line, field, items.iter().map(text).collect()),
            (Ok(field), value) => return self.fill(line, field, vec![text(&value)]),
            (Err(_), toml::Value::Table(table)) if is_section || path.contains('.') => table.into_iter().collect(),
            (Err(_), toml::Value::Array(all)) if is_section => {
                (0..).map(|index: usize| index.to_string()).zip(all).collect()
            }
            (Err(unknown), _) => return Err((unknown, Advice::None)),
        };
        children
            .into_iter()
            .try_for_each(|(name, value)| self.read_inline_table(line, &format!("{path}.{name}"), value))
    }

    fn unknown_field(&self, typed_name: &str, typed: &str) -> Problem {
        let name = names::normalised(typed_name);
        if let Some(home) = names::home_of(&name) {
            let problem = match home {
                Section::Top => phrase!("details.belongs_on_top", name),
                _ => phrase!("details.belongs_under", name, heading = home.heading()),
            };
            return (problem, Advice::None);
        }
        match names::likely_field(self.section, &name) {
            Some(field) => {
                (phrase!("details.misspelt_field", name = typed_name, likely = field.name), corrected(field, typed))
            }
            None => {
                let names: Vec<&str> = self.section.fields().map(|field| field.name).collect();
                (phrase!("details.field_not_among", name = typed_name, names), Advice::None)
            }
        }
    }

    /// A line that is neither a heading nor `name = value`.
    fn stray_line(&self, line: &str) -> Problem {
        let (first_word, rest) = line.split_at(line.find([' ', '\t', '"', ':']).unwrap_or(line.len()));
        let name = names::normalised(first_word);
        let field = self.field(&name).or_else(|| names::german_field(self.section, &name));
        if let Some(field) = field {
            return (phrase!("details.no_equals_sign"), corrected(field, rest.trim_start_matches(':')));
        }
        match names::likely_section(&name).filter(|section| section.name() == name.trim_end_matches(']')) {
            Some(section) => (phrase!("details.no_brackets"), Advice::Corrected(section.heading())),
            None => (phrase!("details.stray_line"), Advice::Corrected(format!("# {line}"))),
        }
    }
}

fn corrected(field: Field, typed: &str) -> Advice {
    let value = value::as_toml(typed, field).map_or_else(|| value::as_typed(typed, field), Ok);
    Advice::Corrected(line_for(field, &value.map_or_else(|unclear| vec![unclear.text], |value| value.items)))
}

fn check_format(typed: &str) -> Result<(), Problem> {
    let number = typed.split('#').next().unwrap_or_default().trim().trim_matches(['"', '\'']);
    match number.parse::<u32>() {
        Ok(1..=FORMAT) => Ok(()),
        Ok(format) if format > FORMAT => Err((phrase!("details.later_format", format, newest = FORMAT), Advice::None)),
        _ => Err((phrase!("details.no_format"), Advice::Corrected(format!("format = {FORMAT}")))),
    }
}
