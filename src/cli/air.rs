//! The ways onto the air: a WAV file, and the user's own transmit program.

use std::ffi::OsString;
use std::path::Path;
use std::process::Stdio;

use anyhow::{Context, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::target;
use crate::adapter::platform;
use crate::result::bench::Signal;
use crate::standards::boskrypt::address::Address;
use crate::standards::boskrypt::charset;
use crate::standards::pocsag::codewords::{self, Impairment};
use crate::standards::pocsag::wav::{self, Ending, Modulation};
use crate::support::files;

#[derive(Clone, clap::Args)]
#[group(id = "air")]
#[command(next_help_heading = "Signal")]
pub(super) struct Args {
    /// The signal's bit rate
    #[arg(long, default_value = "1200", value_parser = PossibleValuesParser::new(["512", "1200", "2400"]).try_map(|baud| baud.parse::<u32>()))]
    baud: u32,
    /// Invert the signal, for a transmitter that needs it
    #[arg(long)]
    invert: bool,
    /// The signal's level, as a share of full scale. Half of it leaves room for a sound card's overshoot
    #[arg(long, value_name = "PERCENT", default_value_t = 50, value_parser = clap::value_parser!(u8).range(1..=100))]
    level: u8,
    /// Lengthen the preamble by this time, for a sound card or a transmitter that wakes late
    #[arg(long, value_name = "SECONDS", default_value = "1.5", value_parser = milliseconds)]
    lead_in: u32,
    /// The WAV file's samples per second
    #[arg(long, value_name = "HZ", default_value_t = 22_050, value_parser = clap::value_parser!(u32).range(8000..=192_000))]
    sample_rate: u32,
    /// A program that transmits the signal; it gets the RIC, the sub-address, the message and the WAV file's path
    #[arg(long, value_name = "CMD", value_parser = |command: &str| target::split(command).map(Words).map_err(|why| why.to_string()))]
    transmit: Option<Words>,
}

#[derive(Clone)]
struct Words(Vec<OsString>);

fn milliseconds(seconds: &str) -> Result<u32, &'static str> {
    let seconds = seconds.replace(',', ".").parse().ok().filter(|seconds| (0.0..=10.0).contains(seconds));
    seconds.map(|seconds: f64| (seconds * 1000.0).round() as u32).ok_or("expected 0 to 10 seconds, such as 1.5")
}

impl Args {
    pub(super) fn signal(&self) -> Signal {
        Signal { baud: self.baud, inverted: self.invert, level_percent: self.level, lead_in_ms: self.lead_in }
    }

    /// The same options with another form of the signal.
    pub(super) fn with(&self, Signal { baud, inverted, level_percent, lead_in_ms }: Signal) -> Args {
        Args { baud, invert: inverted, level: level_percent, lead_in: lead_in_ms, ..self.clone() }
    }

    pub(super) fn transmits(&self) -> bool {
        self.transmit.is_some()
    }

    /// Writes the signal to `path`, and hands it to the transmit program if there is one.
    pub(super) fn send(
        &self,
        address: Address,
        message: &str,
        impairment: &Impairment,
        path: &Path,
    ) -> anyhow::Result<()> {
        let address = address.on_air();
        let words = codewords::transmission(address, &charset::encode(message), impairment)?;
        let ending = if impairment.stop_after.is_some() { Ending::BrokenOff } else { Ending::Complete };
        let Signal { baud, inverted, level_percent, lead_in_ms } = self.signal();
        let modulation = Modulation { baud, sample_rate: self.sample_rate, inverted, level_percent, lead_in_ms };
        files::replace_own_kind(path, "wav", &wav::render(&words, ending, modulation)?)?;
        let Some((program, arguments)) = self.transmit.as_ref().and_then(|words| words.0.split_first()) else {
            return Ok(());
        };
        let data = [
            address.ric.to_string().into(),
            address.sub.letter().to_string().into(),
            message.into(),
            std::path::absolute(path)?.into_os_string(),
        ];
        // Its output goes to stderr, so that ours stays fit for scripts.
        let status = platform::command(program)
            .args(arguments)
            .args(data)
            .stdin(Stdio::null())
            .stdout(std::io::stderr())
            .status();
        let status = status
            .with_context(|| format!("cannot start the --transmit program {}; check its path", program.display()))?;
        if !status.success() {
            bail!("the --transmit program failed ({status}), so the message may not have gone out");
        }
        Ok(())
    }
}
