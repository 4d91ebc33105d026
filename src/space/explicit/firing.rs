//! Moves compiled for packed markings: a test on a block's planes, and an addition to a few words.
//!
//! Each move hangs on one place that it needs a token in. A block tests only the moves whose place
//! is marked in some lane, so transitions far from the tokens cost next to nothing.

use std::cmp::Reverse;
use std::ops::Range;

use super::block::Block;
use super::condition::{Compiler, Condition};
use super::layout::{Layout, specialized};
use super::parties::{Outcomes, Parties};
use super::set::ones;
use crate::model::{Net, Predicate, TransitionId};
pub use crate::space::closures::Direction;
use crate::space::{Moves, Stop};

/// Steps to compile a move, and for each of its arcs and edges.
const MOVE_STEPS: usize = 20;
const ARC_STEPS: usize = 4;
const EDGE_STEPS: usize = 100;

impl Direction {
    pub fn reversed(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}

pub struct Move {
    pub transition: TransitionId,
    /// A word of the row, and bits in it of which one must be set.
    trigger: Option<(usize, u64)>,
    enabled: Condition,
    /// Every count of the result fits its field.
    pub fits: Condition,
    /// It assigns a place that is no variable, whose field may be too narrow.
    pub may_outgrow: bool,
    /// What to add to each word that changes.
    changes: Vec<(usize, u64)>,
    parties: Option<Parties>,
}

pub struct Firing {
    /// Grouped by the word of their trigger.
    pub moves: Vec<Move>,
    /// The runs of moves whose triggers lie in one word.
    groups: Vec<(Option<usize>, Range<usize>)>,
    /// The work that compiling took.
    pub steps: u64,
}

impl Firing {
    pub fn new(net: &Net, layout: &Layout, moves: &Moves, direction: Direction) -> Self {
        let mut steps = 0;
        let mut moves: Vec<Move> = (moves.permitted.iter())
            .map(|(id, permit)| {
                let transition = &net.transitions[*id];
                steps += MOVE_STEPS + ARC_STEPS * (transition.pre.len() + transition.post.len());
                let edges = transition.parties.iter().map(|party| party.edges.len());
                steps += EDGE_STEPS * edges.sum::<usize>();
                Move::new(Compiler::new(net, layout), *id, permit, direction)
            })
            .collect();
        // High ranks first: a marking entered by such a transition has the most shortcuts.
        let word = |step: &Move| step.trigger.map(|(word, _)| word);
        moves.sort_by_key(|step| Reverse((word(step), layout.ranks[step.transition])));
        let mut end = 0;
        let groups = moves.chunk_by(|a, b| word(a) == word(b)).map(|group| {
            end += group.len();
            (word(&group[0]), end - group.len()..end)
        });
        Self {
            groups: groups.collect(),
            moves,
            steps: steps as u64,
        }
    }

    /// Lists each move that is enabled in some of the lanes, by its index, with those lanes.
    pub fn enabled(&self, block: &Block, lanes: u64, found: &mut Vec<(usize, u64)>) {
        found.clear();
        for (word, group) in &self.groups {
            let occupied = word.map_or(!0, |word| block.occupied[word]);
            if occupied == 0 {
                continue;
            }
            block.count(2 * group.len());
            for (index, step) in group.clone().zip(&self.moves[group.clone()]) {
                if step.trigger.is_none_or(|(_, bits)| bits & occupied != 0)
                    && let lanes @ 1.. = step.enabled.holds(block, lanes)
                {
                    found.push((index, lanes));
                }
            }
        }
    }
}

impl Move {
    fn new(here: Compiler, id: TransitionId, permit: &Predicate, direction: Direction) -> Self {
        let (transition, fields) = (&here.net.transitions[id], &here.layout.fields);
        let mut effect = transition.effect();
        let (source, needs) = match direction {
            Direction::Forward => (here, &transition.pre),
            Direction::Backward => {
                effect.iter_mut().for_each(|(_, change)| *change = -*change);
                let offset = &effect[..];
                (Compiler { offset, ..here }, &transition.post)
            }
        };
        let mut enabled = Condition::default();
        match transition.is_plain() {
            true => source.require_enabled(&mut enabled, transition),
            false => source.require(&mut enabled, &transition.possible(here.net)),
        }
        let mut fits = Condition::default();
        let mut changes: Vec<(usize, u64)> = Vec::new();
        for &(place, change) in &effect {
            let field = fields[place];
            if change > 0 {
                let room = i128::from(field.most()) - i128::from(change);
                here.require_tokens(&mut fits, place, 0, room);
            } else if direction == Direction::Backward {
                here.require_tokens(&mut enabled, place, (-change).into(), i128::MAX);
            }
            changes.push((field.word, (change as u64) << field.shift));
        }
        changes.sort_unstable();
        changes.dedup_by(|(word, change), (kept, sum)| {
            if word == kept {
                *sum = sum.wrapping_add(*change);
            }
            word == kept
        });
        source.require(&mut enabled, permit);

        // A place that starts empty is likely to be empty most of the time.
        let rarest = needs
            .iter()
            .min_by_key(|&&(place, _)| here.net.places[place].initial);
        Self {
            transition: id,
            trigger: rarest.map(|&(place, _)| (fields[place].word, fields[place].mask())),
            enabled,
            fits,
            may_outgrow: (transition.assigned().iter())
                .any(|&it| here.net.places[it].variable.is_none()),
            changes,
            parties: (!transition.is_plain()).then(|| Parties::new(here, transition)),
        }
    }

    /// Appends the markings that the move of this index leads to, and lists the lanes that they
    /// come from: once, or with parties once for each way that they take their edges.
    #[inline]
    pub fn fire(
        &self,
        block: &Block,
        (index, lanes): (usize, u64),
        rows: &mut Vec<u64>,
        runs: &mut Vec<(usize, u64)>,
    ) -> Result<(), Stop> {
        let Some(parties) = &self.parties else {
            runs.push((index, lanes));
            self.move_tokens(block, lanes, rows);
            return Ok(());
        };
        let moved = |row: &mut [u64]| {
            (self.changes.iter())
                .for_each(|&(word, change)| row[word] = row[word].wrapping_add(change));
        };
        let run = &mut |lanes| runs.push((index, lanes));
        parties.fire(block, lanes, &moved, &mut Outcomes { rows, run })
    }

    #[inline]
    fn move_tokens(&self, block: &Block, lanes: u64, rows: &mut Vec<u64>) {
        specialized(
            block.occupied.len(),
            #[inline(always)]
            |words| {
                if words == 1 {
                    let change = self.changes.first().map_or(0, |&(_, change)| change);
                    let mut rest = lanes;
                    rows.extend((0..lanes.count_ones()).map(|_| {
                        let lane = rest.trailing_zeros() as usize;
                        rest &= rest - 1;
                        block.rows[lane].wrapping_add(change)
                    }));
                    return;
                }
                for lane in ones(lanes) {
                    let start = rows.len();
                    rows.extend_from_slice(&block.rows[lane * words..][..words]);
                    for &(word, change) in &self.changes {
                        rows[start + word] = rows[start + word].wrapping_add(change);
                    }
                }
            },
        );
    }
}
