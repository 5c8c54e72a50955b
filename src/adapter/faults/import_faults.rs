//! Faulty and lenient importers of key files.

use super::{Variant, variant};
use crate::adapter::protocol::{Reply, Request};
use crate::adapter::reference::Implementation;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::key_file::{self, Rule};
use crate::standards::boskrypt::key_store::KeyEntry;

type Imported = Result<Vec<KeyEntry>, String>;

pub(super) static ALL: &[Variant] = &[
    variant("import-ignores-enabled", "disabled keys are used", |b| {
        b.import = |xml| key_file::import(&xml.replace("\"false\"", "\"true\""))
    }),
    variant("import-drops-after-disabled", "a disabled key ends the import", |b| {
        b.import = |xml| {
            let file = key_file::check(xml).map_err(|error| error.to_string())?;
            Ok(file.import()?.into_iter().take(file.definitions().take_while(|(_, key)| key.enabled).count()).collect())
        };
    }),
    variant("import-capitals-only", "keys with small hex digits are refused", |b| {
        b.import = |xml| {
            refusing_if(
                xml,
                xml.split("Key=\"").skip(1).any(|rest| rest.chars().take(64).any(|c| c.is_ascii_lowercase())),
            )
        };
    }),
    variant("import-ignores-provider", "other makers' keys are taken for BOSKRYPT's", |b| {
        b.import = |xml| excusing(&xml.replace("ACME1", "BOSKRYPT10"), |_| true)
    }),
    variant("import-refuses-network-keys", "another maker's sub-address N spoils the file", |b| {
        b.import = |xml| refusing_if(xml, xml.contains("SubRic=\"N\""))
    }),
    variant("import-one-provider-name", "only BOSKRYPT10 is known", |b| {
        b.import = |xml| key_file::import(&xml.replace("\"BOSKRYPT\"", "\"OTHER\""))
    }),
    variant("import-reads-comments", "keys in comments are used", |b| {
        b.import = |xml| key_file::import(&xml.replace("<!--", "").replace("-->", ""))
    }),
    variant("import-fixed-root", "the root must be Keys, without a namespace", |b| {
        b.import = |xml| refusing_if(xml, !xml.contains("<Keys>"))
    }),
    variant("import-octal-ric", "a RIC with leading zeros is read as an octal number", |b| {
        b.import = |xml| {
            let mut entries = key_file::import(xml)?;
            for entry in entries.iter_mut().filter(|entry| xml.contains(&format!("0{}\"", entry.ric))) {
                entry.ric = u32::from_str_radix(&entry.ric.to_string(), 8).unwrap_or(0);
            }
            Ok(entries)
        }
    }),
    variant("import-first-key-per-ric", "each RIC gets its first key on all sub-addresses", |b| {
        b.import = |xml| {
            let all = key_file::import(xml)?;
            let first = |entry: &KeyEntry| {
                all.iter().find(|other| other.ric == entry.ric && entry.sub != Sub::E).unwrap_or(entry).key
            };
            Ok(all.iter().map(|entry| KeyEntry { key: first(entry), ..*entry }).collect())
        };
    }),
    variant("import-index-by-position", "fast-text keys are numbered in their order", |b| {
        b.import = |xml| {
            Ok(key_file::import(xml)?
                .into_iter()
                .zip((0..=255).cycle())
                .map(|(entry, at)| KeyEntry { index: entry.index.and(Some(at)), ..entry })
                .collect())
        };
    }),
    variant("import-merges", "the old keys stay", |b| b.serve = merging),
    variant("import-index-wraps", "index 256 is taken for 0", |b| {
        b.import = |xml| key_file::import(&xml.replace("KeyIndex=\"256\"", "KeyIndex=\"0\""))
    }),
    variant("import-no-uniqueness-check", "repeated fast-text keys are accepted", |b| {
        b.import = |xml| excusing(xml, |rule| rule == Rule::RepeatedFastTextKey)
    }),
    variant("import-takes-o-for-zero", "the letter O in a key is read as a zero", |b| {
        b.import = |xml| key_file::import(&xml.replace("9OA1", "90A1"))
    }),
    variant("import-stops-at-bad-entry", "a bad key ends the import, and the file counts as accepted", |b| {
        b.import = |xml| {
            let file = key_file::check(xml).map_err(|error| error.to_string())?;
            let end = file.errors().find(|found| found.rule == Rule::KeyDigits).and_then(|found| found.place.ric);
            let entries = excusing(xml, |rule| rule == Rule::KeyDigits)?;
            Ok(entries.into_iter().filter(|entry| end.is_none_or(|ric| entry.ric < ric)).collect())
        };
    }),
];

/// These take a file that breaks Part 2 D2, but use no malformed key and lose no good one. They get a warning.
pub(super) static LENIENT: &[Variant] = &[
    variant("import-provider-by-prefix", "any provider that starts with BOSKRYPT is taken", |b| {
        b.import = |xml| key_file::import(&xml.replace("BOSKRYPT-ACME1", "BOSKRYPT"))
    }),
    variant("import-skips-bad-digits", "a key with a wrong digit is skipped in silence", |b| {
        b.import = |xml| excusing(xml, |rule| rule == Rule::KeyDigits)
    }),
    variant("import-skips-bad-length", "a key of the wrong length is skipped in silence", |b| {
        b.import = |xml| excusing(xml, |rule| rule == Rule::KeyLength)
    }),
    variant("import-skips-bad-address", "a wrong RIC or sub-address is skipped in silence", |b| {
        b.import = |xml| excusing(xml, |rule| matches!(rule, Rule::BadRic | Rule::BadSubAddress));
    }),
    variant("import-allows-repeats", "of two entries for one address, one is used", |b| {
        b.import = |xml| excusing(xml, |rule| rule == Rule::RepeatedEntry)
    }),
    variant("import-takes-cut-file", "a file that is cut short is accepted", |b| {
        b.import = |xml| key_file::import(xml).or_else(|_| key_file::import(&format!("{xml}</Keys>")))
    }),
];

fn refusing_if(xml: &str, refuses: bool) -> Imported {
    if refuses { Err("unexpected content".into()) } else { key_file::import(xml) }
}

fn excusing(xml: &str, is_excused: fn(Rule) -> bool) -> Imported {
    let mut file = key_file::check(xml).map_err(|error| error.to_string())?;
    file.violations.retain(|violation| !is_excused(violation.rule));
    file.import()
}

fn merging(product: &mut Implementation, request: &Request) -> Reply {
    let old = product.imported.clone();
    let reply = product.answer(request);
    if let (Request::ImportKeys { .. }, Reply::Done {}) = (request, &reply) {
        let recent = old.into_iter().rev().take(50);
        product.store_keys(recent.chain(product.imported.clone()).collect());
    }
    reply
}
