//! The sheet (Programmierblatt) from which a technician programs a product with a setup.

use std::collections::HashSet;

use serde_json::{Value, json};
use tera::Tera;

use super::pdf::{Layout, Pictures};
use crate::setup::{self, Setup};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::key_store::KeyEntry;
use crate::standards::boskrypt::receiver::Device;
use crate::support::wording::Language;

pub(crate) const SHEET_FILE: &str = "programmierblatt.pdf";

const TEMPLATE: &str = include_str!("../../report-templates/sheet.xml");
/// A user's key file may be that of a whole county, and nobody types that.
const MOST_ROWS: usize = 40;

/// The sheet as a PDF. It prints only the keys that are public, and no lock word or password that goes with others.
pub(crate) fn render(setup: &Setup, device: Device) -> anyhow::Result<Vec<u8>> {
    let markup = Tera::one_off(TEMPLATE, &tera::Context::from_serialize(&view(setup, device))?, true)?;
    Layout::new(&markup, None, Pictures::new())?.draw()?.into_pdf(jiff::ZonedDateTime::now().date(), &[])
}

fn view(setup: &Setup, device: Device) -> Value {
    let first = setup.first_address();
    let (index_keys, mut address_keys): (Vec<&KeyEntry>, Vec<&KeyEntry>) =
        setup.keys.iter().partition(|entry| entry.sub == Sub::E);
    address_keys.sort_by_key(|entry| (entry.ric != first.ric, Some(entry.ric) != setup.time_ric, entry.ric, entry.sub));
    let purpose = |address: Address| match address {
        _ if address == first => "first",
        _ if Some(address) == setup.time_address() => "time",
        _ => "other",
    };
    let mut rows = Vec::new();
    for entry in address_keys.iter().take(MOST_ROWS) {
        let purpose = purpose(setup::address_of(entry));
        rows.push(json!({"ric": entry.ric, "sub": entry.sub, "purpose": purpose, "key": in_groups(entry.key)}));
    }
    let text_keys = || index_keys.iter().filter(|entry| Some(entry.ric) == setup.text_ric());
    let duration = |seconds: u32| phrase!("duration.of", seconds).in_words(Language::German);
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "is_siren": device == Device::Siren,
        "has_own_keys": setup.has_own_keys(),
        "rows": rows,
        "unlisted_keys": address_keys.len().saturating_sub(MOST_ROWS),
        "text_ric": setup.text_ric(),
        "text_keys": text_keys().map(|entry| entry.key).collect::<HashSet<_>>().len(),
        "mode": setup.mode,
        "expiry": setup.expiry_seconds.map(duration),
        "on_expired": setup.on_expired,
        "duplicates": Some(setup.duplicate_seconds).filter(|&seconds| seconds > 0).map(duration),
        "time_ric": setup.time_ric,
        "lock_word": setup.lock_word,
        "password": setup.password,
    })
}

/// A public key in groups that are easy to type. A user's own key gives `None`.
fn in_groups(key: Key) -> Option<String> {
    setup::public_name(key)?;
    let digits = key.to_hex();
    Some((0..digits.len()).step_by(8).map(|at| &digits[at..at + 8]).collect::<Vec<_>>().join(" "))
}
