//! Every expression of the page in one table, each once, and after the terms that it is made of.
//! The script works the table out from top to bottom, with 0 and 1 for false and true.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer};

use super::text;
use crate::model::{Definition, Integer, Operator, PlaceId, Predicate, Sum, Words};

pub type TermId = usize;

/// Written as a string where a JavaScript number would round it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Exact(pub i128);

impl From<i64> for Exact {
    fn from(value: i64) -> Self {
        Self(value.into())
    }
}

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.unsigned_abs() < 1 << 53 {
            true => serializer.serialize_i64(self.0 as i64),
            false => serializer.collect_str(&self.0),
        }
    }
}

pub fn exact(terms: &[(PlaceId, i64)]) -> Vec<(PlaceId, Exact)> {
    terms.iter().map(|&(id, by)| (id, by.into())).collect()
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "is", rename_all = "lowercase")]
pub enum Term {
    Sum {
        constant: Exact,
        places: Vec<(PlaceId, Exact)>,
        parts: Vec<(TermId, Exact)>,
    },
    Product {
        parts: [TermId; 2],
    },
    Quotient {
        parts: [TermId; 2],
    },
    Remainder {
        parts: [TermId; 2],
    },
    /// The test, then the two values.
    Choice {
        parts: [TermId; 3],
    },
    Between {
        sum: TermId,
        low: Option<Exact>,
        high: Option<Exact>,
        text: String,
        /// The text of its negation.
        opposite: String,
        /// The control place whose tokens it counts.
        #[serde(skip_serializing_if = "Option::is_none")]
        control: Option<usize>,
    },
    Not {
        part: TermId,
    },
    All {
        parts: Vec<TermId>,
    },
    Any {
        parts: Vec<TermId>,
    },
    Named {
        name: String,
        part: TermId,
    },
}

pub struct Terms<'a> {
    words: Words<'a>,
    pub list: Vec<Term>,
    numbers: FxHashMap<Term, TermId>,
    /// Shared predicates by their address, each held so that no other can take it.
    shared: FxHashMap<(usize, i128, i128), (Predicate, TermId)>,
    /// The `def`s that are junctions, by whether that is `&&` and by their last part.
    defined: FxHashMap<(bool, TermId), Vec<Defined>>,
}

struct Defined {
    parts: Vec<TermId>,
    named: TermId,
}

impl<'a> Terms<'a> {
    /// The checker writes `def`s out. Where one is found again, it gets its name back.
    pub fn new(words: Words<'a>, definitions: &[Arc<Definition>]) -> Self {
        let mut terms = Self {
            words,
            list: Vec::new(),
            numbers: FxHashMap::default(),
            shared: FxHashMap::default(),
            defined: FxHashMap::default(),
        };
        let is_junction = |it: &Predicate| matches!(it, Predicate::All(_) | Predicate::Any(_));
        let mut definitions: Vec<_> = (definitions.iter())
            .filter(|definition| is_junction(&definition.meaning))
            .collect();
        // One that another holds is the smaller, and has to be known first.
        definitions.sort_by_cached_key(|definition| {
            let mut size = 0;
            (definition.meaning).visit_places(words.net, &mut |_| size += 1);
            size
        });
        for definition in definitions {
            let part = terms.build(&definition.meaning);
            let (all, parts) = match &terms.list[part] {
                Term::All { parts } => (true, parts.clone()),
                Term::Any { parts } => (false, parts.clone()),
                _ => continue,
            };
            if let [_, .., last] = parts[..] {
                let named = terms.named(&definition.name, part);
                let alike = terms.defined.entry((all, last)).or_default();
                alike.push(Defined { parts, named });
            }
        }
        terms
    }

    pub fn add(&mut self, term: Term) -> TermId {
        *self.numbers.entry(term).or_insert_with_key(|term| {
            self.list.push(term.clone());
            self.list.len() - 1
        })
    }

