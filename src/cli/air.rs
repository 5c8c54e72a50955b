//! The ways onto the air: a WAV file, and the user's own transmit program.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::target;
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
    /// The WAV file's samples per second
    #[arg(long, value_name = "HZ", default_value_t = 22_050, value_parser = clap::value_parser!(u32).range(8000..=192_000))]
    sample_rate: u32,
    /// A program that transmits the signal; it gets the RIC, the sub-address, the message and the WAV file's path
    #[arg(long, value_name = "CMD", value_parser = |command: &str| target::split(command).map(Words).map_err(|why| why.to_string()))]
    transmit: Option<Words>,
}

#[derive(Clone)]
struct Words(Vec<OsString>);

impl Args {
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
        let modulation = Modulation { baud: self.baud, sample_rate: self.sample_rate, inverted: self.invert };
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
        let status =
            Command::new(program).args(arguments).args(data).stdin(Stdio::null()).stdout(std::io::stderr()).status();
        let status = status
            .with_context(|| format!("cannot start the --transmit program {}; check its path", program.display()))?;
        if !status.success() {
            bail!("the --transmit program failed ({status}), so the message may not have gone out");
        }
        Ok(())
    }
}
