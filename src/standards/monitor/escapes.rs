//! The escapes of JSON, URLs and HTML, which other programs put into a message when they log it.

const FIXED: [(&str, char); 8] = [
    ("\\/", '/'),
    ("\\r", '\r'),
    ("\\n", '\n'),
    ("\\t", '\t'),
    ("\\\"", '"'),
    ("&lt;", '<'),
    ("&gt;", '>'),
    ("&quot;", '"'),
];

/// Replaces each escape by its character, and leaves everything else as it is.
pub(super) fn resolve(line: &str) -> String {
    let mut resolved = String::with_capacity(line.len());
    let mut rest = line;
    while let Some(at) = rest.find(['\\', '%', '&']) {
        resolved.push_str(&rest[..at]);
        rest = &rest[at..];
        let (character, length) = escape_at(rest).unwrap_or((char::from(rest.as_bytes()[0]), 1));
        resolved.push(character);
        rest = &rest[length..];
    }
    resolved + rest
}

/// The character of the escape that `text` starts with, and the escape's length in bytes.
fn escape_at(text: &str) -> Option<(char, usize)> {
    if let Some((escape, character)) = FIXED.iter().find(|(escape, _)| text.starts_with(escape)) {
        return Some((*character, escape.len()));
    }
    let number = |digits: &str, radix| char::from_u32(u32::from_str_radix(digits, radix).ok()?);
    for (prefix, digits) in [("\\u", 4), ("\\x", 2), ("%", 2)] {
        if let Some(rest) = text.strip_prefix(prefix) {
            return Some((number(rest.get(..digits)?, 16)?, prefix.len() + digits));
        }
    }
    let (entity, _) = text.strip_prefix("&#")?.split_once(';')?;
    let character = match entity.strip_prefix('x') {
        Some(digits) => number(digits, 16),
        None => number(entity, 10),
    };
    Some((character?, "&#;".len() + entity.len()))
}
