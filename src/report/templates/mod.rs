//! The tera templates that turn a result into page markup. They are built in, or a vendor has changed them.

pub(crate) mod submitted;

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use anyhow::{Context, bail};
use jiff::Timestamp;
use serde_json::Value;
use tera::{Kwargs, State, Tera};

use super::local_paths;
use super::pdf::{FixedParts, Pictures};
use super::picture::Picture;
use crate::support::input::{self, spelling, toml_file};
use crate::support::wording::{self, Language};
use crate::support::{redact, text};

const WORDING: &str = "wording.toml";
/// The template that includes all others of the test report.
const TEST_REPORT: &str = "protocol.xml";
/// The templates of earlier releases include the verdict by this name. It now only marks the place.
const VERDICT: &str = "verdict.xml";
/// The name by which the markup shows the logo.
pub(crate) const LOGO: &str = "logo";
/// The markup of a test report in which every case fails has about 200 KB.
const MAX_MARKUP_BYTES: usize = 2 << 20;

/// The texts of templates by their file names.
pub(crate) type Sources = BTreeMap<String, String>;

macro_rules! built_in {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("../../../report-templates/", $name)))),+] };
}

const FILES: [(&str, &str); 15] = built_in!(
    "protocol.xml",
    "adapter.xml",
    "case.xml",
    "diagnosis.xml",
    "setup.xml",
    "programming.xml",
    "limits.xml",
    "size.xml",
    "test.xml",
    "reaction.xml",
    "route.xml",
    "summary.xml",
    "annex.xml",
    "matrix.xml",
    "wording.toml"
);

/// These draw the verdicts. They take the built-in words, and no file of a user replaces them.
const FIXED: [(&str, &str); 3] = built_in!("fixed/banner.xml", "fixed/verdict.xml", "fixed/results.xml");

pub(crate) struct Templates {
    tera: Tera,
    wording: toml::Table,
    built_in_wording: toml::Table,
    /// What the user's files say of verdicts, and what therefore has no effect.
    ignored: Vec<String>,
    logo: Option<Picture>,
    /// The files that the test report uses and that differ from the built-in ones.
    changed: Sources,
}

/// The tables of `wording.toml` whose words are kept in the catalogue, each with its topic there.
const CATALOGUE_TABLES: [(&str, &str); 8] = [
    ("roles", "role"),
    ("notes", "note"),
    ("reasons", "test_reason"),
    ("breakdowns", "test_error"),
    ("aspects", "test_aspect"),
    ("checks", "checks"),
    ("right", "right"),
    ("faults", "faults"),
];

/// The tables of words that hold verdicts. Templates can use them, but not change them.
/// Each entry is given with its name in the catalogue's `verdict.toml`.
const VERDICT_TABLES: [(&str, &[(&str, &str)]); 4] = [
    ("overall_meaning", &[("pass", "meaning_pass"), ("fail", "meaning_fail"), ("incomplete", "meaning_incomplete")]),
    ("overall", &[("pass", "pass"), ("fail", "fail"), ("incomplete", "incomplete")]),
    ("further", &[("fail", "fail"), ("warn", "should_missed"), ("error", "aborted")]),
    (
        "status",
        &[
            ("pass", "pass"),
            ("fail", "fail"),
            ("warn", "warn"),
            ("error", "aborted"),
            ("not_applicable", "not_run"),
            ("not_run", "not_run"),
            ("filtered", "not_run"),
        ],
    ),
];

/// The built-in files, as `init --templates` writes them.
pub(crate) fn built_in_sources() -> Sources {
    let mut sources: Sources = FILES.iter().map(|(name, source)| (name.to_string(), source.to_string())).collect();
    let tables =
        BTreeMap::from(CATALOGUE_TABLES.map(|(table, topic)| (table, wording::topic(topic, Language::German))));
    let own_words = sources.entry(WORDING.into()).or_default();
    *own_words += &format!("\n{}", toml::to_string(&tables).expect("the catalogue holds plain texts"));
    sources
}

/// The content of each built-in file.
pub(super) fn sources() -> impl Iterator<Item = &'static [u8]> {
    FILES.iter().chain(&FIXED).map(|(_, source)| source.as_bytes())
}

fn verdict_tables() -> toml::Table {
    let verdicts = wording::topic("verdict", Language::German);
    let table = |entries: &[(&str, &str)]| -> toml::Table {
        entries.iter().map(|&(entry, name)| (entry.into(), verdicts[name].as_str().into())).collect()
    };
    VERDICT_TABLES.into_iter().map(|(name, entries)| (name.into(), table(entries).into())).collect()
}

pub(crate) fn is_template_name(name: &str) -> bool {
    name == WORDING || name.ends_with(".xml")
}

