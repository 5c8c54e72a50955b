use rstest::rstest;
use serde_json::Value;

use super::*;
use crate::adapter::faults::conforming;
use crate::driver::playback;
use crate::report::not_tested;
use crate::result::recording::Occurrence;
use crate::result::{Event, ReasonKind};
use crate::run::programmed::order;
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::iv::EPOCH;
use crate::support::phrase::Phrase;
use crate::{setup, suite};

fn cases(pattern: &str) -> Vec<Case> {
    suite::load_selected(&[], &[pattern.into()]).unwrap()
}

fn product(role: Role, variant: &str, rig: Rig) -> Finished {
    let mut blueprint = Blueprint::reference();
    variant.split(',').filter(|name| !name.is_empty()).for_each(|name| match conforming::named(name) {
        Some(variant) => (variant.apply)(&mut blueprint),
        None => Fault::named(name).unwrap().apply(&mut blueprint),
    });
    blueprint.hello.roles = vec![role.name().into()];
    Finished::new(blueprint, rig, 1)
}

fn run(product: &Finished, pattern: &str) -> RunResult {
    product.run(&cases(pattern), RunOptions::default(), usize::MAX)
}

fn on_air(clock_offset_seconds: i64) -> Rig {
    Rig { is_on_air: true, clock_offset_seconds, ..Rig::default() }
}

fn ids(result: &RunResult, verdict: CaseVerdict) -> Vec<String> {
    ids_with(result, &[verdict])
}

/// How far the product's own clock is from the time of its world, with the waits that only it has lived through.
fn clock_error(product: &Finished) -> i64 {
    let world = product.0.borrow();
    world.product.receiver.clock + i64::from(world.untold_seconds) - world.now() - world.simulated_seconds
}

#[rstest]
#[case(Role::Receiver, "", -240)]
#[case(Role::Receiver, "no-clock-readout", 240)]
#[case(Role::Receiver, "siren,no-clock-readout", -240)]
#[case(Role::Receiver, "suppresses-copies-of-commands", 0)]
#[case(Role::Sender, "", -240)]
fn a_right_product_passes_twice_and_is_left_as_it_was(#[case] role: Role, #[case] variant: &str, #[case] offset: i64) {
    let product = product(role, variant, on_air(offset));
    for _ in 0..2 {
        let result = run(&product, "iop/*");
        assert_eq!(
            (result.verdict, result.iop, &result.setup.as_ref().unwrap().left),
            (Verdict::Pass, Verdict::Pass, &Vec::new())
        );
        let warned = if offset == 0 { Vec::new() } else { vec![format!("{}/setup/clock", role.name())] };
        assert_eq!(ids(&result, CaseVerdict::Warn), warned);
    }
    assert!(role == Role::Sender || (clock_error(&product) - offset).abs() < 120, "{}", clock_error(&product));
    assert!(!product.0.borrow().product.receiver.locked);
}

#[rstest]
fn a_clock_that_is_an_hour_off_is_one_failure(
    #[values((Role::Sender, ""), (Role::Receiver, ""), (Role::Receiver, "no-clock-readout"))] kind: (Role, &str),
    #[values(-4000, 4000)] offset: i64,
) {
    let result = run(&product(kind.0, kind.1, on_air(offset)), "iop/*");
    assert_eq!(ids(&result, CaseVerdict::Fail), [format!("{}/setup/clock", kind.0.name())]);
    assert_eq!((result.count(CaseVerdict::Pass), result.iop), (13, Verdict::Incomplete));
}

#[test]
fn test_5_counts_from_the_clock_of_the_product() {
    let product = product(Role::Receiver, "no-clock-readout", on_air(-240));
    let result = run(&product, "iop/05");
    let messages: Vec<_> = result.case("iop/05").unwrap().transcripts[0].messages().collect();
    let minutes = Vec::from_iter(messages.iter().map(|message| message.stamp_offset.unwrap() / 60));
    assert_eq!(minutes, [0, -31, 35]);
    let measured =
        result.case("receiver/setup/clock").unwrap().transcripts[0].events.iter().find_map(|event| match event {
            Event::ClockMeasured { offset_seconds, margin_seconds, .. } => Some((*offset_seconds, *margin_seconds)),
            _ => None,
        });
    assert!(
        measured.is_some_and(|(offset, margin)| (offset + 240).abs() <= margin + 2 && margin <= 30),
        "{measured:?}"
    );
}

