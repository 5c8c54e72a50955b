//! `serial`: an adapter that passes the lines to a device on a serial port.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;

use super::{Exit, Outcome, target};
use crate::adapter::serial::{LineSettings, SerialDevice, SerialError};
use crate::support::output;

/// A request that takes longer than this on the wire comes close to the default time-out of `run`.
const LONG_TRANSFER: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  boskrypt-iop smoke -- boskrypt-iop serial /dev/ttyUSB0 --baud 115200
  boskrypt-iop run -- boskrypt-iop serial COM3

The device must answer the adapter protocol on its UART. `boskrypt-iop init --adapter firmware` writes
the code for that. Boot messages, log lines and echo are skipped.")]
pub(super) struct Args {
    /// The serial port, such as /dev/ttyUSB0 or COM3
    port: PathBuf,
    /// The speed of the device's UART, which must use 8 data bits, no parity and 1 stop bit
    #[arg(long, value_name = "N", default_value_t = 115_200, value_parser = clap::value_parser!(u32).range(50..))]
    baud: u32,
    /// Use the RTS and CTS lines for flow control
    #[arg(long)]
    rts_cts: bool,
    /// The state of the DTR line. Many USB devices send only while it is on, and some boards stay in reset
    #[arg(long, value_enum, value_name = "STATE", default_value = "on")]
    dtr: State,
    /// The state of the RTS line
    #[arg(long, value_enum, value_name = "STATE", default_value = "on", conflicts_with = "rts_cts")]
    rts: State,
    /// Send plain lines, even if the firmware offers frames with a checksum
    #[arg(long)]
    no_checksum: bool,
    /// How long to wait for a port that is gone, as a USB port is while its device restarts
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = target::seconds)]
    port_wait: Duration,
    /// How long the device may take for a reply. Keep it below the --timeout of `run`
    #[arg(long, value_name = "SECONDS", default_value = "7", value_parser = target::seconds)]
    timeout: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum State {
    On,
    Off,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let settings = LineSettings {
        baud: args.baud,
        uses_rts_cts: args.rts_cts,
        sets_dtr: args.dtr == State::On,
        sets_rts: args.rts == State::On,
        uses_checksum: !args.no_checksum,
        timeout: args.timeout,
        port_wait: args.port_wait,
    };
    let mut device = match SerialDevice::open(&args.port, settings, |line| output::note(line)) {
        Ok(device) => device,
        Err(error) => return Ok(give_up(&error)),
    };
    let mut stdout = io::stdout().lock();
    for line in io::stdin().lock().lines() {
        let line = line.context("cannot read a request from stdin")?;
        let request = line.trim_start_matches('\u{FEFF}').trim();
        if request.is_empty() {
            continue;
        }
        let transfer = settings.time_to_send(request.len());
        if transfer > LONG_TRANSFER {
            // The harness shows this line if it runs out of time.
            let (seconds, baud) = (transfer.as_secs() + 1, args.baud);
            output::note(format_args!(
                "A request takes {seconds} s at {baud} baud. `run` needs a longer --timeout than that."
            ));
        }
        let mut reply = match device.ask(request) {
            Ok(reply) => reply,
            Err(error @ SerialError::NotARequest) => return Err(error.into()),
            Err(error) => return Ok(give_up(&error)),
        };
        reply.push(b'\n');
        match stdout.write_all(&reply).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
            written => written.context("cannot write a reply to stdout")?,
        }
    }
    Ok(Exit::Pass)
}

/// The harness shows the end of stderr, and starts this command again for the next case.
fn give_up(error: &impl std::fmt::Display) -> Exit {
    output::error(&error.to_string());
    Exit::NoVerdict
}
