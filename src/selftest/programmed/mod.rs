//! The faults and variants as finished products: programmed once, with a clock of their own, and behind a rig.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::naming::{self, Naming};
use super::{ENOUGH_FAILURES, ids_with};
use crate::adapter::faults::{Fault, Variant};
use crate::adapter::hello::{Feature, Hello, Observable, Role};
use crate::adapter::protocol::{Encrypt, Reply, Request};
use crate::adapter::reference::{Blueprint, Implementation};
use crate::adapter::{Adapter, AdapterError, AdapterErrorKind};
use crate::driver::{self, RunRequest};
use crate::result::{CaseResult, CaseVerdict, ProductKind, RunResult, Verdict};
use crate::run::environment::Environment;
use crate::run::participants::{Participants, Party, Side};
use crate::run::programmed::Programming;
use crate::run::programmed::order::is_lock_final;
use crate::run::{CaseResults, RunOptions, case_run, run_cases};
use crate::setup::{Layout, Setup};
use crate::standards::boskrypt::receiver::{Device, Mode, OnExpired};
use crate::suite::case::Case;

/// The default of `--max-wait`.
const LONGEST_WAIT_SECONDS: u32 = 300;
/// When each world begins, so that no result depends on the day of the selftest: 2026-11-17 09:41:23 UTC.
const BEGINNING: i64 = 1_794_908_483;
/// A rig listens so long before it says that a pager has stayed silent.
const SILENCE: Duration = Duration::from_secs(3);

/// How a product is reached.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rig {
    /// Whether each message takes its time on air at 1200 baud, and each wait is a real one.
    pub(crate) is_on_air: bool,
    /// How far the product's clock is ahead.
    pub(crate) clock_offset_seconds: i64,
    pub(crate) observes: Option<Vec<Observable>>,
    pub(crate) wearer: Option<bool>,
    /// Whether the product has the settings that the default setup leaves out.
    pub(crate) has_second_setup: bool,
}

/// A product with its rig, and the time of their world. That time passes only when they take some.
#[derive(Clone)]
pub(crate) struct Finished(Rc<RefCell<World>>);

struct World {
    product: Implementation,
    hello: Hello,
    setup: Setup,
    rig: Rig,
    elapsed: Duration,
    /// The waits that have passed for the product alone.
    simulated_seconds: i64,
    /// The seconds that have passed, and of which the receiver has not been told yet.
    untold_seconds: u32,
}

impl Finished {
    /// The product is a sender and a receiver at most. It holds the sample setup as far as it can.
    pub(crate) fn new(mut blueprint: Blueprint, rig: Rig, seed: u64) -> Finished {
        blueprint.hello.roles.retain(|name| [Role::Sender, Role::Receiver].iter().any(|role| role.name() == name));
        let own = blueprint.hello.clone();
        let mut setup = Setup::sample_for(&Layout::for_receiver(&own), &own);
        if rig.has_second_setup {
            make_second(&mut setup, &own);
        }
        let mut product = blueprint.build(seed);
        let clock = BEGINNING + rig.clock_offset_seconds;
        product.skip_time(clock - product.now());
        // A sender alone refuses this.
        _ = product.call(&Request::Reset(setup.settings(&own, clock)));
        let real_time = rig.is_on_air.then_some(true).or(own.real_time);
        let hello =
            Hello { programmed: Some(true), real_time, observes: rig.observes.clone(), wearer: rig.wearer, ..own };
        let world =
            World { product, hello, setup, rig, elapsed: Duration::ZERO, simulated_seconds: 0, untold_seconds: 0 };
        Finished(Rc::new(RefCell::new(world)))
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.0.borrow().elapsed
    }

    /// Plays a run, which ends early once `most_failures` cases have failed.
    pub(crate) fn run(&self, cases: &[Case], options: RunOptions, most_failures: usize) -> RunResult {
        let setup = self.0.borrow().setup.clone();
        self.run_with(setup, cases, options, most_failures)
    }

