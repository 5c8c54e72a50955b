//! Mixed and crypto-only mode (Part 1 B6.2.1), and the repair of flagged characters (B6.2 step 1).

use crate::adapter::protocol::Status;
use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::Device;
use crate::diagnosis::lab::message::Message;
use crate::diagnosis::lab::reading::{read, reads_right_message};
use crate::diagnosis::lab::setups::reads_alarm;
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{bisect_count, first_where, require};
use crate::standards::boskrypt::receiver::{self, Mode};

/// A kind of message, made from a right one.
type Kind = fn(&Message) -> Message;

pub(super) fn examine(lab: &mut Lab) {
    let (plain, unreadable, damaged): (Kind, Kind, Kind) = (Message::plain, Message::unreadable, Message::damaged);
    lab.probe_elsewhere(Rule::EveryMessage, lost_alarm);
    lab.probe(Rule::Modes, short_plain);
    let shown: [(&[Kind], Misbehaviour); 4] = [
        (&[plain, unreadable, damaged], Misbehaviour::CryptoOnlyIgnored),
        (&[plain], Misbehaviour::CryptoOnlyShowsPlain),
        (&[unreadable], Misbehaviour::CryptoOnlyShowsUnreadable),
        (&[damaged], Misbehaviour::CryptoOnlyShowsDamaged),
    ];
    for (kinds, mistake) in shown {
        lab.probe_everywhere(Rule::Modes, |lab| all_wrong(lab, Mode::CryptoOnly, kinds).map(|()| mistake.clone()));
    }
    let hidden: [(&[Kind], Misbehaviour); 4] = [
        (&[plain, unreadable], Misbehaviour::MixedHidesUndecrypted),
        (&[plain], Misbehaviour::MixedHidesPlain),
        (&[unreadable], Misbehaviour::MixedHidesUnreadable),
        (&[damaged], Misbehaviour::MixedHidesDamaged),
    ];
    for (kinds, mistake) in hidden {
        lab.probe_everywhere(Rule::Modes, |lab| {
            // Whether an address without a key rings is open, and so is whether a siren sounds on what it cannot read.
            require(lab.condition != Some(Condition::WithoutKey) && lab.condition != Some(Condition::OnTimeRic))?;
            require(lab.hello.device() == receiver::Device::Pager || mistake == Misbehaviour::MixedHidesDamaged)?;
            all_wrong(lab, Mode::Mixed, kinds).map(|()| mistake.clone())
        });
    }
    lab.probe_everywhere(Rule::Repair, repair);
}

/// Whether crypto-only mode lets each of these kinds through, or mixed mode hides each.
fn all_wrong(lab: &mut Lab, mode: Mode, kinds: &[Kind]) -> Option<()> {
    for kind in kinds {
        let mut device = Device::with(lab, |settings| settings.mode = mode)?;
        let message = kind(&device.alarm());
        let is_signalled = device.read(&message)?.status.is_some();
        require(is_signalled == (mode == Mode::CryptoOnly))?;
    }
    require(Device::with(lab, |settings| settings.mode = mode)?.works()?)
}

fn short_plain(lab: &mut Lab) -> Option<Misbehaviour> {
    const SHORT: usize = 5;
    const LONG: usize = 100;
    let mut is_signalled = |length: usize| {
        let mut device = Device::with(lab, |settings| settings.mode = Mode::CryptoOnly)?;
        // The hyphens keep a long text from looking like Base64.
        let text: String = "RAUCH-".chars().cycle().take(length).collect();
        let message = device.message(&text).plain();
        Some(device.read(&message)?.status.is_some())
    };
    require(is_signalled(SHORT)? && !is_signalled(LONG)?)?;
    Some(Misbehaviour::CryptoOnlyShowsShortPlain { length: bisect_count(SHORT, LONG, is_signalled)? })
}

/// A right alarm that is lost in some setup, though it is read in the basic one.
fn lost_alarm(lab: &mut Lab) -> Option<Misbehaviour> {
    require(!matches!(lab.condition, Some(Condition::WithoutKey | Condition::OnTimeRic)) && !reads_alarm(lab)?)?;
    let is_silent = !Device::new(lab).and_then(|mut device| {
        let alarm = device.alarm();
        device.rings(&alarm)
    })?;
    // Keys that a power cycle loses have a name of their own.
    require(is_silent || lab.condition != Some(Condition::AfterPowerCycle))?;
    let condition = lab.condition.take();
    let control = reads_right_message(lab);
    lab.condition = condition;
    control.map(|()| Misbehaviour::AlarmLost { is_silent })
}

/// A receiver that was in crypto-only mode stays in it.
pub(super) fn old_mode(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut rings_in = |mode: Mode| {
        let mut device = Device::with(lab, |settings| settings.mode = mode)?;
        let plain = device.alarm().plain();
        device.rings(&plain)
    };
    require(rings_in(Mode::Mixed)? && !rings_in(Mode::CryptoOnly)? && !rings_in(Mode::Mixed)?)?;
    Some(Misbehaviour::ResetKeepsMode)
}

fn repair(lab: &mut Lab) -> Option<Misbehaviour> {
    // These characters carry the middle of a text of 40 characters.
    const POSITIONS: [usize; 4] = [36, 40, 44, 48];
    let message = Message::of_length(lab, 40);
    require(read(lab, &message.damaged())?.text == message.text)?;
    let mut with_bad = |count: usize| read(lab, &Message { bad: POSITIONS[..count].to_vec(), ..message.clone() });
    let one = with_bad(1)?;
    if !one.reveals(&message) {
        return Some(Misbehaviour::NoRepair);
    }
    if one.status == Some(Status::Damaged) && one.text.chars().count() < 40 && !message.text.starts_with(&one.text) {
        // A wrong character may end the text on a display, but it does not shift what follows.
        let agreeing = one.text.chars().zip(message.text.chars()).skip(20).filter(|(got, sent)| got == sent).count();
        if one.text.chars().count() > 30 && agreeing < 4 {
            return Some(Misbehaviour::RepairDropsCharacters);
        }
    }
    let too_many = first_where(2..=POSITIONS.len(), |count| Some(!with_bad(count)?.reveals(&message)))?;
    Some(Misbehaviour::RepairsFew { count: too_many - 1 })
}
