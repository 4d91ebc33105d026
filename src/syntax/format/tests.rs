use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::diagnostic::FileId;
use crate::syntax::{TokenKind, parse, tokens};

fn format(text: &str) -> String {
    super::format(text, FileId(0)).unwrap_or_else(|errors| panic!("{text}\n{errors:#?}"))
}

/// `text` is in the style, and comes back from having its lines joined.
#[track_caller]
fn assert_canonical(text: &str) {
    assert_eq!(format(text), text);
    let joined = text.split_whitespace().collect::<Vec<_>>().join("  ");
    assert_eq!(format(&joined), text);
}

#[test]
fn the_examples_are_in_the_style() {
    for text in [
        include_str!("../../../examples/cell.pnc"),
        include_str!("../../../examples/cat_mouse.pnc"),
        include_str!("../../../examples/readers_writers.pnc"),
        include_str!("../../../examples/transfer_line.pnc"),
    ] {
        assert_eq!(format(text), text);
    }
}

#[test]
fn spacing_is_canonical() {
    assert_eq!(
        format("place a=1,b [ 1 .. N+1 ];ctrl transition t:->;goal ! ( a-- 1>f (2) . x ) ;"),
        "place a = 1, b[1..N + 1];\nctrl transition t: ->;\ngoal !(a - -1 > f(2).x);\n"
    );
    assert_eq!(
        format("component C(p:place [ ]){\n\n}test\"t\"{fire a,b;expect always(a);}"),
        "component C(p: place[]) {}\ntest \"t\" {\n    fire a, b;\n    expect always (a);\n}\n"
    );
}

#[test]
fn blank_lines_group_items() {
    assert_eq!(
        format("\n\nplace a;\n\n\n\n// b\n\nplace b;\ncomponent C() {\n\nplace c;\n\n}\n\n"),
        "place a;\n\n// b\n\nplace b;\ncomponent C() {\n    place c;\n}\n"
    );
    assert_eq!(format(" \n\n"), "");
}

#[test]
fn comments_stay_where_they_are() {
    let text = "\
/* A header
   of two lines. */
place a, // first
    // second
    b /* inline */ = 1, /* leading */ c; // last
component C() { // opening
    place p;

    // closing
}
forbid rule:
    a // why
    || b;
ctrl // odd
    transition t: ->;
// end
";
    assert_eq!(format(text), text);
    assert_eq!(format("place a;   // end  "), "place a; // end\n");
}

#[test]
fn long_lines_wrap_at_the_loosest_joint() {
    assert_canonical(
        "\
place a_rather_long_name = 1, another_rather_long_name, a_third_rather_long_name, and_a_fourth_one,
    the_fifth;
forbid nothing_to_load:
    v3[1] && !station2 || v4[2] && !station3 || v5[1] && !(station1_a && station1_b);
forbid collision:
    the_first_vehicle[1] && the_second_vehicle[2]
    || the_second_vehicle[3] && the_third_vehicle[4]
    || all(i in 1..VEHICLES if i != 2:
        the_first_vehicle[i] + the_second_vehicle[i] + the_third_vehicle[i] + the_fourth_one[i] > 1
    );
ctrl transition assemble:
    the_first_part + the_second_part + the_third_part + the_fourth_part + the_fifth_part
        + the_sixth_part
    -> product
    unless stopped;
instance line = Line(
    the_first_buffer_of_the_line[1],
    the_second_buffer_of_the_line[2],
    the_third_buffer_of_the_line[3]
);
def capacity(kind) =
    if kind == 1 then CAPACITY_OF_THE_FIRST_KIND
    else if kind == 2 then CAPACITY_OF_THE_SECOND_KIND
    else 0;
",
    );
}

#[test]
fn a_line_may_have_exactly_100_columns() {
    let line = |width: usize| format!("place {}, 機械;\n", "é".repeat(width - 13));
    assert_eq!(format(&line(100)), line(100));
    assert_eq!(format(&line(101)), line(101).replace(", ", ",\n    "));
}

#[test]
fn crlf_line_ends_stay() {
    assert_eq!(
        format("place a ;\r\n/* b\n c */ // d\r\n\r\nplace e;"),
        "place a;\r\n/* b\r\n c */ // d\r\n\r\nplace e;\r\n"
    );
}

#[test]
fn syntax_errors_are_refused() {
    for text in ["place a", "place a; /* open", "goal a and b;", "}"] {
        assert!(super::format(text, FileId(0)).is_err(), "{text}");
    }
}

#[test]
fn long_and_deep_expressions_need_little_stack() {
    let sum = format(&format!("goal {}a > 0;", "a+".repeat(100_000)));
    assert_eq!(sum.matches('+').count(), 100_000);
    assert!(sum.lines().all(|line| line.len() <= 100));
    let nest = format(&format!("goal {}a{};", "(".repeat(250), ")".repeat(250)));
    assert_eq!(nest.matches('(').count(), 250);
    assert!(nest.lines().all(|line| line.len() <= 100));
}

