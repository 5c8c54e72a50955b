//! `adapter`: the reference, or a variant of it, on stdin and stdout.

use std::io::{self, BufRead, Read};

use anyhow::Context;

use super::{Exit, Outcome};
use crate::adapter::faults::{Fault, conforming};
use crate::adapter::reference::Blueprint;
use crate::adapter::serve::serve;
use crate::support::input::spelling;
use crate::support::phrase::Phrase;
use crate::support::text;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo '{\"id\":1,\"op\":\"hello\",\"protocol\":1}' | boskrypt-iop adapter
  boskrypt-iop run -- boskrypt-iop adapter --fault counter-big-endian
  boskrypt-iop run -- boskrypt-iop adapter --variant siren

`boskrypt-iop selftest --list` shows the names. Misreadings of different codec stages combine.
Other faults and variants may replace the same part, and then only the last one holds.")]
pub(super) struct Args {
    /// Be wrong in this way; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    fault: Vec<String>,
    /// Differ in this conforming way; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    variant: Vec<String>,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let mut blueprint = Blueprint::reference();
    for name in &args.variant {
        let variant =
            conforming::named(name).with_context(|| unknown(name, conforming::all().map(|variant| variant.name)))?;
        (variant.apply)(&mut blueprint);
    }
    for name in &args.fault {
        Fault::named(name).with_context(|| unknown(name, Fault::all().map(Fault::name)))?.apply(&mut blueprint);
    }
    if let (Some(name), changes @ [_, ..]) = (&mut blueprint.hello.name, &[&args.variant[..], &args.fault].concat()[..])
    {
        *name += &format!(" with {}", changes.join(", "));
    }
    let mut first_line = Vec::new();
    io::stdin().lock().read_until(b'\n', &mut first_line).context("cannot read stdin")?;
    let mut product = blueprint.build(seed_from(&first_line));
    product.zone = jiff::tz::TimeZone::system();
    match serve(&mut product, first_line.as_slice().chain(io::stdin().lock()), io::stdout().lock(), Phrase::english) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(error).context("cannot serve on stdin and stdout")
        }
        _ => Ok(Exit::Pass),
    }
}

/// This adapter is for tests and not for real alarms, so it takes no true randomness, and a run can be repeated.
/// The ids of a run go on counting across restarts, so each process still gets other IVs than the one before.
fn seed_from(first_request: &[u8]) -> u64 {
    let request: serde_json::Value = serde_json::from_slice(first_request).unwrap_or_default();
    request["id"].as_u64().unwrap_or(0).saturating_sub(1)
}

pub(super) fn unknown<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let hint = spelling::closest(name, known).map(|likely| format!("did you mean `{likely}`? ")).unwrap_or_default();
    format!("there is no {}; {hint}`boskrypt-iop selftest --list` shows the names", text::quoted(name))
}
