//! Products with a slip that is on no list of faults, and what the diagnosis must say of each.

use rstest::rstest;

use super::*;
use crate::adapter::faults::limited;
use crate::adapter::protocol::{Decoded, Reply, Request, Status};
use crate::adapter::reference::Implementation;
use crate::standards::boskrypt::control::{self, LockCommand};
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::receiver::{Reaction, Warning};
use crate::standards::boskrypt::{Key, armor};

type Serve = fn(&mut Implementation, &Request) -> Reply;

/// `try_conforming` lets a warning through, but with `--strict` it would fail a right product.
#[test]
fn a_declared_limit_causes_no_warning_but_about_the_declaration() {
    let cases = crate::suite::load_selected(&[], &["receiver/*".into(), "iop/*".into()]).unwrap();
    let small = || cases.iter().filter(|case| case.size() <= LARGEST_SMALL_CASE).collect();
    let mut warned = Vec::new();
    for variant in limited::ALL.iter().chain(limited::OTHERS) {
        let mut blueprint = Blueprint::reference();
        (variant.apply)(&mut blueprint);
        let (_, result) = run(blueprint, small(), 1, Extent::AllCases);
        let ids = ids_with(&result, &[CaseVerdict::Warn]).into_iter();
        warned.extend(ids.filter(|id| !id.starts_with("receiver/declared/")).map(|id| (variant.name, id)));
    }
    assert_eq!(warned, []);
}

/// Runs the small cases that match `filter` against a product with these roles.
fn result_of(roles: &[Role], filter: &str, change: impl FnOnce(&mut Blueprint)) -> RunResult {
    let mut blueprint = Blueprint::reference();
    blueprint.hello.roles = roles.iter().map(|role| role.name().into()).collect();
    change(&mut blueprint);
    let mut cases = crate::suite::load_selected(&[], &[filter.into()]).unwrap();
    cases.retain(|case| case.size() <= 400);
    let mut participants = Participants::unattended(vec![Party::built_in(blueprint, Side::Both, 1)]);
    let request = RunRequest::default();
    let result = driver::test(&mut participants, &mut cases, &request, |participants, cases| {
        crate::run::run_cases(participants, cases, request.options, |_, _| {})
    });
    let failed = result.cases.iter().filter(|case| case.verdict == CaseVerdict::Fail);
    let without_cause: Vec<_> = failed.filter(|case| case.diagnosis.is_none()).map(|case| &case.id).collect();
    assert_eq!(without_cause, Vec::<&String>::new());
    result
}

/// Each block as its heading, with the change that makes it pass.
fn blocks(result: &RunResult) -> Vec<String> {
    let mut blocks = Vec::new();
    for diagnosis in &result.diagnoses {
        let passes = diagnosis.example.as_ref().and_then(|example| example.passes.as_ref());
        let passes = passes.map(|change| format!("; it passes {}", change.english())).unwrap_or_default();
        blocks.push(format!("{}{passes}", diagnosis.mistake));
    }
    blocks.dedup();
    blocks
}

fn with_request(product: &mut Implementation, request: &Request, change: fn(&mut Request)) -> Reply {
    let mut request = request.clone();
    change(&mut request);
    product.answer(&request)
}

fn text_of(request: &Request) -> String {
    let Request::Receive(received) = request else { return String::new() };
    Codec::STANDARD.open(&Key::TEST, &received.message).map(|opened| opened.plaintext.text).unwrap_or_default()
}

fn command_in(product: &Implementation, request: &Request) -> Option<LockCommand> {
    control::lock_command(&text_of(request), product.receiver.settings.lock_word.as_deref()?)
}

fn silence() -> Reply {
    Reply::Reaction(Reaction::default())
}

#[test]
fn a_receiver_that_decrypts_nothing_is_told_only_that() {
    let result = result_of(&[Role::Receiver], "*", |b| b.codec.crc = |bytes| !(Codec::STANDARD.crc)(&bytes[1..]));
    assert_eq!(blocks(&result), ["no encrypted alarm is decrypted"]);
}

#[test]
fn silence_is_not_blamed_on_the_codec() {
    let result = result_of(&[Role::Decoder, Role::Receiver], "*", |b| {
        b.serve = |p, r| if matches!(r, Request::Receive(_)) { silence() } else { p.answer(r) }
    });
    assert_eq!(blocks(&result), ["no alarm rings"]);
}

#[test]
fn a_product_that_refuses_every_key_file_is_told_only_that() {
    let result = result_of(&[Role::Sender, Role::Receiver], "*", |b| b.import = |_| Err("no".into()));
    assert_eq!(blocks(&result), ["every key file is refused"]);
}

