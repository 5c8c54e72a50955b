use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use super::*;
use crate::adapter::faults::conforming;
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::reference::{Blueprint, Implementation};
use crate::adapter::{Adapter, AdapterError};
use crate::result::{CaseVerdict, ProductKind};
use crate::run::oracle::plan;
use crate::run::participants::{Pairing, Participants, Party, Side};
use crate::run::play::{self, TrialParties};
use crate::run::tally::Tally;
use crate::run::trial_state::START;
use crate::run::{RunOptions, adapt, case_run};
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::receiver::Reaction;
use crate::standards::boskrypt::{Decrypted, armor, control, decrypt};
use crate::suite;
use crate::suite::case::Case;
use crate::suite::step::Step;

fn cases(pattern: &str) -> Vec<Case> {
    suite::load_selected(&[], &[pattern.into()]).unwrap()
}

fn trials_of(pattern: &str, hello: &Hello, seed: u64) -> Vec<Trial> {
    let options = RunOptions { seed, ..RunOptions::default() };
    let planned = |case: &Case| -> Vec<Trial> {
        adapt::plan(case, hello, hello, options).trials.into_iter().map(|(_, trial)| trial.into_owned()).collect()
    };
    cases(pattern).iter().flat_map(planned).collect()
}

fn conforming_product(name: &str) -> Blueprint {
    let mut blueprint = Blueprint::reference();
    (conforming::named(name).unwrap().apply)(&mut blueprint);
    blueprint
}

/// The ids of a trial's events, as its labels give them.
fn events_of(trial: &Trial) -> Vec<&str> {
    let first_steps = trial.steps.chunk_by(|a, b| a.number == b.number).map(|steps| &steps[0]);
    first_steps.filter_map(|planned| planned.label.split('"').nth(1)).collect()
}

/// The pairs that come in these trials while the product is in the state.
fn played_pairs<'a>(trials: &'a [Trial], stage: &Stage) -> BTreeSet<(&'a str, &'a str)> {
    let wanted = (stage.state.id == "locked", stage.state.id == "change-waiting");
    let mut pairs = BTreeSet::new();
    for trial in trials.iter().filter(|trial| trial.label.contains(&format!("\"{}\"", stage.state.id))) {
        let (mut is_locked, mut is_waiting) = (false, false);
        for pair in events_of(trial).windows(2) {
            if (is_locked, is_waiting) == wanted {
                pairs.insert((pair[0], pair[1]));
            }
            match pair[0] {
                "lock" | "unlock" => is_locked = pair[0] == "lock",
                "unconfirmed-telegram" => is_waiting = true,
                "confirm" | "power-cycle" => is_waiting = false,
                _ => {}
            }
        }
    }
    pairs
}

/// The pairs that make no sense, or of which nothing is certain.
fn is_open(state: &str, first: &str, second: &str) -> bool {
    let has = |id: &str| first == id || second == id;
    let is_key = |id: &str| id.contains("key") && id != "wrong-key";
    match state {
        _ if has("confirm") && state != "change-waiting" => (first, second) != ("unconfirmed-telegram", "confirm"),
        "change-waiting" if second == "confirm" => ["confirm", "power-cycle", "clock"].contains(&first),
        // A clock of which two readings are right is not read.
        "change-waiting" if has("clock") => !["confirm", "power-cycle"].contains(&first),
        "locked" if second == "clock" => ["telegram", "confirmed-telegram", "unconfirmed-telegram"].contains(&first),
        _ if second == "clock" => first == "unconfirmed-telegram",
        // A sender has no stored keys before its first import.
        "ready" if has("stored-key") || has("missing-key") => first != "import",
        // It is open what a key does to one that is to come, and what a key or a refusal does to the counter.
        _ if first == "key-to-come" && is_key(second) => true,
        "token" | "last-counters" if first == "too-long" => !["too-long", "clear"].contains(&second) && !is_key(second),
        "token" | "all-must-encrypt" if is_key(first) && ["replay", "older"].contains(&second) => first == "new-key",
        // Without a token, a forgery or a replay can pass by chance.
        "time" => has("wrong-key"),
        _ => false,
    }
}

