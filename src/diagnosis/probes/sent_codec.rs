//! The messages from which a sender's codec is worked out.

use crate::adapter::hello::Feature;
use crate::adapter::protocol::{Encrypt, Reply, Request};
use crate::diagnosis::codec::sample::{PLAIN_TEXT, Sample};
use crate::diagnosis::lab::Lab;
use crate::run::judge::sender::OWN_CLOCK_TOLERANCE_SECONDS;
use crate::run::trial_state::START;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::charset;
use crate::suite::values::sample_key;

/// Asks a sender for messages that bring out each stage. An adapter error ends the asking.
pub(super) fn collect_samples(lab: &mut Lab) -> Vec<Sample> {
    let hello = lab.hello.clone();
    // The blank goes inside, where a sender that trims keeps it.
    let all_characters: String = ['x'].into_iter().chain(charset::printable()).collect();
    let texts =
        [(PLAIN_TEXT, false), ("Brand 1", false), ("Brand 12", false), (&all_characters, false), ("Tür", false)];
    let mut samples = Vec::new();
    // The padded texts repeat so that a sender's own padding is all but sure to show.
    for (number, (text, pad)) in texts.into_iter().chain([("Test", true); 12]).enumerate() {
        let mut key = sample_key(&format!("diagnosis {number}"));
        let mut request =
            Encrypt { pad, time: hello.has(Feature::SetTime).then_some(START), ..Encrypt::new(key, text) };
        // A sender may keep one key for each address.
        request.ric += number as u32;
        if pad && hello.has(Feature::FastText) {
            (request.sub, request.key_index) = (Sub::E, 77);
        }
        if lab.has_setup() {
            let index =
                Some(request.key_index).filter(|&index| index != 0 && lab.telling_address(Some(index)).is_some());
            let Some((to, held)) = lab.telling_address(index) else { break };
            key = held;
            (request.ric, request.sub, request.key, request.key_index) =
                (to.ric, to.sub, Some(key), index.unwrap_or(0));
        }
        let earliest = request.time.unwrap_or_else(|| lab.senders_time() - OWN_CLOCK_TOLERANCE_SECONDS);
        match lab.call(&Request::Encrypt(request.clone())) {
            Some(Reply::Message { message }) => {
                let latest = request.time.unwrap_or_else(|| lab.senders_time() + OWN_CLOCK_TOLERANCE_SECONDS);
                let times = earliest..=latest;
                samples.push(Sample {
                    key,
                    message,
                    text: Some(request.text),
                    times,
                    key_index: Some(request.key_index),
                });
            }
            Some(_) => {}
            None => break,
        }
    }
    samples
}
