//! The compatibility matrix of Part 1 A5, with senders down and receivers across.
//!
//! `entry` turns a result into what its cells say. This file lays the cells out, as a PDF, as Markdown and as CSV.

mod entry;

use std::collections::{BTreeMap, BTreeSet};

use entry::{Entry, Pair};
use serde_json::json;

use super::templates::Templates;
use super::{markdown, pdf};
use crate::report::words::german;
use crate::result::RunResult;

/// As many receivers as a landscape page holds at a readable size. More go on further pages.
const COLUMNS_PER_PAGE: usize = 6;
/// The first cell of the table. It also shows that a file is a matrix.
pub(crate) const CORNER: &str = "Sender / Empfänger";

#[derive(Default)]
pub(crate) struct Matrix {
    /// By sender and receiver, oldest first.
    cells: BTreeMap<Pair, Vec<Entry>>,
    /// For each report number, the runs that bear it, each with the name of a file that holds it.
    runs_by_number: BTreeMap<String, BTreeMap<String, String>>,
}

impl Matrix {
    /// Returns false for a result without a sender or receiver, which has no cell.
    pub(crate) fn add(&mut self, file: &str, result: &RunResult, is_checked: bool) -> bool {
        let entries = entry::entries(result, is_checked);
        if let Some((_, entry)) = entries.first().filter(|(_, entry)| !entry.number.is_empty()) {
            let runs = self.runs_by_number.entry(entry.number.clone()).or_default();
            runs.entry(outline_of(result)).or_insert_with(|| file.to_owned());
        }
        for (pair, entry) in &entries {
            let cell = self.cells.entry(pair.clone()).or_default();
            if !cell.contains(entry) {
                cell.push(entry.clone());
                cell.sort();
            }
        }
        !entries.is_empty()
    }

    /// Marks each entry whose report number another run has too. Gives those numbers with their files.
    pub(crate) fn mark_reused_numbers(&mut self) -> Vec<(String, Vec<String>)> {
        self.runs_by_number.retain(|_, runs| runs.len() > 1);
        for entry in self.cells.values_mut().flatten().filter(|entry| self.runs_by_number.contains_key(&entry.number)) {
            entry.remarks.push(german(phrase!("matrix.number_used_twice")));
        }
        let files = |runs: &BTreeMap<String, String>| Vec::from_iter(BTreeSet::from_iter(runs.values().cloned()));
        self.runs_by_number.iter().map(|(number, runs)| (number.clone(), files(runs))).collect()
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
        let receivers = self.receivers();
        let row = |sender: &String| {
            let cells = receivers
                .iter()
                .map(|receiver| self.cell(sender, receiver).iter().map(Entry::describe).collect::<Vec<_>>().join("; "));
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
            let row = |sender: &String| {
                let cells = || receivers.iter().map(|receiver| self.cell(sender, receiver));
                let views: Vec<Vec<_>> = cells().map(|cell| cell.iter().map(Entry::view).collect()).collect();
                json!({"sender": sender, "cells": views, "fills": cells().map(entry::fill).collect::<Vec<_>>()})
            };
            json!({"receivers": receivers, "rows": self.senders().into_iter().map(row).collect::<Vec<_>>()})
        };
        let latest = self.cells.values().flatten().map(|entry| entry.date).max().unwrap_or_default();
        let view = json!({"date": latest, "parts": receivers.chunks(COLUMNS_PER_PAGE).map(part).collect::<Vec<_>>()});
        pdf::Layout::new(&templates.render_matrix(view)?, None, templates.pictures())?.draw()?.into_pdf(latest, &[])
    }
}

/// What two copies of one report have in common, and two different runs do not.
fn outline_of(result: &RunResult) -> String {
    let verdicts: Vec<_> = result.cases.iter().map(|case| (case.verdict, case.checks)).collect();
    let declared: Vec<_> = result.products.iter().map(|product| &product.hello).collect();
    let (sender, receiver) = (&result.details.sender, &result.details.receiver);
    json!([result.date, result.seed, result.tool_version, sender, receiver, declared, verdicts]).to_string()
}
