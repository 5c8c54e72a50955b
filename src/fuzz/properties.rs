//! What must hold for any bytes at all. Each function is one cargo-fuzz target, and panics if it does not.

use super::generate::{self, Generator};
use super::plan;
use crate::adapter::protocol::{Encrypt, Receive, Reply, Request};
use crate::adapter::reference::{Blueprint, Implementation};
use crate::adapter::{serve, wire};
use crate::boskrypt::address::Sub;
use crate::boskrypt::message::{Codec, HEADER_BITS};
use crate::boskrypt::{Decrypted, Key, armor, control, decrypt};
use crate::details::Details;
use crate::run::baseline::Baseline;
use crate::run::result::RunResult;
use crate::suite::case::{self, Origin};
use crate::suite::step::Step;
use crate::{redact, text};

/// Plays generated steps on the reference, checks each reply against the oracle, and lets `watch` see it.
fn play(generator: Generator, data: &[u8], mut watch: impl FnMut(&Step, &Request, &Reply, &Implementation)) {
    let blueprint = Blueprint::reference();
    let hello = blueprint.hello.clone();
    let mut reference = blueprint.build(0);
    let mut steps = generator.steps(data, &hello);
    let exchanges = plan::plan(&mut steps, &hello);
    for (step, exchange) in steps.iter().zip(&exchanges) {
        assert_eq!(step.validate(), Ok(()));
        let reply = reference.answer(&exchange.request);
        if plan::awaits_confirmation(&reply) {
            reference.answer(&Request::Confirm);
        }
        assert_eq!(exchange.judge(&reply, &hello, &(0..=0)), Ok(()), "{step:?} in {steps:#?}");
        watch(step, &exchange.request, &reply, &reference);
    }
}

fn readable_text(key: &Key, message: &str) -> Option<String> {
    match decrypt(key, message) {
        Decrypted::Intact { text, .. } | Decrypted::Damaged { text, .. } => Some(text),
        Decrypted::Undecodable => None,
    }
}

/// Any text decodes without panic, a cut yields a prefix, and an intact message is what encryption would give.
pub fn decode_raw(data: &[u8]) {
    play(Generator::DecodeRaw, data, |_, _, _, _| {});
    for message in [generate::raw_message(data), String::from_utf8_lossy(data).into_owned()] {
        let Some(opened) = Codec::STANDARD.open(&Key::TEST, &message).filter(|opened| opened.checks.is_readable())
        else {
            assert_eq!(decrypt(&Key::TEST, &message), Decrypted::Undecodable);
            continue;
        };
        let cut = readable_text(&Key::TEST, &message[..message.len() * 3 / 4]);
        assert!(cut.is_none_or(|start| opened.plaintext.text.starts_with(&start)));
        if opened.checks.is_intact() {
            let again = Codec::STANDARD.seal_bytes(&Key::TEST, &opened.iv_bytes, &opened.plaintext);
            // Only the spare bits of the last byte are free.
            assert!(armor::decode(&message).is_some_and(|bytes| bytes.starts_with(&again[..again.len() - 1])));
        }
    }
}

/// A valid message that is then cut or damaged is never intact with another text, and spares the rest.
pub fn decode_damaged(data: &[u8]) {
    play(Generator::DecodeDamaged, data, |step, request, _, _| {
        if let (Step::Decrypt(step), Request::Decrypt { key, message }) = (step, request) {
            let sent = step.text.written();
            assert!(!matches!(decrypt(key, message), Decrypted::Intact { text, .. } if text != sent));
            assert!(!step.flip.is_empty() || readable_text(key, message).is_none_or(|start| sent.starts_with(&start)));
        }
    });
}

/// What is encrypted decrypts to exactly the same text and IV.
pub fn round_trip(data: &[u8]) {
    play(Generator::RoundTrip, data, |_, request, reply, _| {
        let (Request::Encrypt(request), Reply::Message { message }) = (request, reply) else {
            panic!("{request:?} got {reply:?}");
        };
        let Decrypted::Intact { text, iv } = decrypt(&request.key.unwrap_or(Key::TEST), message) else {
            panic!("{message} is not intact");
        };
        assert_eq!((&text, Some(iv.time), iv.key_index), (&request.text, request.time, request.key_index));
        assert_eq!(Some(iv.random), request.random.map(|bits| bits.0));
    });
}

/// Under any sequence of messages and waits, the receiver does what the independent model says.
pub fn receiver(data: &[u8]) {
    play(Generator::Receiver, data, |_, _, _, reference| assert!(!reference.receiver.locked));
}

