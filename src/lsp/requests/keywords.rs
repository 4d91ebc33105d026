//! A line on each keyword whose meaning is not plain, for hovers and completions.

use crate::syntax::Keyword;

pub fn meaning(keyword: Keyword) -> Option<&'static str> {
    use Keyword::*;
    Some(match keyword {
        Net => "Names the net. Without it, the net is named after the file.",
        Const => "A value fixed at compile time. `-D NAME=VALUE` overrides one at the top level.",
        Place => "Declares places, each with its initial tokens or else empty.",
        Ctrl => "The controller may hold this transition back.",
        Unctrl => "The controller can never hold this transition back.",
        Unless => "Inhibitor arcs: the transition is disabled while the condition holds.",
        Invariant => "A claim about the uncontrolled plant. It is checked, not enforced.",
        Forbid => "The controller must prevent these markings, or this firing.",
        When => {
            "The markings in which the item applies. On a transition or an edge, where the plant can move."
        }
        Deadlock => "A marking of the controlled net in which nothing can fire.",
        Goal => "The controller must keep such a marking reachable at all times.",
        Def => "Names an expression, which may have parameters.",
        Component => "A template for places, transitions and rules.",
        Instance => "A copy of a component's items, reached as `name.item`.",
        Use => "Includes the items of another spec, once.",
        Import => "Includes the places and transitions of a PNML file.",
        Test => "Steps that `pnc test` runs on the controlled net.",
        Initial => "True in each initial marking, and in no other.",
        All => "`all(i in 1..N: P)`: `P` holds for every `i`.",
        Any => {
            "`any(i in 1..N: P)`: `P` holds for some `i`. `var x: bool = any;` starts at any value."
        }
        Sum => "`sum(i in 1..N: E)`: the sum of `E` over every `i`.",
        Count => "`count(i in 1..N: P)`: for how many `i` `P` holds.",
        Enabled => "`enabled(t)`: the plant enables `t`; in a test, the controlled net does.",
        Fire => "Fires these transitions in turn. The test fails if one cannot fire.",
        Expect => "The test fails unless this holds in the current marking.",
        Always => "In every marking that can be reached from the current one.",
        Possible => "In some marking that can be reached from the current one.",
        Method => {
            "How the controller is written: `conditions`, `fewest`, … `--method` overrides it."
        }
        Var => "Declares variables: `lit: bool`, `level: 0..5 = 2`, `mode: {manual, auto}`.",
        Input => "A value from outside. It starts at any value, and changes uncontrollably.",
        Initially => {
            "Keeps the initial markings in which this holds, or lists the states to start in."
        }
        Automaton => {
            "A state machine of the plant. Its transitions fire only where it has an edge."
        }
        Requirement => {
            "A state machine that the controller enforces: a move without an edge is forbidden."
        }
        Group => "Puts items under a name, to be reached as `name.item`.",
        State => "Declares the automaton's states. It starts in the first.",
        Edge => {
            "`edge t: from -> to when P do x := E;` is a move of this automaton when `t` fires."
        }
        Observe => {
            "The automaton never holds these back: with no edge to take, it stays where it is."
        }
        Allow | Only => {
            "`allow t only when P;` has the controller prevent `t` wherever `P` is false."
        }
        Require => "The controller must keep this true in every marking.",
        Assume => "A fact about the plant: moves that would break it do not exist.",
        Trigger => {
            "When generated code fires these transitions. It changes nothing that is synthesised."
        }
        Output => "A wire out of generated code. `else` gives its value after a fault.",
        Do => "Assignments. They happen at once, and read the marking before the move.",
        After => "Waits until all that has held so long without a break: `500ms`, `2s`, `1min`.",
        Condition => "A Boolean that may depend on the marking.",
        Set => "Changes an input.",
        Scan => "Runs one scan, as generated code does.",
        Wait => "Lets time pass for the triggers: `wait 2s;`.",
        _ => return None,
    })
}