#[test]
fn every_pair_is_played_in_every_state() {
    let siren = conforming_product("siren");
    let (pager, mut missing, mut count) = (Blueprint::reference().hello, Vec::new(), 0);
    for role in ["receiver", "sender", "decoder", "alert2/sender", "alert2/receiver"] {
        let pattern = format!("{role}/sequences/*");
        let mut trials = trials_of(&pattern, &pager, 1);
        if role == "receiver" {
            let mut of_siren = trials_of("receiver/sequences/{password,refused-import}", &siren.hello, 1);
            of_siren.retain(|trial| trial.label.contains("password"));
            trials.extend(of_siren);
        }
        let tables = cases(&pattern)[0].trials[0].sequences().unwrap().tables.clone();
        for state in tables.states.iter().filter(|state| !state.is_fleeting) {
            let (hello, for_others) = match state.id.as_str() {
                "password" => (&siren.hello, ["confirm", "unconfirmed-telegram"].as_slice()),
                _ => (&pager, ["password"].as_slice()),
            };
            let played = played_pairs(&trials, &Stage::new(&tables, &state.id, &[], hello).unwrap());
            let events = tables.events.iter().filter(|event| !event.is_helper).map(|event| event.id.as_str());
            let ids: Vec<&str> = events.filter(|id| !for_others.contains(id)).collect();
            for (first, second) in ids.iter().flat_map(|first| ids.iter().map(move |second| (*first, *second))) {
                count += 1;
                if !played.contains(&(first, second)) && !is_open(&state.id, first, second) {
                    missing.push(format!("{role}, {}: {second} after {first}", state.id));
                }
            }
        }
    }
    assert!(count > 6000 && missing.is_empty(), "of {count} pairs these are missing: {missing:#?}");
}

#[test]
fn every_triple_and_every_first_event_of_a_decoder_is_played() {
    let mut wanted = cases("decoder/sequences/ready")[0].trials[0].sequences().unwrap().clone();
    let (hello, events) = (Blueprint::reference().hello, wanted.tables.events.len());
    wanted.length = 3;
    let trials = generate(&wanted, &[], &hello, 1).unwrap();
    let orders: Vec<Vec<&str>> = trials.iter().map(events_of).collect();
    let triples: BTreeSet<&[&str]> = orders.iter().flat_map(|order| order.windows(3)).collect();
    assert_eq!(triples.len(), events.pow(3));

    let trials = trials_of("decoder/sequences/new-process", &hello, 1);
    assert!(trials.iter().all(|trial| matches!(trial.steps[0].step, Step::Restart { .. })));
    assert_eq!(trials.iter().map(|trial| events_of(trial)[0]).collect::<BTreeSet<_>>().len(), events);
}

#[test]
fn the_seed_decides_the_order_and_the_oracle_judges_a_trial_again_as_it_was() {
    let hello = Blueprint::reference().hello;
    let steps = |seed| -> Vec<Vec<Step>> {
        let trials = trials_of("receiver/sequences/refused-import", &hello, seed).into_iter();
        trials.map(|trial| trial.steps.into_iter().map(|planned| planned.step).collect()).collect()
    };
    let mut judged_again = steps(1);
    assert!(judged_again.iter_mut().all(|steps| plan::plan(steps, &hello, START).is_some()));
    assert!(judged_again == steps(1) && judged_again != steps(2));
}

#[test]
fn a_product_that_really_waits_gets_no_wait() {
    let trials = trials_of("receiver/sequences/locked", &conforming_product("really-waits").hello, 1);
    let steps: Vec<&Step> = trials.iter().flat_map(|trial| &trial.steps).map(|planned| &planned.step).collect();
    assert!(steps.len() > 1000 && !steps.iter().any(|step| matches!(step, Step::Wait { .. })));
}

#[test]
fn keys_that_a_broken_file_wipes_out_are_left_to_the_case_that_warns() {
    let blueprint = conforming_product("empties-store-before-import");
    let mut participants = Participants::unattended(vec![Party::built_in(blueprint, Side::Both, 1)]);
    let verdicts: Vec<CaseVerdict> = cases("{*/sequences/refused-import,key-file/refusal-changes-nothing/receiver}")
        .iter()
        .map(|case| case_run::run_case(&mut participants, case, RunOptions::default()).verdict)
        .collect();
    assert_eq!(verdicts, [CaseVerdict::NotApplicable, CaseVerdict::NotApplicable, CaseVerdict::Warn]);
}

