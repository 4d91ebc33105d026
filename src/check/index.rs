//! Where each name is declared and used: what an editor needs, kept even if the spec has errors.

use crate::diagnostic::{FileId, Span};
use crate::model::{PlaceId, TransitionId};

/// An index into [`Index::declarations`].
pub type DeclarationId = usize;

#[derive(Clone, Debug, Default)]
pub struct Index {
    pub declarations: Vec<Declaration>,
    /// Every use of a name, in the order of their spans. A declaration is not a use.
    pub references: Vec<Reference>,
    /// The string of each `use` and `import`, and the file that it names.
    pub links: Vec<(Span, FileId)>,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub kind: DeclarationKind,
    /// The name, backticks included. For an imported node, a span of the PNML file.
    pub span: Span,
    /// The whole item that holds it.
    pub item: Span,
    /// The component, automaton or group that holds it; for a parameter, its component or `def`;
    /// for a value, its variable.
    pub parent: Option<DeclarationId>,
    /// Where a binder or a parameter can be used. Any other name is seen throughout its parent.
    pub visible: Option<Span>,
    /// Those of a component or a `def`.
    pub parameters: Vec<DeclarationId>,
    /// How many indices it takes: 0 unless it is a family.
    pub indices: usize,
    /// The parent of its members: the component of an instance, or of a parameter that has one for
    /// its type; an automaton or a group itself; the variable that declares an enumeration.
    pub component: Option<DeclarationId>,
    pub imported: bool,
    /// The value of a top-level constant.
    pub value: Option<String>,
    /// What it expanded to, in every instance.
    pub places: Vec<PlaceId>,
    pub transitions: Vec<TransitionId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Const,
    Place,
    Variable,
    Input,
    /// One of an enumeration. A list of values that comes again refers to its first declaration.
    Value,
    Transition,
    Automaton,
    Requirement,
    State,
    Group,
    /// Outputs have a namespace of their own, which only tests can see.
    Output,
    Def,
    Component,
    Instance,
    Parameter,
    Binder,
    /// The name of a rule or an invariant. Labels have a namespace of their own.
    Label,
    Test,
    /// Declared by an item with a syntax error.
    Broken,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reference {
    pub span: Span,
    pub declaration: DeclarationId,
}

impl DeclarationKind {
    /// What messages call it.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Const => "constant",
            Self::Place => "place",
            Self::Variable => "variable",
            Self::Input => "input",
            Self::Value => "value",
            Self::Transition => "transition",
            Self::Automaton => "automaton",
            Self::Requirement => "requirement",
            Self::State => "state",
            Self::Group => "group",
            Self::Output => "output",
            Self::Def => "definition",
            Self::Component => "component",
            Self::Instance => "instance",
            Self::Parameter => "parameter",
            Self::Binder => "index",
            Self::Label => "label",
            Self::Test => "test",
            Self::Broken => "item",
        }
    }

    pub fn with_article(self) -> String {
        let vowel = self.noun().starts_with(['a', 'i', 'o']);
        format!("{} {}", if vowel { "an" } else { "a" }, self.noun())
    }

    /// Whether it has members, after a dot.
    pub fn has_members(self) -> bool {
        matches!(
            self,
            Self::Instance | Self::Automaton | Self::Requirement | Self::Group
        )
    }
}
