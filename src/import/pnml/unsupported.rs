//! What a file may say beyond a place/transition net. Each such thing is known to be harmless,
//! or is refused, or is left out with a warning.

use super::reader::Reader;
use super::xml::{self, Element};
use crate::diagnostic::{Diagnostic, Span, codes};

const HIGH_LEVEL: &str = "high-level (coloured)";

/// Words in a net's type, and the kind of net that each stands for.
const NET_TYPES: [(&str, &str); 6] = [
    ("symmetric", "symmetric (coloured)"),
    ("highlevel", HIGH_LEVEL),
    ("hlpn", HIGH_LEVEL),
    ("hlnet", HIGH_LEVEL),
    ("colored", HIGH_LEVEL),
    ("coloured", HIGH_LEVEL),
];

/// Labels that any object may have, and that are read or change nothing.
const COMMON: &str = "name graphics toolspecific description documentation comment";

/// The same for one kind of object. Rates and delays drawn from them rule out no firing sequence.
fn known_labels(object: &str) -> &'static str {
    match object {
        "net" | "page" => {
            "page place transition arc referencePlace referenceTransition token tokenclass labels \
             note definition rateparameter stategroup finalmarkings variables type"
        }
        "place" => "initialMarking marking capacity finalMarking type",
        "transition" => "player priority orientation rate timed infiniteServer type",
        "arc" => "inscription type arctype arcpath tagged",
        _ => "",
    }
}

fn listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|item| item == word)
}

pub fn refuse_net(reader: &mut Reader, kind: &str, span: Span, label: &str) {
    let message = format!("this is a {kind} net, not a place/transition net");
    let error = Diagnostic::new(codes::PNML_NET_KIND, message)
        .label(span, label)
        .hint("have its editor unfold or export it as a plain P/T net");
    reader.report_once("net kind", error);
}

pub fn check_net_type(reader: &mut Reader, net: Element) {
    let declared = net.attribute("type").unwrap_or_default().to_lowercase();
    if let Some((_, kind)) = NET_TYPES.iter().find(|(word, _)| declared.contains(word)) {
        let span = reader.origin.attribute(net, "type");
        refuse_net(reader, kind, span, "its type");
    }
}

pub fn check_labels(reader: &mut Reader, object: Element) {
    let (origin, kind) = (reader.origin, xml::name(object));
    for attribute in object.attributes() {
        let span = || origin.attribute(object, attribute.name());
        match (kind, attribute.name()) {
            ("place", "initialMarking" | "invariant") | ("arc", "inscription") => {
                refuse_net(reader, "timed-arc", span(), "TAPAAL's own format");
            }
            ("transition", "guard") if !matches!(attribute.value().trim(), "" | "true") => {
                leave_out(reader, "the data guard", object, span());
            }
            _ => {}
        }
    }
    for label in xml::children(object) {
        let span = || origin.tag(label);
        match (kind, xml::name(label)) {
            (_, "hlinitialMarking" | "hlinscription") => {
                refuse_net(reader, HIGH_LEVEL, span(), "tokens with values");
            }
            ("place", "type") if label.has_attribute("domain") => {
                refuse_net(reader, HIGH_LEVEL, span(), "tokens with values");
            }
            (_, "inputArc" | "outputArc" | "inhibitorArc" | "transportArc") => {
                refuse_net(reader, "timed-arc", span(), "TAPAAL's own format");
            }
            ("transition", "type") if xml::value(label).eq_ignore_ascii_case("xor") => {
                refuse_net(
                    reader,
                    "workflow",
                    span(),
                    "an XOR transition picks among its arcs",
                );
            }
            ("page" | "net", "net") => {
                let message = format!("the subprocess in {} is left out", xml::describe(object));
                let warning = Diagnostic::new(codes::PNML_LEFT_OUT, message)
                    .label(span(), "a nested net")
                    .note("the hierarchy is not expanded: a subprocess fires as one transition");
                reader.report(warning);
            }
            ("transition", "readVariable" | "writeVariable") => {
                leave_out(reader, "the use of data variables", object, span());
            }
            (_, name) if listed(COMMON, name) || listed(known_labels(kind), name) => {}
            (_, name) => leave_out(reader, &format!("`<{name}>`"), object, span()),
        }
    }
}

fn leave_out(reader: &mut Reader, what: &str, object: Element, span: Span) {
    let message = format!("{what} of {} is left out", xml::describe(object));
    let warning = Diagnostic::new(codes::PNML_LEFT_OUT, message)
        .label(span, "ignored")
        .note("the net is read without it, and may behave otherwise than in its editor");
    reader.report_once(what, warning);
}

/// Priorities matter only where they differ.
pub fn check_priorities(reader: &mut Reader, transitions: &[Element]) {
    let mut priorities = transitions.iter().filter_map(|&transition| {
        let tools = xml::children(transition).filter(|&tool| xml::name(tool) == "toolspecific");
        let mut properties = tools.flat_map(xml::children);
        let label = xml::child(transition, "priority")
            .or_else(|| properties.find(|item| item.attribute("key") == Some("priority")))?;
        Some((transition, label, xml::value(label)))
    });
    if let Some((_, _, first)) = priorities.next()
        && let Some((transition, label, _)) = priorities.find(|other| other.2 != first)
    {
        leave_out(
            reader,
            "the priority",
            transition,
            reader.origin.whole(label),
        );
    }
}
