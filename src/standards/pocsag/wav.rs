//! Codewords as a baseband signal for a transmitter's modulation input.

use std::io::Cursor;

use super::codewords::IDLE;

/// Half of full scale leaves room for a sound card's overshoot.
const LEVEL: i16 = i16::MAX / 2;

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
}

/// Makes a WAV file of one channel and 16 bits, with a fifth of a second of silence at each end.
pub(crate) fn render(words: &[u32], ending: Ending, modulation: Modulation) -> hound::Result<Vec<u8>> {
    let Modulation { baud, sample_rate, inverted } = modulation;
    let (baud, rate) = (baud as usize, sample_rate as usize);
    // `None` is silence for the time of one codeword.
    let mut slots: Vec<Option<u32>> = words.iter().copied().map(Some).collect();
    if ending == Ending::BrokenOff {
        slots.extend(std::iter::repeat_n(None, (baud / 5).div_ceil(32)));
        // One of the two may fall on the place of a sync word, where a monitor ignores it.
        slots.extend([Some(IDLE); 2]);
    }
    let level = |sample: usize| {
        let bit = sample * baud / rate;
        let Some(word) = slots[bit / 32] else {
            return 0;
        };
        let is_one = word >> (31 - bit % 32) & 1 == 1;
        if is_one == inverted { LEVEL } else { -LEVEL }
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