#[test]
fn a_clock_that_is_not_set_is_not_blamed_on_the_timestamp() {
    let result = result_of(&[Role::Receiver], "*", |b| {
        b.serve = |p, r| {
            with_request(p, r, |r| {
                if let Request::Reset(settings) = r {
                    settings.time = 1_400_000_000;
                }
            })
        }
    });
    assert_eq!(Vec::from_iter(result.diagnoses.iter().map(|one| one.fault.as_deref())), [Some("clock-reads-wrong")]);
}

#[test]
fn no_reply_of_the_model_is_shown() {
    let result = result_of(&[Role::Sender], "sender/text/*", |b| {
        b.serve = |p, r| {
            with_request(p, r, |r| {
                if let Request::Encrypt(order) = r {
                    order.text.truncate(order.text.floor_char_boundary(180));
                }
            })
        }
    });
    assert_eq!(blocks(&result), ["the length limit counts UTF-8 bytes, not characters"]);
    assert!(!serde_json::to_string(&result).unwrap().contains("by the model"));
}

#[test]
fn marker_and_padding_on_the_display_are_steps_7_and_8() {
    let result = result_of(&[Role::Receiver], "*", |b| {
        b.serve = |p, r| match (r, p.answer(r)) {
            (Request::Receive(received), Reply::Reaction(mut reaction)) => {
                let opened = Codec::STANDARD.open(&Key::TEST, &received.message).filter(|opened| opened.checks.marker);
                let padding = "\0".repeat(opened.map_or(0, |opened| opened.plaintext.padding));
                let decrypted = reaction.display.as_mut().filter(|text| **text != received.message);
                decrypted.into_iter().for_each(|text| *text = format!("ENCR{text}{padding}"));
                Reply::Reaction(reaction)
            }
            (_, reply) => reply,
        }
    });
    assert_eq!(blocks(&result), ["the marker ENCR stays before the text, and the padding after it"]);
    assert_eq!(result.diagnoses[0].clause, "Part 1 B6.2 step 7, Part 1 B6.2 step 8");
}

#[test]
fn two_rics_that_collide_are_shown_beside_two_that_do_not() {
    let result = result_of(&[Role::Receiver], "receiver/key/*", |b| {
        b.serve = |p, r| {
            with_request(p, r, |r| match r {
                Request::Reset(settings) => settings.keys.iter_mut().for_each(|entry| entry.ric &= !7),
                Request::Receive(received) => received.ric &= !7,
                _ => {}
            })
        }
    });
    let [block] = &blocks(&result)[..] else { panic!("{:#?}", blocks(&result)) };
    assert!(
        block.contains("is not decrypted, in a receiver with keys for") && block.contains(" in place of "),
        "{block}"
    );
}

#[test]
fn a_swallowed_text_is_cut_down_to_the_word_that_matters() {
    let result = result_of(&[Role::Receiver], "receiver/text/*", |b| {
        b.serve = |p, r| {
            let text = text_of(r);
            if text.starts_with("SPERR") && !text.starts_with("SPERR=") { silence() } else { p.answer(r) }
        }
    });
    let wanted = r#"an alarm with a text that begins with "SPERR" does not ring; it passes with the text "XPERR""#;
    assert_eq!(blocks(&result), [wanted]);
}

#[test]
fn a_text_in_clear_is_not_taken_for_a_wrong_crc() {
    let result = result_of(&[Role::Sender], "sender/text/*", |b| {
        b.serve = |p, r| match r {
            Request::Encrypt(order)
                if order.text.len() >= 24 && order.text.chars().all(|c| armor::is_base64(c) || c == '=') =>
            {
                Reply::Message { message: order.text.clone() }
            }
            _ => p.answer(r),
        }
    });
    let [block] = &blocks(&result)[..] else { panic!("{:#?}", blocks(&result)) };
    assert!(block.contains("the message is the plain text"), "{block}");
}

#[test]
fn a_stray_last_character_does_not_hide_the_missing_checks() {
    let result = result_of(&[Role::Decoder], "*", |b| {
        b.serve = |p, r| {
            let Request::Decrypt { key, message } = r else { return p.answer(r) };
            let Some(opened) = Codec::STANDARD.open(key, message).filter(|opened| opened.checks.marker) else {
                return p.answer(r);
            };
            let has_spare_bits = !(4 + opened.plaintext.codes.len() + opened.plaintext.padding).is_multiple_of(8);
            let text = Some(opened.plaintext.text + if has_spare_bits { "\0" } else { "" });
            Reply::Decoded(Decoded { status: Status::Ok, text, time: None, key_index: None })
        }
    });
    let names: Vec<_> = result.diagnoses.iter().map(|one| one.fault.as_deref().unwrap_or(&one.mistake)).collect();
    assert_eq!(names, ["partial-code-read", "hash-not-checked", "crc-not-checked"]);
}

