//! Small random plants with variables and automata. Each item is written as text and built as a
//! meaning at the same time.

use std::fmt::Write;
use std::ops::RangeInclusive;

use proptest::prelude::RngExt;
use proptest::test_runner::TestRng;

use super::meaning::{Automaton, Cell, Edge, Machine, Transition};
use crate::expression::Expression;

const MODES: [&str; 3] = ["low", "mid", "top"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Place,
    Bool,
    Range,
    Mode,
    States,
}

struct Maker<'a> {
    random: &'a mut TestRng,
    machine: Machine,
    kinds: Vec<Kind>,
    /// By transition, the variables and places that something changes already.
    changed: Vec<Vec<usize>>,
}

pub fn machine(random: &mut TestRng) -> Machine {
    let count = random.random_range(3..=6);
    let mut maker = Maker {
        random,
        machine: Machine::default(),
        kinds: Vec::new(),
        changed: vec![Vec::new(); count],
    };
    maker.variables();
    let automata = maker.random.random_range(0..=3);
    let automata = Vec::from_iter((0..automata).map(|number| maker.states(number)));
    (0..count).for_each(|id| maker.transition(id));
    for (number, (cell, head)) in automata.into_iter().enumerate() {
        maker.automaton(number, cell, head);
    }
    maker.rules();
    maker.machine
}

