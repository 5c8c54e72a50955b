//! Something to tell the user, kept as data. The module `wording` puts it into English or German.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Makes a [`Phrase`]: `phrase!("seen.key_index", index = 7)`. A value without `=` is the variable of that name.
///
/// The kind is a literal, so that a test can check each use against the catalogue.
macro_rules! phrase {
    ($kind:literal $(, $name:ident $(= $value:expr)?)* $(,)?) => {
        $crate::support::phrase::Phrase::new($kind)$(.with(stringify!($name), phrase!(@value $name $($value)?)))*
    };
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
}

/// A kind of statement and the values that fill it in. Results store phrases, so a kind keeps its name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Phrase {
    /// The catalogue's file and entry, such as `seen.key_index`.
    pub(crate) kind: Cow<'static, str>,
    #[serde(flatten)]
    pub(crate) values: BTreeMap<Cow<'static, str>, Value>,
}

/// One value of a phrase.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Value {
    Number(i64),
    /// Text that is the same in every language, such as an alarm text or a name in the adapter protocol.
    Text(String),
    List(Vec<Value>),
    Phrase(Phrase),
}

impl Phrase {
    /// Prefer `phrase!`. A kind that is put together at run time needs a test of its own.
    pub(crate) fn new(kind: impl Into<Cow<'static, str>>) -> Phrase {
        Phrase { kind: kind.into(), values: BTreeMap::new() }
    }

    pub(crate) fn with(mut self, name: &'static str, value: impl Into<Value>) -> Phrase {
        self.values.insert(name.into(), value.into());
        self
    }

    /// Text that needs no translation.
    pub(crate) fn verbatim(text: impl Into<String>) -> Phrase {
        phrase!("common.verbatim", text = text.into())
    }

    /// Several phrases with commas between them.
    pub(crate) fn list(items: Vec<Phrase>) -> Phrase {
        phrase!("common.list", items)
    }

    /// Adds the next step to a phrase that names a problem.
    pub(crate) fn with_hint(self, hint: Phrase) -> Phrase {
        phrase!("common.with_hint", cause = self, hint)
    }

    /// The problem itself, without the hints and circumstances that were wrapped around it as `cause`.
    pub(crate) fn root_cause(&self) -> &Phrase {
        match self.values.get("cause") {
            Some(Value::Phrase(cause)) => cause.root_cause(),
            _ => self,
        }
    }

    /// The phrases of this kind, however deep they are nested.
    pub(crate) fn all(&self, kind: &str) -> Vec<&Phrase> {
        if self.kind == kind { vec![self] } else { self.values.values().flat_map(|value| value.all(kind)).collect() }
    }

    pub(crate) fn find(&self, kind: &str) -> Option<&Phrase> {
        self.all(kind).into_iter().next()
    }

    /// The text `name` in the first phrase of this kind.
    pub(crate) fn text_in(&self, kind: &str, name: &str) -> Option<&str> {
        if let Value::Text(text) = self.find(kind)?.values.get(name)? { Some(text) } else { None }
    }

    /// Changes every text in the phrase, however deep it is nested.
    pub(crate) fn change_texts(&mut self, change: &impl Fn(&str) -> String) {
        for value in self.values.values_mut() {
            value.change_texts(change);
        }
    }
}

impl Value {
    fn all(&self, kind: &str) -> Vec<&Phrase> {
        match self {
            Value::Phrase(phrase) => phrase.all(kind),
            Value::List(items) => items.iter().flat_map(|item| item.all(kind)).collect(),
            Value::Number(_) | Value::Text(_) => Vec::new(),
        }
    }

    fn change_texts(&mut self, change: &impl Fn(&str) -> String) {
        match self {
            Value::Number(_) => {}
            Value::Text(text) => *text = change(text),
            Value::List(items) => items.iter_mut().for_each(|item| item.change_texts(change)),
            Value::Phrase(phrase) => phrase.change_texts(change),
        }
    }
}

macro_rules! value_from_numbers {
    ($($number:ty),+) => {$(
        impl From<$number> for Value {
            fn from(number: $number) -> Value {
                Value::Number(i64::try_from(number).unwrap_or(i64::MAX))
            }
        }
    )+};
}
value_from_numbers!(u8, u16, u32, u64, usize, i32, i64);

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value::Text(text.to_owned())
    }
}

impl From<&String> for Value {
    fn from(text: &String) -> Value {
        Value::Text(text.clone())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Value {
        Value::Text(text)
    }
}

impl From<Phrase> for Value {
    fn from(phrase: Phrase) -> Value {
        Value::Phrase(phrase)
    }
}

impl<Item: Into<Value>> From<Vec<Item>> for Value {
    fn from(items: Vec<Item>) -> Value {
        Value::List(items.into_iter().map(Into::into).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_phrase_is_stored_as_its_kind_and_values() {
        let phrase = Phrase::list(vec![phrase!("seen.key_index", index = 7), Phrase::verbatim("7")]);
        let json = r#"{"kind":"common.list","items":[{"kind":"seen.key_index","index":7},{"kind":"common.verbatim","text":"7"}]}"#;
        assert_eq!(serde_json::to_string(&phrase).unwrap(), json);
        assert_eq!(serde_json::from_str::<Phrase>(json).unwrap(), phrase);
    }

    #[test]
    fn the_root_cause_is_found_under_its_hints() {
        let cause = Phrase::verbatim("cause");
        let wrapped = cause.clone().with_hint(Phrase::verbatim("first")).with_hint(Phrase::verbatim("second"));
        assert_eq!(wrapped.root_cause(), &cause);
    }
}