    /// `setup` is what the run takes the product to hold.
    fn run_with(&self, setup: Setup, cases: &[Case], options: RunOptions, most_failures: usize) -> RunResult {
        // No two runs start in the same second.
        self.0.borrow_mut().pass(Duration::from_secs(1));
        let mut participants =
            Participants::new(vec![Party::new(self.clone(), ProductKind::Reference, Side::Both)], self.clone());
        let is_on_air = self.0.borrow().rig.is_on_air;
        participants.programming = Some(Programming::new(setup));
        let options = RunOptions { longest_wait_seconds: is_on_air.then_some(LONGEST_WAIT_SECONDS), ..options };
        driver::test(
            &mut participants,
            &mut cases.to_vec(),
            &RunRequest { options, ..RunRequest::default() },
            |participants, cases| {
                let mut done = Vec::new();
                for (at, case) in cases.iter().enumerate() {
                    if done.iter().filter(|case: &&CaseResult| case.verdict == CaseVerdict::Fail).count()
                        >= most_failures
                    {
                        break;
                    }
                    let CaseResults { cases: one, stopped } =
                        run_cases(participants, std::slice::from_ref(case), options, |_, _| {});
                    done.extend(one);
                    if stopped.is_some() {
                        done.extend(cases[at + 1..].iter().map(case_run::not_run));
                        return CaseResults { cases: done, stopped };
                    }
                }
                CaseResults { cases: done, stopped: None }
            },
        )
    }
}

fn make_second(setup: &mut Setup, hello: &Hello) {
    if hello.device() == Device::Siren && hello.has(Feature::Password) {
        setup.password = Some("Sample password, 20+".into());
    } else if hello.has(Feature::CryptoOnly) && hello.reactions_to_expiry().contains(&OnExpired::Discard) {
        (setup.mode, setup.on_expired) = (Mode::CryptoOnly, OnExpired::Discard);
    }
}

impl World {
    fn now(&self) -> i64 {
        BEGINNING + self.elapsed.as_secs().cast_signed()
    }

    fn pass(&mut self, duration: Duration) {
        let before = self.now();
        self.elapsed += duration;
        let seconds = self.now() - before;
        self.product.skip_time(seconds);
        self.untold_seconds = self.untold_seconds.saturating_add(u32::try_from(seconds).unwrap_or(u32::MAX));
    }

    /// The wearer presses the button while the rig still listens. Anything else comes after that time.
    fn ask(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        if *request != Request::Confirm && self.untold_seconds > 0 {
            // A sender alone refuses this.
            _ = self.product.call(&Request::Advance { seconds: std::mem::take(&mut self.untold_seconds) });
        }
        self.product.call(request)
    }

    /// The preamble of 576 bits, and batches of 544 bits. The address may stand as late as in the last frame.
    fn transmit(&mut self, message: &str) {
        if self.rig.is_on_air {
            let codewords = 15 + (7 * message.chars().count()).div_ceil(20) + 1;
            self.pass(Duration::from_secs_f64((576 + 544 * codewords.div_ceil(16)) as f64 / 1200.0));
        }
    }

    fn encrypt(&mut self, request: &Encrypt) -> Result<Reply, AdapterError> {
        let Some(key) = self.setup.key(request.address(), request.key_index) else {
            return Ok(Reply::Refused { refused: "no key".into() });
        };
        let time = Some(self.now() + self.rig.clock_offset_seconds);
        let reply = self.ask(&Request::Encrypt(Encrypt { key: Some(key), time, ..request.clone() }))?;
        if let Reply::Message { message } = &reply {
            self.transmit(message);
        }
        Ok(reply)
    }
}

