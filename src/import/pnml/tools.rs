//! Meaning that other tools keep in their `toolspecific` elements, or in attributes of their own.
//! No list of them exists, so a setting is judged by its name.

use super::reader::{HIGH_LEVEL, Reader};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::import::number::{self, Count};
use crate::import::xml::{self, Element, Origin};
use crate::model::Tokens;

/// The name of our own annotation.
pub const TOOL: &str = "pnc";
/// Keeps weights and capacities in its annotation alone.
const PETRI_NET: &str = "Petri.NET";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Capacity,
    Weight,
    Inhibitor,
    Priority,
    Colours,
    /// Is left out, unless it is off.
    Other,
    /// Is left out, unless it is `true` or 1.
    Truth,
}

/// The objects, the names that have a meaning on them (`*` is any start or end), and that meaning.
#[rustfmt::skip]
const MEANINGS: [(&str, &str, Meaning); 11] = [
    ("place", "capacity placecapacity maxtokens tokenlimit", Meaning::Capacity),
    ("arc", "weight arcweight multiplicity inscription", Meaning::Weight),
    ("arc", "inhibitor isinhibitor inhibitorarc inhibitory", Meaning::Inhibitor),
    ("transition", "*priority", Meaning::Priority),
    ("place arc", "colorset colourset colset colortokens coloredtokens", Meaning::Colours),
    ("place", "bound limit tokens marking initialmarking initialtokens invariant", Meaning::Other),
    ("arc", "*reset* read isread readarc test istest testarc kind arckind expression", Meaning::Other),
    ("place transition arc", "delay *delay duration interval deadline eft lft time distributiontype", Meaning::Other),
    ("transition", "uncontrollable isuncontrollable command", Meaning::Other),
    ("transition arc", "guard *guard condition precondition controllable iscontrollable", Meaning::Truth),
    ("net page place transition arc", "*capacit* *inhibit* priorities guards", Meaning::Other),
];

/// An element, a `<property key=…>` or an attribute.
struct Setting<'a> {
    name: &'a str,
    meaning: Meaning,
    /// In lower case.
    value: String,
    span: Span,
    /// `None` for an attribute of the object itself.
    tool: Option<&'a str>,
}

fn meaning(object: &str, name: &str) -> Option<Meaning> {
    let name = name.to_lowercase().replace(['_', '-', ' '], "");
    let fits = |pattern: &str| match (pattern.strip_prefix('*'), pattern.ends_with('*')) {
        (Some(part), true) => name.contains(part.trim_end_matches('*')),
        (Some(end), false) => name.ends_with(end),
        (None, _) => name == pattern,
    };
    let applies = |(objects, names, _): &&(&str, &str, Meaning)| {
        objects.split(' ').any(|each| each == object) && names.split(' ').any(fits)
    };
    MEANINGS.iter().find(applies).map(|entry| entry.2)
}

/// The settings of an object that look like meaning.
fn settings<'a>(origin: Origin, object: Element<'a>) -> Vec<Setting<'a>> {
    let (kind, mut found) = (xml::name(object), Vec::new());
    let mut pending = vec![(object, None)];
    while let Some((element, tool)) = pending.pop() {
        let mut add = |name: &'a str, value: &dyn Fn() -> String, span: &dyn Fn() -> Span| {
            let meaning = meaning(kind, name)?;
            let (value, span) = (value().trim().to_lowercase(), span());
            found.push(Setting {
                name,
                meaning,
                value,
                span,
                tool,
            });
            Some(())
        };
        let key = element.attribute("key").or(element.attribute("name"));
        let mut names = [xml::name(element)].into_iter().chain(key);
        let mut whole = |name| add(name, &|| value(element), &|| origin.whole(element));
        if tool.is_some() && names.any(|name| whole(name).is_some()) {
            continue;
        }
        let is_read = |name| {
            let read = [
                "id", "source", "target", "type", "weight", "marking", "capacity", "guard",
            ];
            tool.is_none() && (element != object || read.contains(&name))
        };
        for attribute in element.attributes().filter(|it| !is_read(it.name())) {
            let (name, text) = (attribute.name(), attribute.value());
            add(name, &|| text.to_owned(), &|| {
                origin.attribute(element, name)
            });
        }
        for child in xml::children(element).collect::<Vec<_>>().into_iter().rev() {
            match xml::name(child) {
                "graphics" | "font" | "line" => {}
                "toolspecific" if child.attribute("tool") == Some(TOOL) => {}
                "toolspecific" => pending.push((child, child.attribute("tool").or(Some("a tool")))),
                // A node's labels may have annotations too. A page's objects get their own turn.
                _ if tool.is_some() || !matches!(kind, "net" | "page" | "module") => {
                    pending.push((child, tool))
                }
                _ => {}
            }
        }
    }
    found
}

/// What a setting holds: its text, its only attribute, or a mark that it has parts.
fn value(element: Element) -> String {
    let mut attributes = element
        .attributes()
        .filter(|it| !matches!(it.name(), "key" | "name" | "value"));
    let has_parts = xml::children(xml::holder(element)).any(|part| xml::name(part) != "graphics");
    match (xml::value(element), attributes.next(), attributes.next()) {
        (text, ..) if !text.is_empty() => text,
        (_, Some(only), None) if !has_parts => only.value().to_owned(),
        (_, None, _) if !has_parts => String::new(),
        _ => "…".to_owned(),
    }
}

