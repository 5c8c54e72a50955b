//! The requirement of each built-in BOSKRYPT case in German.
//!
//! Each file in this folder maps the ids of one group of cases to their requirements. Two cases whose ids differ only
//! in a last part `sender` or `receiver` may share one entry without that part.

use std::collections::BTreeMap;
use std::sync::LazyLock;

pub(super) const FILES: [&str; 5] = [
    include_str!("vector.toml"),
    include_str!("sender.toml"),
    include_str!("decoder.toml"),
    include_str!("receiver.toml"),
    include_str!("key-file.toml"),
];

static BY_ID: LazyLock<BTreeMap<String, String>> =
    LazyLock::new(|| toml::from_str(&FILES.concat()).expect("the built-in requirements are a table of texts"));

/// Returns `None` for a user's own case, and for one that only another release has.
pub(super) fn in_german(id: &str) -> Option<&'static str> {
    let shared_id = id.strip_suffix("/sender").or(id.strip_suffix("/receiver"));
    BY_ID.get(id).or_else(|| BY_ID.get(shared_id?)).map(String::as_str)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapter::hello::Profile;
    use crate::suite;

    #[test]
    fn every_built_in_case_beyond_the_iop_tests_has_its_requirement_in_german() {
        let mut cases = suite::load_at_depth(suite::depth::Depth::Endurance, &[], &[]).unwrap();
        cases.retain(|case| case.class.is_none() && case.profile() == Profile::Boskrypt);
        let missing: Vec<&String> = cases.iter().map(|case| &case.id).filter(|id| in_german(id).is_none()).collect();
        assert!(cases.len() > 300 && missing.is_empty(), "add these to src/report/requirements/: {missing:?}");
    }
}
