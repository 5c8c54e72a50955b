//! Keeps the records of the releases true. `UPDATE_RELEASES=1 cargo test --lib release::` brings them up to date.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::*;
use crate::suite;
use crate::suite::depth::Depth;
use crate::support::text::name_of;

const ADVICE: &str = "run `UPDATE_RELEASES=1 cargo test --lib release::`, and commit the folder releases/";

fn record_of(release: Release) -> Record {
    let cases = suite::load_of_release(release, Depth::Endurance).unwrap();
    Record {
        files: release.files().iter().map(|(path, content)| (path.clone(), digest([*content]))).collect(),
        cases: cases.into_iter().map(|case| (case.id, format!("{} {}", name_of(&case.level), case.inputs))).collect(),
    }
}

fn is_updating() -> bool {
    std::env::var_os("UPDATE_RELEASES").is_some()
}

fn write(release: Release, name: &str, content: &[u8]) {
    let path: PathBuf = [env!("CARGO_MANIFEST_DIR"), "releases", &release.to_string(), name].iter().collect();
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, content).unwrap();
}

/// The form of a file that has this digest, from the project's history.
fn from_history(path: &str, wanted: &str) -> Vec<u8> {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let git = |words: &[&str]| Command::new("git").args(words).current_dir(project).output().unwrap().stdout;
    let commits = String::from_utf8(git(&["log", "--format=%H", "--", path])).unwrap();
    let mut forms = commits.lines().map(|commit| git(&["show", &format!("{commit}:{path}")]));
    forms.find(|content| digest([content.as_slice()]) == wanted).unwrap_or_else(|| panic!("no commit has that {path}"))
}

#[test]
fn the_record_of_this_release_has_todays_cases() {
    let (release, record) = (Release::current(), record_of(Release::current()));
    if is_updating() {
        let heading = format!("# The files and cases of release {release}. docs/development.md says how to update it.");
        return write(release, "record.toml", format!("{heading}\n\n{}", toml::to_string(&record).unwrap()).as_bytes());
    }
    assert!(release.record() == record, "the cases have changed; {ADVICE}");
}

#[test]
fn each_earlier_release_still_has_its_cases() {
    assert!(Release::recorded().any(|release| release == Release::V0_2_0));
    for release in Release::recorded().filter(|&release| release < Release::current()) {
        let mut lost = release.record().files;
        lost.retain(|path, _| !release.files().contains_key(path));
        if is_updating() {
            lost.iter().for_each(|(path, wanted)| write(release, path, &from_history(path, wanted)));
            continue;
        }
        assert!(lost.is_empty(), "{release} needs the earlier form of {:?}; {ADVICE}", lost.keys());
        assert!(release.record() == record_of(release), "the files of {release} no longer give its cases");
        assert!(suite::load_of_release(release, Depth::Quick).unwrap().len() > 12);
    }
}

#[test]
fn only_a_plain_version_is_a_release() {
    assert_eq!(Release::parse("0.2.0"), Some(Release::V0_2_0));
    assert!(Release::parse("0.10.0") > Release::parse("0.9.1"));
    for version in ["", "0.2", "0.2.0.1", "0.02.0", "+0.2.0", "0.2.0 ", "v0.2.0"] {
        assert_eq!(Release::parse(version), None, "{version}");
    }
}
