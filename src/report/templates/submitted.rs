//! Makes the templates in a submitted PDF safe to run.
//!
//! A template is a small program, and a few lines of it could fill the memory or never end. So `verify` runs only
//! templates that select and repeat values and cannot build larger ones, and it stops them after a while.

use std::time::{Duration, Instant};

use tera::{Kwargs, State, Tera};

use super::{Sources, Templates, VERDICT, WORDING};
use crate::report::picture::Picture;

/// The built-in templates have 30 KB together.
pub(crate) const MAX_TEMPLATE_BYTES: usize = 256 << 10;
/// The built-in templates take a few milliseconds, so this leaves room for a slow and busy computer.
const TIME_LIMIT: Duration = Duration::from_secs(3);
const MAX_TAG_BYTES: usize = 1000;
const MAX_ELIF_BRANCHES: usize = 50;
const STATEMENTS: [&str; 8] = ["if", "elif", "else", "endif", "for", "endfor", "include", "set"];
/// None of these makes a text much longer than its input.
const FILTERS: [&str; 16] = [
    "day",
    "time",
    "duration",
    "length",
    "truncate",
    "join",
    "default",
    "upper",
    "lower",
    "capitalize",
    "title",
    "trim",
    "first",
    "last",
    "safe",
    "sort",
];

/// Why the templates of a submitted PDF are not run.
pub(crate) enum Refusal {
    /// The template with this name could take any amount of memory.
    Unsafe(String),
    Broken(anyhow::Error),
}

/// The built-in templates with the attached ones in their place.
pub(crate) fn load(attached: &Sources, logo: Option<Picture>) -> Result<Templates, Refusal> {
    let mut checked = attached.clone();
    for (name, source) in checked.iter_mut().filter(|(name, _)| *name != WORDING) {
        *source = with_time_checks(source).ok_or_else(|| Refusal::Unsafe(name.clone()))?;
    }
    let mut tera = Tera::default();
    limit_time(&mut tera);
    let templates = Templates::new(checked, logo, tera).map_err(Refusal::Broken)?;
    let mut changed = attached.clone();
    changed.remove(VERDICT);
    Ok(Templates { changed, ..templates })
}

/// Lets the calls that `with_time_checks` adds end the rendering when the time is up.
fn limit_time(tera: &mut Tera) {
    let deadline = Instant::now() + TIME_LIMIT;
    tera.register_function("check_time", move |_: Kwargs, _: &State| {
        if Instant::now() < deadline { Ok(true) } else { Err(tera::Error::message("it takes too long")) }
    });
}

/// The template with a check of the time at its start and in each loop, or `None` if it is not safe to run.
fn with_time_checks(source: &str) -> Option<String> {
    // Tera nests each `elif` within the one before it.
    if source.matches("elif").count() > MAX_ELIF_BRANCHES {
        return None;
    }
    let mut checked = String::from("{% if check_time() %}{% endif %}");
    let mut rest = source;
    while let Some(start) = rest.as_bytes().windows(2).position(|pair| matches!(pair, b"{{" | b"{%" | b"{#")) {
        let opening = &rest[start..start + 2];
        let inside = &rest[start + 2..];
        let (length, code) = match opening {
            "{#" => (inside.find("#}")?, String::new()),
            "{{" => code_until(inside, "}}")?,
            _ => code_until(inside, "%}")?,
        };
        let (done, after) = rest.split_at(start + 2 + length + 2);
        checked.push_str(done);
        rest = after;

        let code = code.trim_matches('-').trim();
        let statement = if opening == "{%" { Some(first_word(code)) } else { None };
        if !is_harmless(statement, &code[statement.map_or(0, str::len)..]) {
            return None;
        }
        if statement == Some("for") {
            // A tag that ends in a dash removes the blanks after it, which the added tag must then do too.
            let dash = if done.ends_with("-%}") { "-" } else { "" };
            checked.push_str(&format!("{{% if check_time() %}}{{% endif {dash}%}}"));
        }
    }
    Some(checked + rest)
}

