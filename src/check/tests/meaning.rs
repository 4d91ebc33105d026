//! What right specs expand to.

use super::*;
use crate::model::{Predicate, RuleKind, StepKind};

#[track_caller]
fn number(expr: &str) -> i64 {
    spec(&format!("place p = 100 + ({expr});")).net.places[0].initial - 100
}

/// Compares a condition with `expected` on every marking of three places with up to 3 tokens.
#[track_caller]
fn assert_means(condition: &str, expected: impl Fn(i64, i64, i64) -> bool) {
    let spec = spec(&format!(
        "place a = 1, b, c; def p(i) = if i == 1 then a else if i == 2 then b else c;
         ctrl transition t: 2 * a -> b unless c; forbid {condition};"
    ));
    let RuleKind::Forbid(predicate) = &spec.rules[0].kind else {
        panic!("not a `forbid`")
    };
    for marking in (0..64).map(|code| [code % 4, code / 4 % 4, code / 16]) {
        let [a, b, c] = marking;
        assert_eq!(
            predicate.holds(&spec.net, &marking),
            expected(a, b, c),
            "{condition} at {marking:?}"
        );
    }
}

#[test]
fn every_example_is_free_of_diagnostics() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    let specs: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|it| it == "pnc"))
        .collect();
    assert!(specs.len() >= 16);
    for path in specs {
        assert_eq!(
            rendered(&check(&std::fs::read_to_string(&path).unwrap())),
            "",
            "{path:?}"
        );
    }
}

#[test]
fn arithmetic_follows_precedence_and_rounds_down() {
    let cases = [
        ("1 + 2 * 3", 7),
        ("10 - 3 - 2", 5),
        ("(0 - 1) % 5", 4),
        ("-7 / 2", -4),
        ("7 / -2", -4),
        ("7 % -2", -1),
        ("2 * 7 / 4 % 2", 1),
        ("- -1_000", 1000),
        ("(-9223372036854775807 - 1) % -1", 0),
        ("1 + if 1 > 2 then 10 else 20 + 5", 26),
        ("if true then if false then 1 else 2 else 3", 2),
        ("if false => false => false then 1 else 0", 1),
        ("if true || false && false then 1 else 0", 1),
        ("if 0 != 0 && 1 / 0 == 1 then 1 / 0 else 3", 3),
        ("sum(i in 1..4, j in 1..i if j != 2: j)", 14),
        ("sum(i in 1..2: sum(i in i..3: i))", 11),
        ("count(i in -2..7: i % 3 == 0)", 3),
        ("sum(3..1: 1) + count(1..5: true)", 5),
    ];
    for (expr, value) in cases {
        assert_eq!(number(expr), value, "{expr}");
    }
}

#[test]
fn conditions_mean_what_they_say() {
    assert_means("a", |a, _, _| a > 0);
    assert_means("!a && b || c > 2", |a, b, c| a == 0 && b > 0 || c > 2);
    assert_means("a => b => c", |a, b, c| a == 0 || b == 0 || c > 0);
    assert_means("(a => b) => c", |a, b, c| a > 0 && b == 0 || c > 0);
    assert_means("2 * (a - b) + 1 < c * 3 - a", |a, b, c| {
        2 * (a - b) + 1 < c * 3 - a
    });
    assert_means("2 <= a && 3 > b + c", |a, b, c| 2 <= a && 3 > b + c);
    assert_means("-a - 2 != -b - c", |a, b, c| a + 2 != b + c);
    assert_means("a - a == 0", |_, _, _| true);
    assert_means("(a > 1) == (b > 1)", |a, b, _| (a > 1) == (b > 1));
    assert_means("a != true", |a, _, _| a == 0);
    assert_means("a == b", |a, b, _| a == b);
    assert_means("sum(i in 1..3: i * p(i)) == 5", |a, b, c| {
        a + 2 * b + 3 * c == 5
    });
    assert_means("count(i in 1..3: p(i)) == 2", |a, b, c| {
        a.min(1) + b.min(1) + c.min(1) == 2
    });
    assert_means(
        "a >= 2 * count(i in 1..3: i == 1 || p(i) > 2)",
        |a, b, c| a >= 2 * (1 + b / 3 + c / 3),
    );
    assert_means("1 > count(i in 2..3: p(i))", |_, b, c| b + c == 0);
    assert_means(
        "all(i in 1..2: any(j in i + 1..3: p(i) < p(j)))",
        |a, b, c| (a < b || a < c) && b < c,
    );
    assert_means("all(1..0: a) && !any(1..0: a)", |_, _, _| true);
    assert_means("enabled(t)", |a, _, c| a >= 2 && c == 0);
    assert_means("initial", |a, b, c| (a, b, c) == (1, 0, 0));
}

