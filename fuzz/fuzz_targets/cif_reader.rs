//! Any bytes are either a CIF model or get an error, and a model's controller can be written both as
//! a spec and as CIF that read back.
#![no_main]

use libfuzzer_sys::fuzz_target;
use pnc::{Compiler, Effort, Format};
use pnc_fuzz::{codes, compiler, may_be_slow};

fuzz_target!(|model: &[u8]| {
    let with_model = |path: &str, text: &[u8]| {
        Compiler::new(path, text)
            .file("model.cif", model)
            .file("parts.cif", include_str!("../seeds/cif/parts.cif"))
            .max_memory(1 << 20)
            .effort(Effort::Quick)
    };
    if may_be_slow(model) {
        return;
    }
    let build = match with_model("model.cif", model).build() {
        Ok(build) => build,
        Err(errors) => {
            let codes = codes(Err(errors));
            return assert!(!codes.is_empty() && !codes.iter().any(|code| code == "E0599"));
        }
    };
    let spec = build.emit(Format::Pnc).expect("it is a spec");
    compiler(spec.as_bytes())
        .check()
        .expect("the spec compiles");
    let supervisor = build.emit(Format::Cif).expect("it has a supervisor");
    let supervisor = supervisor.replace("\nsupervisor ", "\nrequirement ");
    (with_model("supervisor.cif", supervisor.as_bytes()).check())
        .expect("the supervisor reads back");
});
