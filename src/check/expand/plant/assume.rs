//! `assume`: what the plant cannot do.
//!
//! An assumption on the marking holds at the start, so it is enough that no move breaks it. Each
//! of its conjuncts is asked, of the marking after the move, on the edges that change what it reads.

use rustc_hash::FxHashMap;

use super::after::{Move, Obstacle};
use super::settle::subjects;
use crate::check::expand::walk::Part;
use crate::check::expand::{Expander, Failed, Result};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{
    Assignment, AutomatonId, Edge, Integer, Party, PlaceId, Predicate, Sum, Transition,
};
use crate::syntax::tree::{self, Expr, RuleKind};

/// The most edges that an assumption may make of one transition's.
const MAX_EDGES: usize = 10_000;

#[derive(Default)]
pub(super) struct Assumptions {
    conjuncts: Vec<Conjunct>,
    /// The conjuncts that read each place.
    readers: FxHashMap<PlaceId, Vec<usize>>,
}

#[derive(Clone)]
struct Conjunct {
    claim: Predicate,
    /// Sorted.
    reads: std::rc::Rc<[PlaceId]>,
    terms: usize,
    span: Span,
}

/// A party whose edges are gathering conditions.
struct Draft {
    automaton: Option<AutomatonId>,
    /// Each with what it must meet besides its `when`.
    edges: Vec<(Edge, Vec<Predicate>)>,
    assigned: Vec<PlaceId>,
}

impl Assumptions {
    pub fn is_empty(&self) -> bool {
        self.conjuncts.is_empty()
    }
}

impl Conjunct {
    fn reads(&self, place: PlaceId) -> bool {
        self.reads.binary_search(&place).is_ok()
    }
}

impl Draft {
    fn of(party: Party) -> Self {
        Self {
            automaton: party.automaton,
            assigned: party.assigned(),
            edges: party
                .edges
                .into_iter()
                .map(|edge| (edge, Vec::new()))
                .collect(),
        }
    }

    fn finish(self) -> Party {
        let edges = self.edges.into_iter().map(|(edge, conditions)| Edge {
            when: Predicate::all([edge.when].into_iter().chain(conditions)),
            ..edge
        });
        Party {
            automaton: self.automaton,
            edges: edges.collect(),
        }
    }
}

fn lone_edge(when: Predicate, span: Span) -> Party {
    let edge = Edge {
        span: Some(span),
        when,
        assignments: Vec::new(),
    };
    Party {
        automaton: None,
        edges: vec![edge],
    }
}

/// The parts of a conjunction, be it written as a negated disjunction.
fn conjuncts(predicate: Predicate, parts: &mut Vec<Predicate>) {
    match &predicate {
        Predicate::All(all) => all.iter().for_each(|part| conjuncts(part.clone(), parts)),
        Predicate::Not(inner) if let Predicate::Any(any) = &**inner => {
            any.iter().for_each(|part| conjuncts(!part.clone(), parts))
        }
        _ => parts.push(predicate),
    }
}

