//! Linear programs that gain rows as they are solved, and the exact checks of their answers.

mod exact;
mod program;

pub use exact::{integer_multiples, proves_infeasible};
pub use program::{Failure, Program, Row, RowKind};
