//! Finding a real sender's message in what a monitor has printed.

use crate::bench::Alarm;
use crate::standards::boskrypt::Key;
use crate::standards::monitor::{Content, Doubt, Heard, Paste};
use crate::support::phrase::Phrase;

/// What the sender seems to have sent, and the reasons to doubt that.
pub(crate) struct Candidate {
    pub(crate) message: String,
    pub(crate) doubts: Vec<Phrase>,
}

impl Candidate {
    pub(crate) fn new(heard: &Heard, doubts: &[Doubt]) -> Candidate {
        // A sender that puts more than the message on air must be judged by all of it.
        let whole_page =
            doubts.iter().find_map(|doubt| if let Doubt::MoreOnAir(text) = doubt { Some(text) } else { None });
        Candidate {
            message: whole_page.unwrap_or(&heard.message).clone(),
            doubts: doubts.iter().map(describe).collect(),
        }
    }
}

pub(crate) fn key_of(alarm: &Alarm) -> Option<Key> {
    alarm.key.parse().ok()
}

/// An error says why the paste holds no message for this alarm.
pub(crate) fn read(pasted: &str, alarm: &Alarm) -> Result<Candidate, Phrase> {
    let key = key_of(alarm);
    let paste = Paste::read(pasted, &|_, _| key);
    match paste.message_for(alarm.address) {
        (Some(heard), doubts) if !doubts.contains(&Doubt::NoMessage) => Ok(Candidate::new(heard, &doubts)),
        (_, doubts) => Err(phrase!("bench.paste_this_alarm", doubts = Vec::from_iter(doubts.iter().map(describe)))),
    }
}

/// The messages for this alarm in a paste, in their order, if none of them is doubtful.
pub(crate) fn read_series(pasted: &str, alarm: &Alarm) -> Option<Vec<String>> {
    let key = key_of(alarm);
    let mut pages = Paste::read(pasted, &|_, _| key).pages;
    pages.retain(|heard| heard.may_be_for(alarm.address) && heard.is_encrypted());
    // The monitor's window may still show the alarms of other tests. A message that does not open may be this one's.
    let has_text = |heard: &Heard| heard.opened.as_ref().is_some_and(|opened| opened.plaintext.text == alarm.text);
    if pages.iter().any(has_text) {
        pages.retain(|heard| has_text(heard) || heard.content != Content::Verified);
    }
    // Some monitors list the newest page first.
    pages.sort_by_key(|heard| heard.opened.as_ref().map(|opened| opened.iv.time));
    pages.into_iter().map(|heard| heard.doubts().is_empty().then_some(heard.message)).collect()
}

fn describe(doubt: &Doubt) -> Phrase {
    match doubt {
        Doubt::NoMessage => phrase!("bench.doubt_no_message"),
        Doubt::Plain => phrase!("bench.doubt_plain"),
        Doubt::OtherAddress(ric, address) => {
            let address = address.map_or_else(|| ric.to_string(), |address| address.to_string());
            phrase!("bench.doubt_other_address", address)
        }
        Doubt::SeveralMessages(count) => phrase!("bench.doubt_several", count = *count),
        Doubt::BadCharacter(position, character) => {
            phrase!("bench.doubt_bad_character", position = *position, character = character.to_string())
        }
        Doubt::Incomplete => phrase!("bench.doubt_incomplete"),
        Doubt::UnsureExtent => phrase!("bench.doubt_extent"),
        Doubt::MoreOnAir(_) => phrase!("bench.doubt_more_on_air"),
        Doubt::NewerCipher => phrase!("bench.doubt_newer_cipher"),
    }
}
