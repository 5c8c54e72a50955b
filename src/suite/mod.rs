//! Loading and checking cases. `docs/writing-cases.md` describes the file format.

pub(crate) mod alert2_steps;
pub(crate) mod case;
pub(crate) mod key_steps;
pub(crate) mod readings;
pub(crate) mod step;
mod sweep;
pub(crate) mod values;
pub(crate) mod vectors;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use case::{Case, GROUPS, Origin};
use globset::{Glob, GlobMatcher};
use include_dir::{Dir, include_dir};

use crate::text::{self, FileError};

static BUILT_IN: Dir = include_dir!("$CARGO_MANIFEST_DIR/suites");

/// The built-in cases, the IOP tests first, then those in `folders`.
pub(crate) fn load(folders: &[PathBuf]) -> Result<Vec<Case>, FileError> {
    let mut files: Vec<_> = BUILT_IN.dirs().flat_map(Dir::files).collect();
    files.sort_by_key(|file| (GROUPS.iter().position(|group| file.path().starts_with(group)), file.path()));
    let mut cases = Vec::new();
    for file in files {
        let source = String::from_utf8_lossy(file.contents());
        cases.extend(case::parse(&file.path().to_string_lossy(), &source, Origin::BuiltIn)?);
    }
    let mut ids: HashSet<String> = cases.iter().map(|case| case.id.clone()).collect();
    for folder in folders {
        let before = cases.len();
        for path in suite_files(folder)? {
            for case in case::parse(&path.display().to_string(), &text::read_file(&path)?, Origin::User)? {
                if !ids.insert(case.id.clone()) {
                    return Err(FileError::new(
                        path.display(),
                        format!("the id `{}` is taken; choose another", case.id),
                    ));
                }
                cases.push(case);
            }
        }
        if cases.len() == before {
            return Err(FileError::new(folder.display(), "holds no .toml file with a [[case]]; check the path"));
        }
    }
    Ok(cases)
}

fn suite_files(path: &Path) -> Result<Vec<PathBuf>, FileError> {
    if path.is_file() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    for path in text::folder_entries(path)? {
        if path.is_dir() {
            files.extend(suite_files(&path)?);
        } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            files.push(path);
        }
    }
    Ok(files)
}

/// Sorts clauses as the standard does: by document, and B9 before B10.
pub(crate) fn clause_order(clause: &str) -> (bool, bool, String) {
    let pieces =
        clause.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(String::from_utf8_lossy);
    let padded: String = pieces
        .map(
            |piece| if piece.starts_with(|c: char| c.is_ascii_digit()) { format!("{piece:0>3}") } else { piece.into() },
        )
        .collect();
    (!clause.starts_with("Part"), !clause.starts_with("Notes"), padded.replace("Annex", "Z"))
}

/// Keeps the cases that match any of the globs. Each glob must match at least one.
pub(crate) fn select(mut cases: Vec<Case>, globs: &[String]) -> Result<Vec<Case>, String> {
    let filter = Filter::new(globs)?;
    if let Some(idle) = filter.globs.iter().find(|glob| !cases.iter().any(|case| glob.is_match(&case.id))) {
        let idle = idle.glob().glob();
        let likely = text::closest(idle, cases.iter().map(|case| case.id.as_str()));
        let hint = likely.map(|id| format!("did you mean `{id}`? ")).unwrap_or_default();
        return Err(format!(
            "the filter {} matches no case; {hint}`boskrypt-iop list` shows all ids",
            text::quoted(idle)
        ));
    }
    cases.retain(|case| filter.admits(&case.id));
    Ok(cases)
}

/// Globs over case ids. No glob admits all.
pub(crate) struct Filter {
    globs: Vec<GlobMatcher>,
}

impl Filter {
    pub(crate) fn new(globs: &[String]) -> Result<Filter, String> {
        let compile = |glob: &String| match Glob::new(glob) {
            Ok(glob) => Ok(glob.compile_matcher()),
            Err(error) => Err(format!("{error}; a filter looks like 'iop/*'")),
        };
        Ok(Filter { globs: globs.iter().map(compile).collect::<Result<_, _>>()? })
    }

    pub(crate) fn admits(&self, id: &str) -> bool {
        self.globs.is_empty() || self.globs.iter().any(|glob| glob.is_match(id))
    }
}
