//! `use` and `import`.

use super::*;
use crate::check::reread;
use crate::model::RuleKind;

pub(super) const PLANT: &str = r#"<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">
<place id="p1"><name><text>busy[1]</text></name><initialMarking><text>2</text></initialMarking></place>
<place id="p2"><name><text>busy[2]</text></name></place>
<place id="p3"><name><text>m[2].idle</text></name></place>
<place id="busy"/>
<transition id="t1"><name><text>go[1, 1]</text></name></transition>
<transition id="t2"><name><text>go[1,2]</text></name></transition>
<transition id="t3"><name><text>Robot 1</text></name></transition>
<arc id="a1" source="p1" target="t1"/><arc id="a2" source="t1" target="p3"/>
</page></net></pnml>"#;

#[test]
fn a_used_file_is_included_once_where_it_is_first_named() {
    let files = [
        (
            "main.pnc",
            "place a; use \"left.pnc\"; use \"right.pnc\"; place z = N; forbid a + z + l + r + s > 9;",
        ),
        ("left.pnc", "net other; use \"shared.pnc\"; place l;"),
        ("right.pnc", "use \"./shared.pnc\"; place r;"),
        ("shared.pnc", "const N = 1; const SPARE = 2; place s;"),
    ];
    let analysis = project(&files, &[("N", "4")]);
    assert_eq!(rendered(&analysis), "");
    assert_eq!(
        (analysis.sources.files().count(), analysis.index.links.len()),
        (4, 4)
    );
    let net = accepted(analysis).net;
    assert_eq!(
        (&*net.name, &*outline(&net)),
        ("main", "a=0 s=0 l=0 r=0 z=4")
    );
}

#[test]
fn imported_names_are_reached_whole_or_by_index() {
    let main = "place own; import \"plant.pnml\"; import \"./plant.pnml\"; unctrl go, `Robot 1`; unctrl go[1, 1];
        def idle(machine) = machine.idle;
        ctrl transition t: own + sum(i in 1..2: i * busy[i]) + busy -> `m[2].idle` + idle(m[1 + 1]);";
    let analysis = project(&[("main.pnc", main), ("plant.pnml", PLANT)], &[]);
    assert_eq!(rendered(&analysis), "");
    let net = accepted(analysis).net;
    assert_eq!(
        outline(&net),
        "own=0 busy[1]=2 busy[2]=0 m[2].idle=0 busy=0\n\
         unctrl go[1, 1]: 1*busy[1] -> 1*m[2].idle\n\
         unctrl go[1,2]:  -> \n\
         unctrl Robot 1:  -> \n\
         ctrl t: 1*own 1*busy[1] 2*busy[2] 1*busy -> 2*m[2].idle"
    );
    assert_eq!(net.places[1].node.id.as_deref(), Some("p1"));
}

#[test]
fn quoted_names_are_reached_by_index_too() {
    let analysis = check("place `p[1]`, `p[2]`; ctrl transition t[i in 1..2]: p[i] ->;");
    assert_eq!(rendered(&analysis), "");
    assert_eq!(
        outline(analysis.net()),
        "p[1]=0 p[2]=0\nctrl t[1]: 1*p[1] -> \nctrl t[2]: 1*p[2] -> "
    );
}

#[test]
fn a_spec_is_read_again_with_more_items_and_without_its_files() {
    let files = [
        (
            "main.pnc",
            "use \"a.pnc\"; import \"plant.pnml\"; use \"./b.pnc\"; forbid z; // end",
        ),
        ("a.pnc", "use \"b.pnc\"; const N = 1; place z = N;"),
        (
            "b.pnc",
            "var lit: bool; ctrl transition light do lit := true;",
        ),
        ("plant.pnml", PLANT),
    ];
    let given = accepted(project(&files, &[("N", "4")]));
    let again = reread(&given, "def d = busy[1] > N; allow light only when d;").unwrap();
    assert_eq!(again.net, given.net);
    assert_eq!(again.rules[..1], given.rules);
    let RuleKind::Ban(0, banned) = &again.rules[1].kind else {
        panic!("not a ban on `light`")
    };
    assert_eq!(again.net.words().predicate(banned), "busy[1] < 5");
    let error = reread(&given, "forbid nothing;").unwrap_err();
    assert!(error.contains("unknown name `nothing`"), "{error}");
}
