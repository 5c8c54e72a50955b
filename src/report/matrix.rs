//! The compatibility matrix of Part 1 A5: senders down, receivers across.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::Date;
use serde::Serialize;
use serde_json::json;

use super::pdf;
use super::templates::{Templates, german_day};
use super::{markdown, stated};
use crate::adapter::hello::Role;
use crate::adapter::reference;
use crate::redact;
use crate::run::result::{ProductKind, RunResult, Verdict};
use crate::text::visible;

/// As many receivers as a landscape page holds at a readable size. More go on further pages.
const COLUMNS_PER_PAGE: usize = 6;
const CORNER: &str = "Sender / Empfänger";
const MISSING: &str = "nicht angegeben";

#[derive(Clone, PartialEq, Serialize)]
struct Entry {
    date: Date,
    number: String,
    verdict: Verdict,
    at_bench: bool,
}

#[derive(Default)]
pub(crate) struct Matrix {
    /// By sender and receiver, oldest first.
    cells: BTreeMap<(String, String), Vec<Entry>>,
}

impl Matrix {
    /// Returns false for a result without sender or receiver, which has no cell.
    pub(crate) fn add(&mut self, result: &RunResult) -> bool {
        let details = stated::completed(result, &result.details);
        let title = |parts: [&str; 3]| {
            let name = if parts[1].is_empty() { MISSING } else { parts[1] };
            let vendor = if name.starts_with(parts[0]) { "" } else { parts[0] };
            visible(redact::keys_in_details(&[vendor, name, parts[2]].join(" ")).trim())
        };
        let sender = result
            .product(Role::Sender)
            .map(|_| title([&details.sender.vendor, &details.sender.name, &details.sender.software]));
        let receiver = result
            .product(Role::Receiver)
            .map(|_| title([&details.receiver.vendor, &details.receiver.name, &details.receiver.software]));
        let reference = || format!("{} {}", reference::NAME, result.tool_version);
        let pairs: BTreeSet<_> = if result.products.len() > 1 {
            sender.zip(receiver).into_iter().collect()
        } else {
            sender
                .map(|sender| (sender, reference()))
                .into_iter()
                .chain(receiver.map(|receiver| (reference(), receiver)))
                .collect()
        };
        let entry = Entry {
            date: stated::period(result, &details).1,
            number: visible(&redact::keys_in_details(&details.number)),
            verdict: result.iop,
            at_bench: result.products.iter().any(|product| product.kind == ProductKind::Manual),
        };
        for pair in &pairs {
            let cell = self.cells.entry(pair.clone()).or_default();
            if !cell.contains(&entry) {
                cell.push(entry.clone());
                cell.sort_by(|a, b| (a.date, &a.number).cmp(&(b.date, &b.number)));
            }
        }
        !pairs.is_empty()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    fn senders(&self) -> BTreeSet<&String> {
        self.cells.keys().map(|(sender, _)| sender).collect()
    }

    fn receivers(&self) -> Vec<&String> {
        self.cells.keys().map(|(_, receiver)| receiver).collect::<BTreeSet<_>>().into_iter().collect()
    }

    fn cell(&self, sender: &str, receiver: &str) -> &[Entry] {
        self.cells.get(&(sender.into(), receiver.into())).map_or(&[], Vec::as_slice)
    }

    /// The heading and one row for each sender, as plain texts.
    fn rows(&self) -> Vec<Vec<String>> {
        let describe = |entry: &Entry| {
            let verdict = match entry.verdict {
                Verdict::Pass => "bestanden",
                Verdict::Fail => "nicht bestanden",
                Verdict::Incomplete => "unvollständig",
            };
            let number = if entry.number.is_empty() { MISSING } else { &entry.number };
            let how = if entry.at_bench { "am Gerät" } else { "per Adapter" };
            format!("{verdict} ({how}), {}, Nr. {number}", german_day(&entry.date.to_string()))
        };
        let receivers = self.receivers();
        let row = |sender: &String| {
            let cells = receivers
                .iter()
                .map(|receiver| self.cell(sender, receiver).iter().map(describe).collect::<Vec<_>>().join("; "));
            [sender.clone()].into_iter().chain(cells).collect()
        };
        let heading =
            [CORNER.to_owned()].into_iter().chain(receivers.iter().map(|&receiver| receiver.clone())).collect();
        [heading].into_iter().chain(self.senders().into_iter().map(row)).collect()
    }

    pub(crate) fn to_markdown(&self) -> String {
        let rows = self.rows();
        let mut lines: Vec<String> =
            rows.iter().map(|row| row.iter().map(|cell| format!("| {} ", markdown::escape(cell))).collect()).collect();
        lines.insert(1, "|---".repeat(rows[0].len()));
        format!("# Kompatibilitätsmatrix\n\n{}|\n", lines.join("|\n"))
    }

    pub(crate) fn to_csv(&self) -> anyhow::Result<Vec<u8>> {
        // Excel needs the BOM for umlauts, and would run a cell that starts like a formula.
        let mut writer =
            csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always).from_writer("\u{FEFF}".as_bytes().to_vec());
        let inert = |cell: String| if cell.starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell };
        self.rows().into_iter().try_for_each(|row| writer.write_record(row.into_iter().map(inert)))?;
        Ok(writer.into_inner()?)
    }

    pub(crate) fn to_pdf(&self, templates: &Templates) -> anyhow::Result<Vec<u8>> {
        let receivers = self.receivers();
        let part = |receivers: &[&String]| {
            let row = |sender: &String| json!({"sender": sender, "cells": receivers.iter().map(|receiver| self.cell(sender, receiver)).collect::<Vec<_>>()});
            json!({"receivers": receivers, "rows": self.senders().into_iter().map(row).collect::<Vec<_>>()})
        };
        let latest = self.cells.values().flatten().map(|entry| entry.date).max().unwrap_or_default();
        let view = json!({"date": latest, "parts": receivers.chunks(COLUMNS_PER_PAGE).map(part).collect::<Vec<_>>()});
        let pictures = templates.pictures()?;
        pdf::render(&templates.render("matrix.xml", view, "")?, &pictures, latest)
    }
}
