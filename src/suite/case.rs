//! A case, and how one is read from a suite file.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::step::{Program, ProgrammedKey, Step};
use super::values::NamedKey;
use super::{readings, sweep};
use crate::adapter::hello::{Profile, Role};
use crate::boskrypt::Key;
use crate::boskrypt::address::Address;
use crate::text::{self, FileError};
use crate::toml_file;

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

impl Class {
    pub(crate) fn counts(self) -> bool {
        matches!(self, Class::A | Class::B)
    }
}

/// What a case needs of a receiver beyond what its steps show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Need {
    Pager,
    Siren,
    KeysKeptWhenLocked,
    AllIndexKeys,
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
    pub(crate) readings: Vec<String>,
    pub(crate) class: Option<Class>,
    pub(crate) needs: Vec<Need>,
    /// C1 lets a device with a clock menu do without ZEIT telegrams.
    pub(crate) optional_with_time_menu: bool,
    pub(crate) origin: Origin,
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
}

impl Trial {
    fn roles(&self) -> BTreeSet<Role> {
        self.steps.iter().flat_map(|planned| planned.step.roles()).copied().collect()
    }

    pub(crate) fn of(steps: impl IntoIterator<Item = Step>) -> Trial {
        let plan = |(step, number)| PlannedStep { number, label: String::new(), only_if: None, step };
        Trial { label: String::new(), steps: steps.into_iter().zip(1..).map(plan).collect() }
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

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SuiteFile {
    #[serde(rename = "format")]
    _format: u32,
    /// Values that several sweeps of the file share, by name.
    #[serde(default)]
    lists: toml::Table,
    #[serde(default)]
    case: Vec<WrittenCase>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenCase {
    id: toml::Spanned<String>,
    requirement: String,
    clauses: Vec<String>,
    #[serde(default)]
    level: Level,
    #[serde(default)]
    readings: Vec<String>,
    class: Option<Class>,
    #[serde(default)]
    needs: Vec<Need>,
    #[serde(default)]
    optional_with_time_menu: bool,
    /// Makes one case for each, with the role at the end of its id and as `${role}` in its steps.
    #[serde(default)]
    for_roles: Vec<Role>,
    #[serde(default)]
    for_each: toml::Table,
    steps: Vec<toml::Spanned<toml::Table>>,
}

/// What is wrong, and the byte of the file where that case or step starts.
type Misplaced = (usize, String);

pub(crate) fn parse(name: &str, source: &str, origin: Origin) -> Result<Vec<Case>, FileError> {
    let file: SuiteFile = toml_file::parse(name, source, FORMAT)?;
    let located = |(offset, reason): Misplaced| {
        FileError::new(format!("{name}, line {}", toml_file::line_at(source, offset)), toml_file::explain(&reason))
    };
    file.case
        .into_iter()
        .flat_map(WrittenCase::for_each_role)
        .map(|written| written.with_lists(&file.lists).into_case(origin).map_err(located))
        .collect()
}

impl WrittenCase {
    fn for_each_role(self) -> Vec<WrittenCase> {
        let for_role = |role: &Role| {
            let mut case = self.clone();
            case.id.get_mut().extend(["/", role.name()]);
            case.for_each.insert("role".into(), vec![role.name()].into());
            case
        };
        if self.for_roles.is_empty() { vec![self] } else { self.for_roles.iter().map(for_role).collect() }
    }

    fn with_lists(mut self, lists: &toml::Table) -> WrittenCase {
        for (_, values) in self.for_each.iter_mut() {
            if let Some(list) = values.as_str().and_then(|name| lists.get(name)) {
                *values = list.clone();
            }
        }
        self
    }

    fn into_case(self, origin: Origin) -> Result<Case, Misplaced> {
        let at = self.id.span().start;
        self.validate(origin).map_err(|reason| (at, reason))?;
        let steps: Vec<_> =
            self.steps.into_iter().map(|step| (step.span().start, to_json(step.into_inner()).into())).collect();
        let mut trials = Vec::new();
        let mut step_count = 0;
        for binding in sweep::bindings(to_json(self.for_each)).map_err(|reason| (at, reason))? {
            let mut trial = Trial { label: binding.label(), steps: Vec::new() };
            for ((step_at, step), number) in steps.iter().zip(1..) {
                trial.steps.extend(expand_step(binding.fill(step), number).map_err(|reason| (*step_at, reason))?);
            }
            if !trial.steps.iter().any(|planned| planned.step.asserts()) {
                return Err((at, "the case checks nothing; add a step with an `expect`".into()));
            }
            let roles = trial.roles();
            let is_alert2 =
                |planned: &PlannedStep| planned.step.roles().iter().all(|role| role.profile() == Profile::Alert2);
            let mixes_alert2 =
                trial.steps.iter().any(is_alert2) && (roles.len() > 1 || !trial.steps.iter().all(is_alert2));
            if mixes_alert2 || trials.first().is_some_and(|first: &Trial| first.roles() != roles) {
                return Err((at, "the steps are for roles that cannot share a case; split it".into()));
            }
            step_count += trial.steps.len();
            if step_count > 10 * sweep::MAX_INPUTS {
                return Err((at, "the case has more than a million steps; narrow its for_each".into()));
            }
            trials.push(trial);
        }
        let WrittenCase { id, requirement, clauses, level, readings, class, needs, optional_with_time_menu, .. } = self;
        Ok(Case {
            id: id.into_inner(),
            requirement,
            clauses,
            level,
            readings,
            class,
            needs,
            optional_with_time_menu,
            origin,
            trials,
        })
    }

    fn validate(&self, origin: Origin) -> Result<(), String> {
        let id = self.id.get_ref();
        let is_word =
            |part: &str| !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
        if !id.split('/').all(is_word) {
            return Err(format!(
                "the id {} must be a path of letters, digits and -, such as acme/long-text",
                text::quoted(id)
            ));
        }
        if origin == Origin::User {
            if let Some(group) = GROUPS.iter().find(|&&group| id.split('/').next() == Some(group)) {
                return Err(format!(
                    "ids under {group}/ are reserved for built-in cases; start yours with your own name"
                ));
            }
            if self.class.is_some() {
                return Err("only the tests of Part 3 have a `class`; remove it".into());
            }
        }
        match self.readings.iter().find(|name| !readings::NAMES.contains(&name.as_str())) {
            Some(name) => Err(format!("unknown reading `{name}`, expected one of `{}`", readings::NAMES.join("`, `"))),
            None => Ok(()),
        }
    }
}

fn expand_step(mut template: Value, number: usize) -> Result<Vec<PlannedStep>, String> {
    let mut take = |field| template.as_object_mut().and_then(|fields| fields.remove(field)).unwrap_or_default();
    let only_if = serde_json::from_value(take("only_if")).map_err(|error| error.to_string())?;
    let for_each: Option<Map<_, _>> = serde_json::from_value(take("for_each")).map_err(|error| error.to_string())?;
    let expand = |binding: sweep::Binding| {
        let step: Step =
            serde_json::from_value(merge_with(binding.fill(&template))?).map_err(|error| error.to_string())?;
        step.validate()?;
        Ok(PlannedStep { number, label: binding.label(), only_if, step })
    };
    sweep::bindings(for_each.unwrap_or_default())?.into_iter().map(expand).collect()
}

/// Adds the fields of a step's `with` that the step does not set itself.
fn merge_with(mut step: Value) -> Result<Value, String> {
    if let Some(fields) = step.as_object_mut()
        && let Some(with) = fields.remove("with")
    {
        let Value::Object(shared) = with else {
            return Err("`with` must be a table of further fields".into());
        };
        shared.into_iter().for_each(|(name, value)| _ = fields.entry(name).or_insert(value));
    }
    Ok(step)
}

fn to_json(table: toml::Table) -> Map<String, Value> {
    fn convert(value: toml::Value) -> Value {
        match value {
            toml::Value::String(text) => text.into(),
            toml::Value::Integer(number) => number.into(),
            toml::Value::Float(number) => number.into(),
            toml::Value::Boolean(flag) => flag.into(),
            toml::Value::Datetime(time) => time.to_string().into(),
            toml::Value::Array(items) => items.into_iter().map(convert).collect(),
            toml::Value::Table(table) => to_json(table).into(),
        }
    }
    table.into_iter().map(|(name, value)| (name, convert(value))).collect()
}
