//! A plant as a plain net, for the formats and methods that know nothing but arcs.
//!
//! A variable or an automaton becomes one place or several ([`Encoding`]). A transition becomes a
//! copy for each case of its conditions and assignments, with read and inhibitor arcs for its
//! tests. A sum that is tested gets a place that tracks it.
//!
//! The plain net does what the plant does as long as no place exceeds the bounds that it is given.
//! It needs those to empty a place, and to keep a sum with negative weights above zero.

mod arcs;
mod cases;
mod encoding;
mod rules;
mod split;
#[cfg(test)]
mod tests;

pub use encoding::{Column, Encoding};
pub use rules::PlainSpec;

use num_bigint::BigUint;

use self::cases::{Case, Excess, MOST_COPIES, count};
use self::split::Splitter;
use crate::diagnostic::{Diagnostic, codes};
use crate::import::pnml::Names;
use crate::model::{
    Controller, Net, Node, Origin, Predicate, RuleKind, Spec, Tokens, TransitionId,
};

/// The arcs that the copies may have in all.
const MOST_ARCS: usize = 10_000_000;

/// The plant under its conditions as a plain net that starts in `start` and fires the same
/// sequences. `bounds` has the most tokens that each place holds in them.
pub fn closed_loop(
    spec: &Spec,
    controller: &Controller,
    start: &[Tokens],
    bounds: &[Tokens],
) -> Result<Net, Box<Diagnostic>> {
    let (plant, mut permits) = (&spec.net, built_in(spec));
    for (id, transition) in plant.transitions.iter().enumerate() {
        if transition.controllable {
            permits[id] = controller.permitting(id);
        }
    }
    let mut unfolding = Unfolding::new(plant, bounds);
    let copies = unfolding.copies(&permits)?;
    let mut net = unfolding.net(&copies, start, &[]);
    let origins = Vec::from_iter(copies.iter().map(|copy| copy.0));
    number_copies(&mut net, &origins);
    unfolding.add_idle(&mut net, &origins);
    Ok(net)
}

/// For each transition, where it keeps the requirements and the ranges. Those places are in the
/// net, so their arcs can see to it.
fn built_in(spec: &Spec) -> Vec<Predicate> {
    let mut bans = vec![Vec::new(); spec.net.transitions.len()];
    for rule in &spec.rules {
        if let (RuleKind::Ban(id, when), Origin::Requirement(_) | Origin::Range(_)) =
            (&rule.kind, &rule.origin)
        {
            bans[*id].push(when.clone());
        }
    }
    bans.into_iter().map(|it| !Predicate::any(it)).collect()
}

/// `origins` has, for each transition of the net, the plant's that it is a copy of.
fn number_copies(net: &mut Net, origins: &[TransitionId]) {
    let mut transitions = net.transitions.iter_mut();
    for run in origins.chunk_by(|a, b| a == b) {
        for (number, transition) in (1..=run.len()).zip(&mut transitions) {
            transition.copy = (run.len() > 1).then_some(number);
        }
    }
}

/// The nodes of the plant's transitions in a plain net. An input has the name of its place, so its
/// changes go by another.
pub fn transition_nodes(plant: &Net, names: &mut Names) -> Vec<Node> {
    let nodes = plant.transitions.iter().map(|it| match it.input {
        None => it.node.clone(),
        Some(input) => Node {
            name: names.fresh(&format!("set {}", plant.place_name(input))),
            quoted: None,
            ..it.node.clone()
        },
    });
    nodes.collect()
}

struct Unfolding<'a> {
    splitter: Splitter<'a>,
    names: Names,
    nodes: Vec<Node>,
}

impl<'a> Unfolding<'a> {
    fn new(plant: &'a Net, bounds: &[Tokens]) -> Self {
        let mut names = Names::of(plant);
        let splitter = Splitter::new(plant, Encoding::new(plant, &mut names), bounds);
        let nodes = transition_nodes(plant, &mut names);
        Self {
            splitter,
            names,
            nodes,
        }
    }

    /// The cases of each transition in which it is permitted. All are counted before any is made.
    fn copies(
        &mut self,
        permits: &[Predicate],
    ) -> Result<Vec<(TransitionId, Case)>, Box<Diagnostic>> {
        let plant = self.splitter.plant;
        let (mut factored, mut total, mut arcs) = (Vec::new(), 0, 0);
        let mut worst = (0, 0);
        for (id, permit) in permits.iter().enumerate() {
            let factors = (self.splitter.transition(id, permit))
                .map_err(|Excess(count)| too_many(plant, id, count))?;
            let copies = count(&factors);
            let Some(copies) = usize::try_from(&copies)
                .ok()
                .filter(|&it| it <= MOST_COPIES)
            else {
                return Err(too_many(plant, id, Some(copies)));
            };
            if copies > 1 {
                let widest = |cases: &Vec<Case>| cases.iter().map(|it| it.tests.len()).max();
                arcs += copies * factors.iter().filter_map(widest).sum::<usize>();
                total += copies;
                worst = std::cmp::max_by_key((id, copies), worst, |it| it.1);
            }
            if total > MOST_COPIES || arcs > MOST_ARCS {
                return Err(too_large(plant, worst, total > MOST_COPIES));
            }
            factored.push(factors);
        }
        let mut copies = Vec::new();
        for (id, factors) in factored.iter().enumerate() {
            self.splitter.algebra.steps = 0;
            let cases = (self.splitter.algebra.product(factors))
                .map_err(|Excess(count)| too_many(plant, id, count))?;
            copies.extend(cases.into_iter().map(|case| (id, case)));
        }
        Ok(copies)
    }
}

fn too_many(plant: &Net, id: TransitionId, copies: Option<BigUint>) -> Box<Diagnostic> {
    let (name, span) = (describe(plant, id), plant.transitions[id].node.span);
    let error = match copies {
        Some(copies) => refusal(format!("a plain net would need {copies} copies of {name}")),
        None => refusal(format!("a plain net would need too many copies of {name}")),
    };
    Box::new(error.label(span, "needs a copy for each case of what it tests and sets"))
}

fn too_large(plant: &Net, (id, copies): (TransitionId, usize), of_copies: bool) -> Box<Diagnostic> {
    let excess = match of_copies {
        true => format!("{MOST_COPIES} copies of transitions"),
        false => format!("{MOST_ARCS} arcs"),
    };
    let error = refusal(format!(
        "a plain net would need more than {excess}, with {copies} copies of {}",
        describe(plant, id)
    ));
    Box::new(error.label(plant.transitions[id].node.span, "has the most copies"))
}

fn refusal(message: String) -> Diagnostic {
    Diagnostic::new(codes::TOO_MANY_COPIES, message)
        .note(format!("a plain net may have {MOST_COPIES} copies in all"))
}

fn describe(plant: &Net, id: TransitionId) -> String {
    match plant.transitions[id].input {
        Some(input) => format!("a change of `{}`", plant.place_name(input)),
        None => format!("`{}`", plant.transition_name(id)),
    }
}
