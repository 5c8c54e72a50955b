//! The layouts of the monitors that we know: where a line has its time, its address and its text.

use serde::Deserialize;

use super::time::{LogTime, has_shape};
use super::{LINE_BREAK, escapes};
use crate::standards::boskrypt::address::{Address, MAX_RIC, Sub};

/// One page as a monitor printed it. [`Page::hear`] finds the message in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Page {
    pub(super) layout: Layout,
    pub(super) time: Option<LogTime>,
    pub(super) ric: Option<u32>,
    pub(super) sub: Option<Sub>,
    pub(super) alphabet: Alphabet,
    /// In an unknown layout, this is the whole line.
    pub(super) text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// multimon-ng prints nothing in the text that was not on air.
    Multimon,
    /// PDW may add a label to the text, and continues a text on indented lines.
    Pdw,
    /// PortaPack Mayhem prints one line for each batch of a page.
    Mayhem,
    /// SDRangel puts the text in quotes, between which it may take several lines.
    Sdrangel,
    /// BOSWatch or PagerMon.
    Other,
    Unknown,
}

/// How the monitor has turned the page's bits into characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Alphabet {
    Alpha,
    Numeric,
    Skyper,
}

impl Page {
    pub(super) fn parse(line: &str) -> Page {
        let line = line.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        // A log collector may have wrapped a monitor's line in JSON.
        let wrapped_in_json = || line.starts_with('{').then(|| multimon(&escapes::resolve(line))).flatten();
        pdw(line)
            .or_else(|| multimon_json(line))
            .or_else(wrapped_in_json)
            .or_else(|| multimon(line))
            .or_else(|| boswatch(line))
            .or_else(|| sdrangel(line))
            .or_else(|| mayhem(line))
            .or_else(|| pagermon(line))
            .unwrap_or_else(|| Page { time: LogTime::find(line), ..Page::new(Layout::Unknown, line) })
    }

    /// Whether the line has the layout of a monitor that we know. If not, only a message in it makes it a page.
    pub(crate) fn has_known_layout(&self) -> bool {
        self.layout != Layout::Unknown
    }

    pub(super) fn address(&self) -> Option<Address> {
        Some(Address { ric: self.ric?, sub: self.sub? })
    }

    fn new(layout: Layout, text: &str) -> Page {
        Page { layout, time: None, ric: None, sub: None, alphabet: Alphabet::Alpha, text: text.to_owned() }
    }
}

/// Whether a monitor prints this line beside its pages: multimon-ng when it starts or ends, SDRangel as the head of its
/// table, and Mayhem for the raw codewords.
pub(super) fn is_banner(line: &str) -> bool {
    const STARTS: [&str; 16] = [
        "multimon-ng 1.",
        "(C) 19",
        "(C) 20",
        "Available demodulators:",
        "Enabled demodulators:",
        "===POCSAG",
        "Words BCH checked:",
        "Corrected errors:",
        "Corrected 1bit errors:",
        "Corrected 2bit errors:",
        "Invalid word or >2 bits errors:",
        "Total bits processed:",
        "Bits processed while ",
        "Successfully decoded:",
        "Date,Time,Address,",
        "Date;Time;Address;",
    ];
    let line = line.trim_start();
    STARTS.iter().any(|start| line.starts_with(start))
        || line.get(..20).is_some_and(|start| has_shape(start, "00000000000000 Raw: "))
}

pub(super) fn ric(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|ric| *ric <= MAX_RIC)
}

/// `first` is the number that the monitor gives to sub-address A.
fn sub(function: &str, first: usize) -> Option<Sub> {
    Sub::ON_AIR.get(function.parse::<usize>().ok()?.checked_sub(first)?).copied()
}

/// The first word, and the rest without the blanks before it.
fn word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_once(char::is_whitespace).map_or((text, ""), |(first, rest)| (first, rest.trim_start()))
}

