//! Each count follows from the model by CIF's semantics, and would differ under the likely mistake.

use super::{authorized, authorized_of, built, compiler};

/// `c.x` counts from 0 to 9, and every state is marked.
const COUNTER: &str = "plant c: controllable up; disc int[0..9] x;
    location: initial; marked; edge up when x < 9 do x := x + 1; end\n";

/// The value of a constant expression from 0 to 9, as the limit that it sets the counter.
#[track_caller]
fn value(declarations: &str, expr: &str) -> u64 {
    authorized(&format!(
        "{COUNTER}{declarations} requirement c.x <= {expr};"
    )) - 1
}

#[test]
fn a_requirement_on_an_uncontrollable_event_is_kept_a_step_earlier() {
    let model = "plant m: controllable start; uncontrollable done; controllable take;
          location idle: initial; marked; edge start goto busy;
          location busy: edge done goto idle; end
        requirement buffer:
          location empty_: initial; marked; edge m.done goto full;
          location full: edge m.take goto empty_; end";
    assert_eq!(authorized(model), 3);
    assert_eq!(authorized(&model.replace("requirement", "plant")), 4);
}

#[test]
fn alphabets_and_monitors_decide_who_holds_an_event_back() {
    let with = |body: &str| authorized(&format!("{COUNTER} plant p: {body} end"));
    let once = "location a: initial; marked; edge c.up goto b; location b: marked;";
    assert_eq!(with(once), 2);
    assert_eq!(with(&format!("monitor; {once}")), 10);
    assert_eq!(with(&format!("monitor c.up; {once}")), 10);
    assert_eq!(with("alphabet c.up; location: initial; marked;"), 1);
    assert_eq!(with("alphabet c.up; location a: initial; marked;"), 1);
    assert_eq!(
        with("alphabet c.up; monitor; location: initial; marked;"),
        10
    );
    assert_eq!(with("alphabet; location: initial; marked;"), 10);
}

#[test]
fn an_event_in_no_alphabet_never_occurs_and_one_in_requirements_alone_always_can() {
    let idle =
        "plant p: uncontrollable u; location: initial; marked; end requirement p.u needs false;";
    assert_eq!(authorized(idle), 1);
    assert_eq!(authorized(&idle.replace("plant p", "requirement p")), 1);
    let free = "requirement r: uncontrollable u; location a: initial; marked; edge u goto b; location b: edge u goto a; end";
    assert_eq!(authorized(free), 2);
}

#[test]
fn plant_invariants_remove_moves_and_requirements_forbid_them() {
    let slide = "plant p: controllable up; uncontrollable slip; disc int[0..9] x;
        location: initial; marked; edge up when x < 3 do x := x + 1; edge slip when x = 3 do x := 4; end\n";
    for (invariant, count) in [
        ("plant invariant p.x != 4;", 4),
        ("requirement invariant p.x != 4;", 3),
        ("plant p.slip needs false;", 4),
        ("requirement Named: p.slip needs false;", 3),
        ("plant p.x = 3 disables p.slip;", 4),
        ("plant p.x >= 1 disables {p.up, p.slip};", 2),
        ("requirement {p.up, p.slip} needs p.x < 2, p.x < 9;", 3),
    ] {
        assert_eq!(
            authorized(&format!("{slide}{invariant}")),
            count,
            "{invariant}"
        );
    }
    assert_eq!(
        authorized(&format!("{COUNTER} input int[0..4] i; plant i != 2;")),
        40
    );
}

#[test]
fn an_invariant_in_a_location_applies_only_there() {
    let with = |invariant: &str| {
        authorized(&format!(
            "{COUNTER} plant p: controllable go; location a: initial; marked; {invariant} edge go goto b; location b: marked; end"
        ))
    };
    assert_eq!(with("requirement c.x < 3;"), 13);
    assert_eq!(with("plant c.up needs c.x < 1;"), 12);
    assert_eq!(with("requirement true disables c.up;"), 11);
    assert_eq!(with("plant true disables c.up;"), 11);
}

#[test]
fn an_update_out_of_range_is_prevented() {
    let model = "plant p: controllable up; uncontrollable jump; disc int[1..6] x;
        location: initial; marked; edge up do x := x + 1; edge jump when x = 5 do x := x + 2; end";
    assert_eq!(authorized(model), 4);
    assert_eq!(authorized(&model.replace("x = 5", "false")), 6);
}

