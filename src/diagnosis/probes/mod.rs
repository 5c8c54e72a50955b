//! The probes for mistakes of behaviour, one file for each group of rules.
//!
//! Their order matters. A probe that shows the effect of an earlier finding is void, so the wider mistake comes first.

mod alert2_cipher;
mod alert2_rules;
mod checks;
mod display;
mod duplicates;
pub(crate) mod examination;
mod expiry;
mod import;
mod import_defects;
mod keys;
mod lock;
mod modes;
mod password;
mod period;
mod random;
mod read_codec;
mod rows;
mod sender;
mod telegrams;
mod texts;

pub(super) use expiry::WRAPS_SECONDS;

use crate::adapter::hello::{Feature, Hello, Role};
use crate::diagnosis::lab::Lab;
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::rule::Rule;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::receiver::Device;

/// Every usual counter has wrapped after so long.
const LONG_UPTIME_SECONDS: i64 = 50_000_000;

/// Runs the probes of the lab's role and pass.
pub(super) fn run(lab: &mut Lab) {
    match lab.role {
        Role::Sender => {
            sender::examine(lab);
            rows::examine(lab);
            random::examine(lab);
            import::examine(lab);
        }
        Role::Decoder => {
            texts::examine(lab);
            checks::examine(lab);
            texts::examine_ends(lab);
            rows::examine(lab);
        }
        Role::Receiver => {
            lab.probe(Rule::AdapterReset, modes::old_mode);
            duplicates::examine_lost_alarms(lab);
            display::examine(lab);
            texts::examine(lab);
            keys::examine(lab);
            checks::examine(lab);
            modes::examine(lab);
            texts::examine_ends(lab);
            duplicates::examine(lab);
            expiry::examine(lab);
            period::examine(lab);
            telegrams::examine(lab);
            password::examine(lab);
            import::examine(lab);
            rows::examine(lab);
            // A lock that no reset clears would silence every probe after it.
            lock::examine(lab);
        }
        Role::Alert2Sender | Role::Alert2Receiver => {
            alert2_cipher::examine(lab);
            alert2_rules::examine(lab);
        }
    }
}

/// Whether a right message is read in the lab's setup. If it is not, every rule would look broken there.
pub(super) fn is_working_setup(lab: &mut Lab) -> bool {
    if lab.role == Role::Sender || lab.condition == Some(Condition::WithoutKey) {
        return true;
    }
    modes::reads_alarm(lab) == Some(true)
}

/// The other setups in which a product with this declaration can be probed.
pub(super) fn conditions_for(role: Role, hello: &Hello) -> Vec<Condition> {
    use Condition::*;
    let all = match role {
        Role::Sender => vec![WithPadding, OnTextRic],
        Role::Receiver => vec![
            OnSub(Sub::B),
            OnSub(Sub::C),
            OnSub(Sub::D),
            OnTextRic,
            WithTimeRic,
            OnTimeRic,
            WithoutKey,
            WithLockWord,
            WithPassword,
            InCryptoOnlyMode,
            WithoutExpiry,
            WithPadding,
            WithLongText,
            AfterUnlock,
            AfterPowerCycle,
            AfterUptime(LONG_UPTIME_SECONDS),
        ],
        Role::Decoder => vec![WithPadding, WithLongText],
        Role::Alert2Sender | Role::Alert2Receiver => Vec::new(),
    };
    let is_declared = |condition: &Condition| match condition {
        OnTextRic => hello.has(Feature::FastText),
        WithLockWord => hello.has(Feature::Lock),
        AfterUnlock => hello.has(Feature::Lock) && hello.can_unlock(),
        WithPassword => hello.has(Feature::Password) && hello.device() == Device::Siren,
        InCryptoOnlyMode => hello.has(Feature::CryptoOnly),
        AfterPowerCycle => hello.has(Feature::PowerCycle),
        _ => true,
    };
    all.into_iter().filter(is_declared).collect()
}
