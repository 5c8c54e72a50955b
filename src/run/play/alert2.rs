//! The steps of ALERT2 cases. Each step states its own counter and key, so no expectation rests on the reference's state.

use super::Play;
use crate::adapter::Breakdown;
use crate::adapter::hello::Role;
use crate::adapter::protocol::{Reply, Request};
use crate::alert2::node::{NonceMode, Rules, Settings};
use crate::alert2::nonce::Token;
use crate::alert2::{Bytes, Key, frame};
use crate::run::judge::{Aspect, Mismatch};
use crate::suite::alert2_steps::{Frame, Reception, Sending, Setup, USUAL_KEY};
use crate::suite::values::Time;
use crate::text::{quoted, shorten};

/// The address of the node under test, and of the one that sends to it.
const OWN_ADDRESS: u16 = 0x1234;
const PEER_ADDRESS: u16 = 0x0A0B;

impl Play<'_, '_> {
    fn node_role(&self) -> Role {
        if self.cast.pairing.sending.is_some() { Role::Alert2Sender } else { Role::Alert2Receiver }
    }

    pub(super) fn set_up_node(&mut self, setup: &Setup) -> Result<(), Breakdown> {
        let Setup { address, nonce, salt, counter, require, keyless } = setup.clone();
        let settings = Settings { address: address.unwrap_or(OWN_ADDRESS), nonce, salt, counter, require };
        self.call(self.node_role(), &Request::Alert2Reset(settings.clone()))?;
        self.node = Some(settings);
        if keyless { Ok(()) } else { self.set_node_key(USUAL_KEY, None) }
    }

    fn node_settings(&mut self) -> Result<Settings, Breakdown> {
        if self.node.is_none() {
            self.set_up_node(&Setup::default())?;
        }
        Ok(self.node.clone().unwrap_or_default())
    }

    pub(super) fn set_node_key(&mut self, key: Key, from: Option<Time>) -> Result<(), Breakdown> {
        self.node_settings()?;
        self.call(self.node_role(), &Request::Alert2SetKey { key, from: from.map(|time| time.0.unsigned_abs()) })
            .map(drop)
    }

    fn quarter_seconds<Expect>(&self, step: &Frame<Expect>) -> u64 {
        (4 * step.time.map_or(self.scene.now, |time| time.0) + i64::from(step.quarters)).max(0).unsigned_abs()
    }

    pub(super) fn send_frame(&mut self, step: &Frame<Sending>) -> Result<(), Breakdown> {
        let (settings, quarter_seconds) = (self.node_settings()?, self.quarter_seconds(step));
        let wanted = (step.expect == Sending::Frame).then(|| build(step, &settings, settings.address, quarter_seconds));
        let request = Request::Alert2Send { quarter_seconds, payload: Bytes(step.payload()), encrypt: !step.clear };
        let judgement = match (self.call(Role::Alert2Sender, &request)?, wanted) {
            (Reply::Frame { frame }, Some(wanted)) if frame.0 != wanted => {
                Err(difference(Aspect::Frame, &frame.0, &wanted))
            }
            (Reply::Frame { frame }, None) => Err(Mismatch::new(Aspect::Refusal, show(&frame.0), "a refusal")),
            (Reply::Refused { refused }, Some(wanted)) => {
                Err(Mismatch::new(Aspect::Refusal, format!("a refusal: {}", quoted(&refused)), show(&wanted)))
            }
            _ => Ok(None),
        };
        self.check(Role::Alert2Sender, judgement, || {
            format!("send {} at quarter second {quarter_seconds}", show(&step.payload()))
        });
        Ok(())
    }

    pub(super) fn receive_frame(&mut self, step: &Frame<Reception>) -> Result<(), Breakdown> {
        let (settings, quarter_seconds) = (self.node_settings()?, self.quarter_seconds(step));
        let frame = damage(step, build(step, &settings, PEER_ADDRESS, quarter_seconds));
        let request = Request::Alert2Receive { quarter_seconds, frame: Bytes(frame.clone()) };
        let judgement = match (self.call(Role::Alert2Receiver, &request)?, step.expect) {
            (Reply::Payload { payload }, Reception::Accepted) if payload.0 != step.payload() => {
                Err(difference(Aspect::Payload, &payload.0, &step.payload()))
            }
            (Reply::Payload { payload }, Reception::Rejected) => {
                Err(Mismatch::new(Aspect::Status, format!("accepted as {}", show(&payload.0)), "rejected"))
            }
            (Reply::Rejected { rejected }, Reception::Accepted) => {
                Err(Mismatch::new(Aspect::Status, format!("rejected: {}", quoted(&rejected)), "accepted"))
            }
            _ => Ok(None),
        };
        self.check(Role::Alert2Receiver, judgement, || {
            format!("receive {} at quarter second {quarter_seconds}", show(&frame))
        });
        Ok(())
    }
}

fn build<Expect>(step: &Frame<Expect>, settings: &Settings, sender: u16, time: u64) -> Vec<u8> {
    let payload = step.payload();
    let token = Token {
        address: step.sender.unwrap_or(sender),
        validation: step.validation.or(payload.get(5).copied()).unwrap_or(0),
        counter: step.counter.unwrap_or(1),
    };
    let token = Some(token).filter(|_| settings.nonce == NonceMode::Token);
    let (key, salt) = (step.key.unwrap_or(USUAL_KEY), step.salt.unwrap_or(settings.salt));
    match &step.frame {
        Some(given) => given.0.clone(),
        None if step.clear => frame::join(false, &payload),
        None => Rules::STANDARD.seal(&key, salt, token, time.saturating_add_signed(step.skew.into()), &payload),
    }
}

fn damage(step: &Frame<Reception>, mut frame: Vec<u8>) -> Vec<u8> {
    for bit in &step.flip {
        if let Some(byte) = frame.get_mut(bit / 8) {
            *byte ^= 0x80 >> (bit % 8);
        }
    }
    frame.truncate(step.keep.unwrap_or(usize::MAX));
    [frame, step.append.0.clone()].concat()
}

/// In groups, which also keeps it from being taken for a key.
fn show(bytes: &[u8]) -> String {
    let groups: Vec<_> = bytes.chunks(4).map(hex::encode_upper).collect();
    format!("[{}]", shorten(&groups.join(" "), 134))
}

fn difference(aspect: Aspect, got: &[u8], wanted: &[u8]) -> Mismatch {
    let first = got.iter().zip(wanted).take_while(|(got, wanted)| got == wanted).count();
    Mismatch::new(aspect, format!("{}, which differs from byte {first} on", show(got)), show(wanted))
}
