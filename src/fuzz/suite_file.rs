//! Writing steps as a suite file has them. A run of steps that only count up becomes one `repeat`.

use toml::Value;

use crate::suite::step::Step;

const VARIABLE: &str = "${n}";
/// A shorter run is easier to read as it is.
const FEWEST_ROUNDS: usize = 5;
/// A suite file allows no longer sweep.
const MOST_ROUNDS: usize = 100_000;
const MOST_STEPS_IN_A_ROUND: usize = 8;

/// The value of `steps`, with one step to a line.
pub(super) fn steps_as_toml(steps: &[Step]) -> String {
    let values: Vec<Value> = steps.iter().map(|step| Value::try_from(step).expect("a step is plain data")).collect();
    let mut written = String::from("[\n");
    let mut rest = values.as_slice();
    while let Some(first) = rest.first() {
        let Some(run) = (1..=MOST_STEPS_IN_A_ROUND).find_map(|length| Run::at_start_of(rest, length)) else {
            written += &format!("  {},\n", line(first));
            rest = &rest[1..];
            continue;
        };
        let (from, to) = (run.first, run.first + run.rounds as i64 - 1);
        written += &format!("  {{ do = \"repeat\", for_each.n = {{ from = {from}, to = {to} }}, steps = [\n");
        for template in &run.templates {
            written += &format!("    {},\n", line(template));
        }
        written += "  ] },\n";
        rest = &rest[run.rounds * run.templates.len()..];
    }
    written + "]"
}

/// Puts `do` first and `expect` last, and leaves out what is off or empty, because that is the default.
fn line(step: &Value) -> String {
    let is_default = |name: &str, value: &Value| match value {
        Value::Boolean(false) => name != "held",
        Value::Integer(0) => ["skew", "quarters"].contains(&name),
        Value::Array(items) => items.is_empty() && name == "flip",
        Value::String(text) => text.is_empty() && name == "append",
        _ => false,
    };
    let mut fields: Vec<_> =
        step.as_table().into_iter().flatten().filter(|(name, value)| !is_default(name, value)).collect();
    fields.sort_by_key(|(name, _)| (*name != "do", *name == "expect"));
    let fields: Vec<String> = fields.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    format!("{{ {} }}", fields.join(", "))
}

/// Steps that repeat, with at most one number that counts up.
struct Run {
    templates: Vec<Value>,
    first: i64,
    rounds: usize,
}

impl Run {
    fn at_start_of(steps: &[Value], length: usize) -> Option<Run> {
        let second_round = steps.get(length..2 * length)?;
        let mut first = None;
        let templates: Vec<Value> =
            steps.iter().zip(second_round).map(|(a, b)| template(a, b, &mut first)).collect::<Option<_>>()?;
        let first = first.unwrap_or(1);
        let fits = |(round, number): &(&[Value], i64)| {
            round.iter().zip(&templates).all(|(step, template)| *step == fill(template, *number))
        };
        let rounds = steps.chunks_exact(length).zip(first..).take(MOST_ROUNDS).take_while(fits).count();
        (rounds >= FEWEST_ROUNDS).then_some(Run { templates, first, rounds })
    }
}

/// Gives `a` with the variable wherever `b` differs in a number, and notes that number in `first`.
fn template(a: &Value, b: &Value, first: &mut Option<i64>) -> Option<Value> {
    match (a, b) {
        _ if a == b => Some(a.clone()),
        (Value::Integer(number), Value::Integer(_)) => {
            *first = Some(*number);
            Some(VARIABLE.into())
        }
        (Value::String(text), Value::String(_)) => {
            let start = text.trim_end_matches(|c: char| c.is_ascii_digit());
            *first = Some(text[start.len()..].parse::<u32>().ok()?.into());
            Some(format!("{start}{VARIABLE}").into())
        }
        (Value::Table(a), Value::Table(b)) => {
            let field = |(name, value): (&String, &Value)| Some((name.clone(), template(value, b.get(name)?, first)?));
            a.iter().map(field).collect::<Option<toml::Table>>().map(Value::Table)
        }
        _ => None,
    }
}

fn fill(template: &Value, number: i64) -> Value {
    match template {
        Value::String(text) if text == VARIABLE => number.into(),
        Value::String(text) => text.replace(VARIABLE, &number.to_string()).into(),
        Value::Table(fields) => {
            Value::Table(fields.iter().map(|(name, value)| (name.clone(), fill(value, number))).collect())
        }
        other => other.clone(),
    }
}
