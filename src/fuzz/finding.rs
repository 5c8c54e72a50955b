//! What a campaign finds, and how a finding becomes a suite file.

use super::suite_file;
use crate::adapter::AdapterErrorKind;
use crate::adapter::hello::Role;
use crate::diagnosis::mistakes::Mistake;
use crate::diagnosis::shrink;
use crate::result::{Aspect, Failure};
use crate::suite::case;
use crate::suite::step::Step;
use crate::support::text::name_of;

/// Findings with one name are merged, but a few different inputs are kept in case their causes differ.
const EXAMPLES_KEPT: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Symptom {
    /// The answer is wrong in this aspect.
    Wrong(Aspect),
    /// There is no usable answer.
    Error(AdapterErrorKind),
}

impl Symptom {
    pub(super) fn name(self) -> String {
        match self {
            Symptom::Wrong(aspect) => format!("wrong-{}", name_of(&aspect).replace('_', "-")),
            Symptom::Error(AdapterErrorKind::Timeout) => "hang".into(),
            Symptom::Error(AdapterErrorKind::Declined) => "error".into(),
            Symptom::Error(AdapterErrorKind::InvalidReply) => "invalid-reply".into(),
            Symptom::Error(_) => "crash".into(),
        }
    }
}

/// What happened when the saved case was run in a new process.
#[derive(Clone, Debug)]
pub(crate) enum Replay {
    Failed(Box<Failure>),
    /// The adapter crashed, hung or gave no usable reply.
    Error(String),
    /// The failure did not happen again.
    Passed,
}

pub(crate) struct Finding {
    /// It stands for the cause, such as `decoder-wrong-status-damaged`.
    pub(crate) name: String,
    pub(crate) role: Role,
    /// The mistake behind it, if the diagnosis has measured one.
    pub(crate) mistake: Option<Mistake>,
    /// How the first example failed.
    pub(crate) replay: Replay,
    /// Whether the examples also fail for another known mistake, so that `replay` may show that one.
    pub(crate) meets_other_mistake: bool,
    /// The smallest comes first.
    pub(crate) examples: Vec<Vec<Step>>,
    /// How many failures it is taken to have caused.
    pub(crate) hits: u64,
}

impl Finding {
    pub(super) fn recurs(&self) -> bool {
        !matches!(self.replay, Replay::Passed)
    }

    /// Takes in the example of a finding with the same name.
    pub(super) fn merge(&mut self, mut other: Finding) {
        if !other.recurs() || self.examples.contains(&other.examples[0]) {
            return;
        }
        let size = |steps: &[Step]| (shrink::cost(steps), serde_json::to_string(steps).map_or(0, |json| json.len()));
        if size(&other.examples[0]) < size(&self.examples[0]) {
            std::mem::swap(&mut self.examples, &mut other.examples);
            self.replay = other.replay;
        }
        self.examples.extend(other.examples);
        // A second long example would only make the file slow to read and to run.
        let is_long = self.examples.iter().any(|steps| shrink::cost(steps) > shrink::LONG_STEPS);
        self.examples.truncate(if is_long { 1 } else { EXAMPLES_KEPT });
    }

    /// A suite file with one case for each example. `tag` keeps the ids apart from those of other campaigns.
    pub(crate) fn to_suite(&self, tag: &str) -> String {
        let mut file =
            String::from("# Found by `boskrypt-iop fuzz`. Its keys are random ones. Replay it with `run --suites`.\n");
        let (requirement, clauses) = match &self.mistake {
            Some(mistake) => {
                file += &format!("# The mistake: {}\n", crate::support::text::visible(&mistake.phrase().english()));
                (format!("The {} is right in this: {}", self.role.name(), mistake.right().english()), mistake.clause())
            }
            None => (format!("The {} handles an input that fuzzing found.", self.role.name()), self.clause().into()),
        };
        let (requirement, clauses) =
            (toml::Value::from(requirement), toml::Value::from(Vec::from_iter(clauses.split(", "))));
        file += &format!("format = {}\n", case::FORMAT);
        for (steps, number) in self.examples.iter().zip(1..) {
            file += &format!("\n[[case]]\nid = \"fuzz/{}-{tag}/{number}\"\n", self.name);
            file += &format!("requirement = {requirement}\nclauses = {clauses}\n");
            file += &format!("steps = {}\n", suite_file::steps_as_toml(steps));
        }
        file
    }

    fn clause(&self) -> &'static str {
        match self.role {
            Role::Alert2Sender | Role::Alert2Receiver => "ALERT2 encryption step",
            _ if self.examples[0].iter().any(|step| matches!(step, Step::ImportKeys(_))) => "Part 2 D1",
            Role::Sender => "Part 1 B6.1",
            Role::Decoder | Role::Receiver => "Part 1 B6.2",
        }
    }
}
