//! From bytes to text: by the byte-order mark, else the first bytes, else the XML declaration.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::{Diagnostic, FileId, Sources, Span, codes};

/// Adds the decoded file to `sources`. `None` comes with an error.
pub fn add(
    sources: &mut Sources,
    path: &str,
    bytes: &[u8],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<FileId> {
    let (mut text, problem) = decode(bytes);
    // XML counts a lone CR as a line end, and so must line numbers.
    if text.contains('\r') && !text.contains('\n') {
        text = text.replace('\r', "\n").into();
    }
    let problem = problem.map(|(diagnostic, culprit)| {
        let start = text.find(&culprit).unwrap_or(0);
        (diagnostic, start..text.len().min(start + culprit.len()))
    });
    let file = sources.add(path, text);
    let Some((diagnostic, range)) = problem else {
        return Some(file);
    };
    let usable = !diagnostic.is_error();
    diagnostics.push(diagnostic.label(Span::new(file, range), "here"));
    usable.then_some(file)
}

/// The text, and any problem with the piece of text that shows it.
type Decoded<'a> = (std::borrow::Cow<'a, str>, Option<(Diagnostic, String)>);

fn decode(bytes: &[u8]) -> Decoded<'_> {
    match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] => strictly(UTF_16LE, rest),
        [0xFE, 0xFF, rest @ ..] => strictly(UTF_16BE, rest),
        [0xEF, 0xBB, 0xBF, rest @ ..] => strictly(UTF_8, rest),
        [1..=255, 0, 1..=255, 0, ..] => strictly(UTF_16LE, bytes),
        [0, 1..=255, 0, 1..=255, ..] => strictly(UTF_16BE, bytes),
        _ => as_declared(bytes),
    }
}

fn as_declared(bytes: &[u8]) -> Decoded<'_> {
    let label = declared_label(bytes).unwrap_or_else(|| "UTF-8".to_owned());
    let Some(encoding) = Encoding::for_label_no_replacement(label.as_bytes()) else {
        let unknown = || {
            (
                invalid(format!("unknown encoding `{label}`")),
                label.clone(),
            )
        };
        let problem = (!bytes.is_ascii()).then(unknown);
        return (String::from_utf8_lossy(bytes), problem);
    };
    // Some editors declare UTF-16 or Latin-1 whatever they write. A declaration that could be read
    // byte by byte is not UTF-16, and real Latin-1 text is all but never valid UTF-8.
    let encoding = encoding.output_encoding();
    if encoding != UTF_8 && encoding != WINDOWS_1252 {
        return strictly(encoding, bytes);
    }
    match str::from_utf8(bytes) {
        Ok(text) => (text.into(), None),
        Err(_) if encoding == WINDOWS_1252 => strictly(encoding, bytes),
        Err(error) if !bytes[..error.valid_up_to()].is_ascii() => strictly(UTF_8, bytes),
        Err(error) => {
            let text = WINDOWS_1252.decode_without_bom_handling(bytes).0;
            let culprit = text[error.valid_up_to()..].chars().take(1).collect();
            let warning = Diagnostic::new(
                codes::PNML_ENCODING_GUESSED,
                "the file is not UTF-8, and is read as Windows-1252",
            )
            .hint("if names look wrong, name the encoding in `<?xml … encoding=\"…\"?>`");
            (text, Some((warning, culprit)))
        }
    }
}

fn declared_label(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let declaration = head
        .trim_start()
        .strip_prefix("<?xml")?
        .split("?>")
        .next()?;
    let value = declaration.split_once("encoding")?.1;
    Some(value.split(['"', '\'']).nth(1)?.to_owned())
}

fn strictly<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Decoded<'a> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    (text, damaged.then(|| damage(encoding.name())))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Decoded<'static> {
    let (units, rest) = bytes.as_chunks();
    let chars = units.iter().map(|&bytes| char::from_u32(unit(bytes)));
    let damaged = !rest.is_empty() || chars.clone().any(|c| c.is_none());
    let chars = chars.chain(rest.first().map(|_| None));
    let text: String = chars.map(|c| c.unwrap_or('\u{FFFD}')).collect();
    (text.into(), damaged.then(|| damage("UTF-32")))
}

fn damage(encoding: &str) -> (Diagnostic, String) {
    let error = invalid(format!("the file is not valid {encoding}"));
    (error, '\u{FFFD}'.to_string())
}

fn invalid(message: String) -> Diagnostic {
    Diagnostic::new(codes::PNML_ENCODING, message).hint("save the file as UTF-8")
}
