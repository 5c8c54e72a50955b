//! Judging a decoder's reply.

use super::wanted_text::WantedText;
use super::{Judgement, Mismatch};
use crate::adapter::protocol::{Decoded, Status};
use crate::result::Aspect;
use crate::run::compose::{Composed, Extent};
use crate::suite::step::Decoding;
use crate::support::phrase::Phrase;

pub(crate) fn judge(expect: Decoding, sent: &Composed, got: &Decoded) -> Judgement {
    if expect == Decoding::Any {
        return Ok(None);
    }
    let mismatch = |aspect| Mismatch::new(aspect, describe_reply(got), describe_wanted(expect, sent));
    let fit = wanted_text(got.status, expect, sent).fit(got.text.as_deref().unwrap_or_default(), str::to_owned);
    let has_healed = expect == Decoding::WhatSurvives && sent.may_heal && got.status == Status::Ok && fit.is_some();
    if !allowed_statuses(expect, sent.extent).contains(&got.status) && !has_healed {
        return Err(mismatch(Aspect::Status));
    }
    let fit = fit.ok_or_else(|| mismatch(Aspect::Text))?;
    if got.status != Status::Undecodable && expect != Decoding::NotOk {
        judge_iv(sent, got)?;
    }
    Ok(fit.note())
}

fn allowed_statuses(expect: Decoding, extent: Extent) -> &'static [Status] {
    use Status::{Damaged, Ok, Undecodable};
    match (expect, extent) {
        (Decoding::Any, _) => &[Ok, Damaged, Undecodable],
        (Decoding::Ok, _) | (Decoding::WhatSurvives, Extent::Whole) => &[Ok],
        (Decoding::Damaged, _) | (Decoding::WhatSurvives, Extent::PartOfText) => &[Damaged],
        (Decoding::Undecodable, _) | (Decoding::WhatSurvives, Extent::PartOfHeader) => &[Undecodable],
        (Decoding::NotOk, _) | (Decoding::WhatSurvives, Extent::HeaderOnly) => &[Damaged, Undecodable],
        // A decoder may leave stray characters after a cut, and they break the hash.
        (Decoding::WhatSurvives, Extent::WholeText) => &[Ok, Damaged],
    }
}

fn wanted_text(status: Status, expect: Decoding, sent: &Composed) -> WantedText<'_> {
    match status {
        Status::Ok => WantedText::Exactly(&sent.text),
        Status::Damaged if expect != Decoding::NotOk => WantedText::Around(&sent.spared_start, &sent.spared_end),
        _ => WantedText::Anything,
    }
}

/// A decoder need not report the time and the key index, but what it reports must be right.
fn judge_iv(sent: &Composed, got: &Decoded) -> Result<(), Mismatch> {
    if let (Some(got), Some(wanted)) = (got.time, sent.time)
        && got != wanted
    {
        return Err(Mismatch::new(
            Aspect::Timestamp,
            phrase!("seen.time", time = got),
            phrase!("seen.time", time = wanted),
        ));
    }
    if let (Some(got), Some(wanted)) = (got.key_index, sent.key_index)
        && got != i64::from(wanted)
    {
        let (got, wanted) = (phrase!("seen.key_index", index = got), phrase!("seen.key_index", index = wanted));
        return Err(Mismatch::new(Aspect::KeyIndex, got, wanted));
    }
    Ok(())
}

fn describe_reply(got: &Decoded) -> Phrase {
    describe(got.status, got.text.as_deref().map_or(WantedText::Anything, WantedText::Exactly))
}

fn describe_wanted(expect: Decoding, sent: &Composed) -> Phrase {
    let statuses = allowed_statuses(expect, sent.extent).iter();
    let items: Vec<_> = statuses.map(|&status| describe(status, wanted_text(status, expect, sent))).collect();
    phrase!("common.one_of", items)
}

fn describe(status: Status, text: WantedText) -> Phrase {
    let status = match status {
        Status::Ok => phrase!("seen.status_ok"),
        Status::Damaged => phrase!("seen.status_damaged"),
        Status::Undecodable => phrase!("seen.status_undecodable"),
    };
    match text {
        WantedText::Anything => status,
        text => phrase!("seen.status_with", status, text = text.phrase()),
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;
    use serde_json::{Value, json};

    use super::super::testing::{TEXT, aspect_or_note, compose};
    use super::*;
    use crate::result::Note;
    use crate::run::trial_state::START;

    #[rstest]
    #[case(json!({"expect": "ok"}), json!({"status": "ok", "text": TEXT, "time": START, "key_index": 0}), Ok(None))]
    #[case(json!({"expect": "ok"}), json!({"status": "ok", "text": "Brand in der Schule @1"}), Ok(Some(Note::AtSign)))]
    #[case(json!({"expect": "ok"}), json!({"status": "damaged", "text": TEXT}), Err(Aspect::Status))]
    #[case(json!({"expect": "ok"}), json!({"status": "ok"}), Err(Aspect::Text))]
    #[case(json!({"expect": "ok"}), json!({"status": "ok", "text": TEXT, "time": START + 1}), Err(Aspect::Timestamp))]
    #[case(json!({"expect": "ok", "index": 200}), json!({"status": "ok", "text": TEXT, "key_index": -56}), Err(Aspect::KeyIndex))]
    #[case(json!({"expect": "damaged", "flip": [64]}), json!({"status": "ok", "text": TEXT}), Err(Aspect::Status))]
    #[case(json!({"expect": "what_survives", "keep": 32}), json!({"status": "damaged", "text": "Brand in?"}), Ok(None))]
    #[case(json!({"expect": "what_survives", "keep": 32}), json!({"status": "damaged", "text": "Brand i"}), Err(Aspect::Text))]
    #[case(json!({"expect": "what_survives", "keep": 32}), json!({"status": "ok", "text": "Brand in"}), Err(Aspect::Status))]
    #[case(json!({"expect": "what_survives", "cut": 2}), json!({"status": "ok", "text": TEXT}), Ok(None))]
    #[case(json!({"expect": "what_survives", "keep": 10}), json!({"status": "damaged", "text": ""}), Err(Aspect::Status))]
    #[case(json!({"expect": "not_ok"}), json!({"status": "damaged", "text": "?", "time": 0}), Ok(None))]
    #[case(json!({"expect": "not_ok"}), json!({"status": "ok", "text": TEXT}), Err(Aspect::Status))]
    fn replies(#[case] step: Value, #[case] reply: Value, #[case] wanted: Result<Option<Note>, Aspect>) {
        let (expect, sent) = compose(step);
        assert_eq!(aspect_or_note(judge(expect, &sent, &serde_json::from_value(reply).unwrap())), wanted);
    }
}