/// The files among `own` that the test report uses. Another XML file in the folder is thus never attached.
pub(crate) fn used_by_test_report(own: &Sources) -> Sources {
    let mut unused = built_in_sources();
    unused.extend(own.clone());
    let (mut used, mut waiting) = (Sources::new(), [TEST_REPORT, WORDING, VERDICT].map(String::from).to_vec());
    while let Some(name) = waiting.pop() {
        let Some(source) = unused.remove(&name) else {
            continue;
        };
        let is_named =
            |other: &&String| ['"', '\'', '`'].iter().any(|quote| source.contains(&format!("{quote}{other}{quote}")));
        waiting.extend(unused.keys().filter(|other| other.ends_with(".xml")).filter(is_named).cloned());
        if own.contains_key(&name) {
            used.insert(name, source);
        }
    }
    used
}

impl Templates {
    /// A file in `folder` replaces the built-in one of its name. In `wording.toml`, each entry does.
    pub(crate) fn load(folder: Option<&Path>) -> anyhow::Result<Templates> {
        let (mut own, mut logo) = (Sources::new(), None);
        let Some(folder) = folder else {
            return Templates::new(own, logo, Tera::default());
        };
        for path in input::folder_entries(folder)? {
            let mut name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            match name.to_lowercase().as_str() {
                "logo.png" | "logo.jpg" | "logo.jpeg" => {
                    logo = Some(Picture::load(&path)?);
                    continue;
                }
                WORDING => name = WORDING.into(),
                _ if is_template_name(&name) => {}
                _ => continue,
            }
            // The file will be attached to the PDF, comments and all.
            let source = input::read_file(&path)?.replace("\r\n", "\n");
            own.insert(name, local_paths::hide(&redact::keys_in_details(&source)));
        }
        if own.is_empty() && logo.is_none() {
            bail!(
                "{} holds no template, wording.toml or logo.png; `boskrypt-iop init --templates DIR` writes a set",
                folder.display()
            );
        }
        Templates::new(own, logo, Tera::default()).with_context(|| format!("in {}", folder.display()))
    }

    fn new(mut own: Sources, logo: Option<Picture>, mut tera: Tera) -> anyhow::Result<Templates> {
        let mut sources = built_in_sources();
        own.retain(|name, source| sources.get(name) != Some(source));
        let mut built_in_wording: toml::Table = toml_file::parse(WORDING, &sources[WORDING], 1)?;
        built_in_wording.extend(verdict_tables());
        let mut ignored: Vec<String> = own.remove(VERDICT).map(|_| VERDICT.into()).into_iter().collect();
        sources.extend(own.clone());
        sources.remove(WORDING);
        sources.extend(
            FIXED.into_iter().chain([(VERDICT, "<verdict/>")]).map(|(name, source)| (name.into(), source.into())),
        );
        let mut wording = built_in_wording.clone();
        if let Some(own_wording) = own.get(WORDING) {
            let mut changes: toml::Table = toml_file::parse(WORDING, own_wording, 1)?;
            for (table, _) in VERDICT_TABLES {
                if changes.remove(table).is_some_and(|own| own != wording[table]) {
                    ignored.push(format!("[{table}] in {WORDING}"));
                }
            }
            merge(&mut wording, changes, &sources)?;
        }
        tera.autoescape_on([".xml"]);
        tera.register_filter("time", |time: i64, arguments: Kwargs, _: &State| {
            let format =
                if arguments.get("seconds")? == Some(1) { "%d.%m.%Y %H:%M:%S UTC" } else { "%d.%m.%Y %H:%M UTC" };
            tera::TeraResult::Ok(german_time(time, format))
        });
        tera.register_filter("day", |day: &str, _: Kwargs, _: &State| german_day(day));
        tera.register_filter("duration", |seconds: i64, _: Kwargs, _: &State| duration(seconds));
        tera.add_raw_templates(sources).context("a template cannot be read")?;
        Ok(Templates { tera, wording, built_in_wording, ignored, logo, changed: used_by_test_report(&own) })
    }

    pub(crate) fn changed_for_test_report(&self) -> &Sources {
        &self.changed
    }

    pub(crate) fn ignored(&self) -> &[String] {
        &self.ignored
    }

    /// The pictures that every document may show: the logo, if there is one.
    pub(super) fn pictures(&self) -> Pictures {
        self.logo.iter().map(|logo| (LOGO.to_owned(), logo.clone())).collect()
    }

    pub(super) fn render_matrix(&self, view: Value) -> anyhow::Result<String> {
        self.render("matrix.xml", &self.context(view)?)
    }