#[test]
fn all_markers_are_one_goal() {
    let toggles = "plant def T(): controllable flip; location a: initial; marked; edge flip goto b; location b: marked; end
        s: T(); t: T();";
    assert_eq!(authorized(toggles), 4);
    assert_eq!(
        authorized(&format!("{toggles} group g: marked s.a; end")),
        2
    );
    assert_eq!(
        authorized(&format!("{toggles} marked s.a or t.a, s.b or t.b;")),
        3
    );
    let guarded = COUNTER.replace("marked;", "marked x > 1, x < 5; marked x != 4;");
    assert_eq!(authorized(&guarded), 4);
}

#[test]
fn each_reachability_requirement_is_a_goal_of_its_own() {
    assert_eq!(
        authorized(&format!("@@requirement:reachable(c.x = 4) {COUNTER}")),
        5
    );
    assert_eq!(
        authorized(&format!(
            "const int x = 0; @requirement:reachable(x = 2) @doc(\"c\") {COUNTER}"
        )),
        3
    );
    let each = "@requirement:reachable(c.x = n) group def G(alg int n): end g: G(6);";
    assert_eq!(authorized(&format!("{COUNTER} {each}")), 7);
}

#[test]
fn initial_states_come_from_locations_values_and_predicates() {
    let with = |body: &str| authorized(&format!("plant p: {body} end"));
    assert_eq!(
        with("location a: marked; location b: initial; marked; location c: initial; marked;"),
        2
    );
    assert_eq!(
        with("disc bool v in any; location a: initial v; marked; location b: initial; marked;"),
        3
    );
    assert_eq!(
        with("initial b; location a: initial; location b: initial; marked;"),
        1
    );
    let still = "location: initial; marked;";
    assert_eq!(
        with(&format!(
            "disc int[0..9] x in {{1, 3, 5}}, y = x + 1; {still}"
        )),
        3
    );
    assert_eq!(
        with(&format!(
            "disc int[0..9] x in any; initial x > 2, x < 7; {still}"
        )),
        4
    );
    assert_eq!(
        with(&format!(
            "disc int[3..9] x; disc bool b; marked x = 3, not b; {still}"
        )),
        1
    );
    assert_eq!(
        with(&format!("input bool unread; input int[1..3] too; {still}")),
        6
    );
}

#[test]
fn the_supervisor_drops_the_initial_states_that_it_cannot_serve() {
    let model = "plant p: uncontrollable u; disc int[0..5] x in any;
        location: initial; marked; edge u when x = 3 do x := 4; end requirement p.x != 4;";
    assert_eq!(authorized(model), 4);
}

#[test]
fn parameters_of_every_kind() {
    let model = "enum Side = left, right;
        plant def Switch(alg bool lit): controllable flip;
          location off: initial not lit; marked; edge flip goto on;
          location on: initial lit; marked; end
        requirement def After(Switch s; location l; controllable e; alg int n; alg Side side; alg real r):
          location: initial; marked;
            edge e when c.x < n + floor(r) or side = right and s.on and l; end
        plant q: disc Side side; location: initial; marked; end
        a: Switch(false); b: Switch(true);\n";
    let with = |instance: &str| authorized(&format!("{COUNTER}{model}{instance}"));
    assert_eq!(with("r: After(a, b.on, c.up, 1, left, 1.5);"), 2 * 3);
    assert_eq!(with("r: After(a, b.on, c.up, 1, right, 1.5);"), 3 + 10);
    assert_eq!(
        with("r: After(a, b.off, c.up, c.x div 2, right, 2.0);"),
        2 * 4
    );
    assert_eq!(
        with("r: After(a, b.on, c.up, 1, right, 1.5); s: After(b, a.on, c.up, 4, q.side, 0.0);"),
        3 + 5
    );
}

