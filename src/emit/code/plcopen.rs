//! The function block as a project in PLCopen TC6 XML 2.01.

use super::page::harmless;
use super::st::{Declaration, FunctionBlock, Section, type_name};
use crate::emit::xml::Xml;
use crate::scan::Program;

const PLCOPEN: &str = "http://www.plcopen.org/xml/tc6_0201";
const XHTML: &str = "http://www.w3.org/1999/xhtml";
/// The schema demands a date, and the same input has to give the same bytes.
const DATE: &str = "1970-01-01T00:00:00";

/// The schema leaves the element around a text open, and each tool reads only its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Importer {
    Beremiz,
    Codesys,
}

pub fn plcopen(program: &Program, importer: Importer) -> String {
    let block = FunctionBlock::new(program, false);
    let name = &block.names.program;
    Xml::document("  ", |xml| {
        let project = xml.element("project").with("xmlns", PLCOPEN);
        let prefix = (importer == Importer::Beremiz).then_some(XHTML);
        project.with_some("xmlns:xhtml", prefix).lines(|xml| {
            headers(xml, name);
            xml.element("types").lines(|xml| {
                xml.element("dataTypes").empty();
                xml.element("pous").lines(|xml| {
                    let pou = xml.element("pou").with("name", name);
                    (pou.with("pouType", "functionBlock")).lines(|xml| unit(xml, &block, importer));
                });
            });
            (xml.element("instances")).lines(|xml| xml.element("configurations").empty());
        });
    })
}

fn headers(xml: &mut Xml, name: &str) {
    (xml.element("fileHeader").with("companyName", ""))
        .with("productName", "pnc")
        .with("productVersion", "1")
        .with("creationDateTime", DATE)
        .empty();
    xml.element("contentHeader")
        .with("name", name)
        .lines(|xml| {
            xml.element("coordinateInfo").lines(|xml| {
                for language in ["fbd", "ld", "sfc"] {
                    let scaling =
                        |xml: &mut Xml| xml.element("scaling").with("x", 1).with("y", 1).empty();
                    xml.element(language).inline(scaling);
                }
            });
        });
}

fn unit(xml: &mut Xml, block: &FunctionBlock, importer: Importer) {
    xml.element("interface").lines(|xml| {
        for (section, declarations) in block.sections().into_iter().filter(|it| !it.1.is_empty()) {
            let element = xml.element(match section {
                Section::Input => "inputVars",
                Section::Output => "outputVars",
                Section::Kept | Section::Constant => "localVars",
                Section::Temporary => "tempVars",
            });
            let element =
                element.with_some("constant", (section == Section::Constant).then_some(true));
            element.lines(|xml| {
                declarations
                    .iter()
                    .for_each(|it| variable(xml, it, importer))
            });
        }
    });
    (xml.element("body")).lines(|xml| text(xml, "ST", &block.body(), importer));
}

fn variable(xml: &mut Xml, declaration: &Declaration, importer: Importer) {
    let Declaration { kind, initial, .. } = declaration;
    let base = |xml: &mut Xml| match kind {
        Some(kind) => xml.element(type_name(*kind)).empty(),
        None => xml.element("derived").with("name", "TON").empty(),
    };
    let array = |xml: &mut Xml, last| {
        xml.element("dimension")
            .with("lower", 0)
            .with("upper", last)
            .empty();
        xml.element("baseType").inline(base);
    };
    xml.element("variable")
        .with("name", declaration.name)
        .lines(|xml| {
            xml.element("type").inline(|xml| match declaration.last {
                Some(last) => xml.element("array").inline(|xml| array(xml, last)),
                None => base(xml),
            });
            if let Some(value) = initial {
                let simple =
                    |xml: &mut Xml| xml.element("simpleValue").with("value", value).empty();
                xml.element("initialValue").inline(simple);
            }
            if !declaration.about.is_empty() {
                // An importer makes a comment of it.
                text(
                    xml,
                    "documentation",
                    &harmless(&declaration.about),
                    importer,
                );
            }
        });
}

fn text(xml: &mut Xml, element: &'static str, text: &str, importer: Importer) {
    xml.element(element).inline(|xml| match importer {
        Importer::Beremiz => xml.element("xhtml:p").text(text),
        Importer::Codesys => xml.element("xhtml").with("xmlns", XHTML).text(text),
    });
}
