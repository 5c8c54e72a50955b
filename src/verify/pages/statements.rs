//! Compares what the pages of an earlier release state with the result: the verdict, the twelve results, the
//! products and the details.
//!
//! The labels and words here are those that released reports have printed, mostly from the form in Part 3. They do not
//! follow the catalogue. If a release changes one, add the new word and keep the old.

use sha2::{Digest, Sha256};

use super::reading::{self, ReadPage};
use crate::report::pdf::{Face, Fonts, PlacedText};
use crate::report::{stated, subject, templates};
use crate::result::{CaseVerdict, Depth, IOP_TESTS, Role, RunResult, Verdict, verdict};
use crate::support::phrase::Phrase;
use crate::support::text;
use crate::verify::Verification;
use crate::verify::submission::SubmittedPdf;

const VERDICT_LABEL: &str = "gesamtergebnis:";
const VERDICTS: [(Verdict, &str); 3] =
    [(Verdict::Pass, "bestanden"), (Verdict::Fail, "nichtbestanden"), (Verdict::Incomplete, "unvollständig")];
const RESULTS: [(CaseVerdict, &str); 5] = [
    (CaseVerdict::Pass, "bestanden"),
    (CaseVerdict::Fail, "nichtbestanden"),
    (CaseVerdict::Warn, "nichterfüllt"),
    (CaseVerdict::Error, "abgebrochen"),
    (CaseVerdict::NotApplicable, "nichtdurchgeführt"),
];
/// The first cell of a row starts within so many points of the left edge of the page.
const LABEL_EDGE_POINTS: f32 = 62.0;
/// The header starts within so many points of the top. It is drawn after the body, and the footer after it.
const HEADER_EDGE_POINTS: f32 = 44.0;

/// A text at the left margin, and all that is drawn before the next one.
struct Row<'a> {
    label: &'a str,
    values: Vec<&'a PlacedText>,
}

/// What the pages say of one thing.
#[derive(PartialEq)]
enum Stated {
    Right,
    Wrong,
    /// It is not where the built-in templates put it, or not in their words.
    NotFound,
}

struct Pages<'a> {
    result: &'a RunResult,
    /// The text of each page, as `letters` gives it.
    letters: Vec<String>,
    rows: Vec<Row<'a>>,
    fonts: Option<Fonts>,
}

pub(super) fn check(result: &RunResult, pdf: &SubmittedPdf, read: &[ReadPage], verification: &mut Verification) {
    let letters = read.iter().map(|page| letters_of(&page.texts)).collect();
    let pages = Pages { result, letters, rows: rows_of(read), fonts: Fonts::load().ok() };
    let has_own_templates = !pdf.templates.is_empty();

    let mut essentials = vec![
        (phrase!("verify.subject_verdict"), pages.verdict()),
        (phrase!("verify.subject_products"), pages.products()),
    ];
    for number in 1..=IOP_TESTS as u8 {
        essentials.push((phrase!("verify.subject_test", number), pages.test(number)));
    }
    let mut not_found = Vec::new();
    for (subject, stated) in essentials {
        match stated {
            Stated::Right => {}
            Stated::NotFound if has_own_templates => not_found.push(subject),
            _ => verification.contradictions.push(phrase!("verify.wrong_statement", subject)),
        }
    }
    if !not_found.is_empty() {
        verification.skip_step(phrase!("verify.statements_not_found", subjects = not_found));
    }

    let has_no_product = !subject::stand_in_warnings(result).is_empty();
    let mut wrong = Vec::new();
    if has_no_product && !pages.letters.iter().all(|page| page.contains("keinprodukt")) {
        wrong.push(phrase!("verify.label_warning"));
    }
    // A maker's own template may leave out what the built-in one prints.
    let is_built_in = |template: &str| !pdf.templates.contains_key(template);
    let (has_usual_frame, all_pages) = (is_built_in("protocol.xml"), pages.letters.concat());
    if has_usual_frame {
        wrong.extend(pages.wrong_on_first_page(is_built_in("verdict.xml")).into_iter().map(Phrase::verbatim));
    }
    if is_built_in("setup.xml") && (has_usual_frame || pages.labelled("Firma").next().is_some()) {
        wrong.extend(pages.wrong_in_setup().into_iter().map(Phrase::verbatim));
    }
    let has_digest = is_built_in("annex.xml") && (has_usual_frame || all_pages.contains("sha-256deranlage"));
    if has_digest && !all_pages.contains(&hex::encode(Sha256::digest(&pdf.json))) {
        wrong.push(phrase!("verify.subject_digest"));
    }
    let is_numbered = |(page, number): (&String, usize)| page.ends_with(&format!("seite{number}von{}", read.len()));
    if reading::has_page_numbers(pdf) && !pages.letters.iter().zip(1..).all(is_numbered) {
        wrong.push(phrase!("verify.subject_page_numbers"));
    }
    verification.contradictions.extend(wrong.into_iter().map(|subject| phrase!("verify.wrong_statement", subject)));
}

