//! The cases, as data.
//!
//! A `Case` is a list of trials, and a trial is a list of steps (`step`). In a suite file the steps are written once
//! with sweeps, which `case_file` and `sweep` expand into trials. `depth` selects how many of them a run gets, and
//! `release` keeps the files of earlier releases, so that their runs can be played back. Nothing here talks to a
//! product. `docs/writing-cases.md` describes the file format.

pub(crate) mod case;
mod case_file;
pub(crate) mod depth;
pub(crate) mod key_steps;
pub(crate) mod readings;
pub(crate) mod release;
pub(crate) mod sequences;
mod size;
pub(crate) mod step;
mod sweep;
pub(crate) mod transmission;
pub(crate) mod values;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use case::{Case, GROUPS, Origin};
use case_file::Wanted;
use depth::Depth;
use globset::{Glob, GlobMatcher};
use release::Release;

use crate::support::input::{self, FileError, spelling};
use crate::support::{parallel, text};

/// All cases of the standard depth: the IOP tests, the other built-in ones, and then those in `folders`.
#[cfg(test)]
pub(crate) fn load(folders: &[PathBuf]) -> Result<Vec<Case>, FileError> {
    load_some(Depth::Standard, folders, Filter::default())
}

/// The cases of the standard depth that match any of the patterns, or all of them if there is no pattern.
pub(crate) fn load_selected(folders: &[PathBuf], patterns: &[String]) -> anyhow::Result<Vec<Case>> {
    load_at_depth(Depth::Standard, folders, patterns)
}

pub(crate) fn load_at_depth(depth: Depth, folders: &[PathBuf], patterns: &[String]) -> anyhow::Result<Vec<Case>> {
    let filter = || Filter::new(patterns).map_err(anyhow::Error::msg);
    if let Ok(cases) = select(load_some(depth, folders, filter()?)?, patterns) {
        return Ok(cases);
    }
    for (deeper, name) in [(Depth::Standard, "standard"), (Depth::Endurance, "endurance")] {
        if deeper > depth && select(load_some(deeper, folders, filter()?)?, patterns).is_ok() {
            anyhow::bail!("a filter matches only cases that this depth leaves out; use --depth {name}");
        }
    }
    // The error suggests a similar id, for which all cases must be known.
    select(load_some(depth, folders, Filter::default())?, patterns).map_err(anyhow::Error::msg)
}

/// The built-in cases as `release` had them.
pub(crate) fn load_of_release(release: Release, depth: Depth) -> Result<Vec<Case>, FileError> {
    load_built_in(release, depth, Filter::default())
}

fn load_built_in(release: Release, depth: Depth, filter: Filter) -> Result<Vec<Case>, FileError> {
    let wanted = Wanted::of_built_in(release, filter, depth);
    let mut files = Vec::new();
    for group in GROUPS {
        let folder = format!("suites/{group}/");
        files.extend(release.files().iter().filter(|(path, _)| path.starts_with(&folder)));
    }
    let parsed = parallel::map(files, |(path, content)| {
        case_file::parse(path, &String::from_utf8_lossy(content), Origin::BuiltIn, &wanted)
    });
    let mut cases = Vec::new();
    for of_file in parsed {
        cases.extend(of_file?);
    }
    Ok(cases)
}

fn load_some(depth: Depth, folders: &[PathBuf], filter: Filter) -> Result<Vec<Case>, FileError> {
    let (mut cases, users) = (load_built_in(Release::current(), depth, filter)?, Wanted::of_user(depth));
    let mut ids: HashSet<String> = cases.iter().map(|case| case.id.clone()).collect();
    for folder in folders {
        let before = cases.len();
        for path in suite_files(folder)? {
            for case in case_file::parse(&path.display().to_string(), &input::read_file(&path)?, Origin::User, &users)?
            {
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

/// Whether `id` is in a group of built-in cases, which a user's own case may not join.
pub(crate) fn is_built_in_id(id: &str) -> bool {
    GROUPS.contains(&id.split('/').next().unwrap_or_default())
}

fn suite_files(path: &Path) -> Result<Vec<PathBuf>, FileError> {
    if path.is_file() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    for path in input::folder_entries(path)? {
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
        let likely = spelling::closest(idle, cases.iter().map(|case| case.id.as_str()));
        let hint = likely.map(|id| format!("did you mean `{id}`? ")).unwrap_or_default();
        return Err(format!(
            "the filter {} matches no case; {hint}`boskrypt-iop list` shows all ids",
            text::quoted(idle)
        ));
    }
    cases.retain(|case| filter.admits(&case.id));
    Ok(cases)
}

/// Patterns for case ids. An empty filter matches every case.
#[derive(Default)]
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
