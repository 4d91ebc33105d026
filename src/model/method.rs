//! The methods that a spec or a user can ask for.

/// How the controller is found and written. Every method gives a maximally permissive controller.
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
    /// No control places, but a condition for each transition that synthesis has to hold back.
    Conditions,
}

impl Method {
    pub(crate) const ALL: [Self; 5] = [
        Self::Conditions,
        Self::Fewest,
        Self::Merge,
        Self::Overstates,
        Self::Border,
    ];

    /// As after `--method`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Border => "border",
            Self::Overstates => "overstates",
            Self::Merge => "merge",
            Self::Fewest => "fewest",
            Self::Conditions => "conditions",
        }
    }
}
