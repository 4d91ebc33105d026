mod editors;
mod matrices;
mod texts;

use super::{Format, recognise};
use crate::diagnostic::{Diagnostic, Sources, render};
use crate::model::{Arcs, Net};

/// The net, and the messages about it.
fn read(path: &str, bytes: impl AsRef<[u8]>) -> (Option<Net>, String) {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let net = super::read(&mut sources, path, bytes.as_ref(), &mut diagnostics);
    assert_eq!(net.is_none(), diagnostics.iter().any(Diagnostic::is_error));
    for label in diagnostics.iter().flat_map(|each| &each.labels) {
        let text = sources.text(label.span.file);
        assert!(text.get(label.span.range()).is_some());
    }
    (net, render::short(&sources, &diagnostics))
}

/// As `a=2 b=0; t: a*2 !b*1 -> b*1`, where `!` leads an inhibitor or an `unctrl` transition.
fn show(net: &Net) -> String {
    let arcs = |arcs: &Arcs, mark: &str| -> String {
        let show = |&(place, weight)| format!(" {mark}{}*{weight}", net.place_name(place));
        arcs.iter().map(show).collect()
    };
    let places = net.places.iter();
    let places: Vec<_> = places
        .map(|it| format!("{}={}", it.node.name, it.initial))
        .collect();
    let transitions = net.transitions.iter().map(|it| {
        let (tag, name) = (if it.controllable { "" } else { "!" }, &it.node.name);
        let [pre, unless, post] = [
            arcs(&it.pre, ""),
            arcs(&it.inhibitors, "!"),
            arcs(&it.post, ""),
        ];
        format!("; {tag}{name}:{pre}{unless} ->{post}")
    });
    places.join(" ") + &transitions.collect::<String>()
}

/// The net of a file that gets no message.
#[track_caller]
fn shown(path: &str, bytes: impl AsRef<[u8]>) -> String {
    let (net, messages) = read(path, &bytes);
    assert_eq!(messages, "", "{}", String::from_utf8_lossy(bytes.as_ref()));
    show(&net.unwrap())
}

/// Each file is refused with a message that holds the text beside it.
#[track_caller]
fn refused<T: AsRef<str>>(path: &str, cases: &[(T, &str)]) {
    for (file, expected) in cases {
        let (net, messages) = read(path, file.as_ref());
        assert!(
            net.is_none() && messages.contains(expected),
            "{}\n{messages}",
            file.as_ref()
        );
    }
}

const SEEDS: [(&str, &str, Format); 5] = [
    ("a.csv", matrices::PACKING, Format::Matrix),
    ("a.net", texts::TINA, Format::Tina),
    ("a.lola", texts::LOLA, Format::Lola),
    ("a.tapn", editors::TAPAAL, Format::Pnml),
    ("a.pflow", editors::PNEDITOR, Format::PnEditor),
];

#[test]
fn a_format_is_known_by_its_content_whatever_the_name() {
    for (own, text, format) in SEEDS {
        for path in ["<stdin>", "a.txt", "a.net", "a.pnc", &own.to_uppercase()] {
            assert_eq!(
                recognise(path, text.as_bytes()),
                Some(format),
                "{own} as {path}"
            );
            assert_eq!(shown(path, text), shown(own, text));
        }
    }
}

#[test]
fn no_spec_is_taken_for_a_net() {
    for spec in [
        "net packing;\nplace tr;",
        "net tr\n; place a;",
        "place\ttokens,\tb;",
        "place a, tokens,\n b = 1;",
        "/*\nplace,tokens,t\na,1,-1\n*/ place a;",
        "// PLACE a;\nplace a;",
    ] {
        for path in ["<stdin>", "a.pnc", "a.net", "a.txt", "a.xml"] {
            assert_eq!(recognise(path, spec.as_bytes()), None, "{spec} as {path}");
        }
    }
}

#[test]
fn other_formats_are_named_in_one_error() {
    for (path, text, name) in [
        (
            "a.PNPRO",
            "<?xml version='1.0'?><!-- a > b --><project name='a'/>",
            "GreatSPN",
        ),
        ("a.xml", "<project><gspn/></project>", "PNPRO"),
        ("a.net", "|0|\n|\nf 0 2 0 1 0 0 0\n", "GreatSPN"),
        (
            "-",
            "<!DOCTYPE workspaceElements PUBLIC 'a' 'b'>\n<workspaceElements/>",
            "CPN Tools",
        ),
        ("a.cpn", "", "CPN Tools"),
        ("a.txt", "P   M   PRE,POST  NETZ 1:a\n 0 1 0, 1\n@\n", "INA"),
        ("a.xlsx", "PK\u{3}\u{4}", "workbook"),
        ("a.pnml.gz", "\u{1F}", "compressed"),
        (
            "a.txt",
            "The tokens are here.\nAnd that is it.",
            "not a net in any format",
        ),
    ] {
        let messages = read(path, text).1;
        assert_eq!(messages.lines().count(), 1, "{messages}");
        assert!(
            messages.contains("E0310") && messages.contains(name),
            "{messages}"
        );
    }
}

#[test]
fn a_cut_or_damaged_file_never_panics() {
    for (path, text, _) in SEEDS {
        let step = 1 + text.len() / 100;
        for at in (0..text.len()).step_by(step) {
            read(path, &text.as_bytes()[..at]);
            for byte in *b"\"{\xC3\r," {
                let mut damaged = text.as_bytes().to_vec();
                damaged[at] = byte;
                read(path, damaged);
            }
        }
    }
}