fn expression() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![
        4 => "x[a-z_]{0,14}",
        1 => "[0-9]{1,4}|true|initial|`a  //b`|größe",
    ];
    leaf.prop_recursive(4, 30, 4, |inner| {
        let form = prop::sample::select(vec![
            "# + # - #",
            "# * #",
            "(# >= #)",
            "# && # || #",
            "(# => #)",
            "!#",
            "-(#)",
            "m[#, #].p",
            "f(#)",
            "enabled(t[#])",
            "(if # then # else if # then 1 else #)",
            "sum(i in 1..(#) if #, 0..2: #)",
        ]);
        (form, prop::collection::vec(inner, 4)).prop_map(fill)
    })
}

fn fill((form, parts): (&str, Vec<String>)) -> String {
    let holes = form.matches('#').count();
    (parts.iter().take(holes)).fold(form.to_owned(), |text, part| text.replacen('#', part, 1))
}

fn spec() -> impl Strategy<Value = String> {
    let form = prop::sample::select(vec![
        "net n; use \"a  b\"; import \"c\"; unctrl t, u;",
        "const N = #;",
        "place a = #, b, c[i in 1..(#)] = #;",
        "ctrl transition t[1..2]: # -> # unless #;",
        "unctrl transition u: ->;",
        "invariant #; goal g[i in 1..2 if #]: #;",
        "forbid t when #; forbid b: t when #; forbid d: deadlock;",
        "def f(a, b: int) = #; def g = #;",
        "component C(p: place[], q: D) { place a = #; forbid #; } component D() {}",
        "instance m[1..2] = C(#, #); instance d = D();",
        "method m; var a: bool = #, b[1..2]: 0..(#) = any, c: {d, e}; input f: {g}; initially #;",
        "ctrl transition t, u[1..2] when # do a := #, .b := #; ctrl transition v: a -> do b := 1;",
        "automaton a[1..2] { state b, c; ctrl transition t: b -> c when #; observe t, u; }",
        "requirement r { edge[i in 1..2] t, u: b, c when # do a := #; edge t; } group g {}",
        "component automaton M(a: var) { state b; edge t: b when #; } component requirement R {}",
        "allow a: t, u only when #; require #; assume t only when #; forbid t, u when .a;",
        "trigger t, u when # after 2s; trigger v after (#) ms; output o = (#) else true, p = 1;",
        "test \"s\" { set a = #, b = 1; scan; wait 2s; wait (#) min; }",
        "test \"t\" { fire a, b[#]; expect #; expect possible #; } test \"u\" {}",
    ]);
    let item = (form, prop::collection::vec(expression(), 3)).prop_map(fill);
    prop::collection::vec(item, 1..3).prop_map(|items| items.join(" "))
}

/// Puts the next filler in each gap between two tokens, and at both ends.
fn scatter(spec: &str, fillers: &[String]) -> String {
    let mut fillers = fillers.iter().cycle().map(String::as_str);
    let words = tokens(spec).filter(|token| !token.kind.is_trivia());
    let words = words.map(|token| token.text(spec)).chain([""]);
    words
        .flat_map(|word| [" ", fillers.next().unwrap(), word])
        .collect()
}

fn fillers() -> impl Strategy<Value = Vec<String>> {
    let filler = prop_oneof![
        5 => Just(String::new()),
        1 => r"( |\t|\n|\n\n|\r\n|// [a-z]{1,9} ?\n|/\*[a-z]{0,30}\*/|/\* a \n  b \*/){1,4}",
    ];
    prop::collection::vec(filler, 1..40)
}

/// Every token and comment, in order.
fn words(text: &str) -> Vec<Vec<&str>> {
    let words = tokens(text).filter(|token| token.kind != TokenKind::Whitespace);
    words
        .map(|token| token.text(text).lines().map(str::trim_end).collect())
        .collect()
}

/// The tree without its spans.
fn meaning(text: &str) -> String {
    let tree = format!("{:?}", parse(FileId(0), text, &mut Vec::new()));
    let parts = tree.split("Span {");
    parts
        .map(|part| part.split_once('}').map_or(part, |(_, rest)| rest))
        .collect()
}

proptest! {
    #![proptest_config(Config {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn comments_and_meaning_survive_and_formatting_twice_changes_nothing(
        spec in spec(),
        fillers in fillers(),
    ) {
        let text = scatter(&spec, &fillers);
        let formatted = format(&text);
        prop_assert_eq!(words(&formatted), words(&text));
        prop_assert_eq!(meaning(&formatted), meaning(&text));
        prop_assert_eq!(&format(&formatted), &formatted);
        prop_assert!(formatted.lines().all(|line| line == line.trim_end()), "{}", formatted);
    }

    #[test]
    fn the_result_fits_and_does_not_depend_on_the_spacing(spec in spec()) {
        let formatted = format(&spec);
        prop_assert_eq!(&format(&scatter(&spec, &["\n\t".to_owned()])), &formatted);
        prop_assert!(formatted.lines().all(|line| line.chars().count() <= 100), "{}", formatted);
    }
}

#[test]
fn a_nul_in_a_comment_is_refused() {
    let errors = super::format("///\0~\0\u{7}\u{b8}\0", FileId(0)).unwrap_err();
    assert_eq!(errors[0].labels[0].span.range(), 3..4);
}
