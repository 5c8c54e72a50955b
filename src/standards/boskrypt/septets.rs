//! Packing of 7-bit codes into bytes, least significant bit first (Part 1 B9).

/// The last byte is filled up with zero bits.
pub(crate) fn pack(codes: &[u8]) -> Vec<u8> {
    regroup(codes, 7, 8, (codes.len() * 7).div_ceil(8))
}

/// If the last byte has seven spare bits, they are read as one more NUL.
pub(crate) fn unpack(bytes: &[u8]) -> Vec<u8> {
    regroup(bytes, 8, 7, bytes.len() * 8 / 7)
}

/// Cuts a stream of `from`-bit values into `count` values of `to` bits, filling up with zero bits.
fn regroup(values: &[u8], from: u32, to: u32, count: usize) -> Vec<u8> {
    let mut values = values.iter();
    let (mut buffer, mut bits) = (0u32, 0);
    let mut regrouped = Vec::with_capacity(count);
    for _ in 0..count {
        while bits < to {
            buffer |= (u32::from(*values.next().unwrap_or(&0)) & ((1 << from) - 1)) << bits;
            bits += from;
        }
        regrouped.push((buffer & ((1 << to) - 1)) as u8);
        buffer >>= to;
        bits -= to;
    }
    regrouped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packs_the_example_of_b9() {
        let packed = [84, 116, 122, 14, 74, 207, 65, 97, 16, 189, 60, 167, 123, 1];
        assert_eq!(pack(b"This is a test^"), packed);
        assert_eq!(unpack(&packed), b"This is a test^\0");
    }
}
