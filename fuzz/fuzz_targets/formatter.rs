//! Formatting twice is formatting once, and changes neither the words nor the result.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use pnc::format_spec;
use pnc_fuzz::{codes, compiler, may_be_slow};

fuzz_target!(|spec: &[u8]| -> Corpus {
    let Ok(once) = format_spec("spec.pnc", spec) else {
        return Corpus::Keep;
    };
    let twice = format_spec("spec.pnc", once.as_str()).expect("formatted text parses");
    assert_eq!(once, twice);
    if !spec.contains(&0) && str::from_utf8(spec).is_ok() {
        let visible = |text: &[u8]| -> Vec<u8> {
            text.iter().copied().filter(u8::is_ascii_graphic).collect()
        };
        assert_eq!(visible(spec), visible(once.as_bytes()));
    }
    if !may_be_slow(spec) {
        let (before, after) = (compiler(spec), compiler(once.as_bytes()));
        assert_eq!(codes(before.check()), codes(after.check()));
        assert_eq!(before.snapshot(), after.snapshot());
    }
    Corpus::Keep
});
