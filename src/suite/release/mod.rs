//! The releases whose runs can be played back, and the files that their cases were made from.
//!
//! `releases/VERSION/record.toml` lists each file and each case of a release with a digest. A file that has changed
//! since then is kept in its earlier form beside that record, and any other is taken from today's folders.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::LazyLock;

use include_dir::{Dir, File, include_dir};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

static SUITES: Dir = include_dir!("$CARGO_MANIFEST_DIR/suites");
static VECTORS: Dir = include_dir!("$CARGO_MANIFEST_DIR/spec-vectors");
static RECORDS: Dir = include_dir!("$CARGO_MANIFEST_DIR/releases");

/// The content of each file by its path in the project, such as `suites/edges.toml`.
pub(super) type Files = BTreeMap<String, &'static [u8]>;

/// A version of boskrypt-iop. Later ones compare as greater, and the default is this one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Release([u32; 3]);

/// What `record.toml` holds.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
struct Record {
    /// The digest of each file.
    files: BTreeMap<String, String>,
    /// The level of each case, and the digest of its steps.
    cases: BTreeMap<String, String>,
}

/// How today's cases differ from those of an earlier release.
pub(crate) struct Changes {
    pub(crate) changed_ids: Vec<String>,
    pub(crate) added_cases: usize,
}

impl Release {
    /// It recorded too little for a playback, so it has no record.
    pub(crate) const V0_1_0: Release = Release([0, 1, 0]);
    pub(crate) const V0_2_0: Release = Release([0, 2, 0]);

    pub(crate) fn current() -> Release {
        static CURRENT: LazyLock<Option<Release>> = LazyLock::new(|| Release::parse(env!("CARGO_PKG_VERSION")));
        CURRENT.expect("the package's version has three numbers")
    }

    /// Reads a version such as `0.2.0`, whether or not it was ever released.
    pub(crate) fn parse(version: &str) -> Option<Release> {
        let numbers: Option<Vec<u32>> = version.split('.').map(|number| number.parse().ok()).collect();
        Some(Release(numbers?.try_into().ok()?)).filter(|release| release.to_string() == version)
    }

    /// The releases that have a record.
    pub(crate) fn recorded() -> impl Iterator<Item = Release> {
        RECORDS.dirs().filter_map(|folder| Release::parse(folder.path().to_str()?))
    }

    fn record(self) -> Record {
        let file = RECORDS.get_file(format!("{self}/record.toml"));
        file.and_then(|file| toml::from_slice(file.contents()).ok()).unwrap_or_default()
    }

    /// A release without a record has no files.
    pub(super) fn files(self) -> &'static Files {
        static TODAY: LazyLock<Files> = LazyLock::new(todays_files);
        static EARLIER: LazyLock<BTreeMap<Release, Files>> =
            LazyLock::new(|| Release::recorded().map(|release| (release, release.recorded_files(&TODAY))).collect());
        static NONE: Files = Files::new();
        if self == Release::current() { &TODAY } else { EARLIER.get(&self).unwrap_or(&NONE) }
    }

    /// One of the release's TOML files.
    pub(super) fn table<Table: DeserializeOwned>(self, path: &str) -> Table {
        toml::from_slice(self.files()[path]).expect("a test reads each file of each release")
    }

    fn recorded_files(self, today: &Files) -> Files {
        let mut files = Files::new();
        for (path, wanted) in self.record().files {
            let kept = Release::recorded().filter_map(|release| RECORDS.get_file(format!("{release}/{path}")));
            let mut forms = today.get(&path).copied().into_iter().chain(kept.map(File::contents));
            if let Some(content) = forms.find(|content| digest([*content]) == wanted) {
                files.insert(path, content);
            }
        }
        files
    }

    /// A digest of all files of the cases.
    pub(crate) fn digest_of_cases(self) -> String {
        digest(self.files().iter().flat_map(|(path, content)| [path.as_bytes(), content]))
    }

    pub(crate) fn changes_since(self) -> Changes {
        let (then, now) = (self.record().cases, Release::current().record().cases);
        Changes {
            added_cases: now.keys().filter(|id| !then.contains_key(*id)).count(),
            changed_ids: then.into_iter().filter(|(id, form)| now.get(id) != Some(form)).map(|(id, _)| id).collect(),
        }
    }
}

impl Default for Release {
    fn default() -> Release {
        Release::current()
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.0;
        write!(f, "{major}.{minor}.{patch}")
    }
}

/// Sixteen hex digits. More would look like a key.
pub(crate) fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut digest = Sha256::new();
    for part in parts {
        digest.update((part.len() as u64).to_le_bytes());
        digest.update(part);
    }
    hex::encode(&digest.finalize()[..8])
}

fn todays_files() -> Files {
    let mut files = Files::new();
    for (name, root, ending) in [("suites", &SUITES, ".toml"), ("spec-vectors", &VECTORS, ".json")] {
        for file in root.files().chain(root.dirs().flat_map(Dir::files)) {
            let path = format!("{name}/{}", file.path().to_string_lossy().replace('\\', "/"));
            if path.ends_with(ending) {
                files.insert(path, file.contents());
            }
        }
    }
    files
}

#[cfg(test)]
mod tests;
