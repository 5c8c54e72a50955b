//! Passing the steps of an ALERT2 case to the node under test. `alert2::judge` makes the frames and judges.

use super::TrialRunner;
use crate::adapter::AdapterError;
use crate::adapter::hello::Role;
use crate::adapter::protocol::{Reply, Request};
use crate::result::Aspect;
use crate::run::judge::{Judgement, Mismatch};
use crate::standards::alert2::judge::{Answer, Difference, Subject, show};
use crate::standards::alert2::node::Settings;
use crate::standards::alert2::steps::{Frame, Reception, Sending, Setup, USUAL_KEY};
use crate::standards::alert2::{Bytes, Key};
use crate::suite::values::Time;

impl TrialRunner<'_, '_> {
    /// An ALERT2 case has only one role, so the pairing shows which it is.
    fn node_role(&self) -> Role {
        if self.parties.pairing.sending.is_some() { Role::Alert2Sender } else { Role::Alert2Receiver }
    }

    pub(super) fn set_up_node(&mut self, setup: &Setup) -> Result<(), AdapterError> {
        let reply = self.call(self.node_role(), &Request::Alert2Reset(setup.settings()))?;
        self.node = Some(setup.settings());
        if let Reply::Refused { refused } = reply {
            // The proposal does not say how long a list of sources may be.
            let judgement = match setup.listed_sources {
                Some(_) => Ok(None),
                None => Err(Mismatch::new(
                    Aspect::Refusal,
                    phrase!("seen.refusal_because", why = refused),
                    phrase!("alert2.accepted"),
                )),
            };
            self.check(self.node_role(), judgement, || phrase!("alert2.setup"));
            self.is_over = true;
            return Ok(());
        }
        if setup.keyless { Ok(()) } else { self.set_node_key(USUAL_KEY, None) }
    }

    /// A node that the case has not set up gets the default settings first.
    fn node_settings(&mut self) -> Result<Settings, AdapterError> {
        if self.node.is_none() {
            self.set_up_node(&Setup::default())?;
        }
        Ok(self.node.clone().unwrap_or_default())
    }

    pub(super) fn set_node_key(&mut self, key: Key, from: Option<Time>) -> Result<(), AdapterError> {
        self.node_settings()?;
        let from = from.map(|time| time.0.unsigned_abs());
        self.call(self.node_role(), &Request::Alert2SetKey { key, from })?;
        Ok(())
    }

    pub(super) fn send_frame(&mut self, step: &Frame<Sending>) -> Result<(), AdapterError> {
        let (settings, time) = (self.node_settings()?, step.quarter_seconds(self.state.now));
        let request =
            Request::Alert2Send { quarter_seconds: time, payload: Bytes(step.payload()), encrypt: !step.clear };
        let reply = self.call(Role::Alert2Sender, &request)?;
        let judgement = to_judgement(step.judge(&settings, time, answer_in(&reply)?));
        self.check(Role::Alert2Sender, judgement, || phrase!("alert2.send", payload = show(&step.payload()), time));
        Ok(())
    }

    pub(super) fn receive_frame(&mut self, step: &Frame<Reception>) -> Result<(), AdapterError> {
        let (settings, time) = (self.node_settings()?, step.quarter_seconds(self.state.now));
        let frame = step.on_air(&settings, time);
        let request = Request::Alert2Receive { quarter_seconds: time, frame: Bytes(frame.clone()) };
        let reply = self.call(Role::Alert2Receiver, &request)?;
        let judgement = to_judgement(step.judge(answer_in(&reply)?));
        self.check(Role::Alert2Receiver, judgement, || phrase!("alert2.receive", frame = show(&frame), time));
        Ok(())
    }
}

fn answer_in(reply: &Reply) -> Result<Answer<'_>, AdapterError> {
    match reply {
        Reply::Frame { frame: bytes } | Reply::Payload { payload: bytes } => Ok(Ok(&bytes.0)),
        Reply::Refused { refused: why } | Reply::Rejected { rejected: why } => Ok(Err(why)),
        _ => Err(AdapterError::reply_of_other_kind()),
    }
}

fn to_judgement(comparison: Result<(), Difference>) -> Judgement {
    let Err(Difference { subject, got, wanted }) = comparison else {
        return Ok(None);
    };
    let aspect = match subject {
        Subject::Frame => Aspect::Frame,
        Subject::Payload => Aspect::Payload,
        Subject::Refusal => Aspect::Refusal,
        Subject::Acceptance => Aspect::Status,
    };
    Err(Mismatch::new(aspect, got, wanted))
}
