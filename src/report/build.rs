//! The digests that tell two builds of one version apart.

use std::sync::LazyLock;

use super::{requirements, templates};
use crate::result::Build;
use crate::suite::release::{Release, digest};
use crate::support::wording;

pub(crate) fn this() -> &'static Build {
    static THIS: LazyLock<Build> = LazyLock::new(|| Build {
        cases: Release::current().digest_of_cases(),
        words: digest(wording::sources().chain(requirements::FILES.map(str::as_bytes))),
        templates: digest(templates::sources()),
    });
    &THIS
}
