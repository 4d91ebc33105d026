//! From the authorized markings to a controller, by the method that was asked for.

use std::collections::BTreeMap;

use super::fewest::{Design, Designer, LowerBound};
use super::paper::{self, Derivation};
use super::{Effort, GuardReason, Method, Options, parts, places};
use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Constraint, Controller, TransitionId};
use crate::space::{Space, Stop};
use crate::supervisor::Supervisor;

/// The most control places that one of the paper's methods may make.
const MOST_CONSTRAINTS: usize = 50_000;
/// Past this many, and one for each place, the paper's result is no start for `fewest`.
const MOST_TO_BEAT: usize = 2000;
/// The places up to which guards are also sought across independent parts.
const MOST_FOR_SHARED_GUARDS: usize = 16;

/// A controller that is yet to be verified.
#[derive(Clone, Default)]
pub struct Proposal {
    pub controller: Controller,
    pub lower_bound: LowerBound,
    pub guarded: BTreeMap<TransitionId, GuardReason>,
}

impl Proposal {
    fn of(space: &dyn Space, design: Design) -> Result<Self, Stop> {
        let controller = places::realize(space, &design)?;
        Ok(Self {
            controller,
            lower_bound: design.lower_bound,
            guarded: design.guarded,
        })
    }

    fn size(&self) -> (usize, usize, usize) {
        let controller = &self.controller;
        (
            controller.places.len(),
            controller.split.values().sum(),
            controller.arc_count(),
        )
    }
}

/// The proposal, and the paper's stages where they apply; or why the method does not.
pub type Designed = Result<(Proposal, Option<Derivation>), Diagnostic>;

pub fn design(supervisor: &Supervisor, options: &Options) -> Result<Designed, Stop> {
    let (space, net, method) = (
        supervisor.space,
        supervisor.net(),
        options.method_for(supervisor.spec),
    );
    let invariants = paper::partial_invariants(space.plant(), &supervisor.spec.invariants);
    let most = if method == Method::Fewest {
        MOST_TO_BEAT.max(net.places.len())
    } else {
        MOST_CONSTRAINTS
    };
    let task = paper::Task {
        space,
        authorized: supervisor.authorized(),
        border: &supervisor.border,
        invariants: &invariants,
        most,
    };
    let unsafe_place = task.unsafe_place()?;
    let derivation = if unsafe_place.is_none() {
        task.derive(method)?
    } else {
        None
    };
    let monitors = derivation
        .as_ref()
        .map(|derivation| derivation.constraints.as_slice());
    if method == Method::Fewest {
        return Ok(Ok((fewest(supervisor, options, monitors)?, derivation)));
    }
    if let Some(monitors) = monitors {
        let design = Designer::new(supervisor, options).around(monitors)?;
        return Ok(Ok((Proposal::of(space, design)?, derivation)));
    }
    let method = format!("`--method {}`", method.name());
    let error = match unsafe_place {
        Some((place, marking)) => {
            let message = format!(
                "{method} needs a safe net, but `{}` can hold {} tokens",
                net.place_name(place),
                marking[place]
            );
            Diagnostic::new(codes::NOT_SAFE, message)
                .label(net.places[place].node.span, "can hold more than one token")
                .note(format!("it does in {}", net.show_marking(&marking)))
        }
        None => Diagnostic::new(
            codes::TOO_MANY_CONSTRAINTS,
            format!("{method} needs more than {most} control places"),
        )
        .note(format!(
            "the border has {} markings",
            space.count(&supervisor.border)?
        )),
    };
    Ok(Err(error.hint(
        "`--method fewest`, the default, handles any bounded net",
    )))
}

/// Solves independent parts apart, and then the whole if that may still save a place.
fn fewest(
    supervisor: &Supervisor,
    options: &Options,
    merged: Option<&[Constraint]>,
) -> Result<Proposal, Stop> {
    let (space, no_bans) = (supervisor.space, supervisor.rules.bans.is_empty());
    let whole = |known| Proposal::of(space, Designer::new(supervisor, options).fewest(known)?);
    let trivial = no_bans
        && (space.is_empty(&supervisor.border) || merged.is_some_and(|merged| merged.len() == 1));
    let Some(apart) = (if trivial {
        None
    } else {
        parts::solve_apart(supervisor, options)?
    }) else {
        return whole(merged);
    };
    let count = apart.controller.places.len();
    let beaten = merged.is_some_and(|merged| merged.len() < count);
    let too_large =
        !apart.guarded.is_empty() && supervisor.net().places.len() > MOST_FOR_SHARED_GUARDS;
    if apart.lower_bound.least == count || (too_large && !beaten) {
        return Ok(apart);
    }
    // The search starts from the same cover at every effort, so that more effort never does worse.
    let quick = parts::solve_apart(
        supervisor,
        &Options {
            effort: Effort::Quick,
            ..options.clone()
        },
    )?;
    let quick: Option<Vec<Constraint>> =
        (quick.filter(|quick| no_bans && quick.guarded.is_empty())).map(|quick| {
            quick
                .controller
                .places
                .into_iter()
                .map(|place| place.control.constraint)
                .collect()
        });
    let whole = whole(
        [merged, quick.as_deref()]
            .into_iter()
            .flatten()
            .min_by_key(|known| known.len()),
    )?;
    let least = apart.lower_bound.least.max(whole.lower_bound.least);
    let mut best = if whole.size() < apart.size() {
        whole
    } else {
        apart
    };
    if best.guarded.is_empty() {
        best.lower_bound.least = least;
    }
    Ok(best)
}
