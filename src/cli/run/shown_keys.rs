//! Takes the keys out of a product's replies as they arrive.
//!
//! A product may quote a real key in what it shows or in its reason for a refusal. The runner gets the reply with
//! `<key>` in its place, so no failure, diagnosis, recording or report can hold it, and a playback sees the same reply.
//! An alarm text may be a long hex number too. Such a number stays, or a product that shows it rightly would fail.

use std::borrow::Cow;
use std::collections::HashSet;
use std::rc::Rc;

use serde_json::{Map, Value};

use crate::adapter::protocol::{Reply, Request};
use crate::adapter::{Adapter, AdapterError, wire};
use crate::run::participants::Party;
use crate::suite::case::Case;
use crate::suite::step::Step;
use crate::support::redact::{self, SHORTEST_FRAGMENT};

/// These fields of a reply hold bytes as hex digits.
const HEX_FIELDS: [&str; 2] = ["frame", "payload"];
/// A product may cut or garble a text, so a number is recognised by its parts of this length.
const PART_DIGITS: usize = 8;

/// The same parties, whose replies hold no key but those that the texts of `cases` spell out.
pub(in crate::cli) fn hide_in_replies(parties: Vec<Party>, cases: &[Case]) -> Vec<Party> {
    let steps = cases.iter().flat_map(|case| &case.trials).flat_map(|trial| &trial.steps);
    let written = Rc::new(Digits::of(steps.filter_map(|planned| shown_text(&planned.step))));
    let wrap = |inner| Box::new(WithoutKeys { inner, written: Rc::clone(&written), hidden_reply: None });
    parties.into_iter().map(|party| Party { adapter: wrap(party.adapter), ..party }).collect()
}

/// The text that a product may have to show in this step.
fn shown_text(step: &Step) -> Option<&str> {
    match step {
        Step::Send(step) => Some(step.text.written()),
        Step::Receive(step) => Some(step.text.written()),
        Step::Decrypt(step) => Some(step.text.written()),
        _ => None,
    }
}

/// The parts of the hex numbers in some texts.
struct Digits(HashSet<Vec<u8>>);

impl Digits {
    fn of<'a>(texts: impl IntoIterator<Item = &'a str>) -> Digits {
        let mut parts = HashSet::new();
        for digits in texts.into_iter().map(hex_digits).filter(|digits| digits.len() >= SHORTEST_FRAGMENT) {
            parts.extend(digits.windows(PART_DIGITS).map(<[u8]>::to_vec));
        }
        Digits(parts)
    }

    /// Whether too little of `number` is new to give a key away.
    fn cover(&self, number: &str) -> bool {
        let digits = hex_digits(number);
        let mut is_new = vec![true; digits.len()];
        for (at, part) in digits.windows(PART_DIGITS).enumerate() {
            // The diagnosis makes texts of one repeated letter.
            if self.0.contains(part) || part.iter().all(|digit| *digit == part[0]) {
                is_new[at..at + PART_DIGITS].fill(false);
            }
        }
        is_new.into_iter().filter(|is_new| *is_new).count() < SHORTEST_FRAGMENT
    }
}

fn hex_digits(text: &str) -> Vec<u8> {
    text.bytes().filter(u8::is_ascii_hexdigit).map(|digit| digit.to_ascii_uppercase()).collect()
}

struct WithoutKeys {
    inner: Box<dyn Adapter>,
    written: Rc<Digits>,
    /// The last reply, if a key was hidden in it.
    hidden_reply: Option<String>,
}

impl WithoutKeys {
    /// The `id` of the last reply and its line without keys, or `None` if it had none.
    fn without_keys(&self, request: &Request) -> Option<(u64, String)> {
        let (_, line) = self.inner.last_lines()?;
        if matches!(redact::keys(line), Cow::Borrowed(_)) {
            return None;
        }
        let is_harmless = |number: &str| match request {
            _ if self.written.cover(number) => true,
            // A pager may show a message as it was received.
            Request::Receive(page) => Digits::of([page.message.as_str()]).cover(number),
            _ => false,
        };
        let mut fields: Map<String, Value> = serde_json::from_str(line).ok()?;
        let mut has_hidden = false;
        for (_, value) in fields.iter_mut().filter(|(name, _)| !HEX_FIELDS.contains(&name.as_str())) {
            has_hidden |= redact::in_json(value, &|text| redact::keys_unless(text, is_harmless).into_owned());
        }
        let id = fields.get("id")?.as_f64()? as u64;
        has_hidden.then(|| (id, Value::Object(fields).to_string()))
    }
}

impl Adapter for WithoutKeys {
    fn call(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        self.hidden_reply = None;
        let reply = self.inner.call(request)?;
        // A version may name a Git commit, so the reports hide the keys in `hello` by a rule of their own.
        match self.without_keys(request).filter(|_| *request != Request::HELLO) {
            Some((id, line)) => wire::parse_reply(id, request, self.hidden_reply.insert(line)),
            None => Ok(reply),
        }
    }

    fn restart(&mut self, zone: Option<&str>) {
        self.inner.restart(zone);
    }

    fn last_lines(&self) -> Option<(&str, &str)> {
        let (request, reply) = self.inner.last_lines()?;
        Some((request, self.hidden_reply.as_deref().unwrap_or(reply)))
    }
}
