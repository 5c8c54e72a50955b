//! Searching with a question that the product may leave unanswered. `None` from the question ends the search.

/// Ends a probe without a mistake unless `holds`.
pub(super) fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

/// The last value for which `holds` is true. It must be true for `low` and false for `high`.
pub(super) fn bisect(mut low: i64, mut high: i64, mut holds: impl FnMut(i64) -> Option<bool>) -> Option<i64> {
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        if holds(middle)? {
            low = middle;
        } else {
            high = middle;
        }
    }
    Some(low)
}

/// `bisect` for a count or a length.
pub(super) fn bisect_count(low: usize, high: usize, mut holds: impl FnMut(usize) -> Option<bool>) -> Option<usize> {
    bisect(low as i64, high as i64, |count| holds(count as usize)).map(|count| count as usize)
}

/// Those of `candidates` for which `holds` is true.
pub(super) fn all_where<Item: Copy>(
    candidates: impl IntoIterator<Item = Item>,
    mut holds: impl FnMut(Item) -> Option<bool>,
) -> Option<Vec<Item>> {
    let mut found = Vec::new();
    for candidate in candidates {
        if holds(candidate)? {
            found.push(candidate);
        }
    }
    Some(found)
}

/// The first of `candidates` for which `holds` is true.
pub(super) fn first_where<Item: Copy>(
    candidates: impl IntoIterator<Item = Item>,
    mut holds: impl FnMut(Item) -> Option<bool>,
) -> Option<Item> {
    for candidate in candidates {
        if holds(candidate)? {
            return Some(candidate);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bisecting_finds_the_edge_and_gives_up_without_an_answer() {
        assert_eq!(bisect(0, 10_000, |value| Some(value <= 1980)), Some(1980));
        assert_eq!(bisect(0, 10_000, |_| None), None);
    }
}
