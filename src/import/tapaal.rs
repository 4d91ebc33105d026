//! TAPAAL's `.tapn`, which has a `<pnml>` root and little else of PNML. Each `<net>` is a component,
//! and shared places and transitions join them. A net is read if it uses neither time nor colours.

use rustc_hash::FxHashMap;

use super::draft::{self, Draft, End, Kind};
use super::names::{on_one_line, qualifier};
use super::number::{self, Count};
use super::report::{self, Read, Report};
use super::xml::{self, Element, Origin};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{Node, Tokens};

const ARCS: &str = "arc inputArc outputArc inhibitorArc transportArc";
/// What is read, refused, or changes no move.
const KNOWN: &str = "page place transition labels name graphics arcpath type inscription token player \
    hlinitialMarking hlinscription";

/// Whether a document that calls itself PNML is in this format.
pub fn wrote(root: Element) -> bool {
    root.descendants().any(|element| match xml::name(element) {
        "place" => element.has_attribute("initialMarking") || element.has_attribute("invariant"),
        "shared-place" | "inputArc" | "outputArc" | "inhibitorArc" | "transportArc" => true,
        _ => false,
    })
}

struct Reader<'a, 'b> {
    origin: Origin,
    draft: &'b mut Draft,
    report: &'b mut Report,
    constants: FxHashMap<&'a str, &'a str>,
    /// By name: the declaration, and the node once a component has used it.
    shared: FxHashMap<&'a str, (Element<'a>, Option<End>)>,
    priority: Option<&'a str>,
}

/// The nodes of one component.
type Ids<'a> = FxHashMap<&'a str, (End, Span)>;

pub fn read(root: Element, origin: Origin, draft: &mut Draft, report: &mut Report) -> Read {
    let mut reader = Reader {
        origin,
        draft,
        report,
        constants: FxHashMap::default(),
        shared: FxHashMap::default(),
        priority: None,
    };
    let mut components = Vec::new();
    for element in root.descendants() {
        match xml::name(element) {
            "net" => components.push(element),
            "feature" => reader.check_features(element)?,
            "shared-place" | "shared-transition" => {
                reader.shared.insert(name(element), (element, None));
            }
            "constant" => {
                let value = element.attribute("value").unwrap_or_default();
                reader.constants.insert(name(element), value);
            }
            _ => {}
        }
    }
    if components.is_empty() {
        let error = Diagnostic::new(codes::NOT_PNML, "the file holds no TAPAAL net");
        return Err((error.label(origin.tag(root), "this has no `<net>` in it")).into());
    }
    for &component in &components {
        if !matches!(component.attribute("active"), None | Some("" | "true")) {
            let message = format!("component `{}` is left out", name(component));
            let warning = Diagnostic::new(codes::PNML_LEFT_OUT, message)
                .label(origin.attribute(component, "active"), "it is switched off");
            reader.report.once("inactive", warning);
        } else if components.len() > 1 {
            reader.component(component, &qualifier("", name(component)))?;
        } else {
            reader.component(component, "")?;
        }
    }
    if components.len() > 1 {
        draft.forget_positions();
    }
    Ok(())
}

fn name<'a>(object: Element<'a>) -> &'a str {
    let given = object.attribute("name").filter(|name| !name.is_empty());
    given.or(object.attribute("id")).unwrap_or_default()
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

