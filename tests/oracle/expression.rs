//! The language's expressions, read and evaluated apart from `pnc`. A Boolean is 0 or 1.

use std::collections::BTreeMap;

use serde_json::Value;

#[derive(Clone, Debug)]
pub enum Expression {
    Number(i64),
    /// The value at this position of the marking.
    Cell(usize),
    Enabled(usize),
    Initial,
    Binary(&'static str, Box<[Expression; 2]>),
    Choice(Box<[Expression; 3]>),
}

/// What an expression can ask beyond the marking.
pub trait World {
    fn is_enabled(&self, transition: usize, marking: &[i64]) -> bool;
    fn is_initial(&self, marking: &[i64]) -> bool;
}

/// From the loosest.
const LEVELS: [&[&str]; 5] = [
    &["||"],
    &["&&"],
    &["==", "!=", "<=", ">=", "<", ">"],
    &["+", "-"],
    &["*", "/", "%"],
];

impl Expression {
    pub fn binary(operator: &'static str, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    pub fn holds(&self, world: &dyn World, marking: &[i64]) -> bool {
        self.value(world, marking) != 0
    }

    pub fn value(&self, world: &dyn World, marking: &[i64]) -> i64 {
        match self {
            Self::Number(number) => *number,
            Self::Cell(cell) => marking[*cell],
            Self::Enabled(transition) => world.is_enabled(*transition, marking).into(),
            Self::Initial => world.is_initial(marking).into(),
            Self::Choice(parts) => {
                parts[2 - usize::from(parts[0].holds(world, marking))].value(world, marking)
            }
            Self::Binary(operator, parts) => {
                let [a, b] = [0, 1].map(|side| parts[side].value(world, marking));
                let quotient = || (a as f64 / b as f64).floor() as i64;
                match *operator {
                    "||" => (a != 0 || b != 0).into(),
                    "&&" => (a != 0 && b != 0).into(),
                    "==" => (a == b).into(),
                    "!=" => (a != b).into(),
                    "<=" => (a <= b).into(),
                    ">=" => (a >= b).into(),
                    "<" => (a < b).into(),
                    ">" => (a > b).into(),
                    "+" => a + b,
                    "-" => a - b,
                    "*" => a * b,
                    "/" => quotient(),
                    _ => a - b * quotient(),
                }
            }
        }
    }
}

/// The meaning of each name. Transitions are `t0`, `t1` and so on.
#[derive(Clone, Default)]
pub struct Names(pub BTreeMap<String, Expression>);

impl Names {
    pub fn parse(&self, text: &str) -> Expression {
        let mut parser = Parser { names: self, text };
        let expression = parser.level(0);
        assert_eq!(parser.text.trim(), "", "in {text}");
        expression
    }

    /// The extra conditions of a JSON result, by transition.
    pub fn extras(&self, result: &Value) -> BTreeMap<usize, Expression> {
        let mut names = self.clone();
        for definition in result["definitions"].as_array().unwrap() {
            let meaning = names.parse(definition["is"].as_str().unwrap());
            let name = definition["name"].as_str().unwrap().to_owned();
            assert!(names.0.insert(name, meaning).is_none());
        }
        let rows = result["conditions"].as_array().unwrap().iter();
        rows.filter_map(|row| {
            let transition = row["transition"].as_str().unwrap()[1..].parse().unwrap();
            Some((transition, names.parse(row["extra"].as_str()?)))
        })
        .collect()
    }
}

struct Parser<'a> {
    names: &'a Names,
    text: &'a str,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        let rest = self.text.trim_start().strip_prefix(token);
        rest.map(|rest| self.text = rest).is_some()
    }

    fn before(&mut self, token: &str) -> Expression {
        let expression = self.level(0);
        assert!(self.eat(token), "no `{token}` at {}", self.text);
        expression
    }

    fn word(&mut self) -> &'a str {
        let text = self.text.trim_start();
        let end = text.find(|c: char| !c.is_alphanumeric() && !"_.".contains(c));
        let word;
        (word, self.text) = text.split_at(end.unwrap_or(text.len()));
        word
    }

    fn level(&mut self, level: usize) -> Expression {
        let Some(operators) = LEVELS.get(level) else {
            return self.operand();
        };
        let mut left = self.level(level + 1);
        while let Some(operator) = operators.iter().find(|operator| self.eat(operator)) {
            left = Expression::binary(operator, left, self.level(level + 1));
        }
        left
    }

    fn operand(&mut self) -> Expression {
        for (prefix, operator) in [("!", "=="), ("-", "-")] {
            if self.eat(prefix) {
                return Expression::binary(operator, Expression::Number(0), self.operand());
            }
        }
        if self.eat("(") {
            return self.before(")");
        }
        match self.word() {
            "true" => Expression::Number(1),
            "false" => Expression::Number(0),
            "initial" => Expression::Initial,
            "if" => {
                let parts = [self.before("then"), self.before("else"), self.level(0)];
                Expression::Choice(Box::new(parts))
            }
            "enabled" => {
                assert!(self.eat("(t"));
                let transition = self.word().parse().unwrap();
                assert!(self.eat(")"));
                Expression::Enabled(transition)
            }
            word => (word.parse().ok().map(Expression::Number))
                .or_else(|| self.names.0.get(word).cloned())
                .unwrap_or_else(|| panic!("unknown `{word}` before {}", self.text)),
        }
    }
}
