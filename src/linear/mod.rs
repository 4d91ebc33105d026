//! Linear programs that gain rows as they are solved, and the exact checks of their answers.

mod direction;
mod exact;
mod program;

pub use direction::{Direction, direction};
pub use exact::{integer_multiples, proves_infeasible};
pub use program::{Failure, Program, Row, RowKind};
