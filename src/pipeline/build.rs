//! The stages of synthesis, in their order.

use super::plain;
use crate::diagnostic::Outcome;
use crate::explain::{self, Question};
use crate::model::{Controller, Method, Spec};
use crate::space::{self, Plant, Resources, Space, Stop};
use crate::supervisor::{
    Rules, Supervisor, Supremal, graph, limits, no_controller, runs_out, supremal,
};
use crate::synthesis::{InitialMarkings, Options, Proposal, Synthesis, conditions, control_places};
use crate::{scan, verify};

const STEPS_FOR_A_RUN: u64 = 200_000_000;

/// Extras that need the state space, and so are worked out while it exists.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// Run the spec's `test` blocks.
    pub tests: bool,
    /// List the reachability graph, if it has at most this many markings.
    pub graph: Option<usize>,
    /// Find out what code needs to know.
    pub code: bool,
    /// Warn of lag and of trigger loops.
    pub hazards: bool,
    pub explain: Option<Question>,
    /// Control places from a snapshot, to be verified if the search finds others.
    pub stored: Option<Controller>,
}

/// Finds and verifies the controller. Invariants are not checked here.
pub fn synthesize(spec: &Spec, options: &Options, request: &Request) -> Outcome<Synthesis> {
    let rules = Rules::all(&spec.net, &spec.rules);
    let plant = Plant::new(&spec.net, rules.conditions());
    let job = Synthesize {
        spec,
        rules: &rules,
        options,
        request,
    };
    let resources = &options.resources;
    // A run that shows the deadlock says more than the proof does, but is not worth a long wait.
    let proof = runs_out(&plant, spec, &rules);
    let patience = proof.as_ref().map_or(u64::MAX, |_| STEPS_FOR_A_RUN);
    let limited = Resources {
        max_steps: resources.max_steps.min(patience),
        ..resources.clone()
    };
    let mut outcome =
        space::run(&plant, &limited, &|space| job.run(space)).unwrap_or_else(|stop| {
            Outcome::failed(proof.unwrap_or_else(|| limits::stopped(&spec.net, resources, stop)))
        });
    if let Some(found) = outcome.value.as_ref().filter(|_| request.hazards) {
        let warning = scan::trigger_loop(spec, &found.controller, &found.start, resources);
        outcome.diagnostics.extend(warning);
    }
    outcome
}

struct Synthesize<'a> {
    spec: &'a Spec,
    rules: &'a Rules,
    options: &'a Options,
    request: &'a Request,
}

impl Synthesize<'_> {
    fn run(&self, space: &dyn Space) -> Result<Outcome<Synthesis>, Stop> {
        let (spec, rules) = (self.spec, self.rules);
        space.meter().stage("exploring");
        let solved = match supremal(space, rules)? {
            Supremal::Exists(solved) => solved,
            Supremal::Empty(arena) => {
                space.meter().settle()?;
                return Ok(Outcome::failed(
                    match verify::hopelessness(space, spec, &arena)? {
                        Some(fault) => verify::unverified(fault),
                        None => no_controller(space, spec, rules, arena)?,
                    },
                ));
            }
            Supremal::Unbounded(pump) => {
                return Ok(Outcome::failed(limits::unbounded(&spec.net, &pump)));
            }
            Supremal::Growing(pump) => {
                return Ok(Outcome::failed(limits::growing(&spec.net, &pump)));
            }
        };
        let supervisor = Supervisor::new(space, spec, rules, solved)?;
        space.meter().settle()?;

        let method = self.options.method_for(spec);
        let unfolds = plain::is_needed(spec, method);
        let proposal = if method == Method::Conditions || unfolds {
            space.meter().stage("finding conditions");
            let conditions = Some(conditions(&supervisor, self.options.effort)?);
            Proposal {
                controller: Controller {
                    conditions,
                    ..Controller::default()
                },
                ..Proposal::default()
            }
        } else {
            space.meter().stage("finding constraints");
            match control_places(&supervisor, self.options)? {
                Ok(proposal) => proposal,
                Err(error) => return Ok(Outcome::failed(error)),
            }
        };
        let Proposal {
            mut controller,
            lower_bound,
            guarded,
            derivation,
        } = proposal;

        space.meter().stage("describing");
        let holds_back = explain::describe(&supervisor, &mut controller)?;

        space.meter().stage("verifying");
        if let Some(error) = verify::ours(&supervisor, &controller)? {
            return Ok(Outcome::failed(error));
        }

        let mut stored = None;
        if let Some(other) = self.request.stored.as_ref().filter(|it| **it != controller) {
            let net = other.attach(&spec.net);
            let fault = verify::fault(space, rules, supervisor.authorized(), &net)?;
            stored = fault.is_none().then(|| other.clone());
        }

        space.meter().stage("looking for slips");
        let kept = space.count(&supervisor.kept)?;
        let given = &kept + space.count(&supervisor.dropped)?;
        let mut diagnostics = explain::warnings(&supervisor)?;
        let mut synthesis = Synthesis {
            authorized: space.count(supervisor.authorized())?,
            border: space.count(&supervisor.border)?,
            start: supervisor.start.clone(),
            initial: (given > 1_u8.into()).then_some(InitialMarkings { given, kept }),
            stages: derivation
                .as_ref()
                .map(|derivation| derivation.stages)
                .unwrap_or_default(),
            lower_bound: lower_bound.least,
            guarded: guarded.into_iter().collect(),
            holds_back,
            stored,
            controller,
            method,
            cut_short: space.meter().was_cut_short(),
            ..Synthesis::default()
        };
        if unfolds {
            synthesis.starts = plain::starts(&supervisor)?;
            synthesis.bounds = plain::bounds(space, &supervisor.solved.arena.known)?;
        } else if method == Method::Conditions {
            synthesis.bounds = plain::bounds(space, supervisor.authorized())?;
        }
        if self.request.code {
            synthesis.survey = Some(scan::survey(&supervisor)?);
        }
        if self.request.hazards {
            diagnostics.extend(scan::lag(&supervisor, &synthesis.controller)?);
        }
        if self.request.tests {
            synthesis.tests = verify::run_tests(&supervisor, &synthesis.controller)?;
        }
        if let Some(most) = self.request.graph {
            synthesis.graph = graph::list(&supervisor, most)?;
        }
        if let Some(question) = &self.request.explain {
            match explain::answer(
                &supervisor,
                self.options.method_for(spec),
                derivation.as_ref(),
                &synthesis,
                question,
            )? {
                Ok(lines) => synthesis.explanation = lines,
                Err(error) => diagnostics.push(error),
            }
        }
        Ok(Outcome {
            value: Some(synthesis),
            diagnostics,
        })
    }
}
