//! Reading a reply to `hello`, and checking each of its values against the table.

use serde_json::{Map, Value, json};

use super::{Condition, Declaration, Hello, Kind};
use crate::adapter::hello::ALL_INDEX_KEYS;
use crate::support::phrase::Phrase;

/// A limit or period of more than 30 days is a slip, such as milliseconds in place of seconds.
const LONGEST_SECONDS: usize = 30 * 86_400;

impl Declaration {
    /// Refuses a value that makes no sense. One that the standard forbids is left to a case, which fails.
    pub(crate) fn check(&self, hello: &Hello) -> Result<(), Phrase> {
        let Some(value) = self.declared(hello) else {
            return Ok(());
        };
        let is_within = |number: usize, usual: (usize, usize)| {
            let (least, most) = self.tolerated.unwrap_or(usual);
            (least..=most).contains(&number)
        };
        let items = value.as_array().map_or(&[][..], Vec::as_slice);
        let makes_sense = match self.kind {
            Kind::Number { least, most, .. } => is_within(number(&value), (least, most)),
            Kind::Names(_) => is_within(items.len(), (1, usize::MAX)),
            Kind::Seconds { .. } => !items.is_empty() && items.iter().all(|item| number(item) <= LONGEST_SECONDS),
            Kind::IndexMap => {
                items.len() == ALL_INDEX_KEYS && items.iter().all(|item| number(item) < hello.index_keys())
            }
            Kind::Text | Kind::Feature | Kind::Flag { .. } | Kind::Either { .. } => true,
        };
        if !makes_sense {
            return Err(not_allowed(self.name));
        }
        match self.condition {
            Condition::Needs(needed) if value != false && !hello.has(needed) && !hello.is_barred(needed) => {
                Err(match self.kind {
                    Kind::Feature => phrase!("hello.needs_feature", feature = self.name, needed = needed.name()),
                    _ => phrase!("hello.field_needs_feature", field = self.name, feature = needed.name()),
                })
            }
            _ => Ok(()),
        }
    }
}

fn number(value: &Value) -> usize {
    value.as_u64().and_then(|number| number.try_into().ok()).unwrap_or(usize::MAX)
}

impl Hello {
    /// Reads a reply to `hello`. An error names the field and what it may hold.
    pub(crate) fn parse(line: &str) -> Result<Hello, Phrase> {
        let mut fields: Map<String, Value> = serde_json::from_str(line).map_err(|_| not_allowed("roles"))?;
        fields.values_mut().for_each(make_numbers_whole);
        if !fields.contains_key("roles") {
            return Err(phrase!("hello.no_roles_field"));
        }
        serde_json::from_value(Value::Object(fields.clone())).map_err(|_| {
            // Serde does not say which field it failed at, so each is tried alone.
            let is_bad = |(name, value): &(String, Value)| {
                let mut alone = json!({"roles": []});
                alone[name] = value.clone();
                serde_json::from_value::<Hello>(alone).is_err()
            };
            not_allowed(&fields.into_iter().find(is_bad).map(|(name, _)| name).unwrap_or_default())
        })
    }
}

/// Some JSON libraries know floating-point numbers only.
fn make_numbers_whole(value: &mut Value) {
    if let Value::Array(items) = value {
        items.iter_mut().for_each(make_numbers_whole);
    } else if let Some(number) = value.as_f64().filter(|number| value.is_f64() && number.fract() == 0.0) {
        *value = json!(number as i64);
    }
}

fn not_allowed(field: &str) -> Phrase {
    let allowed = match Declaration::named(field).map(|declaration| declaration.kind) {
        Some(Kind::Text) => phrase!("hello.text"),
        Some(Kind::Feature | Kind::Flag { .. }) => phrase!("hello.true_or_false"),
        Some(Kind::Either { default, other }) => phrase!("hello.either", default, other),
        Some(Kind::Number { most: usize::MAX, .. }) => phrase!("hello.whole_number"),
        Some(Kind::Number { least, most, .. }) => phrase!("hello.number_between", least, most),
        Some(Kind::Seconds { least }) => phrase!("hello.list_of_seconds", least, most = LONGEST_SECONDS),
        Some(Kind::Names(names)) if field == "observes" => phrase!("hello.list_beside_alarm", names = names.to_vec()),
        Some(Kind::Names(names)) => phrase!("hello.list_from", names = names.to_vec()),
        Some(Kind::IndexMap) => phrase!("hello.index_map"),
        None if field == "protocol" => phrase!("hello.whole_number"),
        None => phrase!("hello.list_of_names"),
    };
    phrase!("hello.not_allowed", field, allowed)
}
