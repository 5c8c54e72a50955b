//! The same right step many times in a row, which finds rings, counters and memories that wrap or fill.

use super::duplicates::{suppresses_copies, with_period};
use super::{lock, sender, telegrams};
use crate::adapter::hello::Role;
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::Device;
use crate::diagnosis::lab::message::Message;
use crate::diagnosis::lab::reading::read;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{first_where, require};

/// A failure among the first few steps has another cause than their number.
const FEWEST: usize = 8;
/// The rows whose steps take several requests go just past 256.
const LONGEST_SLOW_ROW: usize = 300;

pub(super) fn examine(lab: &mut Lab) {
    if lab.has_setup() {
        // The rows count from a new start, which such a product does not get.
        return;
    }
    lab.probe_at_length(Rule::EveryMessage, messages);
    if lab.role == Role::Receiver {
        lab.probe_at_length(Rule::Duplicates, copies);
        lab.probe_at_length(Rule::Duplicates, texts);
        lab.probe_at_length(Rule::TimeTelegram, |lab| {
            Some(Misbehaviour::LaterTelegramIgnored { number: late(telegrams::first_ignored(lab, slow_row(lab))?)? })
        });
        lab.probe_at_length(Rule::Lock, |lab| {
            Some(Misbehaviour::LaterLockFails { number: late(lock::first_failing(lab, slow_row(lab))?)? })
        });
    }
}

fn slow_row(lab: &Lab) -> usize {
    lab.longest_useful_row().min(LONGEST_SLOW_ROW)
}

fn late(number: usize) -> Option<usize> {
    (number > FEWEST).then_some(number)
}

/// The number of the first of `count` right messages that goes wrong. A receiver is programmed once, at the start.
fn first_wrong(lab: &mut Lab, count: usize) -> Option<usize> {
    match lab.role {
        Role::Sender => first_where(1..=count, |_| Some(!sender::sends_right_message(lab)?)),
        Role::Decoder => first_where(1..=count, |_| {
            let message = Message::new(lab);
            Some(!read(lab, &message)?.is_exactly(&message))
        }),
        _ => {
            let mut device = Device::new(lab)?;
            first_where(1..=count, |_| {
                let alarm = device.alarm();
                Some(!device.read(&alarm)?.is_exactly(&alarm))
            })
        }
    }
}

fn messages(lab: &mut Lab) -> Option<Misbehaviour> {
    require(lab.longest_useful_row() > FEWEST)?;
    lab.restart();
    let number = late(first_wrong(lab, lab.longest_useful_row())?)?;
    // The next row has other texts. If it fails elsewhere, the cause is the text or chance, and not the number.
    lab.restart();
    require(first_wrong(lab, number)? == number)?;
    let survives_reset = lab.role == Role::Receiver && {
        lab.restart();
        first_wrong(lab, number - 1).is_none() && first_wrong(lab, 1).is_some()
    };
    Some(Misbehaviour::FailsFromMessage { number, survives_reset })
}

fn copies(lab: &mut Lab) -> Option<Misbehaviour> {
    suppresses_copies(lab)?;
    let most = slow_row(lab);
    let mut device = with_period(lab, |_| {})?;
    let mut copy = device.alarm();
    require(device.rings(&copy)?)?;
    let number = first_where(1..=most, |_| {
        copy = copy.copy();
        device.rings(&copy)
    })?;
    Some(Misbehaviour::LaterCopyRings { number })
}

fn texts(lab: &mut Lab) -> Option<Misbehaviour> {
    suppresses_copies(lab)?;
    let most = slow_row(lab);
    let mut device = with_period(lab, |_| {})?;
    let number = first_where(1..=most, |_| {
        let alarm = device.alarm();
        require(device.rings(&alarm)?)?;
        device.rings(&alarm.copy())
    })?;
    Some(Misbehaviour::LaterTextForgotten { number: late(number)? })
}
