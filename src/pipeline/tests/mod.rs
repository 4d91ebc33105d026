mod conditions;
mod verifier;

use super::{Request, synthesize};
use crate::check::{File, Loader, analyze};
use crate::diagnostic::Diagnostic;
use crate::model::{Controller, Spec};
use crate::synthesis::Options;

struct NoFiles;

impl Loader for NoFiles {
    fn load(&mut self, _: &str, _: &str) -> Result<File, Box<Diagnostic>> {
        unreachable!()
    }
}

fn spec(text: &str) -> Spec {
    let file = File {
        path: "spec.pnc".into(),
        identity: String::new(),
        bytes: text.into(),
    };
    analyze(file, &[], &mut NoFiles).spec.unwrap()
}

fn controlled_with(text: &str, options: &Options) -> (Spec, Controller) {
    let spec = spec(text);
    let outcome = synthesize(&spec, options, &Request::default());
    let synthesis = outcome
        .value
        .unwrap_or_else(|| panic!("{:?}", outcome.diagnostics));
    (spec, synthesis.controller)
}

fn controlled(text: &str) -> (Spec, Controller) {
    controlled_with(text, &Options::default())
}
