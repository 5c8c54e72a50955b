//! These keep the struct, the schema and the catalogue in step with the table.

use std::collections::BTreeSet;

use super::entry::{ENTRIES, Input};
use super::*;
use crate::support::wording;

fn fields() -> impl Iterator<Item = &'static Declaration> {
    TABLE.iter().filter(|declaration| !matches!(declaration.kind, Kind::Feature))
}

fn names_of_fields() -> BTreeSet<&'static str> {
    fields().map(|declaration| declaration.name).chain(["protocol", "roles", "features"]).collect()
}

#[test]
fn the_table_has_a_row_for_each_field_and_feature() {
    let printed = format!("{:#?}", Hello::default());
    let in_struct = printed.lines().filter_map(|line| Some(line.split_once(':')?.0.trim()));
    assert_eq!(BTreeSet::from_iter(in_struct), names_of_fields());
    assert!(Feature::ALL.iter().all(|feature| Declaration::named(feature.name()).is_some()));
}

#[test]
fn the_schema_and_the_struct_take_what_the_table_allows() {
    let schema: Value = serde_json::from_str(include_str!("../../../schemas/adapter-protocol.json")).unwrap();
    let reply = &schema["$defs"]["hello_reply"]["allOf"][1];
    assert_eq!(
        BTreeSet::from_iter(reply["properties"].as_object().unwrap().keys().map(String::as_str)),
        names_of_fields()
    );

    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("urn:hello", reply.clone()).unwrap();
    let index = compiler.compile("urn:hello", &mut schemas).unwrap();
    for declaration in fields() {
        let (right, wrong) = match declaration.kind {
            Kind::Text => (json!(["text"]), json!(1)),
            Kind::Feature | Kind::Flag { .. } => (json!([true, false]), json!("yes")),
            Kind::Either { default, other } => (json!([default, other]), json!("third")),
            Kind::Number { least, most, .. } => (json!([least, most]), json!(-1)),
            Kind::Seconds { least } => (json!([[least]]), json!([least as i64 - 1])),
            Kind::Names(names) => (json!([names]), json!(["unknown"])),
            Kind::IndexMap => (json!([vec![0; 256]]), json!([0])),
        };
        let reply = |value: &Value| json!({"roles": ["receiver"], declaration.name: value});
        for value in right.as_array().unwrap() {
            assert!(schemas.validate(&reply(value), index).is_ok(), "{}", reply(value));
            assert_eq!(declaration.declared(&Hello::parse(&reply(value).to_string()).unwrap()).as_ref(), Some(value));
        }
        assert!(schemas.validate(&reply(&wrong), index).is_err(), "{}", reply(&wrong));
    }
}

#[test]
fn the_catalogue_has_the_words_of_each_row() {
    let mut needed = Vec::new();
    for entry in ENTRIES.iter() {
        needed.push(entry.declaration.words("question"));
        needed.extend(entry.is_in_file().then(|| entry.label()));
        if let Input::OneOf(names) = entry.input() {
            needed.extend(names.iter().map(|name| entry.declaration.words(name)));
        }
    }
    for row in TABLE.iter().filter(|row| !matches!(row.listed, Listed::Never)) {
        let values: &[&str] = match (row.kind, row.listed) {
            (Kind::Flag { default: true }, Listed::IfDeclared) => &["false"],
            (Kind::Feature | Kind::Flag { .. }, Listed::IfDeclared) => &["true"],
            (Kind::Feature | Kind::Flag { .. }, _) => &["true", "false"],
            (Kind::Either { default, other }, _) => &[default, other],
            (Kind::Names(names), _) => names,
            _ => &[],
        };
        needed.extend(["row"].iter().chain(values).map(|sort| row.words(sort)));
    }
    needed.retain(|words| !wording::knows(&words.kind));
    assert_eq!(needed, []);
}