/// Texts are compared without blanks and case, because the line breaks are not known.
fn letters(text: &str) -> String {
    text::composed(text).to_lowercase().split_whitespace().collect()
}

fn letters_of<'a>(texts: impl IntoIterator<Item = &'a PlacedText>) -> String {
    letters(&texts.into_iter().map(|placed| placed.text.as_str()).collect::<String>())
}

fn rows_of<'a>(read: &'a [ReadPage]) -> Vec<Row<'a>> {
    let mut rows: Vec<Row> = Vec::new();
    for page in read {
        for placed in page.texts.iter().take_while(|placed| page.height - placed.baseline > HEADER_EDGE_POINTS) {
            match rows.last_mut() {
                Some(row) if placed.left > LABEL_EDGE_POINTS => row.values.push(placed),
                // An entry in the first cell is a maker's text, and no label.
                _ if placed.face == Face::Mono => rows.push(Row { label: "", values: Vec::new() }),
                _ => rows.push(Row { label: placed.text.trim(), values: Vec::new() }),
            }
        }
    }
    rows
}

impl Row<'_> {
    /// The first value, up to where the face changes.
    fn first_value(&self) -> String {
        letters_of(self.values.chunk_by(|a, b| a.face == b.face).next().unwrap_or_default().iter().copied())
    }
}

impl Stated {
    /// Judges all places at which the pages state one thing. The built-in templates have `places` of them.
    fn at(are_right: &[bool], places: usize) -> Stated {
        match are_right.len() {
            _ if are_right.contains(&false) => Stated::Wrong,
            count if count >= places => Stated::Right,
            _ => Stated::NotFound,
        }
    }
}

