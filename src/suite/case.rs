//! A case and its trials.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::case_file::{self, Wanted};
use super::depth::Depth;
use super::sequences::Sequences;
use super::step::{Program, ProgrammedKey, Step};
use super::values::NamedKey;
use crate::adapter::hello::{Profile, Role};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::Address;
use crate::support::input::FileError;

pub(crate) const FORMAT: u32 = 1;

/// The first parts of built-in ids, in the order of a run. A user's case there could collide with a later release.
pub(super) const GROUPS: [&str; 7] = ["iop", "vector", "sender", "decoder", "receiver", "key-file", "alert2"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Level {
    #[default]
    Must,
    Should,
}

/// The classes of Part 3. A and B decide the IOP verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Class {
    A,
    B,
    C,
    D,
}

/// What a case needs of a receiver beyond what its steps show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Need {
    Pager,
    Siren,
    KeysKeptWhenLocked,
    AllIndexKeys,
    /// The receiver obeys ENTSPERR.
    Unlock,
    /// The receiver declares that it does not.
    NoUnlock,
    /// A refused key file leaves the keys of the product as they were. That is only a "should", and no declaration
    /// tells it, so the runner tries it out if the case fails.
    KeysKeptAfterRefusal,
}

/// A list in `hello`. A case that names one is played once for each of its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DeclaredList {
    ExpiryLimits,
    DuplicatePeriods,
}

/// A condition for one step of a case that runs a sender against a receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Condition {
    ReceiverUnderTest,
    /// The sender is under test, and its message passes through the harness on its way.
    SenderIntercepted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    BuiltIn,
    /// Its keys may be real ones.
    User,
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub(crate) id: String,
    pub(crate) requirement: String,
    pub(crate) clauses: Vec<String>,
    pub(crate) level: Level,
    pub(crate) depth: Depth,
    pub(crate) readings: Vec<String>,
    pub(crate) class: Option<Class>,
    pub(crate) needs: Vec<Need>,
    /// C1 lets a device with a clock menu do without ZEIT telegrams.
    pub(crate) optional_with_time_menu: bool,
    pub(crate) for_each_declared: Option<DeclaredList>,
    pub(crate) origin: Origin,
    /// A digest of the steps and sweeps as they are written. It changes whenever the inputs do.
    pub(crate) inputs: String,
    pub(crate) trials: Vec<Trial>,
}

impl Case {
    /// An IOP test's number in Part 3, and 0 for any other case.
    pub(crate) fn number(&self) -> u8 {
        self.id.strip_prefix("iop/").and_then(|number| number.parse().ok()).unwrap_or(0)
    }

    pub(crate) fn profile(&self) -> Profile {
        self.roles().first().map_or(Profile::Boskrypt, |role| role.profile())
    }

    /// Moves an IOP test from the address that Part 3 suggests to `address`, with the same key.
    pub(crate) fn readdress(&mut self, address: Address) {
        for trial in self.trials.iter_mut().filter(|_| self.class.is_some()) {
            if !matches!(trial.steps.first(), Some(PlannedStep { step: Step::Program(_), .. })) {
                trial.steps.insert(
                    0,
                    PlannedStep {
                        number: 0,
                        label: String::new(),
                        only_if: None,
                        step: Step::Program(Program::default()),
                    },
                );
            }
            for planned in &mut trial.steps {
                match &mut planned.step {
                    Step::Program(program) => {
                        _ = program
                            .keys
                            .get_or_insert(vec![ProgrammedKey::Named { to: address, key: NamedKey(Key::TEST) }])
                    }
                    Step::Send(send) if send.to == Address::TEST => send.to = address,
                    _ => {}
                }
            }
        }
    }

    pub(crate) fn roles(&self) -> BTreeSet<Role> {
        self.trials.first().map(Trial::roles).unwrap_or_default()
    }
}

/// One pass through a case's steps, from a freshly programmed receiver.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trial {
    pub(crate) label: String,
    pub(crate) steps: Vec<PlannedStep>,
    /// Whether the oracle wrote its expectations, for the very times that its steps have.
    pub(crate) is_generated: bool,
    /// In a generated trial, one wrong reply leaves the product in a state that the later steps do not expect.
    pub(crate) ends_at_failure: bool,
}

impl Trial {
    /// All steps must belong to one standard, and an ALERT2 case tests a single node.
    pub(super) fn can_share_a_case(&self) -> bool {
        let Some(profile) = self.steps.first().map(|planned| planned.step.profile()) else { return true };
        self.steps.iter().all(|planned| planned.step.profile() == profile)
            && (profile != Profile::Alert2 || self.roles().len() == 1)
    }

    /// What the trial stands for, if it is still to be generated.
    pub(crate) fn sequences(&self) -> Option<&Sequences> {
        if let [PlannedStep { step: Step::Sequences(sequences), .. }] = &self.steps[..] {
            Some(sequences)
        } else {
            None
        }
    }

    pub(crate) fn asserts(&self) -> bool {
        self.steps.iter().any(|planned| planned.step.asserts())
    }

    pub(crate) fn roles(&self) -> BTreeSet<Role> {
        self.steps.iter().flat_map(|planned| planned.step.roles()).copied().collect()
    }

    pub(crate) fn of(steps: impl IntoIterator<Item = Step>) -> Trial {
        let plan = |(step, number)| PlannedStep { number, label: String::new(), only_if: None, step };
        Trial { steps: steps.into_iter().zip(1..).map(plan).collect(), ..Trial::default() }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct PlannedStep {
    /// Its place in the file's list, from 1.
    pub(crate) number: usize,
    /// The values of the step's own sweep.
    pub(crate) label: String,
    pub(crate) only_if: Option<Condition>,
    pub(crate) step: Step,
}

/// Reads the cases of one suite file at the standard depth.
pub(crate) fn parse(name: &str, source: &str, origin: Origin) -> Result<Vec<Case>, FileError> {
    case_file::parse(name, source, origin, &Wanted::default())
}
