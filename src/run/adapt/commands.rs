//! Fitting a trial to a lock without ENTSPERR, and to a short siren password.

use crate::adapter::hello::Hello;
use crate::result::Reason;
use crate::run::applicability::undeclared;
use crate::run::programmed::traffic::Message;
use crate::standards::boskrypt::control::LockCommand;
use crate::suite::case::Trial;
use crate::suite::step::{Outcome, Step};
use crate::suite::values::Text;

/// Ends the trial at the first valid ENTSPERR that it relies on. What must not unlock is still tried.
pub(super) fn end_before_unlock(trial: &mut Trial, receiver: &Hello) -> Result<(), Reason> {
    if receiver.can_unlock() {
        return Ok(());
    }
    let mut word = String::new();
    let mut unlocks_at = None;
    for (at, planned) in trial.steps.iter().enumerate() {
        if let Step::Program(program) = &planned.step {
            (word, unlocks_at) = (program.lock_word.clone().unwrap_or_default(), None);
        }
        let Some(message) = Message::of(&planned.step) else { continue };
        if !word.is_empty() && message.lock_command(&word) == Some(LockCommand::Unlock) {
            unlocks_at.get_or_insert(at);
        } else if let Some(end) = unlocks_at
            && !matches!(message.expect, Outcome::Any | Outcome::NoAlarm)
            && was_locked_before(trial, end)
        {
            trial.steps.truncate(end);
            break;
        }
    }
    if trial.asserts() { Ok(()) } else { undeclared(phrase!("reason.unlock")) }
}

/// An ENTSPERR to a receiver that was never locked changes nothing for any product.
fn was_locked_before(trial: &Trial, end: usize) -> bool {
    trial.steps[..end].iter().any(|planned| match &planned.step {
        Step::Send(send) => send.text.written().starts_with("SPERR="),
        Step::Receive(step) => step.text.written().starts_with("SPERR="),
        _ => false,
    })
}

/// Takes characters out of the middle of a password that is too long, and out of each text that resembles it.
/// The texts that differ at the start or at the end then still do.
pub(super) fn shorten_password(trial: &mut Trial, receiver: &Hello) {
    let mut removed = String::new();
    for planned in &mut trial.steps {
        let text = match &mut planned.step {
            Step::Program(program) => {
                let Some(password) = &mut program.password else { continue };
                let excess = password.chars().count().saturating_sub(receiver.max_password());
                removed = password.chars().skip(receiver.max_password() / 3).take(excess).collect();
                *password = password.replacen(&removed, "", 1);
                continue;
            }
            Step::Receive(step) => &mut step.text,
            Step::Send(send) => &mut send.text,
            _ => continue,
        };
        if let Text::Literal(text) = text {
            *text = text.replacen(&removed, "", 1);
        }
    }
}
