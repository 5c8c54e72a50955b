//! What a device can do, described once.
//!
//! A product declares its features and limits: an adapter in its reply to `hello`, and a tester in answers about a real
//! device. Both end up in a [`Hello`], and the runner knows nothing else. [`TABLE`] has one row for each thing that can
//! be declared, with its name, type, range, default and condition. Its words are in the catalogue's `declaration.toml`.
//!
//! All else follows from the rows. `check` refuses a `hello` that makes no sense. `entry` turns a row into something
//! that a person can type, and so gives the table `[devices]` of the details file, the terminal's interview and the
//! page's form. The test report lists the rows that are marked as [`Listed`].

mod check;
pub(crate) mod entry;
mod table;
#[cfg(test)]
mod tests;

use serde_json::{Value, json};
pub(crate) use table::{Hello, TABLE};

use super::hello::{Feature, Role};
use crate::standards::boskrypt::receiver::Device;
use crate::support::phrase::Phrase;

/// One row of the table.
pub(crate) struct Declaration {
    /// The name of the field in `hello`, or of the feature.
    pub(crate) name: &'static str,
    /// The roles that it says something about.
    pub(crate) roles: &'static [Role],
    pub(crate) kind: Kind,
    pub(crate) condition: Condition,
    pub(crate) listed: Listed,
    /// What `hello` lets through, if that is more than the kind's range. For a list, this is its length.
    tolerated: Option<(usize, usize)>,
    /// The name of its entry, if the bench asks for it.
    asked_as: Option<&'static str>,
    is_in_file: bool,
}

/// The type of a declaration, with its range and its default.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Text,
    /// A name in the list `features`.
    Feature,
    Flag {
        default: bool,
    },
    /// One of two names. The bench asks whether it is the other one.
    Either {
        default: &'static str,
        other: &'static str,
    },
    Number {
        least: usize,
        most: usize,
        default: Option<usize>,
    },
    /// The times that can be programmed, which by default is any. The bench asks for one fixed time in minutes.
    Seconds {
        least: usize,
    },
    /// A list of some of these names. The bench asks for one of them, and offers the first.
    Names(&'static [&'static str]),
    /// For each key index, the slot whose key it uses. By default that is the index modulo the number of slots.
    IndexMap,
}

/// When a declaration has a meaning. Otherwise the bench does not ask for it, and the test report leaves it out.
#[derive(Clone, Copy)]
pub(crate) enum Condition {
    Always,
    Pager,
    With(Feature),
    /// Like `With`, but a `hello` that declares it without the feature is refused.
    Needs(Feature),
}

/// When the test report's list of limits has a row for a declaration.
#[derive(Clone, Copy)]
pub(crate) enum Listed {
    Never,
    /// If it differs from the default.
    IfDeclared,
    Always,
    /// Always, and with the size that the role's case of this name tries.
    Tried {
        case: &'static str,
        size: fn(&Hello) -> usize,
    },
}

impl Declaration {
    const fn field(name: &'static str, roles: &'static [Role], kind: Kind) -> Declaration {
        let (condition, listed) = (Condition::Always, Listed::Never);
        Declaration { name, roles, kind, condition, listed, tolerated: None, asked_as: None, is_in_file: false }
    }

    const fn feature(feature: Feature, roles: &'static [Role]) -> Declaration {
        Declaration::field(feature.name(), roles, Kind::Feature)
    }

    const fn tolerating(self, least: usize, most: usize) -> Declaration {
        Declaration { tolerated: Some((least, most)), ..self }
    }

    const fn only(self, condition: Condition) -> Declaration {
        Declaration { condition, ..self }
    }

    const fn listed(self, listed: Listed) -> Declaration {
        Declaration { listed, ..self }
    }

    /// The bench asks for it, and `[devices]` has an entry for it.
    const fn asked(self) -> Declaration {
        Declaration { asked_as: Some(self.name), is_in_file: true, ..self }
    }

    const fn asked_as(self, entry: &'static str) -> Declaration {
        Declaration { asked_as: Some(entry), is_in_file: true, ..self }
    }

    const fn asked_outside_the_file(self) -> Declaration {
        Declaration { asked_as: Some(self.name), ..self }
    }

    pub(crate) fn named(name: &str) -> Option<&'static Declaration> {
        TABLE.iter().find(|declaration| declaration.name == name)
    }

    /// The value that `hello` gives, if it gives one. That of a feature is `true`.
    pub(crate) fn declared(&self, hello: &Hello) -> Option<Value> {
        match self.kind {
            Kind::Feature => hello.features.iter().any(|name| name == self.name).then_some(Value::Bool(true)),
            _ => json!(hello).get_mut(self.name).map(Value::take),
        }
    }

    /// What holds if nothing is declared. It is null if no single value says that.
    pub(crate) fn default(&self) -> Value {
        match self.kind {
            Kind::Feature => json!(false),
            Kind::Flag { default } => json!(default),
            Kind::Either { default, .. } => json!(default),
            Kind::Number { default, .. } => json!(default),
            Kind::Text | Kind::Seconds { .. } | Kind::Names(_) | Kind::IndexMap => Value::Null,
        }
    }

    /// The value that holds for a product: the default, or the declared one as far as the range goes.
    pub(crate) fn value(&self, hello: &Hello) -> Value {
        match (self.declared(hello).unwrap_or_else(|| self.default()), self.kind) {
            (Value::Number(number), Kind::Number { most, .. }) if number.as_u64() > Some(most as u64) => json!(most),
            (value, _) => value,
        }
    }

    pub(crate) fn applies_to(&self, hello: &Hello) -> bool {
        match self.condition {
            Condition::Always => true,
            Condition::Pager => hello.device() == Device::Pager,
            Condition::With(feature) | Condition::Needs(feature) => hello.has(feature),
        }
    }

    /// Its words of one sort, such as `question`. The head of `declaration.toml` lists the sorts.
    pub(crate) fn words(&self, sort: &str) -> Phrase {
        Phrase::new(format!("declaration.{}_{sort}", self.name))
    }
}

/// In a `const` block, a name that is no flag of the table does not compile.
pub(crate) const fn default_of_flag(name: &str) -> bool {
    let mut row = 0;
    while !TABLE[row].name.eq_ignore_ascii_case(name) {
        row += 1;
    }
    match TABLE[row].kind {
        Kind::Flag { default } => default,
        _ => panic!("this declaration is no flag"),
    }
}
