//! Turning events into steps: the placeholders are filled in, and the oracle writes down what each step must yield.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::stage::{Addresses, LOCK_WORD, PASSWORD, Stage};
use crate::run::oracle::plan::Planner;
use crate::run::trial_state::{DUPLICATE_SECONDS, EXPIRY_SECONDS, START};
use crate::standards::alert2::steps::{Frame, Reception};
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::control::{self, TIME_PREFIX};
use crate::suite::sequences::Event;
use crate::suite::step::{Outcome, Step};
use crate::suite::transmission::Transmission;
use crate::suite::values::{Text, Time};

/// In a text: a number that no earlier event of the trial had, the text that is repeated, and two times of a telegram.
const NUMBER: &str = "<n>";
const REPEATED: &str = "<repeated>";
const CORRECTED_TIME: &str = "<stamp>";
const PRESENT_TIME: &str = "<now>";
/// In a key file: entries for the programmed addresses, and a label that differs from that of the last file.
const OWN_ENTRIES: &str = "<own/>";
const VERSION: &str = "<version>";
/// Of the keys of the text RIC, a file has so many.
const IMPORTED_INDEX_KEYS: usize = 4;
/// The counters of a node's peers start here, so that there are older ones.
const FIRST_COUNTER: u32 = 100;

/// The steps of one trial so far, as far as the next event depends on them.
#[derive(Clone)]
pub(crate) struct Script<'a> {
    stage: &'a Stage<'a>,
    pub(super) oracle: Planner<'a>,
    addresses: Addresses,
    /// The conditions that events have entered and not left.
    pub(crate) conditions: BTreeSet<&'a str>,
    events: usize,
    imports: usize,
    /// The last text of an event that another one repeats.
    repeated: Option<Text>,
    /// The time of the last frame, in quarter seconds after the start.
    quarter_seconds: i32,
    /// The highest counter that the node has accepted from each sender.
    counters: BTreeMap<Option<u16>, u32>,
}

impl<'a> Script<'a> {
    /// A new script, and its first steps. The events that lead into the state are still to be played.
    pub(crate) fn start(stage: &'a Stage<'a>, addresses: &Addresses) -> Option<(Script<'a>, Vec<Step>)> {
        let mut oracle = Planner::new(stage.hello, START);
        let mut steps = stage.start_with(addresses);
        steps.iter_mut().try_for_each(|step| oracle.expect(step))?;
        let script = Script {
            stage,
            oracle,
            addresses: addresses.clone(),
            conditions: BTreeSet::new(),
            events: 0,
            imports: 0,
            repeated: None,
            quarter_seconds: 0,
            counters: BTreeMap::new(),
        };
        Some((script, steps))
    }

    /// Whether the event is worth trying. The oracle may still turn it down.
    pub(crate) fn can_play(&self, event: &Event) -> bool {
        let reads_the_clock = event.steps.iter().any(|step| matches!(step, Step::Clock { .. }));
        self.has_addresses_of(event) && (!reads_the_clock || self.oracle.knows_the_time())
    }

    pub(super) fn has_addresses_of(&self, event: &Event) -> bool {
        self.stage.addresses_of(event).all(|to| self.addresses.contains(&to))
    }

    pub(crate) fn is_lost(&self) -> bool {
        self.oracle.is_lost()
    }

    /// The steps of the next event. `None` if it makes no sense now, and then the script is of no more use.
    pub(crate) fn play(&mut self, event: &'a Event) -> Option<Vec<Step>> {
        self.can_play(event).then_some(())?;
        self.events += 1;
        let mut steps = event.steps.clone();
        for step in &mut steps {
            self.fill(step, event)?;
            self.oracle.expect(step)?;
            if let Step::Alert2Receive(Frame { sender, counter: Some(counter), expect: Reception::Accepted, .. }) = step
            {
                self.counters.insert(*sender, *counter);
            }
        }
        if self.stage.events.iter().any(|other| other.repeats.as_ref() == Some(&event.id)) {
            self.repeated = steps.iter_mut().find_map(text_of).cloned();
        }
        self.conditions.retain(|condition| !event.leaves.iter().any(|left| left == condition));
        self.conditions.extend(event.enters.as_deref());
        Some(steps)
    }

