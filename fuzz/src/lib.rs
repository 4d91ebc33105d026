//! What the fuzz targets share.

use pnc::{Compiler, Diagnostics, Effort};

/// A compiler that gives up early on a large state space, and has files to `use` and `import`.
pub fn compiler(spec: &[u8]) -> Compiler {
    Compiler::new("spec.pnc", spec)
        .file(
            "parts.pnc",
            "const K = 2; component Part(p: place) { place own = K; }",
        )
        .file("plant.pnml", include_str!("../seeds/pnml/plant.pnml"))
        .max_memory(1 << 20)
        .effort(Effort::Quick)
}

/// Whether a number of four to eight digits may make a large net, which is legal but slow.
/// Longer numbers are wanted: they overflow, or are refused at once.
pub fn may_be_slow(spec: &[u8]) -> bool {
    let mut numbers = spec.split(|byte| !byte.is_ascii_digit() && *byte != b'_');
    numbers.any(|number| (4..=8).contains(&number.len()))
}

/// Renders the messages in each format, and returns their codes.
pub fn codes(outcome: Result<Diagnostics, Diagnostics>) -> Vec<String> {
    let (Ok(diagnostics) | Err(diagnostics)) = outcome;
    let text = diagnostics.to_string();
    assert_eq!(text.is_empty(), diagnostics.to_json().is_empty());
    let codes: Vec<_> = diagnostics.codes().map(String::from).collect();
    assert!(!codes.iter().any(|code| code == "E0799"), "{text}");
    codes
}
