//! What the model's printer writes reads back as the same condition.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::plants::markings;
use super::*;
use crate::check::reread;
use crate::model::{Predicate, RuleKind};

const PLANT: &str = "place p, `a b`; var lit: bool, x: -2..1, y: 1..3;
    var mode: {manual, `if`, lit}, next: {manual, `if`, lit};
    automaton m[1..1] { state off, `when`, on; ctrl transition t: off -> on when lit; }";

fn fill(form: &str, holes: [(char, Vec<String>); 2]) -> String {
    holes.iter().fold(form.to_owned(), |text, (hole, parts)| {
        (parts.iter()).fold(text, |text, part| {
            text.replacen(*hole, &format!("({part})"), 1)
        })
    })
}

/// `#` is a condition, and `$` an integer of the variables.
fn expression(boolean: bool, depth: u32) -> BoxedStrategy<String> {
    let forms = match (boolean, depth) {
        (true, 0) => vec![
            "p",
            "`a b` > 1",
            "p - 2 * `a b` <= -1",
            "p == 1",
            "lit",
            "m[1].off",
            "m[1].`when`",
            "mode == `if`",
            "mode != next",
            "next == lit",
            "initial",
            "enabled(m[1].t)",
            "x == -1",
            "x != 1",
            "y >= 2",
            "p + x < y",
        ],
        (true, _) => vec![
            "!#",
            "# && #",
            "# || # && #",
            "# => #",
            "# == #",
            "$ < $",
            "$ == $",
            "$ != 1",
            "-$ >= p - 1",
            "if # then # else #",
            "count(1..2: #) == 2",
            "mode == (if # then manual else next)",
        ],
        (false, 0) => vec!["x", "y", "2", "-1"],
        (false, _) => vec![
            "$ + $",
            "$ - $",
            "-$",
            "$ * $",
            "-3 * $",
            "$ / y",
            "$ % y",
            "$ / -2",
            "$ % -2",
            "if # then $ else $",
            "if # then 1 else 0",
        ],
    };
    let form = prop::sample::select(forms);
    if depth == 0 {
        return form.prop_map(str::to_owned).boxed();
    }
    let parts = move |boolean| {
        prop::collection::vec(
            (0..depth).prop_flat_map(move |it| expression(boolean, it)),
            3,
        )
    };
    (form, parts(true), parts(false))
        .prop_map(|(form, truths, numbers)| fill(form, [('#', truths), ('$', numbers)]))
        .boxed()
}

fn last_forbidden(spec: &Spec) -> &Predicate {
    match &spec.rules[spec.rules.len() - 1].kind {
        RuleKind::Forbid(predicate) => predicate,
        other => panic!("{other:?}"),
    }
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_printed_condition_reads_back(text in expression(true, 3)) {
        let given = spec(&format!("{PLANT} forbid {text};"));
        let (net, meant) = (&given.net, last_forbidden(&given));
        let printed = net.words().predicate(meant);
        let again = reread(&given, &format!("forbid {printed};")).unwrap();
        for marking in markings(net).into_iter().step_by(7) {
            let holds = last_forbidden(&again).holds(net, &marking);
            prop_assert_eq!(holds, meant.holds(net, &marking), "{} in {:?}", printed, marking);
        }
    }
}
