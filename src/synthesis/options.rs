//! The choices that a user has over synthesis.

use crate::space::Resources;

/// How the constraints are found. Every method gives a maximally permissive controller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One constraint for each border marking. Safe nets only.
    Border,
    /// A smallest cover of the border by minimal over-states. Safe nets only.
    Overstates,
    /// Over-states merged through partial invariants. Safe nets only.
    Merge,
    /// The fewest weighted constraints that can be found, for any bounded net.
    #[default]
    Fewest,
}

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
    pub method: Method,
    pub effort: Effort,
    /// The largest weight that a constraint may give a place; at least 1.
    pub max_weight: Option<i64>,
    pub resources: Resources,
}

impl Method {
    /// As after `--method`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Border => "border",
            Self::Overstates => "overstates",
            Self::Merge => "merge",
            Self::Fewest => "fewest",
        }
    }
}
