//! Every diagnostic as the user sees it. Wherever all of a spec's errors have fixes, applying them
//! must leave a spec without errors.

use super::files::PLANT;
use super::*;

#[track_caller]
fn snapshot(name: &str, files: &[(&str, &str)], defines: &[(&str, &str)]) {
    let analysis = project(files, defines);
    let specs = files.iter().filter(|(path, _)| path.ends_with(".pnc"));
    let mut text: String = specs
        .map(|(path, text)| format!("--- {path}\n{text}\n\n"))
        .collect();
    text.extend(
        defines
            .iter()
            .map(|(name, value)| format!("--- -D {name}={value}\n")),
    );
    insta::assert_snapshot!(
        name,
        format!("{text}--- output\n{}", rendered(&analysis)),
        ""
    );

    let fixes: Option<Vec<_>> = analysis
        .diagnostics
        .iter()
        .map(|diagnostic| diagnostic.fixes.first())
        .collect();
    if let Some(mut fixes) = fixes {
        let mut fixed = files[0].1.to_owned();
        fixes.sort_by_key(|fix| fix.span);
        for fix in fixes.iter().rev() {
            fixed.replace_range(fix.span.range(), &fix.replacement);
        }
        assert_eq!(rendered(&check(&fixed)), "", "after the fixes:\n{fixed}");
    }
}

macro_rules! cases {
    ($($name:ident: [$($line:expr),* $(,)?])*) => {$(
        #[test]
        fn $name() {
            snapshot(stringify!($name), &[("spec.pnc", &[$($line),*].join("\n"))], &[]);
        }
    )*};
}