#[test]
fn a_name_is_found_where_cif_looks_for_it() {
    let with = |expr: &str| {
        authorized(&format!(
            "{COUNTER} const int n = 1;
            group g: const int n = 2;
              group def D(): const int n = 3;
                group inner: const int n = 4; alg int got = {expr}; end
              end
            end
            group h: const int n = 5; group g: const int n = 6; end d: ^g.D(); end
            requirement c.x <= h.d.inner.got;"
        )) - 1
    };
    assert_eq!(
        ["n", ".n", "^n", "g.n", "^h.g.n", "inner.n"].map(with),
        [4, 3, 1, 2, 6, 4]
    );
    let typed = "group def A(): group def Part(): const int n = 7; end p: Part(); end a: A();
        type T = int; group def User(.a.Part a; alg T T): alg int got = a.n + T; end u: User(a.p, 0);";
    assert_eq!(value(typed, "u.got"), 7);
    let nested =
        "group def Outer(alg int n): group def Inner(): alg int got = n; end i: Inner(); end
        a: Outer(2); b: Outer(5);";
    assert_eq!(value(nested, "b.i.got - a.i.got"), 3);
    assert_eq!(
        value(
            &format!("{nested} group lib: group def E(): end end e: lib.E();"),
            "b.i.got - a.i.got"
        ),
        3
    );
}

#[test]
fn files_import_each_other_and_share_namespaces() {
    let files = [
        (
            "main.cif",
            "import \"lib/a.cif\", \"lib\\\\b.cif\"; group parts: const int top = 2; end m: parts.all.M();",
        ),
        (
            "lib/a.cif",
            "namespace parts.all; import \"b.cif\"; plant def M(): disc int[0..top + more] x in any; location: initial; marked; end",
        ),
        (
            "lib/b.cif",
            "import \"../main.cif\"; namespace parts; const int more = 3;",
        ),
    ];
    assert_eq!(authorized_of(&files), 6);
}

#[test]
fn keywords_of_either_language_are_names() {
    let model = "plant $plant: controllable test, $do, state; disc int[0..3] place, $marked;
          location $if: initial; marked; edge test do place := place + 1; edge $do goto when_;
          location when_: edge state goto sum;
          location sum: edge $do goto then; location then: marked $marked = 0, place < 2; end";
    assert_eq!(authorized(model), 4 + 3 * 2);
}

#[test]
fn values_of_enumerations_may_share_names_with_anything() {
    let model = "group g: enum E = on, off, x; end
        controllable on;
        plant p: disc g.E v, off = g.x; alg g.E next = if v = g.on: g.off else off end;
          location x: initial; marked; edge .on when v != off do v := next; end";
    assert_eq!(authorized(model), 3);
    assert_eq!(authorized(&format!("{model} requirement p.v != g.x;")), 2);
    let unheld = "enum Mode = slow, fast; alg Mode mode = if c.x < 4: slow else fast end; const Mode bad = fast;";
    assert_eq!(
        authorized(&format!("{COUNTER}{unheld} requirement mode != bad;")),
        4
    );
}

#[test]
fn equations_and_switches() {
    let stages = "plant p: controllable go; alg int most, also; equation also = switch self: case a: 1 case b: 3 end;
        location a: initial; marked; equation most = 2; edge go goto b; location b: marked; equation most = 4; end\n";
    let with = |limit: &str| authorized(&format!("{COUNTER}{stages} requirement c.x <= {limit};"));
    assert_eq!(with("p.most"), 3 + 5);
    assert_eq!(with("p.also"), 2 + 4);
    assert_eq!(with("switch (p): case b: 5 else 0 end"), 1 + 6);
    assert_eq!(
        with("switch p.most mod 3: case 0: 9 case 1: 1 case 2: 0 end"),
        1 + 2
    );
    assert_eq!(with("if p.a, c.x > 5: 9 elif p.a: 0 else 2 end"), 1 + 3);
}

