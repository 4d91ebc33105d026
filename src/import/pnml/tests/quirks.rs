//! What editors write, and the net that it stands for.

use std::collections::BTreeSet;

use super::*;

fn named(kind: &str, id: &str, name: &str) -> String {
    format!(r#"<{kind} id="{id}"><name><text>{name}</text></name></{kind}>"#)
}

#[test]
fn namespaces_pages_and_the_net_type_are_optional() {
    let place = r#"<place id="p"><initialMarking><text> 2 </text></initialMarking></place>"#;
    for text in [
        format!("<pnml><net>{place}</net></pnml>"),
        format!("<net>{place}</net>"),
        format!(
            "\n <?xml version='1.0'?><!-- c --><!DOCTYPE pnml SYSTEM 'pnml.dtd'>{}",
            file(place)
        ),
        file(&format!("<page><page>{place}</page></page>")),
        file(place)
            .replace('<', "<x:")
            .replace("<x:/", "</x:")
            .replacen('>', " xmlns:x='urn:x'>", 1),
    ] {
        let net = net(&text);
        assert_eq!(
            (net.name.as_str(), net.initial()),
            ("plant", vec![2]),
            "{text}"
        );
    }
}

#[test]
fn references_are_followed_across_pages_and_forwards() {
    let net = net(file(&format!(
        r#"<arc source="r2" target="rt"/><arc source="p" target="t"/>
        <page><referencePlace id="r2" ref="r1"/><referenceTransition id="rt" ref="t"/></page>
        <referencePlace id="r1" ref="p"/>{NODES}"#
    )));
    assert_eq!(names(&net), ["p", "q", "t"]);
    assert_eq!(net.transitions[0].pre, [(0, 2)]);
}

#[test]
fn a_long_chain_of_references_needs_no_stack() {
    let link = |n: usize| format!(r#"<referencePlace id="r{n}" ref="r{}"/>"#, n + 1);
    let chain: String = (0..20_000).map(link).collect();
    let end = r#"<place id="r20000"/><transition id="t"/><arc source="r0" target="t"/>"#;
    assert_eq!(net(file(&(chain + end))).transitions[0].pre, [(0, 1)]);
}

#[test]
fn counts_in_every_spelling() {
    for (label, tokens) in [
        ("<value>3</value>", 3),
        ("<value>Default,3</value>", 3),
        ("<value>Red,3,Blue,0</value>", 3),
        ("<value/>", 0),
        ("<graphics/>", 0),
        ("3", 3),
        ("<text>+3</text>", 3),
        ("<text>3.0</text>", 3),
        ("<text>1<!-- c -->2</text>", 12),
        ("<text><![CDATA[3]]></text>", 3),
        ("<text>9223372036854775807</text>", i64::MAX),
    ] {
        let place = format!(r#"<place id="p"><initialMarking>{label}</initialMarking></place>"#);
        assert_eq!(net(file(&place)).initial(), [tokens], "{label}");
    }
}

#[test]
fn doubtful_numbers_are_refused() {
    for text in [
        "0",
        "-1",
        "0.9",
        "1,000",
        "1.000",
        "1e3",
        "x",
        "Default,#(p)",
        "9223372036854775808",
    ] {
        let arc = arc("p", "t", &weight(text));
        assert_eq!(codes(file(&(NODES.to_owned() + &arc))), ["E0307"], "{text}");
    }
    let heavy = arc("p", "t", &weight(&i64::MAX.to_string()));
    assert_eq!(codes(file(&format!("{NODES}{heavy}{heavy}"))), ["E0307"]);
}

#[test]
fn inhibitors_in_every_spelling() {
    for arc in [
        r#"<arc source="q" target="t" type="inhibitor"/>"#.to_owned(),
        arc("q", "t", r#"<type value="inhibitor"/>"#),
        arc("t", "q", "<type><text>inhibitor</text></type>"),
        arc("q", "t", "<arctype><text> Inhibitor </text></arctype>"),
        arc(
            "q",
            "t",
            r#"<inscription><value>Default,0</value></inscription><type value="inhibition"/>"#,
        ),
    ] {
        assert_eq!(
            arcs_of(std::slice::from_ref(&arc)),
            [vec![], vec![], vec![(1, 1)]],
            "{arc}"
        );
        let reset = arc
            .to_lowercase()
            .replace("inhibitor", "reset")
            .replace("inhibition", "reset");
        assert_eq!(
            codes(file(&format!("{NODES}{reset}"))),
            ["E0308"],
            "{reset}"
        );
    }
}

#[test]
fn a_number_may_be_an_attribute() {
    let heavy = |text: &str, labels: &str| {
        arc("p", "t", labels).replace("<arc", &format!("<arc weight=\"{text}\""))
    };
    assert_eq!(arcs_of(&[heavy("2", "")])[0], [(0, 2)]);
    assert_eq!(arcs_of(&[heavy("2", &weight("2"))])[0], [(0, 2)]);
    for wrong in [heavy("2", &weight("3")), heavy("0", ""), heavy("x", "")] {
        assert_eq!(codes(file(&(NODES.to_owned() + &wrong))), ["E0307"]);
    }
    let bounded = net(file(r#"<place id="p" marking="2" capacity="5"/>"#));
    assert_eq!(bounded.initial(), [2, 3]);
}

#[test]
fn parallel_arcs_become_one() {
    let inhibitor = |text| arc("q", "t", &(weight(text) + r#"<type value="inhibitor"/>"#));
    let arcs = [
        arc("p", "t", ""),
        arc("p", "t", &weight("2")),
        inhibitor("5"),
        inhibitor("3"),
    ];
    assert_eq!(arcs_of(&arcs), [vec![(0, 3)], vec![], vec![(1, 3)]]);
}

#[test]
fn read_arcs_and_two_way_arcs_become_loops() {
    let read = arc("p", "t", &(weight("3") + r#"<type value="read"/>"#));
    assert_eq!(
        arcs_of(&[read, arc("p", "t", "")]),
        [vec![(0, 3)], vec![(0, 2)], vec![]]
    );
    let both = arc("p", "t", "<type><text>biflow</text></type>");
    assert_eq!(arcs_of(&[both]), [vec![(0, 1)], vec![(0, 1)], vec![]]);
}

/// Every move of the net, seen on its first two places.
fn moves(net: &Net, allowed: impl Fn(&[i64]) -> bool) -> BTreeSet<([i64; 2], usize)> {
    let (mut moves, mut stack) = (BTreeSet::new(), vec![net.initial()]);
    while let Some(marking) = stack.pop() {
        for (index, transition) in net.transitions.iter().enumerate() {
            let next = transition.fire(net, &marking).filter(|next| allowed(next));
            stack.extend(next.filter(|_| moves.insert(([marking[0], marking[1]], index))));
        }
    }
    moves
}

#[test]
fn a_capacity_forbids_exactly_the_moves_that_exceed_it() {
    let with = |capacity: u8| {
        let label = format!("<capacity><value>{capacity}</value></capacity>");
        net(file(&format!(
            r#"<place id="p">{label}<initialMarking><text>1</text></initialMarking></place>
            <place id="p_room">{label}</place>
            <transition id="fill"/><transition id="loop"/><transition id="move"/>{}"#,
            [
                arc("fill", "p", &weight("2")),
                arc("p", "loop", ""),
                arc("loop", "p", ""),
                arc("p", "move", ""),
                arc("move", "p_room", ""),
            ]
            .concat()
        )))
    };
    assert_eq!(with(0).places.len(), 2);
    assert_eq!(
        names(&with(3))[..4],
        ["p", "p_room", "p_room_2", "p_room_room"]
    );
    let bounded = moves(&with(0), |marking| {
        marking.iter().all(|&tokens| tokens <= 3)
    });
    assert!(bounded.contains(&([3, 0], 1)));
    assert_eq!(moves(&with(3), |_| true), bounded);
}

#[test]
fn player_one_is_uncontrollable() {
    let player = |id, n| {
        format!(r#"<transition id="{id}"><player><value>{n}</value></player></transition>"#)
    };
    let net = net(file(
        &(player("a", 0) + &player("b", 1) + r#"<transition id="c"/>"#),
    ));
    let tags: Vec<bool> = net
        .transitions
        .iter()
        .map(|each| each.controllable)
        .collect();
    assert_eq!(tags, [true, false, true]);
}

#[test]
fn names_are_used_where_present_and_unique() {
    let nodes = [
        named("place", "p1", "Robot\n   free"),
        named("place", "p2", " "),
        named("place", "p3", "twice"),
        named("place", "p4", "p2"),
        named("place", "p5", "p4"),
        named("transition", "t1", "twice"),
    ];
    assert_eq!(
        names(&net(file(&nodes.concat()))),
        ["Robot free", "p2", "p3", "p4", "p5", "t1"]
    );
}

#[test]
fn ids_and_positions_are_kept() {
    let at = |id, x| {
        format!(r#"<place id="{id}"><graphics><position x="{x}" y="-2"/></graphics></place>"#)
    };
    let net = net(file(&(at("a b:c", "1.25") + &at("7", "NaN"))));
    let kept: Vec<_> = net
        .nodes()
        .map(|node| (node.id.as_deref(), node.position))
        .collect();
    assert_eq!(
        kept,
        [(Some("a b:c"), Some((1.25, -2.0))), (Some("7"), None)]
    );
}

#[test]
fn final_markings_timing_and_equal_priorities_change_nothing() {
    let transition = |id, timed| {
        let labels =
            format!("<timed><value>{timed}</value></timed><priority><value>1</value></priority>");
        format!(r#"<transition id="{id}">{labels}</transition>"#)
    };
    let finals = r#"<finalmarkings><marking><place idref="p"/></marking></finalmarkings>"#;
    let net = net(file(
        &(transition("a", true) + &transition("b", false) + finals),
    ));
    assert_eq!(names(&net), ["a", "b"]);
}

#[test]
fn every_usual_encoding() {
    let text = |label: &str| {
        format!(
            "<?xml version='1.0' encoding='{label}'?>\r{}",
            file(&named("place", "p", "Größe"))
        )
    };
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{FEFF}{}", text("UTF-16"));
    let files: [Vec<u8>; 9] = [
        format!("\u{FEFF}{}", text("UTF-8")).into(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(&text("UTF-16LE"), u16::to_le_bytes),
        wide(&text("UTF-16BE"), u16::to_be_bytes),
        marked
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect(),
        text("ISO-8859-1").chars().map(|c| c as u8).collect(),
        text("ISO-8859-1").into(),
        text("UTF-16").into(),
    ];
    for bytes in files {
        assert_eq!(names(&net(bytes)), ["Größe"]);
    }
    let japanese = text("Shift_JIS").replace("Größe", "機械");
    assert_eq!(
        names(&net(encoding_rs::SHIFT_JIS.encode(&japanese).0)),
        ["機械"]
    );
}

#[test]
fn small_entities_are_expanded_and_large_ones_refused() {
    let with = |value: &str, uses: usize| {
        format!(
            "<!DOCTYPE pnml [<!ENTITY e '{value}'>]>{}",
            file(&named("place", "p", &"&e;".repeat(uses)))
        )
    };
    assert_eq!(names(&net(with("ab", 2))), ["abab"]);
    assert_eq!(codes(with(&"x".repeat(10_000), 10_000)), ["E0302"]);
    assert_eq!(codes(with("&e;", 1)), ["E0302"]);
}

#[test]
fn nesting_ends_at_256() {
    let nested = |pages: usize| file(&("<page>".repeat(pages) + &"</page>".repeat(pages)));
    assert_eq!(codes(nested(253)), [""; 0]);
    assert_eq!(codes(nested(254)), ["E0302"]);
    assert_eq!(codes(nested(100_000)), ["E0302"]);
}

#[test]
fn a_cut_or_damaged_file_never_panics() {
    let whole = file(&format!(
        "{NODES}{}{}",
        named("place", "é", "ü"),
        arc("p", "t", &weight("2"))
    ));
    for at in 0..whole.trim_end().len() {
        assert!(read(&whole.as_bytes()[..at]).0.is_none());
        for byte in *b"<&\"\xC3\0\r" {
            let mut damaged = whole.clone().into_bytes();
            damaged[at] = byte;
            read(damaged);
        }
    }
}
