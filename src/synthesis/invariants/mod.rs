//! Decides the spec's claims about the plant.

use crate::diagnostic::Diagnostic;
use crate::model::Spec;
use crate::space::Resources;

/// An error for each false invariant, and a warning for each that cannot be decided.
pub fn check_invariants(_spec: &Spec, _resources: &Resources) -> Vec<Diagnostic> {
    unimplemented!()
}