cases! {
    slips_in_a_plant_with_fixes: [
        "var level: 0..5, lit: bool;",
        "ctrl transition fill when level < 5 do level = level + 1;",
        "ctrl transition light do lit := true;",
        "allow fill when lit;",
        "forbid light only when lit;",
        "automaton motor { state off, running; ctrl transition start: off -> runing; }",
        "var mode: {manual, auto} = manaul;",
        "require mode == auto => motor.runnin;",
    ]
    habits_of_other_languages_in_a_plant: [
        "var x: 0..3, y: 0..3;",
        "ctrl transition t do x += 1, y--;",
        "ctrl transition u do x := 1 && y := 2;",
        "allow t if y > 0;",
        "automaton m { state a, b; initial b; edge t: b -> a; }",
    ]
    automata_written_otherwise: [
        "automaton m { state a, b; ctrl transition t: a -> b; ctrl transition t: b -> a; }",
        "trigger m.t after 1.5s;",
        "automaton n(p: place) {}",
    ]
    misplaced_clauses: [
        "var a, b: bool;",
        "input c: bool = true;",
        "var d: 0..3;",
        "ctrl transition t do d := 1 when d == 0;",
        "ctrl transition u do d + 1;",
        "trigger t after 2;",
        "trigger u after 2s when c;",
        "state s;",
        "edge t;",
        "automaton m { place p; automaton n {} }",
        "method quickest;",
    ]
    bad_variables: [
        "var none: 3..1, level: 0..5 = 7, lit: bool = 1, copy: 0..5 = level;",
        "var mode: {manual, auto}, side: {left, right};",
        "place p;",
        "forbid mode == left;",
        "forbid mode < auto;",
        "forbid mode == side;",
        "forbid level;",
        "forbid lit + 1 > 1;",
        "forbid level * p > 1;",
        "forbid 6 / level > 1;",
        "forbid level > 0 && 6 / level > 1;",
    ]
    bad_assignments: [
        "var x: 0..3;",
        "input high: bool;",
        "place p;",
        "ctrl transition a do x := 1, x := 2;",
        "ctrl transition b do high := true;",
        "ctrl transition c: -> p do p := 0;",
        "ctrl transition d do m.on := true;",
        "automaton m { state on; ctrl transition e: on do x := 1; }",
        "automaton n { edge m.e do x := 2; }",
    ]
    bad_edges: [
        "place p, q;",
        "ctrl transition t, u, v;",
        "automaton other { state far; }",
        "automaton m {",
        "    state a, b;",
        "    edge t;",
        "    edge u: a, b -> a;",
        "    edge v: a -> other.far;",
        "    ctrl transition w: p -> q;",
        "    observe a;",
        "}",
    ]
    cyclic_enabling: [
        "ctrl transition t when enabled(u);",
        "ctrl transition u when !enabled(t);",
    ]
    no_initial_marking: [
        "var level: 0..5 = 2;",
        "initially level > 3;",
    ]
    bad_wiring: [
        "var x: bool;",
        "ctrl transition t do x := !x;",
        "trigger t after 100000min;",
        "output o = x else 2;",
        "test \"t\" { set x = true; wait -1s; }",
    ]
    two_triggers: [
        "input a: bool, b: bool;",
        "ctrl transition t: ->;",
        "trigger t when a;",
        "trigger t when b;",
    ]
    modelling_slips: [
        "input go: bool;",
        "ctrl transition lost;",
        "automaton m {",
        "    state a, b, c;",
        "    ctrl transition t: a -> b when go && order.first;",
        "    ctrl transition u: c -> a;",
        "}",
        "requirement order { state first, second; edge m.t: first -> second; }",
    ]
    too_many_edges: [
        "input level: 0..100000;",
        "assume level != 7;",
    ]
    missing_semicolon: [
        "place a = 1, b // the buffer",
        "ctrl transition t: a -> b",
        "component C { forbid b > 1 }",
        "instance c = C() place d,",
        "test \"t\" {",
        "    fire t",
        "    expect d",
        "}",
    ]
    assignment_for_comparison: ["const N == 1;", "place a;", "forbid a = N && a = 2;"]
    word_operators: ["place a, b;", "forbid a and not b or b;", "forbid not(a AND b);"]
    missing_tag: ["place a;", "transition t: a ->;", "ctrl u: -> a;"]
    pasted_characters: [
        "# a tank",
        "place a, ‘b c’;",
        "ctrl transition t: a → 2 × `b c`;",
        "forbid a ≤ 1 & ¬a;",
        "test “it’s full” { fire t; }",
    ]
    stray_characters: ["place a$b, c€;", "place d\u{7};", "forbid c && d;"]
    other_languages: [
        "plcae a, slot[3];",
        "const N := 2;",
        "Ctrl transiton t: a => slot[1];",
        "ctrl transition u: a, slot[2] --> 2a;",
        "forbid a =< N -> a <> 1;",
        "test works { fire t; };",
    ]
    missing_punctuation: [
        "place a b, c 1, \"d e\",;",
        "ctrl transition t a -> b;",
        "forbid (a || b && c;",
        "forbid any(i in 1..2: `d e` > i));",
    ]
    unclosed_blocks: [
        "component Machine {",
        "    place idle;",
        "",
        "instance m = Machine;",
        "test \"first\" {",
        "    expect m.idle;",
        "",
        "forbid m.idle;",
    ]
    unclosed_quotations: ["place `a b;", "use \"parts.pnc;", "component C { forbid later; /* place later; }"]
    unclosed_test_name: ["place a;", "test \"empty {", "    expect !a;", "    expect initial;", "}"]
    unclosed_index: ["place a[1..2];", "forbid a[1 > 2;", "forbid a[1 2];"]
    range_without_end: ["place a[1..] = 1;"]
    keyword_as_name: ["place goal, in = 1;", "ctrl transition test: `goal` -> in;"]
    chained_comparison: ["place a;", "forbid 1 <= a + 1 <= 3;"]
    unrepairable_syntax: [
        "place a = 1.5, robot-1;",
        "place b = if true then 1;",
        "ctrl transition t: a + -> b;",
        "component C(x: place, y) { place p = y; forbid x; }",
        "instance c = C(a, 1);",
        "3 + 4;",
        "}",
        "place ``;",
        "test \"t\" { fire t; wait 3; }",
        "forbid c.p && b &&",
    ]
    misplaced_item: ["component C {", "    net inner;", "    test \"t\" {}", "}"]
    independent_errors: [
        "place idle = 1, busy[1..2]",
        "transition start: idel -> busy[3];",
        "forbid busy[1] = 1 and start > busy;",
    ]

    misspelt_names: [
        "const LIMIT = 2;",
        "component Machine(input: plcae) { place idle; forbid input && idel; }",
        "place buffer[1..2];",
        "instance m = Machine(bufer[1]);",
        "instance n = Machin(`buffer[2]`);",
        "forbid m.Idle > limit || True;",
        "forbid dedlock;",
    ]
    unknown_names: [
        "component Machine(speed: float) { place idle; }",
        "component Spare { forbid nowhere; }",
        "instance m[1..2] = Machine(1);",
        "forbid jam: idle;",
        "goal !jam;",
    ]
    duplicates: [
        "net a; net b;",
        "place p, q[i in 1..2, i in 1..2];",
        "ctrl transition p: p -> p;",
        "component C(x: int) { place x; }",
        "forbid p: true; goal p: true;",
        "test \"t\" {} test \"t\" {}",
    ]
    duplicate_full_name: ["place p[1..2], `p[2]`;"]
    cyclic_definitions: [
        "const A = B + 1;",
        "const B = 2 * A;",
        "def down(i) = if i == 0 then 0 else down(i - 1);",
        "place p[1..A] = down(2);",
        "component C(n: int) { const N = n; }",
        "instance c = C(c.N);",
    ]
    empty_spec: ["// To do."]
    unused_names: [
        "const N = 1;",
        "place a, spare, _kept;",
        "def empty = !a;",
        "component Unused(rate: int) {}",
    ]

    transition_for_place: [
        "place a;",
        "ctrl transition t: a ->;",
        "ctrl transition u: t -> a + t;",
        "forbid a when enabled(a);",
    ]
    transition_for_condition: ["ctrl transition t[1..2]: ->;", "forbid t[1];"]
    wrong_types: [
        "place a, b = true, s[1..2];",
        "component C(input: place) {}",
        "instance c = C(3);",
        "instance d = C(s);",
        "instance e = a();",
        "forbid a + b;",
        "forbid !a > 1;",
        "forbid c || C || a.x;",
    ]
    wrong_brackets: ["place s[1..2];", "def full(i) = s[i] > 1;", "forbid full[1] && s(2);"]
    not_constant: [
        "place a, b = a, s[1..a];",
        "const TOTAL = a + b;",
        "forbid if a then b else false;",
    ]
    index_out_of_range: [
        "const N = 3;",
        "place fork[1..N], pair[i in 1..2, j in 1..2 if i != j], none[1..0];",
        "ctrl transition take[i in 1..N]: fork[i + 1] -> fork[i - 1];",
        "def right(i) = fork[2 * i];",
        "forbid any(k in 1..N: right(k));",
        "forbid pair[1, 1] || none[0];",
    ]
    index_count: [
        "place a, s[1..2], grid[1..2, 1..2];",
        "forbid s || a[1] || grid[1][2] || s[1, 2];",
    ]
    argument_count: [
        "component C(n: int) { place p = n; }",
        "instance c = C();",
        "def f(i) = i;",
        "forbid f(1, 2) > f;",
    ]
    once_for_all_instances: [
        "component Machine(n: int) {",
        "    place slot[1..n];",
        "    ctrl transition load[i in 1..3]: -> slot[i];",
        "}",
        "instance m[i in 1..50] = Machine(3 - i % 2 * (i / 2));",
    ]
    bad_weights: [
        "place a, b = -1;",
        "ctrl transition t: a * b -> a / 2;",
        "ctrl transition u[i in 0..2]: (1 - i) * a -> b + 1;",
        "ctrl transition v: !a -> count(1..1: a);",
        "ctrl transition w: -> a unless a < 2;",
    ]
    conjunction_of_places: ["place a, b;", "ctrl transition t: a && b ->;"]
    arithmetic_errors: [
        "const BIG = 9223372036854775807;",
        "place a = BIG + 1, b[i in 0..1] = 4 % i, c = 9223372036854775808;",
        "ctrl transition t: BIG * a + a ->;",
    ]

    recursive_component: ["component Loop { instance next = Loop; }", "instance first = Loop;"]
    too_many_nodes: ["place p[1..4000000000];"]
    huge_range: ["place p[i in 1..4000000000 if i < 0];"]
}

