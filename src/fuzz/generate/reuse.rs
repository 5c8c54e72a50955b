//! Sessions of a sender or a decoder in which addresses, keys and texts come again.
//!
//! Single inputs never share any of these, so they cannot show a cache that is stale or too small.

use arbitrary::Result;

use super::Draw;
use super::edges::WRAPS;
use crate::standards::boskrypt::iv::TIME_RANGE;
use crate::suite::step::{Encryption, Step};
use crate::suite::values::{NamedKey, Time};

impl Draw<'_> {
    pub(super) fn sender_session(&mut self, count: usize) -> Result<Vec<Step>> {
        let mut sent: Vec<Encryption> = Vec::new();
        let mut time = self.time()?.0;
        for _ in 0..count {
            let mut step = self.encryption()?;
            let wrap_seconds = *self.bytes.choose(&WRAPS)?;
            time += *self.bytes.choose(&[0, 0, 0, 1, 1, 60, 60, wrap_seconds])?;
            if !TIME_RANGE.contains(&time) {
                time = self.time()?.0;
            }
            step.time = step.time.and(Some(Time(time)));
            if !sent.is_empty() && self.one_in(2)? {
                let earlier = self.bytes.choose(&sent)?;
                (step.to, step.index) = (earlier.to, earlier.index);
                step.key = self.same_or_similar(earlier.key)?;
                if self.one_in(2)? {
                    (step.text, step.padding) = (earlier.text.clone(), step.padding.and(Some(0)));
                }
            }
            sent.push(step);
        }
        Ok(sent.into_iter().map(Step::Encrypt).collect())
    }

    pub(super) fn decoder_session(&mut self, count: usize) -> Result<Vec<Step>> {
        let mut sent = vec![self.decryption()?];
        while sent.len() < count {
            let earlier = self.bytes.choose(&sent)?.clone();
            let mut step = if self.one_in(4)? { earlier.clone() } else { self.decryption()? };
            if self.one_in(2)? {
                step.key = self.same_or_similar(earlier.key)?;
            }
            sent.push(step);
        }
        Ok(sent.into_iter().map(Step::Decrypt).collect())
    }

    /// One key in four differs from the earlier one in a single bit.
    fn same_or_similar(&mut self, key: Option<NamedKey>) -> Result<Option<NamedKey>> {
        let Some(mut key) = key else { return Ok(None) };
        if self.one_in(4)? {
            key.0.0[*self.bytes.choose(&[0, 16, 31])?] ^= 1;
        }
        Ok(Some(key))
    }
}
