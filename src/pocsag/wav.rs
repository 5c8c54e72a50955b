//! Codewords as a baseband signal for a transmitter's modulation input.

use std::io::Cursor;

/// Half of full scale leaves room for a sound card's overshoot.
const LEVEL: i16 = i16::MAX / 2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Modulation {
    pub(crate) baud: u32,
    pub(crate) sample_rate: u32,
    /// Normally a 1 is the lower frequency, and so a negative sample.
    pub(crate) inverted: bool,
}

/// Mono and 16 bits, with a fifth of a second of silence at each end.
pub(crate) fn render(words: &[u32], modulation: Modulation) -> hound::Result<Vec<u8>> {
    let Modulation { baud, sample_rate, inverted } = modulation;
    let (baud, rate) = (baud as usize, sample_rate as usize);
    let level = |sample: usize| {
        let bit = sample * baud / rate;
        if (words[bit / 32] >> (31 - bit % 32) & 1 == 1) == inverted { LEVEL } else { -LEVEL }
    };
    let silence = std::iter::repeat_n(0, rate / 5);
    let signal = (0..(words.len() * 32 * rate).div_ceil(baud)).map(level);

    let mut file = Cursor::new(Vec::new());
    let format =
        hound::WavSpec { channels: 1, sample_rate, bits_per_sample: 16, sample_format: hound::SampleFormat::Int };
    let mut writer = hound::WavWriter::new(&mut file, format)?;
    silence.clone().chain(signal).chain(silence).try_for_each(|sample| writer.write_sample(sample))?;
    writer.finalize()?;
    Ok(file.into_inner())
}
