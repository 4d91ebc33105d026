//! The identifiers that people wire to.

use std::collections::BTreeSet;

use pnc::Format;

use crate::Sample;
use crate::interface::Interface;

/// The inputs of a spec with only these, in C and in Structured Text.
fn wires(names: &[&str]) -> [Vec<String>; 2] {
    let inputs = names.iter().map(|name| format!("input {name}: bool;\n"));
    let sample = Sample::new(&String::from_iter(inputs));
    let c = Interface::of(&sample).inputs.into_iter().map(|it| it.name);
    let st = sample.emit(Format::St);
    let st = st
        .lines()
        .filter_map(|line| Some(line.split_once(" : BOOL;")?.0.trim().to_owned()));
    [
        c.take(names.len()).collect(),
        st.take(names.len()).collect(),
    ]
}

const NAMES: [&str; 14] = [
    "pump",
    "Pump",
    "PUMP",
    "step",
    "register",
    "reset",
    "fault",
    "`größe`",
    "grosse",
    "`a b`",
    "a_b",
    "a__b",
    "a_b_",
    "`1st`",
];

#[test]
fn these_identifiers_are_released() {
    let [c, st] = wires(&NAMES);
    let rows = (0..NAMES.len()).map(|it| format!("{:10} {:14} {}\n", NAMES[it], c[it], st[it]));
    insta::assert_snapshot!(String::from_iter(rows));
    assert_eq!(
        BTreeSet::from_iter(st.iter().map(|it| it.to_lowercase())).len(),
        NAMES.len()
    );
}

#[test]
fn an_identifier_does_not_depend_on_the_other_names() {
    let together = wires(&NAMES);
    let mut backwards = NAMES;
    backwards.reverse();
    let backwards = wires(&backwards);
    for (index, name) in NAMES.iter().enumerate() {
        for (language, alone) in wires(&[name]).iter().enumerate() {
            assert_eq!(alone[0], together[language][index]);
            assert_eq!(alone[0], backwards[language][NAMES.len() - 1 - index]);
        }
    }
}

#[test]
fn nothing_inside_takes_the_name_of_a_wire() {
    let inner = "place level_full, turn; automaton level { state full; } input x: bool;
                 ctrl transition t: turn -> level_full;";
    let outputs = [
        "level_full",
        "turn",
        "x_latched",
        "cause",
        "fault_none",
        "t_served",
    ];
    let spec = outputs.map(|it| format!("output {it} = x;")).concat();
    let st = Sample::new(&format!("{inner} {spec}")).emit(Format::St);
    let section = st
        .split("VAR_OUTPUT")
        .nth(1)
        .unwrap()
        .split("END_VAR")
        .next()
        .unwrap();
    for output in outputs {
        assert!(
            section.contains(&format!(" {output} : BOOL;")),
            "{output}\n{st}"
        );
    }
}

#[test]
fn no_name_or_rule_ends_a_comment() {
    let sample = Sample::read("tests/code/specs/names.pnc");
    for (format, open, close) in [(Format::C, "/*", "*/"), (Format::St, "(*", "*)")] {
        let text = sample.emit(format);
        assert!(text.contains("allow `* / a rule * )`: class only when"));
        for line in text
            .lines()
            .filter(|line| line.contains(open) || line.contains(close))
        {
            let counts = [open, close].map(|it| line.matches(it).count());
            assert!(counts == [1, 1] && line.ends_with(close), "{line}");
        }
    }
    assert!(sample.emit(Format::C).contains(r#"return "a \"b\" \\ c";"#));
}
