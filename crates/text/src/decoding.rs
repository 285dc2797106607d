//! Decodes text, however it was saved.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Control-Z, with which old systems end a text. A guest's terminal must still see it.
pub const END_OF_FILE: char = '\x1A';

/// Text that is damaged beyond reading.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line} {cause}")]
pub struct DecodeError {
    line: usize,
    cause: &'static str,
}

/// Decodes UTF-8, UTF-16 or windows-1252. Lines come to end in LF; NULs and byte-order marks go.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    decode_owned(bytes.to_vec())
}

/// As [`decode`], but plain text is not copied.
pub fn decode_owned(bytes: Vec<u8>) -> Result<String, DecodeError> {
    let mut text = match utf16_order(&bytes) {
        Some(encoding) => decode_utf16(&bytes, encoding)?,
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            let bytes = error.as_bytes();
            let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
            WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
        }),
    };
    if text.as_bytes().contains(&0) || text.contains('\u{FEFF}') {
        text.retain(|character| !['\0', '\u{FEFF}'].contains(&character));
    }
    if text.contains('\r') {
        let mut previous = '\0';
        text.retain(|character| {
            std::mem::replace(&mut previous, character) != '\r' || character != '\n'
        });
        text = text.replace('\r', "\n");
    }
    Ok(text)
}

/// Whether a text that opens with `bytes` is in UTF-16, and so cannot be read a line at a time.
pub fn is_utf16(bytes: &[u8]) -> bool {
    utf16_order(bytes).is_some()
}

/// UTF-16 shows by its mark, or else by a zero in every other byte of its opening ASCII.
fn utf16_order(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, 1..=0xFF, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, 0, 1..=0xFF, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn decode_utf16(bytes: &[u8], encoding: &'static Encoding) -> Result<String, DecodeError> {
    let (pairs, odd_byte) = bytes.split_at(bytes.len() & !1);
    let (text, is_damaged) = encoding.decode_without_bom_handling(pairs);
    let refuse = |read: &str, cause: &'static str| {
        Err(DecodeError { line: read.matches('\n').count() + 1, cause })
    };
    match text.split_once(char::REPLACEMENT_CHARACTER) {
        Some((read, _)) if is_damaged => refuse(read, "is not valid UTF-16"),
        _ if matches!(odd_byte, [1..=0xFF]) => {
            refuse(&text, "ends in the middle of a UTF-16 character")
        }
        _ => Ok(text.into_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "relpag 2 ; café\nspace A\n";
        let utf16 =
            |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let forms: [Vec<u8>; 8] = [
            format!("\u{FEFF}{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("{text}\0\0\0").into(),
            text.chars().map(|c| c as u8).collect(),
            utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
            utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
        ];
        for form in forms {
            assert_eq!(decode(&form).unwrap(), text);
        }
    }

    #[test]
    fn other_bytes_are_windows_1252() {
        assert_eq!(decode(b"\x93\x80\x94\x9B").unwrap(), "“€”›");
    }

    #[test]
    fn line_ends_may_be_mixed() {
        assert_eq!(decode(b"a\r\r\n\xE9\r\0\n\nb\r").unwrap(), "a\n\n\u{e9}\n\nb\n");
    }

    #[test]
    fn broken_utf16_names_its_line() {
        let error = decode(b"\xFF\xFEa\0\n\0\0\xD8a\0").unwrap_err();
        assert_eq!(error.to_string(), "line 2 is not valid UTF-16");
    }
}
