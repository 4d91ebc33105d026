//! Each code, as the user sees it.

use super::*;
use crate::diagnostic::render;

/// Snapshots the files, each above its messages, which must all have the code.
#[track_caller]
fn check<T: AsRef<[u8]>>(code: &str, files: &[T]) {
    let mut text = String::new();
    for bytes in files {
        let (_, sources, diagnostics) = read(bytes);
        let found: Vec<_> = diagnostics.iter().map(|each| each.code.id).collect();
        assert!(
            !found.is_empty() && found.iter().all(|id| *id == code),
            "{found:?}"
        );
        let messages = render::human(&sources, &diagnostics, false);
        text += &format!("{}\n{messages}", String::from_utf8_lossy(bytes.as_ref()));
    }
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(code, text);
    });
}

fn with_arc(source: &str, target: &str, labels: &str) -> String {
    file(&(NODES.to_owned() + &arc(source, target, labels)))
}

fn place(labels: &str) -> String {
    file(&format!(r#"<place id="p">{labels}</place>"#))
}

#[test]
fn malformed_xml() {
    let external = format!(
        "<!DOCTYPE pnml [<!ENTITY e SYSTEM 'other.txt'>]>\n{}",
        place("&e;")
    );
    let name = place("<name><text>R & D</text></name>");
    let files = [
        "",
        "place a;\n",
        "<pnml>\n<net></pnml>\n",
        "<pnml>\n<net>\n",
        &name,
        &external,
    ];
    check("E0300", &files);
}

#[test]
fn encodings() {
    let unknown = "<?xml version='1.0' encoding='EBCDIC-9'?><pnml>é</pnml>\n";
    check(
        "E0301",
        &[unknown.as_bytes(), b"<pnml>\xC3\xA9 \xE9</pnml>\n"],
    );
    let legacy = b"<pnml><net><place id='caf\xE9'/></net></pnml>\n";
    check("W0351", &[legacy]);
    assert_eq!(names(&read(legacy).0.unwrap()), ["café"]);
}

#[test]
fn entity_expansion() {
    let level = |n: usize| format!("<!ENTITY e{n} '{}'>\n", format!("&e{};", n - 1).repeat(10));
    let levels: String = (1..6).map(level).collect();
    check(
        "E0302",
        &[format!(
            "<!DOCTYPE pnml [<!ENTITY e0 'x'>\n{levels}]>\n{}",
            place("&e5;")
        )],
    );
}

#[test]
fn no_net() {
    check("E0303", &["<svg/>\n", "<pnml/>\n"]);
}

#[test]
fn other_kinds_of_net() {
    check(
        "E0304",
        &[
            "<pnml><net type='http://www.pnml.org/version-2009/grammar/symmetricnet'/></pnml>\n"
                .to_owned(),
            place("<hlinitialMarking><text>3`dot</text></hlinitialMarking>"),
            place("<initialMarking><multiset/></initialMarking>"),
            place("<initialMarking><value>Red,1,Blue,2</value></initialMarking>"),
            file(r#"<transition id="t"><type><text>XOR</text></type></transition>"#),
        ],
    );
}

#[test]
fn ids() {
    check(
        "E0305",
        &[file("<place/>\n<transition id='x'/>\n<place id='x'/>")],
    );
}

#[test]
fn loose_ends() {
    let reference = |id, to| format!("\n<referencePlace id='{id}' ref='{to}'/>");
    let references = [
        reference("a", "b"),
        reference("b", "a"),
        reference("c", "t"),
        reference("d", "gone"),
    ];
    check(
        "E0306",
        &[
            with_arc("p", "gone", ""),
            with_arc("p", "q", ""),
            file(&(NODES.to_owned() + &references.concat() + &arc("a", "t", ""))),
        ],
    );
}

#[test]
fn numbers() {
    let marking = "\n<initialMarking><text>3</text></initialMarking>";
    check(
        "E0307",
        &[
            with_arc("p", "t", &weight("0.9")),
            with_arc("p", "t", &weight("0")),
            place(&marking.repeat(2)),
            place(&format!("{marking}\n<capacity><value>2</value></capacity>")),
        ],
    );
}

#[test]
fn reset_arc() {
    check("E0308", &[with_arc("p", "t", r#"<type value="reset"/>"#)]);
}

#[test]
fn annotations() {
    check(
        "E0309",
        &[
            file(r#"<transition id="t"><player><value>2</value></player></transition>"#),
            place(r#"<toolspecific tool="pnc" version="2"/>"#),
            place(r#"<toolspecific tool="pnc" version="1"><shade/></toolspecific>"#),
        ],
    );
}

#[test]
fn left_out() {
    let ranked = |id, n| {
        format!("<transition id='{id}'><priority><value>{n}</value></priority></transition>\n")
    };
    check(
        "W0350",
        &[
            "<pnml>\n<net id='one'/>\n<net id='two'/>\n</pnml>\n".to_owned(),
            file("<net><place id='inner'/></net>"),
            file("<transition id='a' guard='x &gt; 1'/>\n<transition id='b' guard='y'/>"),
            file("<transition id='t'><delay/></transition>"),
            place(r#"<toolspecific tool="pnc" version="1"><member of="3"/></toolspecific>"#),
            file(&(ranked("a", 1) + &ranked("b", 2))),
        ],
    );
}

#[test]
fn a_flood_of_errors_is_counted() {
    let (_, _, diagnostics) = read(file(&"<place/>".repeat(1000)));
    assert_eq!(diagnostics.len(), 20);
    assert_eq!(diagnostics[19].notes, ["980 more problems are not shown"]);
}
