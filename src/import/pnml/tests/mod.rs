mod messages;
mod quirks;
mod tools;

use crate::diagnostic::{Diagnostic, Sources};
use crate::model::{Arcs, Net};

/// A marked place `p`, an empty place `q` and a transition `t`, with no arcs yet.
const NODES: &str = r#"<place id="p"><initialMarking><text>2</text></initialMarking></place>
<place id="q"/>
<transition id="t"/>"#;

fn file(objects: &str) -> String {
    format!("<pnml><net id=\"n\"><page id=\"g\">\n{objects}\n</page></net></pnml>\n")
}

fn arc(source: &str, target: &str, labels: &str) -> String {
    format!("\n<arc id=\"a\" source=\"{source}\" target=\"{target}\">{labels}</arc>")
}

fn weight(text: &str) -> String {
    format!("<inscription><text>{text}</text></inscription>")
}

fn read(bytes: impl AsRef<[u8]>) -> (Option<Net>, Sources, Vec<Diagnostic>) {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let net = super::read(
        &mut sources,
        "nets/plant.pnml",
        bytes.as_ref(),
        &mut diagnostics,
    );
    assert_eq!(net.is_none(), diagnostics.iter().any(Diagnostic::is_error));
    for label in diagnostics.iter().flat_map(|each| &each.labels) {
        assert!(
            sources
                .text(label.span.file)
                .get(label.span.range())
                .is_some()
        );
    }
    (net, sources, diagnostics)
}

#[track_caller]
fn net(bytes: impl AsRef<[u8]>) -> Net {
    let (net, _, diagnostics) = read(bytes);
    assert_eq!(diagnostics, []);
    net.unwrap()
}

fn codes(bytes: impl AsRef<[u8]>) -> Vec<&'static str> {
    read(bytes).2.iter().map(|each| each.code.id).collect()
}

/// The inputs, outputs and inhibitors that these arcs give `t`.
#[track_caller]
fn arcs_of(arcs: &[String]) -> [Arcs; 3] {
    let transition = net(file(&(NODES.to_owned() + &arcs.concat())))
        .transitions
        .remove(0);
    [transition.pre, transition.post, transition.inhibitors]
}

fn names(net: &Net) -> Vec<&str> {
    net.nodes().map(|node| node.name.as_str()).collect()
}
