//! The stages of synthesis, in their order.

use super::authorized::{Rules, Supremal, supremal};
use super::design::{Proposal, design};
use super::supervisor::Supervisor;
use super::{Options, Outcome, Request, Synthesis};
use super::{explain, graph, limits, purpose, refusal, scenario, verification, warnings};
use crate::diagnostic::{Diagnostic, codes};
use crate::model::Spec;
use crate::space::{self, Job, Plant, Space, Stop};

/// Finds and verifies the controller. Invariants are not checked here.
pub fn synthesize(spec: &Spec, options: &Options, request: &Request) -> Outcome<Synthesis> {
    let rules = Rules::all(&spec.net, &spec.rules);
    let plant = Plant::new(&spec.net, rules.conditions());
    let job = Build {
        spec,
        rules: &rules,
        options,
        request,
    };
    space::run(&plant, &options.resources, &job).unwrap_or_else(|stop| {
        Outcome::failed(limits::stopped(&spec.net, &options.resources, stop))
    })
}

struct Build<'a> {
    spec: &'a Spec,
    rules: &'a Rules,
    options: &'a Options,
    request: &'a Request,
}

impl Job for Build<'_> {
    type Output = Outcome<Synthesis>;

    fn run<S: Space>(&self, space: &S) -> Result<Self::Output, Stop> {
        let (spec, rules) = (self.spec, self.rules);
        space.meter().stage("exploring");
        let solved = match supremal(space, rules)? {
            Supremal::Exists(solved) => solved,
            Supremal::Empty(arena) => {
                space.meter().settle()?;
                return Ok(Outcome::failed(refusal::no_controller(
                    space, spec, rules, arena,
                )?));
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

        space.meter().stage("finding constraints");
        let (proposal, derivation) = match design(&supervisor, self.options)? {
            Ok(found) => found,
            Err(error) => return Ok(Outcome::failed(error)),
        };
        let Proposal {
            mut controller,
            lower_bound,
            guarded,
        } = proposal;

        space.meter().stage("verifying");
        if let Some(fault) = verification::fault(
            space,
            rules,
            supervisor.authorized(),
            &controller.attach(&spec.net),
        )? {
            let error = Diagnostic::new(
                codes::UNVERIFIED,
                format!("the controller failed verification: {fault}"),
            )
            .hint("this is a bug in pnc, not in your input; please report it with the input");
            return Ok(Outcome::failed(error));
        }

        space.meter().stage("describing");
        let holds_back = purpose::describe(&supervisor, &mut controller)?;
        let mut diagnostics = warnings::warnings(&supervisor)?;
        let mut synthesis = Synthesis {
            authorized: space.count(supervisor.authorized())?,
            border: space.count(&supervisor.border)?,
            stages: derivation
                .as_ref()
                .map(|derivation| derivation.stages)
                .unwrap_or_default(),
            lower_bound: lower_bound.least,
            guarded: guarded.into_iter().collect(),
            holds_back,
            controller,
            ..Synthesis::default()
        };
        if self.request.tests {
            synthesis.tests = scenario::run_tests(&supervisor, &synthesis.controller)?;
        }
        if let Some(most) = self.request.graph {
            synthesis.graph = graph::list(&supervisor, most)?;
        }
        if let Some(question) = &self.request.explain {
            match explain::answer(
                &supervisor,
                self.options.method,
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
