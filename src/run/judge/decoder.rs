//! Judging a decoder's reply.

use super::wanted_text::{Fit, WantedText};
use super::{Aspect, Judgement, Mismatch, Note};
use crate::adapter::protocol::{Decoded, Status};
use crate::run::compose::{Composed, Extent};
use crate::suite::step::Decoding;
use crate::text::{name_of, quoted, utc};

pub(crate) fn judge(expect: Decoding, sent: &Composed, got: &Decoded) -> Judgement {
    use Status::{Damaged, Ok as Intact, Undecodable};
    let statuses: &[Status] = match (expect, sent.extent) {
        (Decoding::Any, _) => return Ok(None),
        (Decoding::Ok, _) | (Decoding::WhatSurvives, Extent::Whole) => &[Intact],
        (Decoding::Damaged, _) | (Decoding::WhatSurvives, Extent::PartOfText) => &[Damaged],
        (Decoding::Undecodable, _) | (Decoding::WhatSurvives, Extent::PartOfHeader) => &[Undecodable],
        (Decoding::NotOk, _) => &[Damaged, Undecodable],
        // Stray characters after a cut are lawful, and they break the hash.
        (Decoding::WhatSurvives, Extent::WholeText) => &[Intact, Damaged],
        (Decoding::WhatSurvives, Extent::HeaderOnly) => &[Damaged, Undecodable],
    };
    let text_for = |status| match status {
        Intact => WantedText::Exactly(&sent.text),
        Damaged if expect != Decoding::NotOk => WantedText::Around(&sent.spared_start, &sent.spared_end),
        _ => WantedText::Anything,
    };
    let mismatch = |aspect| {
        let wanted = statuses.iter().map(|&status| match text_for(status) {
            WantedText::Anything => name_of(&status),
            text => format!("{} with {text}", name_of(&status)),
        });
        Mismatch::new(aspect, describe(got), wanted.collect::<Vec<_>>().join(", or "))
    };
    let text = got.text.as_deref().unwrap_or_default();
    let has_healed = expect == Decoding::WhatSurvives
        && sent.may_heal
        && got.status == Intact
        && text_for(Intact).fit(text, str::to_owned).is_some();
    if !statuses.contains(&got.status) && !has_healed {
        return Err(mismatch(Aspect::Status));
    }
    let fit = text_for(got.status).fit(text, str::to_owned).ok_or_else(|| mismatch(Aspect::Text))?;
    if got.status != Undecodable && expect != Decoding::NotOk {
        judge_iv(sent, got)?;
    }
    Ok((fit == Fit::WithAtSign).then_some(Note::AtSign))
}

fn judge_iv(sent: &Composed, got: &Decoded) -> Result<(), Mismatch> {
    match ((got.time, sent.time), (got.key_index, sent.key_index)) {
        ((Some(got), Some(wanted)), _) if got != wanted => Err(Mismatch::new(Aspect::Timestamp, utc(got), utc(wanted))),
        (_, (Some(got), Some(wanted))) if got != i64::from(wanted) => {
            Err(Mismatch::new(Aspect::KeyIndex, format!("key index {got}"), format!("key index {wanted}")))
        }
        _ => Ok(()),
    }
}

fn describe(got: &Decoded) -> String {
    match &got.text {
        Some(text) => format!("{} with text {}", name_of(&got.status), quoted(text)),
        None => name_of(&got.status),
    }
}
