//! Specs at and past the limits.

use super::*;
use crate::model::RuleKind;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect()
}

#[track_caller]
fn assert_refused(text: &str, code: &str) {
    assert_eq!(codes_of(&check(text)), [code]);
}

#[test]
fn nesting_is_allowed_up_to_the_limit() {
    let forms = [
        ("(", ")"),
        ("!", ""),
        ("!(a && a || ", ")"),
        ("all(1..1: ", ")"),
        ("if true then ", " else a"),
        ("f(", ")"),
    ];
    for (open, close) in forms {
        let nested = |depth| {
            format!(
                "place a; def f(x) = x; forbid f(a); forbid {}a{};",
                open.repeat(depth),
                close.repeat(depth)
            )
        };
        let spec = spec(&nested(256));
        let RuleKind::Forbid(predicate) = &spec.rules[1].kind else {
            panic!("not a `forbid`")
        };
        assert_ne!(
            predicate.holds(&spec.net, &[1]),
            open.starts_with("!("),
            "{open}"
        );
        assert_refused(&nested(257), "E0290");
        assert_refused(&nested(20_000), "E0290");
    }
}

#[test]
fn components_and_files_nest_up_to_the_limit() {
    let tower = |height| {
        format!(
            "component C(n: int) {{ instance c[1..1 if n > 1] = C(n - 1); }} instance c = C({height});"
        )
    };
    assert_eq!(spec(&tower(256)).net.instances.len(), 256);
    assert_refused(&tower(257), "E0290");
    assert_refused(
        "component C { instance a = C; instance b = C; } instance c = C;",
        "E0290",
    );
    assert_refused(&"component C {".repeat(100_000), "E0290");

    let chain: Vec<_> = (0..300)
        .map(|n| (format!("{n}"), format!("use \"{}\";", n + 1)))
        .collect();
    let chain: Vec<_> = chain
        .iter()
        .map(|(path, text)| (&**path, &**text))
        .collect();
    assert_eq!(codes_of(&project(&chain, &[])), ["E0290"]);
}

#[test]
fn long_chains_are_not_nested() {
    for link in [" + a", " => a", " && a", " * 1"] {
        spec(&format!("place a; forbid a{} > 0;", link.repeat(10_000)));
    }
    let arms = lines(2_000, |n| format!("if N == {n} then {n} else "));
    assert_eq!(
        spec(&format!("const N = 1999; place a = {arms} 0;"))
            .net
            .places[0]
            .initial,
        1999
    );
    let constants = lines(20_000, |n| format!("const c{n} = c{} + 1;", n + 1));
    assert_eq!(
        spec(&format!("place a = c1; {constants} const c20001 = 0;"))
            .net
            .places[0]
            .initial,
        20_000
    );
}

#[test]
fn definitions_cannot_nest_without_end() {
    let calls = lines(5_000, |n| format!("def d{n}(i) = 1 + d{}(i);", n - 1));
    assert_refused(
        &format!("def d0(i) = i; {calls} place a = d5000(1);"),
        "E0290",
    );
    let conditions = lines(2_000, |n| format!("def d{n} = !(a && d{});", n - 1));
    assert_refused(
        &format!("place a; def d0 = a; {conditions} forbid d2000;"),
        "E0290",
    );
    assert_refused(
        "component C { def f(i) = c.f(i); } instance c = C; forbid c.f(1);",
        "E0290",
    );
}

#[test]
fn huge_expansions_are_refused() {
    assert_refused("place p[1..4000000000];", "E0291");
    assert_refused("place p[i in 1..4000000000 if i < 0];", "E0292");
    assert_refused(
        "const N = 10000; place p[i in 1..N, j in 1..N + 1 if i + j < 0];",
        "E0292",
    );
    assert_eq!(
        spec("place p[i in 1..10000 if i < 1, j in 1..10000];")
            .net
            .places,
        []
    );
    assert_refused(
        "place p; forbid any(i in -9223372036854775807..9223372036854775807: p);",
        "E0292",
    );
    for body in ["X + X", "count(1..2: X) == 1"] {
        let defs = lines(100, |n| {
            format!("def d{n} = {};", body.replace('X', &format!("d{}", n - 1)))
        });
        assert_refused(&format!("place d0; {defs} forbid d100 == d100;"), "E0292");
    }
}

#[test]
fn definitions_that_share_each_other_are_not_written_out() {
    let defs = lines(100, |n| format!("def d{n} = d{} != x[{n}];", n - 1));
    let plant = format!("var x[1..100]: bool; def d0 = enabled(t); ctrl transition t: ->; {defs}");
    let spec = spec(&format!(
        "{plant} unctrl transition u when d100 do x[1] := d99;"
    ));
    let (net, mut marking) = (&spec.net, vec![0; 100]);
    for ones in 1..=100 {
        marking[ones * 7 % 100] = 1;
        assert_eq!(net.transitions[1].is_enabled(net, &marking), ones % 2 == 0);
    }
    assert_refused(
        &format!("{plant} def e = d100; ctrl transition u do x[1] := true; assume e;")
            .replace("enabled(t)", "true"),
        "E0292",
    );
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    for line in ["forbid nothing;", "; ", "€;"] {
        let codes = codes_of(&check(&line.repeat(5_000)));
        assert_eq!((codes.len(), codes[500]), (501, "E0011"));
    }
}
