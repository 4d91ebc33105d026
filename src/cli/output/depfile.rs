//! The rule that tells make or ninja which files a build read.
//!
//! Ninja knows fewer escapes than make, but passes over a lone `$` or `;`, and with `deps = gcc`
//! over every target. So a prerequisite gets an escape of make's only where nothing else will do.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use crate::diagnostic::{Diagnostic, codes};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Output,
    Prerequisite,
    /// An input, as the target of its empty rule.
    Absent,
}

/// Every input also gets an empty rule, so that make goes on when one is deleted.
pub fn rule(outputs: &[&Path], inputs: &[PathBuf]) -> Result<Vec<u8>, Box<Diagnostic>> {
    let targets = outputs.iter().map(|output| escape(output, Role::Output));
    let targets = targets.collect::<Result<Vec<_>, _>>()?.join(&b' ');
    let (mut text, mut later) = ([&targets[..], b":"].concat(), Vec::new());
    for input in inputs {
        let name = escape(input, Role::Prerequisite)?;
        if name.contains(&b'=') {
            // As the first word it would be an assignment. `$ ` is a word that expands to nothing.
            later.extend([&targets[..], b": $  ", &name, b"\n"].concat());
        } else {
            text.extend([b" ", &name[..]].concat());
        }
        // With a `%` it is a pattern rule, which counts only if it has a recipe.
        let recipe: &[u8] = if name.contains(&b'%') { b" ;" } else { b"" };
        later.extend([&escape(input, Role::Absent)?[..], b":", recipe, b"\n"].concat());
    }
    Ok([text, later].join(&b'\n'))
}

fn escape(path: &Path, role: Role) -> Result<Vec<u8>, Box<Diagnostic>> {
    let mut escaped = Vec::new();
    let mut backslashes = 0;
    for &byte in path.as_os_str().as_encoded_bytes() {
        let byte = if char::from(byte) == MAIN_SEPARATOR {
            b'/'
        } else {
            byte
        };
        let quoted = match byte {
            b'\n' | b'\r' | b'\t' | b';' => return Err(unspeakable(path).into()),
            b' ' | b'#' | b':' | b'*' | b'?' => true,
            b'[' => matches_other_files(path),
            b'%' => role == Role::Output,
            b'|' => role == Role::Prerequisite,
            _ => false,
        };
        if quoted {
            // Backslashes are themselves quoted only before a character that is.
            escaped.extend(std::iter::repeat_n(b'\\', backslashes + 1));
        }
        match byte {
            b'$' => escaped.extend(b"$$"),
            // A bare one would make the line an assignment.
            b'=' if role != Role::Prerequisite => escaped.extend(b"$(strip =)"),
            _ => escaped.push(byte),
        }
        backslashes = if byte == b'\\' { backslashes + 1 } else { 0 };
    }
    if backslashes > 0 {
        return Err(unspeakable(path).into());
    }
    Ok(escaped)
}

/// Make takes `a[1].pnc` for `a1.pnc` if there is such a file, and for itself if there is none.
fn matches_other_files(path: &Path) -> bool {
    let pattern = path.to_string_lossy().replace("[^", "[!");
    // Beside these escapes a bare `[` would keep the pattern from matching the file itself.
    pattern.contains(['*', '?'])
        || glob::glob(&pattern).is_ok_and(|mut found| found.next().is_some())
}

fn unspeakable(path: &Path) -> Diagnostic {
    let message = format!("cannot write the depfile: make has no way to name {path:?}");
    Diagnostic::new(codes::UNWRITABLE, message)
        .hint("rename the file: no `;`, tab or line break, and no `\\` at the end")
}
