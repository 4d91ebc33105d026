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
        When => "The markings from which the transition must not fire.",
        Deadlock => "A marking of the controlled net in which nothing can fire.",
        Goal => "The controller must keep such a marking reachable at all times.",
        Def => "Names an expression, which may have parameters.",
        Component => "A template for places, transitions and rules.",
        Instance => "A copy of a component's items, reached as `name.item`.",
        Use => "Includes the items of another spec, once.",
        Import => "Includes the places and transitions of a PNML file.",
        Test => "Steps that `pnc test` runs on the controlled net.",
        Initial => "True in the initial marking only.",
        All => "`all(i in 1..N: P)`: `P` holds for every `i`.",
        Any => "`any(i in 1..N: P)`: `P` holds for some `i`.",
        Sum => "`sum(i in 1..N: E)`: the sum of `E` over every `i`.",
        Count => "`count(i in 1..N: P)`: for how many `i` `P` holds.",
        Enabled => "`enabled(t)`: the plant enables `t`; in a test, the controlled net does.",
        Fire => "Fires these transitions in turn. The test fails if one cannot fire.",
        Expect => "The test fails unless this holds in the current marking.",
        Always => "In every marking that can be reached from the current one.",
        Possible => "In some marking that can be reached from the current one.",
        _ => return None,
    })
}
