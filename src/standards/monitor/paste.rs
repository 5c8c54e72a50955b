//! Text that a person has copied from a monitor: one line or several, wrapped, and with anything around it.

use super::layout::{self, Layout, Page};
use super::{Content, Heard, Keys, LINE_BREAK, Remark, colours, controls};
use crate::standards::boskrypt::address::Address;

/// So many messages are taken from one page of a paste. The limit keeps a huge paste cheap.
const MOST_MESSAGES: usize = 100;

/// The pages in a paste, in their order. A page that stands in it twice counts once.
pub(crate) struct Paste {
    pub(crate) pages: Vec<Heard>,
}

/// Why a paste may not be what the sender sent. A message that merely fails its checks is not doubtful.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// There is no text at all, or only a tone-only call.
    NoMessage,
    /// The text is not encrypted.
    Plain,
    /// Every page went to another address. This is the first one's RIC, with its full address if that is known.
    OtherAddress(u32, Option<Address>),
    /// There are so many different messages that may be the wanted one.
    SeveralMessages(usize),
    /// This character, counted from 1, is not Base64.
    BadCharacter(usize, char),
    /// The signal broke off, or the length is not that of complete Base64.
    Incomplete,
    /// The hash does not confirm where the message starts and ends, and there were blanks in it or text beside it.
    UnsureExtent,
    /// The page holds more than the message. If the tester confirms that, this whole text is what the sender sent.
    MoreOnAir(String),
    /// The message is probably in the cipher of TR BOS Anhang E.
    NewerCipher,
}

impl Paste {
    pub(crate) fn read(pasted: &str, keys: Keys) -> Paste {
        let mut pages: Vec<Heard> = Vec::new();
        let mut introduction = None;
        let printed_pages = printed_pages(pasted);
        for printed in &printed_pages {
            let page = Page::parse(printed);
            for mut heard in messages_in(&page, keys) {
                // Only the lines before the first page can be without a layout.
                if !page.has_known_layout() && !heard.is_encrypted() && printed_pages.len() > 1 {
                    introduction = Some(Remark::Before(heard.message));
                } else if !pages.iter().any(|other| (other.address, &other.message) == (heard.address, &heard.message))
                {
                    heard.remarks.extend(introduction.take());
                    pages.push(heard);
                }
            }
        }
        Paste { pages }
    }

    /// The page that is most likely the alarm to `wanted`, and the reasons to ask the tester before it is judged.
    pub(crate) fn message_for(&self, wanted: Address) -> (Option<&Heard>, Vec<Doubt>) {
        let mut fitting: Vec<&Heard> = self.pages.iter().filter(|heard| heard.may_be_for(wanted)).collect();
        if fitting.iter().any(|heard| heard.is_encrypted()) {
            fitting.retain(|heard| heard.is_encrypted());
        }
        // A monitor prints the newest page last.
        let Some(&heard) = fitting.last() else {
            let other = self.pages.first().and_then(|heard| Some(Doubt::OtherAddress(heard.ric?, heard.address)));
            return (None, vec![other.unwrap_or(Doubt::NoMessage)]);
        };
        let mut doubts = heard.doubts();
        if fitting.len() > 1 {
            doubts.insert(0, Doubt::SeveralMessages(fitting.len()));
        }
        (Some(heard), doubts)
    }
}

impl Heard {
    /// The reasons to think that the monitor or the copying has changed this message.
    pub(crate) fn doubts(&self) -> Vec<Doubt> {
        match self.content {
            Content::ToneOnly => return vec![Doubt::NoMessage],
            Content::Plain => return vec![Doubt::Plain],
            Content::Verified | Content::Ciphertext => {}
        }
        let mut doubts = Vec::new();
        let length = self.message.chars().filter(|c| !matches!(c, '\r' | '\n')).count();
        let is_hex = self.message.bytes().all(|byte| byte.is_ascii_hexdigit());
        if self.remarks.contains(&Remark::Silence) || !(length.is_multiple_of(4) || is_hex) {
            doubts.push(Doubt::Incomplete);
        }
        for remark in &self.remarks {
            let doubt = match remark {
                Remark::BadCharacters(bad) => bad.first().map(|&(position, c)| Doubt::BadCharacter(position, c)),
                Remark::NewerCipher(_) => Some(Doubt::NewerCipher),
                Remark::WholePage(text) => Some(Doubt::MoreOnAir(text.clone())),
                Remark::Joined | Remark::Before(_) | Remark::After(_) if !self.is_intact() => Some(Doubt::UnsureExtent),
                _ => None,
            };
            if let Some(doubt) = doubt.filter(|doubt| !doubts.contains(doubt)) {
                doubts.push(doubt);
            }
        }
        doubts
    }
}

/// A line in a known layout starts a page, and any other line continues the one before.
fn printed_pages(pasted: &str) -> Vec<String> {
    let mut pages: Vec<String> = Vec::new();
    for line in pasted.split(['\r', '\n']) {
        let line = &*colours::strip(line);
        // A mail program marks quoted lines with `>`, but a wrapped `<NUL>` may put one at the start of a line too.
        let line =
            if line.starts_with("> ") || line.starts_with(">>") { line.trim_start_matches(['>', ' ']) } else { line };
        if line.chars().all(controls::is_blank) || layout::is_banner(line) {
            continue;
        }
        let page = Page::parse(line);
        match pages.last_mut() {
            Some(before) if !starts_page(before, &page) => {
                before.push(LINE_BREAK);
                before.push_str(line);
            }
            Some(before) if let Some(rest) = Page::parse(before).rest_in(&page) => before.push_str(rest),
            _ => pages.push(line.to_owned()),
        }
    }
    pages
}

fn starts_page(page_before: &str, page: &Page) -> bool {
    // A narrow window may wrap PDW's line between two columns, and both halves then look like a page.
    let is_unfinished = || {
        let before = Page::parse(page_before);
        before.layout == Layout::Pdw && before.text.is_empty() && !page_before.contains("TONE")
    };
    page.has_known_layout() && (page.ric.is_some() || !is_unfinished())
}

/// The page's own content, and any further messages that follow it without a layout of their own.
fn messages_in(page: &Page, keys: Keys) -> Vec<Heard> {
    let (first, mut rest) = page.hear_first(keys);
    let mut messages = vec![first];
    while !rest.is_empty() && messages.len() < MOST_MESSAGES {
        let (heard, further) = Page::parse(&rest).hear_first(keys);
        if !heard.is_encrypted() || heard.message.len() < super::search::SHORTEST_MESSAGE {
            break;
        }
        messages.push(heard);
        rest = further;
    }
    messages
}
