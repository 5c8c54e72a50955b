//! What was seen of a receiver, and which evidence that Part 3 asks for is missing. A report must claim no more.

use super::stated::test_id;
use crate::adapter::hello::{Hello, Observable};
use crate::result::{CaseResult, CaseVerdict, IOP_TESTS, MessageEvent, ProductKind, Role, RunResult};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::receiver::Device;
use crate::support::phrase::Phrase;

/// The test of duplicates, whose ciphertexts Part 3 wants logged from the air.
pub(super) const TEST_WITH_RADIO_LOG: u8 = 4;
/// Part 3 test 10 stamps its ciphertexts 1 April 2018, 00:00 UTC.
const TIME_OF_TEST_10: i64 = 1_522_540_800;

pub(super) fn hello_of(result: &RunResult, role: Role) -> Option<&Hello> {
    result.product(role)?.hello.as_ref()
}

/// Whether a tester operated a real device in this role.
pub(super) fn is_by_hand(result: &RunResult, role: Role) -> bool {
    result.product(role).is_some_and(|product| product.kind == ProductKind::Manual)
}

pub(super) fn is_siren(result: &RunResult) -> bool {
    hello_of(result, Role::Receiver).is_some_and(|hello| hello.device() == Device::Siren)
}

/// Whether this was seen of the receiver. Of a real siren controller, a tester sees only whether it drives the siren.
pub(super) fn was_observed(result: &RunResult, what: Observable) -> bool {
    let is_real_siren = is_siren(result) && is_by_hand(result, Role::Receiver);
    !is_real_siren && hello_of(result, Role::Receiver).is_none_or(|hello| hello.observes(what))
}

/// Whether this is one of the three ciphertexts of test 10, as printed or as recomputed.
pub(super) fn is_from_part_3(sent: &MessageEvent) -> bool {
    let opened = sent.message.as_ref().filter(|_| sent.given).and_then(|it| Codec::STANDARD.open(&Key::TEST_10, it));
    opened.is_some_and(|opened| opened.checks.is_intact() && opened.iv.time == TIME_OF_TEST_10)
}

/// Part 3 asks for a photo of each display ("Allgemeine Testparameter"). A clock that the tester has read is one too.
pub(crate) fn needs_photo(test: &CaseResult) -> bool {
    let transcripts = test.transcripts.iter().filter(|transcript| transcript.receiver_under_test);
    let mut reactions =
        transcripts.flat_map(|transcript| transcript.messages()).filter_map(|sent| sent.reaction.as_ref());
    test.verdict != CaseVerdict::NotApplicable
        && (!test.tester.clock_readings.is_empty() || reactions.any(|reaction| reaction.display.is_some()))
}

pub(crate) fn tests_without_photo(result: &RunResult) -> Vec<u8> {
    let mut numbers: Vec<u8> = (1..=IOP_TESTS as u8).collect();
    numbers.retain(|&number| {
        !is_siren(result)
            && result.case(&test_id(number)).is_some_and(needs_photo)
            && result.details.test(number).photos.is_empty()
    });
    numbers
}

/// A program on a PC has no display to photograph and no radio, so the pages miss neither.
fn is_finished_product(result: &RunResult, role: Role) -> bool {
    is_by_hand(result, role) || hello_of(result, role).is_some_and(Hello::is_programmed)
}

pub(super) fn missing_photos(result: &RunResult) -> Vec<u8> {
    if is_finished_product(result, Role::Receiver) { tests_without_photo(result) } else { Vec::new() }
}

/// Whether a finished receiver got the messages of that test, and no monitor has logged them.
pub(super) fn lacks_radio_log(result: &RunResult) -> bool {
    let transcripts = result.case(&test_id(TEST_WITH_RADIO_LOG)).into_iter().flat_map(|test| &test.transcripts);
    is_finished_product(result, Role::Receiver)
        && !is_finished_product(result, Role::Sender)
        && transcripts.flat_map(|transcript| transcript.messages()).next().is_some()
}

/// All that is missing, for the summary.
pub(super) fn missing(result: &RunResult) -> Vec<Phrase> {
    let numbers = missing_photos(result);
    let photos = (!numbers.is_empty()).then(|| phrase!("evidence.no_photos", count = numbers.len(), numbers));
    photos.into_iter().chain(lacks_radio_log(result).then(|| phrase!("evidence.no_radio_log"))).collect()
}
