//! `adapter`: the reference, or a variant of it, on stdin and stdout.

use std::io;

use anyhow::Context;

use super::{Exit, Outcome};
use crate::adapter::reference::Blueprint;
use crate::adapter::serve::serve;
use crate::faults::{Fault, lawful};
use crate::text;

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
    /// Differ in this lawful way; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    variant: Vec<String>,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let mut blueprint = Blueprint::reference();
    for name in &args.variant {
        let variant =
            lawful::named(name).with_context(|| unknown(name, lawful::ALL.iter().map(|variant| variant.name)))?;
        (variant.apply)(&mut blueprint);
    }
    for name in &args.fault {
        Fault::named(name).with_context(|| unknown(name, Fault::all().map(Fault::name)))?.apply(&mut blueprint);
    }
    if let (Some(name), changes @ [_, ..]) = (&mut blueprint.hello.name, &[&args.variant[..], &args.fault].concat()[..])
    {
        *name += &format!(" with {}", changes.join(", "));
    }
    // A fixed seed makes runs repeatable. This adapter is for tests, not for real alarms.
    match serve(&mut blueprint.build(0), io::stdin().lock(), io::stdout().lock()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(error).context("cannot serve on stdin and stdout")
        }
        _ => Ok(Exit::Pass),
    }
}

pub(super) fn unknown<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let hint = text::closest(name, known).map(|likely| format!("did you mean `{likely}`? ")).unwrap_or_default();
    format!("there is no {}; {hint}`boskrypt-iop selftest --list` shows the names", text::quoted(name))
}
