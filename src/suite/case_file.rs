//! Reading the cases of a suite file, and expanding their sweeps.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use serde::Deserialize;
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use super::case::{Case, Class, DeclaredList, FORMAT, GROUPS, Level, Need, Origin, PlannedStep, Trial};
use super::depth::{Depth, Narrowing};
use super::release::Release;
use super::step::Step;
use super::{Filter, readings, sweep};
use crate::adapter::hello::Role;
use crate::support::input::{FileError, toml_file};
use crate::support::text;

/// Which cases of a file are wanted. Expanding the sweeps takes most of the time, so the others are skipped early.
#[derive(Default)]
pub(super) struct Wanted {
    /// The release whose vectors and edge values the sweeps take.
    release: Release,
    edges: OnceLock<toml::Table>,
    filter: Filter,
    depth: Depth,
    /// At the quick depth, a built-in case must be listed here.
    quick: Option<BTreeMap<String, Narrowing>>,
}

impl Wanted {
    pub(super) fn of_built_in(release: Release, filter: Filter, depth: Depth) -> Wanted {
        let quick = (depth == Depth::Quick).then(|| release.table("suites/quick.toml"));
        Wanted { release, edges: OnceLock::new(), filter, depth, quick }
    }

    /// A user's cases are all read, so that a mistake in one is always reported, and they are never narrowed.
    pub(super) fn of_user(depth: Depth) -> Wanted {
        Wanted { depth, ..Wanted::default() }
    }

    /// The edge values that every suite may sweep over by name.
    fn edges(&self) -> &toml::Table {
        self.edges.get_or_init(|| self.release.table("suites/edges.toml"))
    }

