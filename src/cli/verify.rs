//! `pnc verify`: someone else's controlled net against the spec.

use super::args::Verify;
use super::console::{Console, Failure};
use super::input::{Inputs, is_standard_stream};
use crate::diagnostic::{Diagnostic, codes};
use crate::pipeline;

pub fn run(arguments: &Verify, console: &Console) -> Result<(), Failure> {
    if is_standard_stream(&arguments.spec) && is_standard_stream(&arguments.net) {
        let message = "the spec and the net cannot both come from standard input";
        return Err(console.fail(Diagnostic::new(codes::BAD_USAGE, message)));
    }
    let mut inputs = Inputs::default();
    let spec = inputs.spec(&arguments.spec, &arguments.defines);
    let net = console.or_fail(inputs.open(&arguments.net))?;
    let run =
        (arguments.limits).watch(console, |resources| pipeline::verify(spec, &net, resources));
    console.answer(&console.accept(run)?)
}