/// Only an intact encrypted command locks, unlocks or sets the clock, and a telegram has one spelling.
pub fn control(data: &[u8]) {
    let mut before = (false, 0);
    play(Generator::Control, data, |step, request, _, reference| {
        let device = &reference.receiver;
        if let (Step::Receive(step), Request::Receive(received)) = (step, request)
            && (device.locked, device.clock) != before
        {
            let sent = step.text.written();
            let is_spoilt = step.plain || step.crc_xor != 0 || step.flip.iter().any(|&bit| bit < HEADER_BITS);
            assert!(!is_spoilt, "{step:?}");
            if device.locked == before.0 {
                assert_eq!((control::time_telegram(device.clock).as_str(), received.sub), (sent, Sub::D));
            } else {
                let word = device.settings.lock_word.clone().unwrap_or_default();
                assert_eq!(sent, format!("{}SPERR={word}", if device.locked { "" } else { "ENT" }));
            }
        }
        before = (device.locked, device.clock);
    });
    let raw = String::from_utf8_lossy(data);
    assert!(control::parse_time(&raw).is_none_or(|time| control::time_telegram(time) == raw));
}

/// A reply counts only with the right id and no error; and as a request, the line gets one line of JSON back.
pub fn adapter_reply(data: &[u8]) {
    let decrypt = Request::Decrypt { key: Key::TEST, message: String::new() };
    let encrypt = Request::Encrypt(Encrypt::new(Key::TEST, ""));
    let receive = Request::Receive(Receive { ric: 1, sub: Sub::A, message: String::new(), bad: Vec::new() });
    for request in [Request::HELLO, encrypt, decrypt, receive, Request::Clock, Request::Confirm] {
        match wire::line_text(data).and_then(|line| line.map(|line| wire::parse_reply(1, &request, line)).transpose()) {
            Ok(Some(reply)) => assert_eq!(wire::parse_reply(1, &request, &wire::to_line(1, &reply)), Ok(reply)),
            Ok(None) => {}
            Err(breakdown) => assert!(!breakdown.message.contains(char::is_control), "{breakdown:?}"),
        }
    }
    let mut answers = Vec::new();
    serve::serve(&mut Blueprint::reference().build(0), data, &mut answers).expect("memory does not fail");
    let answers = String::from_utf8(answers).expect("answers are UTF-8");
    assert!(
        answers
            .lines()
            .all(|line| serde_json::from_str::<serde_json::Value>(line).is_ok_and(|answer| answer.get("id").is_some()))
    );
}

/// Details, baselines, suites and results are read or refused, never with a key in the message, and read back as written.
pub fn user_files(data: &[u8]) {
    let source = text::decode(data.to_vec());
    assert!(!source.contains('\r'));
    let mut errors = Vec::new();
    match Details::parse("file", &source) {
        Ok(details) => assert_eq!(
            serde_json::to_string(&details).ok().and_then(|json| serde_json::from_str(&json).ok()),
            Some(details)
        ),
        Err(error) => errors.push(error),
    }
    match Baseline::parse("file", &source) {
        Ok(baseline) => assert_eq!(Baseline::parse("file", &baseline.to_toml()).ok(), Some(baseline)),
        Err(error) => errors.push(error),
    }
    // A large sweep is slow, not wrong.
    if !source.contains("from")
        || !source.as_bytes().windows(3).any(|run| run.iter().all(|byte| byte.is_ascii_digit() || *byte == b'_'))
    {
        match case::parse("file", &source, Origin::User) {
            Ok(cases) => assert!(cases.iter().all(|case| !case.trials.is_empty() && !case.roles().is_empty())),
            Err(error) => errors.push(error),
        }
    }
    errors.extend(RunResult::parse("file", &source).err());
    for message in errors.iter().map(ToString::to_string) {
        assert_eq!(redact::keys(&message), message);
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case::decode_damaged(decode_damaged)]
    #[case::round_trip(round_trip)]
    #[case::receiver(receiver)]
    #[case::control(control)]
    fn holds_for_seeded_random_bytes(#[case] property: fn(&[u8])) {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for round in 0..5000 {
            property(&(0..round % 1500).map(|_| rng.random()).collect::<Vec<u8>>());
        }
    }

    #[rstest]
    #[case::decode_raw("decode_raw", decode_raw)]
    #[case::adapter_reply("adapter_reply", adapter_reply)]
    #[case::user_files("user_files", user_files)]
    fn holds_for_seeded_mutations_of_the_corpus(#[case] target: &str, #[case] property: fn(&[u8])) {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/corpus").join(target);
        let mut seeds: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
        seeds.retain(|path| path.file_name().unwrap().to_string_lossy().starts_with("seed-"));
        assert!(!seeds.is_empty());
        for seed in seeds.iter().map(|path| std::fs::read(path).unwrap()) {
            property(&seed);
            let mut rng = ChaCha8Rng::seed_from_u64(1);
            for _ in 0..150 {
                let mut data = seed.clone();
                let at = rng.random_range(0..data.len());
                match rng.random_range(0..4) {
                    0 => data.truncate(at),
                    1 => _ = data.remove(at),
                    2 => data[at] = rng.random(),
                    _ => data.insert(at, seed[rng.random_range(0..seed.len())]),
                }
                property(&data);
            }
        }
    }
}
