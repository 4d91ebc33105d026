use super::*;
use crate::emit::{pipe, pipe_warning, pnml};

const DRAWN: &str = r#"<pnml><net>
<place id="p-1"><graphics><position x="10.25" y="-20"/></graphics></place>
<place id="2 x"><graphics><position x="200" y="-20"/></graphics></place>
<transition id="t.1"><graphics><position x="100" y="90"/></graphics></transition>
<arc source="p-1" target="t.1"/></net></pnml>"#;

#[test]
fn reading_our_pnml_back_loses_nothing() {
    for text in [ODD_NAMES, NESTED, &example("cell")] {
        let net = controlled(&plant(text));
        let written = pnml(&drawing(&net));
        assert_eq!(bare(read(&written)), bare(net));
        assert_eq!(pnml(&drawing(&read(&written))), written);
    }
}

#[test]
fn a_node_renamed_in_an_editor_keeps_its_new_name() {
    let written = pnml(&drawing(&plant(ODD_NAMES)));
    let renamed = written.replace("<text>padded</text>", "<text>trimmed</text>");
    assert_eq!(read(&renamed).place_name(2), "trimmed");
}

#[test]
fn ids_are_readable_and_distinct() {
    let written = pnml(&drawing(&controlled(&plant(ODD_NAMES))));
    let ids = written
        .split(" id=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap());
    let mut seen = std::collections::HashSet::new();
    for id in ids {
        assert!(
            id.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'),
            "{id}"
        );
        assert!(
            !id.starts_with(|c: char| c.is_ascii_digit()) && seen.insert(id),
            "{id}"
        );
    }
    let net = read(&written);
    for plain in &net.places[5..8] {
        assert_eq!(plain.node.id.as_ref(), Some(&plain.node.name));
    }
}

#[test]
fn ids_spell_other_scripts_in_ascii() {
    let net = plant("place Größe, Grosse, буфер[1..1], 機械, `e\u{301}tat`;");
    for written in [pnml(&drawing(&net)), pipe(&drawing(&net))] {
        let back = read(&written);
        let ids: Vec<_> = back.nodes().filter_map(|node| node.id.as_deref()).collect();
        assert_eq!(ids, ["Grosse_2", "Grosse", "bufer_1", "Ji_Jie", "etat"]);
        assert_eq!(back.place_name(3), "機械");
    }
}

#[test]
fn imported_nodes_stay_and_new_ones_go_beside_them() {
    let net = read(&pnml(&drawing(&controlled(&read(DRAWN)))));
    let nodes = net
        .nodes()
        .map(|node| (node.id.as_deref().unwrap(), node.position.unwrap()));
    let expected = [
        ("p-1", (10.25, -20.0)),
        ("n2_x", (200.0, -20.0)),
        ("control_1", (310.0, 50.0)),
        ("t.1", (100.0, 90.0)),
        ("t_1", (310.0, -20.0)),
    ];
    assert_eq!(nodes.collect::<Vec<_>>(), expected);
}

#[test]
fn pnml_and_pipe_as_written() {
    let net = controlled(&plant(
        "place a = 1, b; unctrl transition t: a -> 2 * b unless b;",
    ));
    insta::assert_snapshot!("pnml", pnml(&drawing(&net)));
    insta::assert_snapshot!("pipe", pipe(&drawing(&net)));
}

#[test]
fn the_pipe_dialect_has_the_same_arcs_and_tokens() {
    let net = controlled(&plant(ODD_NAMES));
    let back = read(&pipe(&drawing(&net)));
    assert_eq!(
        (back.initial(), back.place_name(0)),
        (net.initial(), r#"<a & "b">"#)
    );
    let arcs = |net: Net| {
        Vec::from_iter(
            net.transitions
                .into_iter()
                .map(|t| [t.pre, t.post, t.inhibitors]),
        )
    };
    assert_eq!(arcs(back), arcs(net));
}

#[test]
fn pipe_warns_of_weighted_inhibitors_only() {
    let with = |weight| {
        bare(plant(&format!(
            "place a; ctrl transition t: -> a unless a >= {weight};"
        )))
    };
    assert_eq!(pipe_warning(&with(1)), None);
    let warning = pipe_warning(&with(2)).unwrap();
    insta::assert_snapshot!(
        "W0352",
        render::human(&Sources::default(), &[warning], false)
    );
}