#[test]
fn constants_of_any_type_are_worked_out() {
    let declarations =
        "type Pair = tuple(int a; list int b); const list Pair pairs = [(1, [2, 3]), (4, [5])];
        const dict(string: real) d = {\"k\": 2.5}; const int zero = 0; const real one = 1;";
    for (expr, expected) in [
        ("pairs[0][b][-1]", 3),
        ("size(pairs[1:] + pairs)", 3),
        ("round(d[\"k\"]) + ceil(7 / 2)", 7),
        ("pow(2, 3) - abs(-1) * sign(0.5)", 7),
        ("-7 div 2 + 5", 2),
        ("-7 mod 3 + 5", 4),
        ("size({1, 2} or {2, 3} - {3})", 2),
        (
            "if 2 in [1, 2] and {1} sub {1, 2}: <int>\"6\" else 0 end",
            6,
        ),
        ("size(fmt(\"%d%s\", 12, true))", 6),
        ("if zero > 0: 1 div zero else max(1, min(8, 5)) end", 5),
        ("if zero = 0 or 1 div zero = 1: 1 else 2 end", 1),
        ("2 + 3 * 2 - 1 - 1", 6),
        (
            "if one = 1 and [1.0] = [1]: floor(if true: 3 else 0.5 end) else 0 end",
            3,
        ),
    ] {
        assert_eq!(value(declarations, expr), expected, "{expr}");
    }
}

#[test]
fn division_of_variables_rounds_towards_zero() {
    let with = |rule: &str| {
        authorized(&format!(
            "plant p: disc int[-4..4] x in any; initial {rule}; location: initial; marked; end"
        ))
    };
    assert_eq!(
        [
            with("x div 3 = 0"),
            with("x mod 3 = -1"),
            with("not (x > 0) <=> x = 0")
        ],
        [5, 2, 5]
    );
}

#[test]
fn a_channel_joins_one_sender_with_one_receiver() {
    let parts = "uncontrollable int[0..3] e;
        plant def S(uncontrollable int[0..3] out!; alg int v): location a: initial; marked; edge out!v goto b; location b: marked; end
        plant def R(): disc int[0..3] x; location: initial; marked; edge e? when x = 0 do x := ?; end\n";
    let with = |rest: &str| authorized(&format!("{parts}{rest}"));
    assert_eq!(with("s: S(e, 1);"), 1);
    assert_eq!(with("r: R();"), 1);
    assert_eq!(with("s: S(e, 2); r: R(); marked r.x = 2;"), 2);
    assert_eq!(with("s: S(e, 1); t: S(e, 2); r: R();"), 3);
    assert_eq!(with("s: S(e, 1); t: S(e, 2); r: R(); q: R();"), 1 + 4 + 2);
    let once = "plant w: location a: initial; marked; edge e goto b; location b: marked; end";
    assert_eq!(
        with(&format!("s: S(e, 1); t: S(e, 2); r: R(); q: R(); {once}")),
        1 + 4
    );
    let either = "plant s: location a: initial; marked; edge e!1 goto b; edge e!2 goto c; location b: marked; location c: marked; end";
    assert_eq!(with(&format!("{either} r: R();")), 3);
}

#[test]
fn a_controllable_channel_is_guarded_as_a_whole() {
    let model = "controllable void e;
        plant def S(alg int turn): location: initial; marked; edge e! when r.x mod 2 = turn; end
        plant r: disc int[0..9] x; location: initial; marked; edge e? do x := x + 1; end
        even: S(0); odd: S(1); requirement r.x != 6;";
    assert_eq!(authorized(model), 6);
    let errors = compiler(&[("model.cif", &model.replace("S(1)", "S(0)"))])
        .build()
        .unwrap_err();
    assert!(
        errors.to_string().contains("e leaves no choice of sender"),
        "{errors}"
    );
}

#[test]
fn what_synthesis_has_no_use_for_is_passed_over() {
    let extras = r#"@@doc("A model; with a semicolon") svgfile "a.svg";
        const string label = fmt("%5.2f", 1.0) + <string>1e20;
        func int twice(int x): int y = if x > 0: x else 0 end; while y < 0: y := y + 1; end return 2 * y; end
        alg func func int() (bool) none = outside;
        func real outside(real x): "java:a.b";
        @doc(text_: "x") alg real unused = c.x / 3 + time;
        svgout id "lamp" attr "fill" value if c.x > 0: "red" else "green" end;
        print fmt("%d;", twice(c.x)) for c.up when post c.x > 1;
        plant p: alg string at = <string>self; @a:b location: urgent; initial; marked; @@doc("e") edge c.up now; print "x"; end"#;
    assert_eq!(authorized(&format!("{extras}\n{COUNTER}")), 10);
}

#[test]
fn a_define_reaches_what_is_worked_out_beforehand() {
    let model = format!("{COUNTER} const int N = 2; requirement c.x <= N + floor(N / 2);");
    assert_eq!(
        built(compiler(&[("model.cif", &model)]).define("N", 4)).1,
        7
    );
}

#[test]
fn a_spec_adds_rules_to_the_cif_files_that_it_imports() {
    let spec = "import \"a.cif\"; import \"b.cif\";
        def high = c.x > 5; forbid c.up when (c.x - 9) / 2 >= -2; forbid high;";
    let files = [
        ("spec.pnc", spec),
        ("a.cif", COUNTER),
        ("b.cif", "import \"a.cif\"; input bool i; marked c.x > 0;"),
    ];
    assert_eq!(authorized_of(&files), 2 * 6);
}
