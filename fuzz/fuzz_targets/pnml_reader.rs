//! Any bytes are either a net or get an error, and a net becomes a formatted spec that compiles.
#![no_main]

use libfuzzer_sys::fuzz_target;
use pnc::{format_spec, import_pnml};
use pnc_fuzz::{codes, compiler};

fuzz_target!(|pnml: &[u8]| {
    let imported = compiler(b"import \"net.pnml\";")
        .file("net.pnml", pnml)
        .check();
    match import_pnml("net.pnml", pnml) {
        Ok((spec, warnings)) => {
            codes(Ok(warnings));
            imported.expect("what can be rewritten can be imported");
            compiler(spec.as_bytes())
                .check()
                .expect("the spec compiles");
            assert_eq!(
                format_spec("net.pnc", spec.as_str()).expect("it parses"),
                spec
            );
        }
        Err(errors) => {
            assert!(imported.is_err());
            assert!(!codes(Err(errors)).is_empty());
        }
    }
});