#[test]
fn bad_defines() {
    let spec =
        "const SIZE = 2;\nconst FAST = SIZE > 1;\nplace a = if FAST then SIZE else 0;\nforbid a;";
    let defines = [
        ("SIZ", "1"),
        ("a", "1"),
        ("SIZE", "true"),
        ("FAST", "1"),
        ("SIZE", "99999999999999999999"),
    ];
    snapshot("bad_defines", &[("spec.pnc", spec)], &defines);
}

#[test]
fn bad_uses() {
    let main = "use \"a.pnc\";\nuse \"missing.pnc\";\nuse \"plant.pnml\";\nforbid declared_in_the_missing_file;";
    snapshot(
        "bad_uses",
        &[
            ("main.pnc", main),
            ("a.pnc", "use \"./main.pnc\";"),
            ("plant.pnml", "<pnml/>"),
        ],
        &[],
    );
}

#[test]
fn bad_imports() {
    let main = "import \"plant.pnml\";\nplace `busy[2]`;\nctrl transition own: ->;\nunctrl own, busy[1], go;\n\
                ctrl go[1, 2];\nforbid busy[3] || m[2].idel || m[2] || `Robot 2`;";
    snapshot(
        "bad_imports",
        &[("main.pnc", main), ("plant.pnml", PLANT)],
        &[],
    );
}

#[test]
fn too_many_errors() {
    let analysis = check(&";".repeat(600));
    insta::assert_snapshot!(render::human(
        &analysis.sources,
        &analysis.diagnostics[500..],
        false
    ));
}

#[test]
fn every_code_has_a_snapshot() {
    let folder = std::fs::read_dir(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/src/check/tests/snapshots"
    ))
    .unwrap();
    let snapshots: String = folder
        .map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap())
        .collect();
    for code in codes::all().iter().filter(|code| &code.id[1..] < "0300") {
        assert!(snapshots.contains(&format!("[{}]", code.id)), "{}", code.id);
    }
}
