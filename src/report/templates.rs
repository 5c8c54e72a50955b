//! The tera templates that turn a result into page markup, built in or a vendor's own.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use jiff::Timestamp;
use serde_json::Value;
use tera::{Kwargs, State, Tera};

use super::pdf::Pictures;
use super::picture::Picture;
use crate::{redact, text, toml_file};

const WORDING: &str = "wording.toml";

macro_rules! built_in {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("../../report-templates/", $name)))),+] };
}

pub(crate) const FILES: [(&str, &str); 9] = built_in!(
    "protocol.xml",
    "verdict.xml",
    "diagnosis.xml",
    "setup.xml",
    "test.xml",
    "summary.xml",
    "annex.xml",
    "matrix.xml",
    "wording.toml"
);

pub(crate) struct Templates {
    tera: Tera,
    wording: toml::Table,
    logo: Option<PathBuf>,
}

impl Templates {
    /// A file in `folder` replaces the built-in one of its name; in `wording.toml`, each entry does.
    pub(crate) fn load(folder: Option<&Path>) -> anyhow::Result<Templates> {
        let mut sources: BTreeMap<String, String> =
            FILES.iter().map(|(name, source)| (name.to_string(), source.to_string())).collect();
        let mut wording: toml::Table = toml_file::parse(WORDING, &sources.remove(WORDING).unwrap_or_default(), 1)?;
        let (mut logo, mut own_wording) = (None, toml::Table::new());
        if let Some(folder) = folder {
            let mut has_any = false;
            for path in text::folder_entries(folder)? {
                let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                match name.to_lowercase().as_str() {
                    WORDING => {
                        own_wording = toml_file::parse(&path.display().to_string(), &text::read_file(&path)?, 1)?
                    }
                    "logo.png" | "logo.jpg" | "logo.jpeg" => logo = Some(path),
                    _ if name.ends_with(".xml") => _ = sources.insert(name, text::read_file(&path)?),
                    _ => continue,
                }
                has_any = true;
            }
            if !has_any {
                bail!(
                    "{} holds no template, wording.toml or logo.png; `boskrypt-iop init --templates DIR` writes a set",
                    folder.display()
                );
            }
        }
        merge(&mut wording, own_wording, &sources)?;
        let mut tera = Tera::default();
        tera.autoescape_on([".xml"]);
        tera.register_filter("time", |time: i64, _: Kwargs, _: &State| german_time(time));
        tera.register_filter("day", |day: &str, _: Kwargs, _: &State| german_day(day));
        tera.register_filter("duration", |seconds: i64, _: Kwargs, _: &State| duration(seconds));
        tera.add_raw_templates(sources).context("a template cannot be read")?;
        Ok(Templates { tera, wording, logo })
    }

    /// The pictures that every document may show: the logo, if there is one.
    pub(super) fn pictures(&self) -> anyhow::Result<Pictures> {
        self.logo.iter().map(|logo| Ok(("logo".to_owned(), Picture::load(logo)?))).collect()
    }

    /// Renders `name`. Whatever the texts in `view` hold, they come out as text, and without keys.
    pub(crate) fn render(&self, name: &str, mut view: Value, digest: &str) -> anyhow::Result<String> {
        make_printable(&mut view);
        let mut context = tera::Context::from_serialize(&view)?;
        context.insert("words", &self.wording);
        context.insert("digest", digest);
        context.insert("has_logo", &self.logo.is_some());
        self.tera.render(name, &context).with_context(|| format!("the template {name} cannot be filled in"))
    }
}

/// An entry that is neither built in nor used by one of `templates` is a misspelt one.
fn merge(into: &mut toml::Table, from: toml::Table, templates: &BTreeMap<String, String>) -> anyhow::Result<()> {
    for (name, value) in from {
        match (into.get_mut(&name), value) {
            (Some(toml::Value::Table(kept)), toml::Value::Table(changes)) => merge(kept, changes, templates)?,
            (None, _) if !templates.values().any(|template| template.contains(&format!(".{name}"))) => {
                let likely = text::closest(&name, into.keys().map(String::as_str));
                let hint = likely.map_or("remove it".into(), |likely| format!("did you mean `{likely}`?"));
                bail!("{WORDING}: no template uses the entry {}; {hint}", text::quoted(&redact::keys(&name)));
            }
            (_, value) => _ = into.insert(name, value),
        }
    }
    Ok(())
}

fn make_printable(value: &mut Value) {
    match value {
        Value::String(text) => {
            *text = redact::keys_in_details(text).split('\n').map(text::visible).collect::<Vec<_>>().join("\n")
        }
        Value::Array(items) => items.iter_mut().for_each(make_printable),
        Value::Object(fields) => fields.values_mut().for_each(make_printable),
        _ => {}
    }
}

fn german_time(time: i64) -> String {
    Timestamp::from_second(time)
        .map_or_else(|_| time.to_string(), |time| time.strftime("%d.%m.%Y %H:%M UTC").to_string())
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
    use crate::faults::misreadings;
    use crate::suite::readings;

    #[test]
    fn every_misreading_and_reading_has_german_words() {
        let wording = Templates::load(None).unwrap().wording;
        for misreading in misreadings::ALL {
            assert!(wording["faults"].get(misreading.name).is_some(), "{}", misreading.name);
            assert!(wording["right"].get(misreading.stage.describe().name).is_some(), "{:?}", misreading.stage);
        }
        for name in readings::NAMES {
            assert!(wording["readings"].get(name).is_some(), "{name}");
        }
    }
}
