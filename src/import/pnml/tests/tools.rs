//! Meaning in other tools' annotations, colours in disguise, and wrappers.

use super::*;

fn tool(name: &str, items: &str) -> String {
    format!(r#"<toolspecific tool="{name}" version="1">{items}</toolspecific>"#)
}

fn with_arc(labels: &str) -> String {
    file(&(NODES.to_owned() + &arc("p", "t", labels)))
}

fn object(kind: &str, labels: &str) -> String {
    match kind {
        "arc" => with_arc(labels),
        "page" => file(labels),
        _ => file(&format!(
            "<transition id='u'/><{kind} id='x'>{labels}</{kind}>"
        )),
    }
}

/// The net, which comes with one warning.
#[track_caller]
fn warned(text: &str, code: &str, naming: &str) -> Net {
    let (net, _, diagnostics) = read(text);
    let found: Vec<_> = diagnostics
        .iter()
        .map(|it| (it.code.id, it.message.contains(naming)))
        .collect();
    assert_eq!(found, [(code, true)], "{text}\n{diagnostics:?}");
    net.unwrap()
}

#[test]
fn petri_net_keeps_weights_and_capacities_in_its_annotation() {
    for (capacity, initial) in [("Unlimited", &[0][..]), ("3", &[0, 3])] {
        let item = format!("<capacity>{capacity}</capacity><interface>False</interface>");
        assert_eq!(
            net(object("place", &tool("Petri.NET", &item))).initial(),
            initial
        );
    }
    let declared = |sorts| {
        file(&format!(
            "<declaration><structure>{sorts}</structure></declaration>"
        ))
    };
    net(declared("<declarations/>"));
    warned(
        &declared("<namedsort id='unused'><cyclicenumeration/></namedsort>"),
        "W0350",
        "`<declaration>`",
    );
    let heavy = tool("Petri.NET", "<weight><value>2</value></weight>");
    for label in ["".to_owned(), weight("1"), weight("2")] {
        assert_eq!(arcs_of(&[arc("p", "t", &(label + &heavy))])[0], [(0, 2)]);
    }
    warned(&with_arc(&(weight("3") + &heavy)), "W0350", "`weight`");
    assert_eq!(codes(with_arc(&heavy.replace('2', "x"))), ["E0307"]);
    let flag = tool("Petri.NET", "<inhibitor><value>True</value></inhibitor>");
    assert_eq!(
        arcs_of(&[arc("p", "t", &(heavy + &flag))]),
        [vec![], vec![], vec![(0, 2)]]
    );
}

#[test]
fn an_unknown_tools_capacity_or_inhibitor_is_read_with_a_warning() {
    for item in [
        "<capacity>2</capacity>",
        "<placeCapacity capacity='2'/>",
        "<property key='Capacity' value='2'/>",
    ] {
        let net = warned(&object("place", &tool("Ed", item)), "W0353", "apacity`");
        assert_eq!(net.initial(), [0, 2]);
    }
    for text in [
        with_arc(&tool("Ed", "<inhibitor/>")),
        with_arc(&tool("Ed", "<style isInhibitor='true'/>")),
        with_arc("").replace("<arc", "<arc inhibitor='1'"),
    ] {
        assert_eq!(
            warned(&text, "W0353", "nhibitor`").transitions[0].inhibitors,
            [(0, 1)]
        );
    }
}

#[test]
fn what_looks_like_meaning_and_is_not_read_is_named() {
    for (kind, item, name) in [
        ("arc", "<weight>2</weight>", "Ed's `weight` of arc `a`"),
        ("arc", "<reset/>", "`reset`"),
        (
            "arc",
            "<inhibitorWeight>2</inhibitorWeight>",
            "`inhibitorWeight`",
        ),
        ("place", "<capacity>N</capacity>", "`capacity`"),
        ("place", "<data><tokens>2</tokens></data>", "`tokens`"),
        ("transition", "<priority>3</priority>", "priority"),
        ("transition", "<guard>false</guard>", "`guard`"),
        (
            "transition",
            "<controllable>false</controllable>",
            "`controllable`",
        ),
        ("transition", "<timeDelay>2.5</timeDelay>", "`timeDelay`"),
        (
            "page",
            "<inhibitorArcs><arc from='p' to='t'/></inhibitorArcs>",
            "`inhibitorArcs`",
        ),
    ] {
        warned(&object(kind, &tool("Ed", item)), "W0350", name);
    }
    let inside = format!(
        "<inscription><text>1</text>{}</inscription>",
        tool("Ed", "<weight>2</weight>")
    );
    warned(&with_arc(&inside), "W0350", "`weight`");
}

#[test]
fn settings_that_say_nothing_get_no_warning() {
    for (kind, item) in [
        (
            "arc",
            "<weight>1</weight><inhibitor>false</inhibitor><font weight='bold'/>",
        ),
        (
            "place",
            "<capacity>0</capacity><tokenColor>red</tokenColor><delay/>",
        ),
        (
            "transition",
            "<priority>1</priority><guard>true</guard><weight>0.3</weight><time>0</time>",
        ),
        ("page", "<bounds x='3'/><priorities/>"),
    ] {
        net(object(kind, &tool("Ed", item)));
    }
}

#[test]
fn colours_are_refused_wherever_they_show() {
    let marking = |inner| format!("<initialMarking>{inner}</initialMarking>");
    for text in [
        object(
            "place",
            &marking("<text>1</text><colors><color>red</color></colors>"),
        ),
        object(
            "place",
            &marking("<text>1</text><structure><numberof/></structure>"),
        ),
        object("place", &marking("<text>2`red</text>")),
        object(
            "place",
            "<type><structure><usersort declaration='Voters'/></structure></type>",
        ),
        object("place", "<colorset>INT</colorset>"),
        object("place", &tool("Ed", "<colorSet>INT</colorSet>")),
        with_arc(&weight("1'x")),
        "<pnml><net type='http://example.org/grammar/v1.0/cpnet'/></pnml>".to_owned(),
    ] {
        assert_eq!(codes(&text), ["E0304"], "{text}");
    }
    warned(
        &object("place", "<type><text>INT</text></type>"),
        "W0350",
        "the type",
    );
    assert_eq!(
        net(object("place", &marking("<text>1</text><colors/>"))).initial(),
        [1]
    );
    let wrapped = marking("<token provider='petrinet.provider.token'><value>3</value></token>");
    assert_eq!(net(object("place", &wrapped)).initial(), [3]);
}

#[test]
fn a_net_is_found_in_any_wrapper() {
    for text in [
        format!("<pnml><module name='main'><net>{NODES}</net></module></pnml>"),
        format!("<pnml><module>{NODES}</module></pnml>"),
        format!("<export><models><pnml><net>{NODES}</net></pnml></models></export>"),
        format!("<export><net host='a'/><net>{NODES}</net></export>"),
    ] {
        assert_eq!(names(&net(&text)), ["p", "q", "t"], "{text}");
    }
    let two = format!("<pnml><module><net id='inner'/></module><net>{NODES}</net></pnml>");
    assert_eq!(names(&warned(&two, "W0350", "`inner`")), ["p", "q", "t"]);
}
