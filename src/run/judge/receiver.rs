//! Judging what a pager or siren controller does.

use super::wanted_text::WantedText;
use super::{Judgement, Mismatch};
use crate::adapter::hello::{Feature, Hello, Observable};
use crate::result::{Aspect, Note};
use crate::run::compose::{Composed, Extent};
use crate::standards::boskrypt::receiver::{Device, OnExpired, Reaction, Warning};
use crate::suite::step::Outcome;
use crate::support::phrase::Phrase;

/// What a receiver must do. A field that is `None` or empty is left to the device.
struct WantedReaction<'a> {
    alarm: Option<bool>,
    display: WantedText<'a>,
    required: Option<Warning>,
    forbidden: &'static [Warning],
}

const ANYTHING: WantedReaction =
    WantedReaction { alarm: None, display: WantedText::Anything, required: None, forbidden: &[] };
const NO_ALARM: WantedReaction = WantedReaction { alarm: Some(false), ..ANYTHING };
const HIDDEN: WantedReaction = WantedReaction { display: WantedText::Nothing, ..NO_ALARM };

fn alarm(display: WantedText) -> WantedReaction {
    WantedReaction { alarm: Some(true), display, ..ANYTHING }
}

pub(crate) fn judge(
    expect: Outcome,
    sent: &Composed,
    receiver: &Hello,
    on_expired: OnExpired,
    got: &Reaction,
) -> Judgement {
    let display = got.display.as_deref().unwrap_or_default();
    let mut wanted = wanted_reaction(expect, sent, receiver, on_expired);
    let shows_whole_text = || WantedText::Exactly(&sent.text).fit(display, as_displayed).is_some();
    let sees_display = receiver.observes(Observable::Display);
    if sent.may_heal && wanted.required == Some(Warning::Damaged) && (!sees_display || shows_whole_text()) {
        // The repair has restored the text by luck, so there is no damage to warn of.
        wanted.required = None;
    }
    if !sees_display {
        wanted.display = WantedText::Anything;
    }
    if !receiver.observes(Observable::Warnings) {
        (wanted.required, wanted.forbidden) = (None, &[]);
    }
    let mismatch = |aspect| Mismatch::new(aspect, describe(got, sees_display), wanted.phrase());
    if wanted.alarm.is_some_and(|alarm| alarm != got.alarm) {
        return Err(mismatch(Aspect::Alarm));
    }
    let fit = wanted.display.fit(display, as_displayed).ok_or_else(|| mismatch(Aspect::Display))?;
    if wanted.required.is_some_and(|warning| !got.warns(warning)) || wanted.forbidden.iter().any(|&w| got.warns(w)) {
        return Err(mismatch(Aspect::Warning));
    }
    if expect == Outcome::Unlocked && sees_display && !shows_whole_text() {
        return Ok(Some(Note::KeysErased));
    }
    Ok(fit.note())
}

/// What a step is there for, if it expects an ordinary alarm.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Point {
    /// It only shows that the receiver rings, beside a step that expects something else.
    Ringing,
    Text,
    /// Its timestamp is off, and still within the limit.
    Freshness,
}

/// What the step is about, if the rig cannot see it. The step can then fail by what is seen, but it cannot pass.
pub(crate) fn unobserved(
    expect: Outcome,
    point: Point,
    sent: &Composed,
    receiver: &Hello,
    on_expired: OnExpired,
) -> Option<Observable> {
    let wanted = wanted_reaction(expect, sent, receiver, on_expired);
    let is_ordinary = matches!(expect, Outcome::Alarm | Outcome::Unlocked);
    // A siren has no display, so its alarm is all that there is to see.
    let goes_by_alarm =
        (is_ordinary && point != Point::Text) || (receiver.device() == Device::Siren && wanted.alarm.is_some());
    let needs_display = !matches!(wanted.display, WantedText::Anything) && !goes_by_alarm;
    let needs_warnings = wanted.required.is_some()
        || (wanted.alarm.is_none() && !wanted.forbidden.is_empty())
        || (is_ordinary && point == Point::Freshness && on_expired == OnExpired::Warn);
    let needs = [(needs_display, Observable::Display), (needs_warnings, Observable::Warnings)];
    needs.into_iter().find(|&(is_needed, what)| is_needed && !receiver.observes(what)).map(|(_, what)| what)
}

