//! The recorded exchanges of a case in plain words.

use serde_json::Value;

use crate::adapter::protocol::{Encrypt, Receive, Request};
use crate::result::recording::{Exchange, REFERENCE};
use crate::result::{Aspect, CaseResult, Failure};
use crate::standards::alert2::judge::show;
use crate::standards::boskrypt::key_store::KeyStore;
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::receiver::Settings;
use crate::standards::boskrypt::{Decrypted, Key};
use crate::support::text::{counted, name_of, quoted, shorten, utc};

/// So many of the programmed addresses are listed.
const ADDRESSES_SHOWN: usize = 4;

/// One request with its reply.
pub(super) struct Step {
    party: String,
    pub(super) action: String,
    /// `None` if the reply only acknowledges the request.
    pub(super) outcome: Option<String>,
    /// Whether the request makes the product forget what came before.
    pub(super) starts_anew: bool,
    /// What the input of a failure at this step must contain.
    clues: Vec<String>,
    reply: Value,
}

/// What the receiver was last programmed with, so that a message can be told by its text.
#[derive(Default)]
struct Narrator {
    keys: KeyStore,
    clock: i64,
}

pub(super) fn of(case: &CaseResult) -> Vec<Step> {
    let mut narrator = Narrator::default();
    case.exchanges.iter().filter_map(|stored| Exchange::parse(stored)).map(|exchange| narrator.tell(exchange)).collect()
}

/// The step at which `failure` happened, from position `from` on.
///
/// A result does not link the two, so the step is recognised by its request and its reply.
pub(super) fn position_of(failure: &Failure, steps: &[Step], from: usize) -> Option<usize> {
    let is_fitting = |at: &usize| {
        let step = &steps[*at];
        step.party == failure.role.name()
            && !step.clues.is_empty()
            && step.clues.iter().all(|clue| failure.input.contains(clue))
            && fits_reply(failure, &step.reply)
    };
    let fitting: Vec<usize> = (from..steps.len()).filter(is_fitting).collect();
    // What must be refused only the second time, such as a copy or a replay, gets the same reply twice.
    let is_wanted_once = ["no alarm", "rejected", "a refusal"].iter().any(|start| failure.wanted.starts_with(start));
    match fitting[..] {
        [first, second, ..]
            if is_wanted_once && from == 0 && !steps[first..second].iter().any(|step| step.starts_anew) =>
        {
            Some(second)
        }
        _ => fitting.first().copied(),
    }
}

fn fits_reply(failure: &Failure, reply: &Value) -> bool {
    let is_refusal = reply["refused"].is_string() || reply["rejected"].is_string();
    if let Some(alarm) = reply["alarm"].as_bool() {
        let warnings = reply["warnings"].as_array().map_or(0, Vec::len);
        alarm != failure.got.starts_with("no alarm") && (warnings > 0) == failure.got.contains("warning")
    } else if let Some(time) = reply["time"].as_i64().filter(|_| failure.aspect == Aspect::Clock) {
        failure.got.contains(&utc(time))
    } else {
        is_refusal == (failure.got.contains("refus") || failure.got.starts_with("rejected"))
    }
}

impl Narrator {
    fn tell(&mut self, exchange: Exchange) -> Step {
        let json = |raw: &Option<Box<serde_json::value::RawValue>>| {
            raw.as_ref().and_then(|raw| serde_json::from_str(raw.get()).ok()).unwrap_or(Value::Null)
        };
        let (written, reply) = (json(&exchange.request), json(&exchange.reply));
        let request: Option<Request> = serde_json::from_value(written.clone()).ok();
        let who = if exchange.party == REFERENCE { "The reference".into() } else { format!("The {}", exchange.party) };
        let (what, clues) = match &request {
            Some(request) => self.describe(request),
            // A very long request is not stored, and a user's keys are hidden.
            None if written.is_null() => ("gets a request that is not stored".into(), Vec::new()),
            None => (format!("gets {}", shorten(&written.to_string(), 300)), hidden_clues(&written)),
        };
        if let (Some(Request::Clock), Some(time)) = (&request, reply["time"].as_i64()) {
            self.clock = time;
        }
        let error =
            exchange.error_text.map(|error| format!("no usable reply: {}", error.lines().next().unwrap_or_default()));
        Step {
            party: exchange.party,
            action: format!("{who} {what}"),
            outcome: error.or_else(|| describe_reply(&reply, written["op"] == "import_keys")),
            starts_anew: written["op"] == "reset" || written["op"] == "alert2_reset",
            clues,
            reply,
        }
    }

