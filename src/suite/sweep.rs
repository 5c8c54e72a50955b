//! `for_each`: running a case or a step once for each combination of values.

use serde::Deserialize;
use serde_json::{Map, Value};

use super::release::Release;
use crate::standards::boskrypt::charset;
use crate::support::{redact, text};

/// Far above real use; it stops a mistyped range from filling the memory.
const MAX_INPUTS: usize = 100_000;

#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields)]
enum Values {
    List(Vec<Value>),
    Range { from: i64, to: i64, step: Option<std::num::NonZeroUsize> },
    Characters { characters: CharacterSet },
    Vectors { vectors: String, status: Option<String> },
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum CharacterSet {
    Printable,
}

impl Values {
    fn list(self, release: Release) -> Result<Vec<Value>, String> {
        Ok(match self {
            Values::List(values) => values,
            Values::Range { from, to, step } => {
                (from..=to).step_by(step.map_or(1, Into::into)).take(MAX_INPUTS + 1).map(Value::from).collect()
            }
            Values::Characters { characters: CharacterSet::Printable } => {
                charset::printable().map(|c| c.to_string().into()).collect()
            }
            Values::Vectors { vectors, status } => {
                let mut all = vectors_named(&vectors, release)
                    .ok_or_else(|| format!("spec-vectors has no file {}", text::quoted(&vectors)))?;
                all.retain(|vector| status.as_ref().is_none_or(|status| vector["status"] == *status));
                all
            }
        })
    }
}

/// The vectors in the file of this name in `spec-vectors/`, given without `.json`.
fn vectors_named(name: &str, release: Release) -> Option<Vec<Value>> {
    let mut file: Value = serde_json::from_slice(release.files().get(&format!("spec-vectors/{name}.json"))?).ok()?;
    serde_json::from_value(file.get_mut("vectors")?.take()).ok()
}

/// One value for each variable.
#[derive(Clone, Default)]
pub(super) struct Binding(Vec<(String, Value)>);

/// Every combination. Without variables there is one, which binds nothing.
///
/// A variable that `narrowed` names takes its values from there: a list, or `{ pick }` for positions in its own list.
pub(super) fn bindings(
    for_each: Map<String, Value>,
    narrowed: &Map<String, Value>,
    release: Release,
) -> Result<Vec<Binding>, String> {
    let mut bindings = vec![Binding::default()];
    for (name, values) in for_each {
        let forms = "a list, the name of a list, { from, to }, { characters = \"printable\" } or { vectors }";
        let values =
            Values::deserialize(values).map_err(|_| format!("for_each.{name} must be {forms}"))?.list(release)?;
        let values = match narrowed.get(&name) {
            None => values,
            Some(Value::Array(others)) => others.clone(),
            Some(choice) => {
                let positions = Vec::<usize>::deserialize(&choice["pick"]).map_err(|error| error.to_string())?;
                let picked: Option<Vec<Value>> = positions.iter().map(|&at| values.get(at).cloned()).collect();
                picked.ok_or_else(|| format!("for_each.{name} has only {} values to pick from", values.len()))?
            }
        };
        if !(1..=MAX_INPUTS).contains(&(bindings.len() * values.len())) {
            return Err(format!("for_each must give from 1 to {MAX_INPUTS} inputs; check `{name}`"));
        }
        let extend =
            |binding: &Binding, value: &Value| Binding([&binding.0[..], &[(name.clone(), value.clone())]].concat());
        bindings = bindings.iter().flat_map(|binding| values.iter().map(|value| extend(binding, value))).collect();
    }
    Ok(bindings)
}

impl Binding {
    /// Names the input in a failure, such as `length = 17`.
    pub(super) fn label(&self) -> String {
        let describe = |(name, value): &(String, Value)| format!("{name} = {}", value.get("id").unwrap_or(value));
        let label = self.0.iter().filter(|(name, _)| name != "role").map(describe).collect::<Vec<_>>().join(", ");
        text::visible(&text::shorten(&redact::key_fragments(&label), 120))
    }

    /// Replaces each `${name}` and `${name.field}`. A string that is just that takes the value's type.
    pub(super) fn fill(&self, template: &Value) -> Value {
        match template {
            Value::String(text) if text.contains("${") => self.fill_text(text),
            Value::Array(items) => items.iter().map(|item| self.fill(item)).collect(),
            Value::Object(fields) => fields.iter().map(|(name, field)| (name.clone(), self.fill(field))).collect(),
            other => other.clone(),
        }
    }

    fn fill_text(&self, template: &str) -> Value {
        let mut pieces = template.split("${");
        let mut filled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match piece.split_once('}').and_then(|(name, rest)| Some((name, self.get(name)?, rest))) {
                Some((name, value, _)) if template.len() == name.len() + 3 => return value.clone(),
                Some((_, Value::String(text), rest)) => filled.extend([text, rest]),
                Some((_, value, rest)) => filled.extend([&value.to_string(), rest]),
                // It may belong to a step's own sweep. If not, `{` fails the check of the characters.
                None => filled.extend(["${", piece]),
            }
        }
        filled.into()
    }

    fn get(&self, path: &str) -> Option<&Value> {
        let mut names = path.split('.');
        let first = names.next()?;
        names.try_fold(&self.0.iter().find(|(name, _)| name == first)?.1, |value, field| value.get(field))
    }
}
