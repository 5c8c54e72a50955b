//! The forms, which read and write `details.toml`. The file is read for each request, so an editor may change it too.

use std::collections::BTreeMap;

use super::http::Refusal;
use super::workbench::Workbench;
use crate::adapter::hello::Feature;
use crate::bench::{Devices, Question, Rics, Tested};
use crate::result::details::field::Field;
use crate::result::details::{Details, TESTED};
use crate::standards::boskrypt::receiver::Mode;
use crate::support::input;
use crate::support::phrase::Phrase;
use crate::support::text::name_of;
use crate::support::wording::Language;

/// The details as the forms show them.
pub(super) struct Forms {
    /// The text of the file, whose comments are kept.
    source: String,
    pub(super) details: Details,
    pub(super) tested: Tested,
    /// Whether the tester can choose the RICs, and no test has used them yet.
    pub(super) takes_rics: bool,
}

impl Forms {
    /// The text of each field. For what the devices can do, an empty field shows what holds in its place.
    pub(super) fn fields(&self) -> BTreeMap<String, String> {
        let mut details = self.details.clone();
        details.fill_in_devices(Devices::default().stated());
        details.devices.insert(TESTED, name_of(&self.tested));
        details.fields().into_iter().map(|field| (field.to_string(), details.get(field))).collect()
    }

    /// The devices of the form. They keep the names that a run in the terminal has given them.
    fn devices(&self, of_run: Option<&Devices>) -> Devices {
        let mut stated = of_run.map(Devices::stated).unwrap_or_default();
        stated.retain(|entry, _| ["name", "sender_name"].contains(entry));
        stated.append(&mut self.details.stated_devices());
        let devices = Devices::new(self.tested, &stated);
        Devices { rics: of_run.filter(|_| !self.takes_rics).map_or(devices.rics, |devices| devices.rics), ..devices }
    }

    /// Whether the form says something else than the run. An earlier release may have stored the same in another way.
    pub(super) fn differs_from(&self, of_run: &Devices) -> bool {
        self.devices(Some(of_run)) != Devices::new(self.tested, &of_run.stated())
    }
}

impl Workbench<'_> {
    /// An error has several lines, which show the slip in the file and its correction.
    pub(super) fn forms(&self, language: Language) -> Result<Forms, String> {
        let path = self.workplace.details_file();
        let source =
            if path.exists() { input::read_file(path).map_err(|error| error.to_string())? } else { String::new() };
        let read = Details::read(&source);
        let mut details = read.map_err(|slip| slip.in_words(&path.display().to_string(), language).to_string())?;
        // A run that began in the terminal has its devices only in the saved run.
        if let Some(devices) = self.bench.as_ref().and_then(|bench| bench.devices())
            && !details.devices.contains_key(TESTED)
        {
            details.fill_in_devices(devices.stated());
        }
        let choices = self.can_be_tested();
        let is_stated = |tested: &&Tested| details.devices.get(TESTED) == Some(&name_of(tested));
        let tested = choices.iter().find(is_stated).or(choices.first()).copied().unwrap_or(Tested::Receiver);
        let takes_rics = self.bench.as_ref().map_or(!self.workplace.has_setup(), |bench| bench.takes_rics());
        Ok(Forms { source, details, tested, takes_rics })
    }

    /// The page shows a slip in the file, and the next answer shows a failure of the bench.
    pub(super) fn show_details_to_bench(&mut self) {
        if let (Ok(forms), Some(bench)) = (self.forms(Language::English), &mut self.bench) {
            let _ = bench.note_details(&forms.details);
        }
    }

    /// A file that cannot be read is never written over.
    fn readable_forms(&self) -> Result<Forms, Phrase> {
        let file = self.workplace.details_file().display().to_string();
        self.forms(Language::English).map_err(|_| phrase!("web.details_unreadable", file))
    }

    /// The report prints the mode of the details, so that must be the one in which the receiver was tested.
    pub(super) fn check_mode(&self) -> Result<(), Phrase> {
        let stated = self.readable_forms()?.details.mode;
        let receiver = self.bench.as_ref().and_then(|bench| bench.devices()?.receiver);
        match stated.zip(receiver) {
            Some((mode, tested)) if (mode == Mode::CryptoOnly) != tested.has(Feature::CryptoOnly) => {
                Err(phrase!("web.other_mode"))
            }
            _ => Ok(()),
        }
    }

    /// Saves all of the fields, or none.
    pub(super) fn set_fields(&mut self, typed: &BTreeMap<String, String>) -> Result<(), Refusal> {
        let mut forms = self.readable_forms()?;
        let rics = |details: &Details| Rics::new(&details.stated_devices());
        let earlier_rics = rics(&forms.details);
        for (name, text) in typed {
            let field: Field = name.parse()?;
            // A path from the page would let a request put any picture on this computer into the report.
            if field.name == "photos" {
                return Err(phrase!("web.bad_request").into());
            }
            forms.details.set(field, text)?;
        }
        forms.details.check_period()?;
        // Going back to the RICs of the run is always allowed.
        let fixed = self.bench.as_ref().filter(|bench| !bench.takes_rics()).and_then(|bench| bench.devices());
        if fixed.is_some_and(|devices| ![earlier_rics, devices.rics].contains(&rics(&forms.details))) {
            return Err(phrase!("web.ric_is_fixed").into());
        }
        if self.bench.is_some() {
            forms.details.devices.insert(TESTED, name_of(&forms.tested));
        }
        self.save(forms)
    }

    pub(super) fn turn_forms_to_next_run(&self) -> Result<(), Refusal> {
        let mut forms = self.readable_forms()?;
        forms.details.turn_to_next_run();
        self.save(forms)
    }

    fn save(&self, forms: Forms) -> Result<(), Refusal> {
        Ok(self.workplace.write_details(&forms.details.without_empty_blocks().to_toml(&forms.source))?)
    }

    /// Begins the run with the devices of the form, or applies their changes to the run that has begun.
    pub(super) fn begin(&mut self) -> Result<(), Refusal> {
        let mut forms = self.readable_forms()?;
        let earlier = self.bench.as_ref().and_then(|bench| bench.devices());
        let devices = forms.devices(earlier.as_ref());
        if self.bench.is_none() {
            let mut bench = self.workplace.begin(forms.tested, forms.details.ric)?;
            // Saving the run would tie the folder to an adapter's command that does not work.
            if let Question::Halted { reason } = &bench.prompt().question {
                return Err(reason.clone().into());
            }
            bench.set_devices(devices.clone())?;
            self.bench = Some(bench);
        } else if earlier.is_none_or(|earlier| forms.differs_from(&earlier)) {
            self.bench()?.set_devices(devices.clone())?;
        }
        forms.details.fill_in_devices(devices.stated());
        forms.details.devices.insert(TESTED, name_of(&forms.tested));
        self.save(forms)
    }
}
