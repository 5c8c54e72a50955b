//! One decoded message, in full, in brief and as JSON.

use jiff::civil::DateTime;
use serde_json::{Value, json};

use super::notes::Note;
use crate::adapter::faults::misreadings::Misreading;
use crate::diagnosis::inspect::reuse::Reuse;
use crate::diagnosis::inspect::steps::Stages;
use crate::diagnosis::inspect::{Arrival, Inspection, Meant, Status, Suspects};
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::message::Opened;
use crate::standards::monitor::{Content, Heard, Remark};
use crate::support::text::{counted, name_of, utc, visible};

pub(super) struct Entry {
    pub(super) line: Option<u64>,
    pub(super) address: Option<Address>,
    pub(super) logged: Option<DateTime>,
    pub(super) heard: Heard,
    pub(super) notes: Vec<Note>,
    pub(super) arrival: Arrival,
    pub(super) inspection: Inspection,
    pub(super) reuse: Option<Reuse>,
    pub(super) stages: Option<Stages>,
}

impl Entry {
    /// The row of the table in B6.2.1. A text without IV and hash fails all three checks.
    fn case(&self) -> Option<u8> {
        let case = self.heard.opened.as_ref().map_or(8, |opened| opened.checks.case());
        Some(case).filter(|_| self.inspection.status != Status::NoKey)
    }

    /// Some monitors give the RIC without the sub-address.
    fn shown_address(&self) -> Option<String> {
        self.address.map(|address| address.to_string()).or_else(|| Some(format!("{}-?", self.heard.ric?)))
    }

    /// The message if its IV can be trusted.
    fn with_iv(&self) -> Option<&Opened> {
        self.heard.opened.as_ref().filter(|opened| opened.checks.crc && !self.heard.is_newer_cipher())
    }

    fn age(&self, stamp: i64) -> i64 {
        let (Arrival::At(now) | Arrival::Before(now)) = self.arrival;
        now - stamp
    }

    fn timestamp(&self, stamp: i64) -> String {
        let age = self.age(stamp);
        let units = [(365 * 86_400, "year"), (86_400, "day"), (3600, "hour"), (60, "minute")];
        let (size, unit) = units.into_iter().find(|(size, _)| age.abs() >= 2 * size).unwrap_or((1, "second"));
        format!(
            "{}, {} {}",
            utc(stamp),
            counted((age.abs() / size) as usize, unit),
            if age < 0 { "ahead" } else { "old" }
        )
    }

    fn remarks(&self) -> Vec<(&'static str, String)> {
        let mut lines = Vec::new();
        let Suspects { sure, possible } = &self.inspection.suspects;
        for (label, misreadings) in [("mistake", sure), ("possible", possible)] {
            for of_one_stage in misreadings.chunk_by(|one, next| one.stage == next.stage) {
                let named = |one: &&Misreading| (label, format!("{} [{}]", one.mistake().english(), one.name));
                lines.extend(of_one_stage.iter().map(named));
                let stage = of_one_stage[0].stage;
                lines.push(("right", format!("{} ({})", stage.right().english(), stage.clause())));
            }
        }
        if !possible.is_empty() {
            let advice =
                "this message fits each of the possible mistakes; a further or longer message may tell them apart";
            lines.push(("note", advice.into()));
        }
        if let Some(Meant { text, time }) = &self.inspection.meant {
            let parts: Vec<String> = text.iter().cloned().chain(time.map(|time| self.timestamp(time))).collect();
            lines.extend((!parts.is_empty()).then(|| ("meant", parts.join(" at "))));
        }
        if self.inspection.is_time_implausible && self.inspection.meant.is_none() {
            lines.push((
                "note",
                "the timestamp is implausible, and no known misreading explains it; check the clocks".into(),
            ));
        }
        for note in &self.notes {
            lines.push(("note", note.text.clone()));
        }
        match self.reuse {
            Some(Reuse { line, is_same_message: true }) => {
                lines.push(("repeat", format!("the same message as in line {line}")));
            }
            Some(Reuse { line, is_same_message: false }) => {
                lines.push(("reused IV", format!("line {line} has the same IV for another message (Part 1 B14)")));
            }
            None => {}
        }
        lines
    }

