//! The password of a siren controller (Notes 24.1).

use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::{Device, PASSWORD};
use crate::diagnosis::lab::message::Message;
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{bisect_count, require};
use crate::standards::boskrypt::receiver;

pub(super) fn examine(lab: &mut Lab) {
    if lab.hello.device() != receiver::Device::Siren {
        return;
    }
    lab.probe_everywhere(Rule::Password, |lab| {
        accepted(lab, |right| right.with_text("BRAND 1"), Misbehaviour::PasswordIgnored)
    });
    lab.probe(Rule::Password, refused);
    lab.probe_everywhere(Rule::Password, |lab| accepted(lab, Message::plain, Misbehaviour::PasswordFromPlain));
    lab.probe(Rule::Password, |lab| accepted(lab, Message::damaged, Misbehaviour::PasswordFromDamaged));
    lab.probe(Rule::Password, |lab| {
        accepted(lab, |right| right.with_text(&right.text.to_uppercase()), Misbehaviour::PasswordIgnoresCase)
    });
    lab.probe(Rule::Password, compared_length);
    lab.probe(Rule::Password, |lab| {
        accepted(lab, |right| right.with_text(&PASSWORD[..PASSWORD.len() - 1]), Misbehaviour::ShorterPasswordAccepted)
    });
    lab.probe(Rule::Password, |lab| {
        accepted(lab, |right| right.with_text(&format!("{PASSWORD}X")), Misbehaviour::LongerPasswordAccepted)
    });
}

/// Whether the siren sounds for the message that `make` derives from the right one.
fn sounds(lab: &mut Lab, password: &str, make: impl FnOnce(&Message) -> Message) -> Option<bool> {
    let mut device = Device::with(lab, |settings| settings.password = Some(password.into()))?;
    let message = make(&device.alarm());
    device.rings(&message)
}

fn accepted(lab: &mut Lab, make: impl FnOnce(&Message) -> Message, mistake: Misbehaviour) -> Option<Misbehaviour> {
    require(sounds(lab, PASSWORD, make)?)?;
    require(lab.condition == Some(Condition::WithoutKey) || sounds(lab, PASSWORD, Message::clone)?)?;
    Some(mistake)
}

fn refused(lab: &mut Lab) -> Option<Misbehaviour> {
    require(!sounds(lab, PASSWORD, Message::clone)? && Device::new(lab)?.works()?)?;
    Some(Misbehaviour::PasswordRefused)
}

fn compared_length(lab: &mut Lab) -> Option<Misbehaviour> {
    let password: String = PASSWORD.chars().cycle().take(lab.hello.max_password()).collect();
    let length = password.len();
    // The text has the password's length, and its first characters only.
    let mut is_refused = |right: usize| {
        Some(!sounds(lab, &password, |message| message.with_text(&format!("{:X<length$}", &password[..right])))?)
    };
    require(!is_refused(length - 1)? && is_refused(0)?)?;
    Some(Misbehaviour::PasswordPartlyCompared { length: bisect_count(0, length - 1, is_refused)? + 1 })
}
