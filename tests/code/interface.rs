//! Reads the wires out of a generated header, as a person would.

use pnc::Format;

use crate::Sample;

pub struct Interface {
    pub prefix: String,
    pub inputs: Vec<Member>,
    pub outputs: Vec<Member>,
    pub state: Vec<Member>,
    header: String,
}

pub struct Member {
    pub kind: String,
    pub name: String,
    pub comment: String,
}

impl Member {
    pub fn range(&self) -> (i64, i64) {
        let Some((_, ends)) = self.comment.rsplit_once(", from ") else {
            return (0, 1);
        };
        let (low, high) = ends.split_once(" to ").unwrap();
        (low.parse().unwrap(), high.parse().unwrap())
    }

    pub fn is_edge(&self) -> bool {
        self.comment.contains("rising edge")
    }
}

impl Interface {
    pub fn of(sample: &Sample) -> Self {
        let header = sample.emit(Format::H);
        let start = header.split("_inputs_t;").next().unwrap();
        let prefix = start.rsplit(' ').next().unwrap().to_owned();
        let members = |end: &str| {
            let start = header.split(&format!("}} {prefix}{end};")).next().unwrap();
            members(start.rsplit("typedef struct {\n").next().unwrap())
        };
        Self {
            inputs: members("_inputs_t"),
            outputs: members("_outputs_t"),
            state: members("_t"),
            prefix,
            header,
        }
    }

    /// Lists for `walk.c` and `drive.c`.
    pub fn macros(&self) -> String {
        let inputs = self.inputs.iter().map(|input| {
            let (Member { kind, name, .. }, (low, high)) = (input, input.range());
            let number = format!("{}_{name}", self.prefix).to_uppercase();
            match input.is_edge() {
                false => format!("LEVEL({name}, {kind}, {low}, {high})"),
                true if name == "reset" => "RESET(reset)".to_owned(),
                true if input.comment.contains("request:") => format!("REQUEST({name})"),
                true if self.header.contains(&format!(" {number} = ")) => {
                    format!("PULSE({name}, {number})")
                }
                true => format!("PULSE({name}, -1)"),
            }
        });
        let outputs = self.outputs.iter().map(|it| format!("OUTPUT({})", it.name));
        let latched = self.state.iter().filter(|it| it.name.ends_with("_latched"));
        let latched: Vec<_> = latched
            .filter(|it| !it.comment.contains("not part of"))
            .collect();
        let changes = self.inputs.iter().filter_map(|input| {
            let is_own = |it: &&&Member| match it.comment.as_str() {
                "" => it.name == format!("{}_latched", input.name),
                name => input.comment.starts_with(&format!("{name}, input ")),
            };
            let own = latched.iter().find(is_own)?;
            let (low, high) = input.range();
            Some(format!("CHANGE({}, {}, {low}, {high})", own.name, own.kind))
        });
        format!(
            "#define NET(name) {}_##name\n#define INPUTS {}\n#define OUTPUTS {}\n#define CHANGES {}\n",
            self.prefix,
            Vec::from_iter(inputs).join(" "),
            Vec::from_iter(outputs).join(" "),
            Vec::from_iter(changes).join(" "),
        )
    }
}

fn members(body: &str) -> Vec<Member> {
    let (mut members, mut comment) = (Vec::new(), String::new());
    for line in body.lines() {
        let (code, note) = line.split_once("/* ").unwrap_or((line, ""));
        comment += note.trim_end_matches("*/");
        if let Some((kind, name)) = code.trim().trim_end_matches(';').split_once(' ') {
            members.push(Member {
                kind: kind.to_owned(),
                name: name.to_owned(),
                comment: std::mem::take(&mut comment).trim().to_owned(),
            });
        }
    }
    members
}