/// `POCSAG1200: Address: 1234568  Function: 0  Alpha:   text`, perhaps with more fields before the text.
fn multimon(line: &str) -> Option<Page> {
    let (before, rest) = line.split_once("Address:")?;
    let (address, rest) = word(rest);
    let (function, rest) = word(rest.strip_prefix("Function:")?);
    let mut page = multimon_text(rest);
    // A partial page, which `-p` shows, has dashes for its address.
    if address != "-" {
        (page.ric, page.sub) = (Some(ric(address)?), Some(sub(function, 0)?));
    }
    page.time = LogTime::of_multimon(&before[..before.rfind("POCSAG").unwrap_or(0)]);
    Some(page)
}

fn multimon_text(fields: &str) -> Page {
    let mut rest = fields;
    while let Some((name, value)) = rest.split_once(':') {
        let (alphabet, text) = match name.split_whitespace().rfind(|word| word.starts_with(char::is_alphabetic)) {
            Some("Alpha") => (Alphabet::Alpha, value.trim_start()),
            Some("Skyper") => (Alphabet::Skyper, value.trim_start()),
            // Any further blank is a digit.
            Some("Numeric") => (Alphabet::Numeric, value.strip_prefix([' ', LINE_BREAK]).unwrap_or(value)),
            _ => {
                rest = value;
                continue;
            }
        };
        return Page { alphabet, ..Page::new(Layout::Multimon, text) };
    }
    Page::new(Layout::Multimon, fields)
}

fn multimon_json(line: &str) -> Option<Page> {
    #[derive(Deserialize)]
    struct Line {
        demod_name: String,
        address: Option<u32>,
        function: Option<usize>,
        alpha: Option<String>,
        numeric: Option<String>,
        skyper: Option<String>,
        timestamp: Option<serde_json::Value>,
    }
    let json = line[line.find('{')?..].replace(LINE_BREAK, "");
    let line: Line = serde_json::Deserializer::from_str(&json).into_iter().next()?.ok()?;
    if !line.demod_name.starts_with("POCSAG") {
        return None;
    }
    let (alphabet, text) = match (line.alpha, line.numeric, line.skyper) {
        (Some(text), _, _) => (Alphabet::Alpha, text),
        (_, Some(text), _) => (Alphabet::Numeric, text),
        (_, _, Some(text)) => (Alphabet::Skyper, text),
        _ => (Alphabet::Alpha, String::new()),
    };
    Some(Page {
        layout: Layout::Multimon,
        time: line.timestamp.and_then(|stamp| LogTime::of_multimon(stamp.as_str()?)),
        ric: line.address.filter(|ric| *ric <= MAX_RIC),
        sub: line.function.and_then(|function| Sub::ON_AIR.get(function).copied()),
        alphabet,
        text,
    })
}

/// `0001008 14:17:56 19-08-26 POCSAG-4 ALPHA 1200 text`, where 4 is sub-address D. Each column can be switched off.
fn pdw(line: &str) -> Option<Page> {
    let is_date = |word: &str| {
        word.len() <= 10 && word.split(['-', '.', '/']).filter(|number| number.parse::<u16>().is_ok()).count() == 3
    };
    let mut rest = line;
    let mut column = |fits: &dyn Fn(&str) -> bool| {
        let (first, others) = word(rest);
        if !fits(first) {
            return None;
        }
        rest = others;
        Some(first)
    };
    let address = column(&|word| word.len() <= 7 && ric(word).is_some());
    let time = column(&|word| has_shape(word, "00:00:00"));
    let date = column(&is_date);
    let mode = column(&|word| has_shape(word, "POCSAG-0"));
    let kind = column(&|word| ["ALPHA", "NUMERIC", "TONE"].contains(&word));
    let baud = column(&|word| ["512", "1200", "2400"].contains(&word));

    // A plain text may start with a number or a time too, so one such column is not enough.
    let has_full_address = address.is_some_and(|digits| digits.len() == 7);
    let columns = [address, time, date, mode, kind, baud].iter().flatten().count();
    let is_pdw = mode.is_some() || (columns >= 2 && (has_full_address || kind.is_some() || baud.is_some()));
    if !is_pdw || rest.starts_with("FLEX") || rest.starts_with("POCSAG") {
        return None;
    }
    let is_tone_only = rest.starts_with("TONE ONLY") || (kind == Some("TONE") && rest.starts_with("ONLY"));
    Some(Page {
        time: date.zip(time).and_then(|(date, time)| LogTime::of_pdw(date, time)),
        ric: address.and_then(ric),
        sub: mode.and_then(|mode| sub(mode.strip_prefix("POCSAG-")?, 1)),
        alphabet: if kind == Some("NUMERIC") { Alphabet::Numeric } else { Alphabet::Alpha },
        ..Page::new(Layout::Pdw, if is_tone_only { "" } else { rest })
    })
}

