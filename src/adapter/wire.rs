//! Requests and replies as lines of JSON, and what is wrong with a line that is no reply.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::protocol::{Reply, Request};
use super::{Breakdown, BreakdownKind};
use crate::alert2::Bytes;
use crate::boskrypt::receiver::{Reaction, Warning};
use crate::{redact, text};

/// A request or reply with its `id`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Numbered<T> {
    pub(crate) id: u64,
    #[serde(flatten)]
    pub(crate) body: T,
}

/// One line of JSON, without its line end.
pub(crate) fn to_line(id: u64, body: &impl Serialize) -> String {
    serde_json::to_string(&Numbered { id, body }).expect("protocol types are plain data")
}

/// The text of a raw line, or `None` for a blank one.
pub(crate) fn line_text(line: &[u8]) -> Result<Option<&str>, Breakdown> {
    match str::from_utf8(line) {
        Ok(text) if !text.contains('\0') => {
            Ok(Some(text.trim_start_matches('\u{FEFF}').trim_ascii()).filter(|text| !text.is_empty()))
        }
        _ => Err(nonsense(
            "a line that is not UTF-8",
            &String::from_utf8_lossy(line),
            "Set the adapter's stdout to UTF-8; Windows defaults to a code page or UTF-16",
        )),
    }
}

/// Reads the reply to `request`, which was sent with `id`.
pub(crate) fn parse_reply(id: u64, request: &Request, line: &str) -> Result<Reply, Breakdown> {
    #[derive(Deserialize)]
    struct Envelope {
        id: Option<Value>,
        error: Option<Value>,
    }
    let envelope = serde_json::from_str(line).ok().filter(|_| line.starts_with('{'));
    let Some(Envelope { id: echoed, error }) = envelope else {
        let hint = "Write each reply as one JSON object on one line, and log to stderr, not stdout";
        return Err(nonsense("a line that is not a JSON object", line, hint));
    };
    // Some JSON libraries know floating-point numbers only.
    if echoed.as_ref().and_then(Value::as_f64) != Some(id as f64) {
        let hint = "Answer each request exactly once and in order, with the request's `id` as a number";
        return Err(nonsense(&format!("a reply without the expected id {id}"), line, hint));
    }
    if let Some(error) = error {
        let why = error.as_str().map_or_else(|| error.to_string(), str::to_owned);
        let message = format!("the adapter could not do `{}`: {}", request.op(), text::quoted(&redact::keys(&why)));
        return Err(Breakdown::new(BreakdownKind::Declined, message));
    }
    parse_body(request, line).map_err(|why| {
        let what = format!(
            "a wrong reply to `{}` ({})",
            request.op(),
            text::visible(&text::shorten(&redact::keys(&why), 200))
        );
        nonsense(&what, line, "Compare it with docs/adapter-protocol.md")
    })
}

fn parse_body(request: &Request, line: &str) -> Result<Reply, String> {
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
    fn body<T: DeserializeOwned>(line: &str) -> Result<T, String> {
        serde_json::from_str(line).map_err(|error| error.to_string())
    }
    Ok(match request {
        Request::Hello { .. } => Reply::Hello(body(line)?),
        Request::Encrypt(_) => match body(line)? {
            Sent { message: Some(message), refused: None } => Reply::Message { message },
            Sent { message: None, refused: Some(refused) } => Reply::Refused { refused },
            _ => return Err("expected either `message` or `refused`".into()),
        },
        Request::ImportKeys { .. } => {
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
        Request::Clock => Reply::Clock { time: body::<Clock>(line)?.time.ok_or("expected a number as `time`")? },
        Request::Alert2Send { .. } => match body(line)? {
            Framed { frame: Some(frame), refused: None } => Reply::Frame { frame },
            Framed { frame: None, refused: Some(refused) } => Reply::Refused { refused },
            _ => return Err("expected either `frame` or `refused`".into()),
        },
        Request::Alert2Receive { .. } => match body(line)? {
            Unframed { payload: Some(payload), rejected: None } => Reply::Payload { payload },
            Unframed { payload: None, rejected: Some(rejected) } => Reply::Rejected { rejected },
            _ => return Err("expected either `payload` or `rejected`".into()),
        },
        Request::Reset(_) | Request::Advance { .. } | Request::Confirm => Reply::Done {},
        Request::Alert2Reset(_) | Request::Alert2SetKey { .. } => Reply::Done {},
    })
}

/// An unknown warning is ignored. A known one in another spelling would be too, and look like the product's fault.
fn check_spelling(warning: &str) -> Result<(), String> {
    let letters = |name: &str| name.replace(['_', '-', ' '], "").to_lowercase();
    let known = [Warning::Expired, Warning::Damaged, Warning::ConfirmTime].map(|known| text::name_of(&known));
    match known.iter().find(|known| *known != warning && letters(known) == letters(warning)) {
        Some(known) => Err(format!("write the warning `{warning}` as `{known}`")),
        None => Ok(()),
    }
}

pub(crate) fn nonsense(what: &str, line: &str, hint: &str) -> Breakdown {
    let excerpt = text::visible(&text::shorten(&redact::keys(line), 200));
    Breakdown::new(BreakdownKind::Nonsense, format!("the adapter printed {what}: {excerpt}. {hint}"))
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(r#"{"id":7,"time":5,"extra":[1],"error":null}"#, Ok(Reply::Clock { time: 5 }))]
    #[case(r#"{"id":7.0,"time":5.0}"#, Ok(Reply::Clock { time: 5 }))]
    #[case(r#"{"id":7,"time":5.5}"#, Err(BreakdownKind::Nonsense))]
    #[case(r#"{"id":7,"time":5,"error":"no clock"}"#, Err(BreakdownKind::Declined))]
    #[case(r#"{"id":"7","time":5}"#, Err(BreakdownKind::Nonsense))]
    #[case(r#"{"id":7}"#, Err(BreakdownKind::Nonsense))]
    #[case("[7,null]", Err(BreakdownKind::Nonsense))]
    fn reads_replies(#[case] line: &str, #[case] wanted: Result<Reply, BreakdownKind>) {
        assert_eq!(parse_reply(7, &Request::Clock, line).map_err(|broken| broken.kind), wanted);
    }

    #[test]
    fn an_unknown_warning_passes_and_a_misspelt_one_is_named() {
        let request = serde_json::from_str(r#"{"op":"receive","ric":1,"sub":"A","message":""}"#).unwrap();
        let read = |name| parse_reply(7, &request, &format!(r#"{{"id":7,"alarm":true,"warnings":["{name}"]}}"#));
        assert!(read("low_battery").is_ok());
        assert!(read("ConfirmTime").unwrap_err().message.contains("`ConfirmTime` as `confirm_time`"));
    }
}