    pub fn predicate(&mut self, predicate: &Predicate) -> TermId {
        let key = match predicate {
            Predicate::Constant(_) => return self.build(predicate),
            Predicate::Between { sum, low, high } => (Arc::as_ptr(sum).addr(), *low, *high),
            Predicate::Not(part) => (Arc::as_ptr(part).addr(), 0, 0),
            Predicate::All(parts) => (Arc::as_ptr(parts).addr(), 0, 0),
            Predicate::Any(parts) => (Arc::as_ptr(parts).addr(), 1, 0),
            Predicate::Named(definition) => (Arc::as_ptr(definition).addr(), 0, 0),
            Predicate::Enabled(id) => (0, *id as i128, 0),
            Predicate::Initial => (0, -1, 0),
        };
        if let Some(&(_, id)) = self.shared.get(&key) {
            return id;
        }
        let id = self.build(predicate);
        self.shared.insert(key, (predicate.clone(), id));
        id
    }

    fn build(&mut self, predicate: &Predicate) -> TermId {
        let words = self.words;
        let term = match predicate {
            Predicate::Constant(true) => Term::All { parts: Vec::new() },
            Predicate::Constant(false) => Term::Any { parts: Vec::new() },
            Predicate::All(parts) => return self.junction(true, parts),
            Predicate::Any(parts) => return self.junction(false, parts),
            Predicate::Not(part) => Term::Not {
                part: self.predicate(part),
            },
            Predicate::Between { sum, low, high } => Term::Between {
                sum: self.sum(sum, 0),
                low: (*low != i128::MIN).then_some(Exact(*low)),
                high: (*high != i128::MAX).then_some(Exact(*high)),
                text: text(&words.predicate(predicate)),
                opposite: text(&words.predicate(&!predicate.clone())),
                control: None,
            },
            Predicate::Named(definition) => {
                let part = self.build(&definition.meaning);
                return self.named(&definition.name, part);
            }
            Predicate::Enabled(_) | Predicate::Initial => {
                let part = self.build(&predicate.on_tokens(words.net));
                return self.named(&words.predicate(predicate), part);
            }
        };
        self.add(term)
    }

    /// A `def` within a junction of its own kind has become a run of its parts.
    fn junction(&mut self, all: bool, written: &[Predicate]) -> TermId {
        let mut parts = Vec::new();
        for part in written {
            parts.push(self.predicate(part));
            while let Some(alike) = self.defined.get(&(all, parts[parts.len() - 1]))
                && let Some(found) = alike.iter().rfind(|it| parts.ends_with(&it.parts))
            {
                parts.splice(parts.len() - found.parts.len().., [found.named]);
            }
        }
        match parts[..] {
            [only] => only,
            _ if all => self.add(Term::All { parts }),
            _ => self.add(Term::Any { parts }),
        }
    }

    fn named(&mut self, name: &str, part: TermId) -> TermId {
        let name = text(name);
        match &self.list[part] {
            Term::Named { name: known, .. } if *known == name => part,
            _ => self.add(Term::Named { name, part }),
        }
    }

    pub fn integer(&mut self, integer: &Integer) -> TermId {
        self.sum(&integer.sum, integer.constant)
    }

    fn sum(&mut self, sum: &Sum, constant: i64) -> TermId {
        let mut parts = Vec::new();
        for (part, weight) in &sum.indicators {
            parts.push((self.predicate(part), (*weight).into()));
        }
        for (operation, weight) in &sum.operations {
            let [a, b] = operation.operands.each_ref().map(|it| self.integer(it));
            let term = match &operation.operator {
                Operator::Product => Term::Product { parts: [a, b] },
                Operator::Quotient => Term::Quotient { parts: [a, b] },
                Operator::Remainder => Term::Remainder { parts: [a, b] },
                Operator::Choice(test) => Term::Choice {
                    parts: [self.predicate(test), a, b],
                },
            };
            parts.push((self.add(term), (*weight).into()));
        }
        self.add(Term::Sum {
            constant: constant.into(),
            places: exact(&sum.places),
            parts,
        })
    }
}