    pub(super) fn in_full(&self) -> String {
        let Inspection { status, text, suspects, .. } = &self.inspection;
        let word = |holds| if holds { "holds" } else { "fails" };
        let checks = match self.heard.opened.as_ref().map(|opened| opened.checks) {
            _ if self.heard.content == Content::ToneOnly => "tone only".into(),
            _ if self.heard.is_newer_cipher() => "probably another cipher".into(),
            _ if self.heard.remarks.contains(&Remark::OtherCipher) => "not BOSKRYPT".into(),
            _ if *status == Status::Plain => "not encrypted".into(),
            Some(checks) => {
                format!("CRC {}, marker {}, hash {}", word(checks.crc), word(checks.marker), word(checks.hash))
            }
            None if self.heard.is_garbled() => "not Base64".into(),
            None => "not Base64, or too short".into(),
        };
        let mut lines = vec![(
            "status",
            format!("{}, case {} of Part 1 B6.2.1: {checks}", name_of(status), self.case().unwrap_or(8)),
        )];
        if let Some(address) = self.shown_address() {
            lines.push(("address", address));
        }
        if let Some(text) = text {
            lines.push(("text", text.clone()));
        }
        if let Some(opened) = self.with_iv() {
            lines.extend([
                ("timestamp", self.timestamp(opened.iv.time)),
                ("key index", opened.iv.key_index.to_string()),
            ]);
        }
        lines.extend(self.remarks());
        let is_explained = !suspects.is_empty()
            || self.heard.is_garbled()
            || self.heard.is_newer_cipher()
            || self.heard.remarks.contains(&Remark::Silence);
        if *status == Status::Damaged && !is_explained {
            lines.push(("note", "no known misreading explains the hash; the message may be cut or garbled".into()));
        }
        if *status == Status::Undecodable && !is_explained {
            lines.push(("note", "no known misreading explains it; check the key and the message's start".into()));
        }
        let mut shown = self.stages.as_ref().map(Stages::to_string).unwrap_or_default();
        for (label, text) in lines {
            shown += &format!("{:16}{}\n", format!("{label}:"), visible(&text));
        }
        shown
    }

    pub(super) fn in_brief(&self) -> String {
        let address = self.shown_address().unwrap_or_else(|| "?".into());
        let status = match (self.inspection.status, self.case()) {
            (Status::Plain, _) if self.heard.content == Content::ToneOnly => "tone only".into(),
            (Status::Plain, _) => "plain".into(),
            (status, Some(case)) => format!("{} (case {case})", name_of(&status)),
            (_, None) => "no key".into(),
        };
        let stamp = self.with_iv().map(|opened| format!("  [{}]", self.timestamp(opened.iv.time))).unwrap_or_default();
        let text = visible(self.inspection.text.as_ref().unwrap_or(&self.heard.message));
        let remarks: String =
            self.remarks().iter().map(|(label, text)| format!("    {label}: {}\n", visible(text))).collect();
        let stages = self.stages.as_ref().map(Stages::to_string).unwrap_or_default();
        format!("line {}  {address}  {status}  {text}{stamp}\n{remarks}{stages}", self.line.unwrap_or(1))
    }

    pub(super) fn to_json(&self) -> Value {
        let mistake = |misreading: &&Misreading| {
            let stage = misreading.stage;
            json!({"fault": misreading.name, "mistake": misreading.mistake().english(), "clause": stage.clause(), "right": stage.right().english()})
        };
        let Suspects { sure, possible } = &self.inspection.suspects;
        let mut entry = json!({
            "format": 1,
            "line": self.line,
            "address": self.address,
            "ric": self.heard.ric.or(self.address.map(|address| address.ric)),
            "logged": self.logged,
            "message": self.heard.message,
            "status": self.inspection.status,
            "case": self.case(),
            "text": self.inspection.text,
            "time": self.with_iv().map(|opened| opened.iv.time),
            "age_seconds": self.with_iv().map(|opened| self.age(opened.iv.time)),
            "key_index": self.with_iv().map(|opened| opened.iv.key_index),
            "implausible_time": self.inspection.is_time_implausible,
            "diagnosis": sure.iter().map(mistake).collect::<Vec<_>>(),
            "possible": (!possible.is_empty()).then(|| possible.iter().map(mistake).collect::<Vec<_>>()),
            "meant": self.inspection.meant.as_ref().map(|meant| json!({"text": meant.text, "time": meant.time})),
            "iv_seen": self.reuse.map(|reuse| json!({"line": reuse.line, "same_message": reuse.is_same_message})),
            "notes": self.notes,
            "stages": self.stages,
        });
        if let Some(fields) = entry.as_object_mut() {
            fields.retain(|_, value| !value.is_null());
        }
        entry
    }
}
