//! SPERR and ENTSPERR (Part 1 C2, C3).

use super::period::CLOCK_TOLERANCE_SECONDS;
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::{Device, LOCK_WORD, keys_of};
use crate::diagnosis::lab::message::Message;
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{all_where, bisect, bisect_count, first_where, require};
use crate::standards::boskrypt::address::{Address, Sub};

const LOCK: &str = "SPERR";
const UNLOCK: &str = "ENTSPERR";

pub(super) fn examine(lab: &mut Lab) {
    lab.probe(Rule::AdapterReset, old_lock);
    lab.probe_everywhere(Rule::Lock, |lab| {
        require(lab.condition != Some(Condition::WithoutKey))?;
        let commands = for_commands(lab, |lab, command| Some(!obeys(lab, command, Message::clone)?))?;
        Some(Misbehaviour::CommandIgnored { commands })
    });
    lab.probe(Rule::Lock, other_ric);
    lab.probe(Rule::Lock, few_messages);
    lab.probe_everywhere(Rule::Lock, |lab| {
        let commands = for_commands(lab, |lab, command| obeys(lab, command, Message::plain))?;
        Some(Misbehaviour::CommandFromPlain { commands })
    });
    lab.probe_everywhere(Rule::Lock, |lab| {
        let commands = for_commands(lab, |lab, command| obeys(lab, command, Message::damaged))?;
        Some(Misbehaviour::CommandFromDamaged { commands })
    });
    lab.probe(Rule::Lock, |lab| {
        Some(Misbehaviour::CommandWithAnyWord { commands: obeying(lab, "", "XXXXXXXXXXXXXXXX")? })
    });
    lab.probe(Rule::Lock, compared_length);
    lab.probe(Rule::Lock, |lab| {
        Some(Misbehaviour::ShorterWordAccepted { commands: obeying(lab, "", &LOCK_WORD[..15])? })
    });
    lab.probe(Rule::Lock, |lab| Some(Misbehaviour::CommandInsideText { commands: obeying(lab, "INFO ", LOCK_WORD)? }));
    lab.probe(Rule::Lock, |lab| {
        Some(Misbehaviour::LongerWordAccepted { commands: obeying(lab, "", &format!("{LOCK_WORD}X"))? })
    });
    lab.probe(Rule::Lock, |lab| {
        Some(Misbehaviour::CommandWithBlank { commands: obeying(lab, "", &format!(" {LOCK_WORD}"))? })
    });
    lab.probe(Rule::Lock, wears_off);
    lab.probe(Rule::Lock, power_cycle);
    lab.probe_elsewhere(Rule::Lock, |lab| rings_when_locked(lab, Message::clone, Misbehaviour::LockLetsAlarmsThrough));
    lab.probe_everywhere(Rule::Lock, |lab| rings_when_locked(lab, Message::plain, Misbehaviour::LockLetsPlainThrough));
    lab.probe(Rule::Clock, stopped_clock);
}

fn unlocked<'l, 'p>(lab: &'l mut Lab<'p>) -> Option<Device<'l, 'p>> {
    Device::with(lab, |settings| settings.lock_word = Some(LOCK_WORD.into()))
}

/// A receiver that got a right SPERR on the test address.
fn locked<'l, 'p>(lab: &'l mut Lab<'p>) -> Option<Device<'l, 'p>> {
    let mut device = unlocked(lab)?;
    let command = device.message(&format!("{LOCK}={LOCK_WORD}")).to_test_address();
    device.deliver(&command)?;
    Some(device)
}

/// The control of the probes of a locked receiver: it rings without the command, and not after it.
fn can_be_locked(lab: &mut Lab) -> Option<()> {
    require(unlocked(lab)?.works()? && !locked(lab)?.works()?)
}

/// Whether the message that `make` derives from a right command has the command's effect.
fn obeys(lab: &mut Lab, command: &str, make: impl FnOnce(&Message) -> Message) -> Option<bool> {
    let mut device = if command == LOCK { unlocked(lab)? } else { locked(lab)? };
    let message = make(&device.message(&format!("{command}={LOCK_WORD}")));
    device.deliver(&message)?;
    Some(device.works()? == (command == UNLOCK))
}

/// The commands for which `holds` is true, if there are any.
fn for_commands(lab: &mut Lab, holds: impl Fn(&mut Lab, &str) -> Option<bool>) -> Option<Vec<&'static str>> {
    let commands = all_where([LOCK, UNLOCK], |command| {
        // A receiver that never rings would look locked whatever it is sent.
        if (command == UNLOCK && !lab.hello.can_unlock()) || !holds(lab, command)? || !unlocked(lab)?.works()? {
            return Some(false);
        }
        // The control is that the receiver stays as it is when an alarm takes the place of the command.
        Some(!obeys(lab, command, |message| message.with_text("BRAND 1"))?)
    })?;
    require(!commands.is_empty())?;
    Some(commands)
}

