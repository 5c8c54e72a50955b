//! What went wrong at a step, without the values: "does not ring", or "is refused". It is read from the stored phrases.

use crate::adapter::hello::{Profile, Role};
use crate::result::recording::Exchange;
use crate::result::{Aspect, CaseResult, ErrorKind, Failure, FailureData};
use crate::standards::boskrypt::armor;
use crate::support::phrase::{Phrase, Value};

pub(in crate::diagnosis) fn of_error() -> Phrase {
    phrase!("symptom.error")
}

/// The role whose error has ended the case, if the process has lived on. Each try at a crash would cost a start, and
/// each at a time-out a whole time-out.
pub(in crate::diagnosis) fn role_in_error(outcome: &CaseResult) -> Option<Role> {
    outcome.error().filter(|kind| *kind == ErrorKind::Declined)?;
    let party = Exchange::parse(outcome.exchanges.last()?)?.party;
    Role::ALL.into_iter().find(|role| role.name() == party)
}

pub(in crate::diagnosis) fn of(failure: &Failure) -> Phrase {
    let role = Role::ALL.into_iter().find(|&role| failure.role == role.into());
    let Some(data) = failure.data.as_ref().filter(|_| role.is_some_and(|role| role.profile() == Profile::Boskrypt))
    else {
        return match failure.aspect {
            Aspect::Frame | Aspect::Payload => phrase!("symptom.wrong-bytes"),
            _ => phrase!("symptom.wrong-answer"),
        };
    };
    let got = |kind| data.got.find(kind).is_some();
    let wanted = |kind| data.wanted.find(kind).is_some();
    match failure.aspect {
        Aspect::Base64 | Aspect::Length | Aspect::Crc if is_sent_in_clear(data) => phrase!("symptom.in-clear"),
        Aspect::Alarm if got("seen.no_alarm") => phrase!("symptom.silent"),
        Aspect::Alarm => phrase!("symptom.rings"),
        Aspect::Display if !got("seen.text") => phrase!("symptom.not-shown"),
        Aspect::Display if wanted("seen.no_text") => phrase!("symptom.shown"),
        Aspect::Display if wanted("seen.not_text") || wanted("seen.nothing_or") => phrase!("symptom.revealed"),
        Aspect::Display if is_shown_as_received(data) => phrase!("symptom.not-decrypted"),
        Aspect::Display | Aspect::Text => phrase!("symptom.wrong-text"),
        Aspect::Warning => of_warning(data),
        Aspect::Status if got("seen.status_undecodable") => phrase!("symptom.not-decrypted"),
        Aspect::Status if got("seen.status_ok") => phrase!("symptom.intact"),
        Aspect::Status if wanted("seen.status_ok") => phrase!("symptom.damaged"),
        Aspect::Status => phrase!("symptom.revealed"),
        Aspect::Import if got("seen.file_accepted") => phrase!("symptom.accepted"),
        Aspect::Import if got("seen.the_message") => phrase!("symptom.encrypted-without-key"),
        Aspect::Import | Aspect::Refusal => phrase!("symptom.refused"),
        Aspect::Base64 => phrase!("symptom.base64"),
        Aspect::Length => phrase!("symptom.length"),
        Aspect::Crc => phrase!("symptom.crc"),
        Aspect::KeyIndex => phrase!("symptom.key-index"),
        Aspect::Timestamp => phrase!("symptom.timestamp"),
        Aspect::RandomBits => phrase!("symptom.random-bits"),
        Aspect::Cipher => phrase!("symptom.cipher"),
        Aspect::Hash => phrase!("symptom.hash"),
        Aspect::Padding => phrase!("symptom.padding"),
        Aspect::IvReuse => phrase!("symptom.iv-reuse"),
        Aspect::Clock => phrase!("symptom.clock"),
        Aspect::Declaration => phrase!("symptom.declaration"),
        Aspect::Frame | Aspect::Payload => phrase!("symptom.wrong-bytes"),
    }
}

fn of_warning(data: &FailureData) -> Phrase {
    fn names<'a>(phrase: &'a Phrase, kind: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
        phrase.all(kind).into_iter().filter_map(|warning| warning.values.get("name"))
    }
    let given: Vec<&Value> = names(&data.got, "seen.warning").collect();
    if let Some(name) = names(&data.wanted, "seen.warning").find(|name| !given.contains(name)) {
        return phrase!("symptom.warning-missing", name = name.clone());
    }
    match names(&data.wanted, "seen.no_warning").find(|name| given.contains(name)) {
        Some(name) => phrase!("symptom.warning", name = name.clone()),
        None => phrase!("symptom.wrong-answer"),
    }
}

fn is_shown_as_received(data: &FailureData) -> bool {
    let message = data.input.text_in("input.message", "message");
    data.input.find("input.not_encrypted").is_none() && message == data.got.text_in("seen.text", "text")
}

/// A text that happens to be Base64 fails only at its CRC, and then the IV is the start of that text.
fn is_sent_in_clear(data: &FailureData) -> bool {
    let Some(text) = data.input.text_in("input.encrypt", "text") else { return false };
    let as_iv = armor::decode(text).and_then(|bytes| bytes.get(..8).map(hex::encode_upper));
    data.got.text_in("common.quoted", "text") == Some(text)
        || as_iv.is_some_and(|iv| data.got.text_in("seen.in_iv", "iv") == Some(&iv))
}

/// What the failing step has given to the product, in a word or two.
pub(in crate::diagnosis) fn subject(failure: &Failure) -> Phrase {
    let input = failure.data.as_ref().map_or("", |data| data.input.kind.as_ref());
    match failure.aspect {
        Aspect::Clock => phrase!("sequence.clock"),
        Aspect::Declaration => phrase!("sequence.declaration"),
        _ if input.starts_with("input.import") => phrase!("sequence.key-file"),
        _ if failure.role == Role::Sender.into() => phrase!("sequence.text"),
        _ if matches!(input, "input.receive" | "input.decrypt") => phrase!("sequence.alarm"),
        _ => phrase!("sequence.frame"),
    }
}

/// The values of the sweeps at the place of a failure.
pub(super) fn labels(failure: &Failure) -> Vec<&str> {
    let labels = failure.data.iter().flat_map(|data| data.place.all("common.verbatim"));
    labels.filter_map(|label| label.text_in("common.verbatim", "text")).collect()
}
