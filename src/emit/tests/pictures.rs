use super::*;
use crate::emit::picture::{Head, Picture};
use crate::emit::svg::svg_automata;
use crate::emit::{dot, graph, pnml, svg};
use crate::layout::geometry::{Occupancy, Point, Rect};
use crate::layout::text::Caption;
use crate::supervisor::graph::{Graph, Verdict};

/// Nothing overlaps, each box holds just its own nodes, and the page is no strip.
#[track_caller]
fn tidy(net: &Net) -> Picture {
    let picture = Picture::new(&drawing(net));
    let mut taken = Occupancy::default();
    for rect in picture.solids() {
        assert_eq!(
            taken.meeting(rect.grown(-0.1)).next(),
            None,
            "{}: {rect:?}",
            net.name
        );
        assert_eq!(Rect::hull([rect, picture.bounds]), Some(picture.bounds));
        taken.add(rect);
    }
    for (index, frame) in picture.frames.iter().enumerate() {
        for shape in &picture.shapes {
            let mut homes = std::iter::successors(shape.frame, |&home| picture.frames[home].parent);
            let is_member = homes.any(|home| home == index);
            for rect in [shape.rect, shape.caption.rect] {
                assert_eq!(frame.rect.meets(rect), is_member, "{}", shape.id);
                assert_eq!(
                    Rect::hull([rect, frame.rect]) == Some(frame.rect),
                    is_member
                );
            }
        }
    }
    let Point { x, y } = picture.bounds.size();
    assert!(
        x.max(y) < 5.0 * x.min(y).max(300.0),
        "{}: {x} by {y}",
        net.name
    );
    picture
}