impl Maker<'_> {
    fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.random_range(0..items.len())].clone()
    }

    fn line(&mut self, line: String) {
        writeln!(self.machine.text, "{line}").unwrap();
    }

    fn parse(&self, text: &str) -> Expression {
        self.machine.names.parse(text)
    }

    fn cells(&self, wanted: impl Fn(Kind) -> bool) -> Vec<usize> {
        Vec::from_iter((0..self.kinds.len()).filter(|&cell| wanted(self.kinds[cell])))
    }

    fn add(&mut self, kind: Kind, cell: Cell) -> usize {
        let (id, names) = (self.kinds.len(), &mut self.machine.names.0);
        names.insert(cell.name.clone(), Expression::Cell(id));
        for value in cell.range.clone().take(5) {
            let is = Expression::binary("==", Expression::Cell(id), Expression::Number(value));
            match kind {
                Kind::States => names.insert(format!("{}.s{value}", cell.name), is),
                // As a plain net names its places.
                Kind::Mode => names.insert(format!("{}.{}", cell.name, MODES[value as usize]), is),
                _ => None,
            };
        }
        self.kinds.push(kind);
        self.machine.cells.push(cell);
        id
    }

    fn variables(&mut self) {
        let modes = MODES.iter().zip(0..);
        let modes = modes.map(|(name, value)| (name.to_string(), Expression::Number(value)));
        self.machine.names.0.extend(modes);
        for number in 0..self.random.random_range(1..=4) {
            use Kind::*;
            let kind = self.pick(&[Place, Bool, Bool, Range, Range, Range, Mode]);
            let (name, low) = (format!("v{number}"), self.pick(&[0, 0, 0, 1, -1, -2]));
            let high = low + self.random.random_range(1..=4);
            let (range, values) = match kind {
                Bool => (0..=1, "bool".to_owned()),
                Range => (low..=high, format!("{low}..{high}")),
                Mode => (0..=2, format!("{{{}}}", MODES.join(", "))),
                _ => (0..=i64::MAX, String::new()),
            };
            let input = kind != Place && number < 2 && self.chance(0.25);
            let is_free = input || (kind != Place && self.chance(0.25));
            let first = self.value(&range);
            let shown = if is_free {
                "any".into()
            } else {
                show(kind, first)
            };
            self.line(match kind {
                Place => format!("place {name} = {first};"),
                _ if input => format!("input {name}: {values};"),
                _ => format!("var {name}: {values} = {shown};"),
            });
            let starts = if is_free {
                range.clone()
            } else {
                first..=first
            }
            .collect();
            self.add(
                kind,
                Cell {
                    name,
                    range,
                    starts,
                    input,
                },
            );
        }
    }

    fn value(&mut self, range: &RangeInclusive<i64>) -> i64 {
        (self.random).random_range(*range.start()..=*range.end().min(&(range.start() + 4)))
    }

    /// Returns the automaton's cell, if it has states, and the items that declare them.
    fn states(&mut self, number: usize) -> (Option<usize>, String) {
        if self.chance(0.1) {
            return (None, String::new());
        }
        let last = self.random.random_range(1..=2);
        let states = Vec::from_iter((0..=last).map(|state| format!("s{state}")));
        let (mut head, mut starts) = (format!("state {};", states.join(", ")), vec![0]);
        if self.chance(0.2) {
            starts = vec![last - 1, last];
            head += &format!(" initially s{}, s{last};", last - 1);
        }
        let cell = Cell {
            name: format!("a{number}"),
            range: 0..=last,
            starts,
            input: false,
        };
        (Some(self.add(Kind::States, cell)), head)
    }

    /// A test of one cell that can go either way.
    fn test(&mut self, cell: usize) -> String {
        let Cell { name, range, .. } = &self.machine.cells[cell];
        let (name, range) = (name.clone(), range.clone());
        let (value, not) = (self.value(&range), self.pick(&["", "", "!"]));
        match self.kinds[cell] {
            Kind::Bool => format!("{not}{name}"),
            Kind::States => format!("{not}{name}.s{value}"),
            Kind::Mode => format!("{not}({name} == {})", MODES[value as usize]),
            _ if value == *range.start() => format!("{not}({name} == {value})"),
            _ => format!("{name} {} {value}", self.pick(&["==", "!=", ">=", "<"])),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        match self.random.random_range(0..if depth == 0 { 1 } else { 10 }) {
            6 | 7 => {
                let [a, b] = [0, 1].map(|_| self.condition(depth - 1));
                format!("({a} {} {b})", self.pick(&["&&", "||"]))
            }
            8 | 9 => {
                let (sum, bound) = (self.integer(2, true), self.random.random_range(0..=3));
                format!("{sum} {} {bound}", self.pick(&["==", "!=", "<", ">="]))
            }
            _ => {
                let cell = self.random.random_range(0..self.kinds.len());
                self.test(cell)
            }
        }
    }

    /// Places may stand only in what is linear.
    fn integer(&mut self, depth: usize, places: bool) -> String {
        let cells = self.cells(|kind| kind == Kind::Range || (places && kind == Kind::Place));
        let operand = |maker: &mut Self, places| maker.integer(depth - 1, places);
        match self.random.random_range(0..if depth == 0 { 2 } else { 9 }) {
            0 | 1 if !cells.is_empty() => {
                let cell = self.pick(&cells);
                self.machine.cells[cell].name.clone()
            }
            0..=2 => format!("(if {} then 1 else 0)", self.condition(0)),
            3..=5 => {
                let sign = self.pick(&["+", "+", "-", "+ 2 *"]);
                format!(
                    "({} {sign} {})",
                    operand(self, places),
                    operand(self, places)
                )
            }
            6 => format!("({} * {})", operand(self, false), operand(self, false)),
            7 => format!(
                "({} {})",
                operand(self, false),
                self.pick(&["/ 2", "% 2", "% 3", "/ -2"])
            ),
            _ => {
                let (test, then) = (self.condition(0), operand(self, false));
                format!(
                    "(if {test} then {then} else {})",
                    self.random.random_range(0..=2)
                )
            }
        }
    }

    /// Takes up to two of the variables that nothing else in the transition changes.
    fn claim(&mut self, transition: usize, probability: f64) -> Vec<usize> {
        let mut cells = self.cells(|kind| kind != Kind::States);
        cells.retain(|cell| !self.machine.cells[*cell].input);
        cells.retain(|cell| !self.changed[transition].contains(cell));
        let mut claimed = Vec::new();
        while !cells.is_empty() && claimed.len() < 2 && self.chance(probability) {
            claimed.push(cells.swap_remove(self.random.random_range(0..cells.len())));
        }
        self.changed[transition].extend(&claimed);
        claimed
    }

    /// The text of a `when` and a `do`, and their meaning.
    fn clauses(&mut self, mut when: Vec<String>, cells: &[usize]) -> (String, Edge) {
        let (mut texts, mut assignments) = (Vec::new(), Vec::new());
        for &cell in cells {
            let Cell { name, range, .. } = &self.machine.cells[cell];
            let (name, range, kind) = (name.clone(), range.clone(), self.kinds[cell]);
            let value = match (kind, self.random.random_range(0..10)) {
                (Kind::Place, _) => "0".to_owned(),
                (Kind::Bool, 0..=3) => format!("!{name}"),
                (Kind::Bool, 4 | 5) => self.condition(1),
                (Kind::Mode, 0..=2) => {
                    let other = self.pick(&self.cells(|kind| kind == Kind::Mode));
                    self.machine.cells[other].name.clone()
                }
                (Kind::Range, 0..=5) => {
                    let (step, end) = self.pick(&[("+", range.end()), ("-", range.start())]);
                    when.extend(self.chance(0.5).then(|| format!("{name} != {end}")));
                    format!("{name} {step} 1")
                }
                (Kind::Range, 6 | 7) => self.integer(1, true),
                _ => show(kind, self.value(&range)),
            };
            assignments.push((cell, self.parse(&value)));
            texts.push(format!("{name} := {value}"));
        }
        let clause = |word, parts: &[String], between| match parts {
            [] => String::new(),
            _ => format!(" {word} {}", parts.join(between)),
        };
        let text = clause("when", &when, " && ") + &clause("do", &texts, ", ");
        when.push("true".to_owned());
        let when = self.parse(&when.join(" && "));
        (text, Edge { when, assignments })
    }

    fn transition(&mut self, id: usize) {
        let mut when = Vec::new();
        // An input that nothing reads would be no part of the marking.
        if self.machine.cells.get(id).is_some_and(|cell| cell.input) {
            when.push(self.test(id));
        } else if self.chance(0.3) {
            when.push(self.condition(1));
        }
        let (places, mut arcs) = (self.cells(|kind| kind == Kind::Place), None);
        if !places.is_empty() && self.chance(0.6) {
            arcs = Some((
                self.pick(&places),
                self.pick(&[(0, 1), (0, 2), (1, 0), (1, 0), (2, 1)]),
            ));
            self.changed[id].extend(arcs.map(|arcs| arcs.0));
        }
        let cells = self.claim(id, 0.55);
        let ((mut text, mut own), controllable) = (self.clauses(when, &cells), self.chance(0.7));
        if let Some((place, (take, put))) = arcs {
            let name = &self.machine.cells[place].name;
            let side = |weight| (weight > 0).then(|| format!("{weight} * {name}"));
            let [pre, post] = [take, put].map(|weight| side(weight).unwrap_or_default());
            text = format!(": {pre} -> {post}{text}");
            own.when = Expression::binary("&&", own.when, self.parse(&format!("{name} >= {take}")));
            (own.assignments).push((place, self.parse(&format!("{name} - {take} + {put}"))));
        }
        let tag = if controllable { "ctrl" } else { "unctrl" };
        self.line(format!("{tag} transition t{id}{text};"));
        (self.machine.transitions).push(Transition { controllable, own });
    }

    fn automaton(&mut self, number: usize, cell: Option<usize>, head: String) {
        let mut automaton = Automaton {
            requirement: self.chance(0.3),
            ..Automaton::default()
        };
        let word = ["automaton", "requirement"][usize::from(automaton.requirement)];
        self.line(format!("{word} a{number} {{ {head}"));
        let range = cell.map_or(0..=0, |cell| self.machine.cells[cell].range.clone());
        for id in 0..self.changed.len() {
            if self.chance(0.45) {
                continue;
            }
            let cells = self.claim(id, if automaton.requirement { 0.0 } else { 0.2 });
            let (first, mut sources) = (self.value(&range), Vec::new());
            for from in range.clone() {
                if from == first || self.chance(0.4) {
                    sources.push((from, self.chance(0.2).then(|| self.condition(1))));
                }
            }
            // A second edge from one state: the plant's choice, unless the transition is a command.
            if self.chance(0.3) {
                let (from, when) = sources[0].clone();
                match self.machine.transitions[id].controllable {
                    true => sources.extend(when.map(|when| (from, Some(format!("!({when})"))))),
                    false => sources.push((from, None)),
                }
            }
            for (from, when) in sources {
                let (text, mut edge) = self.clauses(Vec::from_iter(when), &cells);
                let (to, mut arrow) = (self.value(&range), String::new());
                if let Some(cell) = cell {
                    arrow = format!(": s{from} -> s{to}");
                    let there = self.parse(&format!("a{number}.s{from}"));
                    edge.when = Expression::binary("&&", there, edge.when);
                    edge.assignments.push((cell, Expression::Number(to)));
                }
                self.line(format!("    edge t{id}{arrow}{text};"));
                automaton.edges.push((id, edge));
            }
            if self.chance(0.25) {
                self.line(format!("    observe t{id};"));
                automaton.observes.push(id);
            }
        }
        self.line("}".to_owned());
        self.machine.automata.push(automaton);
    }

    /// Writes the item with the condition in place of `#`.
    fn rule(&mut self, item: &str, condition: String) -> Expression {
        self.line(item.replace('#', &condition));
        self.parse(&condition)
    }

    fn rules(&mut self) {
        let any_transition = |maker: &mut Self| maker.random.random_range(0..maker.changed.len());
        if self.machine.given().len() > 2 && self.chance(0.3) {
            let condition = self.condition(1);
            self.machine.initially.push(self.parse(&condition));
            match self.machine.given().is_empty() {
                true => self.machine.initially.clear(),
                false => self.line(format!("initially {condition};")),
            }
        }
        for place in self.cells(|kind| kind == Kind::Place) {
            let most = self.random.random_range(4..=5);
            let bad = self.rule("forbid #;", format!("v{place} > {most}"));
            self.machine.forbidden.push(bad);
        }
        for _ in 0..self.random.random_range(0..=2) {
            let other = match self.chance(0.15) {
                true => format!("enabled(t{})", any_transition(self)),
                false => self.condition(1),
            };
            let (bad, item) = (
                self.condition(1),
                self.pick(&["forbid #;", "require !(#);"]),
            );
            let bad = format!("{bad} && {other}");
            let is_safe = |start: &Vec<i64>| !self.parse(&bad).holds(&self.machine, start);
            if self.machine.given().iter().any(is_safe) {
                let bad = self.rule(item, bad);
                self.machine.forbidden.push(bad);
            }
        }
        while self.chance(0.35) {
            let (id, when) = (any_transition(self), self.condition(2));
            let item = self.pick(&["forbid t? when #;", "allow t? only when !(#);"]);
            let when = self.rule(&item.replace('?', &id.to_string()), when);
            self.machine.bans.push((id, when));
        }
        while self.chance(0.3) {
            let goal = if self.chance(0.4) {
                "initial".into()
            } else {
                self.condition(1)
            };
            let goal = self.rule("goal #;", goal);
            self.machine.goals.push(goal);
        }
        if self.chance(0.3) {
            self.line("forbid deadlock;".to_owned());
            self.machine.no_deadlock = true;
        }
    }
}

fn show(kind: Kind, value: i64) -> String {
    match kind {
        Kind::Bool => (value > 0).to_string(),
        Kind::Mode => MODES[value as usize].to_owned(),
        _ => value.to_string(),
    }
}