/// What a request is to a pager. This knows nothing of the tables.
fn kind_of(request: &Request, pager: &Implementation) -> &'static str {
    let received = match request {
        Request::Receive(received) => received,
        Request::ImportKeys { xml } if !xml.contains("</Keys>") => return "refused import",
        other => return other.op(),
    };
    let (receiver, to) = (&pager.receiver, received.address());
    let Some(raw) = armor::decode(&received.message).filter(|_| !received.message.contains([' ', '#'])) else {
        return if received.bad.is_empty() { "plain" } else { "repaired" };
    };
    let Some(key) = receiver.keys.select(to, raw[4]) else { return "no key" };
    match decrypt(&key, &received.message) {
        Decrypted::Undecodable => "unreadable",
        Decrypted::Damaged { text, .. } if text.contains('=') => "damaged command",
        Decrypted::Damaged { .. } => "damaged",
        Decrypted::Intact { text, iv } => match text.split_once('=') {
            Some(("#ZEIT", _)) if control::parse_time(&text).is_some() => "telegram",
            Some(("#ZEIT", _)) => "malformed telegram",
            Some((_, word)) if Some(word) != receiver.settings.lock_word.as_deref() => "wrong word",
            Some(("SPERR", _)) => "lock",
            Some(_) => "unlock",
            None if (iv.time - receiver.clock).abs() > 2700 => "expired",
            None if receiver.recent.iter().any(|(recent, _)| *recent == text) => "copy",
            None if iv.key_index != 0 => "fast text",
            None if to != Address::TEST => "other RIC",
            None => "alarm",
        },
    }
}

type Pair = (&'static str, &'static str);

/// A pager that loses one kind of request directly after another.
struct Forgetful {
    pager: Implementation,
    loses: Option<Pair>,
    last_kind: &'static str,
    pairs_seen: Rc<RefCell<BTreeSet<Pair>>>,
}

impl Adapter for Forgetful {
    fn call(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        let kind = kind_of(request, &self.pager);
        let pair = (std::mem::replace(&mut self.last_kind, kind), kind);
        self.pairs_seen.borrow_mut().insert(pair);
        match request {
            _ if self.loses != Some(pair) => self.pager.call(request),
            Request::Receive(_) => Ok(Reply::Reaction(Reaction::default())),
            _ => Ok(Reply::Done {}),
        }
    }
}

/// Whether the trial fails, and the pairs that the pager got.
fn play_on_forgetful(trial: &Trial, loses: Option<Pair>) -> (bool, BTreeSet<Pair>) {
    let pairs_seen = Rc::default();
    let pager =
        Forgetful { pager: Blueprint::reference().build(1), loses, last_kind: "", pairs_seen: Rc::clone(&pairs_seen) };
    let mut participants = Participants::unattended(vec![Party::new(pager, ProductKind::Adapter, Side::Receiving)]);
    participants.greet(0).unwrap();
    let mut parties = TrialParties::new(&mut participants, Pairing { sending: None, receiving: Some(0) }, 1);
    let mut tally = Tally::default();
    play::play(&mut parties, trial, &mut tally, 1, 1).unwrap();
    (tally.failed_checks > 0, pairs_seen.take())
}

#[test]
fn a_pager_that_loses_any_event_directly_after_any_other_fails() {
    const WITH_AN_EFFECT: [&str; 14] = [
        "alarm",
        "plain",
        "damaged",
        "repaired",
        "unreadable",
        "expired",
        "fast text",
        "other RIC",
        "lock",
        "unlock",
        "telegram",
        "import_keys",
        "power_cycle",
        "advance",
    ];
    const OTHERS: [&str; 8] =
        ["copy", "no key", "wrong word", "damaged command", "malformed telegram", "refused import", "confirm", "clock"];
    let trials =
        trials_of("receiver/sequences/{ready,locked,change-waiting,refused-import}", &Blueprint::reference().hello, 1);
    let seen: Vec<BTreeSet<Pair>> = trials.iter().map(|trial| play_on_forgetful(trial, None).1).collect();
    let mut passing = Vec::new();
    for first in WITH_AN_EFFECT.into_iter().chain(OTHERS) {
        for pair in WITH_AN_EFFECT.map(|lost| (first, lost)) {
            let mut with_the_pair = trials.iter().zip(&seen).filter(|(_, seen)| seen.contains(&pair));
            if !with_the_pair.any(|(trial, _)| play_on_forgetful(trial, Some(pair)).0) {
                passing.push(pair);
            }
        }
    }
    // After SPERR nothing rings anyway, and a second ENTSPERR changes nothing. A large correction may start a lock-out.
    passing.retain(|&(first, lost)| {
        first != "lock" || ["unlock", "import_keys", "power_cycle", "advance"].contains(&lost)
    });
    // These matter only if an alarm or a telegram came before the lock, which makes them more than a pair.
    passing.retain(|pair| ![("copy", "unlock"), ("confirm", "unlock")].contains(pair));
    assert_eq!(passing, [("unlock", "unlock"), ("confirm", "telegram")]);
}