    /// What the party is asked, and the clues to a failure there.
    fn describe(&mut self, request: &Request) -> (String, Vec<String>) {
        let what = match request {
            Request::Hello { .. } => "is greeted".into(),
            Request::Reset(settings) => {
                (self.keys, self.clock) = (KeyStore::new(&settings.keys), settings.time);
                format!("is programmed: {}", describe_settings(settings))
            }
            Request::Advance { seconds } => {
                self.clock = self.clock.saturating_add((*seconds).into());
                format!("waits {}", duration(*seconds))
            }
            Request::PowerCycle { time } => {
                self.clock = *time;
                format!("is switched off, and on again at {}", utc(*time))
            }
            Request::Confirm => "has its change of the clock confirmed".into(),
            Request::Clock => return ("is asked for its clock".into(), vec!["read the clock".into()]),
            Request::Receive(received) => return (self.describe_received(received), vec![quoted(&received.message)]),
            Request::Decrypt { key, message } => {
                return (format!("decrypts {}", describe_message(message, Some(*key), None)), vec![quoted(message)]);
            }
            Request::Encrypt(encrypt) => return describe_encrypt(encrypt),
            Request::ImportKeys { xml } => {
                // The file is not printed, because its keys may be real ones.
                let (lines, keys) =
                    (counted(xml.lines().count(), "line"), counted(xml.matches("<KeyDefinition").count(), "key"));
                return (format!("imports a key file of {lines} with {keys}"), vec!["import".into()]);
            }
            Request::Alert2Reset(settings) => {
                format!("is set up: {}", shorten(&serde_json::to_string(settings).unwrap_or_default(), 300))
            }
            Request::Alert2SetKey { from: None, .. } => "gets a key".into(),
            Request::Alert2SetKey { from: Some(from), .. } => {
                format!("gets a key that applies from {}", utc(*from as i64))
            }
            Request::Alert2Send { quarter_seconds, payload, encrypt } => {
                let (bytes, how) = (show(&payload.0).english(), if *encrypt { "encrypted" } else { "in clear" });
                let what = format!("sends {bytes} {how} at quarter second {quarter_seconds}");
                return (what, vec![bytes, quarter_seconds.to_string()]);
            }
            Request::Alert2Receive { quarter_seconds, frame } => {
                let bytes = show(&frame.0).english();
                let what = format!("receives {bytes} at quarter second {quarter_seconds}");
                return (what, vec![bytes, quarter_seconds.to_string()]);
            }
        };
        (what, Vec::new())
    }

    fn describe_received(&self, received: &Receive) -> String {
        let index = Codec::STANDARD.peek_iv(&received.message).map_or(0, |iv| iv.key_index);
        let message =
            describe_message(&received.message, self.keys.select(received.address(), index), Some(self.clock));
        let flagged = if received.bad.is_empty() {
            String::new()
        } else {
            format!(", with characters {:?} flagged", received.bad)
        };
        format!("gets on {}: {message}{flagged}", received.address())
    }
}

fn hidden_clues(written: &Value) -> Vec<String> {
    match written["message"].as_str().or(written["text"].as_str()) {
        Some(text) => vec![quoted(text)],
        None if written["op"] == "import_keys" => vec!["import".into()],
        None => Vec::new(),
    }
}

fn duration(seconds: impl Into<i64>) -> String {
    phrase!("duration.of", seconds = seconds.into()).english()
}

