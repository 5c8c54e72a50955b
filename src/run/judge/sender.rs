//! Judging a sender's message stage by stage. This needs no test hook, because IV and padding are in the message.

use std::ops::RangeInclusive;

use super::Mismatch;
use crate::adapter::protocol::{Encrypt, Reply};
use crate::result::Aspect;
use crate::standards::boskrypt::message::{Codec, HEADER_BITS, MAX_TEXT, MIN_TEXT, Opened};
use crate::standards::boskrypt::{Key, armor, charset, iv};
use crate::suite::step::Encrypted;
use crate::support::phrase::Phrase;

/// How far a sender's own clock may be from ours.
///
/// The standard sets no limit. A clock that counts whole minutes is up to 59 seconds behind, and a device that
/// was set by hand may be another minute off. A wrong zone or epoch is an hour or more, so it still shows.
pub(crate) const OWN_CLOCK_TOLERANCE_SECONDS: i64 = 120;

/// What a sender was asked, and what it may answer.
pub(crate) struct Order<'a> {
    pub(crate) request: &'a Encrypt,
    pub(crate) key: Key,
    /// The timestamps that are right, in Unix seconds.
    pub(crate) times: RangeInclusive<i64>,
    pub(crate) expect: Encrypted,
    /// The exact message, if an independent source gives it.
    pub(crate) message: Option<&'a str>,
}

pub(crate) fn judge(order: &Order, reply: &Reply) -> Result<(), Mismatch> {
    let may_refuse = match order.expect {
        Encrypted::RefusedOrShortened | Encrypted::RefusedOrSubstituted => true,
        Encrypted::MessageUnlessBlank => order.request.text.trim().is_empty(),
        Encrypted::Message | Encrypted::Unpadded | Encrypted::Substituted => false,
    };
    let message = match reply {
        Reply::Message { message } => message,
        Reply::Refused { .. } if may_refuse => return Ok(()),
        Reply::Refused { refused } if refused.is_empty() => {
            return wrong(Aspect::Refusal, phrase!("seen.no_message"), phrase!("seen.a_message"));
        }
        Reply::Refused { refused } => {
            return wrong(Aspect::Refusal, phrase!("seen.refusal_because", why = refused), phrase!("seen.a_message"));
        }
        _ => return wrong(Aspect::Refusal, phrase!("adapter.reply_of_other_kind"), phrase!("seen.a_message")),
    };
    let quoted = || phrase!("common.quoted", text = message);
    if armor::decode(message).is_none_or(|bytes| armor::encode(&bytes) != *message) {
        return wrong(Aspect::Base64, quoted(), phrase!("seen.base64"));
    }
    let Some(opened) = Codec::STANDARD.open(&order.key, message) else {
        return wrong(Aspect::Length, quoted(), phrase!("seen.header_length"));
    };
    judge_iv(order, &opened)?;
    judge_content(order, &opened)?;
    judge_padding(order, &opened)?;
    // Only the spare bits of the last byte are left to differ.
    let sealed = Codec::STANDARD.seal(&order.key, opened.iv, &opened.plaintext);
    // A vector is for its whole text, and not for one whose last line end was dropped.
    let wanted = order.message.filter(|_| opened.plaintext.text == order.request.text).unwrap_or(&sealed);
    if wanted != message {
        return wrong(Aspect::Padding, quoted(), phrase!("seen.zero_spare_bits", message = wanted));
    }
    Ok(())
}

fn wrong(aspect: Aspect, got: Phrase, wanted: Phrase) -> Result<(), Mismatch> {
    Err(Mismatch::new(aspect, got, wanted))
}

fn judge_iv(order: &Order, opened: &Opened) -> Result<(), Mismatch> {
    let (iv, request) = (opened.iv, order.request);
    let in_iv = |what: Phrase| phrase!("seen.in_iv", what, iv = hex::encode_upper(opened.iv_bytes));
    if !opened.checks.crc {
        let crc = |crc: u8| phrase!("seen.crc", crc = format!("{crc:02X}"));
        return wrong(Aspect::Crc, in_iv(crc(opened.iv_bytes[7])), crc(iv::crc8(&opened.iv_bytes[..7])));
    }
    if !order.times.contains(&iv.time) {
        let (first, last) = (*order.times.start(), *order.times.end());
        let wanted =
            if first == last { phrase!("seen.time", time = first) } else { phrase!("seen.time_between", first, last) };
        return wrong(Aspect::Timestamp, in_iv(phrase!("seen.time", time = iv.time)), wanted);
    }
    if iv.key_index != request.key_index {
        let index = |index: u8| phrase!("seen.key_index", index);
        return wrong(Aspect::KeyIndex, in_iv(index(iv.key_index)), index(request.key_index));
    }
    if let Some(fixed) = request.random
        && fixed.0 != iv.random
    {
        let bits = |bits: [u8; 2]| Phrase::verbatim(hex::encode_upper(bits));
        return wrong(Aspect::RandomBits, in_iv(bits(iv.random)), bits(fixed.0));
    }
    Ok(())
}

