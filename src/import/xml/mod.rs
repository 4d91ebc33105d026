//! Parses XML within the limits, and finds things in it whatever their namespace.

mod decode;

use std::ops::Range;

use roxmltree::{Document, Error, ParsingOptions};

use super::draft::Draft;
use super::report::{Read, Report};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span, codes};
use crate::model::Net;

pub type Element<'a> = roxmltree::Node<'a, 'a>;

pub const MAX_DEPTH: usize = 256;
/// The tree takes some 70 bytes for each tag, text and attribute; this many fit under 2 GiB.
const MAX_ITEMS: usize = 14_000_000;
const MAX_ENTITIES: usize = 64;
const MAX_EXPANSION: usize = 4 << 20;

/// Where a document starts in its file.
#[derive(Clone, Copy)]
pub struct Origin {
    file: FileId,
    offset: usize,
}

impl Origin {
    fn span(self, range: Range<usize>) -> Span {
        Span::new(
            self.file,
            range.start + self.offset..range.end + self.offset,
        )
    }

    /// The element's start tag.
    pub fn tag(self, element: Element) -> Span {
        let Range { start, end } = element.range();
        let from = (element.attributes().next_back()).map_or(start, |last| last.range().end);
        let rest = element.document().input_text().get(from..end);
        let close = rest.and_then(|rest| rest.find('>'));
        self.span(start..close.map_or(end, |close| from + close + 1))
    }

    /// The element, if it is short, and else its start tag.
    pub fn whole(self, element: Element) -> Span {
        match element.range() {
            range if range.len() <= 160 => self.span(range),
            _ => self.tag(element),
        }
    }

    /// The attribute, and without it the start tag.
    pub fn attribute(self, element: Element, name: &str) -> Span {
        match element.attribute_node(name) {
            Some(attribute) => self.span(attribute.range()),
            None => self.tag(element),
        }
    }
}

/// Decodes a file, adds it to `sources`, and has `reader` read its root. `None` comes with an error.
pub fn read(
    sources: &mut Sources,
    path: &str,
    bytes: &[u8],
    diagnostics: &mut Vec<Diagnostic>,
    reader: fn(Element, Origin, &mut Draft, &mut Report) -> Read,
) -> Option<Net> {
    let file = decode::add(sources, path, bytes, diagnostics)?;
    let (mut draft, mut report) = (Draft::new(path), Report::default());
    let outcome = parse(sources.text(file), file).and_then(|(document, origin)| {
        reader(document.root_element(), origin, &mut draft, &mut report)
    });
    report.finish(outcome, diagnostics).then(|| draft.finish())
}

fn parse(whole: &str, file: FileId) -> Result<(Document<'_>, Origin), Box<Diagnostic>> {
    // Blank lines before the declaration are not XML, but are harmless.
    let text = whole.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
    let offset = whole.len() - text.len();
    let origin = Origin { file, offset };
    let text = text.trim_end_matches(['\0', '\u{1A}']);
    check_size(text, origin)?;
    check_entities(text, origin)?;
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    let document = Document::parse_with_options(text, options)
        .map_err(|error| explain(&error, text, origin))?;
    let mut ancestors = Vec::new();
    for element in document.descendants().filter(Element::is_element) {
        let parent = element.parent().map(|parent| parent.id());
        while ancestors.pop_if(|last| Some(*last) != parent).is_some() {}
        ancestors.push(element.id());
        if ancestors.len() > MAX_DEPTH {
            let message = format!("XML is nested more than {MAX_DEPTH} deep");
            return Err(limit(message, origin.tag(element)).into());
        }
    }
    Ok((document, origin))
}

fn limit(message: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::new(codes::XML_LIMIT, message).label(span, "the limit is reached here")
}

fn check_size(text: &str, origin: Origin) -> Result<(), Box<Diagnostic>> {
    let mut items = 0;
    let past = text.bytes().position(|byte| {
        // Each tag may be followed by a text.
        items += 2 * usize::from(byte == b'<') + usize::from(byte == b'=');
        items > MAX_ITEMS
    });
    past.map_or(Ok(()), |at| {
        let message = format!("the file has more than {MAX_ITEMS} XML tags, texts and attributes");
        Err(limit(message, origin.span(at..at + 1)).into())
    })
}

