//! What a controller does on a machine, scan by scan.
//!
//! A [`Program`] describes that once, in a small language of its own. `emit/code/` prints it for
//! each target, and a [`Machine`] runs it for `test` blocks.

mod blocks;
mod cycle;
mod expression;
mod lag;
mod loops;
mod lower;
mod machine;
mod program;
mod sharing;
mod survey;

pub use expression::{Expr, Node, Relation};
pub use lag::lag;
pub use loops::trigger_loop;
pub use machine::Machine;
pub use program::{Block, Branch, Name, Program, Role, Statement, Type, Variable, VariableId};
pub use survey::{Survey, survey};
