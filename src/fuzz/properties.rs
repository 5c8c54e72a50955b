//! What must hold for any bytes at all. Each function is one cargo-fuzz target, and panics if it does not.

use serde_json::json;

use super::generate::{self, Generator};
use crate::adapter::protocol::{Encrypt, Receive, Reply, Request};
use crate::adapter::reference::{Blueprint, Implementation};
use crate::adapter::serial::frame::{self, Frame};
use crate::adapter::serial::plain::{self, Line};
use crate::adapter::{serve, wire};
use crate::bench::saved::SavedRun;
use crate::bench::typed;
use crate::diagnosis::inspect::{Arrival, Inspector, Status};
use crate::driver::journal::Journal;
use crate::report::typeset::layout::Mark;
use crate::report::typeset::{markup, pages};
use crate::result::RunResult;
use crate::result::baseline::Baseline;
use crate::result::details::Details;
use crate::run::oracle::plan;
use crate::run::trial_state::START;
use crate::setup::Setup;
use crate::setup::file::{KEY_FILE, SETUP_FILE};
use crate::standards::alert2::mant;
use crate::standards::alert2::node::{self, Node, NonceMode};
use crate::standards::alert2::steps::USUAL_KEY;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::key_file;
use crate::standards::boskrypt::message::{Codec, HEADER_BITS};
use crate::standards::boskrypt::receiver::Warning;
use crate::standards::boskrypt::{Decrypted, Key, armor, control, decrypt};
use crate::standards::monitor::{Content, Log, Paste};
use crate::suite::case::{self, Origin};
use crate::suite::step::Step;
use crate::support::input::encoding;
use crate::support::redact;

/// Plays generated steps on the reference, checks each reply against the oracle, and lets `watch` see it.
fn play(generator: Generator, data: &[u8], mut watch: impl FnMut(&Step, &Request, &Reply, &Implementation)) {
    let blueprint = Blueprint::reference();
    let hello = blueprint.hello.clone();
    let mut reference = blueprint.build(0);
    let mut steps = generator.steps(data, &hello);
    let exchanges = plan::plan(&mut steps, &hello, START).expect("generated steps make sense together");
    for exchange in &exchanges {
        let (step, reply) = (&steps[exchange.step], reference.answer(&exchange.request));
        if !exchange.is_unconfirmed
            && matches!(&reply, Reply::Reaction(reaction) if reaction.warns(Warning::ConfirmTime))
        {
            reference.answer(&Request::Confirm);
        }
        assert_eq!(exchange.judge(&reply, &hello, &(0..=0)), None, "{} in {}", json!(step), json!(steps));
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
            assert!(
                !step.flipped_bits().is_empty()
                    || readable_text(key, message).is_none_or(|start| sent.starts_with(&start))
            );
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
            let is_spoilt =
                step.is_plain() || step.has_wrong_crc() || step.flipped_bits().iter().any(|&bit| bit < HEADER_BITS);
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
            Err(error) => assert!(!error.cause.english().contains(char::is_control), "{error:?}"),
        }
    }
    let mut answers = Vec::new();
    serve::serve(&mut Blueprint::reference().build(0), data, &mut answers, crate::support::phrase::Phrase::english)
        .expect("memory does not fail");
    let answers = String::from_utf8(answers).expect("answers are UTF-8");
    assert!(
        answers
            .lines()
            .all(|line| serde_json::from_str::<serde_json::Value>(line).is_ok_and(|answer| answer.get("id").is_some()))
    );
}

/// Details, baselines, suites and results are read or refused, never with a key in the message, and read back as written.
pub fn user_files(data: &[u8]) {
    let source = encoding::decode(data.to_vec());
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
    errors.extend(SavedRun::parse("file", &source).err());
    assert!(Journal::parse(data).ok().is_none_or(|journal| data[..journal.whole_bytes].ends_with(b"\n")));
    assert!(typed::clock(&source, &jiff::tz::TimeZone::UTC, Default::default()).is_none() || source.contains(':'));
    for message in errors.iter().map(ToString::to_string) {
        assert_eq!(redact::keys(&message), message);
    }
}

/// A key file is read or refused without a word of its content, and what is written from a sound one is sound and the same.
pub fn key_file(data: &[u8]) {
    let xml = encoding::decode(data.to_vec());
    let file = match key_file::check(&xml) {
        Ok(file) => file,
        Err(error) => return assert!(error.line as usize <= xml.matches('\n').count() + 1),
    };
    for finding in &file.violations {
        let message = finding.to_string();
        assert!(!message.as_bytes().windows(8).any(|run| run.iter().all(u8::is_ascii_hexdigit)), "{message}");
    }
    if file.errors().next().is_none() {
        let again = key_file::check(&key_file::write(&file.frame, &file.groups)).expect("a written file is XML");
        assert!(again.errors().next().is_none() && again.groups == file.groups);
    }
}

