//! The terminal's part in a message: showing what goes to a real receiver, and taking what comes from a real sender.

use std::time::{Duration, Instant};

use super::keyboard::{self, Console, Detour, POLL_INTERVAL, Waiting};
use crate::bench::{Answer, Bench};

/// When the input has ended, nobody is there to say that nothing was sent, so the wait for the monitor ends too.
const WAIT_WITHOUT_KEYBOARD: Duration = Duration::from_secs(30);
/// The shortest BOSKRYPT message has 24 characters, which is more than the words of other answers have.
const SHORTEST_MESSAGE: usize = 24;

/// Shows the ciphertext, which is made when the tester is ready for it.
pub(super) fn show_sent(console: &Console, bench: &Bench) {
    let Some((address, message)) = bench.last_sent() else {
        return;
    };
    let (address, file) = (address.to_string(), bench.signal_file().display().to_string());
    console.print("\n");
    if bench.transmits() {
        console.say(2, &phrase!("prompt.transmitted", address));
    } else {
        console.say(2, &phrase!("prompt.send_this", address));
    }
    console.print(&format!("\n{}\n\n", crate::support::text::visible(message)));
    if !bench.transmits() {
        console.say(2, &phrase!("prompt.or_play", file));
    }
}

/// Gives `None` if the bench has got the message from the monitor, or if the monitor has ended.
pub(super) fn take_from_sender(console: &mut Console, bench: &mut Bench) -> Result<Option<Answer>, Detour> {
    if bench.has_monitor() {
        console.say(2, &phrase!("prompt.listening"));
        if listen(console, bench)? {
            console.say(2, &phrase!("prompt.heard"));
            return Ok(None);
        }
        if !bench.has_monitor() {
            return Ok(None);
        }
    } else {
        console.show_prompt(&phrase!("prompt.paste"));
    }
    let mut pasted = console.read_line()?;
    if pasted.trim().is_empty() {
        return Ok(Some(Answer::Text(pasted)));
    }
    loop {
        let line = console.read_raw_line()?;
        if line.trim().is_empty() {
            break;
        }
        pasted = format!("{pasted}\n{line}");
    }
    Ok(Some(if pasted.trim() == "-" { Answer::NothingSent } else { Answer::Text(pasted) }))
}

/// Returns true when the monitor has delivered, and false when the tester answers or the monitor has ended.
fn listen(console: &mut Console, bench: &mut Bench) -> Result<bool, Detour> {
    let (started, is_typed_live) = (Instant::now(), console.is_typed_live);
    loop {
        match bench.poll_monitor() {
            Ok(true) => return Ok(true),
            Ok(false) => {}
            Err(error) if bench.has_monitor() => return Err(error.into()),
            Err(error) => {
                console.say(2, &error.phrase());
                return Ok(false);
            }
        }
        match console.peek()? {
            Waiting::Nothing => {}
            Waiting::Line(line) if is_for_this_question(line) => return Ok(false),
            Waiting::Line(_) if is_typed_live => _ = console.read_raw_line()?,
            // A script's line for a later question stays where it is.
            Waiting::Line(_) | Waiting::Closed if started.elapsed() < WAIT_WITHOUT_KEYBOARD => {
                std::thread::sleep(POLL_INTERVAL);
            }
            Waiting::Line(_) => _ = console.read_raw_line()?,
            Waiting::Closed => return Err(Detour::Quit),
        }
    }
}

fn is_for_this_question(line: &str) -> bool {
    let may_be_pasted = line.contains("POCSAG") || line.split_whitespace().any(|word| word.len() >= SHORTEST_MESSAGE);
    line.trim() == "-" || keyboard::command(line).is_some() || may_be_pasted
}
