use std::collections::BTreeSet;

use super::*;
use crate::support::source_files;

fn placeholders(template: &str) -> BTreeSet<&str> {
    let name = |piece| if let Piece::Placeholder { name, .. } = piece { Some(name) } else { None };
    pieces(template).into_iter().filter_map(name).collect()
}

/// The kind and the names of the values in the arguments of one `phrase!`.
fn read_use(arguments: &str) -> Option<(&str, BTreeSet<&str>)> {
    let (kind, rest) = arguments.trim_start().strip_prefix('"')?.split_once('"')?;
    let mut names = BTreeSet::new();
    let (mut depth, mut is_in_text) = (0, false);
    for (at, character) in rest.char_indices() {
        match character {
            '"' if !rest[..at].ends_with('\\') => is_in_text = !is_in_text,
            _ if is_in_text => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth == 0 => break,
            ')' | ']' | '}' => depth -= 1,
            ',' if depth == 0 => {
                names.extend(rest[at + 1..].trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next());
            }
            _ => {}
        }
    }
    Some((kind, names))
}

#[test]
fn every_entry_has_both_languages_with_the_same_values() {
    for (kind, Entry { en, de }) in CATALOGUE.iter() {
        assert!(!en.is_empty() && !de.is_empty(), "{kind} lacks a translation");
        assert_eq!(placeholders(en), placeholders(de), "{kind}");
    }
}

#[test]
fn every_phrase_in_the_source_is_in_the_catalogue_and_has_its_values() {
    let mut uses = 0;
    for (path, source) in source_files::all() {
        if path == "support/wording/tests.rs" {
            continue;
        }
        for (kind, names) in source.split("phrase!(").skip(1).filter_map(read_use) {
            let entry = CATALOGUE.get(kind).unwrap_or_else(|| panic!("{path} uses {kind}, which has no words"));
            assert!(placeholders(&entry.en).is_subset(&names), "{path} gives {kind} only {names:?}");
            uses += 1;
        }
    }
    assert!(uses > 100, "the search found only {uses} phrases");
}

#[test]
fn values_are_shown_in_the_style_of_their_placeholder() {
    let phrase = Phrase::list(vec![
        phrase!("seen.time", time = 1_522_540_800),
        phrase!("seen.reused_ivs", count = 1),
        phrase!("seen.reused_ivs", count = 2),
        phrase!("seen.text", text = "{text}\x1b"),
    ]);
    assert_eq!(phrase.english(), r#"2018-04-01 00:00:00 UTC, 1 reused IV, 2 reused IVs, text "{text}\u{1b}""#);
    assert_eq!(
        phrase.in_words(Language::German),
        r#"01.04.2018 00:00:00 UTC, 1 wiederholter IV, 2 wiederholte IVs, Text "{text}\u{1b}""#
    );
}

#[test]
fn a_kind_from_a_later_release_is_shown_as_data() {
    assert_eq!(Phrase::new("later.kind").with("count", 3).english(), r#"{"kind":"later.kind","count":3}"#);
}
