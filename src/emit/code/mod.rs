//! Code that runs the controller: a [`crate::scan::Program`] as C, or as a function block.

mod c;
mod expression;
mod header;
mod keywords;
mod names;
mod page;
mod plcopen;
mod st;

pub use c::c;
pub use header::header;
pub use names::{Language, renamed};
pub use plcopen::{Importer, plcopen};
pub use st::{scl, st};

use crate::scan::Program;

/// What every file opens with.
fn preamble(program: &Program) -> Vec<String> {
    let mut lines = vec![
        format!("The controller of {}, written by pnc.", program.name),
        "Change the spec, not this file. This is no certified safety function.".to_owned(),
    ];
    lines.extend(program.remarks.iter().cloned());
    lines
}
