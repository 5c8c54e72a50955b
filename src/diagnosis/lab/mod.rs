//! Running probes, and deciding whether what one shows is a mistake.
//!
//! A probe is a short experiment that gives a mistake, or `None` if the product is right or the experiment's own
//! control fails. Its result counts only after two more controls. The model, which has just the mistakes found so
//! far, must not show it: else the probe is unsound for this product, or shows the effect of another mistake.
//! And a new process of the product must show it again, with the same numbers: else
//! it is chance, or left over from an earlier probe.
//!
//! A probe builds a `message`, gives it to a programmed `device`, and looks at the `reading`. It need not know in
//! which of the `setups` it runs, because the [`Lab`] holds that. Nor need it know whether the product can be
//! programmed at all, which is the job of `held`.

pub(super) mod device;
mod held;
pub(super) mod message;
pub(super) mod reading;
pub(super) mod setups;

use std::collections::HashSet;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::adapter::hello::{Hello, Observable, Role};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::{Adapter, AdapterError, AdapterErrorKind};
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::mistakes::{self, Cause, Condition, Mistake};
use crate::diagnosis::model::Model;
use crate::diagnosis::search::{first_where, require};
use crate::run::participants::Participants;
use crate::setup::Setup;
use crate::standards::boskrypt::message::Codec;

/// An adapter in front of slow hardware must not be probed for hours.
const TIME_LIMIT: Duration = Duration::from_secs(20);
/// A product that holds a setup is reached over the air, where each message takes seconds.
const TIME_LIMIT_ON_AIR: Duration = Duration::from_secs(180);
/// Each reading of the clock is stored in the result, so it is not read for every request.
const REQUESTS_PER_CLOCK_READING: usize = 16;
/// Each crash or time-out can cost a whole time-out, so the probing ends after so many.
const MOST_ERRORS: usize = 3;
/// A row of messages goes just past 1024, the largest of the usual sizes that a few hundred probes can reach.
const LONGEST_ROW: usize = 1100;

/// Which probes are run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::diagnosis) enum Pass {
    /// The short probes, in the basic setup.
    First,
    /// The long probes and the other setups.
    Further(OpenFailures),
}

/// What the failures that are still unexplained have in common.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct OpenFailures {
    /// The clauses that their cases cite. Only the rules of these clauses are probed further.
    pub(crate) clauses: Vec<String>,
    /// The product had handled at most so many messages when it failed.
    pub(crate) messages: usize,
}

/// A product in one role, and what is known of it so far.
pub(in crate::diagnosis) struct Lab<'a> {
    participants: &'a mut Participants,
    /// The position of the party that is probed.
    at: usize,
    pub(in crate::diagnosis) role: Role,
    pub(in crate::diagnosis) hello: Hello,
    pub(in crate::diagnosis) mistakes: Vec<Mistake>,
    /// The product's own codec. The probes use it, so that a misreading does not hide other mistakes.
    pub(in crate::diagnosis) codec: Codec,
    pub(in crate::diagnosis) pass: Pass,
    /// The setup of the probe that is running. `None` is the basic one.
    pub(in crate::diagnosis) condition: Option<Condition>,
    /// While it is set, the requests go to it and not to the product.
    model: Option<Model>,
    /// This is there if the product holds a setup.
    pub(in crate::diagnosis) setup: Option<Rc<Setup>>,
    /// With a setup, the texts that were sent since the last `Device` began.
    texts_of_device: HashSet<String>,
    deadline: Instant,
    requests: usize,
    errors: usize,
    is_out_of_time: bool,
    serial: u16,
}