fn judge_content(order: &Order, opened: &Opened) -> Result<(), Mismatch> {
    if !opened.checks.marker {
        return wrong(Aspect::Cipher, phrase!("seen.no_marker"), phrase!("seen.marker"));
    }
    let (got, asked) = (opened.plaintext.text.as_str(), order.request.text.as_str());
    let wrong_text = |wanted| wrong(Aspect::Text, phrase!("seen.text", text = got), wanted);
    match order.expect {
        Encrypted::Message | Encrypted::MessageUnlessBlank | Encrypted::Unpadded => {
            // Test 3 asks for three lines, and a last line needs no line end (reading last-line-end).
            if got != asked && Some(got) != asked.strip_suffix("\r\n") {
                return wrong_text(phrase!("seen.text", text = asked));
            }
        }
        Encrypted::RefusedOrShortened => {
            let length = opened.plaintext.codes.len();
            if length > MAX_TEXT {
                return wrong(
                    Aspect::Text,
                    phrase!("seen.characters", length),
                    phrase!("seen.at_most", length = MAX_TEXT),
                );
            }
            if length < MIN_TEXT || !asked.starts_with(got) {
                return wrong_text(phrase!("seen.refused_or_shortened", text = asked));
            }
        }
        Encrypted::Substituted | Encrypted::RefusedOrSubstituted => {
            let may_drop = order.expect == Encrypted::RefusedOrSubstituted;
            if substitute(got, asked).is_none_or(|substitute| substitute.is_empty() && !may_drop) {
                return wrong_text(phrase!("seen.substituted", text = asked));
            }
        }
    }
    if !opened.checks.hash {
        let hash = |hash| phrase!("seen.hash", hash = hex::encode_upper(hash));
        return wrong(Aspect::Hash, hash(opened.hash), hash(Codec::STANDARD.hash(&opened.plaintext)));
    }
    Ok(())
}

/// What `got` has in place of the foreign characters of `asked`, or `None` if the text around them has changed.
fn substitute<'a>(got: &'a str, asked: &str) -> Option<&'a str> {
    let mut around = asked.split(|character| charset::to_code(character).is_none());
    let (start, end) = (around.next().unwrap_or_default(), around.next_back().unwrap_or_default());
    got.strip_prefix(start)?.strip_suffix(end)
}

