//! The words that the language gives a meaning.

macro_rules! keywords {
    ($($name:ident = $text:literal,)*) => {
        /// `fire`, `expect`, `always` and `possible` are keywords only in a test; `int` and `bool`
        /// only as a parameter's type; `all`, `any`, `sum`, `count` and `enabled` only before `(`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
}

impl Keyword {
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
        )
    }
}
