//! Requests and replies as lines of JSON, and what is wrong with a line that is no reply.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::hello::Hello;
use super::protocol::{Reply, Request};
use super::{AdapterError, AdapterErrorKind};
use crate::standards::alert2::Bytes;
use crate::standards::boskrypt::receiver::{Reaction, Warning};
use crate::support::phrase::Phrase;
use crate::support::{redact, text};

/// A request or reply with its `id`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Numbered<T> {
    pub(crate) id: u64,
    #[serde(flatten)]
    pub(crate) body: T,
}

/// One line of JSON, without its line end.
pub(crate) fn to_line(id: u64, body: &impl Serialize) -> String {
    serde_json::to_string(&Numbered { id, body }).expect("requests and replies are plain data")
}

/// The text of a raw line, or `None` for a blank one.
pub(crate) fn line_text(line: &[u8]) -> Result<Option<&str>, AdapterError> {
    match str::from_utf8(line) {
        Ok(text) if !text.contains('\0') => {
            Ok(Some(text.trim_start_matches('\u{FEFF}').trim_ascii()).filter(|text| !text.is_empty()))
        }
        _ => {
            Err(invalid_reply(phrase!("adapter.not_utf8"), &String::from_utf8_lossy(line), phrase!("adapter.use_utf8")))
        }
    }
}

/// The field of an error reply, and the value of its cause, that lists the messages whose replies were wrong.
pub(crate) const WITHDRAWS: &str = "withdraws";

/// Reads the reply to `request`, which was sent with `id`.
pub(crate) fn parse_reply(id: u64, request: &Request, line: &str) -> Result<Reply, AdapterError> {
    #[derive(Deserialize)]
    struct Envelope {
        id: Option<Value>,
        error: Option<Value>,
        withdraws: Option<Value>,
    }
    let envelope = serde_json::from_str(line).ok().filter(|_| line.starts_with('{'));
    let Some(Envelope { id: echoed, error, withdraws }) = envelope else {
        return Err(invalid_reply(phrase!("adapter.not_json"), line, phrase!("adapter.use_json")));
    };
    // Some JSON libraries know floating-point numbers only.
    if echoed.as_ref().and_then(Value::as_f64) != Some(id as f64) {
        return Err(invalid_reply(phrase!("adapter.wrong_id", id), line, phrase!("adapter.use_id")));
    }
    if let Some(error) = error {
        let why = error.as_str().map_or_else(|| error.to_string(), str::to_owned);
        let mut cause = phrase!("adapter.declined", op = request.op(), why = text::shorten(&redact::keys(&why), 400));
        if let Some(messages) = withdraws.and_then(|list| serde_json::from_value::<Vec<String>>(list).ok()) {
            cause = cause.with(WITHDRAWS, Vec::from_iter(messages.iter().map(|it| redact::keys(it).into_owned())));
        }
        return Err(AdapterError::new(AdapterErrorKind::Declined, cause));
    }
    parse_body(request, line).map_err(|why| {
        invalid_reply(phrase!("adapter.wrong_reply", op = request.op(), why), line, phrase!("adapter.see_manual"))
    })
}

