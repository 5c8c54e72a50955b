//! Which program made a run or its pages, and so how far they can be checked.

use crate::report::build;
use crate::report::test_report::manifest::Manifest;
use crate::result::{Build, RunResult};
use crate::suite::release::Release;
use crate::support::phrase::Phrase;
use crate::support::text;

pub(super) enum Origin {
    /// All of it can be made again, to the last sentence.
    ThisBuild,
    /// Its cases are on record.
    Earlier(Release),
    /// It may be honest, but its cases or its words are not known here. The phrase says why.
    Unknown(Phrase),
    /// No program has made such a file.
    Impossible(Phrase),
}

/// The format in which a release writes a result. It reads no newer one.
fn result_format(release: Release) -> u32 {
    match release {
        Release::V0_1_0 => 1,
        Release::V0_2_0 => 2,
        _ => 3,
    }
}

impl Origin {
    pub(super) fn of_run(result: &RunResult) -> Origin {
        let version = &result.tool_version;
        let has_form_of = |release| {
            // Release 0.1.0 kept no greeting.
            result.format == result_format(release) && (release != Release::V0_1_0 || result.greeting.is_empty())
        };
        match known_release(version) {
            Ok(release) if !has_form_of(release) => Origin::Impossible(phrase!("verify.not_of_release", version)),
            Ok(Release::V0_1_0) => Origin::Unknown(phrase!("verify.first_release")),
            Ok(release) => Origin::of_build(release, result.build.as_ref()),
            Err(origin) => origin,
        }
    }

    pub(super) fn of_pages(manifest: &Manifest, result: &RunResult) -> Origin {
        let version = &manifest.rendered_by;
        match known_release(version) {
            // The pages of 0.1.0 carried no result.
            Ok(release) if release == Release::V0_1_0 || result.format > result_format(release) => {
                Origin::Impossible(phrase!("verify.not_of_release", version))
            }
            Ok(release) => Origin::of_build(release, manifest.build.as_ref()),
            Err(origin) => origin,
        }
    }

    fn of_build(release: Release, stated: Option<&Build>) -> Origin {
        let version = release.to_string();
        match (release, stated) {
            (Release::V0_2_0, None) => Origin::Earlier(release),
            (Release::V0_2_0, Some(_)) | (_, None) => Origin::Impossible(phrase!("verify.not_of_release", version)),
            (_, Some(stated)) if release == Release::current() && stated == build::this() => Origin::ThisBuild,
            (_, Some(stated)) if release < Release::current() && stated.cases == release.digest_of_cases() => {
                Origin::Earlier(release)
            }
            _ => Origin::Unknown(phrase!("verify.other_build", version)),
        }
    }
}

/// This release or an earlier one. For any other version, the error says what to make of it.
fn known_release(version: &str) -> Result<Release, Origin> {
    let is_known =
        |release: &Release| *release == Release::V0_1_0 || Release::recorded().any(|known| known == *release);
    // A later release may have a version such as 1.0.0-rc.1.
    let numbers = version.split(['-', '+']).next().and_then(Release::parse);
    let (theirs, ours) = (text::shorten(version, 40), Release::current().to_string());
    match Release::parse(version).filter(is_known) {
        Some(release) => Ok(release),
        None if numbers > Some(Release::current()) => {
            Err(Origin::Unknown(phrase!("verify.newer_release", theirs, ours)))
        }
        None => Err(Origin::Impossible(phrase!("verify.no_such_release", theirs))),
    }
}