impl<'a> Expander<'a, '_> {
    pub(super) fn assume(&mut self, rule: &'a tree::Rule, span: Span) -> Result<()> {
        self.for_each(rule.binders(), false, &mut |this| {
            match &rule.kind {
                RuleKind::Guard {
                    transitions,
                    condition,
                    ..
                } => {
                    let (ids, when) = (this.transitions(transitions), this.predicate(condition));
                    let party = lone_edge(when?, span);
                    for id in ids? {
                        this.keep_edge(&party.edges[0], span)?;
                        this.spec.net.transitions[id].parties.push(party.clone());
                    }
                }
                RuleKind::Assume(claim) => this.assume_always(claim, span)?,
                _ => {}
            }
            Ok(true)
        })
        .map(drop)
    }

    fn assume_always(&mut self, expr: &'a Expr, span: Span) -> Result<()> {
        let claim = self.predicate(expr)?;
        if !subjects((&claim).into()).is_empty() {
            return Err(self.fail(codes::CYCLIC_DEFINITION, expr.span, |_| {
                let message = "an assumption on the marking cannot read `enabled` or `initial`";
                Diagnostic::new(codes::CYCLIC_DEFINITION, message)
                    .label(expr.span, "both depend on what is assumed")
            }));
        }
        self.narrow_start(claim.clone(), span);
        let mut parts = Vec::new();
        conjuncts(claim, &mut parts);
        for claim in parts {
            let mut reads = Vec::new();
            claim.visit_places(&self.spec.net, &mut |place| reads.push(place));
            reads.sort_unstable();
            reads.dedup();
            self.allocate(2 * size_of::<Conjunct>() + 4 * size_of_val(&*reads), span)?;
            let Assumptions { conjuncts, readers } = &mut self.plant.assumptions;
            (reads.iter())
                .for_each(|&place| readers.entry(place).or_default().push(conjuncts.len()));
            let terms = Part::from(&claim).extent().terms as usize;
            conjuncts.push(Conjunct {
                claim,
                reads: reads.into(),
                terms,
                span,
            });
        }
        Ok(())
    }

    /// Gives each input among the places the transition that changes it.
    pub fn add_input_changes(&mut self) -> Result<()> {
        for id in 0..self.spec.net.places.len() - self.wires.len() {
            let place = &self.spec.net.places[id];
            if place
                .variable
                .as_ref()
                .is_some_and(|variable| variable.input)
            {
                let (node, input) = (place.node.clone(), Some(id));
                let mut transition = Transition {
                    node,
                    input,
                    ..Transition::default()
                };
                self.restrict(&mut transition)?;
                self.spec.net.transitions.push(transition);
            }
        }
        Ok(())
    }

    /// Removes the moves into markings that break an assumption.
    pub(super) fn restrict(&mut self, transition: &mut Transition) -> Result<()> {
        let (effect, readers) = (transition.effect(), &self.plant.assumptions.readers);
        let changed = effect
            .iter()
            .map(|term| term.0)
            .chain(transition.assigned());
        let mut relevant: Vec<_> = changed
            .filter_map(|place| readers.get(&place))
            .flatten()
            .copied()
            .collect();
        relevant.sort_unstable();
        let Some(span) = relevant
            .first()
            .map(|&id| self.plant.assumptions.conjuncts[id].span)
        else {
            return Ok(());
        };
        self.step(4 * relevant.len(), span)?;
        relevant.dedup();
        if let Some(input) = transition.sets_freely() {
            let party = self.each_value(input, span)?;
            transition.parties.push(party);
        }
        let shifted = |&(place, constant): &(PlaceId, i64)| {
            let sum = Sum::of(vec![(place, 1)]);
            Assignment {
                place,
                value: Integer { sum, constant },
            }
        };
        let arcs: Vec<_> = effect.iter().map(shifted).collect();
        let mut drafts: Vec<_> = transition.parties.drain(..).map(Draft::of).collect();
        let mut for_arcs = Draft::of(lone_edge(Predicate::TRUE, span));
        for id in relevant {
            let conjunct = self.plant.assumptions.conjuncts[id].clone();
            let draft = self.merge(&mut drafts, &conjunct, &transition.node.name)?;
            self.demand(draft.unwrap_or(&mut for_arcs), &conjunct, &arcs)?;
        }
        if for_arcs
            .edges
            .first()
            .is_none_or(|(_, conditions)| !conditions.is_empty())
        {
            drafts.push(for_arcs);
        }
        transition.parties = drafts.into_iter().map(Draft::finish).collect();
        Ok(())
    }

    fn each_value(&mut self, place: PlaceId, span: Span) -> Result<Party> {
        let input = &self.spec.net.places[place];
        let (most, name) = (input.most(), input.node.name.clone());
        if most >= MAX_EDGES as i64 {
            let message =
                format!("an input that an assumption reads can have at most {MAX_EDGES} values");
            let error = Diagnostic::new(codes::TOO_MANY_EDGES, message)
                .label(span, format!("this reads `{name}`"));
            return Err(self.refuse(span, error));
        }
        self.allocate(4 * size_of::<Edge>() * most as usize, span)?;
        let edge = |tokens| Edge {
            span: Some(span),
            when: !Predicate::exactly(place, tokens),
            assignments: vec![Assignment {
                place,
                value: Integer::constant(tokens),
            }],
        };
        Ok(Party {
            automaton: None,
            edges: (0..=most).map(edge).collect(),
        })
    }

    /// Makes one party of those that assign what the conjunct reads.
    fn merge<'d>(
        &mut self,
        drafts: &'d mut Vec<Draft>,
        conjunct: &Conjunct,
        name: &str,
    ) -> Result<Option<&'d mut Draft>> {
        let span = conjunct.span;
        self.step(drafts.iter().map(|it| 1 + it.assigned.len()).sum(), span)?;
        let is_involved = |draft: &Draft| draft.assigned.iter().any(|&place| conjunct.reads(place));
        let Some(first) = drafts.iter().position(is_involved) else {
            return Ok(None);
        };
        let others: Vec<_> = drafts
            .extract_if(first + 1.., |draft| is_involved(draft))
            .collect();
        let merged = &mut drafts[first];
        for other in others {
            if merged.edges.len() * other.edges.len() > MAX_EDGES {
                let message = format!(
                    "this assumption ties more than {MAX_EDGES} combinations of edges of `{name}` together"
                );
                let error = Diagnostic::new(codes::TOO_MANY_EDGES, message)
                    .label(span, "it reads what several automata change at once")
                    .hint("split it with `&&` into parts that read fewer, or use `assume … only when`");
                return Err(self.refuse(span, error));
            }
            let mut edges = Vec::new();
            for (own, conditions) in &merged.edges {
                for (edge, more) in &other.edges {
                    let mut both = own.clone();
                    both.assignments.extend_from_slice(&edge.assignments);
                    self.keep_edge(&both, span)?;
                    let conditions = [conditions, std::slice::from_ref(&edge.when), more].concat();
                    self.allocate(size_of_val(&*conditions), span)?;
                    conditions
                        .iter()
                        .try_for_each(|it| self.keep_whole(it, span))?;
                    edges.push((both, conditions));
                }
            }
            (merged.automaton, merged.edges) = (None, edges);
            merged.assigned.extend(other.assigned);
        }
        Ok(Some(merged))
    }

    /// Asks the conjunct of the marking that each edge leads to, and drops those that never meet it.
    fn demand(
        &mut self,
        draft: &mut Draft,
        conjunct: &Conjunct,
        arcs: &[Assignment],
    ) -> Result<()> {
        let span = conjunct.span;
        for (edge, conditions) in &mut draft.edges {
            self.step(1 + edge.assignments.len() + arcs.len(), span)?;
            let changes = || {
                edge.assignments
                    .iter()
                    .chain(arcs)
                    .filter(|it| conjunct.reads(it.place))
            };
            let Some(widest) = changes()
                .map(|it| Part::from(&it.value.sum).extent().terms)
                .max()
            else {
                continue;
            };
            self.step(
                conjunct
                    .terms
                    .saturating_mul(4 * widest as usize)
                    .min(1 << 40),
                span,
            )?;
            let values = changes().map(|it| (it.place, &it.value)).collect();
            let before = Move {
                net: &self.spec.net,
                values,
                written_out: Default::default(),
            }
            .before(&conjunct.claim);
            let before = before.map_err(|obstacle| self.obstructed(obstacle, span, edge.span))?;
            if before != Predicate::TRUE {
                self.allocate(
                    3 * size_of::<Predicate>() * Part::from(&before).extent().terms as usize,
                    span,
                )?;
                self.keep_whole(&before, span)?;
                conditions.push(before);
            }
        }
        draft
            .edges
            .retain(|(_, conditions)| conditions.last() != Some(&Predicate::FALSE));
        Ok(())
    }

    fn obstructed(&mut self, obstacle: Obstacle, span: Span, edge: Option<Span>) -> Failed {
        match obstacle {
            Obstacle::Overflow => self.too_wide(span),
            Obstacle::TooLong => {
                let message =
                    format_args!("this assumption, with its definitions written out, is too long");
                self.pass_limit(codes::TOO_MANY_TERMS, span, message)
            }
            Obstacle::NotLinear => self.fail(codes::NOT_LINEAR, span, |_| {
                Diagnostic::new(
                    codes::NOT_LINEAR,
                    "this assumption is not linear in the marking before a move",
                )
                .label(span, "it multiplies, divides or chooses a variable")
                .label(edge, "which gets a token count here")
            }),
        }
    }
}
