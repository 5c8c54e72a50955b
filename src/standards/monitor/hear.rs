//! From a page to its message, and to what stood around it.

use super::controls::{self, DEL};
use super::guess::{self, Place};
use super::layout::{self, Alphabet, Layout, Page};
use super::search::{self, Found, Opener};
use super::{Content, Heard, Keys, LINE_BREAK, NewerCipher, Remark, escapes, numeric};
use crate::standards::boskrypt::message::Codec;
use crate::standards::boskrypt::{armor, charset};

/// So many numbers of a line in an unknown layout are tried as its RIC.
const MOST_POSSIBLE_RICS: usize = 16;

/// A message, and the text that follows it. In a paste, that text may hold another message.
type WithRest = (Heard, String);

impl Page {
    /// Finds the message. A page is plain only if no Base64 in it has a valid IV and marker, or looks encrypted.
    pub(crate) fn hear(&self, keys: Keys) -> Heard {
        self.hear_first(keys).0
    }

    pub(super) fn hear_first(&self, keys: Keys) -> WithRest {
        let opener = Opener { keys, address: self.address(), possible_rics: self.possible_rics() };
        let found = match self.alphabet {
            Alphabet::Alpha if self.has_known_layout() => self.in_text(&self.text, &opener),
            Alphabet::Alpha => self.in_text(&escapes::resolve(&self.text), &opener),
            Alphabet::Numeric => self.in_numeric_page(&opener),
            Alphabet::Skyper => with_remark(self.in_text(&from_skyper(&self.text), &opener), Remark::Skyper),
        };
        found.or_else(|| self.in_any_digits(&opener)).unwrap_or_else(|| (self.as_plain(), String::new()))
    }

    fn possible_rics(&self) -> Vec<u32> {
        match (self.ric, self.sub) {
            (Some(_), Some(_)) => Vec::new(),
            (Some(ric), None) => vec![ric],
            (None, _) => {
                let words = self.text.split(|c: char| !c.is_ascii_alphanumeric());
                words.filter_map(layout::ric).take(MOST_POSSIBLE_RICS).collect()
            }
        }
    }

    fn heard(&self, content: Content, message: String) -> Heard {
        let (address, ric, time) = (self.address(), self.ric, self.time.clone());
        Heard { address, ric, time, content, message, key: None, opened: None, remarks: Vec::new() }
    }

    fn encrypted(&self, message: String, opener: &Opener) -> Heard {
        let key = opener.key_for(&message);
        let opened = key.and_then(|key| Codec::STANDARD.open(&key, &message));
        let is_verified = opened.as_ref().is_some_and(|opened| opened.checks.is_readable());
        Heard { key, opened, ..self.heard(if is_verified { Content::Verified } else { Content::Ciphertext }, message) }
    }

    /// Nearly every encrypted page of a log is one message and perhaps a label, which is decrypted only once.
    fn without_search(&self, body: &str, ending: &str, opener: &Opener) -> Option<WithRest> {
        if !guess::iv_holds(body) {
            return None;
        }
        let (message, label) =
            body.split_at(body.find(" - ").filter(|_| self.layout == Layout::Pdw).unwrap_or(body.len()));
        let mut heard = self.encrypted(message.to_owned(), opener);
        let is_certain = if heard.content == Content::Verified {
            message.len().is_multiple_of(4)
                || search::without_suffix(message, &Found::of(message, 0..message.len()), opener).is_none()
        } else {
            // The message has another key.
            message.len().is_multiple_of(4)
                && guess::looks_random(message)
                && armor::decode(message).is_some()
                && NewerCipher::from_base64(message).is_none()
        };
        if !is_certain {
            return None;
        }
        note_what_follows(&mut heard, &[label, ending].concat());
        Some((heard, String::new()))
    }

    fn in_text(&self, printed: &str, opener: &Opener) -> Option<WithRest> {
        let (body, ending) = controls::split_ending(printed);
        if let Some(found) = self.without_search(body, ending, opener) {
            return Some(found);
        }
        let text = controls::from_names(body);
        let place = if self.has_known_layout() { Place::Start } else { Place::Anywhere };
        let found = guess::wrapped_by_sender(&text).or_else(|| search::confirmed(&text, opener));
        let Found { range, message, bad_characters } = found.or_else(|| guess::ciphertext(&text, place))?;
        let (before, after) = (&text[..range.start], &text[range.end..]);

        let mut heard = self.encrypted(message, opener);
        if heard.message.len() < range.len() {
            heard.remarks.push(Remark::Joined);
        }
        if !bad_characters.is_empty() {
            heard.remarks.push(Remark::BadCharacters(bad_characters));
        } else if heard.content != Content::Verified {
            heard.remarks.extend(NewerCipher::from_base64(&heard.message).map(Remark::NewerCipher));
        }
        if !before.chars().all(controls::is_filler) {
            heard.remarks.push(Remark::Before(controls::to_names(before).trim().to_owned()));
        }
        note_what_follows(&mut heard, &format!("{after}{ending}"));
        if self.was_on_air(before, after) && !heard.remarks.contains(&Remark::Silence) {
            heard.remarks.push(Remark::WholePage(text.replace(LINE_BREAK, "")));
        }
        Some((heard, after.to_owned()))
    }