fn parse_body(request: &Request, line: &str) -> Result<Reply, Phrase> {
    #[derive(Deserialize)]
    struct Sent {
        message: Option<String>,
        refused: Option<String>,
    }
    #[derive(Deserialize)]
    struct Framed {
        frame: Option<Bytes>,
        refused: Option<String>,
    }
    #[derive(Deserialize)]
    struct Unframed {
        payload: Option<Bytes>,
        rejected: Option<String>,
    }
    #[derive(Deserialize)]
    struct Clock {
        #[serde(deserialize_with = "super::protocol::whole_number")]
        time: Option<i64>,
    }
    #[derive(Deserialize)]
    struct Warned {
        warnings: Vec<String>,
    }
    fn body<T: DeserializeOwned>(line: &str) -> Result<T, Phrase> {
        serde_json::from_str(line).map_err(|error| Phrase::verbatim(excerpt(&error.to_string())))
    }
    Ok(match request {
        Request::Hello { .. } => Reply::Hello(Hello::parse(line)?),
        Request::Encrypt(_) => match body(line)? {
            Sent { message: Some(message), refused: None } => Reply::Message { message },
            Sent { message: None, refused: Some(refused) } => Reply::Refused { refused },
            _ => return Err(phrase!("adapter.either_field", first = "message", second = "refused")),
        },
        Request::ImportKeys { .. } | Request::Alert2Reset(_) => {
            body::<Sent>(line)?.refused.map_or(Reply::Done {}, |refused| Reply::Refused { refused })
        }
        Request::Decrypt { .. } => Reply::Decoded(body(line)?),
        Request::Receive(_) => {
            let reaction: Reaction = body(line)?;
            if reaction.warns(Warning::Other) {
                body::<Warned>(line)?.warnings.iter().try_for_each(|name| check_spelling(name))?;
            }
            Reply::Reaction(reaction)
        }
        Request::Clock => {
            Reply::Clock { time: body::<Clock>(line)?.time.ok_or(phrase!("adapter.number_field", field = "time"))? }
        }
        Request::Alert2Send { .. } => match body(line)? {
            Framed { frame: Some(frame), refused: None } => Reply::Frame { frame },
            Framed { frame: None, refused: Some(refused) } => Reply::Refused { refused },
            _ => return Err(phrase!("adapter.either_field", first = "frame", second = "refused")),
        },
        Request::Alert2Receive { .. } => match body(line)? {
            Unframed { payload: Some(payload), rejected: None } => Reply::Payload { payload },
            Unframed { payload: None, rejected: Some(rejected) } => Reply::Rejected { rejected },
            _ => return Err(phrase!("adapter.either_field", first = "payload", second = "rejected")),
        },
        Request::Reset(_) | Request::Advance { .. } | Request::Confirm | Request::PowerCycle { .. } => Reply::Done {},
        Request::Alert2SetKey { .. } => Reply::Done {},
    })
}

/// An unknown warning is ignored. A known one in another spelling would be too, and look like the product's fault.
fn check_spelling(warning: &str) -> Result<(), Phrase> {
    let letters = |name: &str| name.replace(['_', '-', ' '], "").to_lowercase();
    let known = [Warning::Expired, Warning::Damaged, Warning::ConfirmTime].map(|known| text::name_of(&known));
    match known.iter().find(|known| *known != warning && letters(known) == letters(warning)) {
        Some(known) => Err(phrase!("adapter.warning_spelling", written = excerpt(warning), right = known)),
        None => Ok(()),
    }
}

/// The error for a `line` that is no valid reply. `what` says what it is instead.
pub(crate) fn invalid_reply(what: Phrase, line: &str, hint: Phrase) -> AdapterError {
    let cause = phrase!("adapter.printed", what, line = excerpt(line));
    AdapterError::new(AdapterErrorKind::InvalidReply, cause.with_hint(hint))
}

/// As much of an adapter's output as fits into a message, without any key.
pub(super) fn excerpt(printed: &str) -> String {
    text::shorten(&redact::keys(printed), 200)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(r#"{"id":7,"time":5,"extra":[1],"error":null}"#, Ok(Reply::Clock { time: 5 }))]
    #[case(r#"{"id":7.0,"time":5.0}"#, Ok(Reply::Clock { time: 5 }))]
    #[case(r#"{"id":7,"time":5.5}"#, Err(AdapterErrorKind::InvalidReply))]
    #[case(r#"{"id":7,"time":5,"error":"no clock"}"#, Err(AdapterErrorKind::Declined))]
    #[case(r#"{"id":"7","time":5}"#, Err(AdapterErrorKind::InvalidReply))]
    #[case(r#"{"id":7}"#, Err(AdapterErrorKind::InvalidReply))]
    #[case("[7,null]", Err(AdapterErrorKind::InvalidReply))]
    fn reads_replies(#[case] line: &str, #[case] wanted: Result<Reply, AdapterErrorKind>) {
        assert_eq!(parse_reply(7, &Request::Clock, line).map_err(|broken| broken.kind), wanted);
    }

    #[test]
    fn an_unknown_warning_passes_and_a_misspelt_one_is_named() {
        let request = serde_json::from_str(r#"{"op":"receive","ric":1,"sub":"A","message":""}"#).unwrap();
        let read = |name| parse_reply(7, &request, &format!(r#"{{"id":7,"alarm":true,"warnings":["{name}"]}}"#));
        assert!(read("low_battery").is_ok());
        assert!(read("ConfirmTime").unwrap_err().cause.english().contains("`ConfirmTime` as `confirm_time`"));
    }
}