impl<'a> Lab<'a> {
    pub(in crate::diagnosis) fn new(
        participants: &'a mut Participants,
        at: usize,
        role: Role,
        mistakes: Vec<Mistake>,
    ) -> Lab<'a> {
        let programming = participants.programming.as_mut().filter(|_| matches!(role, Role::Sender | Role::Receiver));
        let (setup, serial) = programming.map_or((None, 0), |programming| {
            // The texts of each lab differ from those of the last.
            let serial = &mut programming.standing.receiver.serial;
            *serial = serial.wrapping_add(20_011);
            (Some(Rc::clone(&programming.setup)), *serial as u16)
        });
        let mut lab = Lab {
            hello: if setup.is_some() {
                held::probed_hello(participants, at, role)
            } else {
                participants.parties[at].hello.clone()
            },
            codec: mistakes::codec_of(&mistakes, role),
            participants,
            at,
            role,
            mistakes,
            pass: Pass::First,
            condition: None,
            model: None,
            deadline: Instant::now() + if setup.is_some() { TIME_LIMIT_ON_AIR } else { TIME_LIMIT },
            setup,
            texts_of_device: HashSet::new(),
            requests: 0,
            errors: 0,
            is_out_of_time: false,
            serial,
        };
        // What the cases have left behind must not look like a mistake of its own.
        lab.restart();
        lab
    }

    /// After the time limit or several adapter errors, nothing more is asked. What was found still holds.
    pub(in crate::diagnosis) fn gave_up(&self) -> bool {
        self.is_out_of_time || self.errors >= MOST_ERRORS
    }

    /// `None` if there is no usable reply.
    pub(in crate::diagnosis) fn call(&mut self, request: &Request) -> Option<Reply> {
        let mut reply = match &mut self.model {
            Some(model) => model.answer(request),
            None => {
                require(self.may_go_on())?;
                let reply = self.participants.call(self.at, self.role, request);
                self.usable(reply)?
            }
        };
        if let Reply::Reaction(reaction) = &mut reply {
            // The model must not show more than the rig can.
            reaction.warnings.retain(|_| self.hello.observes(Observable::Warnings));
        }
        Some(reply)
    }

    /// Counts a request, and gives whether there is time for it.
    fn may_go_on(&mut self) -> bool {
        self.requests += 1;
        if !self.gave_up() && self.requests.is_multiple_of(REQUESTS_PER_CLOCK_READING) {
            self.is_out_of_time = self.participants.is_past(self.deadline);
        }
        !self.gave_up()
    }

    fn usable<T>(&mut self, outcome: Result<T, AdapterError>) -> Option<T> {
        match outcome.as_ref().map_err(|error| error.kind) {
            Ok(_) | Err(AdapterErrorKind::Declined) => {}
            Err(AdapterErrorKind::Interrupted) => self.errors = MOST_ERRORS,
            Err(_) => self.errors += 1,
        }
        outcome.ok()
    }

    /// The next request goes to a new process.
    pub(in crate::diagnosis) fn restart(&mut self) {
        self.restart_in_zone(None);
    }

    /// The same, and the new process runs under the POSIX `TZ` rule `zone`.
    pub(in crate::diagnosis) fn restart_in_zone(&mut self, zone: Option<&str>) {
        match &mut self.model {
            // A new process of the adapter is no new start of a product that holds a setup.
            _ if self.setup.is_some() => {}
            Some(model) => model.restart(zone),
            None => self.participants.restart_in_zone(self.at, self.role, zone),
        }
    }

    /// The time that a sender's own clock should show.
    pub(in crate::diagnosis) fn wall_clock(&mut self) -> i64 {
        match &self.model {
            Some(model) => model.wall_clock.get(),
            None => self.participants.wall_clock(),
        }
    }

    pub(in crate::diagnosis) fn sleep(&mut self, duration: Duration) {
        match &self.model {
            Some(model) => model.wall_clock.pass(duration),
            None => self.participants.sleep(duration),
        }
    }

    /// A number that no recent message has had, for its text and its random bits.
    pub(in crate::diagnosis) fn next_serial(&mut self) -> u16 {
        self.serial = self.serial.wrapping_add(1);
        self.serial
    }

    /// The mistakes found so far that need no condition.
    pub(in crate::diagnosis) fn misbehaviours(&self) -> impl Iterator<Item = &Misbehaviour> {
        self.mistakes.iter().filter_map(|mistake| match &mistake.cause {
            Cause::Behaviour { misbehaviour, conditions, .. } if conditions.is_empty() => Some(misbehaviour),
            _ => None,
        })
    }

    /// Takes off the character that the product is known to make of the spare bits of a message.
    pub(in crate::diagnosis) fn without_partial_code<'t>(&self, text: &'t str) -> &'t str {
        let without = |misbehaviour: &Misbehaviour| match misbehaviour {
            Misbehaviour::PartialCodeRead { character } => text.strip_suffix(character.as_str()),
            _ => None,
        };
        self.misbehaviours().find_map(without).unwrap_or(text)
    }

    /// Runs a short probe in the basic setup.
    pub(in crate::diagnosis) fn probe(&mut self, rule: Rule, probe: impl Fn(&mut Lab) -> Option<Misbehaviour>) {
        if self.pass == Pass::First && (rule != Rule::AdapterReset || !self.has_setup()) {
            self.probe_once(rule, &probe);
        }
    }

    /// Runs a probe that takes many requests, if the rule is still in doubt after the first pass.
    pub(in crate::diagnosis) fn probe_at_length(
        &mut self,
        rule: Rule,
        probe: impl Fn(&mut Lab) -> Option<Misbehaviour>,
    ) {
        if self.may_explain_open_failures(rule) {
            self.probe_once(rule, &probe);
        }
    }

    /// Runs a short probe in the basic setup, and in the other setups if the rule stays in doubt.
    pub(in crate::diagnosis) fn probe_everywhere(
        &mut self,
        rule: Rule,
        probe: impl Fn(&mut Lab) -> Option<Misbehaviour>,
    ) {
        self.probe(rule, &probe);
        self.probe_elsewhere(rule, &probe);
    }

    /// Runs a probe in the other setups only, if the rule is still in doubt after the first pass.
    pub(in crate::diagnosis) fn probe_elsewhere(
        &mut self,
        rule: Rule,
        probe: impl Fn(&mut Lab) -> Option<Misbehaviour>,
    ) {
        if !self.may_explain_open_failures(rule) {
            return;
        }
        let mut found: Option<(Misbehaviour, Vec<Condition>)> = None;
        for condition in setups::conditions_for(self.role, &self.hello) {
            self.condition = Some(condition);
            // That right messages are lost in a setup is a mistake of its own, and the only one that can show there.
            let is_sound = |lab: &mut Lab| rule == Rule::EveryMessage || setups::is_working_setup(lab);
            if let Some(misbehaviour) = self.confirmed(&|lab| probe(lab).filter(|_| is_sound(lab))) {
                let (first, conditions) = found.get_or_insert((misbehaviour.clone(), Vec::new()));
                if first.name() == misbehaviour.name() {
                    conditions.push(self.narrowed(condition, &probe));
                }
            }
        }
        self.condition = None;
        if let Some((misbehaviour, conditions)) = found {
            self.add(Cause::Behaviour { rule, misbehaviour, conditions });
        }
    }

    /// Finds the first wrap of a counter after which a probe shows its mistake.
    fn narrowed(&mut self, condition: Condition, probe: &dyn Fn(&mut Lab) -> Option<Misbehaviour>) -> Condition {
        let Condition::AfterUptime(_) = condition else { return condition };
        let wrap = first_where(setups::WRAPS_SECONDS, |wrap| {
            // The wraps are rounded to whole seconds.
            self.condition = Some(Condition::AfterUptime(wrap + 1));
            Some(probe(self).is_some())
        });
        wrap.map_or(condition, Condition::AfterUptime)
    }

    pub(in crate::diagnosis) fn add(&mut self, cause: Cause) {
        self.mistakes.push(Mistake { role: self.role, cause });
        self.codec = mistakes::codec_of(&self.mistakes, self.role);
    }

    /// How many messages in a row are worth sending.
    pub(in crate::diagnosis) fn longest_useful_row(&self) -> usize {
        match &self.pass {
            Pass::First => 0,
            Pass::Further(open_failures) => open_failures.messages.min(LONGEST_ROW),
        }
    }

    fn may_explain_open_failures(&self, rule: Rule) -> bool {
        match &self.pass {
            Pass::First => false,
            Pass::Further(OpenFailures { clauses: cited, .. }) => {
                // Any case can fail because the product stops working.
                rule == Rule::EveryMessage || rule.clauses().iter().any(|clause| cited.iter().any(|c| c == clause))
            }
        }
    }

    fn probe_once(&mut self, rule: Rule, probe: &dyn Fn(&mut Lab) -> Option<Misbehaviour>) {
        if let Some(misbehaviour) = self.confirmed(probe) {
            self.add(Cause::Behaviour { rule, misbehaviour, conditions: Vec::new() });
        }
    }

    fn confirmed(&mut self, probe: &dyn Fn(&mut Lab) -> Option<Misbehaviour>) -> Option<Misbehaviour> {
        let first = probe(self)?;
        let name = first.name();
        require(self.misbehaviours().all(|known| known.name() != name))?;

        self.model = Some(Model::new(self.hello.clone(), self.mistakes.clone(), 0));
        let is_expected = probe(self).is_some_and(|misbehaviour| misbehaviour.name() == name);
        self.model = None;
        require(!is_expected)?;

        self.restart();
        let again = probe(self).filter(|again| again.agrees_with(&first));
        // A product with this mistake may now be in a state that no reset clears.
        self.restart();
        again
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::adapter::reference::Blueprint;
    use crate::run::participants::{Party, Side};

    fn mistakes_of(probe: impl Fn(&mut Lab) -> Option<Misbehaviour>) -> usize {
        let mut participants = Participants::unattended(vec![Party::built_in(Blueprint::reference(), Side::Both, 0)]);
        let mut lab = Lab::new(&mut participants, 0, Role::Receiver, Vec::new());
        lab.probe(Rule::Lock, probe);
        lab.mistakes.len()
    }

    #[test]
    fn a_probe_counts_only_if_the_model_passes_it_and_a_new_process_fails_it_again() {
        assert_eq!(mistakes_of(|lab| lab.model.is_none().then_some(Misbehaviour::NoRepair)), 1);
        assert_eq!(mistakes_of(|_| Some(Misbehaviour::NoRepair)), 0);
        let is_first = Cell::new(true);
        assert_eq!(mistakes_of(|_| is_first.replace(false).then_some(Misbehaviour::NoRepair)), 0);
    }
}
