//! Finds the net in a document, and walks its pages.

use super::reader::{Objects, Reader};
use super::{annotation, arcs, nodes, tools, unsupported};
use crate::diagnostic::{Diagnostic, codes};
use crate::import::draft::Draft;
use crate::import::report::{Read, Report};
use crate::import::xml::{self, Element, Origin};

pub fn read(root: Element, origin: Origin, draft: &mut Draft, report: &mut Report) -> Read {
    let reader = &mut Reader {
        origin,
        report,
        colour: None,
    };
    let net = find_net(reader, root)?;
    let mut objects = Objects::default();
    unsupported::check_net_type(reader, net);
    if !reader.report.failed() {
        collect(reader, net, &mut objects);
    }
    // The labels of another kind of net would only give errors that hide the cause.
    if reader.report.failed() {
        return Ok(());
    }
    tools::check_priorities(reader, &objects.transitions);
    if let Some(name) = nodes::label_name(net) {
        draft.net.name = name;
    }
    let ids = nodes::read(reader, &objects, draft)?;
    arcs::read(reader, &objects.arcs, &ids, draft)?;
    annotation::read(reader, net, &objects, &ids, &mut draft.net);
    Ok(())
}

/// The nets in whatever wraps them, the outermost first. A module may hold its nodes directly.
fn nets(root: Element) -> Vec<Element> {
    let holds_nodes = |it| xml::children(it).any(|part| xml::is_among(part, "page place"));
    let (mut nets, mut level) = (Vec::new(), vec![root]);
    while !level.is_empty() {
        let is_net = |it| xml::name(it) == "net" || xml::name(it) == "module" && holds_nodes(it);
        nets.extend(level.extract_if(.., |&mut it| is_net(it)));
        level.retain(|&it| xml::name(it) != "toolspecific");
        level = level.into_iter().flat_map(xml::children).collect();
    }
    nets
}

fn find_net<'a>(reader: &mut Reader, root: Element<'a>) -> Read<Element<'a>> {
    let mut nets = nets(root);
    // Outside PNML the word may mean anything.
    nets.retain(|&net| {
        let is_pnml = |it| xml::name(it) == "pnml";
        net == root
            || net.ancestors().any(is_pnml)
            || net.descendants().any(|it| xml::name(it) == "place")
    });
    nets.sort_by_key(|&net| xml::name(net) != "net");
    let Some((&first, others)) = nets.split_first() else {
        let label = match xml::name(root) {
            "pnml" => "this has no `<net>` in it",
            _ => "expected `<pnml>`",
        };
        let error = Diagnostic::new(codes::NOT_PNML, "the file holds no PNML net");
        return Err(error.label(reader.origin.tag(root), label).into());
    };
    for &net in others {
        let message = format!("{} is left out: only the first is read", xml::describe(net));
        let warning = Diagnostic::new(codes::PNML_LEFT_OUT, message)
            .label(reader.origin.tag(net), "a further net")
            .hint("save each net in a file of its own");
        reader.report.once("further net", warning);
    }
    Ok(first)
}

/// The depth of the recursion is within the limit on nesting.
fn collect<'a>(reader: &mut Reader, page: Element<'a>, objects: &mut Objects<'a>) {
    unsupported::check_labels(reader, page);
    tools::check(reader, page);
    for element in xml::children(page) {
        let list = match xml::name(element) {
            "place" => &mut objects.places,
            "transition" => &mut objects.transitions,
            "referencePlace" | "referenceTransition" => &mut objects.references,
            "arc" => &mut objects.arcs,
            "page" => {
                collect(reader, element, objects);
                continue;
            }
            _ => continue,
        };
        list.push(element);
        unsupported::check_labels(reader, element);
        tools::check(reader, element);
    }
}