/// Any log or paste is read without a panic, and a confirmed message reads the same in multimon-ng's layout.
pub fn monitor_log(data: &[u8]) {
    let keys = |_, _| Some(Key::TEST);
    let mut log = Log::of_file(data).expect("memory does not fail");
    let mut pages = Paste::read(&String::from_utf8_lossy(data), &keys).pages;
    while let Some(record) = log.next_record().expect("memory does not fail") {
        pages.extend(record.page.map(|page| page.hear(&keys)));
    }
    let mut inspector = Inspector::new();
    for heard in pages {
        let is_intact = matches!(decrypt(&Key::TEST, &heard.message), Decrypted::Intact { .. });
        assert_eq!(heard.is_intact(), is_intact);
        // The search for a misreading costs far more than the reading, so only some inputs get it.
        if is_intact || data.len().is_multiple_of(32) {
            assert_eq!(inspector.inspect(&heard, Arrival::Before(START)).status == Status::Ok, is_intact);
        }
        if heard.content == Content::Verified && heard.message.len().is_multiple_of(4) {
            let printed = format!("POCSAG1200: Address:    1008  Function: 0  Alpha:   {}<NUL>", heard.message);
            assert_eq!(Paste::read(&printed, &keys).pages[0].message, heard.message);
        }
    }
}

/// A rejected frame changes nothing, an accepted one with a token is not accepted twice, and what is sent is received.
pub fn alert2_frame(data: &[u8]) {
    for nonce in [NonceMode::Token, NonceMode::Time] {
        let mut node = Node::new(node::Rules::STANDARD, node::Settings { nonce, ..node::Settings::default() });
        node.set_key(USUAL_KEY, None);
        let sent = node.clone().send(4, data, true).ok();
        for frame in [Some(data), sent.as_deref()].into_iter().flatten() {
            let mut node = node.clone();
            let before = node.state.clone();
            match node.receive(4, frame) {
                Ok(payload) if frame != data => assert_eq!(payload, data),
                Ok(payload) => assert!(mant::sources(&payload).is_some()),
                Err(_) => assert!(frame == data && node.state == before),
            }
            let has_token = nonce == NonceMode::Token && frame.first().is_some_and(|first| first & 0x20 != 0);
            assert!(!has_token || node.receive(4, frame).is_err());
        }
    }
}

/// What a template gives is refused, or laid out with every letter of its text on some page.
pub fn page_markup(data: &[u8]) {
    let source = String::from_utf8_lossy(data);
    let Ok(document) = markup::parse(&source, &[("logo".to_owned(), 1.5)].into()) else {
        return;
    };
    let Some(pages) = pages::paginate(&document, &|_, character| (character, 0.6)) else {
        return;
    };
    let mut drawn = String::new();
    for (top, mark) in pages.iter().flat_map(|page| &page.marks) {
        if let Mark::Text { baseline, run } = mark {
            assert!((top + baseline + run.x).is_finite());
            drawn += &run.text;
        }
    }
    let tree = roxmltree::Document::parse(source.trim_start()).expect("it was parsed above");
    let written: String = tree.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect();
    for letter in written.chars().filter(|letter| !letter.is_whitespace()).collect::<std::collections::BTreeSet<_>>() {
        assert!(drawn.matches(letter).count() >= written.matches(letter).count(), "{letter:?} is lost");
    }
}

/// Any bytes that are handed in as a PDF are read or refused, and each attachment reads as a result or is refused.
pub fn submitted_pdf(data: &[u8]) {
    for attachment in crate::verify::pdf_reader::read_everything(data) {
        let _ = RunResult::parse("result.json", &encoding::decode(attachment));
    }
}

/// Whatever a device prints, a reply in it is a JSON object, and a frame in it reads back as it is written.
pub fn serial_line(data: &[u8]) {
    if let Line::Reply(reply) = plain::classify(data, 7) {
        assert!(reply.starts_with(b"{") && reply.ends_with(b"}"));
    }
    let around_data = Frame { kind: frame::Kind::Reply, number: 7, content: data };
    for frame in Frame::find(data).into_iter().chain([around_data]) {
        assert_eq!(Frame::find(frame.to_line().trim_ascii_end()), Some(frame));
    }
}

/// A setup and its key file, with a NUL between them, are refused without showing a key, or read back as written.
pub fn setup_file(data: &[u8]) {
    let mut files = data.splitn(2, |byte| *byte == 0);
    let (settings, keys) = (files.next().unwrap_or_default(), files.next().unwrap_or_default());
    // A path could name any file of this machine.
    if settings.iter().any(|byte| b"/\\:".contains(byte)) {
        return;
    }
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let read = |settings: &[u8], keys: &[u8]| {
        for (name, content) in [(SETUP_FILE, settings), (KEY_FILE, keys)] {
            std::fs::write(folder.path().join(name), content).expect("the temporary folder can be written");
        }
        Setup::read(&folder.path().join(SETUP_FILE)).map_err(|why| why.english())
    };
    match read(settings, keys) {
        Ok(setup) => assert_eq!(read(setup.to_toml().as_bytes(), setup.key_file_xml().as_bytes()), Ok(setup)),
        Err(message) => assert_eq!(redact::keys(&message), message),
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
    #[case::serial_line("serial_line", serial_line)]
    #[case::user_files("user_files", user_files)]
    #[case::setup_file("setup_file", setup_file)]
    #[case::key_file("key_file", key_file)]
    #[case::monitor_log("monitor_log", monitor_log)]
    #[case::alert2_frame("alert2_frame", alert2_frame)]
    #[case::page_markup("page_markup", page_markup)]
    #[case::submitted_pdf("submitted_pdf", submitted_pdf)]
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
