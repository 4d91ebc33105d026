//! The choices that a user has over synthesis.

use crate::model::{Method, Spec};
use crate::space::Resources;

/// How long the search for a smaller controller goes on, in counted steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effort {
    /// Little search.
    Quick,
    /// Enough for most plants.
    #[default]
    Normal,
    /// A much longer search.
    Thorough,
}

#[derive(Clone, Default)]
pub struct Options {
    /// `None` leaves the choice to the spec.
    pub method: Option<Method>,
    pub effort: Effort,
    /// The largest weight that a constraint may give a place; at least 1.
    pub max_weight: Option<i64>,
    pub resources: Resources,
}

impl Options {
    pub fn method_for(&self, spec: &Spec) -> Method {
        let plain = spec.net.is_plain() && spec.wiring.wires.is_empty();
        let usual = if plain {
            Method::Fewest
        } else {
            Method::Conditions
        };
        self.method.or(spec.method).unwrap_or(usual)
    }
}
