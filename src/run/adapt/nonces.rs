//! Fitting a trial to an ALERT2 node that has only one of the two nonces.

use std::borrow::Cow;

use crate::adapter::hello::Hello;
use crate::result::Reason;
use crate::run::applicability::undeclared;
use crate::standards::alert2::node::NonceMode;
use crate::suite::case::Trial;
use crate::suite::step::Step;
use crate::support::text::name_of;

/// Each setup starts afresh, so the steps from one setup to the next can be left out together.
pub(super) fn fit<'a>(trial: &'a Trial, node: &Hello) -> Result<Vec<Cow<'a, Trial>>, Reason> {
    if node.alert2_nonces.is_none() {
        return Ok(vec![Cow::Borrowed(trial)]);
    }
    let mut nonce = NonceMode::default();
    let mut fitted = trial.clone();
    fitted.steps.retain(|planned| {
        if let Step::Alert2Setup(setup) = &planned.step {
            nonce = setup.nonce;
        }
        node.has_nonce(nonce)
    });
    if fitted.asserts() {
        Ok(vec![Cow::Owned(fitted)])
    } else {
        undeclared(phrase!("reason.nonce", nonce = name_of(&nonce)))
    }
}
