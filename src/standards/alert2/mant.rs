//! As much of the MANT layer as validation needs: the lengths and the source addresses.

pub(crate) const HEADER_BYTES: usize = 6;
const HAS_DESTINATION: u8 = 0x01;
const HAS_PATH: u8 = 0x02;

/// The source of each PDU, if there is at least one and their lengths add up to the payload's.
pub(crate) fn sources(mut payload: &[u8]) -> Option<Vec<u16>> {
    let mut sources = Vec::new();
    while sources.is_empty() || !payload.is_empty() {
        let (&[flags, _, length_high, length_low, source_high, source_low], mut rest) =
            payload.split_first_chunk::<HEADER_BYTES>()?;
        if flags & HAS_DESTINATION != 0 {
            rest = rest.get(2..)?;
        }
        if flags & HAS_PATH != 0 {
            rest = rest.get(1 + 2 * usize::from(*rest.first()?)..)?;
        }
        payload = rest.get(usize::from(u16::from_be_bytes([length_high & 0x0F, length_low]))..)?;
        sources.push(u16::from_be_bytes([source_high, source_low]));
    }
    Some(sources)
}

/// A PDU without optional fields, with a hop limit of 1.
pub(crate) fn pdu(source: u16, data: &[u8]) -> Vec<u8> {
    [&[0, 0], &(0x1000 | data.len() as u16).to_be_bytes(), &source.to_be_bytes(), data].concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::standards::alert2::frame;

    #[test]
    fn reads_the_start_of_a_logged_frame() {
        // An empty path and 32 bytes of data complete it.
        let logged = [&[0x00, 0x27, 0x02, 0x00, 0x20, 0x20, 0x02, 0xDE][..], &[0; 33]].concat();
        let (is_encrypted, payload) = frame::split(&logged).unwrap();
        assert_eq!((is_encrypted, sources(payload)), (false, Some(vec![734])));
        assert_eq!(sources(&payload[..38]), None);
    }
}