impl Pages<'_> {
    fn labelled<'a>(&'a self, label: &'a str) -> impl Iterator<Item = &'a Row<'a>> {
        self.rows.iter().filter(move |row| row.label == label && !row.values.is_empty())
    }

    /// Whether the first value of `row` is `entry`, as the monospaced face prints it.
    fn shows(&self, row: &Row, entry: &str) -> bool {
        let drawn = |character| self.fonts.as_ref().map_or(character, |fonts| fonts.drawn(Face::Mono, character));
        let is_printed = |entry: &str| {
            letters(&entry.split_whitespace().flat_map(str::chars).map(drawn).collect::<String>()) == row.first_value()
        };
        let entry = templates::printable(entry);
        is_printed(&entry) || is_printed(&text::composed(&entry))
    }

    fn verdict(&self) -> Stated {
        let derived = verdict::iop(self.result);
        // A remark may quote another verdict, such as that of an earlier run.
        let quoted = letters(&serde_json::to_string(&self.result.details).unwrap_or_default());
        let pages = self.letters.concat();
        let mut are_right = Vec::new();
        for (verdict, word) in VERDICTS {
            let statement = format!("{VERDICT_LABEL}{word}");
            let count = pages.matches(&statement).count().saturating_sub(quoted.matches(&statement).count());
            are_right.extend(vec![verdict == derived; count]);
        }
        Stated::at(&are_right, 2)
    }

    /// A test has a row in the summary, and a result under its own heading.
    fn test(&self, number: u8) -> Stated {
        let case = self.result.case(&stated::test_id(number)).filter(|case| case.was_reached());
        let derived = case.map_or(CaseVerdict::NotApplicable, |case| verdict::of_case(case, self.result.strict));
        let is_right =
            |word: String| RESULTS.iter().find(|(_, known)| *known == word).map(|(stated, _)| *stated == derived);
        let heading = format!("Test {number}:");
        let mut are_right = Vec::new();
        for (position, _) in self.rows.iter().enumerate().filter(|(_, row)| row.label.starts_with(&heading)) {
            let is_of_this_test = |row: &&Row| row.label.starts_with(&heading) || !row.label.starts_with("Test ");
            for row in self.rows[position..].iter().take_while(is_of_this_test) {
                let (marks, words): (Vec<&PlacedText>, _) =
                    row.values.iter().partition(|value| ["=", "X"].contains(&value.text.as_str()));
                if marks.len() >= 3 {
                    are_right.extend(
                        is_right(letters_of(words))
                            .map(|is_right| is_right && (marks.len() > 3) == (derived == CaseVerdict::Pass)),
                    );
                    break;
                } else if row.label == "Ergebnis" && !row.values.is_empty() {
                    are_right.extend(is_right(row.first_value()));
                    break;
                }
            }
        }
        Stated::at(&are_right, 2)
    }

    fn products(&self) -> Stated {
        let details = stated::completed(self.result, &self.result.details);
        let (sender, receiver) = (self.result.product(Role::Sender), stated::receiving_product(self.result));
        let sides = [
            (&["Sender"][..], sender, [&details.sender.name, &details.sender.software, &details.sender.vendor]),
            (
                &["Empfänger", "Dekoder"],
                receiver,
                [&details.receiver.name, &details.receiver.software, &details.receiver.vendor],
            ),
        ];
        let mut stated = Stated::Right;
        for (labels, product, entries) in sides {
            let is_reference = stated::is_reference_only(self.result, product);
            let is_right = |row: &Row| {
                if is_reference {
                    return row.first_value().contains("referenz");
                }
                // The summary adds the version and the maker, each after a word in another face.
                let is_summary =
                    row.values.iter().any(|value| value.text.contains("Hersteller") && value.face != Face::Mono);
                let values = row.values.chunk_by(|a, b| a.face == b.face).filter(|value| value[0].face == Face::Mono);
                let shown: Vec<Row> = values.map(|value| Row { label: "", values: value.to_vec() }).collect();
                entries.iter().take(if is_summary { 3 } else { 1 }).enumerate().all(|(position, entry)| {
                    entry.trim().is_empty() || shown.get(position).is_some_and(|value| self.shows(value, entry))
                })
            };
            let are_right: Vec<bool> = labels.iter().flat_map(|label| self.labelled(label)).map(is_right).collect();
            if stated != Stated::Wrong && Stated::at(&are_right, 1) != Stated::Right {
                stated = Stated::at(&are_right, 1);
            }
        }
        stated
    }

    /// The labels for which no row shows the entry.
    fn wrong_rows(&self, entries: Vec<(&'static str, &String)>) -> Vec<&'static str> {
        let is_wrong = |(label, entry): &(&str, &String)| {
            !entry.trim().is_empty() && !self.labelled(label).any(|row| self.shows(row, entry))
        };
        entries.into_iter().filter(is_wrong).map(|(label, _)| label).collect()
    }

    fn wrong_on_first_page(&self, has_usual_verdict: bool) -> Vec<&'static str> {
        let (result, details) = (self.result, &self.result.details);
        let testers = details.testers.concat();
        let mut wrong = self.wrong_rows(vec![
            ("Protokoll Nr.", &details.number),
            ("Prüfort", &details.place),
            ("Prüfer/Prüferin", &testers),
        ]);
        let is_quick = result.depth == Depth::Quick && !result.is_from_bench();
        if self.labelled("Prüftiefe").next().is_some_and(|row| row.first_value().contains("quick") != is_quick) {
            wrong.push("Prüftiefe");
        }
        let owns_up = self.letters.iter().any(|page| page.contains("vondenweiterenprüffällen"));
        if has_usual_verdict && !subject::failed_further_musts(result).is_empty() && !owns_up {
            wrong.push("Weitere Prüffälle");
        }
        wrong
    }

    fn wrong_in_setup(&self) -> Vec<&'static str> {
        let (result, details) = (self.result, stated::completed(self.result, &self.result.details));
        let (sender, receiver) = (&details.sender, &details.receiver);
        let mut entries = vec![("Firma", &details.contact.company)];
        let sides = [
            (result.product(Role::Sender), [&sender.name, &sender.vendor, &sender.serial, &sender.software]),
            (
                stated::receiving_product(result),
                [&receiver.name, &receiver.vendor, &receiver.serial, &receiver.software],
            ),
        ];
        for (_, values) in sides.into_iter().filter(|(product, _)| !stated::is_reference_only(result, *product)) {
            entries.extend(["Produktname", "Hersteller", "Seriennummer", "Softwarestand"].into_iter().zip(values));
        }
        self.wrong_rows(entries)
    }
}