#[rstest]
#[case(Some(vec![Observable::Display]), None, &["iop/05"])]
#[case(None, Some(false), &["iop/09"])]
#[case(Some(vec![]), Some(false), &["iop/01", "iop/02", "iop/03", "iop/05", "iop/06", "iop/09", "iop/10", "iop/11", "iop/12"])]
fn what_is_not_observed_neither_passes_nor_fails(
    #[case] observes: Option<Vec<Observable>>,
    #[case] wearer: Option<bool>,
    #[case] undone: &[&str],
) {
    let result = run(&product(Role::Receiver, "", Rig { observes, wearer, ..on_air(0) }), "iop/*");
    assert_eq!(ids(&result, CaseVerdict::NotApplicable), undone);
    assert!(undone.iter().all(|id| result.case(id).unwrap().reason.as_ref().unwrap().kind == ReasonKind::NotObserved));
    assert_eq!((result.verdict, result.iop), (Verdict::Pass, Verdict::Incomplete));
}

#[test]
fn a_relay_contact_still_shows_a_copy_that_rings() {
    let rig = Rig { observes: Some(Vec::new()), ..on_air(0) };
    assert_eq!(
        ids(&run(&product(Role::Receiver, "duplicates-by-ciphertext", rig), "iop/0[1-4]"), CaseVerdict::Fail),
        ["iop/04"]
    );
}

#[rstest]
#[case(Role::Sender, "cannot be read with the key")]
#[case(Role::Receiver, "showed the ciphertext")]
fn a_wrong_key_stops_the_run_and_fails_nothing(#[case] role: Role, #[case] advice: &str) {
    let product = product(role, "", Rig::default());
    let mut other = product.0.borrow().setup.clone();
    other.keys.iter_mut().for_each(|entry| entry.key = Key([entry.sub as u8 + 1; 32]));
    let result = product.run_with(other, &cases("iop/*"), RunOptions::default(), usize::MAX);
    assert_eq!((result.verdict, result.count(CaseVerdict::Fail)), (Verdict::Incomplete, 0));
    assert!(result.stopped.as_ref().unwrap().contains(advice), "{:?}", result.stopped);
}

#[rstest]
fn a_wrong_key_on_any_address_for_alarms_fails(#[values(Role::Sender, Role::Receiver)] role: Role) {
    let setup = product(role, "", Rig::default()).0.borrow().setup.clone();
    let id = format!("{}/key/two-rics", role.name());
    // The first address stops the run at its first alarm.
    for address in &setup.alarm_addresses()[1..] {
        let mut other = setup.clone();
        other.keys.iter_mut().find(|entry| setup::address_of(entry) == *address).unwrap().key = Key([7; 32]);
        let result = product(role, "", Rig::default()).run_with(other, &cases(&id), RunOptions::default(), usize::MAX);
        assert_eq!(ids(&result, CaseVerdict::Fail), [id.as_str()], "{address}");
    }
}

#[test]
fn cases_that_a_failed_unlock_prevents_are_not_put_down_to_the_setup() {
    let result =
        run(&product(Role::Receiver, "unlock-ignored", Rig::default()), "{iop/0[78],receiver/lock/wrong-word}");
    let gaps = Vec::from_iter(not_tested::of(&result).iter().map(Phrase::english));
    let wanted = "1 further case (the receiver has stayed silent since a case that failed)";
    assert!(gaps.iter().any(|gap| gap == wanted) && !gaps.concat().contains("programming"), "{gaps:?}");
}

#[rstest]
#[case(Role::Sender, "key-hex-text")]
#[case(Role::Receiver, "key-hex-text")]
#[case(Role::Receiver, "expiry-past-only")]
fn a_mistake_is_named_on_air(#[case] role: Role, #[case] fault: &str) {
    let result = run(&product(role, fault, on_air(-240)), "iop/*");
    assert_eq!(result.iop, Verdict::Fail);
    assert!(
        result.diagnoses.iter().all(|diagnosis| diagnosis.fault.is_some()) && result.diagnoses.len() == 1,
        "{:?}",
        result.diagnoses
    );
    assert!(
        !matches!(naming::judge(&[Fault::named(fault).unwrap()], &result), Naming::Wrong(_)),
        "{:?}",
        result.diagnoses
    );
}

