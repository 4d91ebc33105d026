//! The most permissive controller, straight from its definition.

use std::collections::BTreeSet;

use crate::plant::{Marking, Plant, Rule, weigh};

pub type Markings = BTreeSet<Marking>;

pub struct Supremal {
    /// Empty if no controller exists.
    pub authorized: Markings,
    pub border: Markings,
}

impl Plant {
    pub fn is_forbidden(&self, marking: &Marking) -> bool {
        self.rules
            .iter()
            .any(|rule| matches!(rule, Rule::Forbid(bad) if self.holds(bad, marking)))
    }

    fn is_banned(&self, transition: usize, marking: &Marking) -> bool {
        self.rules.iter().any(|rule| matches!(rule, Rule::Ban(banned, when) if *banned == transition && self.holds(when, marking)))
    }

    /// The moves that no `when` rule bans.
    pub fn moves(&self, marking: &Marking) -> Vec<(usize, Marking)> {
        let free = (0..self.transitions.len()).filter(|&id| !self.is_banned(id, marking));
        free.filter_map(|id| Some((id, self.fire(id, marking)?)))
            .collect()
    }

    /// `None` if more than `most` markings are reached.
    fn reach(&self, enter: impl Fn(&Marking) -> bool, most: usize) -> Option<Markings> {
        let (mut reached, mut stack) = (Markings::new(), vec![self.initial.clone()]);
        while let Some(marking) = stack.pop().filter(|_| reached.len() <= most) {
            if enter(&marking) && reached.insert(marking.clone()) {
                stack.extend(self.moves(&marking).into_iter().map(|(_, next)| next));
            }
        }
        (reached.len() <= most).then_some(reached)
    }

    /// The part of `markings` in which a controller can keep every rule.
    pub fn winning(&self, mut markings: Markings) -> Markings {
        loop {
            let before = markings.clone();
            let stays = |marking: &Marking, within: &Markings| {
                self.moves(marking)
                    .iter()
                    .any(|(_, next)| within.contains(next))
            };
            markings.retain(|marking| {
                let mut forced =
                    (0..self.transitions.len()).filter(|&id| !self.transitions[id].controllable);
                !self.is_forbidden(marking)
                    && forced.all(|id| {
                        self.fire(id, marking).is_none_or(|next| {
                            before.contains(&next) && !self.is_banned(id, marking)
                        })
                    })
            });
            for rule in &self.rules {
                match rule {
                    Rule::NoDeadlock => markings.retain(|marking| stays(marking, &before)),
                    Rule::Goal(goal) => {
                        let mut hopeful: Markings = markings
                            .iter()
                            .filter(|marking| self.holds(goal, marking))
                            .cloned()
                            .collect();
                        let mut known = 0;
                        while std::mem::replace(&mut known, hopeful.len()) < hopeful.len() {
                            let more: Vec<_> = markings
                                .difference(&hopeful)
                                .filter(|marking| stays(marking, &hopeful))
                                .cloned()
                                .collect();
                            hopeful.extend(more);
                        }
                        markings = hopeful;
                    }
                    _ => {}
                }
            }
            if markings == before {
                return markings;
            }
        }
    }

    /// `None` if the plant is too large, or unbounded.
    pub fn supremal(&self) -> Option<Supremal> {
        Some(self.supremal_within(self.reach(|marking| !self.is_forbidden(marking), 600)?))
    }

    /// What a controller can allow if it also has to keep every place within `most` tokens.
    pub fn supremal_below(&self, most: i64) -> Supremal {
        let within = |marking: &Marking| {
            !self.is_forbidden(marking) && marking.iter().all(|tokens| *tokens <= most)
        };
        self.supremal_within(self.reach(within, usize::MAX).unwrap())
    }

    fn supremal_within(&self, markings: Markings) -> Supremal {
        let winning = self.winning(markings);
        let authorized = self
            .reach(|marking| winning.contains(marking), usize::MAX)
            .unwrap();
        let entered = authorized.iter().flat_map(|marking| self.moves(marking));
        Supremal {
            border: entered
                .map(|(_, next)| next)
                .filter(|next| !winning.contains(next))
                .collect(),
            authorized,
        }
    }
}

impl Supremal {
    /// Whether so many constraints, with weights of at most `largest`, can exclude the border.
    pub fn has_cover(&self, constraints: usize, largest: i64) -> bool {
        let places = self.authorized.first().unwrap().len();
        assert!(self.border.len() < 128, "the sets are bits of a u128");
        let base = 2 * largest + 1;
        let excluded: BTreeSet<u128> = (0..base.pow(places as u32))
            .map(|code| {
                let weights: Vec<i64> = (0..places)
                    .map(|place| code / base.pow(place as u32) % base - largest)
                    .collect();
                let bound = self
                    .authorized
                    .iter()
                    .map(|marking| weigh(&weights, marking))
                    .max()
                    .unwrap();
                self.border
                    .iter()
                    .enumerate()
                    .map(|(index, marking)| u128::from(weigh(&weights, marking) > bound) << index)
                    .sum()
            })
            .collect();
        fn cover(left: u128, sets: &BTreeSet<u128>, most: usize) -> bool {
            let first = left & left.wrapping_neg();
            left == 0
                || (most > 0
                    && sets
                        .iter()
                        .any(|set| set & first != 0 && cover(left & !set, sets, most - 1)))
        }
        cover((1 << self.border.len()) - 1, &excluded, constraints)
    }
}
