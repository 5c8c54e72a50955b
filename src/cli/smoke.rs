//! `smoke`: is the adapter broken, or is the implementation behind it wrong?

use std::slice::from_ref;

use serde_json::value::RawValue;

use super::run::shown_keys;
use super::target::{self, Target};
use super::{Exit, Outcome};
use crate::adapter::hello::Role;
use crate::result::recording::Exchange;
use crate::result::{CaseResult, CaseVerdict};
use crate::run::programmed::order::{self, Check};
use crate::run::{CaseResults, RunOptions, run_cases};
use crate::suite::case::{self, Origin};
use crate::support::output;
use crate::support::output::{BAD, BOLD, GOOD};
use crate::support::text::{shorten, visible};

/// One small case for each op.
const CASES: &str = include_str!("smoke.toml");
/// The search for a clock or for a mistake can take hundreds of messages, and the first ones show enough.
const EXCHANGES_OF_A_CHECK: usize = 6;

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  boskrypt-iop smoke -- python3 adapter.py

Exits with 3 if the adapter is broken, and with 1 if it works but an answer is wrong.")]
pub(super) struct Args {
    #[command(flatten)]
    target: Target,
}

pub(super) fn execute(args: &Args) -> Outcome {
    let mut participants = args.target.participants()?;
    target::catch_interrupts();
    let greeting = participants.greet(0);
    if let Some((sent, printed)) = participants.parties[0].adapter.last_lines() {
        show_exchange(sent, printed)?;
    }
    if let Err(error) = greeting {
        return broken(&error.cause.english());
    }
    target::check_declarations(&participants)?;
    let mut cases = case::parse("smoke.toml", CASES, Origin::BuiltIn)?;
    if participants.programming.is_some() {
        // A receiver's own cases would first wait for it to forget the texts of an earlier run.
        cases.retain(|case| !case.roles().contains(&Role::Receiver));
        cases.splice(..0, order::checks(&participants));
    }
    participants.parties = shown_keys::hide_in_replies(participants.parties, &cases);
    let mut wrong = Vec::new();
    for case in cases {
        let CaseResults { cases: mut results, stopped } =
            run_cases(&mut participants, from_ref(&case), RunOptions::default(), |_, _| {});
        let result = results.remove(0);
        let shown = if Check::of(&case).is_some() { EXCHANGES_OF_A_CHECK } else { usize::MAX };
        result.exchanges.iter().take(shown).try_for_each(|exchange| show_recorded(exchange))?;
        if let Some(why) = stopped.filter(|_| Check::of(&case).is_some()) {
            output::line(format_args!("\n{BAD}{}{BAD:#}", why.english()))?;
            return Ok(Exit::NoVerdict);
        }
        if let Some(reason) = result.reason.as_ref().filter(|_| result.is_unfinished()) {
            return broken(&reason.text);
        }
        if result.verdict == CaseVerdict::Warn {
            result
                .failures
                .iter()
                .for_each(|failure| output::warning(&format!("the {} has {}", failure.role.name(), failure.got)));
        } else if result.failed_checks > 0 {
            wrong.push(result);
        }
    }
    let run = target::own_command(["run".into()].into_iter().chain(args.target.words()));
    if wrong.is_empty() {
        let roles: Vec<_> = participants.parties[0].tested_roles().into_iter().map(Role::name).collect();
        output::line(format_args!(
            "\n{GOOD}The adapter works{GOOD:#} as {}, and these few answers are right.\nNext: {run}",
            roles.join(", ")
        ))?;
        return Ok(Exit::Pass);
    }
    output::line(format_args!("\nThe adapter works, but {BAD}the implementation is wrong{BAD:#}:"))?;
    wrong.iter().try_for_each(show_failure)?;
    output::line(format_args!("To have the mistake named: {run}"))?;
    Ok(Exit::Fail)
}

fn show_recorded(stored: &RawValue) -> anyhow::Result<()> {
    let Exchange { request, reply, printed, .. }: Exchange = serde_json::from_str(stored.get())?;
    let printed = reply.map(|reply| reply.get().to_owned()).or(printed).unwrap_or_default();
    show_exchange(request.as_ref().map_or("", |request| request.get()), &printed)
}

fn show_exchange(sent: &str, printed: &str) -> anyhow::Result<()> {
    output::line(format_args!("{BOLD}>{BOLD:#} {}", visible(sent)))?;
    if !printed.is_empty() {
        output::line(format_args!("{BOLD}<{BOLD:#} {}", visible(&shorten(printed, 1000))))?;
    }
    Ok(())
}

fn show_failure(result: &CaseResult) -> anyhow::Result<()> {
    for failure in result.failures.iter().take(1) {
        output::line(format_args!(
            "  {}\n    got:    {}\n    wanted: {}",
            result.requirement, failure.got, failure.wanted
        ))?;
        if failure.got.contains(['Ã', '\u{FFFD}']) || (failure.got.contains('?') && failure.wanted.contains('ü')) {
            output::line("    hint:   umlauts are garbled; read stdin and write stdout as UTF-8")?;
        }
    }
    Ok(())
}

fn broken(message: &str) -> Outcome {
    output::line(format_args!(
        "\n{BAD}The adapter is broken{BAD:#}, so nothing is known of the implementation:\n{message}"
    ))?;
    Ok(Exit::NoVerdict)
}
