//! One decoded message, in full, in brief and as JSON.

use jiff::civil::DateTime;
use serde_json::{Value, json};

use crate::boskrypt::address::Address;
use crate::boskrypt::message::Opened;
use crate::faults::misreadings::Misreading;
use crate::inspect::reuse::Reuse;
use crate::inspect::steps::Stages;
use crate::inspect::{Arrival, Inspection, Status};
use crate::text::{counted, name_of, utc, visible};

pub(super) struct Entry {
    pub(super) line: Option<u64>,
    pub(super) address: Option<Address>,
    pub(super) logged: Option<DateTime>,
    pub(super) message: String,
    pub(super) arrival: Arrival,
    pub(super) inspection: Inspection,
    pub(super) reuse: Option<Reuse>,
    pub(super) stages: Option<Stages>,
}

impl Entry {
    /// The row of B6.2.1. What has no IV and hash fails all three checks.
    fn case(&self) -> Option<u8> {
        let case = self.inspection.opened.as_ref().map_or(8, |opened| opened.checks.case());
        Some(case).filter(|_| self.inspection.status != Status::NoKey)
    }

    /// The message if its IV can be trusted.
    fn with_iv(&self) -> Option<&Opened> {
        self.inspection.opened.as_ref().filter(|opened| opened.checks.crc && self.inspection.status != Status::Plain)
    }

    fn age(&self, opened: &Opened) -> i64 {
        let (Arrival::At(now) | Arrival::Before(now)) = self.arrival;
        now - opened.iv.time
    }

    fn timestamp(&self, opened: &Opened) -> String {
        let age = self.age(opened);
        let units = [(365 * 86_400, "year"), (86_400, "day"), (3600, "hour"), (60, "minute")];
        let (size, unit) = units.into_iter().find(|(size, _)| age.abs() >= 2 * size).unwrap_or((1, "second"));
        format!(
            "{}, {} {}",
            utc(opened.iv.time),
            counted((age.abs() / size) as usize, unit),
            if age < 0 { "ahead" } else { "old" }
        )
    }

    fn findings(&self) -> Vec<(&'static str, String)> {
        let mut lines = Vec::new();
        for misreading in &self.inspection.misreadings {
            let stage = misreading.stage.describe();
            lines.push(("mistake", format!("{} [{}]", misreading.mistake, misreading.name)));
            lines.push(("right", format!("{} ({})", stage.right, stage.clause)));
        }
        lines.extend(
            self.inspection
                .meant
                .iter()
                .map(|meant| ("meant", format!("{} at {}", meant.plaintext.text, self.timestamp(meant)))),
        );
        if self.inspection.is_time_implausible && self.inspection.meant.is_none() {
            lines.push((
                "note",
                "the timestamp is implausible, and no known misreading explains it; check the clocks".into(),
            ));
        }
        lines.extend(self.reuse.map(|reuse| match reuse.is_same_message {
            true => ("repeat", format!("the same message as in line {}", reuse.line)),
            false => ("reused IV", format!("line {} has the same IV for another message (Part 1 B14)", reuse.line)),
        }));
        lines
    }

    pub(super) fn in_full(&self) -> String {
        let Inspection { status, opened, text, misreadings, .. } = &self.inspection;
        let word = |holds| if holds { "holds" } else { "fails" };
        let checks = match opened.as_ref().map(|opened| opened.checks) {
            _ if *status == Status::Plain => "not encrypted".into(),
            Some(checks) => {
                format!("CRC {}, marker {}, hash {}", word(checks.crc), word(checks.marker), word(checks.hash))
            }
            None => "not Base64".into(),
        };
        let mut lines = vec![(
            "status",
            format!("{}, case {} of Part 1 B6.2.1: {checks}", name_of(status), self.case().unwrap_or(8)),
        )];
        lines.extend(self.address.map(|address| ("address", address.to_string())));
        lines.extend(text.clone().map(|text| ("text", text)));
        if let Some(opened) = self.with_iv() {
            lines.extend([("timestamp", self.timestamp(opened)), ("key index", opened.iv.key_index.to_string())]);
        }
        lines.extend(self.findings());
        lines.extend(match status {
            Status::Damaged if misreadings.is_empty() => {
                Some(("note", "no known misreading explains the hash; the message may be cut or garbled".into()))
            }
            Status::Undecodable if misreadings.is_empty() => {
                Some(("note", "no known misreading explains it; check the key and the message's start".into()))
            }
            _ => None,
        });
        let stages = self.stages.as_ref().map(Stages::to_string).unwrap_or_default();
        stages
            + &lines
                .iter()
                .map(|(label, text)| format!("{:16}{}\n", format!("{label}:"), visible(text)))
                .collect::<String>()
    }

    pub(super) fn in_brief(&self) -> String {
        let address = self.address.map_or("?".into(), String::from);
        let status = match (self.inspection.status, self.case()) {
            (Status::Plain, _) if self.message.is_empty() => "tone only".into(),
            (Status::Plain, _) => "plain".into(),
            (status, Some(case)) => format!("{} (case {case})", name_of(&status)),
            (_, None) => "no key".into(),
        };
        let stamp = self.with_iv().map(|opened| format!("  [{}]", self.timestamp(opened))).unwrap_or_default();
        let text = visible(self.inspection.text.as_ref().unwrap_or(&self.message));
        let findings: String =
            self.findings().iter().map(|(label, text)| format!("    {label}: {}\n", visible(text))).collect();
        let stages = self.stages.as_ref().map(Stages::to_string).unwrap_or_default();
        format!("line {}  {address}  {status}  {text}{stamp}\n{findings}{stages}", self.line.unwrap_or(1))
    }

    pub(super) fn to_json(&self) -> Value {
        let mistake = |misreading: &&Misreading| {
            let stage = misreading.stage.describe();
            json!({"fault": misreading.name, "mistake": misreading.mistake, "clause": stage.clause, "right": stage.right})
        };
        let mut entry = json!({
            "format": 1,
            "line": self.line,
            "address": self.address,
            "logged": self.logged,
            "message": self.message,
            "status": self.inspection.status,
            "case": self.case(),
            "text": self.inspection.text,
            "time": self.with_iv().map(|opened| opened.iv.time),
            "age_seconds": self.with_iv().map(|opened| self.age(opened)),
            "key_index": self.with_iv().map(|opened| opened.iv.key_index),
            "implausible_time": self.inspection.is_time_implausible,
            "diagnosis": self.inspection.misreadings.iter().map(mistake).collect::<Vec<_>>(),
            "meant": self.inspection.meant.as_ref().map(|meant| json!({"text": meant.plaintext.text, "time": meant.iv.time})),
            "iv_seen": self.reuse.map(|reuse| json!({"line": reuse.line, "same_message": reuse.is_same_message})),
            "stages": self.stages,
        });
        entry.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
        entry
    }
}