    /// `None` if the case is not wanted.
    fn narrowing_for(&self, case: &WrittenCase) -> Option<Narrowing> {
        let id = case.id.get_ref();
        if !self.filter.admits(id) || case.depth > self.depth.max(Depth::Standard) {
            return None;
        }
        match &self.quick {
            Some(listed) if case.class.is_none() => listed.get(id).cloned(),
            _ => Some(Narrowing::default()),
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SuiteFile {
    #[serde(rename = "format")]
    _format: u32,
    /// Values that several sweeps of the file share, by name.
    #[serde(default)]
    lists: toml::Table,
    /// The events and states for the file's `sequences` steps.
    tables: Option<toml::Value>,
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
    depth: Depth,
    #[serde(default)]
    readings: Vec<String>,
    class: Option<Class>,
    #[serde(default)]
    needs: Vec<Need>,
    #[serde(default)]
    optional_with_time_menu: bool,
    /// This makes one case for each role, with the role at the end of its id and as `${role}` in its steps.
    #[serde(default)]
    for_roles: Vec<Role>,
    #[serde(default)]
    for_each: toml::Table,
    for_each_declared: Option<DeclaredList>,
    steps: Vec<toml::Spanned<toml::Table>>,
}

/// What is wrong, and the byte of the file at which that case or step starts.
type Misplaced = (usize, String);

pub(super) fn parse(name: &str, source: &str, origin: Origin, wanted: &Wanted) -> Result<Vec<Case>, FileError> {
    let file: SuiteFile = toml_file::parse(name, source, FORMAT)?;
    let located = |(offset, reason): Misplaced| {
        FileError::new(format!("{name}, line {}", toml_file::line_at(source, offset)), toml_file::explain(&reason))
    };
    let mut cases = Vec::new();
    for written in file.case.into_iter().flat_map(WrittenCase::for_each_role) {
        if let Some(narrowing) = wanted.narrowing_for(&written) {
            let written = written.with_lists(&file.lists, wanted).with_tables(file.tables.as_ref());
            cases.push(written.into_case(origin, &narrowing, wanted.release).map_err(located)?);
        }
    }
    Ok(cases)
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

    fn with_lists(mut self, lists: &toml::Table, wanted: &Wanted) -> WrittenCase {
        let of_steps = self.steps.iter_mut().filter_map(|step| step.get_mut().get_mut("for_each")?.as_table_mut());
        for (_, values) in of_steps.chain([&mut self.for_each]).flat_map(toml::Table::iter_mut) {
            if let Some(list) = values.as_str().and_then(|name| lists.get(name).or_else(|| wanted.edges().get(name))) {
                *values = list.clone();
            }
        }
        self
    }

    fn with_tables(mut self, tables: Option<&toml::Value>) -> WrittenCase {
        for step in self.steps.iter_mut().map(toml::Spanned::get_mut).filter(|step| is_sequences(step)) {
            step.extend(tables.map(|tables| ("tables".to_owned(), tables.clone())));
        }
        self
    }

    fn into_case(self, origin: Origin, narrowing: &Narrowing, release: Release) -> Result<Case, Misplaced> {
        let at = self.id.span().start;
        self.validate(origin).map_err(|reason| (at, reason))?;
        let steps: Vec<(usize, Value)> =
            self.steps.into_iter().map(|step| (step.span().start, to_json(step.into_inner()).into())).collect();
        let for_each = to_json(self.for_each);
        let mut written = json!([for_each, steps.iter().map(|(_, step)| step).collect::<Vec<_>>()]).to_string();
        if !narrowing.sweeps.is_empty() || !narrowing.set.is_empty() || !narrowing.skip_steps.is_empty() {
            written += &json!([narrowing.sweeps, narrowing.set, narrowing.skip_steps]).to_string();
        }

        let mut trials: Vec<Trial> = Vec::new();
        let mut step_count = 0;
        for binding in sweep::bindings(for_each, &narrowing.sweeps, release).map_err(|reason| (at, reason))? {
            let mut trial = Trial { label: binding.label(), ..Trial::default() };
            for ((step_at, step), number) in steps.iter().zip(1..) {
                if !narrowing.skip_steps.contains(&number) {
                    trial.steps.extend(
                        expand_step(binding.fill(step), number, narrowing, release)
                            .map_err(|reason| (*step_at, reason))?,
                    );
                }
            }
            // The step could also come from a sweep or a `repeat`.
            let has_sequences = trial.steps.iter().any(|planned| matches!(planned.step, Step::Sequences(_)));
            if has_sequences && (origin == Origin::User || trial.sequences().is_none()) {
                return Err((at, ONLY_BUILT_IN.into()));
            }
            if !trial.asserts() {
                return Err((at, "the case checks nothing; add a step with an `expect`".into()));
            }
            if !trial.can_share_a_case() || trials.first().is_some_and(|first| first.roles() != trial.roles()) {
                return Err((at, "the steps are for roles that cannot share a case; split it".into()));
            }
            step_count += trial.steps.len();
            if step_count > MAX_STEPS {
                return Err((at, TOO_MANY_STEPS.into()));
            }
            trials.push(trial);
        }
        Ok(Case {
            id: self.id.into_inner(),
            requirement: self.requirement,
            clauses: self.clauses,
            level: self.level,
            depth: self.depth,
            readings: self.readings,
            class: self.class,
            needs: self.needs,
            optional_with_time_menu: self.optional_with_time_menu,
            for_each_declared: self.for_each_declared,
            origin,
            inputs: hex::encode(&Sha256::digest(written)[..4]),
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
            let mut steps = self.steps.iter().map(toml::Spanned::get_ref);
            if steps.any(is_sequences) || self.needs.contains(&Need::KeysKeptAfterRefusal) {
                return Err(ONLY_BUILT_IN.into());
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

fn is_sequences(step: &toml::Table) -> bool {
    step.get("do").and_then(toml::Value::as_str) == Some("sequences")
}

const ONLY_BUILT_IN: &str = "only built-in cases are generated; write the steps out";
const MAX_STEPS: usize = 1_000_000;
const TOO_MANY_STEPS: &str = "the case has more than a million steps; narrow its for_each";

/// One step for each value of the step's own sweep. A `repeat` gives all of its inner steps for each value.
fn expand_step(
    mut template: Value,
    number: usize,
    narrowing: &Narrowing,
    release: Release,
) -> Result<Vec<PlannedStep>, String> {
    let mut take = |field| template.as_object_mut().and_then(|fields| fields.remove(field)).unwrap_or_default();
    let only_if = serde_json::from_value(take("only_if")).map_err(|error| error.to_string())?;
    let for_each: Option<Map<_, _>> = serde_json::from_value(take("for_each")).map_err(|error| error.to_string())?;
    let mut templates = match (&template["do"], &template["steps"]) {
        (action, Value::Array(steps)) if action == "repeat" && template.as_object().map(Map::len) == Some(2) => {
            steps.clone()
        }
        (action, _) if action == "repeat" => {
            return Err("`repeat` has `for_each` and a list of `steps`, and nothing else".into());
        }
        _ => vec![template],
    };
    for (field, value) in &narrowing.set {
        for old in templates.iter_mut().filter_map(|template| template.get_mut(field)) {
            *old = value.clone();
        }
    }
    let bindings = sweep::bindings(for_each.unwrap_or_default(), &narrowing.sweeps, release)?;
    if bindings.len() * templates.len() > MAX_STEPS {
        return Err(TOO_MANY_STEPS.into());
    }
    let mut planned = Vec::with_capacity(bindings.len() * templates.len());
    for binding in bindings {
        for template in &templates {
            // An inner step of a `repeat` may have a sweep of its own.
            if template.get("for_each").is_some() {
                planned.extend(expand_step(binding.fill(template), number, narrowing, release)?);
                if planned.len() > MAX_STEPS {
                    return Err(TOO_MANY_STEPS.into());
                }
                continue;
            }
            let step: Step =
                serde_json::from_value(merge_with(binding.fill(template))?).map_err(|error| error.to_string())?;
            step.validate()?;
            planned.push(PlannedStep { number, label: binding.label(), only_if, step });
        }
    }
    Ok(planned)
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