#[test]
fn an_alarm_that_fails_only_after_a_refused_file_is_shown_with_that_file() {
    let mut blueprint = Blueprint::reference();
    blueprint.serve = |p, r| match p.answer(r) {
        // Only the next message is lost, so the keys are still there.
        Reply::Reaction(_) if std::mem::take(&mut p.memo) == 1 => silence(),
        reply => {
            p.memo |= i64::from(matches!(reply, Reply::Refused { .. }));
            reply
        }
    };
    let mut cases = crate::suite::load_selected(&[], &["receiver/sequences/refused-import*".into()]).unwrap();
    cases.truncate(1);
    let result = diagnose(blueprint, cases.iter().collect(), 1, Extent::AllCases);
    let [block] = &blocks(&result)[..] else { panic!("{:#?}", blocks(&result)) };
    assert!(block.starts_with("an alarm") && block.contains("does not ring after a key file"), "{block}");
    assert!(block.contains("; it passes without step 2 (a key file"), "{block}");
}

#[test]
fn an_adapter_error_is_shortened_too() {
    struct Failing(Implementation);
    impl crate::adapter::Adapter for Failing {
        fn call(&mut self, request: &Request) -> Result<Reply, crate::adapter::AdapterError> {
            if text_of(request).contains('ß') {
                let cause = crate::support::phrase::Phrase::verbatim("KeyError");
                return Err(crate::adapter::AdapterError::new(crate::adapter::AdapterErrorKind::Declined, cause));
            }
            self.0.call(request)
        }
    }
    let party = Party::new(Failing(Blueprint::reference().build(1)), crate::result::ProductKind::Reference, Side::Both);
    let mut cases = crate::suite::load_selected(&[], &["iop/02".into()]).unwrap();
    let request = RunRequest::default();
    let result =
        driver::test(&mut Participants::unattended(vec![party]), &mut cases, &request, |participants, cases| {
            crate::run::run_cases(participants, cases, request.options, |_, _| {})
        });
    assert_eq!(
        blocks(&result),
        [r#"an alarm with "ß" in its text ends in an adapter error; it passes with the text "X""#]
    );
}

/// `memo` counts the commands, or notes that one has come.
#[rstest]
#[case::second_lock("second-lock-unlocks", "receiver/lock/repeated", |p: &mut Implementation, r: &Request| {
    p.memo += i64::from(command_in(p, r) == Some(LockCommand::Lock));
    if p.memo == 2 && matches!(r, Request::Receive(_)) && command_in(p, r).is_none() {
        return Reply::Reaction(Reaction { alarm: true, display: Some(text_of(r)), warnings: Vec::new() });
    }
    p.answer(r)
})]
#[case::locks_again("power-cycle-locks-again", "receiver/power-cycle/*", |p: &mut Implementation, r: &Request| {
    match r {
        Request::Receive(_) if p.memo == 2 => return silence(),
        Request::Receive(_) if command_in(p, r) == Some(LockCommand::Lock) => p.memo = -1,
        Request::Receive(_) if command_in(p, r) == Some(LockCommand::Unlock) && p.memo == -1 => p.memo = 1,
        Request::PowerCycle { .. } if p.memo == 1 => p.memo = 2,
        _ => {}
    }
    p.answer(r)
})]
#[case::damaged_through("lock-lets-damaged-through", "receiver/lock/silences*", |p: &mut Implementation, r: &Request| {
    p.memo |= i64::from(command_in(p, r) == Some(LockCommand::Lock));
    let Request::Receive(received) = r else { return p.answer(r) };
    let checks = Codec::STANDARD.open(&Key::TEST, &received.message).map(|opened| opened.checks).unwrap_or_default();
    if p.memo == 1 && checks.is_readable() && !checks.hash {
        return Reply::Reaction(Reaction { alarm: true, display: Some(text_of(r)), warnings: vec![Warning::Damaged] });
    }
    p.answer(r)
})]
#[case::loses_keys("power-cycle-loses-keys", "receiver/power-cycle/*", |p: &mut Implementation, r: &Request| {
    if matches!(r, Request::PowerCycle { .. }) {
        p.store_keys(Vec::new());
    }
    p.answer(r)
})]
#[case::damaged_silent("damaged-silent", "receiver/checksums/*", |p: &mut Implementation, r: &Request| {
    match p.answer(r) {
        Reply::Reaction(got) if got.warns(Warning::Damaged) => Reply::Reaction(Reaction { alarm: false, ..got }),
        reply => reply,
    }
})]
fn a_sequence_keeps_its_released_name(#[case] name: &str, #[case] filter: &str, #[case] serve: Serve) {
    let result = result_of(&[Role::Receiver], filter, |b| b.serve = serve);
    let names: Vec<_> = result.diagnoses.iter().map(|one| one.fault.as_deref().unwrap_or(&one.mistake)).collect();
    assert_eq!(names, [name]);
}
