//! Marking where what came differs from what was wanted.

use clap::builder::styling::Style;

use crate::result::{Aspect, Failure};
use crate::support::output::{BAD, GOOD};
use crate::support::phrase::{Phrase, Value};
use crate::support::text::visible;

/// So many characters are shown before the difference, and at most so many from there on. The lines then do not
/// wrap, so the marks stay under their characters.
const BEFORE: usize = 16;
const FROM_THERE: usize = 36;

/// Three lines: the part of `got` that differs, that of `wanted`, and marks under the difference.
pub(super) fn marked(failure: &Failure) -> Vec<String> {
    let (got, wanted) = compared(failure);
    marked_in(got, wanted, [BAD, GOOD])
}

/// The same without colours, if the failure is that one text came in place of another that is much like it.
pub(in crate::report) fn of_texts(failure: &Failure) -> Vec<String> {
    let data = failure.data.as_ref().filter(|_| matches!(failure.aspect, Aspect::Text | Aspect::Display));
    let Some((got, wanted)) = data.and_then(|data| text_in(&data.got).zip(text_in(&data.wanted))) else {
        return Vec::new();
    };
    let is_alike = strsim::normalized_levenshtein(got, wanted) >= 0.4;
    if is_alike { marked_in(got.to_owned(), wanted.to_owned(), [Style::new(); 2]) } else { Vec::new() }
}

fn text_in(phrase: &Phrase) -> Option<&str> {
    phrase.text_in("seen.text", "text")
}

fn marked_in(got: String, wanted: String, [wrong, right]: [Style; 2]) -> Vec<String> {
    let [got, wanted]: [Vec<char>; 2] = [got, wanted].map(|text| visible(&text).chars().collect());
    if got == wanted {
        return Vec::new();
    }
    let start = got.iter().zip(&wanted).take_while(|(one, other)| one == other).count();
    let common_end = got[start..].iter().rev().zip(wanted[start..].iter().rev());
    let end = common_end.take_while(|(one, other)| one == other).count();
    let from = start.saturating_sub(BEFORE);
    let lead = if from > 0 { "…" } else { "" };
    let excerpt = |text: &[char], style: Style| {
        let stop = text.len().min(start + FROM_THERE);
        let differing_end = stop.min(text.len() - end);
        let [before, differing, after] =
            [from..start, start..differing_end, differing_end..stop].map(|range| String::from_iter(&text[range]));
        format!("{lead}{before}{style}{differing}{style:#}{after}{}", if stop < text.len() { "…" } else { "" })
    };
    let marks = "^".repeat((got.len().max(wanted.len()) - start - end).min(FROM_THERE));
    vec![
        format!("got     {}", excerpt(&got, wrong)),
        format!("wanted  {}", excerpt(&wanted, right)),
        format!("        {}{marks}", " ".repeat(lead.chars().count() + start - from)),
    ]
}

/// The parts of `got` and `wanted` that the failure is about. A reaction lists more than the part that is wrong.
fn compared(failure: &Failure) -> (String, String) {
    let whole = (failure.got.clone(), failure.wanted.clone());
    let Some((got, wanted)) = failure.data.as_ref().and_then(|data| items(&data.got).zip(items(&data.wanted))) else {
        return whole;
    };
    let word = match failure.aspect {
        Aspect::Alarm => "alarm",
        Aspect::Display => "text",
        Aspect::Warning => "warning",
        _ => return whole,
    };
    let part = |items: Vec<&Phrase>| {
        let own: Vec<String> = items.into_iter().filter(|item| item.kind.contains(word)).map(Phrase::english).collect();
        if own.is_empty() { format!("no {word}") } else { own.join(", ") }
    };
    (part(got), part(wanted))
}

fn items(list: &Phrase) -> Option<Vec<&Phrase>> {
    let Some(Value::List(items)) = list.values.get("items").filter(|_| list.kind == "common.list") else { return None };
    items.iter().map(|item| if let Value::Phrase(phrase) = item { Some(phrase) } else { None }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::result::{FailureData, Role};

    fn lines(aspect: Aspect, got: Phrase, wanted: Phrase) -> Vec<String> {
        let data = FailureData { place: Phrase::verbatim(""), input: Phrase::verbatim(""), got, wanted };
        let marked = marked(&Failure::new(Role::Receiver, aspect, data));
        marked.iter().map(|line| anstream::adapter::strip_str(line).to_string()).collect()
    }

    #[test]
    fn only_the_characters_that_differ_are_marked() {
        let shown = |text: &str| phrase!("seen.text", text);
        let got = Phrase::list(vec![phrase!("seen.alarm"), shown("Grosse Strase 1")]);
        let wanted =
            Phrase::list(vec![phrase!("seen.alarm"), shown("Grosse Straße 1"), phrase!("seen.no_warning", name = "x")]);
        assert_eq!(
            lines(Aspect::Display, got, wanted),
            ["got     …ext \"Grosse Strase 1\"", "wanted  …ext \"Grosse Straße 1\"", "                         ^"]
        );
    }

    #[test]
    fn a_text_that_ends_early_is_marked_where_it_ends() {
        let marked = lines(Aspect::Text, Phrase::verbatim("abab"), Phrase::verbatim("ababab"));
        assert_eq!(marked, ["got     abab", "wanted  ababab", "            ^^"]);
    }
}
