//! The page's own files and words, which are part of the binary.

use std::collections::BTreeMap;

use include_dir::{Dir, include_dir};

use super::http::Response;
use crate::support::phrase::Phrase;
use crate::support::wording::{self, Language};

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/src/bench/web/page");

/// The path is looked up among the embedded files, and never on the disk.
pub(super) fn file(path: &str) -> Option<Response> {
    let file = FILES.get_file(if path.is_empty() { "index.html" } else { path })?;
    let media_type = match file.path().extension()?.to_str()? {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "js" => "text/javascript; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => return None,
    };
    Some(Response { media_type, body: file.contents().to_vec() })
}

/// The words that the page's scripts look up.
pub(super) fn words(language: Language) -> BTreeMap<String, String> {
    let mut words = wording::topic("page", language);
    for (name, label) in wording::topic("form", language) {
        words.insert(format!("form.{name}"), label);
    }
    for (name, role) in wording::topic("role", language) {
        let heading = phrase!("common.heading", words = Phrase::verbatim(role));
        words.insert(format!("form.section_{name}"), heading.in_words(language));
    }
    for (name, verdict) in wording::topic("verdict", language) {
        words.insert(format!("status_{name}"), verdict);
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scripts() -> Vec<&'static str> {
        let folders = std::iter::once(&FILES).chain(FILES.dirs());
        folders.flat_map(Dir::files).filter_map(|file| file.contents_utf8()).collect()
    }

    #[test]
    fn every_word_that_a_script_names_is_in_the_catalogue() {
        let words = words(Language::German);
        let mut uses = 0;
        for call in scripts().iter().flat_map(|script| script.split("word(\"").skip(1)) {
            let name = call.split('"').next().unwrap();
            assert!(words.contains_key(name), "the catalogue lacks {name}");
            uses += 1;
        }
        assert!(uses > 50, "the search found only {uses} words");
    }

    #[test]
    fn no_script_turns_text_into_markup() {
        for script in scripts() {
            for forbidden in ["innerHTML", "outerHTML", "insertAdjacentHTML", "document.write"] {
                assert!(!script.contains(forbidden), "a script uses {forbidden}");
            }
        }
    }
}