    /// `digest` is that of the attached result.
    pub(super) fn render_test_report(&self, view: Value, digest: &str) -> anyhow::Result<(String, FixedParts)> {
        let mut context = self.context(view)?;
        context.insert("digest", digest);
        let markup = self.render(TEST_REPORT, &context)?;
        context.insert("words", &self.built_in_wording);
        let [banner, verdict, results] = FIXED.map(|(name, _)| self.render(name, &context));
        Ok((markup, FixedParts { banner: banner?, verdict: verdict?, results: results? }))
    }

    /// Whatever the texts in `view` hold, they come out as text, and without keys.
    fn context(&self, mut view: Value) -> anyhow::Result<tera::Context> {
        make_printable(&mut view);
        let mut context = tera::Context::from_serialize(&view)?;
        context.insert("words", &self.wording);
        context.insert("digest", "");
        context.insert("has_logo", &self.logo.is_some());
        Ok(context)
    }

    fn render(&self, name: &str, context: &tera::Context) -> anyhow::Result<String> {
        let mut markup = BoundedMarkup(Vec::new());
        let rendered = self.tera.render_to(name, context, &mut markup);
        rendered.with_context(|| format!("the template {name} cannot be filled in"))?;
        Ok(String::from_utf8(markup.0)?)
    }
}

/// A buffer that refuses to grow past `MAX_MARKUP_BYTES`.
struct BoundedMarkup(Vec<u8>);

impl io::Write for BoundedMarkup {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_MARKUP_BYTES {
            return Err(io::Error::other(format!("the text is longer than {} MiB", MAX_MARKUP_BYTES >> 20)));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// An entry that is neither built in nor used by one of `templates` is a misspelt one.
fn merge(into: &mut toml::Table, from: toml::Table, templates: &Sources) -> anyhow::Result<()> {
    for (name, value) in from {
        match (into.get_mut(&name), value) {
            (Some(toml::Value::Table(kept)), toml::Value::Table(changes)) => merge(kept, changes, templates)?,
            (None, _) if !templates.values().any(|template| template.contains(&format!(".{name}"))) => {
                let likely = spelling::closest(&name, into.keys().map(String::as_str));
                let hint = likely.map_or("remove it".into(), |likely| format!("did you mean `{likely}`?"));
                bail!("{WORDING}: no template uses the entry {}; {hint}", text::quoted(&redact::keys(&name)));
            }
            (_, value) => _ = into.insert(name, value),
        }
    }
    Ok(())
}

/// A text without keys and control characters, but with its line ends.
pub(crate) fn printable(text: &str) -> String {
    redact::keys_in_details(text).split('\n').map(text::visible).collect::<Vec<_>>().join("\n")
}

fn make_printable(value: &mut Value) {
    match value {
        Value::String(text) => *text = text::composed(&printable(text)),
        Value::Array(items) => items.iter_mut().for_each(make_printable),
        Value::Object(fields) => fields.values_mut().for_each(make_printable),
        _ => {}
    }
}

fn german_time(time: i64, format: &str) -> String {
    Timestamp::from_second(time).map_or_else(|_| time.to_string(), |time| time.strftime(format).to_string())
}

pub(super) fn german_day(day: &str) -> String {
    day.parse::<jiff::civil::Date>().map_or_else(|_| day.to_owned(), |day| day.strftime("%d.%m.%Y").to_string())
}

fn duration(seconds: i64) -> String {
    if seconds != 0 && seconds % 60 == 0 { format!("{} min", seconds / 60) } else { format!("{seconds} s") }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapter::faults::misreadings;
    use crate::result::{Aspect, ErrorKind, ReasonKind};
    use crate::suite::readings;

    #[test]
    fn every_stored_name_that_a_template_looks_up_has_words() {
        let wording = Templates::load(None).unwrap().wording;
        let mut names = Vec::new();
        names.extend(ReasonKind::ALL.iter().map(|kind| ("reasons", kind.name())));
        names.extend(ErrorKind::ALL.iter().map(|kind| ("breakdowns", kind.name())));
        names.extend(Aspect::ALL.iter().map(|aspect| ("aspects", aspect.name())));
        names.retain(|(table, name)| wording[*table].get(name).is_none());
        assert_eq!(names, []);
    }

    #[test]
    fn every_misreading_and_reading_has_german_words() {
        let wording = Templates::load(None).unwrap().wording;
        for misreading in misreadings::ALL {
            assert!(wording["faults"].get(misreading.name).is_some(), "{}", misreading.name);
            assert!(wording["right"].get(misreading.stage.name()).is_some(), "{:?}", misreading.stage);
        }
        for name in readings::NAMES {
            assert!(wording["readings"].get(name).is_some(), "{name}");
        }
    }
}
