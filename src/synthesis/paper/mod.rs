//! Monitors for safe nets, after Dideban, Zareiee and Alla, "Controller synthesis with very
//! simplified linear constraints in PN model".
//!
//! No authorized or border marking may have more than one token in a place. A *literal* is a
//! place with weight 1, "is marked", or -1, "is empty". The paper has only the first kind; the
//! second serves a border marking that lies inside an authorized one.

mod cover;
mod merge;
mod overstates;

pub use merge::{Merge, PartialInvariant, Property, partial_invariants};

use super::{Method, Stages};
use crate::model::{Constraint, Marking, PlaceId, Terms};
use crate::space::{Set, Space, Stop};

/// The token counts that a list of border markings may hold.
const MOST_LISTED: usize = 1 << 22;

pub struct Task<'a> {
    pub space: &'a dyn Space,
    pub authorized: &'a Set,
    pub border: &'a Set,
    pub invariants: &'a [PartialInvariant],
    /// The most constraints worth making.
    pub most: usize,
}

/// The constraints, and the stages that led to them.
#[derive(Clone, Debug, Default)]
pub struct Derivation {
    pub constraints: Vec<Constraint>,
    pub stages: Stages,
    pub table: Option<Table>,
    pub merges: Vec<Merge>,
}

/// The paper's table 1.
#[derive(Clone, Debug)]
pub struct Table {
    pub border: Vec<Marking>,
    pub overstates: Vec<Constraint>,
    /// For each border marking, the over-states that exclude it.
    pub rows: Vec<Vec<usize>>,
    pub cover: Vec<usize>,
}

/// The constraint that the literals do not all hold.
fn excluding(mut literals: Terms) -> Constraint {
    literals.sort_unstable();
    let marked = literals.iter().filter(|(_, sign)| *sign > 0).count();
    Constraint {
        terms: literals,
        bound: marked as i64 - 1,
    }
}

impl Task<'_> {
    /// A place that holds more than one token, with a marking in which it does.
    pub fn unsafe_place(&self) -> Result<Option<(PlaceId, Marking)>, Stop> {
        for set in [self.authorized, self.border] {
            if let Some(place) = self
                .space
                .ranges(set)?
                .iter()
                .position(|&(_, most)| most > 1)
            {
                return Ok(self
                    .space
                    .maximize(set, &[(place, 1)])?
                    .map(|(_, marking)| (place, marking)));
            }
        }
        Ok(None)
    }

    /// `None` if the method needs more than `most` constraints.
    pub fn derive(&self, method: Method) -> Result<Option<Derivation>, Stop> {
        if method == Method::Border {
            let Some(border) = self.space.members(self.border, self.most)? else {
                return Ok(None);
            };
            let constraints = border
                .iter()
                .map(|marking| self.whole(marking))
                .collect::<Result<_, _>>()?;
            return Ok(Some(Derivation {
                constraints,
                ..Derivation::default()
            }));
        }
        let listed = self.space.members(
            self.border,
            MOST_LISTED / self.space.net().places.len().max(128),
        )?;
        let table = listed
            .as_ref()
            .map(|border| self.table(border))
            .transpose()?
            .flatten();
        let mut stages = Stages::default();
        let mut seeds = Vec::new();
        if let Some(table) = &table {
            (stages.overstates, stages.cover) =
                (Some(table.overstates.len()), Some(table.cover.len()));
            seeds.extend(
                table
                    .cover
                    .iter()
                    .map(|&index| table.overstates[index].clone()),
            );
        }
        let merging = method != Method::Overstates;
        if !merging && table.is_some() {
            return Ok(Some(Derivation {
                constraints: seeds,
                stages,
                table,
                merges: Vec::new(),
            }));
        }
        let Some(mut merges) = self.cover_in_turn(seeds, merging)? else {
            return Ok(None);
        };
        let kept = self.final_cover(&merges, listed.as_deref())?;
        merges = kept
            .into_iter()
            .map(|index| merges[index].clone())
            .collect();
        *(if merging {
            &mut stages.merged
        } else {
            &mut stages.cover
        }) = Some(merges.len());
        let constraints = merges.iter().map(|merge| merge.result.clone()).collect();
        Ok(Some(Derivation {
            constraints,
            stages,
            table,
            merges,
        }))
    }

    fn table(&self, border: &[Marking]) -> Result<Option<Table>, Stop> {
        Ok(self.list_overstates(border)?.map(|(overstates, rows)| {
            let cover = cover::smallest(rows.clone());
            Table {
                border: border.to_vec(),
                overstates,
                rows,
                cover,
            }
        }))
    }

    /// Merges one over-state after another until the border is covered. Past the end of `seeds`
    /// they come from shrinking an uncovered marking, so nothing needs to be listed.
    fn cover_in_turn(
        &self,
        seeds: Vec<Constraint>,
        merging: bool,
    ) -> Result<Option<Vec<Merge>>, Stop> {
        let mut seeds = seeds.into_iter();
        let mut uncovered = self.border.clone();
        let mut merges = Vec::new();
        while !self.space.is_empty(&uncovered) {
            if merges.len() == self.most {
                return Ok(None);
            }
            let seed = match seeds.next() {
                Some(seed)
                    if self
                        .space
                        .is_empty(&self.space.filter(&uncovered, &!seed.predicate())?) =>
                {
                    continue;
                }
                Some(seed) => seed,
                None => self.shrink(&self.space.member(&uncovered)?.unwrap_or_default())?,
            };
            let merge = if merging {
                self.merge(seed, &uncovered)?
            } else {
                Merge::of(seed)
            };
            uncovered = self.space.filter(&uncovered, &merge.result.predicate())?;
            merges.push(merge);
        }
        Ok(Some(merges))
    }

    /// The merged constraints that the others do not make needless.
    fn final_cover(
        &self,
        merges: &[Merge],
        listed: Option<&[Marking]>,
    ) -> Result<Vec<usize>, Stop> {
        if let Some(border) = listed {
            let row = |marking| {
                (0..merges.len())
                    .filter(|&index| merges[index].result.slack(marking) < 0)
                    .collect()
            };
            return Ok(cover::smallest(
                border.iter().map(|marking| row(marking)).collect(),
            ));
        }
        let mut kept = vec![true; merges.len()];
        let mut constraints: Vec<_> = merges
            .iter()
            .map(|merge| merge.result.predicate())
            .collect();
        super::shares::revise(
            &mut constraints,
            self.border.clone(),
            &|set, constraint| self.space.filter(set, constraint),
            &mut |index, constraint, own| {
                if self.space.is_empty(own) {
                    (kept[index], *constraint) = (false, crate::model::Predicate::TRUE);
                }
                Ok(())
            },
        )?;
        Ok((0..merges.len()).filter(|&index| kept[index]).collect())
    }

    /// Whether every authorized marking satisfies the constraint.
    fn is_sound(&self, constraint: &Constraint) -> Result<bool, Stop> {
        let most = self.space.maximize(self.authorized, &constraint.terms)?;
        Ok(most.is_none_or(|(most, _)| most <= constraint.bound.into()))
    }
}