#[test]
fn arcs_add_up() {
    let net = spec(
        "place a, b, s[1..3];
         ctrl transition t: a + a + 0 * b -> 2 * (a + b) + sum(i in 1..2: s[i] * i);
         unctrl transition u: sum(i in 1..0: s[i]) -> if false then a else 0
             unless b > 4 || 2 <= b || a || any(i in 2..3: s[i] >= i);",
    )
    .net;
    assert_eq!(
        outline(&net),
        "a=0 b=0 s[1]=0 s[2]=0 s[3]=0\n\
         ctrl t: 2*a -> 2*a 2*b 1*s[1] 2*s[2]\n\
         unctrl u:  ->  unless 1*a 2*b 2*s[2] 3*s[3]"
    );
}

#[test]
fn a_threshold_of_zero_always_inhibits() {
    let net = spec("place a, b; ctrl transition t: -> a unless b >= 0;").net;
    assert!((0..3).all(|tokens| !net.transitions[0].is_enabled(&net, &[0, tokens])));
    assert_eq!(net.transitions[0].inhibitors, [(1, 1)]);
}

#[test]
fn nodes_are_listed_as_declared_whatever_is_evaluated_first() {
    let net = spec(
        "ctrl transition f[i in 1..2, r in 1..2 if i != r]: late -> ring[i].own;
         place early[1..ring[2].N + zero(late)] = 1;
         instance ring[i in 1..2] = Link(ring[i % 2 + 1].own, i);
         def zero(unused) = 0;
         component Link(next: place, n: int) {
             const N = n;
             place own = N;
             unctrl transition pass: own + late -> next;
         }
         place late;",
    )
    .net;
    assert_eq!(
        outline(&net),
        "early[1]=1 early[2]=1 ring[1].own=1 ring[2].own=2 late=0\n\
         ctrl f[1,2]: 1*late -> 1*ring[1].own\n\
         ctrl f[2,1]: 1*late -> 1*ring[2].own\n\
         unctrl ring[1].pass: 1*ring[1].own 1*late -> 1*ring[2].own\n\
         unctrl ring[2].pass: 1*ring[2].own 1*late -> 1*ring[1].own"
    );
}

#[test]
fn parameters_take_every_type() {
    let spec = spec(
        "component Cell { place idle = 1; ctrl transition go: idle ->; def full(n) = idle >= n; }
         component Watch(one: Cell, any_one: instance, cells: Cell[], ps: place[], t: transition,
                         ts: transition[], load: int, alarm: bool,) {
             forbid t when one.full(1) && any_one.idle && cells[2].idle && ps[1] && load > 1 && alarm;
             forbid ts[1] when true;
         }
         place p[1..2];
         ctrl transition u[1..1]: ->;
         instance c[1..2] = Cell;
         instance w = Watch(c[1], c[1], c, p, c[2].go, u, p[1] + p[2], p[2]);",
    );
    let [
        RuleKind::Ban(2, condition),
        RuleKind::Ban(0, Predicate::TRUE),
    ] = [&spec.rules[0].kind, &spec.rules[1].kind].map(Clone::clone)
    else {
        panic!("{:?}", spec.rules)
    };
    assert!(condition.holds(&spec.net, &[1, 1, 1, 1]));
    assert!(!condition.holds(&spec.net, &[2, 0, 1, 1]));
}

