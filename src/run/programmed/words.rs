//! Putting the setup's lock word or password in the place of a written one, with the same slips.

/// A shorter part of a word could stand in a text by chance.
const SHORTEST_PART: usize = 6;

/// `text` with `held` for `written`. Where it has only a start or an end of `written`, it gets that of `held`.
fn respelt(text: &str, written: &str, held: &str) -> String {
    if text.contains(written) {
        return text.replace(written, held);
    }
    let (written, held): (Vec<char>, Vec<char>) = (written.chars().collect(), held.chars().collect());
    let start = |word: &[char], length: usize| String::from_iter(word.iter().take(length));
    let end = |word: &[char], length: usize| String::from_iter(&word[word.len().saturating_sub(length)..]);
    let longest_start = (1..written.len()).rev().find(|&length| text.contains(&start(&written, length))).unwrap_or(0);
    let longest_end = (1..written.len()).rev().find(|&length| text.ends_with(&end(&written, length))).unwrap_or(0);
    if longest_start.max(longest_end) < SHORTEST_PART {
        return text.to_owned();
    }
    // The longer part lacks as much of `held` as it did of `written`.
    let like_written = |length: usize| held.len().saturating_sub(written.len() - length);
    let (new_start, new_end) = if longest_start >= longest_end {
        (like_written(longest_start), longest_end)
    } else {
        (longest_start, like_written(longest_end))
    };
    let before_end = &text[..text.len() - end(&written, longest_end).len()];
    before_end.replacen(&start(&written, longest_start), &start(&held, new_start), 1) + &end(&held, new_end)
}

/// `None` if a wrong word of the case would become the right one of the setup.
fn checked(text: &str, new: String, written: &str, held: &str) -> Option<String> {
    let is_right_by_chance = !text.contains(written) && new.to_lowercase().contains(&held.to_lowercase());
    (!is_right_by_chance).then_some(new)
}

pub(crate) fn with_lock_word(text: &str, written: &str, held: &str) -> Option<String> {
    let new = if text.contains(written) {
        text.replace(written, held)
    } else {
        // The command anchors even a start of one character.
        respelt(text, &format!("SPERR={written}"), &format!("SPERR={held}"))
    };
    checked(text, new, written, held)
}

pub(super) fn with_password(text: &str, written: &str, held: &str) -> Option<String> {
    // A text that differs only in its capitals is about this very password.
    if text != written && text.to_lowercase() == written.to_lowercase() && written != held {
        return None;
    }
    checked(text, respelt(text, written, held), written, held)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("Nicht senden: SPERR=17dEor#3/dolamdS", Some("Nicht senden: SPERR=abcdefghijklmnop"))]
    #[case("ENTSPERR=17dEor#3/dolamd", Some("ENTSPERR=abcdefghijklmno"))]
    #[case("SPERR=15dEor#3/dolamdS", Some("SPERR=a5cdefghijklmnop"))]
    #[case("SPERR=17dEor#3/dolamd5", Some("SPERR=abcdefghijklmno5"))]
    #[case("SPERR=7dEor#3/dolamdS", Some("SPERR=bcdefghijklmnop"))]
    #[case("SPERR=17dEor#3/dolamdp", None)]
    #[case("SPERR=abcdefghijklmnop", None)]
    #[case("Brand 1", Some("Brand 1"))]
    fn a_wrong_word_stays_wrong_in_the_same_place(#[case] text: &str, #[case] wanted: Option<&str>) {
        assert_eq!(with_lock_word(text, "17dEor#3/dolamdS", "abcdefghijklmnop").as_deref(), wanted);
    }

    #[rstest]
    #[case("Sirene Musterdorf #", "Tor auf, Sirene an, 471")]
    #[case("Xirene Musterdorf #7", "Xor auf, Sirene an, 4711")]
    fn a_password_of_another_length_keeps_the_slip(#[case] text: &str, #[case] wanted: &str) {
        assert_eq!(with_password(text, "Sirene Musterdorf #7", "Tor auf, Sirene an, 4711").unwrap(), wanted);
    }
}
