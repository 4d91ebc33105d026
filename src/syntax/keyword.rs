//! The words that the language gives a meaning.

macro_rules! keywords {
    ($($name:ident = $text:literal,)*) => {
        /// Those up to `false` are reserved. The lexer tells the others from names by where they
        /// stand.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Keyword {
            $($name,)*
        }

        impl Keyword {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn text(self) -> &'static str {
                match self {
                    $(Self::$name => $text,)*
                }
            }

            pub fn from_text(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

keywords! {
    Net = "net",
    Const = "const",
    Place = "place",
    Ctrl = "ctrl",
    Unctrl = "unctrl",
    Transition = "transition",
    Unless = "unless",
    Invariant = "invariant",
    Forbid = "forbid",
    When = "when",
    Deadlock = "deadlock",
    Goal = "goal",
    Def = "def",
    Component = "component",
    Instance = "instance",
    Use = "use",
    Import = "import",
    Test = "test",
    In = "in",
    If = "if",
    Then = "then",
    Else = "else",
    Initial = "initial",
    True = "true",
    False = "false",
    All = "all",
    Any = "any",
    Sum = "sum",
    Count = "count",
    Enabled = "enabled",
    Int = "int",
    Bool = "bool",
    Fire = "fire",
    Expect = "expect",
    Always = "always",
    Possible = "possible",
    Method = "method",
    Var = "var",
    Input = "input",
    Initially = "initially",
    Automaton = "automaton",
    Requirement = "requirement",
    Group = "group",
    State = "state",
    Edge = "edge",
    Observe = "observe",
    Allow = "allow",
    Require = "require",
    Assume = "assume",
    Trigger = "trigger",
    Output = "output",
    Set = "set",
    Scan = "scan",
    Wait = "wait",
    Only = "only",
    Do = "do",
    After = "after",
    Condition = "condition",
    Ms = "ms",
    S = "s",
    Min = "min",
}

impl Keyword {
    /// Whether it is a keyword wherever it stands.
    pub fn is_reserved(self) -> bool {
        self <= Self::False
    }

    /// Whether it is a keyword only where no name could stand, so that it never needs backticks.
    pub fn gives_way(self) -> bool {
        self >= Self::Method
    }

    pub fn starts_step(self) -> bool {
        matches!(
            self,
            Self::Fire | Self::Expect | Self::Set | Self::Scan | Self::Wait
        )
    }

    /// Whether an item can begin with it. `transition` counts, though it needs a tag.
    pub fn starts_item(self) -> bool {
        use Keyword::*;
        matches!(
            self,
            Net | Const
                | Place
                | Ctrl
                | Unctrl
                | Transition
                | Invariant
                | Forbid
                | Goal
                | Def
                | Component
                | Instance
                | Use
                | Import
                | Test
        ) || (Method..=Output).contains(&self)
    }
}
