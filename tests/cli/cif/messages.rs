//! What is said of a model that is wrong, or that synthesis does not take.

use super::compiler;

/// Checks that the one message has these words, and points at what stands between `«` and `»`.
#[track_caller]
fn says(marked: &str, words: &str) {
    let model = marked.replace(['«', '»'], "");
    let (Ok(messages) | Err(messages)) = compiler(&[("model.cif", &model)]).check();
    let (text, start) = (messages.to_string(), marked.find('«').unwrap());
    assert!(
        messages.codes().count() == 1 && text.contains(words),
        "{marked}\n{text}"
    );
    let carets = "^".repeat(marked.find('»').unwrap() - start - '«'.len_utf8());
    let place = format!("model.cif:1:{}\n", start + 1);
    assert!(
        text.contains(&place) && text.contains(&carets) && !text.contains(&(carets + "^")),
        "{marked}\n{text}"
    );
}

fn plant(declarations: &str, edges: &str) -> String {
    format!(
        "plant p: controllable e; disc int[0..3] x; {declarations} location a: initial; marked; edge e; {edges} end"
    )
}

#[test]
fn what_lies_outside_is_refused_by_name() {
    for (declarations, edges, words) in [
        (
            "«cont t der 1»;",
            "",
            "a continuous variable is not supported",
        ),
        ("", "edge e when «time» > 1;", "`time` is not supported"),
        ("", "edge «tau»;", "the event `tau`"),
        (
            "«@requirement:reachable(a)» disc bool b;",
            "",
            "is read only before a group",
        ),
        ("", "«edge when x > 0»;", "an edge without an event"),
        (
            "event «f»;",
            "",
            "neither `controllable` nor `uncontrollable`",
        ),
        (
            "«invariant» x > 0;",
            "",
            "neither `plant` nor `requirement`",
        ),
        ("disc «int» y;", "", "`int` without a range"),
        ("input «real» y;", "", "a variable of type `real`"),
        ("disc «list int» y;", "", "a variable of a list"),
        ("", "edge e do «if x > 0: x := 1 end»;", "an `if` update"),
        ("", "edge e do «(x, x)» := (1, 2);", "a tuple of variables"),
        (
            "",
            "edge e do x := «min(x, 1)»;",
            "the function `min` on variables",
        ),
        ("", "edge e when «x in {1, 2}»;", "`in` on variables"),
        ("", "edge e do x := «[1, 0][x]»;", "an index on variables"),
        (
            "alg real r = «x / 2»;",
            "edge e when r > 1.0;",
            "`/` on variables",
        ),
    ] {
        says(&plant(declarations, edges), words);
    }
    says(
        &format!(
            "func int f(): return 1; end {}",
            plant("", "edge e do x := «f()»;")
        ),
        "a call of the function `f`",
    );
    says(
        "«supervisor» s: location: initial; end",
        "a `supervisor` automaton",
    );
    says(
        "controllable void c; requirement r: location: initial; marked; edge «c»!; end",
        "a requirement that sends",
    );
}

#[test]
fn mistakes_are_pointed_out_in_the_cif_text() {
    for (declarations, edges, words) in [
        ("", "edge e when x > «;»", "expected an expression"),
        ("", "edge e «edge» e;", "`;`"),
        ("disc bool «text»;", "", "written `$text`"),
        ("", "edge e when true => true «=>» true;", "do not chain"),
        ("", "«disc bool b;»", "before the automaton's locations"),
        ("", "location b; «edge e;»", "ends with `;`"),
        ("disc bool «x»;", "", "declared twice"),
        (
            "disc bool ready;",
            "edge e when «raedy»;",
            "did you mean `ready`?",
        ),
        ("", "edge e goto «x»;", "not a location"),
        ("", "edge «x»;", "is a discrete variable, not an event"),
        ("", "edge e when «x»;", "an integer, not a Boolean"),
        (
            "",
            "edge e when «x + true» > 0;",
            "cannot join an integer with a Boolean",
        ),
        ("input bool i;", "edge e do «i» := true;", "is an input"),
        ("", "edge e do x := «?»;", "nothing is received"),
        ("controllable f;", "edge «f»!;", "not a channel"),
        (
            "controllable void c;",
            "edge c!; edge «c»?;",
            "used in two ways",
        ),
        ("controllable f; monitor «f»;", "", "not in the alphabet"),
        ("alg int «v»;", "", "needs one equation"),
        ("equation «x» = 1;", "", "cannot have an equation"),
        ("alg int «v» = w, w = v;", "", "in terms of itself"),
        ("const int k = «x»;", "", "must be constant"),
        ("const int k = «1 div 0»;", "", "division by zero"),
        ("const int k = «2147483647 + 1»;", "", "too large"),
        (
            "",
            "edge e when «switch x: case 0: true case 1: false end»;",
            "does not cover every case",
        ),
        // These are found in the spec that the model becomes.
        ("disc int[0..3] y = «7»;", "", "`p.y` cannot be 7"),
        ("", "edge e do x := 1, «x» := 2;", "assigned twice"),
        ("", "edge e do x := 3 div «x»;", "division by zero"),
        ("", "location «b»;", "`p.b` is never reached"),
    ] {
        says(&plant(declarations, edges), words);
    }
    let with_plant = |rest: &str| format!("{} {rest}", plant("", ""));
    says(
        &with_plant("plant q: location: initial; marked; edge p.e do «p.x» := 1; end"),
        "belongs to another automaton",
    );
    says(
        &with_plant("group def G(uncontrollable u): end g: G(«p.e»);"),
        "must be an uncontrollable event",
    );
    says(
        &with_plant("group def G(location l): end g: «G»();"),
        "takes 1 argument",
    );
    says(
        &with_plant("group def G(alg int n): end g: G(1); marked g.«n» = 1;"),
        "cannot be reached through an instance",
    );
    says(
        "group def G(): g: «G»(); end g: G();",
        "holds an instance of itself",
    );
    says("type T = U, U = T; input «T» i;", "in terms of itself");
    says("group «g»: controllable e;", "never closed");
    says("import «\"missing.cif\"»;", "cannot read");
    says(
        "plant «p»: location a: initial; end",
        "has no marked location",
    );
    says(
        "plant «p»: location a: marked; end",
        "has no initial location",
    );
}

#[test]
fn a_model_past_a_limit_gets_an_error() {
    let doubling = |first: &str, next: &dyn Fn(usize) -> String| {
        first.to_owned() + &(1..40).map(next).collect::<String>()
    };
    let deep = 5_000;
    for (model, code) in [
        (
            format!("marked {}true{};", "(".repeat(deep), ")".repeat(deep)),
            "E0290",
        ),
        (format!("marked {}true;", "not ".repeat(deep)), "E0290"),
        (format!("marked {}", "if end.x: ".repeat(deep)), "E0290"),
        (format!("input {}bool i;", "list ".repeat(deep)), "E0290"),
        ("group g: plant p: location; end ".repeat(deep), "E0290"),
        (
            (0..deep)
                .map(|n| format!("alg bool a{n} = a{};", n + 1))
                .collect::<String>()
                + "alg bool a5000 = true;",
            "E0290",
        ),
        (
            doubling("const string s0 = \"abcdefgh\";", &|n| {
                format!("const string s{n} = s{0} + s{0};", n - 1)
            }),
            "E0292",
        ),
        ("const int n = 2147483648;".into(), "E0293"),
    ] {
        let errors = compiler(&[("model.cif", &model)]).check().unwrap_err();
        assert_eq!(errors.codes().next(), Some(code), "{}", &model[..25]);
    }
}