#[test]
fn a_lock_out_costs_test_9_and_not_the_clock() {
    let product = product(Role::Receiver, "time-lock-out", on_air(0));
    for _ in 0..2 {
        let result = run(&product, "iop/*");
        assert_eq!(
            (result.verdict, ids(&result, CaseVerdict::NotApplicable)),
            (Verdict::Pass, vec!["iop/09".to_owned()])
        );
        assert!(clock_error(&product).abs() < 600);
    }
}

#[test]
fn a_final_lock_comes_last_and_is_reported() {
    let result = run(&product(Role::Receiver, "lock-without-unlock", Rig::default()), "{iop/*,receiver/lock/*}");
    assert_eq!((result.verdict, result.iop), (Verdict::Pass, Verdict::Pass));
    assert_eq!(result.case("receiver/lock/wrong-word").unwrap().verdict, CaseVerdict::Pass);
    assert_eq!(result.setup.unwrap().left, [phrase!("programmed.left_locked")]);
}

#[test]
fn a_run_goes_on_from_a_lock_that_the_last_one_left() {
    let product = product(Role::Receiver, "", on_air(0));
    product.0.borrow_mut().product.receiver.locked = true;
    assert_eq!(run(&product, "iop/01").verdict, Verdict::Pass);
}

#[test]
fn a_case_for_another_setup_names_the_setting_and_that_setup_reaches_it() {
    let pattern = "receiver/{plain/crypto-only,expiry/reaction/discard}";
    let left_out = run(&product(Role::Receiver, "", Rig::default()), pattern);
    let reason = |id| left_out.case(id).unwrap().reason.clone().unwrap().text;
    assert_eq!(reason("receiver/plain/crypto-only"), "needs a setup with `mode` = crypto_only");
    assert_eq!(reason("receiver/expiry/reaction/discard"), "needs a setup with `on_expired` = discard");
    let other = Finished::new(Blueprint::reference(), Rig { has_second_setup: true, ..Rig::default() }, 1);
    assert_eq!(run(&other, pattern).count(CaseVerdict::NotApplicable), 0);
}

#[test]
fn a_case_about_a_very_ric_or_key_does_not_pass_on_others() {
    let pattern = "receiver/key/{every-ric-bit,extremes,neighbours,reprogrammed}";
    assert_eq!(run(&product(Role::Receiver, "", Rig::default()), pattern).count(CaseVerdict::NotApplicable), 4);
}

#[rstest]
fn a_run_plays_back_to_the_same_result(
    #[values("no-clock-readout", "expiry-past-only", "key-hex-text")] variant: &str,
) {
    let stored = run(&product(Role::Receiver, variant, on_air(100)), "iop/*");
    let [stored, played] =
        [&stored, &playback::play_back(&stored, cases("iop/*"))].map(|result| serde_json::to_value(result).unwrap());
    let fields = |result: &Value| ["cases", "diagnoses", "setup", "verdict"].map(|name| result[name].clone());
    assert!(fields(&stored) == fields(&played));
}

#[rstest]
#[case("time-lock-out", "receiver/time/*", false)]
#[case("age-in-minutes", "receiver/expiry/replay", false)]
#[case("one-index-key", "receiver/index/*", false)]
#[case("", "receiver/expiry/*", true)]
fn a_choice_of_the_maker_fails_nothing(#[case] variant: &str, #[case] pattern: &str, #[case] has_second_setup: bool) {
    for clock_offset_seconds in [-240, -215, -190] {
        let rig = Rig { clock_offset_seconds, has_second_setup, ..Rig::default() };
        let result = run(&product(Role::Receiver, variant, rig), pattern);
        assert_eq!((result.verdict, ids(&result, CaseVerdict::Fail)), (Verdict::Pass, Vec::new()));
    }
}

#[rstest]
fn a_telegram_takes_the_clock_to_the_date_of_a_case_and_back(#[values(false, true)] is_on_air: bool) {
    let verdict_of = |variant| {
        let product = product(Role::Receiver, variant, Rig { is_on_air, ..Rig::default() });
        let result = run(&product, "receiver/time/small-step-over-midnight");
        let is_back = clock_error(&product).abs() < 120;
        (result.case("receiver/time/small-step-over-midnight").unwrap().verdict, is_back)
    };
    assert_eq!(verdict_of(""), (CaseVerdict::Pass, true));
    assert_eq!(verdict_of("time-keeps-date"), (CaseVerdict::Fail, true));
    assert_eq!(verdict_of("time-ignored"), (CaseVerdict::NotApplicable, true));
}

