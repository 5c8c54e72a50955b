//! What a campaign finds, and how a finding becomes a suite file.

use serde::Serialize;

use crate::adapter::hello::Role;
use crate::adapter::{Breakdown, BreakdownKind};
use crate::run::judge::{Aspect, Mismatch};
use crate::run::result::Failure;
use crate::suite::case;
use crate::suite::step::{ClockReading, Decoding, Outcome, Program, Step, Transmission};
use crate::text::name_of;

/// Findings with one cause are merged, but a few different inputs are kept in case they are not one.
const EXAMPLES_KEPT: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Symptom {
    Wrong(Aspect),
    Broke(BreakdownKind),
}

impl Symptom {
    /// While an input shrinks, a wrong answer may change its aspect, but it may not become a crash.
    pub(super) fn is_like(self, other: Symptom) -> bool {
        self == other || matches!((self, other), (Symptom::Wrong(_), Symptom::Wrong(_)))
    }

    pub(super) fn name(self) -> String {
        match self {
            Symptom::Wrong(aspect) => format!("wrong-{}", name_of(&aspect).replace('_', "-")),
            Symptom::Broke(BreakdownKind::Timeout) => "hang".into(),
            Symptom::Broke(BreakdownKind::Declined) => "error".into(),
            Symptom::Broke(BreakdownKind::Nonsense) => "nonsense".into(),
            Symptom::Broke(_) => "crash".into(),
        }
    }
}

/// How a trial failed when it was run step by step.
#[derive(Clone, Debug)]
pub(crate) struct Observation {
    pub(crate) symptom: Symptom,
    pub(crate) failure: Option<Failure>,
    pub(crate) breakdown: Option<String>,
}

impl Observation {
    pub(super) fn of_breakdown(breakdown: Breakdown) -> Observation {
        Observation { symptom: Symptom::Broke(breakdown.kind), failure: None, breakdown: Some(breakdown.message) }
    }

    pub(super) fn of_mismatch(role: Role, Mismatch { aspect, got, wanted }: Mismatch) -> Observation {
        let failure = Failure { role, aspect, place: String::new(), input: String::new(), got, wanted };
        Observation { symptom: Symptom::Wrong(aspect), failure: Some(failure), breakdown: None }
    }
}

#[derive(Debug)]
pub(crate) struct Finding {
    /// Stands for the cause, such as `decoder-wrong-status-damaged`. Findings with one name are merged.
    pub(crate) name: String,
    pub(crate) role: Role,
    /// The misreading behind it, if one is known.
    pub(crate) mistake: Option<String>,
    pub(crate) observation: Observation,
    /// The smallest first.
    pub(crate) examples: Vec<Vec<Step>>,
    pub(crate) hits: u64,
    /// False if it did not happen again in a new process.
    pub(crate) recurs: bool,
}

impl Finding {
    pub(super) fn merge(&mut self, other: Finding) {
        if other.recurs && (!self.recurs || size(&other.examples[0]) < size(&self.examples[0])) {
            self.examples.retain(|_| self.recurs);
            (self.observation, self.recurs) = (other.observation, true);
        }
        if other.recurs && !self.examples.contains(&other.examples[0]) {
            self.examples.extend(other.examples);
            self.examples.sort_by_key(|steps| size(steps));
            self.examples.truncate(EXAMPLES_KEPT);
        }
    }

    /// A suite file with one case for each example. `tag` keeps the ids apart from those of other campaigns.
    pub(crate) fn to_suite(&self, tag: &str) -> String {
        #[derive(Serialize)]
        struct File<'a> {
            format: u32,
            case: Vec<Case<'a>>,
        }
        #[derive(Serialize)]
        struct Case<'a> {
            id: String,
            requirement: String,
            clauses: [&'a str; 1],
            steps: Vec<Step>,
        }
        let clauses = [if self.role.sends() { "Part 1 B6.1" } else { "Part 1 B6.2" }];
        let requirement = format!("The {} handles an input that fuzzing found.", self.role.name());
        let id = |number: usize| format!("fuzz/{}-{tag}/{number}", self.name);
        let as_case = |(steps, number): (&Vec<Step>, usize)| {
            // A crash can shrink to steps that assert nothing, but a case must.
            let witness = [Step::Program(Program::default()), Step::Clock { expect: ClockReading::Unchanged }];
            let witness = if steps.iter().any(Step::asserts) { &[] } else { witness.as_slice() };
            Case { id: id(number), requirement: requirement.clone(), clauses, steps: [steps, witness].concat() }
        };
        let cases = self.examples.iter().zip(1..).map(as_case);
        let body =
            toml::to_string(&File { format: case::FORMAT, case: cases.collect() }).expect("steps are plain data");
        format!("# Found by `boskrypt-iop fuzz`. Its keys are random ones. Replay it with `run --suites`.\n{body}")
    }
}

fn size(steps: &[Step]) -> usize {
    serde_json::to_string(steps).map_or(0, |json| json.len())
}

/// What kind of input the last message of a shrunk trial is. With the symptom, this tells causes apart.
pub(super) fn trigger(steps: &[Step]) -> String {
    let intact = |needs: &[(bool, &str)], text: &str| {
        let needed = needs.iter().find(|(is_needed, _)| *is_needed).map(|(_, name)| *name);
        let by_text = if text.contains(|c| c != 'a') {
            "characters"
        } else if text.len() > 8 {
            "length"
        } else {
            "any-text"
        };
        needed.unwrap_or(by_text).to_owned()
    };
    fn needs<Expect>(step: &Transmission<Expect>) -> [(bool, &'static str); 4] {
        [
            (step.plain, "plain"),
            (step.padding > 0, "padding"),
            (step.index.is_some(), "index"),
            (step.time.is_some() || step.offset != 0, "time"),
        ]
    }
    let describe = |step: &Step| match step {
        Step::Encrypt(step) => {
            let needs = [
                (step.pad || step.padding > Some(0), "padding"),
                (step.index > 0, "index"),
                (step.time.is_some(), "time"),
            ];
            Some(intact(&needs, step.text.written()))
        }
        Step::Decrypt(step) => Some(match step.expect {
            Decoding::Ok => intact(&needs(step), step.text.written()),
            Decoding::Undecodable => "undecodable".into(),
            _ => "damaged".into(),
        }),
        Step::Receive(step) if step.expect == Outcome::Alarm && steps.len() <= 2 => {
            Some(intact(&needs(step), step.text.written()))
        }
        Step::Receive(step) => Some(name_of(&step.expect).replace('_', "-")),
        _ => None,
    };
    steps.iter().rev().find_map(describe).unwrap_or_else(|| "programming".into())
}
