//! Seeded random specs with wiring: plain nets, which get control places, and plants.

use crate::Sample;

/// So many that have a controller worth running, of the two kinds in turn.
pub fn samples(count: usize) -> Vec<Sample> {
    let sample = |index: usize| {
        let specs = (0..200).map(|attempt| {
            let mut writer = Writer {
                seed: (1000 * index + attempt) as u64,
                ..Writer::default()
            };
            if index.is_multiple_of(3) {
                writer.net()
            } else {
                writer.plant(index % 6 == 5)
            }
        });
        let mut built = specs.filter_map(|spec| Sample::try_new(&format!("random_{index}"), spec));
        let is_lively = |sample: &Sample| {
            let json: serde_json::Value =
                serde_json::from_str(&sample.emit(pnc::Format::Json)).unwrap();
            json["authorized"].as_str().unwrap().len() > 1 && json["border"] != "0"
        };
        built.find(is_lively).expect("some seed gives one")
    };
    (0..count).map(sample).collect()
}

#[derive(Default)]
struct Writer {
    seed: u64,
    text: String,
    truths: Vec<String>,
    numbers: Vec<String>,
    /// Whether the numbers are variables, which may be multiplied and divided.
    finite: bool,
}

impl Writer {
    fn below(&mut self, bound: usize) -> usize {
        self.seed = self
            .seed
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        ((self.seed ^ self.seed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33) as usize % bound
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    fn know(&mut self, truths: &[&str], numbers: &[&str]) {
        self.truths.extend(truths.iter().map(|it| it.to_string()));
        self.numbers.extend(numbers.iter().map(|it| it.to_string()));
    }

    fn number(&mut self, depth: usize) -> String {
        if depth == 0 || self.below(3) == 0 {
            let index = self.below(self.numbers.len());
            return self.numbers[index].clone();
        }
        let (a, b) = (self.number(depth - 1), self.number(depth - 1));
        match self.below(if self.finite { 8 } else { 3 }) {
            0 => format!("({a} + {b})"),
            1 => format!("({a} - {b})"),
            2 => format!("({} * {a} - 1)", self.pick(&["2", "-3", "300", "70000"])),
            3 => format!("({a} * {b})"),
            4 | 5 => format!(
                "({a} {} {})",
                self.pick(&["/", "%"]),
                self.pick(&["2", "3", "-2"])
            ),
            6 => format!("(if n != 0 then {a} {} n else {b})", self.pick(&["/", "%"])),
            _ => format!("(if {} then {a} else {b})", self.truth(depth - 1)),
        }
    }

    fn truth(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 3 } else { 7 }) {
            0 | 1 => {
                let index = self.below(self.truths.len());
                format!("{}({})", self.pick(&["", "!"]), self.truths[index].clone())
            }
            2 | 3 => {
                let (number, sign) = (self.number(depth), self.pick(&["<", "<=", "==", "!=", ">"]));
                format!("({number} {sign} {})", self.below(3))
            }
            _ => {
                let (a, b) = (self.truth(depth - 1), self.truth(depth - 1));
                format!(
                    "{}({a} {} {b})",
                    self.pick(&["", "", "!"]),
                    self.pick(&["&&", "||"])
                )
            }
        }
    }

    fn item(&mut self, item: impl AsRef<str>) {
        self.text += &format!("{}\n", item.as_ref());
    }

    fn tag(&mut self, index: usize) -> &'static str {
        if index < 2 {
            "ctrl"
        } else {
            self.pick(&["ctrl", "unctrl"])
        }
    }

    fn net(&mut self) -> String {
        let places = ["p", "q", "u", "v"];
        self.know(&places, &places);
        let tokens = 2 + self.below(3);
        self.item(format!("place p = {tokens}, q = 1, u, v;"));
        for index in 0..6 {
            let (from, to) = match index {
                ..4 => (places[index], places[(index + 1) % 4]),
                _ => (self.pick(&places), self.pick(&places)),
            };
            let (tag, weight) = (self.tag(index), self.pick(&["", "", "", "2 * "]));
            let unless = self.pick(&["", "", "", " unless v >= 2"]);
            self.item(format!(
                "{tag} transition t{index}: {weight}{from} -> {weight}{to}{unless};"
            ));
        }
        let (bad, ban) = (self.truth(1), self.truth(1));
        self.item(format!("forbid u > 1 && {bad};\nforbid t1 when {ban};"));
        self.wiring(6)
    }

    fn plant(&mut self, assumes: bool) -> String {
        self.finite = true;
        self.know(
            &["a", "b", "m == fast", "one.x", "two.y", "go"],
            &["n", "k"],
        );
        self.item("var a: bool = false, b: bool = true, n: -2..2 = 0, k: 1..3 = 1;");
        self.item("var m: {slow, fast, halted} = slow;\ninput go: bool;");
        let shared = self.truth(3);
        self.item(format!("def both = {shared};"));
        self.know(&["both"], &[]);
        for index in 0..7 {
            let (tag, when, truth, number) = (
                self.tag(index),
                self.truth(1),
                self.truth(1),
                self.number(2),
            );
            let update = match self.below(7) {
                0 => "a := b, b := a".to_owned(),
                1 => format!("a := {truth}, n := {number} % 3"),
                2 => format!("n := n {} 1", self.pick(&["+", "-"])),
                3 => format!("k := {number} % 3 + 1, b := k > 1"),
                4 => format!("m := if {truth} then fast else halted"),
                5 => "m := slow, b := !b".to_owned(),
                _ => "n := k - 2, k := n % 3 + 1".to_owned(),
            };
            self.item(format!(
                "{tag} transition t{index} when {when} do {update};"
            ));
        }
        let (first, second) = (self.truth(1), self.below(7));
        self.item(format!(
            "automaton one {{ state x, y, z; edge t0: x -> y when {first}; edge t0: y -> z; \
             edge t0, t3: z -> x; observe t3; }}\n\
             requirement two {{ state x, y; edge t1: x -> y; edge t{second}: y -> x when two.y; }}"
        ));
        let (bad, lawful) = (self.truth(1), self.truth(2));
        self.item(format!(
            "forbid one.z && {bad};\nallow t1 only when {lawful};"
        ));
        if assumes {
            self.item("assume !(go && one.y);");
        }
        self.wiring(7)
    }

    fn wiring(&mut self, transitions: usize) -> String {
        self.item("input high: bool, dial: -1..2;");
        self.know(&["high", "high"], &["dial"][..usize::from(self.finite)]);
        for index in 0..transitions {
            let (when, delay) = (self.truth(1), 1 + self.below(6));
            match self.below(7) {
                0 => self.item(format!("trigger t{index};")),
                1 => self.item(format!("trigger t{index} when dial == 1 && {when};")),
                2 => self.item(format!("trigger t{index} when {when} after {delay}ms;")),
                3 => self.item(format!("trigger t{index} after {delay}ms;")),
                _ => {}
            }
        }
        let (lamp, valve, gauge) = (self.truth(2), self.truth(1), self.number(3));
        self.item(format!("output lamp = {lamp} || high && dial < 0;"));
        self.item(format!(
            "output valve = {valve} else true;\noutput gauge = 0 + {gauge} else -7;"
        ));
        std::mem::take(&mut self.text)
    }
}