#[rstest]
fn a_diagnosis_leaves_a_receiver_that_misreads_as_it_was(#[values("key-hex-text", "hash-reversed")] fault: &str) {
    let product = product(Role::Receiver, fault, on_air(0));
    let result = run(&product, "iop/0[1-6]");
    assert_eq!((result.verdict, result.setup.unwrap().left), (Verdict::Fail, Vec::new()));
    assert!(clock_error(&product).abs() < 120 && !product.0.borrow().product.receiver.locked);
}

/// Plays the cases that `open` matches, as if the run that gave `earlier` were resumed.
fn resume(product: &Finished, earlier: &RunResult, open: &str) {
    let starts = earlier.cases.iter().filter_map(|case| case.environment.first());
    let last = starts.rev().find_map(|it| if let Occurrence::Standing(it) = it { Some(&**it) } else { None });
    let party = Party::new(product.clone(), ProductKind::Reference, Side::Both);
    let mut participants = Participants::new(vec![party], product.clone());
    participants.programming = Some(Programming::new(product.0.borrow().setup.clone()));
    driver::test(&mut participants, &mut cases("iop/*"), &RunRequest::default(), |participants, _| {
        order::resume(&mut participants.programming.as_mut().unwrap().standing, last, &cases(open));
        run_cases(participants, &cases(open), RunOptions::default(), |_, _| {})
    });
}

#[rstest]
fn a_resumed_run_leaves_the_receiver_as_the_first_found_it(#[values("", "no-clock-readout")] variant: &str) {
    let product = product(Role::Receiver, variant, on_air(-240));
    let earlier = run(&product, "iop/01");
    // A kill in test 9 leaves the clock here.
    product.0.borrow_mut().product.receiver.clock = EPOCH;
    resume(&product, &earlier, "iop/07");
    assert!((clock_error(&product) + 240).abs() < 120, "{}", clock_error(&product));
    assert!(!product.0.borrow().product.receiver.locked);
}

#[test]
fn a_sender_need_not_leave_out_the_padding_that_its_sheet_orders() {
    let result = run(&product(Role::Sender, "", Rig::default()), "sender/padding/can-be-off");
    assert_eq!(ids(&result, CaseVerdict::NotApplicable), ["sender/padding/can-be-off"]);
}

#[test]
fn a_failure_names_no_key_that_the_sender_was_not_given() {
    let result = run(&product(Role::Sender, "sender-index-zero", Rig::default()), "iop/12");
    let input = &result.case("iop/12").unwrap().failures[0].input;
    assert!(input.split([' ', ',']).all(|word| word.len() != Key::TEST.to_hex().len()), "{input}");
}

#[rstest]
fn a_mistake_with_telegrams_is_named(#[values("time-ignored", "time-as-local")] fault: &str) {
    let fate = try_fault(Fault::named(fault).unwrap(), &cases("iop/09"), RunOptions::default(), false);
    assert_eq!(fate, Fate::Caught("iop/09".into(), Naming::Right));
}

#[test]
fn a_clock_that_cannot_be_found_gives_no_figure_and_no_verdict() {
    let product = product(
        Role::Receiver,
        "no-clock-readout,expiry-past-only",
        Rig { clock_offset_seconds: -240, ..Rig::default() },
    );
    let result = run(&product, "iop/0[59]");
    assert_eq!(ids(&result, CaseVerdict::Fail), ["iop/05"]);
    assert_eq!(Vec::from_iter(result.diagnoses.iter().map(|it| it.fault.as_deref())), [Some("only-past-expires")]);
}

#[test]
fn a_receiver_that_has_obeyed_a_telegram_is_not_said_to_ignore_them() {
    let product = product(Role::Receiver, "time-ignored-after-wrap", Rig::default());
    // The wrap of 32 bits of milliseconds then comes in the middle of test 9.
    product.0.borrow_mut().ask(&Request::Advance { seconds: 4_294_967 - 13_000 }).unwrap();
    let result = run(&product, "iop/09");
    assert_eq!(ids(&result, CaseVerdict::Fail), ["iop/09"]);
    assert!(result.diagnoses.iter().all(|it| it.fault.as_deref() != Some("telegram-ignored")));
}
