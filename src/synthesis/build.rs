//! The stages of synthesis, in their order.

use super::authorized::{Rules, Supremal, supremal};
use super::fewest::{Design, Designer};
use super::paper::{self, Derivation};
use super::supervisor::Supervisor;
use super::{Method, Options, Outcome, Request, Synthesis};
use super::{explain, graph, limits, places, purpose, refusal, scenario, verification, warnings};
use crate::diagnostic::{Diagnostic, codes};
use crate::model::Spec;
use crate::space::{self, Job, Plant, Space, Stop};

/// The most control places that one of the paper's methods may make.
const MOST_CONSTRAINTS: usize = 50_000;
/// Past this many, and one for each place, the paper's result is no start for `fewest`.
const MOST_TO_BEAT: usize = 2000;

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
        let (derivation, design) = match self.design(&supervisor)? {
            Ok(found) => found,
            Err(error) => return Ok(Outcome::failed(error)),
        };
        let mut controller = places::realize(space, &design)?;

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
            lower_bound: design.lower_bound,
            guarded: design.guarded.into_iter().collect(),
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

type Designed<Set> = Result<(Option<Derivation>, Design<Set>), Diagnostic>;

impl Build<'_> {
    fn design<S: Space>(&self, supervisor: &Supervisor<S>) -> Result<Designed<S::Set>, Stop> {
        let (space, net, method) = (supervisor.space, supervisor.net(), self.options.method);
        let authorized = supervisor.authorized();
        let invariants = paper::partial_invariants(space.plant(), &self.spec.invariants);
        let most = if method == Method::Fewest {
            MOST_TO_BEAT.max(net.places.len())
        } else {
            MOST_CONSTRAINTS
        };
        let task = paper::Task {
            space,
            authorized,
            border: &supervisor.border,
            invariants: &invariants,
            most,
        };
        let designer = Designer {
            space,
            spec: self.spec,
            rules: self.rules,
            authorized,
            border: &supervisor.border,
            options: self.options,
        };
        let unsafe_place = task.unsafe_place()?;
        let derivation = if unsafe_place.is_none() {
            task.derive(method)?
        } else {
            None
        };
        if method == Method::Fewest {
            let design = designer.fewest(
                derivation
                    .as_ref()
                    .map(|derivation| derivation.constraints.as_slice()),
            )?;
            return Ok(Ok((derivation, design)));
        }
        if let Some(derivation) = derivation {
            let design = designer.around(&derivation.constraints)?;
            return Ok(Ok((Some(derivation), design)));
        }
        let error = match unsafe_place {
            Some((place, marking)) => {
                let message = format!(
                    "`--method {}` needs a safe net, but `{}` can hold {} tokens",
                    method.name(),
                    net.place_name(place),
                    marking[place]
                );
                Diagnostic::new(codes::NOT_SAFE, message)
                    .label(net.places[place].node.span, "can hold more than one token")
                    .note(format!("it does in {}", net.show_marking(&marking)))
            }
            None => Diagnostic::new(
                codes::TOO_MANY_CONSTRAINTS,
                format!(
                    "`--method {}` needs more than {most} control places",
                    method.name()
                ),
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
}
