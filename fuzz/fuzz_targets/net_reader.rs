//! Any bytes are either a net or get an error, and a net becomes a formatted spec that compiles.
#![no_main]

use libfuzzer_sys::fuzz_target;
use pnc::{format_spec, import_pnml};
use pnc_fuzz::{codes, compiler};

fuzz_target!(|net: &[u8]| {
    // The name decides only where the start of the file does not.
    let name = ["net.pnml", "net.csv", "net.net", "net.lola", "net.txt"][net.len() % 5];
    let imported = compiler(format!("import \"{name}\";").as_bytes())
        .file(name, net)
        .check();
    match import_pnml(name, net) {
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
