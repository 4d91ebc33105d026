//! What a file may say beyond a place/transition net. Each such thing is known to be harmless,
//! or is refused, or is left out with a warning.

use super::reader::{HIGH_LEVEL, Reader};
use crate::diagnostic::{Diagnostic, codes};
use crate::import::xml::{self, Element};

/// Words in a net's type, and the kind of net that each stands for.
const NET_TYPES: [(&str, &str); 8] = [
    ("symmetric", "symmetric (coloured)"),
    ("highlevel", HIGH_LEVEL),
    ("hlpn", HIGH_LEVEL),
    ("hlnet", HIGH_LEVEL),
    ("cpn", HIGH_LEVEL),
    ("ifnet", HIGH_LEVEL),
    ("colored", HIGH_LEVEL),
    ("coloured", HIGH_LEVEL),
];

/// Labels that any object may have, and that are read or change nothing.
const COMMON: &str = "name graphics toolspecific description documentation comment";

/// The same for one kind of object. Rates and delays drawn from them rule out no firing sequence.
fn known_labels(object: &str) -> &'static str {
    match object {
        "net" | "page" | "module" => {
            "page place transition arc referencePlace referenceTransition token tokenclass labels \
             note definition rateparameter stategroup finalmarkings variables type"
        }
        "place" => "initialMarking marking capacity finalMarking type",
        "transition" => "player priority orientation rate timed infiniteServer type",
        "arc" => "inscription type arctype arcpath tagged",
        _ => "",
    }
}

/// Labels that only a net with colours has.
const COLOURS: &str = "hlinitialMarking hlinscription colorset colourset colorSet colset initmark \
    colorInscription initialColorMarking";

/// What tools call their kinds of plain place.
const PLACE_TYPES: [&str; 7] = ["", "channel", "store", "place", "normal", "dot", "unit"];

/// Whether a place's `<type>` has a sort of more values than one.
fn has_sort(label: Element) -> bool {
    let sorts =
        "cyclicenumeration finiteenumeration finiteintrange productsort integer natural bool";
    let is_named =
        |it: Element| xml::name(it) == "usersort" && it.attribute("declaration") != Some("dot");
    label.has_attribute("domain")
        || label
            .descendants()
            .any(|it| xml::is_among(it, sorts) || is_named(it))
}

pub fn check_net_type(reader: &mut Reader, net: Element) {
    let declared = net.attribute("type").unwrap_or_default().to_lowercase();
    if let Some((_, kind)) = NET_TYPES.iter().find(|(word, _)| declared.contains(word)) {
        let span = reader.origin.attribute(net, "type");
        reader.refuse_net(kind, span, "its type");
    }
}

pub fn check_labels(reader: &mut Reader, object: Element) {
    let (origin, kind) = (reader.origin, xml::name(object));
    if kind == "transition"
        && !matches!(
            object.attribute("guard").map(str::trim),
            None | Some("" | "true")
        )
    {
        reader.leave_out("the data guard", object, origin.attribute(object, "guard"));
    }
    for label in xml::children(object) {
        let span = || origin.tag(label);
        match (kind, xml::name(label)) {
            _ if xml::is_among(label, COLOURS) => {
                reader.refuse_net(HIGH_LEVEL, span(), "tokens with values");
            }
            ("place", "type") if has_sort(label) => {
                reader.refuse_net(HIGH_LEVEL, span(), "tokens with values");
            }
            ("place", "type")
                if !PLACE_TYPES.contains(&xml::value(label).to_lowercase().as_str()) =>
            {
                reader.leave_out("the type", object, span());
            }
            // Petri.NET writes one in every net.
            (_, "declaration") if !label.descendants().any(|it| it.has_attribute("id")) => {}
            ("transition", "type") if xml::value(label).eq_ignore_ascii_case("xor") => {
                reader.refuse_net("workflow", span(), "an XOR transition picks among its arcs");
            }
            ("page" | "net", "net") => {
                let message = format!("the subprocess in {} is left out", xml::describe(object));
                let warning = Diagnostic::new(codes::PNML_LEFT_OUT, message)
                    .label(span(), "a nested net")
                    .note("the hierarchy is not expanded: a subprocess fires as one transition");
                reader.report.push(warning);
            }
            ("transition", "readVariable" | "writeVariable") => {
                reader.leave_out("the use of data variables", object, span());
            }
            _ if xml::is_among(label, COMMON) || xml::is_among(label, known_labels(kind)) => {}
            (_, name) => reader.leave_out(&format!("`<{name}>`"), object, span()),
        }
    }
}
