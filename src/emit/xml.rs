//! Writes XML. Every tag is closed and every value stays text, and the caller chooses the lines.

use std::fmt::Display;

use quick_xml::Writer;
use quick_xml::escape::partial_escape;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesDecl, BytesStart, BytesText, Event};
use quick_xml::name::QName;

pub struct Xml {
    writer: Writer<Vec<u8>>,
    /// What each level of nesting adds before a line.
    indent: &'static str,
    depth: usize,
    /// Whether the next element continues a line.
    inline: bool,
}

/// An element whose start tag is being made. The choice of its content writes it.
#[must_use]
pub struct Element<'a> {
    xml: &'a mut Xml,
    start: BytesStart<'static>,
}

impl Xml {
    /// A whole file, in UTF-8.
    pub fn document(indent: &'static str, root: impl FnOnce(&mut Self)) -> String {
        let mut xml = Self {
            writer: Writer::new(Vec::new()),
            indent,
            depth: 0,
            inline: false,
        };
        xml.write(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)));
        root(&mut xml);
        xml.new_line();
        String::from_utf8(xml.writer.into_inner()).expect("only text was written")
    }

    pub fn element(&mut self, name: &'static str) -> Element<'_> {
        let start = BytesStart::new(name);
        Element { xml: self, start }
    }

    pub fn comment(&mut self, text: &str) {
        // Two hyphens would end it.
        let text = format!(
            " {} ",
            escaped(text).replace("--", "- -").replace("--", "- -")
        );
        self.new_line();
        self.write(Event::Comment(BytesText::from_escaped(text)));
    }

    /// Puts several elements on one line.
    pub fn line(&mut self, elements: impl FnOnce(&mut Self)) {
        self.new_line();
        let outer = std::mem::replace(&mut self.inline, true);
        elements(self);
        self.inline = outer;
    }

    fn new_line(&mut self) {
        if !self.inline {
            let out = self.writer.get_mut();
            out.push(b'\n');
            (0..self.depth).for_each(|_| out.extend(self.indent.as_bytes()));
        }
    }

    fn write(&mut self, event: Event) {
        (self.writer.write_event(event)).expect("a vector takes any bytes");
    }
}

impl Element<'_> {
    pub fn with(self, name: &str, value: impl Display) -> Self {
        self.with_text(name, &value.to_string())
    }

    /// Adds the attribute if it has a value.
    pub fn with_some(self, name: &str, value: Option<impl Display>) -> Self {
        match value {
            Some(value) => self.with(name, value),
            None => self,
        }
    }

    fn with_text(mut self, name: &str, value: &str) -> Self {
        let mut value = escaped(value);
        // A reader would make spaces of these.
        if value.contains(['\n', '\t']) {
            value = value.replace('\n', "&#10;").replace('\t', "&#9;");
        }
        let (key, value) = (QName(name), value.into());
        self.start.push_attribute(Attribute { key, value });
        self
    }

    pub fn empty(self) {
        self.xml.new_line();
        self.xml.write(Event::Empty(self.start));
    }

    pub fn text(self, text: impl Display) {
        let text = BytesText::from_escaped(escaped(&text.to_string()));
        self.inline(|xml| xml.write(Event::Text(text)));
    }

    /// The element and all that is in it, on one line.
    pub fn inline(self, content: impl FnOnce(&mut Xml)) {
        self.xml.line(|xml| {
            xml.write(Event::Start(self.start.borrow()));
            content(xml);
            xml.write(Event::End(self.start.to_end()));
        });
    }

    /// Each child on a line of its own.
    pub fn lines(self, children: impl FnOnce(&mut Xml)) {
        self.xml.new_line();
        self.xml.write(Event::Start(self.start.borrow()));
        self.xml.depth += 1;
        children(self.xml);
        self.xml.depth -= 1;
        self.xml.new_line();
        self.xml.write(Event::End(self.start.to_end()));
    }
}

/// XML has no way to write some characters. They become U+FFFD.
fn escaped(text: &str) -> String {
    let is_banned =
        |c| matches!(c, '\0'..'\t' | '\x0B' | '\x0C' | '\x0E'..' ' | '\u{FFFE}' | '\u{FFFF}');
    let escaped = partial_escape(text);
    match escaped.contains(|c| c == '"' || is_banned(c)) {
        true => (escaped.replace('"', "&quot;")).replace(is_banned, "\u{FFFD}"),
        false => escaped.into_owned(),
    }
}

#[test]
fn any_text_is_read_back() {
    let odd = "<a> & \"b\" 'c' ]]>\r\n\t\u{7}";
    let written = Xml::document(" ", |xml| {
        xml.element("a")
            .lines(|xml| xml.element("b").with("c", odd).text(odd));
    });
    let document = roxmltree::Document::parse(&written).unwrap();
    let inner = document.root_element().first_element_child().unwrap();
    let expected = odd.replace('\u{7}', "\u{FFFD}");
    assert_eq!([inner.text(), inner.attribute("c")], [Some(&*expected); 2]);
}