impl Adapter for Finished {
    fn call(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        let world = &mut *self.0.borrow_mut();
        let beyond_limits =
            || Err(AdapterError::new(AdapterErrorKind::Declined, phrase!("adapter.beyond_limits", op = request.op())));
        match request {
            Request::Hello { .. } => Ok(Reply::Hello(world.hello.clone())),
            Request::Reset(_) | Request::ImportKeys { .. } => beyond_limits(),
            Request::Confirm if !world.hello.can_confirm() => beyond_limits(),
            Request::Encrypt(Encrypt { key: Some(_), .. } | Encrypt { time: Some(_), .. }) => beyond_limits(),
            Request::Encrypt(encrypt) => world.encrypt(encrypt),
            Request::Advance { seconds } if world.hello.waits_in_real_time() => {
                world.pass(Duration::from_secs((*seconds).into()));
                Ok(Reply::Done {})
            }
            Request::Advance { seconds } => {
                world.simulated_seconds += i64::from(*seconds);
                world.ask(request)
            }
            Request::Receive(received) => {
                world.transmit(&received.message);
                let mut reply = world.ask(request)?;
                if let Reply::Reaction(reaction) = &mut reply {
                    reaction.display.take_if(|_| !world.hello.observes(Observable::Display));
                    reaction.warnings.retain(|_| world.hello.observes(Observable::Warnings));
                    if world.rig.is_on_air && !reaction.alarm {
                        world.pass(SILENCE);
                    }
                }
                Ok(reply)
            }
            _ => world.ask(request),
        }
    }
}

impl Environment for Finished {
    fn wall_clock(&mut self) -> i64 {
        self.0.borrow().now()
    }

    /// No result of a selftest may depend on the speed of the machine.
    fn is_past(&mut self, _: Instant) -> bool {
        false
    }

    fn sleep(&mut self, duration: Duration) {
        self.0.borrow_mut().pass(duration);
    }
}

/// What a run with a setup makes of a fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    /// The id of the first case that failed, and how well the mistake is named.
    Caught(String, Naming),
    /// The run stopped, or a case did not come to its end.
    NoVerdict,
    Passes,
}

pub(crate) fn try_fault(fault: Fault, cases: &[Case], options: RunOptions, has_second_setup: bool) -> Fate {
    let rig = Rig { has_second_setup, ..Rig::default() };
    let product = Finished::new(super::with_faults(&[fault]), rig, options.seed);
    let result = product.run(cases, options, ENOUGH_FAILURES);
    match ids_with(&result, &[CaseVerdict::Fail]).into_iter().next() {
        Some(id) => Fate::Caught(id, naming::judge(&[fault], &result)),
        None if result.verdict == Verdict::Pass => Fate::Passes,
        None => Fate::NoVerdict,
    }
}

/// What a conforming variant wrongly fails in two runs on one programming. `None` if it has neither role.
pub(crate) fn try_conforming(variant: &Variant, rig: &Rig, cases: &[Case], options: RunOptions) -> Option<Vec<String>> {
    let mut blueprint = Blueprint::reference();
    (variant.apply)(&mut blueprint);
    let product = Finished::new(blueprint, rig.clone(), options.seed);
    let hello = Some(product.0.borrow().hello.clone()).filter(|hello| !hello.roles.is_empty())?;
    // After a lock that only a new programming ends, no second run is possible. So only that run has one.
    let mut first_cases = cases.to_vec();
    first_cases.retain(|case| !is_lock_final(&hello) || ![7, 8].contains(&case.number()));
    let mut failed = Vec::new();
    for cases in [&first_cases[..], cases] {
        let result = product.run(cases, options, usize::MAX);
        let is_reached = |id: &String| result.case(id).is_some_and(|case| case.was_reached());
        failed.extend(ids_with(&result, &[CaseVerdict::Fail, CaseVerdict::Error]).into_iter().filter(is_reached));
        // Through a rig that sees everything and need not wait, each of the twelve tests can be played.
        let must_be_complete =
            !rig.is_on_air && rig.observes.is_none() && rig.wearer.is_none() && !rig.has_second_setup;
        if must_be_complete
            && cases.iter().filter(|case| case.class.is_some()).count() == 12
            && result.iop != Verdict::Pass
        {
            failed.push("the IOP verdict".into());
        }
    }
    Some(failed)
}

#[cfg(test)]
mod tests;