fn describe_settings(settings: &Settings) -> String {
    let mut parts =
        vec![format!("clock {}", utc(settings.time)), format!("{} mode", name_of(&settings.mode).replace('_', "-"))];
    parts.push(match settings.expiry_seconds {
        Some(limit) => {
            format!("expiry after {} with the reaction \"{}\"", duration(limit), name_of(&settings.on_expired))
        }
        None => "no expiry".into(),
    });
    parts.push(format!("copies suppressed for {}", duration(settings.duplicate_seconds)));
    if let Some(ric) = settings.time_ric {
        parts.push(format!("time RIC {ric}"));
    }
    if let Some(word) = &settings.lock_word {
        parts.push(format!("lock word {}", quoted(word)));
    }
    if let Some(password) = &settings.password {
        parts.push(format!("password {}", quoted(password)));
    }
    let mut addresses: Vec<String> =
        settings.keys.iter().map(|entry| format!("{}-{}", entry.ric, entry.sub.letter())).collect();
    addresses.dedup();
    if addresses.len() > ADDRESSES_SHOWN {
        let others = addresses.split_off(ADDRESSES_SHOWN).len();
        addresses.push(format!("and {others} more"));
    }
    parts.push(if addresses.is_empty() { "no keys".into() } else { format!("keys for {}", addresses.join(" ")) });
    parts.join(", ")
}

/// A message is told by its text if `key` opens it.
fn describe_message(message: &str, key: Option<Key>, clock: Option<i64>) -> String {
    let (text, iv, state) = match key.map(|key| crate::standards::boskrypt::decrypt(&key, message)) {
        Some(Decrypted::Intact { text, iv }) => (text, iv, "encrypted"),
        Some(Decrypted::Damaged { text, iv }) => (text, iv, "encrypted and damaged"),
        _ => return quoted(message),
    };
    let stamp = match clock.map(|clock| clock.saturating_sub(iv.time)) {
        Some(0) => String::new(),
        Some(age @ 1..) => format!(", stamped {} ago", duration(age)),
        Some(age) => format!(", stamped {} ahead", duration(age.saturating_neg())),
        None => format!(", stamped {}", utc(iv.time)),
    };
    let index = if iv.key_index == 0 { String::new() } else { format!(", key index {}", iv.key_index) };
    format!("{} ({state}{stamp}{index})", quoted(&text))
}

fn describe_encrypt(request: &Encrypt) -> (String, Vec<String>) {
    let mut what = format!("encrypts {} for {}", quoted(&request.text), request.address());
    let mut clues = vec![request.address().to_string()];
    if request.key.is_some() {
        clues.push(quoted(&request.text));
    } else {
        what += " with its imported key";
    }
    if request.key_index != 0 {
        what += &format!(", key index {}", request.key_index);
        clues.push(format!("index {}", request.key_index));
    }
    if let Some(time) = request.time {
        what += &format!(", at {}", utc(time));
        if request.key.is_some() {
            clues.push(utc(time));
        }
    }
    match request.padding {
        Some(count) => {
            what += &format!(", padding {count}");
            clues.push(format!("padding {count}"));
        }
        None if request.pad => what += ", padding on",
        None => {}
    }
    (what, clues)
}

fn describe_reply(reply: &Value, is_import: bool) -> Option<String> {
    let text = |field: &str| reply[field].as_str();
    if let Some(alarm) = reply["alarm"].as_bool() {
        let mut parts = vec![if alarm { "alarm" } else { "no alarm" }.to_owned()];
        parts.push(text("display").map_or("no text".into(), |display| format!("text {}", quoted(display))));
        for warning in reply["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str) {
            parts.push(format!("warning {}", quoted(warning)));
        }
        return Some(parts.join(", "));
    }
    if let Some(status) = text("status") {
        return Some(text("text").map_or(status.to_owned(), |text| format!("{status}, text {}", quoted(text))));
    }
    for field in ["refused", "rejected", "message", "frame", "payload"] {
        if let Some(value) = text(field) {
            return Some(format!("{field} {}", quoted(value)));
        }
    }
    if is_import { Some("accepted".into()) } else { reply["time"].as_i64().map(utc) }
}
