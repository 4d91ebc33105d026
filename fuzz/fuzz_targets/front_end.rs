//! Any bytes are either a spec or get an error: no panic, no hang.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use pnc_fuzz::{codes, compiler, may_be_slow};

fuzz_target!(|spec: &[u8]| -> Corpus {
    if may_be_slow(spec) {
        return Corpus::Reject;
    }
    let outcome = compiler(spec).check();
    let refused = outcome.is_err();
    assert_eq!(
        refused,
        codes(outcome).iter().any(|code| code.starts_with('E'))
    );
    Corpus::Keep
});
