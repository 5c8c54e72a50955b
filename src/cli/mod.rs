//! The command line, with one file or folder for each command.
//!
//! A command reads its options and the user's files, calls the layers below, and prints. It returns an [`Exit`] if it
//! did its job, even when the product failed, and an error if it could not, which ends with exit code 2. What several
//! commands share has a file too: `target` for the product under test, `air` for the signal, `key_source` for keys,
//! and `own_files` for what may be overwritten.

mod adapter;
mod air;
mod bench;
mod decode;
mod encode;
mod fuzz;
mod init;
mod key_source;
mod keys;
mod list;
mod matrix;
mod own_files;
mod report;
mod run;
mod selftest;
mod selftest_coverage;
mod selftest_programmed;
mod serial;
mod show;
mod smoke;
mod target;
mod verify;

use crate::support::output;
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{CommandFactory, Parser, Subcommand};

use crate::adapter::platform;
use crate::support::redact;

/// The exit codes, which users' scripts rely on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Pass = 0,
    Fail = 1,
    Usage = 2,
    NoVerdict = 3,
}

/// An error is wrong usage, or an input that cannot be read.
type Outcome = anyhow::Result<Exit>;

/// A conformance suite for BOSKRYPT, the encryption of German POCSAG alarms.
#[derive(Parser)]
#[command(version, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  boskrypt-iop run --reference
  boskrypt-iop init --adapter python
  boskrypt-iop run -- python3 adapter.py

Exit codes:
  0  the product passed every \"must\" of the roles that it declares
  1  the implementation or key file does not conform
  2  wrong usage, or an input that cannot be read
  3  no verdict: the adapter could not be started, crashed or timed out, and no case failed";

#[derive(Subcommand)]
enum Command {
    /// Test an implementation, and write the result and the test report (Prüfprotokoll)
    Run(Box<run::Args>),
    /// Tell one case of a saved result step by step
    Show(show::Args),
    /// Test a real device, guided by a page in the browser
    Bench(Box<bench::Args>),
    /// Check that an adapter speaks the adapter protocol, and show the raw lines
    Smoke(smoke::Args),
    /// Look for crashes, hangs and wrong answers with generated inputs
    Fuzz(fuzz::Args),
    /// Write a details file, a starter adapter, a setup or the report templates
    Init(init::Args),
    /// List the cases
    List(list::Args),
    /// Write the test report (Prüfprotokoll) from a saved result
    Report(report::Args),
    /// Write the compatibility matrix from saved results
    Matrix(matrix::Args),
    /// Check that a test report is supported by the record that it carries
    Verify(verify::Args),
    /// Check, generate and extract key exchange files
    Keys(keys::Args),
    /// Encrypt a text, and show the stages or write a POCSAG signal
    Encode(encode::Args),
    /// Decrypt a message or a monitor's log, and name known mistakes
    Decode(decode::Args),
    /// Serve the reference implementation on stdin and stdout
    Adapter(adapter::Args),
    /// Be the adapter for a device on a serial port
    Serial(serial::Args),
    /// Test the suites against faulty and conforming implementations
    Selftest(selftest::Args),
    /// Print shell completions
    #[command(
        after_help = "Example:\n  boskrypt-iop completions bash > ~/.local/share/bash-completion/completions/boskrypt-iop"
    )]
    Completions { shell: clap_complete::Shell },
}

/// Runs the command line. Not part of the library's API.
pub fn main() -> ExitCode {
    let outcome = match parse_arguments().command {
        Command::Run(args) => run::execute(&args),
        Command::Show(args) => show::execute(&args),
        Command::Bench(args) => bench::execute(&args),
        Command::Smoke(args) => smoke::execute(&args),
        Command::Fuzz(args) => fuzz::execute(&args),
        Command::Init(args) => init::execute(&args),
        Command::List(args) => list::execute(&args),
        Command::Report(args) => report::execute(&args),
        Command::Matrix(args) => matrix::execute(&args),
        Command::Verify(args) => verify::execute(&args),
        Command::Keys(args) => keys::execute(&args),
        Command::Encode(args) => encode::execute(&args),
        Command::Decode(args) => decode::execute(&args),
        Command::Adapter(args) => adapter::execute(&args),
        Command::Serial(args) => serial::execute(&args),
        Command::Selftest(args) => selftest::execute(&args),
        Command::Completions { shell } => completions(shell),
    };
    platform::kill_orphans();
    let exit = outcome.unwrap_or_else(|error| {
        output::error(&format!("{error:#}"));
        Exit::Usage
    });
    ExitCode::from(exit as u8)
}

/// Like `Cli::parse`, but an error does not repeat a key that stood in the wrong place.
fn parse_arguments() -> Cli {
    Cli::try_parse().unwrap_or_else(|error| {
        let message = error.render().to_string();
        let mut hidden = redact::key_fragments(&message);
        // A key in groups that was not quoted arrives as several arguments.
        if let Some(ContextValue::String(stray)) = error.get(ContextKind::InvalidArg)
            && stray.trim_start_matches("0x").chars().all(|c| c.is_ascii_hexdigit())
        {
            hidden =
                hidden.replace(&format!("'{stray}'"), "'<hex digits>'") + "A key with blanks needs quotes around it.";
        }
        if hidden == message {
            error.exit();
        }
        output::note(hidden.trim_end());
        std::process::exit(Exit::Usage as i32)
    })
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "boskrypt-iop", &mut script);
    output::print(String::from_utf8_lossy(&script))?;
    Ok(Exit::Pass)
}
