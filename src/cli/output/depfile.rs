//! The rule that tells make which files a build read.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, codes};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Target,
    Prerequisite,
}

/// Every input but the root also gets an empty rule, so that make goes on when one is deleted.
pub fn rule(
    outputs: &[&Path],
    inputs: &[PathBuf],
    first_is_root: bool,
) -> Result<Vec<u8>, Box<Diagnostic>> {
    let targets = outputs.iter().map(|output| escape(output, Side::Target));
    let mut text = targets.collect::<Result<Vec<_>, _>>()?.join(&b' ');
    text.push(b':');
    for input in inputs {
        text.push(b' ');
        text.extend(escape(input, Side::Prerequisite)?);
    }
    text.push(b'\n');
    for input in inputs.iter().skip(first_is_root.into()) {
        text.extend(escape(input, Side::Target)?);
        text.extend(b":\n");
    }
    Ok(text)
}

fn escape(path: &Path, side: Side) -> Result<Vec<u8>, Box<Diagnostic>> {
    let bytes = path.as_os_str().as_encoded_bytes();
    let mut escaped = Vec::new();
    let mut backslashes = 0;
    for &byte in bytes {
        let quoted = match byte {
            b'\n' | b'\r' | b'\t' | b';' => return Err(unspeakable(path).into()),
            b' ' | b'#' | b':' | b'*' | b'?' | b'[' => true,
            b'%' => side == Side::Target,
            b'|' => side == Side::Prerequisite,
            _ => false,
        };
        if quoted {
            // Backslashes are themselves quoted only before a character that is.
            escaped.extend(std::iter::repeat_n(b'\\', backslashes + 1));
        }
        match byte {
            b'$' => escaped.extend(b"$$"),
            // A bare one would make the line an assignment.
            b'=' => escaped.extend(b"$(strip =)"),
            _ => escaped.push(byte),
        }
        backslashes = if byte == b'\\' { backslashes + 1 } else { 0 };
    }
    if backslashes > 0 {
        return Err(unspeakable(path).into());
    }
    Ok(escaped)
}

fn unspeakable(path: &Path) -> Diagnostic {
    let message = format!("cannot write the depfile: make has no way to name {path:?}");
    Diagnostic::new(codes::UNWRITABLE, message)
        .hint("rename the file: no `;`, tab or line break, and no `\\` at the end")
}