fn judge_padding(order: &Order, opened: &Opened) -> Result<(), Mismatch> {
    let (length, most) = (opened.plaintext.codes.len(), opened.plaintext.padding);
    // Seven spare bits and one NUL look the same, so the count is uncertain by one if the message ends on a byte.
    let ends_on_a_byte = (HEADER_BITS + 7 * (length + most)).is_multiple_of(8);
    let least = most.saturating_sub(ends_on_a_byte.into());
    let got = || phrase!("seen.text_and_padding", length, padding = least);
    let wanted =
        if order.expect == Encrypted::Unpadded { order.request.padding.or(Some(0)) } else { order.request.padding };
    if let Some(count) = wanted
        && !(least..=most).contains(&count)
    {
        return wrong(Aspect::Padding, got(), phrase!("seen.padding", count));
    }
    if length + least > MAX_TEXT {
        return wrong(Aspect::Length, got(), phrase!("seen.at_most_together", length = MAX_TEXT));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;
    use crate::standards::boskrypt::Iv;

    /// The third ciphertext of Part 3 test 10, with what it holds.
    const MESSAGE: &str = "gMb8B79tUxQ4nM1hukiL44HMH0np/Ali0JVwoKl6w8WDhLHEg6JrEUNub87SKJo7VPU=";
    const TEXT: &str = "3. Testsendung unvollständiger Empfang";
    const IV: Iv = Iv { time: 1_522_540_800, key_index: 0xBF, random: [0x6D, 0x53] };

    fn aspect(asked: &str, expect: Encrypted, message: &str) -> Option<Aspect> {
        judge(&order(&request(asked), expect), &Reply::Message { message: message.into() })
            .err()
            .map(|mismatch| mismatch.aspect)
    }

    fn sealed(iv: Iv, text: &str, padding: usize) -> String {
        Codec::STANDARD.seal(&Key::TEST_10, iv, &Codec::STANDARD.plaintext(text, padding))
    }

    #[rstest]
    #[case(MESSAGE.into(), None)]
    #[case(MESSAGE.replace('=', ""), Some(Aspect::Base64))]
    #[case(MESSAGE[..16].into(), Some(Aspect::Length))]
    #[case(MESSAGE.replace("UxQ4", "UxU4"), Some(Aspect::Crc))]
    #[case(MESSAGE.replace("nM1h", "nM2h"), Some(Aspect::Hash))]
    #[case(MESSAGE.replace("ukiL", "ukjL"), Some(Aspect::Cipher))]
    #[case(sealed(Iv { time: IV.time + 1, ..IV }, TEXT, 0), Some(Aspect::Timestamp))]
    #[case(sealed(Iv { key_index: 0, ..IV }, TEXT, 0), Some(Aspect::KeyIndex))]
    #[case(sealed(IV, &TEXT[1..], 0), Some(Aspect::Text))]
    #[case(sealed(IV, TEXT, 142), None)]
    #[case(sealed(IV, TEXT, 143), Some(Aspect::Length))]
    fn the_first_stage_that_differs_is_named(#[case] message: String, #[case] wanted: Option<Aspect>) {
        assert_eq!(aspect(TEXT, Encrypted::Message, &message), wanted);
    }

    #[rstest]
    #[case("a€b", Encrypted::Substituted, "aEURb", 0, None)]
    #[case("a€b", Encrypted::Substituted, "ab", 0, Some(Aspect::Text))]
    #[case("a€b", Encrypted::RefusedOrSubstituted, "ab", 0, None)]
    #[case("a€b", Encrypted::RefusedOrSubstituted, "a?", 0, Some(Aspect::Text))]
    #[case("a\r\nb\r\n", Encrypted::Message, "a\r\nb", 0, None)]
    #[case("a\r\nb\r\n", Encrypted::Message, "ab", 0, Some(Aspect::Text))]
    #[case("a\r\n\r\n", Encrypted::Message, "a", 0, Some(Aspect::Text))]
    #[case("abc", Encrypted::Unpadded, "abc", 0, None)]
    #[case("abc", Encrypted::Unpadded, "abc", 2, Some(Aspect::Padding))]
    fn each_expectation_allows_its_own_choices(
        #[case] asked: &str,
        #[case] expect: Encrypted,
        #[case] sent: &str,
        #[case] padding: usize,
        #[case] wanted: Option<Aspect>,
    ) {
        assert_eq!(aspect(asked, expect, &sealed(IV, sent, padding)), wanted);
    }

    fn order(request: &Encrypt, expect: Encrypted) -> Order<'_> {
        Order { request, key: Key::TEST_10, times: IV.time..=IV.time, expect, message: None }
    }

    fn request(text: &str) -> Encrypt {
        Encrypt { key_index: IV.key_index, ..Encrypt::new(Key::TEST_10, text) }
    }

    #[test]
    fn a_refusal_passes_only_where_it_is_allowed_and_else_shows_its_reason() {
        let judged = |expect, why: &str| judge(&order(&request(TEXT), expect), &Reply::Refused { refused: why.into() });
        assert_eq!(judged(Encrypted::RefusedOrShortened, "too long"), Ok(()));
        assert_eq!(judged(Encrypted::Message, "busy").unwrap_err().got, phrase!("seen.refusal_because", why = "busy"));
        assert_eq!(judged(Encrypted::Message, "").unwrap_err().got, phrase!("seen.no_message"));
    }

    #[test]
    fn only_a_text_without_a_visible_character_may_be_refused_as_blank() {
        let refused = Reply::Refused { refused: "empty".into() };
        let passes = |text| judge(&order(&request(text), Encrypted::MessageUnlessBlank), &refused).is_ok();
        assert_eq!(["", " ", " a"].map(passes), [true, true, false]);
    }

    #[test]
    fn the_iv_must_have_the_time_and_the_random_bits_that_were_asked_for() {
        let request = Encrypt { random: serde_json::from_str("\"6D53\"").unwrap(), ..request(TEXT) };
        let judged = |iv| judge(&order(&request, Encrypted::Message), &Reply::Message { message: sealed(iv, TEXT, 0) });
        assert_eq!(judged(IV), Ok(()));
        assert_eq!(judged(Iv { random: [0x53, 0x6D], ..IV }).unwrap_err().aspect, Aspect::RandomBits);
        assert_eq!(judged(Iv { time: IV.time + 1, ..IV }).unwrap_err().wanted, phrase!("seen.time", time = IV.time));
    }

    /// Seven spare bits look like one more NUL, so only then may a count seem one too high.
    #[test]
    fn the_padding_must_have_the_count_that_was_asked_for() {
        for length in 1..=8 {
            let text = "x".repeat(length);
            let request = Encrypt { padding: Some(5), ..request(&text) };
            for count in 2..=8 {
                let message = sealed(IV, &text, count);
                let looks_the_same = message == sealed(IV, &text, 5);
                let passes = judge(&order(&request, Encrypted::Message), &Reply::Message { message }).is_ok();
                assert_eq!(passes, looks_the_same, "{length} characters and {count} NULs");
            }
        }
    }

    #[test]
    fn a_vector_binds_only_a_message_that_holds_its_whole_text() {
        let (request, vector) = (request("a\r\n"), sealed(IV, "a\r\n", 0));
        let order = Order { message: Some(&vector), ..order(&request, Encrypted::Message) };
        let passes = |text, padding| judge(&order, &Reply::Message { message: sealed(IV, text, padding) }).is_ok();
        assert_eq!([passes("a\r\n", 0), passes("a", 0), passes("a\r\n", 5)], [true, true, false]);
    }

    #[test]
    fn a_long_text_may_be_cut_to_between_120_and_180_characters() {
        let passes = |length| {
            aspect(&"x".repeat(200), Encrypted::RefusedOrShortened, &sealed(IV, &"x".repeat(length), 0)).is_none()
        };
        assert_eq!([119, 120, 180, 181].map(passes), [false, true, true, false]);
    }
}