#[test]
fn a_component_may_hold_itself_if_that_ends() {
    let net = spec("component Tree(n: int) { place p = n; instance sub[1..n] = Tree(n - 1); } instance t = Tree(2);").net;
    assert_eq!(
        outline(&net),
        "t.p=2 t.sub[1].p=1 t.sub[1].sub[1].p=0 t.sub[2].p=1 t.sub[2].sub[1].p=0"
    );
    let holders: Vec<_> = net
        .instances
        .iter()
        .map(|instance| instance.parent)
        .collect();
    assert_eq!(holders, [None, Some(0), Some(1), Some(0), Some(3)]);
    assert_eq!(net.places[4].node.instance, Some(4));
}

#[test]
fn rules_are_named_by_label_or_by_their_words() {
    let spec = spec(
        "place a, `b c`; forbid a[i in 1..2, 0..0]: a > i; forbid   deadlock ;
         component C { forbid top: a; goal !a; } instance m[2..2] = C();
         forbid `a`&&/* both */any(i in 1..2 if i>1:`b c`>=-i); invariant a<=9;",
    );
    let names: Vec<_> = spec.rules.iter().map(|rule| &rule.name).collect();
    let long = "forbid a && any(i in 1..2 if i > 1: `b c` >= -i)";
    assert_eq!(
        names,
        [
            "a[1,0]",
            "a[2,0]",
            "forbid deadlock",
            "m[2].top",
            "goal !a (in m[2])",
            long
        ]
    );
    assert_eq!(spec.invariants[0].name, "invariant a <= 9");
}

#[test]
fn test_words_are_names_outside_tests() {
    let spec = spec(
        "place always, count; ctrl transition fire: always -> count;
         test \"a \\\"b\\\"\" { fire `fire`, `fire`; expect always count; expect possible initial; expect !enabled(`fire`); }",
    );
    let kinds: Vec<_> = spec.tests[0]
        .steps
        .iter()
        .map(|step| step.kind.clone())
        .collect();
    assert_eq!(spec.tests[0].name, "a \"b\"");
    assert_eq!(
        kinds,
        [
            StepKind::Fire(0),
            StepKind::Fire(0),
            StepKind::Always(Predicate::at_least(1, 1)),
            StepKind::Possible(Predicate::Initial),
            StepKind::Expect(!Predicate::Enabled(0)),
        ]
    );
}

#[test]
fn defines_replace_top_level_constants() {
    let text =
        "const N = 1 / 0; const M = N + 1; const BIG = M > 5; place p = if BIG then M else 0;";
    let tokens = |defines| accepted(project(&[("spec.pnc", text)], defines)).net.places[0].initial;
    assert_eq!(tokens(&[("N", "1"), ("N", "7")]), 8);
    assert_eq!(tokens(&[("N", "2"), ("BIG", "true")]), 3);
}

#[test]
fn the_net_is_named_after_its_file_unless_it_says_otherwise() {
    assert_eq!(
        accepted(project(&[("plants/my.cell.pnc", "")], &[]))
            .net
            .name,
        "my.cell"
    );
    assert_eq!(spec("net `a b`;").net.name, "a b");
}

#[test]
fn invisible_differences_do_not_matter() {
    let clean =
        "// café\nplace `größe 1` = 1, é;\nctrl transition t: `größe 1` -> é; // end\nforbid é;\n";
    let saved: [Vec<u8>; 5] = [
        clean.replace('\n', "\r").into(),
        format!("\u{FEFF}{}\u{1A}", clean.replace('\n', "\r\n")).into(),
        clean.replace(' ', "\u{A0}").into(),
        clean.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252
            .encode(&clean.replace(' ', "\u{A0}"))
            .0
            .into(),
    ];
    for bytes in saved {
        let read = accepted(analyze(file("spec.pnc", &bytes), &[], &mut Folder(&[])));
        assert_eq!(
            outline(&read.net),
            "größe 1=1 é=0\nctrl t: 1*größe 1 -> 1*é"
        );
        assert_eq!(read.rules[0].name, "forbid é");
    }
}
