//! The cipher and the header of an ALERT2 node, and what the probes of both ALERT2 files share.

use crate::adapter::hello::Role;
use crate::adapter::protocol::{Reply, Request};
use crate::diagnosis::lab::Lab;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::model::{self, Mistakes};
use crate::diagnosis::search::{first_where, require};
use crate::run::trial_state::START;
use crate::standards::alert2::node::{NonceMode, Settings};
use crate::standards::alert2::nonce::{TOKEN_BYTES, Token};
use crate::standards::alert2::steps::USUAL_KEY;
use crate::standards::alert2::{Bytes, Key, frame, mant};

/// Its two bytes are alike, so that either is the right validation byte.
pub(super) const SOURCE: u16 = 0x2A2A;
/// A whole second, in quarter seconds.
pub(super) const NOW: u64 = 4 * START as u64;

/// One encrypted frame, with the settings of the node that makes it.
#[derive(Clone)]
pub(super) struct Frame {
    pub(super) nonce: NonceMode,
    pub(super) salt: u32,
    pub(super) key: Key,
    pub(super) token: Token,
    pub(super) quarter_seconds: u64,
    pub(super) payload: Vec<u8>,
}

impl Frame {
    /// It has one cipher block, no salt and a small token, so that few mistakes can touch it.
    pub(super) fn simplest(lab: &Lab) -> Frame {
        Frame {
            nonce: if lab.hello.has_nonce(NonceMode::Token) { NonceMode::Token } else { NonceMode::Time },
            salt: 0,
            key: USUAL_KEY,
            token: Token { address: 0, validation: SOURCE as u8, counter: 1 },
            quarter_seconds: NOW,
            payload: mant::pdu(SOURCE, b"probe 1234"),
        }
    }

    pub(super) fn settings(&self) -> Settings {
        let Token { address, counter, .. } = self.token;
        Settings {
            address,
            nonce: self.nonce,
            salt: self.salt,
            counter: counter.saturating_sub(1),
            ..Settings::default()
        }
    }

    /// What follows the header, as a node with the mistakes found so far and `suspected` would encrypt it.
    pub(super) fn body(&self, lab: &Lab, suspected: Option<&Misbehaviour>) -> Vec<u8> {
        let mistakes = Mistakes(lab.misbehaviours().chain(suspected).collect());
        let token = (self.nonce == NonceMode::Token).then_some(self.token);
        let mut data = self.payload.clone();
        model::apply_alert2_cipher(&mistakes, &self.key, token, self.quarter_seconds, self.salt, &mut data);
        token.into_iter().flat_map(Token::to_bytes).chain(data).collect()
    }
}

/// Gives the node these settings and the usual key.
pub(super) fn set_up(lab: &mut Lab, settings: Settings) -> Option<()> {
    require(lab.hello.has_nonce(settings.nonce))?;
    lab.call(&Request::Alert2Reset(settings))?;
    lab.call(&Request::Alert2SetKey { key: USUAL_KEY, from: None }).map(drop)
}

/// `None` inside is a refusal.
pub(super) fn sent(lab: &mut Lab, frame: &Frame) -> Option<Option<Vec<u8>>> {
    let (quarter_seconds, payload) = (frame.quarter_seconds, Bytes(frame.payload.clone()));
    match lab.call(&Request::Alert2Send { quarter_seconds, payload, encrypt: true })? {
        Reply::Frame { frame } => Some(Some(frame.0).filter(|bytes| bytes.len() > frame::HEADER_BYTES + TOKEN_BYTES)),
        _ => Some(None),
    }
}

/// `None` inside if the frame is rejected.
pub(super) fn received(lab: &mut Lab, quarter_seconds: u64, bytes: Vec<u8>) -> Option<Option<Vec<u8>>> {
    match lab.call(&Request::Alert2Receive { quarter_seconds, frame: Bytes(bytes) })? {
        Reply::Payload { payload } => Some(Some(payload.0)),
        _ => Some(None),
    }
}