impl<'a> Reader<'a, '_> {
    /// `isTimed` only lets the editor offer intervals, so those decide.
    fn check_features(&self, feature: Element) -> Read {
        let span = |name| self.origin.attribute(feature, name);
        let has = |name| feature.attribute(name) == Some("true");
        if has("isColored") {
            return Err(report::coloured("coloured", span("isColored"), "its kind").into());
        }
        if has("isStochastic") {
            return Err(report::timed("stochastic", span("isStochastic"), "its kind").into());
        }
        Ok(())
    }

    fn component(&mut self, net: Element<'a>, prefix: &str) -> Read {
        let (mut ids, mut arcs) = (Ids::default(), Vec::new());
        let mut pages = vec![net];
        while let Some(page) = pages.pop() {
            self.check_labels(page)?;
            for object in xml::children(page) {
                match xml::name(object) {
                    "place" | "transition" => self.declare(object, prefix, &mut ids)?,
                    "page" => pages.push(object),
                    _ if xml::is_among(object, ARCS) => arcs.push(object),
                    _ => {}
                }
            }
        }
        arcs.into_iter().try_for_each(|arc| self.arc(arc, &ids))
    }

    /// TAPAAL gives even a plain place a colour, `dot`.
    fn check_labels(&mut self, object: Element) -> Read {
        for name in ["capacity", "marking", "guard", "inhibitor"] {
            if object.has_attribute(name) {
                let (what, span) = (format!("`{name}`"), self.origin.attribute(object, name));
                self.report.leave_out(&what, &xml::describe(object), span);
            }
        }
        for label in xml::children(object) {
            let span = self.origin.tag(label);
            match xml::name(label) {
                "type" if xml::name(object) == "place" && xml::value(label) != "dot" => {
                    return Err(report::coloured("coloured", span, "tokens with values").into());
                }
                "condition" | "colorinvariant" | "colorinterval" => {
                    return Err(report::coloured("coloured", span, "depends on colours").into());
                }
                _ if xml::is_among(label, KNOWN) || xml::is_among(label, ARCS) => {}
                other => {
                    let what = format!("`<{other}>`");
                    self.report.leave_out(&what, &xml::describe(object), span);
                }
            }
        }
        Ok(())
    }

    fn declare(&mut self, object: Element<'a>, prefix: &str, ids: &mut Ids<'a>) -> Read {
        let id = object.attribute("id").unwrap_or(name(object));
        let span = self.origin.attribute(object, "id");
        if id.trim().is_empty() {
            return Err(xml::no_id(self.origin, object).into());
        }
        let coordinate = |axis| number::coordinate(object.attribute(axis)?);
        let node = |prefix| Node {
            position: coordinate("positionX").zip(coordinate("positionY")),
            ..draft::node(on_one_line(&format!("{prefix}{}", name(object))), span)
        };
        let shared = self.shared.get(name(object)).copied();
        let end = match shared.filter(|(it, _)| xml::name(*it).ends_with(xml::name(object))) {
            Some((_, Some(end))) => end,
            Some((declaration, None)) => {
                let end = self.node(declaration, node(""))?;
                self.shared.insert(name(object), (declaration, Some(end)));
                end
            }
            None => self.node(object, node(prefix))?,
        };
        match ids.insert(id, (end, span)) {
            Some((_, first)) => Err(report::same_id(id, first, span).into()),
            None => Ok(()),
        }
    }

    /// `urgent` only keeps time from passing, which without intervals changes nothing.
    fn node(&mut self, object: Element<'a>, node: Node) -> Read<End> {
        self.check_labels(object)?;
        let origin = self.origin;
        let span = |attribute| origin.attribute(object, attribute);
        if xml::name(object).ends_with("transition") {
            let priority = object.attribute("priority").unwrap_or("0");
            if *self.priority.get_or_insert(priority) != priority {
                return Err(report::prioritised(span("priority")).into());
            }
            let controllable = is_controllable(origin, object)?;
            return (self.draft.transition(node, controllable)).map(End::Transition);
        }
        let invariant = without_spaces(object.attribute("invariant").unwrap_or_default());
        if !matches!(invariant.as_str(), "" | "<inf") {
            let label = "a bound on the age of tokens";
            return Err(report::timed("timed-arc", span("invariant"), label).into());
        }
        let subject = format!("the initial marking of place `{}`", node.name);
        let text = object.attribute("initialMarking").unwrap_or("0").trim();
        let tokens = number::read(&subject, text, span("initialMarking"))?;
        self.check_dots(object, "hlinitialMarking", &[tokens])?;
        self.draft.place(node, tokens).map(End::Place)
    }

    /// Beside a plain number stands the same as a sum of dots, unless the net is coloured after all.
    fn check_dots(&self, object: Element, label: &str, plain: &[Tokens]) -> Read {
        let Some(label) = xml::child(object, label) else {
            return Ok(());
        };
        let mut terms = label
            .descendants()
            .filter(|&term| xml::name(term) == "numberconstant");
        let dots = terms.try_fold(0, |sum: Tokens, term| {
            sum.checked_add(number::parse(term.attribute("value")?).ok()?)
        });
        let computes = |term| xml::is_among(term, "subtract scalarproduct variable all tuple");
        match dots.is_some_and(|dots| plain.contains(&dots)) && !label.descendants().any(computes) {
            true => Ok(()),
            false => {
                let span = self.origin.tag(label);
                Err(report::coloured("coloured", span, "not a plain number").into())
            }
        }
    }

    fn arc(&mut self, arc: Element, ids: &Ids) -> Read {
        self.check_labels(arc)?;
        let (origin, title) = (self.origin, xml::describe(arc));
        let end = |end| {
            let id = arc.attribute(end);
            let found = id.and_then(|id| ids.get(id)).map(|&(node, _)| node);
            let span = origin.attribute(arc, end);
            found.ok_or_else(|| Box::new(draft::loose_end(&title, end, id, span)))
        };
        let mut path = vec![end("source")?, end("target")?];
        if arc.has_attribute("transition") {
            path.insert(1, end("transition")?);
        }
        let label = xml::child(arc, "type").map(xml::value);
        let word = match arc.attribute("type").or(label.as_deref()) {
            _ if xml::name(arc) == "inhibitorArc" => "inhibitor",
            // A transport arc differs only in keeping the age of its tokens.
            None | Some("timed" | "transport") => "",
            Some(word) => word,
        };
        let weight = self.weight(arc, &title)?;
        for ends in path.windows(2) {
            let (transition, place, from_place) =
                draft::join(&title, [ends[0], ends[1]], origin.tag(arc))?;
            let kind = Kind::called(word, from_place).ok_or_else(|| {
                report::other_kind_of_arc(&title, word, origin.attribute(arc, "type"))
            })?;
            self.draft.arc((transition, place), kind, weight)?;
        }
        Ok(())
    }

    /// The inscription holds the ages that the arc takes, or a 1 that means nothing, or in files
    /// for TAPAAL's engines the weight.
    fn weight(&self, arc: Element, title: &str) -> Read<Count> {
        let (inscription, inscribed) = match xml::child(arc, "inscription") {
            Some(label) => (xml::value(label), self.origin.whole(label)),
            None => {
                let text = arc.attribute("inscription").unwrap_or_default();
                (text.to_owned(), self.origin.attribute(arc, "inscription"))
            }
        };
        let inscription = without_spaces(&inscription);
        let mut weight = match inscription.split(':').next().unwrap_or_default() {
            "" | "[0,inf)" => 1,
            ages if ages.starts_with(['[', '(']) => {
                let label = "the ages of the tokens that it takes";
                return Err(report::timed("timed-arc", inscribed, label).into());
            }
            _ => number::weight(title, &inscription, inscribed)?,
        };
        let span = self.origin.attribute(arc, "weight");
        if let Some(text) = arc.attribute("weight").map(str::trim) {
            let given = number::weight(title, self.constants.get(text).unwrap_or(&text), span)?;
            if weight != 1 && weight != given {
                let subject = format!("the weight of {title}");
                return Err(report::given_twice(&subject, inscribed, span).into());
            }
            weight = given;
        }
        self.check_dots(arc, "hlinscription", &[1, weight])?;
        Ok((weight, span))
    }
}

/// In TAPAAL's games, player 1 is the environment.
pub fn is_controllable(origin: Origin, transition: Element) -> Read<bool> {
    let label = xml::child(transition, "player").map(xml::value);
    match label.as_deref().or(transition.attribute("player")) {
        None | Some("" | "0") => Ok(true),
        Some("1") => Ok(false),
        Some(other) => {
            let message = format!("{} has unknown player `{other}`", xml::describe(transition));
            let error = Diagnostic::new(codes::PNML_ANNOTATION, message)
                .label(origin.tag(transition), "in this transition")
                .note("player 0 is the controller, and player 1 the environment");
            Err(error.into())
        }
    }
}
