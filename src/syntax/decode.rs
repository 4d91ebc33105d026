//! From a spec's bytes to its text, however an editor saved it.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252.
///
/// The mark is dropped and a lone CR becomes LF. Nothing else moves, CRLF included, so offsets
/// into an editor's UTF-8 buffer stay right.
pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |encoding: &'static encoding_rs::Encoding| {
        encoding.decode_without_bom_handling(bytes).0.into_owned()
    };
    // No spec holds a NUL, and every spec is largely ASCII: the zeros show the width and the order.
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |offset| {
        let bytes = head.iter().skip(offset).step_by(2);
        bytes.filter(|byte| **byte == 0).count()
    };
    let mut text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0xFF, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0xFF, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] => utf16(UTF_16LE),
        [0xFE, 0xFF, ..] => utf16(UTF_16BE),
        _ if zeros(1) > 2 * zeros(0) + head.len() / 64 + 1 => utf16(UTF_16LE),
        _ if zeros(0) > 2 * zeros(1) + head.len() / 64 + 1 => utf16(UTF_16BE),
        _ => eight_bit(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)),
    };
    if text.starts_with('\u{FEFF}') {
        text.remove(0);
    }
    if text.contains('\r') {
        let lines: Vec<_> = (text.split("\r\n").map(|line| line.replace('\r', "\n"))).collect();
        text = lines.join("\r\n");
    }
    text
}

fn utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> String {
    let decode = |unit: &[u8]| char::from_u32(number(unit.try_into().ok()?));
    (bytes.chunks(4))
        .map(|unit| decode(unit).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// UTF-8 in which stray bytes are Windows-1252, unless they outnumber the UTF-8 sequences.
fn eight_bit(bytes: &[u8]) -> String {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return text.to_owned();
    }
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (mut sequences, mut strays) = (0, 0);
    let mut mixed = String::new();
    for chunk in bytes.utf8_chunks() {
        sequences += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += chunk.invalid().len();
        mixed.extend([chunk.valid(), &legacy(chunk.invalid())]);
    }
    if strays > sequences {
        legacy(bytes).into_owned()
    } else {
        mixed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "place café; // “größer”\n";

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        for text in [TEXT.to_owned(), format!("\u{FEFF}{TEXT}")] {
            let wide = || text.chars().map(u32::from);
            let saved: [Vec<u8>; 5] = [
                text.clone().into(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                wide().flat_map(u32::to_le_bytes).collect(),
                wide().flat_map(u32::to_be_bytes).collect(),
            ];
            for bytes in saved {
                assert_eq!(decode(&bytes), TEXT);
            }
        }
        assert_eq!(decode(&WINDOWS_1252.encode(TEXT).0), TEXT);
    }

    #[test]
    fn a_stray_byte_does_not_spoil_utf8() {
        assert_eq!(decode(b"caf\xC3\xA9 // \xE9"), "café // é");
    }

    #[test]
    fn a_lone_carriage_return_ends_a_line() {
        assert_eq!(decode(b"a\rb\r\nc\r"), "a\nb\r\nc\n");
    }
}
