//! Moves that a breadth-first search may leave out, and still meet every marking at its depth.
//!
//! Say `s` was first met by firing `t` from `r`, and `u` is enabled in `s`. If `u` undoes `t`, it
//! leads back to `r`. If `u` ranks below `t` and could always have gone before it, then where `u`
//! leads is also entered by `t`, from a marking no deeper than `s`. So of the moves that enter a
//! marking from the level above, the one of highest rank is never left out. This is a sleep set
//! (Godefroid) that remembers one transition; it does best when neighbours have adjacent ranks.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::block::LANES;
use crate::model::{Net, Predicate, Terms, TransitionId};
use crate::space::Moves;

/// The table has a bit for each pair of transitions, so larger nets go without.
const MOST_TRANSITIONS: usize = 2048;

/// How a marking was first met: 1 more than the transition, or 0 if that is not known.
pub type Entrance = u16;

pub fn entrance(transition: TransitionId) -> Entrance {
    Entrance::try_from(transition + 1).unwrap_or(0)
}

pub struct Shortcuts {
    /// For each transition `u`, a bit for each entrance after which it may be left out.
    bits: Vec<u64>,
    words: usize,
}

/// The transitions that treat a place in each way, as entrances.
#[derive(Clone, Default)]
struct Uses {
    fill: Vec<usize>,
    drain: Vec<usize>,
    /// Those with an arc to the place, whatever their net effect.
    put: Vec<usize>,
    inhibited: Vec<usize>,
    consulted: Vec<usize>,
}

impl Shortcuts {
    /// For a search that does not expand markings where `stop` holds.
    pub fn new(net: &Net, moves: &Moves, stop: &Predicate, ranks: &[usize]) -> Option<Self> {
        if net.transitions.len() > MOST_TRANSITIONS || !net.is_plain() {
            return None;
        }
        let mut watched = vec![false; net.places.len()];
        stop.visit_places(net, &mut |place| watched[place] = true);
        let read_by = |permit: &Predicate| {
            let mut places = Vec::new();
            permit.visit_places(net, &mut |place| places.push(place));
            places.sort_unstable();
            places.dedup();
            places
        };
        let mut uses = vec![Uses::default(); net.places.len()];
        let mut undone_by: FxHashMap<Terms, Vec<usize>> = FxHashMap::default();
        for (id, permit) in &moves.permitted {
            let (transition, t) = (&net.transitions[*id], id + 1);
            let effect = transition.effect();
            let opposite = effect.iter().map(|&(place, change)| (place, -change));
            undone_by.entry(opposite.collect()).or_default().push(t);
            for (place, change) in effect {
                let Uses { fill, drain, .. } = &mut uses[place];
                if change > 0 { fill } else { drain }.push(t);
            }
            transition
                .post
                .iter()
                .for_each(|&(place, _)| uses[place].put.push(t));
            transition
                .inhibitors
                .iter()
                .for_each(|&(place, _)| uses[place].inhibited.push(t));
            read_by(permit)
                .into_iter()
                .for_each(|place| uses[place].consulted.push(t));
        }

        let words = (net.transitions.len() + 1).div_ceil(64);
        let mut bits = vec![0; words * net.transitions.len()];
        let mut ranked: Vec<_> = moves.permitted.iter().collect();
        ranked.sort_by_key(|(id, _)| Reverse(ranks[*id]));
        let mut higher = vec![0; words];
        for (u, permit) in ranked {
            let (transition, row) = (&net.transitions[*u], &mut bits[u * words..][..words]);
            let effect = transition.effect();
            if !effect.iter().any(|&(place, _)| watched[place]) {
                row.copy_from_slice(&higher);
            }
            higher[(u + 1) / 64] |= 1 << ((u + 1) % 64);
            let mut keep_after =
                |ts: &[usize]| ts.iter().for_each(|t| row[t / 64] &= !(1 << (t % 64)));
            // `t` may be what enables `u`.
            transition
                .pre
                .iter()
                .for_each(|&(place, _)| keep_after(&uses[place].fill));
            transition
                .inhibitors
                .iter()
                .for_each(|&(place, _)| keep_after(&uses[place].drain));
            for place in read_by(permit) {
                keep_after(&uses[place].fill);
                keep_after(&uses[place].drain);
            }
            // `u` may disable `t`. If `t` puts nothing back, there were tokens enough for both.
            for &(place, change) in &effect {
                let uses = &uses[place];
                keep_after(if change > 0 {
                    &uses.inhibited
                } else {
                    &uses.put
                });
                keep_after(&uses.consulted);
            }
            for t in undone_by.get(&effect).into_iter().flatten() {
                row[t / 64] |= 1 << (t % 64);
            }
        }
        bits.iter()
            .any(|&word| word != 0)
            .then_some(Self { bits, words })
    }

    /// Those of the lanes from which the transition has to fire.
    #[inline]
    pub fn needed(&self, transition: TransitionId, mut lanes: u64, runs: &Runs) -> u64 {
        let row = &self.bits[transition * self.words..][..self.words];
        let mut rest = lanes;
        while rest != 0 {
            let (entrance, run) = runs.0[rest.trailing_zeros() as usize];
            let left_out = row[usize::from(entrance) / 64] >> (entrance % 64) & 1;
            lanes &= !(run & left_out.wrapping_neg());
            rest &= !run;
        }
        lanes
    }
}

/// For each lane its entrance, and the lanes from it on that have the same, without a gap.
pub struct Runs([(Entrance, u64); LANES]);

impl Runs {
    pub fn new() -> Self {
        Self([(0, 0); LANES])
    }

    pub fn load(&mut self, entrances: &[Entrance]) {
        let mut after = (0, 0);
        for (lane, &entrance) in entrances.iter().enumerate().rev() {
            let run = if entrance == after.0 { after.1 } else { 0 };
            after = (entrance, run | 1 << lane);
            self.0[lane] = after;
        }
    }
}