impl Setting<'_> {
    fn is_off(&self) -> bool {
        let off = "false no none null normal -1 inf infinity unlimited [0,inf) [0,w[ 2147483647 \
            exponential immediate";
        self.value.parse() == Ok(0.0) || off.split(' ').any(|word| word == self.value)
    }

    fn is_on(&self) -> bool {
        matches!(self.value.as_str(), "" | "true" | "yes" | "1")
    }

    fn title(&self) -> String {
        match self.tool {
            Some(tool) => format!("{tool}'s `{}`", self.name),
            None => format!("the attribute `{}`", self.name),
        }
    }

    fn leave_out(&self, reader: &mut Reader, object: Element) {
        reader.leave_out(&self.title(), object, self.span);
    }

    /// Says that a setting is taken at its word, unless its tool is known.
    fn guess(&self, reader: &mut Reader, object: Element, taken_for: &str, standard: &str) {
        if self.tool == Some(PETRI_NET) {
            return;
        }
        let (title, object) = (self.title(), xml::describe(object));
        let message = format!("{title} of {object} is taken for {taken_for}");
        let warning = Diagnostic::new(codes::MEANING_GUESSED, message)
            .label(self.span, "not a part of PNML")
            .hint(format!(
                "if that is right, `{standard}` says so to other tools too"
            ));
        reader.report.once(&title, warning);
    }
}

fn meaning_as<'a>(origin: Origin, object: Element<'a>, meaning: Meaning) -> Vec<Setting<'a>> {
    let mut settings = settings(origin, object);
    settings.retain(|setting| setting.meaning == meaning);
    settings
}

/// Reports the settings that none of the functions below deals with.
pub fn check(reader: &mut Reader, object: Element) {
    for setting in settings(reader.origin, object) {
        // A bare `<reset/>` is a flag, and a bare `<delay/>` a field left empty.
        let is_empty = setting.value.is_empty() && xml::name(object) != "arc";
        // WoPeD's times only feed its simulation of costs.
        let is_idle = is_empty || setting.is_off() || setting.tool == Some("WoPeD");
        match setting.meaning {
            Meaning::Colours
                if !is_idle && !matches!(setting.value.as_str(), "" | "dot" | "unit") =>
            {
                reader.refuse_net(HIGH_LEVEL, setting.span, "tokens with values");
            }
            Meaning::Other if !is_idle => setting.leave_out(reader, object),
            Meaning::Truth if !setting.is_on() => setting.leave_out(reader, object),
            _ => {}
        }
    }
}

/// The capacity of a place, given the one in its label.
pub fn capacity(reader: &mut Reader, place: Element, labelled: Option<Count>) -> Option<Count> {
    let mut capacity = labelled.filter(|&(capacity, _)| capacity > 0);
    for setting in meaning_as(reader.origin, place, Meaning::Capacity) {
        match (number::parse(&setting.value), capacity) {
            _ if setting.is_off() || setting.value.is_empty() => {}
            (Ok(given), Some((known, _))) if given == known => {}
            (Ok(given), None) => {
                setting.guess(reader, place, "its capacity", "<capacity>");
                capacity = Some((given, setting.span));
            }
            _ => setting.leave_out(reader, place),
        }
    }
    capacity
}

/// The weight of an arc, given the one in its label. To an unknown tool the word may mean a
/// probability or the width of a line.
pub fn weight(reader: &mut Reader, arc: Element, mut weight: Tokens) -> Tokens {
    for setting in meaning_as(reader.origin, arc, Meaning::Weight) {
        match number::parse(&setting.value) {
            _ if setting.value.is_empty() => {}
            Ok(given) if given == weight => {}
            _ if setting.tool == Some(PETRI_NET) && weight == 1 => {
                let given = number::weight(&xml::describe(arc), &setting.value, setting.span);
                weight = reader.report.take(given).unwrap_or(1);
            }
            _ => setting.leave_out(reader, arc),
        }
    }
    weight
}

/// Whether a flag makes an inhibitor of an arc that is otherwise normal.
pub fn inhibits(reader: &mut Reader, arc: Element) -> bool {
    let mut inhibits = false;
    for setting in meaning_as(reader.origin, arc, Meaning::Inhibitor) {
        if setting.is_on() {
            setting.guess(
                reader,
                arc,
                "the mark of an inhibitor arc",
                "type=\"inhibitor\"",
            );
            inhibits = true;
        } else if !setting.is_off() {
            setting.leave_out(reader, arc);
        }
    }
    inhibits
}

/// Priorities matter only where they differ. A transition without one has the usual, 0 or 1.
pub fn check_priorities(reader: &mut Reader, transitions: &[Element]) {
    let origin = reader.origin;
    let priority = |&transition: &Element<'_>| {
        let label = xml::child(transition, "priority");
        let setting = || meaning_as(origin, transition, Meaning::Priority).pop();
        let given = label.map(|label| (xml::value(label), origin.whole(label)));
        let given = given.or_else(|| setting().map(|it| (it.value, it.span)));
        given.filter(|(value, _)| !value.is_empty())
    };
    let priorities: Vec<_> = transitions.iter().map(priority).collect();
    let some_have_none = priorities.contains(&None);
    let mut given = (transitions.iter().zip(&priorities))
        .filter_map(|(&it, given)| Some((it, given.as_ref()?)));
    let Some(first) = given.next() else {
        return;
    };
    let stands_out = some_have_none && !matches!(first.1.0.as_str(), "0" | "1");
    let odd = given.find(|other| other.1.0 != first.1.0);
    if let Some((transition, &(_, span))) = odd.or(stands_out.then_some(first)) {
        reader.leave_out("the priority", transition, span);
    }
}
