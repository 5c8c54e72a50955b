//! `encode`: encrypts one text, and can make the POCSAG signal for it.

use std::path::PathBuf;

use anyhow::{Context, anyhow, bail};
use serde_json::json;

use super::key_source::KeySource;
use super::{Exit, Outcome, air, key_source};
use crate::diagnosis::inspect::steps::Stages;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::standards::boskrypt::{Iv, Key, encrypt, message};
use crate::standards::pocsag::codewords::{BitErrors, Impairment};
use crate::support::output;
use crate::support::text;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  boskrypt-iop encode --key test --steps 'Brand 1'
  boskrypt-iop encode --key-file keys.xml --ric 3003-B --wav alarm.wav 'Probealarm'
  boskrypt-iop encode --key test --wav weak.wav --bit-errors 12:3 --stop-after 18 'Probealarm mit Fehlern'

Feed the signal to a device through a cable, or inside a shielded box.")]
pub(super) struct Args {
    /// The alarm text
    text: String,
    #[command(flatten)]
    key: key_source::Args,
    /// The address, such as 1234568-A; for a fast text alarm, the text RIC with E, such as 1008-E
    #[arg(long, value_name = "RIC", default_value = "1234568-A")]
    ric: Address,
    /// The key index of a fast text alarm
    #[arg(long, value_name = "N", default_value_t = 0)]
    index: u8,
    /// The timestamp, as Unix seconds or like 2018-04-01T00:00:00Z [default: now]
    #[arg(long, value_parser = parse_time)]
    time: Option<i64>,
    /// The IV's random bytes, as 4 hex digits
    #[arg(long, value_name = "HEX", value_parser = |digits: &str| <[u8; 2] as hex::FromHex>::from_hex(digits).map_err(|_| "expected 4 hex digits"))]
    random: Option<[u8; 2]>,
    /// Add this many NUL characters to the text as padding
    #[arg(long, value_name = "N", default_value_t = 0)]
    padding: usize,
    /// Drop this many characters from the end of the message, as IOP test 10 does
    #[arg(long, value_name = "N", default_value_t = 0)]
    cut: usize,
    /// Send the text without encrypting it, because it is a plain alarm or a finished message
    #[arg(long, conflicts_with_all = ["key_source", "steps", "index", "time", "random", "padding"])]
    as_is: bool,
    /// Show the value after each stage
    #[arg(long)]
    steps: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    air: air::Args,
    /// Write the POCSAG baseband signal to this file
    #[arg(long, value_name = "FILE")]
    wav: Option<PathBuf>,
    /// Invert this many bits in every codeword (2), or in the named ones (12:3,13:3); codeword 0 is the address
    #[arg(long, value_name = "[CODEWORD:]COUNT", value_delimiter = ',')]
    bit_errors: Vec<BitErrors>,
    /// Let the signal fall silent after this codeword
    #[arg(long, value_name = "CODEWORD")]
    stop_after: Option<usize>,
}

pub(super) fn parse_time(typed: &str) -> Result<i64, &'static str> {
    let time = typed
        .parse()
        .ok()
        .and_then(|seconds| jiff::Timestamp::from_second(seconds).ok())
        .or_else(|| typed.parse().ok());
    time.map(jiff::Timestamp::as_second)
        .ok_or("expected Unix seconds, or a time with its zone such as 2018-04-01T00:00:00Z")
}

pub(super) fn execute(args: &Args) -> Outcome {
    let (message, stages) = if args.as_is {
        message::check_characters(&args.text)?;
        (args.text.clone(), None)
    } else {
        let (key, iv) = (args.key()?, args.iv()?);
        let message = encrypt(&key, iv, &args.text, args.padding)?;
        let stages = args.steps.then(|| Stages::of(&key, &message)).flatten();
        (message, stages)
    };
    let length = message.chars().count();
    let kept = length
        .checked_sub(args.cut)
        .with_context(|| format!("--cut is more than the message's {length} characters"))?;
    let message: String = message.chars().take(kept).collect();
    args.put_on_air(&message)?;

    if args.json {
        output::line(json!({"format": 1, "address": args.ric, "message": message, "stages": stages}))?;
    } else {
        let label = stages.map(|stages| format!("{stages}{:16}", "message:")).unwrap_or_default();
        output::line(label + &text::visible(&message))?;
    }
    Ok(Exit::Pass)
}

impl Args {
    fn key(&self) -> anyhow::Result<Key> {
        let source = self.key.open()?;
        if let KeySource::File(store) = &source
            && self.index != 0
            && store.get(Address { sub: Sub::E, ..self.ric }, self.index).is_none()
        {
            bail!(
                "the key file has no enabled fast-text key {} for RIC {}; check --ric and --index",
                self.index,
                self.ric.ric
            );
        }
        source
            .get(Some(self.ric), self.index)
            .with_context(|| format!("the key file has no enabled key for {}; check --ric", self.ric))
    }

    fn iv(&self) -> anyhow::Result<Iv> {
        let time = self.time.unwrap_or_else(|| jiff::Timestamp::now().as_second());
        let mut random = self.random.unwrap_or_default();
        if self.random.is_none() {
            getrandom::fill(&mut random).map_err(|error| anyhow!("the system's random source failed: {error}"))?;
        }
        Ok(Iv { time, key_index: self.index, random })
    }

    fn put_on_air(&self, message: &str) -> anyhow::Result<()> {
        let impairment = Impairment { bit_errors: self.bit_errors.clone(), stop_after: self.stop_after };
        match &self.wav {
            Some(path) => self.air.send(self.ric, message, &impairment, path),
            None if self.air.transmits() => {
                self.air.send(self.ric, message, &impairment, &tempfile::tempdir()?.path().join("message.wav"))
            }
            None if self.stop_after.is_some() || !self.bit_errors.is_empty() => {
                bail!("--bit-errors and --stop-after change the signal; add --wav FILE")
            }
            None => Ok(()),
        }
    }
}