/// Whether the node, as it is set up now, sends this frame or reads it.
pub(super) fn handles(lab: &mut Lab, frame: &Frame, suspected: Option<&Misbehaviour>) -> Option<bool> {
    let body = frame.body(lab, suspected);
    if lab.role == Role::Alert2Sender {
        return Some(sent(lab, frame)?.is_some_and(|bytes| bytes[frame::HEADER_BYTES..] == body));
    }
    Some(received(lab, frame.quarter_seconds, frame::join(true, &body))?.as_ref() == Some(&frame.payload))
}

/// The same for a node that was just set up for this frame.
pub(super) fn agrees(lab: &mut Lab, frame: &Frame, suspected: Option<&Misbehaviour>) -> Option<bool> {
    set_up(lab, frame.settings())?;
    handles(lab, frame, suspected)
}

pub(super) fn examine(lab: &mut Lab) {
    use Misbehaviour::*;
    let simplest = Frame::simplest(lab);
    let with_length = |bytes: usize| Frame { payload: mant::pdu(SOURCE, &vec![0x5A; bytes]), ..simplest.clone() };
    let by_time = Frame { nonce: NonceMode::Time, ..simplest.clone() };
    let cuts = || [32, 40].map(|bits| Alert2NonceCut { bits });
    // Each frame brings one more part of the cipher into play, and comes with the mistakes that this part can have.
    let steps: [(Frame, Vec<Misbehaviour>); 7] = [
        (simplest.clone(), vec![Alert2BlocksFromOne, Alert2NonceLittleEndian]),
        (Frame { token: Token { address: 0x1234, ..simplest.token }, ..simplest.clone() }, cuts().into()),
        (by_time.clone(), [Alert2TimeInSeconds].into_iter().chain(cuts()).collect()),
        (Frame { quarter_seconds: NOW + 3, ..by_time }, vec![Alert2WholeSeconds]),
        (Frame { salt: 0x0102_0304, ..simplest.clone() }, vec![Alert2SaltIgnored, Alert2SaltLittleEndian]),
        (with_length(24), vec![Alert2BlocksLittleEndian, Alert2KeystreamRepeats { bytes: 16 }]),
        (with_length(900), [32, 64, 128, 256, 512].map(|bytes| Alert2KeystreamRepeats { bytes }).into()),
    ];
    for (frame, suspects) in steps {
        lab.probe(Rule::Alert2Cipher, |lab| {
            require(!agrees(lab, &frame, None)?)?;
            first_where(&suspects, |suspect| agrees(lab, &frame, Some(suspect))).cloned()
        });
    }
    if lab.role == Role::Alert2Sender {
        lab.probe(Rule::Alert2Header, |lab| {
            let (header, _) = header_for(lab, &simplest)?;
            (header & frame::ENCRYPTED == 0).then_some(Alert2FlagMissing)
        });
        lab.probe(Rule::Alert2Header, |lab| {
            let (header, length) = header_for(lab, &with_length(1000))?;
            let stated = usize::from(header) & frame::MAX_LENGTH;
            (7..10).find(|bits| stated == length % (1 << bits)).map(|bits| Alert2LengthCut { bits })
        });
    } else {
        lab.probe(Rule::Alert2Header, |lab| accepted(lab, |bytes| bytes.push(0), Alert2LengthNotChecked));
        lab.probe(Rule::Alert2Header, |lab| accepted(lab, |bytes| bytes[0] |= 0x10, Alert2ReservedBitsIgnored));
    }
}

/// The header of the frame that the node sends, and the length that it should state.
fn header_for(lab: &mut Lab, frame: &Frame) -> Option<(u16, usize)> {
    set_up(lab, frame.settings())?;
    let bytes = sent(lab, frame)??;
    Some((u16::from_be_bytes([bytes[0], bytes[1]]), bytes.len() - frame::HEADER_BYTES))
}

/// A frame that must be rejected gives its payload.
fn accepted(lab: &mut Lab, spoil: fn(&mut Vec<u8>), mistake: Misbehaviour) -> Option<Misbehaviour> {
    let frame = Frame::simplest(lab);
    let mut bytes = frame::join(true, &frame.body(lab, None));
    spoil(&mut bytes);
    set_up(lab, frame.settings())?;
    received(lab, NOW, bytes)??.starts_with(&frame.payload).then_some(mistake)
}