    /// Whether the text around a message seems to be the sender's rather than the monitor's or the tester's.
    fn was_on_air(&self, before: &str, after: &str) -> bool {
        let same_line = after.split(|c: char| c.is_control() || c == LINE_BREAK).next().unwrap_or_default();
        let has_words = |text: &str| text.contains(char::is_alphanumeric);
        match self.layout {
            Layout::Multimon => !before.chars().all(controls::is_filler) || has_words(same_line),
            Layout::Pdw | Layout::Mayhem | Layout::Sdrangel | Layout::Other => {
                has_words(before) || after.starts_with(char::is_alphanumeric)
            }
            Layout::Unknown => false,
        }
    }

    fn in_numeric_page(&self, opener: &Opener) -> Option<WithRest> {
        let digits = numeric::leading_digits(&self.text);
        let values = numeric::values(digits);
        let found = self.in_text(&numeric::to_text(&values), opener);
        let is_certain = |(heard, _): &WithRest| heard.is_intact() || heard.remarks.contains(&Remark::Silence);
        if !found.as_ref().is_some_and(is_certain)
            && let Some(repaired) = self.with_lost_blanks(digits, opener)
        {
            return Some(repaired);
        }
        if found.is_none()
            && let Some(frame) = NewerCipher::from_digits(&values)
        {
            let heard = self.heard(Content::Ciphertext, digits.trim_end().to_owned());
            return with_remark(Some((heard, String::new())), Remark::NewerCipher(frame));
        }
        with_remark(found, Remark::FromDigits)
    }

    fn with_lost_blanks(&self, digits: &str, opener: &Opener) -> Option<WithRest> {
        let is_intact = |text: &str| {
            let message = text.split(|c| !guess::is_any_base64(c)).next().unwrap_or_default();
            guess::iv_holds(message) && opener.checks(message).is_intact()
        };
        let text = numeric::with_lost_blanks(digits, &is_intact)?;
        with_remark(self.in_text(&text, opener), Remark::FromDigits)
    }

    /// Digits in a line that does not call them numeric. Only a key can confirm a message in them.
    fn in_any_digits(&self, opener: &Opener) -> Option<WithRest> {
        let digits = numeric::longest_digits(&self.text)?;
        let values = numeric::values(digits);
        // Seven digits make four characters, so one of seven starts is in step with the message.
        let as_printed = (0..7).find_map(|skipped| {
            let text = numeric::to_text(&values[skipped..]);
            let found = search::confirmed(&text, opener)?;
            with_remark(self.in_text(&text[found.range], opener), Remark::FromDigits)
        });
        if as_printed.as_ref().is_some_and(|(heard, _)| heard.is_intact()) {
            return as_printed;
        }
        self.with_lost_blanks(digits, opener).or(as_printed)
    }

    fn as_plain(&self) -> Heard {
        let (body, _) = controls::split_ending(&self.text);
        let text = body.replace("<CR>", "\r").replace("<LF>", "\n").replace(LINE_BREAK, "\n");
        let mut heard = self.heard(if text.is_empty() { Content::ToneOnly } else { Content::Plain }, text);
        match self.alphabet {
            Alphabet::Alpha if guess::is_other_cipher(&controls::from_names(body)) => {
                heard.remarks.push(Remark::OtherCipher);
            }
            Alphabet::Alpha => {}
            Alphabet::Skyper => heard.remarks.push(Remark::Skyper),
            Alphabet::Numeric => {
                let converted = numeric::to_text(&numeric::values(body));
                let (text, _) = controls::split_ending(&converted);
                // A few digits of a real numeric page often read as printable characters by chance.
                if text.len() >= 8 && !text.contains(|c: char| c.is_control() && c != '\r' && c != '\n') {
                    heard.remarks.push(Remark::DigitsAsText(charset::decode(text.as_bytes())));
                }
            }
        }
        heard
    }
}

fn with_remark(found: Option<WithRest>, remark: Remark) -> Option<WithRest> {
    let (mut heard, rest) = found?;
    heard.remarks.insert(0, remark);
    Some((heard, rest))
}

fn note_what_follows(heard: &mut Heard, printed: &str) {
    if matches!(printed, "" | "<NUL>" | "<NUL><NUL>") {
        return;
    }
    let text = controls::from_names(printed);
    if text.chars().all(controls::is_filler) {
        return;
    }
    let shown = controls::to_names(text.trim_matches(controls::is_blank));
    let is_ending = controls::split_ending(&text).0.is_empty();
    heard.remarks.push(if is_ending { Remark::Ending(shown) } else { Remark::After(shown) });
    // The character in which the signal broke off may be anything, so the silence starts within the first two.
    if !heard.is_intact() && text.chars().take(2).any(|c| c == DEL) {
        heard.remarks.push(Remark::Silence);
    }
}

/// With `-f skyper`, multimon-ng prints each character as the one before it.
fn from_skyper(printed: &str) -> String {
    let next = |c: char| match charset::to_code(c) {
        _ if c == LINE_BREAK => c,
        Some(code) => char::from((code + 1) & 0x7F),
        None => char::from((c as u8).wrapping_add(1) & 0x7F),
    };
    controls::from_names(printed.trim_end()).chars().map(next).collect()
}