/// For a device of which only the alarm can be observed.
pub(crate) fn judge_alarm(
    expect: Outcome,
    sent: &Composed,
    receiver: &Hello,
    on_expired: OnExpired,
    got: bool,
) -> Judgement {
    match wanted_reaction(expect, sent, receiver, on_expired).alarm {
        Some(wanted) if wanted != got => Err(Mismatch::new(Aspect::Alarm, describe_alarm(got), describe_alarm(wanted))),
        _ => Ok(None),
    }
}

fn wanted_reaction<'a>(
    expect: Outcome,
    sent: &'a Composed,
    receiver: &Hello,
    on_expired: OnExpired,
) -> WantedReaction<'a> {
    let is_siren = receiver.device() == Device::Siren;
    let spared = WantedText::Around(&sent.spared_start, &sent.spared_end);
    let instead = |outcome| wanted_reaction(outcome, sent, receiver, on_expired);
    match expect {
        Outcome::Unlocked if receiver.has(Feature::LockErasesKeys) => alarm(WantedText::Anything),
        Outcome::Alarm | Outcome::Unlocked => WantedReaction {
            forbidden: &[Warning::Expired, Warning::Damaged],
            ..alarm(WantedText::Exactly(&sent.text))
        },
        Outcome::Start => alarm(spared),
        // A siren has no user to warn.
        Outcome::Damaged if is_siren => alarm(spared),
        Outcome::Damaged => {
            WantedReaction { required: Some(Warning::Damaged), forbidden: &[Warning::Expired], ..alarm(spared) }
        }
        Outcome::WhatSurvives => instead(match sent.extent {
            Extent::Whole => Outcome::Alarm,
            Extent::WholeText => Outcome::Start,
            Extent::PartOfText => Outcome::Damaged,
            Extent::HeaderOnly => Outcome::Any,
            Extent::PartOfHeader => Outcome::AsReceived,
        }),
        // B6.2.1 speaks of a display; whether a siren sounds on what it cannot read is open.
        Outcome::AsReceived if is_siren && (sent.is_plain || sent.message.contains(&sent.text)) => ANYTHING,
        Outcome::AsReceived if is_siren => instead(Outcome::NotDecrypted),
        Outcome::AsReceived => alarm(as_received(sent, receiver.max_text())),
        // The text of a given message is unknown if the step has neither it nor its key.
        Outcome::NotDecrypted if sent.text.is_empty() => {
            WantedReaction { display: WantedText::AtMost(&sent.message), ..ANYTHING }
        }
        Outcome::NotDecrypted => WantedReaction { display: WantedText::Without(&sent.text), ..ANYTHING },
        Outcome::Hidden => HIDDEN,
        Outcome::NoAlarm | Outcome::Duplicate => NO_ALARM,
        Outcome::Expired if is_siren => NO_ALARM,
        Outcome::Expired => {
            let shown = if sent.is_untouched { WantedText::Exactly(&sent.text) } else { spared };
            let (alarm, display) = match on_expired {
                OnExpired::Warn => (true, shown),
                OnExpired::Silent => (false, shown),
                OnExpired::WarningOnly if sent.spared_start.is_empty() => (false, WantedText::Nothing),
                OnExpired::WarningOnly => (false, WantedText::Without(&sent.spared_start)),
                OnExpired::Discard => return HIDDEN,
            };
            WantedReaction { alarm: Some(alarm), display, ..instead(Outcome::ExpiryNoticed) }
        }
        Outcome::ExpiryNoticed => WantedReaction { required: Some(Warning::Expired), ..ANYTHING },
        Outcome::DamageNoticed => WantedReaction { required: Some(Warning::Damaged), ..ANYTHING },
        Outcome::AsksConfirmation => WantedReaction { required: Some(Warning::ConfirmTime), ..ANYTHING },
        Outcome::NoConfirmation => WantedReaction { forbidden: &[Warning::ConfirmTime], ..ANYTHING },
        Outcome::Any => ANYTHING,
    }
}

