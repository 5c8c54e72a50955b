//! The two clear bytes before an AirLink frame: version (2 bits), encrypted (1), reserved (3), length (10).

pub(crate) const HEADER_BYTES: usize = 2;
/// The most bytes that can follow the header.
pub(crate) const MAX_LENGTH: usize = 0x3FF;
pub(crate) const ENCRYPTED: u16 = 0x2000;

/// Puts the header before `body`, which must not exceed `MAX_LENGTH`.
pub(crate) fn join(is_encrypted: bool, body: &[u8]) -> Vec<u8> {
    let header = body.len() as u16 | if is_encrypted { ENCRYPTED } else { 0 };
    [&header.to_be_bytes(), body].concat()
}

/// Whether the frame is encrypted, and what follows its header.
pub(crate) fn split(frame: &[u8]) -> Result<(bool, &[u8]), &'static str> {
    let (header, body) = frame.split_first_chunk::<HEADER_BYTES>().ok_or("the frame is shorter than its header")?;
    let header = u16::from_be_bytes(*header);
    if usize::from(header & !ENCRYPTED) > MAX_LENGTH {
        return Err("the version or a reserved bit is not 0");
    }
    if usize::from(header & !ENCRYPTED) != body.len() {
        return Err("the header's length is not the frame's");
    }
    Ok((header & ENCRYPTED != 0, body))
}
