//! The function block, in its four forms.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use pnc::Format;

use crate::c::{drive, driving};
use crate::{Sample, command, for_each, from_environment, random, repository, written_samples};

#[test]
#[ignore = "needs gcc, and PNC_PYTHON with blark and plx-controls"]
fn structured_text_gives_the_outputs_of_the_c() {
    let mut samples = written_samples();
    samples.push(Sample::read("examples/cell.pnc"));
    samples.extend(random::samples(10));
    let causes = for_each(&samples, |sample| {
        let folder = sample.written();
        let expected = drive(sample, &folder, &driving(sample, 600));
        fs::write(folder.path().join("trace"), &expected).unwrap();
        let mut python = Command::new(from_environment("PNC_PYTHON"));
        python.arg(repository("tests/code/run_st.py"));
        let found = sample.run(&folder, python.args(["code.st", "trace"]));
        for (scan, (found, expected)) in found.lines().zip(expected.lines()).enumerate() {
            assert_eq!(found, expected, "scan {scan} of\n{}", sample.spec);
        }
        assert_eq!(found.len(), expected.len());
        Vec::from_iter(
            expected
                .lines()
                .map(|it| it.rsplit(' ').nth(2).unwrap().to_owned()),
        )
    });
    let causes = causes.concat();
    assert!(causes.iter().filter(|&it| it == "0").count() > causes.len() / 2);
    assert_eq!(
        BTreeSet::from_iter(causes).len(),
        5,
        "every fault has occurred"
    );
}

#[test]
#[ignore = "needs xmllint, and the schema at PNC_PLCOPEN_SCHEMA"]
fn plcopen_xml_is_valid() {
    for sample in written_samples().iter().chain(&random::samples(6)) {
        let folder = tempfile::tempdir().unwrap();
        for format in [Format::Plcopen, Format::Codesys] {
            fs::write(folder.path().join("block.xml"), sample.emit(format)).unwrap();
            let mut xmllint = command("xmllint --nonet --noout block.xml --schema");
            sample.run(&folder, xmllint.arg(from_environment("PNC_PLCOPEN_SCHEMA")));
        }
    }
}

#[test]
fn an_independent_checker_accepts_the_structured_text() {
    let errors = |text: &str| match iecst::parse_pou(text) {
        Ok(block) => (iecst::analyze_pou(&block).into_iter())
            .filter(|it| it.severity == iecst::Severity::Error)
            .map(|it| format!("{it:?}"))
            .collect(),
        Err(error) => vec![error.to_string()],
    };
    for sample in written_samples().iter().chain(&random::samples(12)) {
        let text = sample.emit(Format::St);
        assert_eq!(errors(&text), [""; 0], "{}", sample.spec);
        assert_ne!(
            errors(&text.replace("reset_before :=", "undeclared :=")),
            [""; 0]
        );
    }
}

/// Without comments and spaces.
fn tokens(text: &str, open: &str, close: &str) -> String {
    let mut pieces = text.split(open);
    let mut code = pieces.next().unwrap().to_owned();
    code.extend(pieces.filter_map(|piece| Some(piece.split_once(close)?.1)));
    code.split_whitespace().collect()
}

#[test]
fn every_form_holds_the_block_that_was_run() {
    for sample in written_samples() {
        let st = tokens(&sample.emit(Format::St), "(*", "*)");
        let (head, body) = st.rsplit_once("END_VAR").unwrap();
        let head = &head[head.find("VAR_INPUT").unwrap()..];

        let scl = sample.emit(Format::Scl);
        assert!(scl.starts_with("\u{FEFF}FUNCTION_BLOCK \""));
        let scl = tokens(&scl, "//", "\n");
        let (scl_head, scl_body) = scl.split_once("END_VARBEGIN").unwrap();
        assert!(scl_head.replace("TON_TIME", "TON").ends_with(head));
        assert_eq!(scl_body.replace('#', ""), body.replace('#', ""));
        assert!(scl_body.contains("#reset_before:=#reset;"));

        for (format, element) in [(Format::Plcopen, "p"), (Format::Codesys, "xhtml")] {
            let xml = sample.emit(format);
            let xml = roxmltree::Document::parse(&xml).unwrap();
            let named = |name| xml.descendants().filter(move |it| it.has_tag_name(name));
            let text = named("ST").next().unwrap().first_child().unwrap();
            assert!(text.has_tag_name(("http://www.w3.org/1999/xhtml", element)));
            assert_eq!(
                tokens(text.text().unwrap(), "(*", "*)") + "END_FUNCTION_BLOCK",
                body
            );
            let sections = named("interface").flat_map(|it| it.children());
            let declared: String = sections.filter(|it| it.is_element()).map(section).collect();
            assert_eq!(declared, format!("{head}END_VAR"));
        }
    }
}

/// A list of variables in the XML, as Structured Text without spaces.
fn section(list: roxmltree::Node) -> String {
    let mut text = match (list.tag_name().name(), list.attribute("constant")) {
        ("inputVars", None) => "VAR_INPUT",
        ("outputVars", None) => "VAR_OUTPUT",
        ("tempVars", None) => "VAR_TEMP",
        ("localVars", None) => "VAR",
        ("localVars", Some("true")) => "VARCONSTANT",
        other => panic!("{other:?}"),
    }
    .to_owned();
    for variable in list.children().filter(|it| it.is_element()) {
        let all = |name| {
            variable
                .descendants()
                .filter(move |it| it.has_tag_name(name))
        };
        let kind = all("baseType")
            .chain(all("type"))
            .next()
            .unwrap()
            .first_child()
            .unwrap();
        let kind = kind.attribute("name").unwrap_or(kind.tag_name().name());
        let values =
            Vec::from_iter(all("simpleValue").filter_map(|it| it.attribute("value"))).join(",");
        let name = variable.attribute("name").unwrap();
        text += &match all("dimension").next().and_then(|it| it.attribute("upper")) {
            Some(upper) => format!("{name}:ARRAY[0..{upper}]OF{kind};"),
            None if values.is_empty() => format!("{name}:{kind};"),
            None => format!("{name}:{kind}:={values};"),
        };
    }
    text + "END_VAR"
}
