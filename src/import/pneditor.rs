//! PNEditor's `.pflow`. Its subnets are flattened, and their labels lead their nodes' names.

use rustc_hash::FxHashMap;

use super::draft::{self, Draft, End, Kind};
use super::names::{on_one_line, qualifier};
use super::number;
use super::report::{self, Read, Report};
use super::xml::{self, Element, Origin};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::Node;

/// What is read or changes no move. Roles say who fires a transition, and a static place is one
/// that several cases of a workflow share.
const KNOWN: &str = "id x y label left top place transition arc subnet rootSubnet referencePlace \
    referenceArc roles tokens isStatic static type sourceId destinationId realSourceId \
    realDestinationId multiplicity breakPoint connectedPlaceId";

/// A reference leads one subnet up, so a longer chain is a cycle.
const LONGEST_CHAIN: usize = xml::MAX_DEPTH;

enum Target {
    Node(End),
    Reference(String),
}

struct Reader<'a, 'b> {
    origin: Origin,
    draft: &'b mut Draft,
    report: &'b mut Report,
    ids: FxHashMap<String, (Target, Span)>,
    arcs: Vec<Element<'a>>,
    /// The subnets that hold nodes. Each is drawn on a sheet of its own.
    sheets: usize,
}

pub fn read(root: Element, origin: Origin, draft: &mut Draft, report: &mut Report) -> Read {
    let is_part = |part: Element| matches!(xml::name(part), "subnet" | "rootSubnet" | "place");
    if !xml::children(root).any(is_part) {
        let error = Diagnostic::new(codes::NOT_PNML, "the file holds no PNEditor net");
        return Err((error.label(origin.tag(root), "this has no `<subnet>` in it")).into());
    }
    let mut reader = Reader {
        origin,
        draft,
        report,
        ids: FxHashMap::default(),
        arcs: Vec::new(),
        sheets: 0,
    };
    reader.subnet(root, "")?;
    for arc in std::mem::take(&mut reader.arcs) {
        reader.arc(arc)?;
    }
    if reader.sheets > 1 {
        draft.forget_positions();
    }
    Ok(())
}

/// The text of a field, unless it is missing or blank.
fn text(object: Element, field: &str) -> Option<String> {
    let text = on_one_line(&xml::value(xml::child(object, field)?));
    (!text.is_empty()).then_some(text)
}

impl<'a> Reader<'a, '_> {
    fn span(&self, object: Element, field: &str) -> Span {
        let field = xml::child(object, field);
        field.map_or(self.origin.tag(object), |field| self.origin.whole(field))
    }

    fn check_fields(&mut self, object: Element) {
        for field in xml::children(object).filter(|&field| !xml::is_among(field, KNOWN)) {
            let (what, span) = (format!("`<{}>`", xml::name(field)), self.origin.tag(field));
            self.report.leave_out(&what, &xml::describe(object), span);
        }
    }

    /// The depth of the recursion is within the limit on nesting.
    fn subnet(&mut self, subnet: Element<'a>, prefix: &str) -> Read {
        self.check_fields(subnet);
        let is_node = |object| xml::is_among(object, "place transition");
        self.sheets += usize::from(xml::children(subnet).any(is_node));
        for object in xml::children(subnet) {
            match xml::name(object) {
                "subnet" | "rootSubnet" => match text(object, "label") {
                    Some(label) => self.subnet(object, &qualifier(prefix, &label))?,
                    None => self.subnet(object, prefix)?,
                },
                "place" | "transition" | "referencePlace" => self.node(object, prefix)?,
                "arc" => self.arcs.push(object),
                _ => {}
            }
        }
        Ok(())
    }

    fn node(&mut self, object: Element, prefix: &str) -> Read {
        self.check_fields(object);
        let (kind, span) = (xml::name(object), self.span(object, "id"));
        let Some(id) = text(object, "id") else {
            let error = Diagnostic::new(codes::PNML_ID, format!("a {kind} has no id"));
            return Err(error.label(span, "expected `<id>`").into());
        };
        let name = text(object, "label").map(|label| format!("{prefix}{label}"));
        let coordinate = |axis| number::coordinate(&text(object, axis)?);
        let node = Node {
            // Ids are bare numbers, which a spec would have to quote.
            id: Some(format!("{}{id}", &kind[..1])),
            position: coordinate("x").zip(coordinate("y")),
            ..draft::node(name.unwrap_or_default(), span)
        };
        let target = match kind {
            "place" => {
                let tokens = text(object, "tokens").unwrap_or_else(|| "0".to_owned());
                let subject = format!("the initial marking of place `{id}`");
                let tokens = number::read(&subject, &tokens, self.span(object, "tokens"))?;
                Target::Node(End::Place(self.draft.place(node, tokens)?))
            }
            "transition" => Target::Node(End::Transition(self.draft.transition(node, true)?)),
            _ => Target::Reference(text(object, "connectedPlaceId").unwrap_or_default()),
        };
        match self.ids.insert(id.clone(), (target, span)) {
            Some((_, first)) => Err(report::same_id(&id, first, span).into()),
            None => Ok(()),
        }
    }

    fn end(&self, arc: Element, field: &str, end: &str) -> Read<End> {
        let named = text(arc, field);
        let mut id = named.as_deref();
        for _ in 0..LONGEST_CHAIN {
            match id.and_then(|id| self.ids.get(id)) {
                Some((Target::Node(end), _)) => return Ok(*end),
                Some((Target::Reference(next), _)) => id = Some(next),
                None => break,
            }
        }
        Err(draft::loose_end("this arc", end, id, self.span(arc, field)).into())
    }

    fn arc(&mut self, arc: Element) -> Read {
        self.check_fields(arc);
        let source = self.end(arc, "sourceId", "source")?;
        let target = self.end(arc, "destinationId", "destination")?;
        let (transition, place, from_place) =
            draft::join("this arc", [source, target], self.origin.tag(arc))?;
        let word = text(arc, "type").unwrap_or_default();
        let kind = Kind::called(&word, from_place)
            .ok_or_else(|| report::other_kind_of_arc("this", &word, self.span(arc, "type")))?;
        let span = self.span(arc, "multiplicity");
        let weight = text(arc, "multiplicity");
        let weight = number::weight("this arc", weight.as_deref().unwrap_or("1"), span)?;
        self.draft.arc((transition, place), kind, (weight, span))
    }
}