/// `05.08.2026 12:00:01 - poc [INFO    ] POCSAG1200: 1234568 2 text`, where 2 is sub-address B.
fn boswatch(line: &str) -> Option<Page> {
    let (before, rest) = line.split_once("] POCSAG")?;
    let (_baud, rest) = word(rest);
    let (address, rest) = word(rest);
    let (function, text) = word(rest);
    let (ric, sub) = (Some(ric(address)?), Some(sub(function, 1)?));
    Some(Page { time: LogTime::find(before), ric, sub, ..Page::new(Layout::Other, text) })
}

/// `Wed Aug 5 2026,12:00:01,1234568,1,"text",digits,0,0`, where 1 is sub-address B.
///
/// A German spreadsheet saves it with semicolons and without the quotes.
fn sdrangel(line: &str) -> Option<Page> {
    let colon = line.find(':')?;
    let (date, rest) = line.split_at_checked(colon.checked_sub(2)?)?;
    let separator = date.chars().next_back().filter(|last| [',', ';'].contains(last))?;
    let mut fields = rest.splitn(4, separator);
    let time = Some(LogTime::of_sdrangel(date, fields.next().filter(|time| has_shape(time, "00:00:00"))?)?);
    let (ric, sub) = (Some(ric(fields.next()?)?), Some(sub(fields.next()?, 0)?));
    let rest = fields.next()?;
    let text = match rest.strip_prefix('"') {
        Some(quoted) => quoted.rsplit_once('"').map_or(quoted, |(text, _)| text),
        None => match rest.split(separator).collect::<Vec<_>>()[..] {
            [text, _digits, even_parity_errors, _bch_errors] if even_parity_errors.parse::<u16>().is_ok() => text,
            _ => return None,
        },
    };
    Some(Page { time, ric, sub, ..Page::new(Layout::Sdrangel, text) })
}

/// `20260805120001 1234568 F1 text`, where 1 is sub-address B.
fn mayhem(line: &str) -> Option<Page> {
    let (stamp, rest) = line.split_once(' ').filter(|(stamp, _)| has_shape(stamp, "00000000000000"))?;
    let (address, rest) = word(rest);
    // Any further blank belongs to the text, which a batch may cut anywhere.
    let (function, text) = rest.split_once(' ').unwrap_or((rest, ""));
    let (ric, sub) = (Some(ric(address)?), Some(sub(function.strip_prefix('F')?, 0)?));
    let text = if text == "Address only" { "" } else { text };
    Some(Page { time: Some(LogTime::of_mayhem(stamp)?), ric, sub, ..Page::new(Layout::Mayhem, text) })
}

/// `2026-08-05 12:00:01: 1234568: text`, which PagerMon's reader prints. It gives no sub-address.
fn pagermon(line: &str) -> Option<Page> {
    let (stamp, rest) = line.split_once(": ").filter(|(stamp, _)| has_shape(stamp, "0000-00-00 00:00:00"))?;
    let (address, text) = rest.split_once(':').filter(|(address, _)| has_shape(address, "0000000"))?;
    Some(Page { time: LogTime::find(stamp), ric: Some(ric(address)?), ..Page::new(Layout::Other, text.trim_start()) })
}
