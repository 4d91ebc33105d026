//! Monitors for safe nets, after Dideban, Zareiee and Alla, "Controller synthesis with very
//! simplified linear constraints in PN model".
//!
//! No authorized or border marking may have more than one token in a place. A *literal* is a
//! place with weight 1, "is marked", or -1, "is empty". The paper has only the first kind; the
//! second serves a border marking that lies inside an authorized one.

mod cover;
mod merge;
mod overstates;
mod sets;

pub use merge::{Merge, Property};
pub use sets::Sets;

use super::result::Stages;
use crate::model::{Constraint, Marking, Method};
use crate::space::Stop;

/// The token counts that a list of border markings may hold.
const MOST_LISTED: usize = 1 << 22;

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

impl Sets<'_> {
    /// `None` if the method needs more than `most` constraints.
    pub fn derive(&self, method: Method, most: usize) -> Result<Option<Derivation>, Stop> {
        if method == Method::Border {
            return self.one_for_each(most);
        }
        let listed = self.space.members(self.border, self.most_listed())?;
        let mut derivation = Derivation::default();
        if let Some(border) = &listed
            && let Some(table) = self.table(border)?
        {
            derivation.stages.overstates = Some(table.overstates.len());
            derivation.stages.cover = Some(table.cover.len());
            let cover = table.cover.iter().map(|&index| &table.overstates[index]);
            derivation.constraints = cover.cloned().collect();
            derivation.table = Some(table);
        }
        let merging = method != Method::Overstates;
        if !merging && derivation.table.is_some() {
            return Ok(Some(derivation));
        }
        let seeds = std::mem::take(&mut derivation.constraints);
        let Some(merges) = self.cover_in_turn(seeds, merging, most)? else {
            return Ok(None);
        };
        for index in self.final_cover(&merges, listed.as_deref())? {
            derivation.constraints.push(merges[index].result.clone());
            derivation.merges.push(merges[index].clone());
        }
        let count = Some(derivation.merges.len());
        match merging {
            true => derivation.stages.merged = count,
            false => derivation.stages.cover = count,
        }
        Ok(Some(derivation))
    }

    /// Whether the border is small enough for its over-states to be sought marking by marking.
    pub fn is_listed(&self) -> Result<bool, Stop> {
        Ok(self.space.count(self.border)? <= self.most_listed().into())
    }

    fn most_listed(&self) -> usize {
        MOST_LISTED / self.space.net().places.len().max(128)
    }

    fn one_for_each(&self, most: usize) -> Result<Option<Derivation>, Stop> {
        let Some(border) = self.space.members(self.border, most)? else {
            return Ok(None);
        };
        let constraints = border.iter().map(|marking| self.whole(marking));
        Ok(Some(Derivation {
            constraints: constraints.collect::<Result<_, _>>()?,
            ..Derivation::default()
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
        most: usize,
    ) -> Result<Option<Vec<Merge>>, Stop> {
        let mut seeds = seeds.into_iter();
        let mut uncovered = self.border.clone();
        let mut merges = Vec::new();
        while !self.space.is_empty(&uncovered) {
            if merges.len() == most {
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
}