#[test]
fn examples_are_tidy_and_no_arc_runs_through_a_node() {
    for name in [
        "cell",
        "cat_mouse",
        "transfer_line",
        "fms_uzam",
        "fms_ezpeleta",
    ] {
        let picture = tidy(&controlled(&plant(&example(name))));
        for stroke in &picture.strokes {
            for point in stroke.curve.samples(2.0) {
                let dot = Rect::around(point, Point::default());
                let others = picture.shapes.iter().enumerate();
                let mut others = others
                    .filter(|(index, _)| stroke.ends.is_some_and(|ends| !ends.contains(index)));
                // A place does not fill the corners of its square.
                let body = |rect: Rect| {
                    rect.grown(if rect.size().x == rect.size().y {
                        -4.0
                    } else {
                        0.0
                    })
                };
                assert!(
                    others.all(|(_, shape)| !body(shape.rect).meets(dot)),
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn large_nets_chains_and_stars_are_tidy() {
    tidy(&plant_with(&example("philosophers"), &[("N", 40)]));
    tidy(&plant_with(&example("transfer_line"), &[("N", 12)]));
    tidy(&plant_with(&example("cell"), &[("M", 17), ("R", 12)]));
    tidy(&plant(
        "place p[0..20]; ctrl transition t[i in 1..20]: p[i - 1] -> 2 * p[i];",
    ));
    tidy(&plant(
        "place p[0..150]; ctrl transition t[i in 1..150]: p[i - 1] -> 2 * p[i];",
    ));
    tidy(&plant(
        "place p[1..40]; ctrl transition t: -> sum(i in 1..40: p[i]);",
    ));
    tidy(&plant("place p[1..500];"));
    tidy(&plant(""));
}

#[test]
fn nested_instances_and_long_names_are_tidy() {
    assert_eq!(tidy(&controlled(&plant(NESTED))).frames.len(), 6);
    let long = "a_very_long_name_".repeat(40);
    tidy(&plant(
        &NESTED
            .replace("between", &long)
            .replace("first", &"W".repeat(90)),
    ));
    tidy(&controlled(&plant(ODD_NAMES)));
}

#[test]
fn random_nets_are_tidy() {
    let mut random = crate::space::samples::Random(1);
    for _ in 0..10 {
        tidy(&random.net());
    }
}

#[test]
fn the_picture_has_the_positions_of_the_pnml() {
    let net = plant(&example("cell"));
    let positions = |net: &Net| {
        let shapes = Picture::new(&drawing(net))
            .shapes
            .into_iter()
            .take(net.nodes().count());
        Vec::from_iter(shapes.map(|shape| (shape.rect.centre().x, shape.rect.centre().y)))
    };
    let imported = read(&pnml(&drawing(&net)));
    assert_eq!(
        positions(&net),
        Vec::from_iter(imported.nodes().flat_map(|node| node.position))
    );
    assert_eq!(positions(&imported), positions(&net));
}

#[test]
fn imported_nodes_that_lie_on_one_another_are_drawn_apart() {
    let mut net = plant(&example("cell"));
    net.places
        .iter_mut()
        .for_each(|place| place.node.position = Some((5.0, 5.0)));
    tidy(&net);
}

#[test]
fn names_stay_text() {
    let net = controlled(&plant(ODD_NAMES));
    let (svg, dot) = (svg(&drawing(&net)), dot(&drawing(&net)));
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = document
        .descendants()
        .filter(|node| node.has_tag_name("text"));
    let texts: Vec<&str> = texts.filter_map(|node| node.text()).collect();
    for name in [r#"<a & "b">"#, r"back\slash\n", "&amp;", "]]>"] {
        assert!(texts.contains(&name), "{name}");
    }
    for label in [r#""<a & \"b\">""#, r#""back\\slash\\n""#, r#""&amp;amp;""#] {
        assert!(dot.contains(&format!("xlabel={label}")), "{label}");
    }
}

#[test]
fn a_long_constraint_keeps_both_its_ends() {
    let terms: Vec<String> = (1..=500).map(|n| format!("p[{n}]")).collect();
    let caption = Caption::wrapped(&(terms.join(" + ") + " <= 9"), 160.0, 2);
    assert_eq!(
        caption.lines,
        ["p[1] + p[2] + p[3] + p[4]", "… + p[499] + p[500] <= 9"]
    );
}

#[test]
fn svg_and_dot_as_written() {
    let net = controlled(&plant(
        "place a = 1, b = 12; unctrl transition t: a -> 2 * b unless b;",
    ));
    insta::assert_snapshot!("svg", svg(&drawing(&net)));
    insta::assert_snapshot!("dot", dot(&drawing(&net)));
}

#[test]
fn the_graph_tells_markings_and_moves_apart() {
    let net = plant(
        r#"place `<a & "b">`; ctrl transition up: -> `<a & "b">`; unctrl transition `down\`: `<a & "b">` ->;"#,
    );
    let verdicts = [
        Verdict::Authorized,
        Verdict::Authorized,
        Verdict::Border,
        Verdict::Cut,
    ];
    let reachable = Graph {
        markings: (0..).map(|tokens| vec![tokens]).zip(verdicts).collect(),
        moves: vec![
            (0, 0, 1, true),
            (1, 1, 0, true),
            (1, 0, 2, false),
            (1, 0, 3, false),
        ],
    };
    insta::assert_snapshot!("graph", graph(&net, &reachable));
}

const MIXED: &str = "
place a = 1, b, key = 2;
var x: -2..3 = any, mode: {manual, auto} = manual;
initially x != 0;
ctrl transition t: a + 2 * key -> b + 2 * key when mode == auto do x := x - 1;
ctrl transition flip do mode := auto;
automaton counter { var n: 0..3 = 0; edge t do n := n + 1; }
automaton motor {
    state off, slow, fast;
    initially off, slow;
    ctrl transition up: off -> slow, slow -> fast when x >= 1;
    unctrl transition trip: fast -> off;
    edge t: off;
    observe t;
}
requirement once { state fresh, used; edge flip: fresh -> used; }
";

/// The text of each group that has the class, and its `data-` attributes.
fn groups(svg: &str, class: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let groups = document.descendants();
    let groups = groups.filter(|node| node.attribute("class") == Some(class));
    let described = groups.map(|group| {
        let texts = group.children().filter(|node| node.has_tag_name("text"));
        let data = (group.attributes()).filter(|it| it.name().starts_with("data-"));
        let data = data.map(|it| it.value());
        Vec::from_iter(texts.filter_map(|node| node.text()).chain(data)).join(" / ")
    });
    described.collect()
}

#[test]
fn a_plant_shows_its_states_edges_and_variables() {
    let svg = svg(&drawing(&plant(MIXED)));
    let shows = |class, expected: &[&str]| assert_eq!(groups(&svg, class), expected);
    shows("state", &["off", "slow", "fast", "fresh", "used"]);
    shows("start", &[""; 3]);
    shows(
        "edge ctrl",
        &["up / when x >= 1", "up / when x >= 1", "t", "flip"],
    );
    shows("edge unctrl", &["trip"]);
    shows(
        "variable",
        &[
            "var n: 0..3 = 0",
            "var x: -2..3 = any",
            "var mode: {manual, auto} = manual",
        ],
    );
    shows(
        "transition ctrl",
        &[
            "t / when mode == auto / do x := x - 1",
            "t / do n := n + 1",
            "flip / do mode := auto",
            "controllable",
        ],
    );
    for text in [
        "initially x != 0",
        "observe t",
        "requirement once",
        "read arc",
    ] {
        assert!(svg.contains(&format!(">{text}</text>")), "{text}");
    }
}

#[test]
fn a_part_says_what_its_nodes_stand_for() {
    let svg = svg_automata(&plant(MIXED), &[2]).remove(0);
    assert!(svg.starts_with("<svg") && !svg.contains(" id="));
    assert_eq!(groups(&svg, "state"), ["fresh / 7 / 0", "used / 7 / 1"]);
    assert_eq!(groups(&svg, "edge ctrl"), ["flip / 1 / 0"]);
    assert!(svg.contains(r#"data-transition="1" data-from="0""#));
}

#[test]
fn only_a_loop_that_puts_back_what_it_takes_is_a_read_arc() {
    let heads = |arcs: &str| {
        let picture = tidy(&plant(&format!("place p; ctrl transition t: {arcs};")));
        let arcs = picture.strokes.iter().filter(|it| it.ends.is_some());
        Vec::from_iter(arcs.map(|it| it.head))
    };
    assert!(heads("2 * p -> 2 * p") == [Head::None]);
    assert!(heads("p -> p unless p >= 3") == [Head::None, Head::Ring]);
    assert!(heads("2 * p -> p") == [Head::Arrow; 2]);
}

#[test]
fn state_diagrams_are_tidy() {
    tidy(&plant(MIXED));
    tidy(&plant(&MIXED.replace("slow", &"a_long_name_".repeat(30))));
    let mut random = crate::random::Random(3);
    for (states, edges) in [
        (1, 2),
        (2, 6),
        (3, 9),
        (5, 9),
        (8, 20),
        (12, 60),
        (200, 300),
    ] {
        let names = Vec::from_iter((0..states).map(|state| format!("s{state}")));
        let mut text = format!(
            "var x: 0..9 = 0; automaton a {{ state {};",
            names.join(", ")
        );
        for edge in 0..edges {
            let [from, to, tag] = [states, states, 2].map(|bound| random.below(bound));
            let (tag, when) = (["ctrl", "unctrl"][tag], ["", "when x == 3"][edge % 2]);
            text += &format!("{tag} transition t{edge}: s{from} -> s{to} {when};");
        }
        tidy(&plant(&(text + "}")));
    }
}
