//! Pages that a monitor prints in one line for each POCSAG batch, as PortaPack Mayhem does.

use std::time::Duration;

use super::layout::{Layout, Page};
use super::search::{LONGEST_MESSAGE, SHORTEST_MESSAGE};
use super::{LINE_BREAK, guess};
use crate::standards::boskrypt::armor;

/// A batch takes 1.1 seconds at 512 baud. After this time, no further one is coming.
pub(super) const LONGEST_PAUSE: Duration = Duration::from_millis(2500);
/// The longest message takes six batches.
const LONGEST_PAGE_SECONDS: i64 = 10;
const CODEWORDS_PER_BATCH: usize = 16;

impl Page {
    /// Whether the text may have been cut at the end of a batch.
    pub(super) fn may_go_on(&self) -> bool {
        let may_be_cut = || self.fills_its_batch() || (guess::iv_holds(&self.text) && is_base64(&self.text));
        self.layout == Layout::Mayhem && self.text.len() < LONGEST_MESSAGE && may_be_cut()
    }

    /// The text of `next`, if it is the next batch of this page.
    pub(super) fn rest_in<'a>(&self, next: &'a Page) -> Option<&'a str> {
        if !self.may_go_on() || (next.layout, next.address()) != (self.layout, self.address()) {
            return None;
        }
        let pause = next.time.as_ref()?.clock()?.duration_since(self.time.as_ref()?.clock()?).as_secs();
        let may_be_whole = self.text.len() >= SHORTEST_MESSAGE && self.text.len().is_multiple_of(4);
        let is_next_message = may_be_whole && starts_like(&next.text, &self.text);
        // A plain text is cut only where the batch ends. Of a message, the Base64 must go on.
        let fits = self.fills_its_batch() || (!self.text.ends_with('=') && is_base64(&next.text));
        ((0..=LONGEST_PAGE_SECONDS).contains(&pause) && fits && !is_next_message).then_some(next.text.as_str())
    }

    /// The address stands in one of the two codewords of the frame that the RIC selects. Each codeword after it
    /// carries 20 bits of the text, and a character has seven.
    fn fills_its_batch(&self) -> bool {
        let Some(frame) = self.ric.map(|ric| ric as usize % 8) else {
            return false;
        };
        let length = self.text.chars().filter(|c| *c != LINE_BREAK).count();
        let codewords = (length * 7).div_ceil(20);
        let next_place = (2 * frame + 1 + codewords) % CODEWORDS_PER_BATCH;
        codewords * 20 / 7 == length && [0, CODEWORDS_PER_BATCH - 1].contains(&next_place)
    }
}

/// Whether `text` starts with an IV like that of `message`. Its CRC alone fits one batch in 256 by chance, but two
/// messages within seconds also share most of the five bytes of their timestamp and key index.
fn starts_like(text: &str, message: &str) -> bool {
    let Some((iv, earlier)) = guess::leading_iv(text).zip(guess::leading_iv(message)) else {
        return false;
    };
    let shared = (0..5).filter(|&at| iv[at] == earlier[at]).count();
    shared + usize::from(guess::iv_holds(text)) >= 3
}

fn is_base64(text: &str) -> bool {
    !text.is_empty() && text.trim_end_matches(['=', '?', ' ']).chars().all(armor::is_base64)
}
