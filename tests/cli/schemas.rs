use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Folder, items, project_json, project_text};

/// A check of values against one of our schemas, which says why it fails.
fn validator(schema: Value) -> impl Fn(&Value) -> Result<(), String> {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("urn:schema", schema).unwrap();
    let index = compiler.compile("urn:schema", &mut schemas).unwrap();
    move |value| schemas.validate(value, index).map_err(|error| format!("{error:#}"))
}

#[track_caller]
pub(crate) fn assert_is_result(result: &Value) {
    assert_eq!(validator(project_json("schemas/result.json"))(result), Ok(()));
}

#[test]
fn the_protocol_schema_covers_every_op_of_real_traffic() {
    let (folder, schema) = (Folder::new(), project_json("schemas/adapter-protocol.json"));
    let (op_count, validate) = (items(&schema["oneOf"]).len(), validator(schema));
    folder.run("run --reference --filter iop/* --filter vector/* --filter key-file/* --filter alert2/* --filter */repair/* --filter */too-long --filter */power-cycle/*").exits(0);
    let result = folder.result();
    let hello = json!({"id": 1, "op": "hello", "protocol": 1});
    let greeting = json!({"request": hello, "reply": folder.run_with_input("adapter", format!("{hello}\n")).json()});
    let mut ops = std::collections::BTreeSet::new();
    for exchange in items(&result["cases"]).iter().flat_map(|case| items(&case["exchanges"])).chain([&greeting]) {
        // Of a very large request, the result keeps only a part.
        if exchange["request"].get("omitted_bytes").is_some() {
            continue;
        }
        assert_eq!(validate(exchange), Ok(()), "{exchange}");
        ops.insert(exchange["request"]["op"].as_str());
    }
    assert_eq!(ops.len(), op_count);
    assert!(validate(&json!({"request": {"id": 1, "op": "clock"}, "reply": {"id": 1}})).is_err());
}

#[test]
fn the_examples_in_the_protocol_page_are_what_the_reference_answers() {
    let page = project_text("docs/adapter-protocol.md");
    let lines = |start: &str| {
        page.lines().filter_map(|line| line.strip_prefix(start)).map(|line| format!("{line}\n")).collect::<Vec<_>>()
    };
    let answers = Folder::new()
        .run_with_input("adapter", lines("> {").iter().map(|line| format!("{{{line}")).collect::<String>())
        .stdout;
    // The others abbreviate, or describe another product.
    assert_eq!(answers.lines().skip(2).take(3).map(|line| format!("{line}\n")).collect::<Vec<_>>(), lines("< ")[2..5]);
}

#[rstest]
fn results_fit_their_schema_and_it_names_every_field(
    #[values("--reference", "-- ./missing", "-- IOP adapter --fault counter-big-endian --variant no-features")] adapter: &str,
) {
    let (folder, schema) = (Folder::new(), project_json("schemas/result.json"));
    folder.run(&format!("run --filter iop/* {adapter}"));
    let mut result = folder.result();
    let names_all = |value: &Value, schema: &Value| {
        value.as_object().unwrap().keys().all(|field| schema["properties"].get(field).is_some())
    };
    assert!(
        names_all(&result, &schema)
            && items(&result["cases"]).iter().all(|case| names_all(case, &schema["$defs"]["case"]))
    );
    let validate = validator(schema);
    assert_eq!(validate(&result), Ok(()));
    result["cases"][0]["verdict"] = "skipped".into();
    assert!(validate(&result).is_err());
}

#[rstest]
fn vectors_fit_their_schema(#[values("examples", "test-10", "cross-check", "messages", "damaged")] file: &str) {
    assert_eq!(
        validator(project_json("spec-vectors/schema.json"))(&project_json(&format!("spec-vectors/{file}.json"))),
        Ok(())
    );
}