/// The length of a tag up to `closing`, and its code with each quoted text replaced by a 0.
fn code_until(inside: &str, closing: &str) -> Option<(usize, String)> {
    let (mut code, mut open_quote) = (String::new(), None);
    for (at, character) in inside.char_indices() {
        match open_quote {
            _ if character == '\\' || at > MAX_TAG_BYTES => return None,
            Some(quote) if character == quote => open_quote = None,
            Some(_) => {}
            None if inside[at..].starts_with(closing) => return Some((at, code)),
            None if matches!(character, '"' | '\'' | '`') => {
                open_quote = Some(character);
                code.push('0');
            }
            None => code.push(character),
        }
    }
    None
}

fn first_word(code: &str) -> &str {
    code.split(|character: char| !is_in_name(character)).next().unwrap_or_default()
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn is_harmless(statement: Option<&str>, expression: &str) -> bool {
    let has_word = |word: &str| expression.split(|character| !is_in_name(character)).any(|own| own == word);
    // These join, repeat or spread values, call a component, or build a map or a list in a loop.
    let can_build = expression.contains(['~', '*', '{', '}'])
        || expression.contains("...")
        || expression.contains("/>")
        || has_word("for")
        || has_word("range");
    // A variable could feed the next one, so it may only name a value that exists already.
    let can_accumulate =
        statement == Some("set") && (!expression.contains('=') || expression.contains([',', '+']) || has_word("join"));
    let has_known_filters = expression.split('|').skip(1).all(|call| {
        let call = call.trim_start();
        FILTERS.contains(&first_word(call)) && has_plain_arguments(call[first_word(call).len()..].trim_start())
    });
    statement.is_none_or(|statement| STATEMENTS.contains(&statement))
        && !can_build
        && !can_accumulate
        && has_known_filters
        && expression.matches("join").count() <= 1
}

/// Whether each argument is a number or a quoted text.
fn has_plain_arguments(after_name: &str) -> bool {
    let Some(arguments) = after_name.strip_prefix('(') else {
        return true;
    };
    let is_plain =
        |argument: &str| argument.split_once('=').is_some_and(|(_, value)| value.trim().parse::<u16>().is_ok());
    arguments.split_once(')').is_some_and(|(arguments, _)| arguments.split(',').all(is_plain))
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[test]
    fn the_built_in_templates_are_safe() {
        for (name, source) in super::super::FILES.iter().filter(|(name, _)| name.ends_with(".xml")) {
            assert!(with_time_checks(source).is_some(), "{name}");
        }
    }

    #[rstest]
    #[case("{% set a = a ~ a %}")]
    #[case("{% set a = [a, a] %}")]
    #[case("{% set a %}{{ a }}{{ a }}{% endset %}")]
    #[case("{% set a = a | join(sep='--') %}")]
    #[case("{% set_global a = b %}")]
    #[case("{% for a in range(end=99999) %}{% endfor %}")]
    #[case("{{ a | replace(from='a', to=a) }}")]
    #[case("{{ tests | join(sep=a) }}")]
    #[case("{{ [b for b in a] }}")]
    #[case("{{ '}}' ~ a }}")]
    #[case("{% raw %}{# {% endraw %}{{ a ~ a }} #}")]
    fn what_can_build_large_values_is_not_run(#[case] source: &str) {
        assert_eq!(with_time_checks(source), None);
    }

    #[test]
    fn the_checks_change_no_output() {
        let source = "{# ~ #} a {% for b in [1, 2] -%}  {{ b }} {% endfor %}{% for b in [] %} {% else %}~{% endfor %}";
        let mut tera = Tera::default();
        limit_time(&mut tera);
        let render = |source: &str| tera.render_str(source, &tera::Context::new(), false).unwrap();
        assert_eq!(render(&with_time_checks(source).unwrap()), render(source));
    }
}
