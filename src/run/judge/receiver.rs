//! Judging what a pager or siren controller does.

use std::fmt;

use super::wanted_text::{Fit, WantedText};
use super::{Aspect, Judgement, Mismatch, Note};
use crate::adapter::hello::{Feature, Hello};
use crate::boskrypt::receiver::{Device, OnExpired, Reaction, Warning};
use crate::run::compose::{Composed, Extent};
use crate::suite::step::Outcome;
use crate::text::{name_of, quoted, utc};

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
    if sent.may_heal && wanted.required == Some(Warning::Damaged) && shows_whole_text() {
        wanted.required = None;
    }
    let mismatch = |aspect| Mismatch::new(aspect, describe(got), &wanted);
    if wanted.alarm.is_some_and(|alarm| alarm != got.alarm) {
        return Err(mismatch(Aspect::Alarm));
    }
    let fit = wanted.display.fit(display, as_displayed).ok_or_else(|| mismatch(Aspect::Display))?;
    if wanted.required.is_some_and(|warning| !got.warns(warning)) || wanted.forbidden.iter().any(|&w| got.warns(w)) {
        return Err(mismatch(Aspect::Warning));
    }
    let is_undecrypted = expect == Outcome::Unlocked && !shows_whole_text();
    Ok(is_undecrypted.then_some(Note::KeysErased).or((fit == Fit::WithAtSign).then_some(Note::AtSign)))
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
        Outcome::AsReceived if is_siren && sent.message.contains(&sent.text) => ANYTHING,
        Outcome::AsReceived if is_siren => instead(Outcome::NotDecrypted),
        Outcome::AsReceived => alarm(as_received(sent, receiver.max_text())),
        Outcome::NotDecrypted => WantedReaction { display: WantedText::Without(&sent.text), ..ANYTHING },
        Outcome::Hidden => HIDDEN,
        Outcome::NoAlarm | Outcome::Duplicate => NO_ALARM,
        Outcome::Expired if is_siren => NO_ALARM,
        Outcome::Expired => {
            let shown = if sent.is_untouched { WantedText::Exactly(&sent.text) } else { spared };
            let (alarm, display) = match on_expired {
                OnExpired::Warn => (true, shown),
                OnExpired::Silent => (false, shown),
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

pub(crate) fn judge_clock(got: i64, wanted: i64, tolerance: u64) -> Judgement {
    if got.abs_diff(wanted) > tolerance {
        return Err(Mismatch::new(Aspect::Clock, utc(got), format!("{}, to the minute", utc(wanted))));
    }
    Ok(None)
}

fn alarm_words(alarm: bool) -> String {
    if alarm { "alarm" } else { "no alarm" }.into()
}

fn describe(got: &Reaction) -> String {
    let display = got.display.as_deref().map_or(WantedText::Nothing, WantedText::Exactly);
    let warnings = got.warnings.iter().map(|warning| match warning {
        Warning::Other => "a warning that protocol 1 does not know".into(),
        known => format!("warning {}", quoted(&name_of(known))),
    });
    [alarm_words(got.alarm), display.to_string()].into_iter().chain(warnings).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for WantedReaction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts: Vec<String> = self.alarm.map(alarm_words).into_iter().collect();
        if !matches!(self.display, WantedText::Anything) {
            parts.push(self.display.to_string());
        }
        parts.extend(self.required.map(|warning| format!("warning {}", quoted(&name_of(&warning)))));
        parts.extend(self.forbidden.iter().map(|warning| format!("no warning {}", quoted(&name_of(warning)))));
        f.write_str(&parts.join(", "))
    }
}
