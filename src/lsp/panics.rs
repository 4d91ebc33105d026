//! A fault in one analysis must not cost the user the whole server.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// `None` after a panic.
pub fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}
