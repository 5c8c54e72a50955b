//! The edge values that the suites use too, from `suites/edges.toml`.

use std::sync::LazyLock;

/// The table gives the moment this many seconds before each edge.
const LEAD_SECONDS: i64 = 20;

/// The uptimes in seconds at which the usual counters wrap.
pub(super) static WRAPS: LazyLock<Vec<i64>> = LazyLock::new(|| {
    // These are 16 bits of milliseconds, 8 bits of seconds, 8 bits of minutes, and a day.
    let short_wraps = [65, 256, 15_360, 86_400];
    edges("wraps", toml::Value::as_integer).into_iter().chain(short_wraps).collect()
});

/// The moments in Unix seconds at which a calendar or a count of seconds jumps.
pub(super) static JUMPS: LazyLock<Vec<i64>> = LazyLock::new(|| {
    edges("jumps", |value| Some(value.as_datetime()?.to_string().parse::<jiff::Timestamp>().ok()?.as_second()))
});

fn edges(list: &str, read: fn(&toml::Value) -> Option<i64>) -> Vec<i64> {
    let table: toml::Table =
        toml::from_str(include_str!("../../../suites/edges.toml")).expect("a test reads this built-in file");
    let rows = table.get(list).and_then(toml::Value::as_array).into_iter().flatten();
    rows.filter_map(|row| Some(read(row.get("before")?)? + LEAD_SECONDS)).collect()
}

#[test]
fn the_table_gives_the_wrap_of_milliseconds_and_the_year_2038() {
    assert!(WRAPS.iter().any(|seconds| seconds.abs_diff((1 << 32) / 1000) <= 1));
    assert!(JUMPS.contains(&(1 << 31)));
}
