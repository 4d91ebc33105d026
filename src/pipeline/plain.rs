//! Control places for a plant with variables or automata. They are found for its plain net, once
//! the plant itself has been solved, and then judged against the plant.

use super::build::{Request, synthesize};
use crate::diagnostic::{Diagnostic, Outcome, codes};
use crate::explain::Question;
use crate::model::{Marking, Method, Spec};
use crate::space::{Set, Space, Stop};
use crate::supervisor::Supervisor;
use crate::synthesis::{Options, Synthesis};
use crate::unfold::PlainSpec;
use crate::verify;

/// The most initial markings, none of which leads to another, that control places are sought for.
const MOST_STARTS: usize = 256;

/// A plain net and its verified control places.
pub struct Plain {
    pub unfolded: PlainSpec,
    pub synthesis: Synthesis,
}

pub fn is_needed(spec: &Spec, method: Method) -> bool {
    let net = &spec.net;
    // The plain net itself still knows which of its transitions are changes of inputs.
    let is_plain = net.automata.is_empty()
        && net.places.iter().all(|place| place.variable.is_none())
        && (net.transitions.iter()).all(|it| it.is_plain() || it.input.is_some());
    method != Method::Conditions && !is_plain
}

pub fn bounds(space: &dyn Space, markings: &Set) -> Result<Marking, Stop> {
    Ok(space.ranges(markings)?.iter().map(|it| it.1).collect())
}

/// Kept initial markings from which all authorized ones are reached, or one more than may be.
pub fn starts(supervisor: &Supervisor) -> Result<Vec<Marking>, Stop> {
    let (space, moves) = (supervisor.space, &supervisor.rules.moves);
    let (mut starts, mut left) = (Vec::new(), supervisor.kept.clone());
    while let Some(start) = space.first(&left)?.filter(|_| starts.len() <= MOST_STARTS) {
        let reached = space.forward(&space.singleton(&start)?, supervisor.authorized(), moves)?;
        left = space.difference(&left, &reached)?;
        starts.push(start);
    }
    Ok(starts)
}

pub fn control_places(
    spec: &Spec,
    solved: &Synthesis,
    options: &Options,
    request: &Request,
) -> Result<Plain, Vec<Diagnostic>> {
    let method = options.method_for(spec);
    let refused = |mut error: Diagnostic| {
        // They suggest another method, and show a marking that is not the plant's.
        error.hints.clear();
        error.notes.retain(|_| error.code != codes::NOT_SAFE);
        error
            .note(format!(
                "`--method {}` works on a plain net, with places for the variables and states",
                method.name()
            ))
            .hint("`--method conditions` works on the plant as it is")
    };
    if solved.starts.len() > MOST_STARTS {
        let message = format!(
            "the plant has more than {MOST_STARTS} initial markings that do not lead to one another"
        );
        return Err(vec![refused(Diagnostic::new(
            codes::TOO_MANY_COPIES,
            message,
        ))]);
    }
    let unfolded = PlainSpec::new(spec, &solved.starts, &solved.bounds);
    let mut unfolded = unfolded.map_err(|error| vec![refused(*error)])?;
    let options = Options {
        method: Some(method),
        ..options.clone()
    };
    let request = Request {
        explain: (request.explain.clone()).filter(|it| matches!(it, Question::Stages)),
        ..Request::default()
    };
    // Its warnings are those of the plant over again, in other words.
    let Outcome { value, diagnostics } = synthesize(&unfolded.spec, &options, &request);
    let errors = |all: Vec<Diagnostic>| all.into_iter().filter(Diagnostic::is_error);
    let mut synthesis = value.ok_or_else(|| Vec::from_iter(errors(diagnostics).map(refused)))?;
    unfolded.finish(&mut synthesis.controller);
    synthesis.initial.clone_from(&solved.initial);

    // The control places hold what their constraints leave, from whichever marking the net starts.
    let net = unfolded.controlled(&synthesis.controller);
    let Outcome { value, diagnostics } = verify::foreign(spec, &net, &options.resources);
    let is_limit = |error: &Diagnostic| error.code.class == codes::Class::Limit;
    let fault = match (value, errors(diagnostics).next()) {
        (_, Some(error)) if is_limit(&error) => return Err(vec![refused(error)]),
        (_, Some(error)) => error.message,
        (Some(findings), _) if findings.maximal && synthesis.authorized == solved.authorized => {
            return Ok(Plain {
                unfolded,
                synthesis,
            });
        }
        _ => "its plain net does not allow the same moves as the plant".to_owned(),
    };
    Err(vec![verify::unverified(&fault)])
}