/// A pager may mark bad characters as it likes, and need not show more than its longest text.
fn as_received(sent: &Composed, max_text: usize) -> WantedText<'_> {
    let certain = sent.bad.iter().copied().fold(max_text, usize::min);
    match sent.message.char_indices().nth(certain) {
        Some((end, _)) => WantedText::Around(&sent.message[..end], ""),
        None => WantedText::Exactly(&sent.message),
    }
}

/// A wearer sees neither the kind of line end nor blanks at the end.
fn as_displayed(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n").trim_end_matches([' ', '\n']).to_owned()
}

/// Both times are Unix seconds.
pub(crate) fn judge_clock(got: i64, wanted: i64, tolerance_seconds: u64) -> Judgement {
    if got.abs_diff(wanted) > tolerance_seconds {
        let (got, wanted) = (phrase!("seen.time", time = got), phrase!("seen.time_to_the_minute", time = wanted));
        return Err(Mismatch::new(Aspect::Clock, got, wanted));
    }
    Ok(None)
}

fn describe(got: &Reaction, sees_display: bool) -> Phrase {
    let display = got.display.as_deref().map_or(WantedText::Nothing, WantedText::Exactly);
    let mut parts = vec![describe_alarm(got.alarm)];
    parts.extend(sees_display.then(|| display.phrase()));
    for &warning in &got.warnings {
        parts.push(match warning {
            Warning::Other => warning_name(warning),
            _ => phrase!("seen.warning", name = warning_name(warning)),
        });
    }
    Phrase::list(parts)
}

fn describe_alarm(alarm: bool) -> Phrase {
    if alarm { phrase!("seen.alarm") } else { phrase!("seen.no_alarm") }
}

fn warning_name(warning: Warning) -> Phrase {
    match warning {
        Warning::Expired => phrase!("seen.expired"),
        Warning::Damaged => phrase!("seen.status_damaged"),
        Warning::ConfirmTime => phrase!("seen.confirm_time"),
        Warning::Other => phrase!("seen.unknown_warning"),
    }
}

