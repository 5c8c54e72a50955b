//! Judging a diagnosis against the right answers in `answers.toml`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;
use serde_json::Value;

use crate::adapter::faults::Fault;
use crate::diagnosis::causes::unnamed;
use crate::result::{Diagnosis, Role, RunResult};

/// How well the diagnosis names the faults of a product.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Naming {
    /// Each fault is named, with the right values, and nothing else is.
    Right,
    /// Nothing untrue is said, but some fault has no name, and only its shortest sequence or its clause.
    RuleOnly,
    /// These statements are not true of the product.
    Wrong(Vec<String>),
}

/// A mistake that is true of a fault.
#[derive(Clone, Deserialize)]
struct Answer {
    name: String,
    /// It is true too, but does not name the fault.
    #[serde(default)]
    also: bool,
    /// It is true of what a run with a setup can see, and does not name the fault.
    #[serde(default)]
    with_setup: bool,
    /// It must be found in this role, and not just in any.
    role: Option<Role>,
    /// What must have been measured.
    #[serde(flatten)]
    values: BTreeMap<String, Value>,
}

static ANSWERS: LazyLock<BTreeMap<String, Vec<Answer>>> =
    LazyLock::new(|| toml::from_str(include_str!("answers.toml")).expect("a test reads this built-in file"));

fn answers_for(fault: Fault) -> Vec<Answer> {
    let Fault::Codec(misreading) = fault else {
        return ANSWERS.get(fault.name()).cloned().unwrap_or_default();
    };
    let answer = |role, also| Answer {
        name: misreading.name.into(),
        also,
        with_setup: false,
        role: Some(role),
        values: BTreeMap::new(),
    };
    vec![answer(Role::Sender, false), answer(Role::Decoder, misreading.sender_only), answer(Role::Receiver, true)]
}

/// A fault without an entry need not be named. Nothing untrue may be said of it all the same.
pub(crate) fn has_an_answer(fault: Fault) -> bool {
    !answers_for(fault).is_empty()
}

impl Answer {
    fn fits(&self, diagnosis: &Diagnosis) -> bool {
        let phrase =
            diagnosis.data.as_ref().and_then(|data| serde_json::to_value(&data.mistake).ok()).unwrap_or_default();
        // A mistake that needs a condition is wrapped in the phrase that names the condition.
        let measured = phrase.get("mistake").unwrap_or(&phrase);
        diagnosis.fault.as_ref() == Some(&self.name)
            && self.role.is_none_or(|role| role == diagnosis.role)
            && self.values.iter().all(|(name, value)| measured[name] == *value)
    }
}

/// `result` is that of a product with exactly these faults.
pub(super) fn judge(faults: &[Fault], result: &RunResult) -> Naming {
    let mut answers: Vec<Vec<Answer>> = faults.iter().map(|&fault| answers_for(fault)).collect();
    answers.iter_mut().for_each(|answers| answers.retain(|answer| !answer.with_setup || result.setup.is_some()));
    let mut wrong = Vec::new();
    for diagnosis in &result.diagnoses {
        // That a sequence fails, or that cases pass alone, is observed and needs no answer.
        let is_observation = diagnosis.fault.as_deref().is_none_or(|name| name == unnamed::EARLIER_CASES);
        if !is_observation && !answers.iter().flatten().any(|answer| answer.fits(diagnosis)) {
            let name = diagnosis.fault.as_deref().unwrap_or("no name");
            wrong.push(format!("{}: {} [{name}]", diagnosis.role.name(), diagnosis.mistake));
        }
    }
    // A mistake that no failed case follows from would not tell the user why the run failed.
    let has_cases = |diagnosis: &&Diagnosis| !diagnosis.cases.is_empty() || !diagnosis.shared_cases.is_empty();
    let is_found = |answer: &Answer| result.diagnoses.iter().filter(has_cases).any(|diagnosis| answer.fits(diagnosis));
    let is_named = |answers: &Vec<Answer>| {
        let mut needed = answers.iter().filter(|answer| !answer.also && !answer.with_setup).peekable();
        needed.peek().is_some() && needed.all(is_found)
    };
    if !wrong.is_empty() {
        Naming::Wrong(wrong)
    } else if answers.iter().all(is_named) {
        Naming::Right
    } else {
        Naming::RuleOnly
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::selftest::{Extent, diagnose, with_faults};

    #[test]
    fn every_entry_has_a_fault() {
        let without_fault: Vec<_> = ANSWERS.keys().filter(|name| Fault::named(name).is_none()).collect();
        assert_eq!(without_fault, Vec::<&String>::new());
    }

    #[test]
    fn another_name_or_another_value_is_wrong_and_a_missing_name_is_not_right() {
        let named = |name| Fault::named(name).unwrap();
        let cases = crate::suite::load_selected(&[], &["iop/06".into()]).unwrap();
        let result =
            diagnose(with_faults(&[named("display-80-characters")]), cases.iter().collect(), 1, Extent::AllCases);
        assert_eq!(judge(&[named("display-80-characters")], &result), Naming::Right);
        assert_eq!(judge(&[named("display-80-characters"), named("expiry-never")], &result), Naming::RuleOnly);
        for other in ["display-179-characters", "display-capitals"] {
            assert!(matches!(judge(&[named(other)], &result), Naming::Wrong(_)), "{other}");
        }
    }
}
