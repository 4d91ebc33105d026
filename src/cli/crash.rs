//! Turns a panic into a diagnostic and an exit code like any other.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, PoisonError};

use super::console::{Console, Failure};
use crate::diagnostic::{Diagnostic, codes};

pub fn catching(
    console: &Console,
    work: impl FnOnce() -> Result<(), Failure>,
) -> Result<(), Failure> {
    static FIRST_PANIC: Mutex<Option<String>> = Mutex::new(None);
    let first_panic = || FIRST_PANIC.lock().unwrap_or_else(PoisonError::into_inner);
    if std::env::var_os("RUST_BACKTRACE").is_none_or(|wanted| wanted == "0") {
        panic::set_hook(Box::new(move |panic| {
            first_panic().get_or_insert_with(|| panic.to_string());
        }));
    }
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let version = env!("CARGO_PKG_VERSION");
        let mut crash = Diagnostic::new(codes::CRASH, format!("pnc {version} crashed"))
            .hint("this is a bug in pnc, not in your input; please report it with the input");
        crash.notes.extend(first_panic().take());
        Err(console.fail(crash))
    })
}