impl WantedReaction<'_> {
    fn phrase(&self) -> Phrase {
        let mut parts = Vec::new();
        if let Some(alarm) = self.alarm {
            parts.push(describe_alarm(alarm));
        }
        if !matches!(self.display, WantedText::Anything) {
            parts.push(self.display.phrase());
        }
        if let Some(warning) = self.required {
            parts.push(phrase!("seen.warning", name = warning_name(warning)));
        }
        for &warning in self.forbidden {
            parts.push(phrase!("seen.no_warning", name = warning_name(warning)));
        }
        Phrase::list(parts)
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;
    use serde_json::{Value, json};

    use super::super::testing::{TEXT, aspect_or_note, compose};
    use super::*;

    const EMPTY_TEXT: &str = "gMb8BwCth3Ys3lHTH+wUkY0=";
    const TEST_10: &str = "gMb8B79tUxQ4nM1hukiL44HMH0np/Ali0JVwoKl6w8WDhLHEg6JrEUNub87SKJo7VPU=";

    fn judged(step: Value, hello: &Hello, on_expired: OnExpired, reaction: Value) -> Result<Option<Note>, Aspect> {
        let (expect, sent) = compose(step);
        aspect_or_note(judge(expect, &sent, hello, on_expired, &serde_json::from_value(reaction).unwrap()))
    }

    #[rstest]
    #[case(json!({"expect": "alarm"}), json!({"alarm": true, "display": TEXT}), Ok(None))]
    #[case(json!({"expect": "alarm", "text": "a\r\nb"}), json!({"alarm": true, "display": "a\nb \n"}), Ok(None))]
    #[case(json!({"expect": "alarm"}), json!({"alarm": false, "display": TEXT}), Err(Aspect::Alarm))]
    #[case(json!({"expect": "alarm"}), json!({"alarm": true}), Err(Aspect::Display))]
    #[case(json!({"expect": "alarm"}), json!({"alarm": true, "display": TEXT, "warnings": ["expired"]}), Err(Aspect::Warning))]
    #[case(json!({"expect": "damaged", "flip": [64]}), json!({"alarm": true, "display": TEXT}), Err(Aspect::Warning))]
    #[case(json!({"expect": "damaged", "cut": 2}), json!({"alarm": true, "display": TEXT}), Ok(None))]
    #[case(json!({"expect": "hidden"}), json!({"alarm": false, "display": "x"}), Err(Aspect::Display))]
    #[case(json!({"expect": "duplicate"}), json!({"alarm": false, "display": TEXT}), Ok(None))]
    #[case(json!({"expect": "not_decrypted"}), json!({"alarm": true, "display": TEXT}), Err(Aspect::Display))]
    #[case(json!({"expect": "not_decrypted", "text": "", "message": EMPTY_TEXT}), json!({"alarm": true, "display": "Brand"}), Err(Aspect::Display))]
    #[case(json!({"expect": "not_decrypted", "text": "", "message": EMPTY_TEXT}), json!({"alarm": true, "display": EMPTY_TEXT}), Ok(None))]
    #[case(json!({"expect": "not_decrypted", "text": "", "to": "3003-B", "message": TEST_10}), json!({"alarm": true, "display": "3. Testsendung unvollständiger Empfang"}), Err(Aspect::Display))]
    #[case(json!({"expect": "as_received", "plain": true, "bad": [5]}), json!({"alarm": true, "display": "Brand*"}), Ok(None))]
    #[case(json!({"expect": "as_received"}), json!({"alarm": false}), Err(Aspect::Alarm))]
    #[case(json!({"expect": "as_received", "plain": true}), json!({"alarm": false}), Err(Aspect::Alarm))]
    #[case(json!({"expect": "not_decrypted"}), json!({"alarm": true, "display": "Unlesbar"}), Ok(None))]
    #[case(json!({"expect": "damaged", "flip": [64]}), json!({"alarm": true, "display": TEXT, "warnings": ["damaged", "expired"]}), Err(Aspect::Warning))]
    #[case(json!({"expect": "unlocked"}), json!({"alarm": true, "display": TEXT}), Ok(None))]
    #[case(json!({"expect": "unlocked"}), json!({"alarm": true, "display": "?"}), Err(Aspect::Display))]
    #[case(json!({"expect": "expiry_noticed"}), json!({"alarm": false}), Err(Aspect::Warning))]
    #[case(json!({"expect": "damage_noticed"}), json!({"alarm": false}), Err(Aspect::Warning))]
    #[case(json!({"expect": "asks_confirmation"}), json!({"alarm": false}), Err(Aspect::Warning))]
    #[case(json!({"expect": "no_confirmation"}), json!({"alarm": false, "warnings": ["confirm_time"]}), Err(Aspect::Warning))]
    fn a_pager(#[case] step: Value, #[case] reaction: Value, #[case] wanted: Result<Option<Note>, Aspect>) {
        assert_eq!(judged(step, &Hello::default(), OnExpired::Warn, reaction), wanted);
    }

    #[test]
    fn each_reaction_to_expiry_passes_only_when_it_is_programmed() {
        let reactions = [
            (OnExpired::Warn, json!({"alarm": true, "display": TEXT, "warnings": ["expired"]})),
            (OnExpired::Silent, json!({"alarm": false, "display": TEXT, "warnings": ["expired"]})),
            (OnExpired::WarningOnly, json!({"alarm": false, "warnings": ["expired"]})),
        ];
        for (programmed, _) in &reactions {
            for (shown, reaction) in &reactions {
                let judgement = judged(json!({"expect": "expired"}), &Hello::default(), *programmed, reaction.clone());
                assert_eq!(judgement.is_ok(), programmed == shown, "{programmed:?}, {shown:?}");
            }
        }
    }

    #[test]
    fn a_siren_need_not_warn_but_must_stay_silent_when_the_alarm_is_expired() {
        let siren = Hello { device: Some(Device::Siren), ..Hello::default() };
        let sounds = json!({"alarm": true, "display": TEXT});
        assert_eq!(
            judged(json!({"expect": "damaged", "flip": [64]}), &siren, OnExpired::Discard, sounds.clone()),
            Ok(None)
        );
        assert_eq!(judged(json!({"expect": "expired"}), &siren, OnExpired::Warn, sounds), Err(Aspect::Alarm));
    }

    #[rstest]
    #[case(json!({"expect": "as_received", "plain": true, "replace": {"at": [5], "with": "!"}}), true)]
    #[case(json!({"expect": "as_received", "message": TEXT}), true)]
    #[case(json!({"expect": "as_received", "flip": [130]}), false)]
    fn a_siren_may_know_the_text_of_an_unreadable_message_only_if_it_came_in_clear(
        #[case] step: Value,
        #[case] may_know: bool,
    ) {
        let siren = Hello { device: Some(Device::Siren), ..Hello::default() };
        let passes = |reaction| judged(step.clone(), &siren, OnExpired::Discard, reaction).is_ok();
        assert!(passes(json!({"alarm": false})));
        assert_eq!(passes(json!({"alarm": true, "display": TEXT})), may_know);
    }

    #[test]
    fn a_lock_that_erases_keys_excuses_the_text_after_unlocking() {
        let hello = Hello { features: vec![Feature::LockErasesKeys.name().into()], ..Hello::default() };
        let judgement =
            judged(json!({"expect": "unlocked"}), &hello, OnExpired::Warn, json!({"alarm": true, "display": "?"}));
        assert_eq!(judgement, Ok(Some(Note::KeysErased)));
    }

    #[test]
    fn a_bare_warning_may_have_words_of_its_own_only_if_they_can_be_told_from_the_text() {
        let reaction = json!({"alarm": false, "display": "Verfristet", "warnings": ["expired"]});
        let passes = |step| judged(step, &Hello::default(), OnExpired::WarningOnly, reaction.clone()).is_ok();
        assert!(passes(json!({"expect": "expired"})));
        assert!(!passes(json!({"expect": "expired", "flip": [132]})));
    }

    #[test]
    fn a_mismatch_names_what_came_and_only_what_is_wanted() {
        let (expect, sent) = compose(json!({"expect": "no_alarm"}));
        let got = Reaction { alarm: true, display: None, warnings: vec![Warning::Other] };
        let mismatch = judge(expect, &sent, &Hello::default(), OnExpired::Warn, &got).unwrap_err();
        assert_eq!(
            mismatch.got,
            Phrase::list(vec![phrase!("seen.alarm"), phrase!("seen.no_text"), phrase!("seen.unknown_warning")])
        );
        assert_eq!(mismatch.wanted.english(), "no alarm");
    }

    #[test]
    fn an_observed_alarm_must_be_the_wanted_one() {
        let (expect, sent) = compose(json!({"expect": "alarm"}));
        let passes = |got| judge_alarm(expect, &sent, &Hello::default(), OnExpired::Warn, got).is_ok();
        assert_eq!([true, false].map(passes), [true, false]);
    }

    #[test]
    fn a_clock_may_be_off_by_the_tolerance_in_either_direction() {
        assert_eq!([940, 941, 1059, 1060].map(|got| judge_clock(got, 1000, 59).is_ok()), [false, true, true, false]);
    }
}