/// Bounds what the file's own entities can expand to, before any is expanded.
fn check_entities(text: &str, origin: Origin) -> Result<(), Box<Diagnostic>> {
    const OPENING: &str = "<!ENTITY";
    if !text.contains("<!DOCTYPE") {
        return Ok(());
    }
    let uses = text.matches('&').count();
    let (mut longest, mut nested) = (0, false);
    for (count, (at, _)) in text.match_indices(OPENING).enumerate() {
        let rest = &text[at..];
        let value = rest.find(['"', '\'']).and_then(|open| {
            let (quote, value) = rest[open..].split_at(1);
            value.split(quote).next()
        });
        let value = value.unwrap_or_default();
        longest = value.len().max(longest);
        nested |= value.contains('&');
        // The parser follows at most 255 references inside one reference.
        let nesting = if nested { 256 } else { 1 };
        if count >= MAX_ENTITIES || longest.saturating_mul(uses * nesting) > MAX_EXPANSION {
            return Err(expansion(origin.span(at..at + OPENING.len())).into());
        }
    }
    Ok(())
}

fn expansion(span: Span) -> Diagnostic {
    limit("XML entity expansion goes too far", span).hint("write the entities' text in place")
}

fn explain(error: &Error, text: &str, origin: Origin) -> Diagnostic {
    let position = error.pos();
    let start = match error {
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => text
            .trim_end()
            .char_indices()
            .last()
            .map_or(0, |(at, _)| at),
        _ => {
            let lines = text.split_inclusive('\n').take(position.row as usize - 1);
            let line: usize = lines.map(str::len).sum();
            let before = text[line..].chars().take(position.col as usize - 1);
            line + before.map(char::len_utf8).sum::<usize>()
        }
    };
    let length = text[start..].chars().next().map_or(0, char::len_utf8);
    let span = origin.span(start..start + length);
    let malformed = |cause: &str| {
        Diagnostic::new(codes::MALFORMED_XML, format!("malformed XML: {cause}")).label(span, "here")
    };
    match error {
        _ if text.is_empty() => malformed("the file is empty"),
        _ if !text.starts_with('<') => malformed("the file does not start with a tag")
            .hint("export the net from its editor as PNML"),
        Error::EntityReferenceLoop(_) => expansion(span),
        Error::NodesLimitReached
        | Error::AttributesLimitReached
        | Error::NamespacesLimitReached => limit(format!("XML {error}"), span),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            malformed("the file ends before its tags are closed")
        }
        Error::UnknownEntityReference(name, _) => malformed(&format!("unknown entity `&{name};`"))
            .note("external entities are never loaded"),
        Error::MalformedEntityReference(_) => {
            malformed("`&` starts no entity").fix("write `&amp;`", span, "&amp;")
        }
        _ => malformed(&error.to_string().replace(&format!(" at {position}"), "")),
    }
}

pub fn name<'a>(element: Element<'a>) -> &'a str {
    element.tag_name().name()
}

/// `names` are separated by spaces.
pub fn is_among(element: Element, names: &str) -> bool {
    names.split(' ').any(|each| each == name(element))
}

pub fn children<'a>(element: Element<'a>) -> impl Iterator<Item = Element<'a>> {
    element.children().filter(Element::is_element)
}

pub fn child<'a>(element: Element<'a>, wanted: &str) -> Option<Element<'a>> {
    children(element).find(|&child| name(child) == wanted)
}

/// The element that holds a label's value: its `<text>`, its `<value>`, or the label itself.
pub fn holder(label: Element) -> Element {
    (child(label, "text").or_else(|| child(label, "value"))).unwrap_or(label)
}

/// A label's value, trimmed. A comment may cut the text in two.
pub fn value(label: Element) -> String {
    let texts = holder(label).children().filter(Element::is_text);
    let text: String = texts.filter_map(|text| text.text()).collect();
    match text.trim() {
        "" => label.attribute("value").unwrap_or_default().trim(),
        text => text,
    }
    .to_owned()
}

pub fn no_id(origin: Origin, element: Element) -> Diagnostic {
    Diagnostic::new(codes::PNML_ID, format!("a {} has no id", name(element)))
        .label(origin.tag(element), "expected `id=\"…\"`")
}

/// As `` place `p1` ``, for messages.
pub fn describe(element: Element) -> String {
    match element.attribute("id") {
        Some(id) => format!("{} `{id}`", name(element)),
        None => format!("this {}", name(element)),
    }
}
