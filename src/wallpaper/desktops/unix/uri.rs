//! A path as a URI, which has no letter that a script or a setting could take for anything else.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub(super) fn of(path: &Path) -> String {
    let spelt = |byte: &u8| match byte.is_ascii_alphanumeric() || b"/-._".contains(byte) {
        true => char::from(*byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("file://{}", path.as_os_str().as_bytes().iter().map(spelt).collect::<String>())
}

/// The bytes of text with `%` escapes.
pub(super) fn decoded(text: &str) -> Vec<u8> {
    let mut parts = text.split('%');
    let first = parts.next().unwrap_or_default().bytes();
    let escaped = |part: &str| {
        let byte =
            part.split_at_checked(2).and_then(|(digits, rest)| Some((u8::from_str_radix(digits, 16).ok()?, rest)));
        byte.map_or_else(|| part.as_bytes().to_vec(), |(byte, rest)| [&[byte], rest.as_bytes()].concat())
    };
    first.chain(parts.flat_map(escaped)).collect()
}