    fn fill(&mut self, step: &mut Step, event: &Event) -> Option<()> {
        if let Some(text) = text_of(step) {
            self.fill_text(text, event)?;
        }
        match step {
            Step::Receive(step) => self.fit_offset(step),
            Step::Wait { seconds, .. } => *seconds = self.fitted_wait(*seconds),
            Step::ImportKeys(import) if import.rekeys => {
                self.imports += 1;
                let xml = import.xml.as_deref()?.replace(OWN_ENTRIES, &self.own_entries());
                import.xml = Some(xml.replace(VERSION, &format!("v{}", 1 + self.imports % 2)));
            }
            Step::Alert2Key { key, from } => {
                key.0[..8].copy_from_slice(&(self.events as u64).to_be_bytes());
                *from = event.delay_seconds.map(|delay| Time(START + i64::from(self.quarter_seconds / 4) + delay));
            }
            Step::Alert2Send(frame) => self.let_time_pass(frame),
            Step::Alert2Receive(frame) => {
                self.let_time_pass(frame);
                if !frame.clear {
                    let last = self.counters.get(&frame.sender).copied().unwrap_or(FIRST_COUNTER);
                    frame.counter = last.checked_add_signed(event.counter_step.unwrap_or(1));
                    frame.key = frame.key.or(self.oracle.node().key_at(frame.quarter_seconds(START)));
                }
            }
            _ => {}
        }
        Some(())
    }

    fn fill_text(&self, text: &mut Text, event: &Event) -> Option<()> {
        if text.written() == REPEATED {
            *text = self.repeated.clone()?;
            return Some(());
        }
        let (Text::Literal(written) | Text::Filler { ending: written, .. }) = text;
        let settings = self.oracle.settings();
        let stamp = |correction_seconds: i64| {
            let telegram = control::time_telegram(self.oracle.clock().0 + correction_seconds);
            telegram.rsplit(TIME_PREFIX).next().map(str::to_owned)
        };
        for placeholder in [NUMBER, CORRECTED_TIME, PRESENT_TIME, LOCK_WORD, PASSWORD] {
            if written.contains(placeholder) {
                let value = match placeholder {
                    NUMBER => self.events.to_string(),
                    CORRECTED_TIME => stamp(event.correction_seconds)?,
                    PRESENT_TIME => stamp(0)?,
                    LOCK_WORD => settings.lock_word.clone()?,
                    _ => settings.password.clone()?,
                };
                *written = written.replace(placeholder, &value);
            }
        }
        Some(())
    }

    /// An offset is written for the usual limit. It keeps its distance from the programmed one, wherever the clock stands.
    fn fit_offset(&self, step: &mut Transmission<Outcome>) {
        let Some(limit) = self.oracle.settings().expiry_seconds.filter(|_| step.offset_seconds() != 0) else { return };
        let distance = step.offset_seconds().abs() - i64::from(EXPIRY_SECONDS);
        let age = (i64::from(limit) + distance + distance.signum() * self.oracle.clock().1).max(0);
        step.change_encoding(|encoding| encoding.offset_seconds = encoding.offset_seconds.signum() * age);
    }

    /// A wait stays on its side of the duplicate period. It has whole minutes, so that a clock which shows no seconds
    /// is read exactly.
    fn fitted_wait(&self, seconds: u32) -> u32 {
        let written_period = self.stage.written_program().and_then(|program| program.duplicate_seconds);
        let period = self.oracle.settings().duplicate_seconds;
        if seconds < written_period.unwrap_or(DUPLICATE_SECONDS) {
            period.saturating_sub(10) / 60 * 60
        } else {
            seconds.max((period + 10).next_multiple_of(60))
        }
    }

    fn own_entries(&self) -> String {
        let mut xml = String::new();
        for &Address { ric, sub } in &self.addresses {
            let _ = writeln!(xml, "  <RicCryptoInfo Address=\"{ric}\" Cryptoprovider=\"BOSKRYPT10\">");
            let count = if sub == Sub::E { IMPORTED_INDEX_KEYS.min(self.stage.hello.index_keys()) } else { 1 };
            for index in 0..count {
                let place = format!("SubRic=\"{}\" Enabled=\"true\" KeyIndex=\"{index}\"", sub.letter());
                let _ = writeln!(xml, "    <KeyDefinition {place} Key=\"{{KEY:{ric}-{index} {VERSION}}}\" />");
            }
            xml += "  </RicCryptoInfo>\n";
        }
        xml
    }

    /// The `quarters` of an event count from the last frame, and at least one passes.
    fn let_time_pass<Expect>(&mut self, frame: &mut Frame<Expect>) {
        self.quarter_seconds += frame.quarters.max(1);
        frame.quarters = self.quarter_seconds;
    }
}

fn text_of(step: &mut Step) -> Option<&mut Text> {
    match step {
        Step::Receive(step) => Some(&mut step.text),
        Step::Decrypt(step) => Some(&mut step.text),
        Step::Encrypt(step) => Some(&mut step.text),
        _ => None,
    }
}
