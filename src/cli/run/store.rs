//! The output folder of a run.

use std::path::{Path, PathBuf};

use super::Args;
use crate::bench::saved::SavedRun;
use crate::cli::{files, report};
use crate::details::Details;
use crate::report::picture::Picture;
use crate::report::protocol::{self, Source};
use crate::report::templates::Templates;
use crate::report::{junit, markdown};
use crate::run::baseline::Gate;
use crate::run::result::RunResult;
use crate::suite::case::Case;

const PROTOCOL: &str = "pruefprotokoll.pdf";

pub(super) struct Store<'a> {
    folder: &'a Path,
    templates: Templates,
    /// Its photos are the copies in the output folder, which thus holds all that `report` needs.
    pub(super) details: Details,
    photos: Vec<(PathBuf, Picture)>,
}

impl<'a> Store<'a> {
    /// Checks everything that could keep the result from being written, before the run starts.
    pub(super) fn prepare(args: &'a Args) -> anyhow::Result<Store<'a>> {
        let templates = Templates::load(args.templates.as_deref())?;
        let mut store = Store { folder: &args.out, templates, details: Details::default(), photos: Vec::new() };
        if let Some(path) = &args.details {
            store.details = report::read_details(path)?;
            let named: Vec<_> = store
                .details
                .tests
                .iter_mut()
                .map(|(number, test)| (number.0, std::mem::take(&mut test.photos)))
                .collect();
            for (number, photos) in named {
                photos.iter().try_for_each(|photo| store.add_photo(number, &files::folder_of(path).join(photo)))?;
            }
        }
        files::prepare_folder(&args.out)?;
        Ok(store)
    }

    /// Takes over the days, remarks and photos of a bench run.
    pub(super) fn add_observations(
        &mut self,
        saved: &SavedRun,
        tests: &[Case],
        result: &mut RunResult,
    ) -> anyhow::Result<()> {
        if let Some((first, last)) = saved.days {
            (result.first_date, result.date) = (Some(first).filter(|&first| first != last), last);
        }
        for (number, observed) in tests.iter().filter_map(|test| Some((test.number(), saved.tests.get(&test.id)?))) {
            let remark = &mut self.details.test_mut(number).remark;
            *remark = [remark.as_str(), &observed.remark].join("\n").trim().to_owned();
            observed.photos.iter().try_for_each(|photo| self.add_photo(number, &self.folder.join(photo)))?;
        }
        Ok(())
    }

    fn add_photo(&mut self, test: u8, path: &Path) -> anyhow::Result<()> {
        let picture = Picture::load(path)?;
        let listed = &mut self.details.test_mut(test).photos;
        // Not `photos/`, where a user's originals may well be.
        let copy = PathBuf::from(format!("protocol-photos/{}.jpg", protocol::photo_name(test, listed.len() + 1)));
        listed.push(copy.clone());
        self.photos.push((copy, picture));
        Ok(())
    }

    /// Writes the result and its reports, and returns what to tell the user of them.
    pub(super) fn save(self, result: &mut RunResult, gate: Option<&Gate>) -> anyhow::Result<String> {
        result.details = self.details;
        // An earlier run's protocol must not outlive its result.
        let _ = std::fs::remove_file(self.folder.join(PROTOCOL));
        let json = serde_json::to_string_pretty(result)? + "\n";
        files::replace(&self.folder.join("result.json"), &json)?;
        files::replace(&self.folder.join("junit.xml"), junit::Report(result, gate).to_string())?;
        files::replace(&self.folder.join("summary.md"), markdown::Summary(result, gate).to_string())?;
        let written = format!("Written to {}: result.json, junit.xml, summary.md", self.folder.display());
        if !result.concerns_boskrypt() {
            return Ok(written + "\n");
        }
        for (name, picture) in &self.photos {
            files::replace(&self.folder.join(name), &picture.jpeg)?;
        }
        let source = Source { result, json: &json, details: &result.details, folder: self.folder };
        files::replace(&self.folder.join(PROTOCOL), protocol::render(&source, &self.templates)?)?;
        Ok(format!("\n{written}, {PROTOCOL}\n{}", report::details_notice(&source)))
    }
}
