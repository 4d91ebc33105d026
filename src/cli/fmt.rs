//! `pnc fmt`: rewrites specs in the canonical style, or shows how they depart from it.

use std::path::Path;

use super::args::Fmt;
use super::console::{Console, Failure};
use super::input::{Inputs, is_standard_stream};
use super::output::{self, Destination};
use super::{diff, discover};
use crate::diagnostic::{Diagnostic, Sources, Span, codes};
use crate::{pipeline, syntax};

pub fn run(arguments: &Fmt, console: &Console) -> Result<(), Failure> {
    let specs = console
        .or_fail(discover::specs(&arguments.paths, |_| false))?
        .specs;
    let paths = specs.iter().map(|found| &found.path);
    Failure::worst(paths.map(|path| format_file(path, arguments.check, console)))
}

fn format_file(path: &Path, check: bool, console: &Console) -> Result<(), Failure> {
    let file = console.or_fail(Inputs::default().open(path))?;
    let formatted = console.accept(pipeline::format(&file))?;
    let text = syntax::decode(&file.bytes);
    if text == formatted && (check || !is_standard_stream(path)) {
        return Ok(());
    }
    if check {
        diff::print(console, &file.path, &text, &formatted)?;
        return report_unformatted(&file.path, &text, &formatted, console);
    }
    let Some(bytes) = encode_like(&file.bytes, &text, &formatted) else {
        let message = format!("cannot rewrite `{}` in its encoding", file.path);
        let error = Diagnostic::new(codes::UNWRITABLE, message).hint("save it as UTF-8");
        return Err(console.fail(error));
    };
    let destination = match console.or_fail(Destination::new(path))? {
        // What was read from a pipe cannot be put back.
        Destination::Stream(_) => Destination::Standard,
        destination => destination,
    };
    console.or_fail(output::write_all(&[(&destination, bytes)]))
}

fn report_unformatted(
    path: &str,
    text: &str,
    formatted: &str,
    console: &Console,
) -> Result<(), Failure> {
    let mut sources = Sources::default();
    let same = text.bytes().zip(formatted.bytes());
    let same = same.take_while(|(old, new)| old == new).count();
    let first = Span::new(sources.add(path, text), same..same);
    let error = Diagnostic::new(codes::NOT_FORMATTED, format!("`{path}` is not formatted"))
        .label(first, "the first change is here")
        .hint("`pnc fmt` without `--check` rewrites it");
    console.report(&sources, &[error])
}

/// Encodes `new` in the way that gives `original` for `old`, byte-order mark and all.
fn encode_like(original: &[u8], old: &str, new: &str) -> Option<Vec<u8>> {
    let encoders: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ];
    // Decoding turns a lone CR into LF.
    let unify = |byte: &u8| if *byte == b'\r' { b'\n' } else { *byte };
    for encode in encoders {
        for mark in ["", "\u{feff}"] {
            let encoded = encode(&format!("{mark}{old}"));
            if encoded.iter().map(unify).eq(original.iter().map(unify)) {
                return Some(encode(&format!("{mark}{new}")));
            }
        }
    }
    None
}
