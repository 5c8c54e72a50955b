//! Which cipher the attribute `Cryptoprovider` names (Part 2 D2).

/// The name that we write (reading key-file-provider).
pub(super) const BOSKRYPT: &str = "BOSKRYPT10";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Provider {
    Boskrypt,
    /// A name that could be mistaken for BOSKRYPT.
    Imitation,
    /// Another maker's cipher.
    Foreign,
}

pub(super) fn classify(name: &str) -> Provider {
    if ["BOSKRYPT", BOSKRYPT].contains(&name) {
        return Provider::Boskrypt;
    }
    let look_alike = |character: char| match character {
        '0' => 'O',
        '5' | '$' => 'S',
        '8' => 'B',
        'C' => 'K',
        'I' | '1' => 'Y',
        other => other,
    };
    let letters: Vec<char> = name.to_uppercase().chars().map(look_alike).filter(|c| c.is_alphanumeric()).collect();
    let wanted: Vec<char> = "BOSKRYPT".chars().collect();
    // One letter may differ, but not the B, because a name such as EUROSKRYPT is no imitation.
    let is_near = |window: &[char]| {
        (window[0] == 'B' || !window[0].is_ascii()) && strsim::generic_damerau_levenshtein(window, &wanted) <= 1
    };
    if (7..=9).any(|length| letters.windows(length).any(is_near)) { Provider::Imitation } else { Provider::Foreign }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    fn imitations(
        #[values(
            "boskrypt10",
            "BOS-Krypt",
            "B0SKRYPT1",
            "BOSCRYPT",
            "AcmeBOSKRYPT2",
            "BOSKRYPT11",
            "BOSKYRPT",
            "BOSKRPT",
            "BOSKRYPT10 "
        )]
        name: &str,
    ) {
        assert_eq!(classify(name), Provider::Imitation);
    }

    #[rstest]
    fn other_makers(#[values("ACME1", "AcmeCrypt2", "EUROSKRYPT3", "BOSAES1", "IDEA")] name: &str) {
        assert_eq!(classify(name), Provider::Foreign);
    }
}
