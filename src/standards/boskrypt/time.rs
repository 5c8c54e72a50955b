//! A time as a case states it.

use serde::{Deserialize, Serialize};

use super::iv::TIME_RANGE;

/// A time that a timestamp can hold, written as Unix seconds or as `2018-04-01T00:00:00Z`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "serde_json::Value")]
pub(crate) struct Time(pub(crate) i64);

impl TryFrom<serde_json::Value> for Time {
    type Error = &'static str;

    fn try_from(value: serde_json::Value) -> Result<Time, &'static str> {
        let written = || Some(value.as_str()?.parse::<jiff::Timestamp>().ok()?.as_second());
        let seconds = value.as_i64().or_else(written).filter(|seconds| TIME_RANGE.contains(seconds));
        seconds.map(Time).ok_or("expected a time from 2014 to 2150, such as 2018-04-01T00:00:00Z")
    }
}
