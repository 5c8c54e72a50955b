//! The commands that the summary offers for one case.

use std::path::Path;

use crate::cli::target;

const DEFAULT_FOLDER: &str = "iop-results";

/// The command that runs just this case, with all the other options of this run.
pub(super) fn run_command(id: &str) -> String {
    let typed = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    target::own_command(words_for(id, typed))
}

/// The command that shows a case of the result in `folder`.
pub(super) fn show_command(folder: &Path) -> String {
    let mut words = vec!["show".to_owned(), "CASE".to_owned()];
    if folder != Path::new(DEFAULT_FOLDER) {
        words.push(folder.display().to_string());
    }
    target::own_command(words)
}

/// The words are taken as they were typed, so that no option can be forgotten here. The baseline is left
/// out, because it would hide a known failure, and because a result must be the same with and without one.
fn words_for(id: &str, typed: impl Iterator<Item = String>) -> Vec<String> {
    // Its own folder keeps the result of one case from replacing the whole one.
    let mut words: Vec<String> = ["run", "--filter", id, "--out", "iop-repeat"].map(String::from).into();
    let mut options = typed.skip_while(|word| word != "run").skip(1);
    while let Some(word) = options.next() {
        match word.as_str() {
            "--" => {
                words.push(word);
                words.extend(options.by_ref());
            }
            "--filter" | "--out" | "--baseline" => _ = options.next(),
            "--update-baseline" | "--resume" => {}
            _ if ["--filter=", "--out=", "--baseline="].iter().any(|option| word.starts_with(option)) => {}
            _ => words.push(word),
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_option_is_kept_but_the_selection_the_folder_and_the_baseline() {
        let typed =
            "run --filter iop/* --details d.toml --out=x --baseline b --update-baseline --resume --strict -- a --out y";
        assert_eq!(
            words_for("iop/05", typed.split(' ').map(String::from)).join(" "),
            "run --filter iop/05 --out iop-repeat --details d.toml --strict -- a --out y"
        );
    }
}
