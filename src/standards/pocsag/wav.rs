//! Codewords as a baseband signal for a transmitter's modulation input.

use std::io::Cursor;

use super::codewords::{IDLE, PREAMBLE_WORD};

/// How a signal ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Complete,
    /// The signal falls silent within a page. multimon-ng reads silence as text and would wait for the page's end
    /// for ever, so idle words follow the silence.
    BrokenOff,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Modulation {
    pub(crate) baud: u32,
    pub(crate) sample_rate: u32,
    /// Normally a 1 is the lower frequency, and so a negative sample.
    pub(crate) inverted: bool,
    /// Of full scale, up to 100.
    pub(crate) level_percent: u8,
    /// The preamble is longer by this time. Silence would not do, since a sound card may sleep through it.
    pub(crate) lead_in_ms: u32,
}

/// Makes a WAV file of one channel and 16 bits, with a fifth of a second of silence at each end.
pub(crate) fn render(words: &[u32], ending: Ending, modulation: Modulation) -> hound::Result<Vec<u8>> {
    let Modulation { baud, sample_rate, inverted, level_percent, lead_in_ms } = modulation;
    let (baud, rate) = (baud as usize, sample_rate as usize);
    // `None` is silence for the time of one codeword.
    let mut slots = vec![Some(PREAMBLE_WORD); (baud * lead_in_ms as usize).div_ceil(32 * 1000)];
    slots.extend(words.iter().copied().map(Some));
    if ending == Ending::BrokenOff {
        slots.extend(std::iter::repeat_n(None, (baud / 5).div_ceil(32)));
        // One of the two may fall on the place of a sync word, where a monitor ignores it.
        slots.extend([Some(IDLE); 2]);
    }
    let peak = (i32::from(i16::MAX) * i32::from(level_percent.min(100)) / 100) as i16;
    let level = |sample: usize| {
        let bit = sample * baud / rate;
        let Some(word) = slots[bit / 32] else {
            return 0;
        };
        let is_one = word >> (31 - bit % 32) & 1 == 1;
        if is_one == inverted { peak } else { -peak }
    };
    let silence = std::iter::repeat_n(0, rate / 5);
    let signal = (0..(slots.len() * 32 * rate).div_ceil(baud)).map(level);

    let mut file = Cursor::new(Vec::new());
    let format =
        hound::WavSpec { channels: 1, sample_rate, bits_per_sample: 16, sample_format: hound::SampleFormat::Int };
    let mut writer = hound::WavWriter::new(&mut file, format)?;
    silence.clone().chain(signal).chain(silence).try_for_each(|sample| writer.write_sample(sample))?;
    writer.finalize()?;
    Ok(file.into_inner())
}
