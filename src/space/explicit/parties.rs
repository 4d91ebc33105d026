//! The edges that a transition's parties take, for all the markings of a block at once.
//!
//! The lanes are divided by the edge that each party takes in them, so only the combinations that
//! occur are ever formed.

use super::block::Block;
use super::condition::{Compiler, Condition};
use super::layout::Field;
use super::scalar::Scalar;
use super::set::ones;
use crate::model::{Tokens, Transition};
use crate::space::Stop;

/// The most words of outcomes that one block may have, outside the memory that is counted.
const MOST_WORDS: usize = 1 << 23;

#[derive(Default)]
struct Edge {
    possible: Condition,
    constants: Vec<(Field, Tokens)>,
    computed: Vec<(Field, Scalar)>,
}

/// Of a transition's parties, those that change something.
pub struct Parties {
    edges: Vec<Vec<Edge>>,
    /// An input that takes any other value up to this one.
    free: Option<(Field, Tokens)>,
}

/// Where the outcomes go: their rows, and for each run of rows the lanes that they come from.
pub struct Outcomes<'a> {
    pub rows: &'a mut Vec<u64>,
    pub run: &'a mut dyn FnMut(u64),
}

fn write(row: &mut [u64], field: Field, tokens: Tokens) {
    row[field.word] = row[field.word] & !field.mask() | (tokens as u64) << field.shift;
}

impl Parties {
    pub fn new(compiler: Compiler, transition: &Transition) -> Self {
        let Compiler { net, layout, .. } = compiler;
        let compile = |edge: &crate::model::Edge| {
            let mut compiled = Edge {
                possible: compiler.compile(&edge.possible(net)),
                ..Edge::default()
            };
            for assignment in &edge.assignments {
                let field = layout.fields[assignment.place];
                match assignment.value.as_constant() {
                    Some(tokens) if tokens as u64 <= field.most() => {
                        compiled.constants.push((field, tokens))
                    }
                    _ => (compiled.computed)
                        .push((field, Scalar::new(net, layout, &assignment.value, |_| 0))),
                }
            }
            compiled
        };
        let changing = transition
            .parties
            .iter()
            .filter(|party| !party.assigned().is_empty());
        Self {
            edges: changing
                .map(|party| party.edges.iter().map(compile).collect())
                .collect(),
            free: (transition.sets_freely()).map(|it| (layout.fields[it], net.places[it].most())),
        }
    }

    /// Adds the outcomes that fit the layout. `moved` gives a row the arcs' effect.
    pub fn fire(
        &self,
        block: &Block,
        lanes: u64,
        moved: &dyn Fn(&mut [u64]),
        to: &mut Outcomes,
    ) -> Result<(), Stop> {
        let Some((field, most)) = self.free else {
            return self.divide(block, lanes, &mut Vec::new(), moved, to);
        };
        (0..=most).try_for_each(|tokens| {
            let others = ones(lanes).filter(|&lane| field.read(block.row(lane)) != tokens);
            let edge = Edge {
                constants: vec![(field, tokens)],
                ..Edge::default()
            };
            take(
                block,
                others.fold(0, |lanes, lane| lanes | 1 << lane),
                &[&edge],
                moved,
                to,
            )
        })
    }

    fn divide<'a>(
        &'a self,
        block: &Block,
        lanes: u64,
        taken: &mut Vec<&'a Edge>,
        moved: &dyn Fn(&mut [u64]),
        to: &mut Outcomes,
    ) -> Result<(), Stop> {
        let Some(edges) = self.edges.get(taken.len()) else {
            return take(block, lanes, taken, moved, to);
        };
        for edge in edges {
            let lanes = if edges.len() > 1 {
                edge.possible.holds(block, lanes)
            } else {
                lanes
            };
            if lanes != 0 {
                taken.push(edge);
                crate::space::account::deep(|| self.divide(block, lanes, taken, moved, to))?;
                taken.pop();
            }
        }
        Ok(())
    }
}

fn take(
    block: &Block,
    mut lanes: u64,
    edges: &[&Edge],
    moved: &dyn Fn(&mut [u64]),
    to: &mut Outcomes,
) -> Result<(), Stop> {
    if to.rows.len() > MOST_WORDS {
        return Err(Stop::Memory);
    }
    let mut scratch = Vec::new();
    block.count((8 + 4 * edges.len()) * lanes.count_ones() as usize);
    for lane in ones(lanes) {
        let (start, mut fits) = (to.rows.len(), true);
        to.rows.extend_from_slice(block.row(lane));
        let row = &mut to.rows[start..];
        moved(row);
        for edge in edges {
            (edge.constants.iter()).for_each(|&(field, tokens)| write(row, field, tokens));
            for (field, scalar) in &edge.computed {
                block.count(scalar.operations());
                let tokens = scalar.value(block.row(lane), &mut scratch);
                fits &= tokens <= field.most().into();
                write(row, *field, tokens as Tokens);
            }
        }
        if !fits {
            to.rows.truncate(start);
            lanes &= !(1 << lane);
        }
    }
    (to.run)(lanes);
    Ok(())
}
