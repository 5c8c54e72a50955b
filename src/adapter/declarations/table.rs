//! The table of declarations, and the struct that holds a product's values for it.

use serde::{Deserialize, Serialize};

use super::Condition::{Needs, Pager, With};
use super::{Declaration, Kind, Listed};
use crate::adapter::hello::{ALL_INDEX_KEYS, Feature, Observable, Role};
use crate::adapter::limits::{LONGEST_PASSWORD, SHORTEST_EXPIRY_SECONDS, SHORTEST_PASSWORD};
use crate::standards::alert2::node::NonceMode;
use crate::standards::boskrypt::address::MAX_RIC;
use crate::standards::boskrypt::message::{MAX_TEXT, MIN_TEXT};
use crate::standards::boskrypt::receiver::{Device, OnExpired, null_as_empty};

const SENDER: &[Role] = &[Role::Sender];
const RECEIVER: &[Role] = &[Role::Receiver];
const BOTH: &[Role] = &[Role::Sender, Role::Receiver];
const ALERT2: &[Role] = &[Role::Alert2Sender, Role::Alert2Receiver];

/// The bench asks in this order, and the test report lists in this order.
pub(crate) const TABLE: &[Declaration] = &[
    Declaration::field("name", BOTH, Kind::Text).asked_outside_the_file(),
    Declaration::field("version", BOTH, Kind::Text),
    Declaration::field("vendor", BOTH, Kind::Text),
    // True while the code behind the adapter is the sample that `init` wrote.
    Declaration::field("sample", BOTH, Kind::Flag { default: false }),
    Declaration::field(
        "max_text",
        &[Role::Sender, Role::Decoder, Role::Receiver],
        Kind::Number { least: MIN_TEXT, most: MAX_TEXT, default: Some(MAX_TEXT) },
    )
    .tolerating(0, usize::MAX)
    .asked()
    .listed(Listed::Tried { case: "text/every-length", size: Hello::max_text }),
    // The time RIC and the text RIC count too.
    Declaration::field("max_rics", RECEIVER, Kind::Number { least: 1, most: MAX_RIC as usize, default: None })
        .listed(Listed::Tried { case: "capacity/full-store", size: |hello| hello.filled_store().rics }),
    // The keys of the text RIC do not count.
    Declaration::field("max_keys", RECEIVER, Kind::Number { least: 1, most: usize::MAX, default: None })
        .listed(Listed::Tried { case: "capacity/full-store", size: |hello| hello.filled_store().keys }),
    Declaration::feature(Feature::SetTime, SENDER),
    Declaration::feature(Feature::FixedIv, SENDER).only(Needs(Feature::SetTime)),
    Declaration::feature(Feature::KeyFile, BOTH),
    Declaration::feature(Feature::FastText, BOTH).asked(),
    Declaration::field(
        "index_keys",
        RECEIVER,
        Kind::Number { least: 1, most: ALL_INDEX_KEYS, default: Some(ALL_INDEX_KEYS) },
    )
    .tolerating(0, usize::MAX)
    .only(With(Feature::FastText))
    .asked()
    .listed(Listed::Always),
    Declaration::field("index_map", RECEIVER, Kind::IndexMap)
        .only(Needs(Feature::FastText))
        .asked_as("index_mapping")
        .listed(Listed::IfDeclared),
    Declaration::feature(Feature::Lock, RECEIVER).asked(),
    Declaration::feature(Feature::LockErasesKeys, RECEIVER).only(With(Feature::Lock)).asked(),
    // False if only a new programming ends a lock.
    Declaration::field("unlock", RECEIVER, Kind::Flag { default: true })
        .only(Needs(Feature::Lock))
        .asked()
        .listed(Listed::Always),
    Declaration::feature(Feature::TimeMenu, RECEIVER).asked(),
    Declaration::field("device", RECEIVER, Kind::Either { default: "dme", other: "dse" }).asked_as("siren"),
    Declaration::field("on_expired", RECEIVER, Kind::Names(&["warn", "silent", "warning_only", "discard"]))
        .tolerating(0, usize::MAX)
        .only(Pager)
        .asked()
        .listed(Listed::IfDeclared),
    // The details file states this as its `mode`.
    Declaration::feature(Feature::CryptoOnly, RECEIVER).asked_outside_the_file(),
    // False if `clock` cannot be answered.
    Declaration::field("clock_readout", RECEIVER, Kind::Flag { default: true }).asked().listed(Listed::Always),
    // True if `advance` really waits.
    Declaration::field("real_time", BOTH, Kind::Flag { default: false }).listed(Listed::IfDeclared),
    // True if the product holds the setup already. The report's part on the setup states this and the next two.
    Declaration::field("programmed", BOTH, Kind::Flag { default: false }),
    Declaration::field("observes", RECEIVER, Kind::Names(&["display", "warnings"])).tolerating(0, usize::MAX),
    // False if nobody can answer `confirm`.
    Declaration::field("wearer", RECEIVER, Kind::Flag { default: true }),
    Declaration::field("expiry_limits", RECEIVER, Kind::Seconds { least: SHORTEST_EXPIRY_SECONDS as usize })
        .asked_as("fixed_expiry_minutes")
        .listed(Listed::Always),
    Declaration::field("duplicate_periods", RECEIVER, Kind::Seconds { least: 0 })
        .asked_as("fixed_duplicate_minutes")
        .listed(Listed::Always),
    Declaration::feature(Feature::PowerCycle, RECEIVER),
    Declaration::feature(Feature::Password, RECEIVER),
    Declaration::field(
        "max_password",
        RECEIVER,
        Kind::Number { least: SHORTEST_PASSWORD, most: LONGEST_PASSWORD, default: Some(LONGEST_PASSWORD) },
    )
    .tolerating(1, LONGEST_PASSWORD)
    .only(Needs(Feature::Password))
    .listed(Listed::Tried { case: "siren/longest-password", size: Hello::max_password }),
    Declaration::field("alert2_nonces", ALERT2, Kind::Names(&["token", "time"])).listed(Listed::IfDeclared),
    // The port of a line without a checksum. `serial` adds it.
    Declaration::field("unchecked_line", BOTH, Kind::Text),
];

/// The reply to `hello`. Roles and features stay text, because later versions may add some.
///
/// Results and saved runs store the fields in this order, so a new one goes to the end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Hello {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) protocol: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) version: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) vendor: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) sample: Option<bool>,
    pub(crate) roles: Vec<String>,
    #[serde(default, deserialize_with = "null_as_empty")]
    pub(crate) features: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) device: Option<Device>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) max_text: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) index_keys: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) on_expired: Option<Vec<OnExpired>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) expiry_limits: Option<Vec<u32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) duplicate_periods: Option<Vec<u32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) max_rics: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) max_keys: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) index_map: Option<Vec<u8>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) unlock: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) max_password: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) clock_readout: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) alert2_nonces: Option<Vec<NonceMode>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) real_time: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) programmed: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) observes: Option<Vec<Observable>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) wearer: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) unchecked_line: Option<String>,
}
