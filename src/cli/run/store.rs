//! The output folder of a run.

use std::path::{Path, PathBuf};

use super::earlier_runs::{self, Cleared, JUNIT_FILE, SUMMARY_FILE};
use crate::bench::Bench;
use crate::cli::report;
use crate::driver::secrets;
use crate::report::picture::Picture;
use crate::report::templates::Templates;
use crate::report::test_report::{self, PDF_FILE, RESULT_FILE};
use crate::report::{junit, markdown, stated};
use crate::result::baseline::Gate;
use crate::result::details::Details;
use crate::result::{RunResult, Verdict};
use crate::suite::case::Case;
use crate::support::wording::Language;
use crate::support::{files, output};
use crate::verify::limits;

/// Where a run's files go, and what its test report is made with.
pub(in crate::cli) struct StoreOptions<'a, 'b> {
    pub(in crate::cli) folder: &'a Path,
    pub(in crate::cli) details: Option<&'b Path>,
    pub(in crate::cli) templates: Option<&'b Path>,
    pub(in crate::cli) is_at_bench: bool,
}

pub(in crate::cli) struct Store<'a> {
    folder: &'a Path,
    templates: Templates,
    /// Its photos are the copies in the output folder, which thus holds all that `report` needs.
    pub(in crate::cli) details: Details,
    /// Whether the user gave details, which shows that a test report is wanted.
    has_details: bool,
    photos: Vec<(PathBuf, Picture)>,
    cleared: Cleared,
}

impl<'a> Store<'a> {
    /// Reads the details and the templates, and leaves the files in the folder where they are.
    pub(super) fn load(options: &StoreOptions<'a, '_>) -> anyhow::Result<Store<'a>> {
        let mut store = Store {
            folder: options.folder,
            templates: Templates::load(options.templates)?,
            details: Details::default(),
            has_details: options.details.is_some() || options.is_at_bench,
            photos: Vec::new(),
            cleared: Cleared::default(),
        };
        if let Some(path) = options.details {
            store.details = report::read_details(path)?;
            for number in store.details.tests.keys().map(|number| number.0).collect::<Vec<_>>() {
                for photo in std::mem::take(&mut store.details.test_mut(number).photos) {
                    store.add_photo(number, &files::folder_of(path).join(photo))?;
                }
            }
        }
        Ok(store)
    }

    /// Moves an earlier run's files away. The details may name photos among them, which `load` has read by now.
    pub(super) fn clear_folder(&mut self, resumes_bench_run: bool) -> anyhow::Result<()> {
        self.cleared = earlier_runs::clear(self.folder, resumes_bench_run)?;
        Ok(())
    }

    /// Like `clear_folder`, for a run that goes on from its journal.
    pub(super) fn clear_for_resuming(&mut self) -> anyhow::Result<()> {
        self.cleared = earlier_runs::clear_for_resuming(self.folder)?;
        Ok(())
    }

    /// Takes over what the tester has added to the tests of a bench run.
    pub(super) fn add_observations(&mut self, bench: &Bench) -> anyhow::Result<()> {
        bench.complete(&mut self.details);
        for state in bench.tests() {
            if state.remark.is_empty() && state.how_met.is_empty() && state.photos.is_empty() {
                continue;
            }
            let test = self.details.test_mut(state.test.number);
            for (stated, added) in [(&mut test.remark, &state.remark), (&mut test.how_met, &state.how_met)] {
                *stated = [stated.as_str(), added].join("\n").trim().to_owned();
            }
            for photo in &state.photos {
                self.add_photo(state.test.number, &self.folder.join(photo))?;
                self.details.test_mut(state.test.number).caption_last_photo(bench.caption(photo));
            }
        }
        Ok(())
    }

    fn add_photo(&mut self, test: u8, path: &Path) -> anyhow::Result<()> {
        let picture = Picture::load(path)?;
        let listed = &mut self.details.test_mut(test).photos;
        let copy = test_report::photo_path(test, listed.len() + 1);
        listed.push(copy.clone());
        self.photos.push((copy, picture));
        Ok(())
    }

    /// Writes the result and its reports, and returns what to tell the user of them.
    pub(in crate::cli) fn save(
        &self,
        result: &mut RunResult,
        cases: &[Case],
        gate: Option<&Gate>,
    ) -> anyhow::Result<String> {
        secrets::hide(result, cases);
        result.details = stated::without_keys(&self.details);
        // The result comes first, because all else can be made from it.
        self.write_texts(result, gate)?;
        let mut words = format!("Written to {}: {RESULT_FILE}, {JUNIT_FILE}, {SUMMARY_FILE}", self.folder.display());
        if let Some(pdf) = self.render_pdf(result)? {
            self.write(PDF_FILE, &pdf)?;
            report::warn_about_test_report(result, &self.templates, &pdf);
            words = format!("\n{words}, {PDF_FILE}");
        }
        words += "\n";
        words += &self.where_earlier_run_is(Language::English);
        // Nobody hands in the report of a gate, of a failing product or of a few cases, unless details were given.
        let could_be_handed_in = gate.is_none() && result.iop == Verdict::Pass && result.filters.is_empty();
        if result.concerns_boskrypt() && (self.has_details || could_be_handed_in) {
            words += &report::details_notice(result, self.has_details && gate.is_none());
        }
        Ok(words)
    }

    /// A line about the folder that an earlier run was moved to, or nothing.
    pub(super) fn where_earlier_run_is(&self, language: Language) -> String {
        let line = |folder: &PathBuf| phrase!("prompt.earlier_run_kept", folder = folder.display().to_string());
        self.cleared.kept_in.as_ref().map(|folder| line(folder).in_words(language) + "\n").unwrap_or_default()
    }

    fn write_texts(&self, result: &RunResult, gate: Option<&Gate>) -> anyhow::Result<()> {
        let json = serde_json::to_string_pretty(result)? + "\n";
        self.write(RESULT_FILE, json.as_bytes())?;
        if let Some(why) = limits::objection_to_result(result, json.as_bytes()) {
            output::warning(&format!(
                "`verify`, `report` and `show` will not read this {RESULT_FILE}: {}",
                why.english()
            ));
        }
        self.write(JUNIT_FILE, junit::render(result, gate)?.as_ref())?;
        self.write(SUMMARY_FILE, markdown::Summary(result, gate).to_string().as_bytes())
    }

    /// Writes the copies of the photos, and gives the test report if the run has one.
    fn render_pdf(&self, result: &RunResult) -> anyhow::Result<Option<Vec<u8>>> {
        for (path, picture) in &self.photos {
            self.write(path, &picture.jpeg)?;
        }
        if !result.concerns_boskrypt() {
            return Ok(None);
        }
        // The photos are read back, so that `report` gives the same bytes later.
        let photos = test_report::load_photos(&result.details, self.folder)?;
        test_report::render(result, photos, &self.templates).map(Some)
    }

    fn write(&self, name: impl AsRef<Path>, content: &[u8]) -> anyhow::Result<()> {
        let permissions = self.cleared.permissions.get(name.as_ref()).cloned();
        files::replace_with(&self.folder.join(name), content, permissions)
    }
}