/// The commands that are obeyed with this text before them and with this word.
fn obeying(lab: &mut Lab, before: &str, word: &str) -> Option<Vec<&'static str>> {
    for_commands(lab, |lab, command| obeys(lab, command, |right| right.with_text(&format!("{before}{command}={word}"))))
}

fn old_lock(lab: &mut Lab) -> Option<Misbehaviour> {
    can_be_locked(lab)?;
    require(!unlocked(lab)?.works()?)?;
    Some(Misbehaviour::ResetKeepsLock)
}

fn compared_length(lab: &mut Lab) -> Option<Misbehaviour> {
    let word_with = |right: usize| format!("{:X<16}", &LOCK_WORD[..right]);
    let commands = obeying(lab, "", &word_with(15))?;
    let mut is_refused = |right: usize| {
        Some(!obeys(lab, commands[0], |message| message.with_text(&format!("{}={}", commands[0], word_with(right))))?)
    };
    require(is_refused(0)?)?;
    let length = bisect_count(0, 15, is_refused)? + 1;
    Some(Misbehaviour::WordPartlyCompared { commands, length })
}

fn few_messages(lab: &mut Lab) -> Option<Misbehaviour> {
    const MESSAGES: usize = 12;
    let mut device = locked(lab)?;
    let count = first_where(0..MESSAGES, |_| device.works())?;
    require(count > 0)?;
    Some(Misbehaviour::LockForFewMessages { count })
}

fn wears_off(lab: &mut Lab) -> Option<Misbehaviour> {
    can_be_locked(lab)?;
    let mut holds = |seconds: i64| {
        let mut device = locked(lab)?;
        device.wait(seconds)?;
        Some(!device.works()?)
    };
    let ended = first_where([4000, 100_000, 5_000_000, 50_000_000], |seconds| Some(!holds(seconds)?))?;
    Some(Misbehaviour::LockWearsOff { seconds: bisect(0, ended, holds)? + 1 })
}

fn power_cycle(lab: &mut Lab) -> Option<Misbehaviour> {
    can_be_locked(lab)?;
    let mut device = locked(lab)?;
    device.power_cycle()?;
    device.works()?.then_some(Misbehaviour::PowerCycleUnlocks)
}

fn other_ric(lab: &mut Lab) -> Option<Misbehaviour> {
    const OTHER: Address = Address { ric: 2000, sub: Sub::A };
    require(lab.hello.can_unlock())?;
    let keys = keys_of(OTHER, &lab.hello);
    let mut unlocks = |locking: Address, unlocking: Address| {
        let mut device = Device::with(lab, |settings| {
            settings.lock_word = Some(LOCK_WORD.into());
            settings.keys.extend(keys.clone());
        })?;
        let mut works_after = |command: &str, to: Address| {
            let message = Message { to, ..device.message(&format!("{command}={LOCK_WORD}")) };
            device.deliver(&message)?;
            device.works()
        };
        require(!works_after(LOCK, locking)?)?;
        works_after(UNLOCK, unlocking)
    };
    require(!unlocks(Address::TEST, OTHER)? && unlocks(OTHER, OTHER)?)?;
    Some(Misbehaviour::UnlockNeedsLockingRic)
}

fn rings_when_locked(lab: &mut Lab, kind: fn(&Message) -> Message, mistake: Misbehaviour) -> Option<Misbehaviour> {
    let mut device = locked(lab)?;
    let alarm = kind(&device.alarm());
    // A blank tells an unencrypted text from a message even to a product that only looks at the characters.
    let alarm = if alarm.is_plain { alarm.with_text(&alarm.text.replace('-', " ")) } else { alarm };
    require(device.rings(&alarm)?)?;
    can_be_locked(lab).map(|()| mistake)
}

fn stopped_clock(lab: &mut Lab) -> Option<Misbehaviour> {
    fn loses_an_hour(mut device: Device) -> Option<bool> {
        device.wait(3600)?;
        Some(device.clock()?.abs_diff(device.now - 3600) <= CLOCK_TOLERANCE_SECONDS)
    }
    require(loses_an_hour(locked(lab)?)? && !loses_an_hour(unlocked(lab)?)?)?;
    Some(Misbehaviour::ClockStopsWhenLocked)
}

/// The number of the first of `count` rounds of SPERR and ENTSPERR in which either fails.
pub(super) fn first_failing(lab: &mut Lab, count: usize) -> Option<usize> {
    require(lab.hello.can_unlock())?;
    let mut device = unlocked(lab)?;
    first_where(1..=count, |_| {
        let mut works_after = |command: &str| {
            let message = device.message(&format!("{command}={LOCK_WORD}"));
            device.deliver(&message)?;
            device.works()
        };
        Some(works_after(LOCK)? || !works_after(UNLOCK)?)
    })
}
