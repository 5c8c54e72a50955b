//! The setups in which a probe is repeated, besides the basic one.

use super::Lab;
use super::device::Device;
use super::reading::reads_right_message;
use crate::adapter::hello::{Feature, Hello, Role};
use crate::diagnosis::mistakes::Condition;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::receiver;

/// Every usual counter has wrapped after so long.
const LONG_UPTIME_SECONDS: i64 = 50_000_000;

/// When the usual counters come round.
pub(in crate::diagnosis) const WRAPS_SECONDS: [i64; 16] = [
    4295,       // 32 bits of microseconds
    15_360,     // 8 bits of minutes
    32_768,     // 15 bits of seconds
    65_536,     // 16 bits of seconds
    86_400,     // the time of day
    131_072,    // 32 bits at 32768 Hz
    921_600,    // 8 bits of hours
    2_147_484,  // 31 bits of milliseconds
    3_932_160,  // 16 bits of minutes
    4_194_304,  // 32 bits at 1024 Hz
    4_294_967,  // 32 bits of milliseconds
    16_777_216, // 24 bits of seconds
    21_474_836, // 31 bits at 100 Hz
    22_118_400, // 8 bits of days
    31_536_000, // a year
    42_949_673, // 32 bits at 100 Hz
];

/// Whether a right alarm of the lab's setup is decrypted.
pub(in crate::diagnosis) fn reads_alarm(lab: &mut Lab) -> Option<bool> {
    if lab.role == Role::Decoder {
        return Some(reads_right_message(lab).is_some());
    }
    let mut device = Device::new(lab)?;
    let alarm = device.alarm();
    Some(device.read(&alarm)?.reveals(&alarm))
}

/// Whether a right message is read in the lab's setup. If it is not, every rule would look broken there.
pub(super) fn is_working_setup(lab: &mut Lab) -> bool {
    if lab.role == Role::Sender || lab.condition == Some(Condition::WithoutKey) {
        return true;
    }
    reads_alarm(lab) == Some(true)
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
        WithPassword => hello.has(Feature::Password) && hello.device() == receiver::Device::Siren,
        InCryptoOnlyMode => hello.has(Feature::CryptoOnly),
        AfterPowerCycle => hello.has(Feature::PowerCycle),
        _ => true,
    };
    all.into_iter().filter(is_declared).collect()
}
