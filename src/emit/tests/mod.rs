mod net_files;
mod pictures;
mod specs;

use crate::check::{self, File, Loader};
use crate::diagnostic::{Diagnostic, Sources, render};
use crate::layout::Drawing;
use crate::model::{Constraint, Control, ControlArc, ControlKind, ControlPlace, Controller, Net};

const ODD_NAMES: &str = r#"
net `a <net>`;
place `<a & "b">` = 1, `back\slash\n`, ` padded `, `bell\u{7}\u{A}%41;`, `&amp;`, page, arc1, a_b;
ctrl transition `a b`: `<a & "b">` -> 2 * `back\slash\n` unless page >= 2;
unctrl transition `]]>`: ` padded ` -> `bell\u{7}\u{A}%41;` + `&amp;` + arc1 + a_b;
"#;

const NESTED: &str = "
component Machine(input: place, output: place) {
    place idle = 1, working;
    ctrl transition start: idle + input -> working;
    unctrl transition finish: working -> idle + output;
}
component Line(input: place, output: place) {
    place between;
    instance first = Machine(input, between);
    instance second = Machine(between, output);
}
place store[0..2] = 5;
instance line[i in 1..2] = Line(store[i - 1], store[i]);
";

struct NoFiles;

impl Loader for NoFiles {
    fn load(&mut self, _: &str, relative: &str) -> Result<File, Box<Diagnostic>> {
        panic!("`{relative}` is not part of this test")
    }
}

#[track_caller]
fn plant_with(text: &str, defines: &[(&str, usize)]) -> Net {
    let file = File {
        path: "plant.pnc".into(),
        identity: "plant.pnc".into(),
        bytes: text.into(),
    };
    let defines: Vec<_> = defines
        .iter()
        .map(|(name, value)| (name.to_string(), value.to_string()))
        .collect();
    let analysis = check::analyze(file, &defines, &mut NoFiles);
    let messages = render::human(&analysis.sources, &analysis.diagnostics, false);
    analysis.spec.unwrap_or_else(|| panic!("{messages}")).net
}

#[track_caller]
fn plant(text: &str) -> Net {
    plant_with(text, &[])
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!(
        "{}/examples/{name}.pnc",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

/// The plant with a guard on its first two places, and its first transition split in two.
fn controlled(plant: &Net) -> Net {
    let arc = |copy, take, put| ControlArc {
        transition: 0,
        copy,
        take,
        put,
    };
    let constraint = Constraint {
        terms: vec![(0, 2), (1, -1)],
        bound: 7,
    };
    let place = ControlPlace {
        name: "control_1".into(),
        tokens: constraint.slack(&plant.initial()).max(0) as i64,
        control: Control {
            kind: ControlKind::Guard,
            constraint,
            serves: vec!["forbid a < 1".into(), "two\nlines".into()],
        },
        arcs: vec![arc(0, 3, 3), arc(1, 1, 0)],
    };
    let controller = Controller {
        conditions: None,
        places: vec![place],
        split: [(0, 2)].into(),
    };
    controller.attach(plant)
}

#[track_caller]
fn read(text: &str) -> Net {
    let mut diagnostics = Vec::new();
    let net = crate::import::pnml::read(
        &mut Sources::default(),
        "n.pnml",
        text.as_bytes(),
        &mut diagnostics,
    );
    assert_eq!(diagnostics, []);
    net.unwrap()
}

/// Without what says where the nodes came from.
fn bare(mut net: Net) -> Net {
    let places = net.places.iter_mut().map(|place| &mut place.node);
    for node in places.chain(net.transitions.iter_mut().map(|each| &mut each.node)) {
        (node.span, node.id, node.position, node.quoted) = (None, None, None, None);
    }
    net
}

fn drawing(net: &Net) -> Drawing {
    Drawing::new(net.clone())
}
