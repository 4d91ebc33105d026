//! What the build found, in words: what was verified of the controller, or why there is none.

use serde::Serialize;

use super::terms::Exact;
use super::text;
use crate::diagnostic::render::printable_lines;
use crate::diagnostic::{Diagnostic, Evidence, counted};
use crate::emit::summary::overview;
use crate::model::{Method, Net, PlaceId, RuleKind, Spec, Tokens, TransitionId};
use crate::synthesis::Synthesis;

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Review {
        facts: Vec<String>,
        verified: Vec<String>,
        definitions: Vec<[String; 2]>,
        warnings: Vec<Message>,
    },
    Refusal {
        message: String,
        lines: Vec<Line>,
        hints: Vec<String>,
    },
}

#[derive(Serialize)]
pub struct Line {
    text: String,
    /// From the start to the marking that it is about.
    steps: Vec<Step>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Step {
    Fire { fire: TransitionId, outcome: usize },
    Set { set: PlaceId, tokens: Exact },
}

#[derive(Serialize)]
pub struct Message {
    message: String,
    notes: Vec<String>,
    hints: Vec<String>,
}

impl Message {
    /// Without its labels, which name files.
    fn new(diagnostic: &Diagnostic) -> Self {
        let lines = |texts: &[String]| texts.iter().map(|it| printable_lines(it)).collect();
        Self {
            message: text(&diagnostic.message),
            notes: lines(&diagnostic.notes),
            hints: lines(&diagnostic.hints),
        }
    }
}

impl Verdict {
    pub fn review(spec: &Spec, synthesis: &Synthesis, warnings: &[Diagnostic]) -> Self {
        let mut facts = overview(spec, synthesis);
        facts.push(format!(
            "built by pnc {} with the method {}",
            env!("CARGO_PKG_VERSION"),
            synthesis.method.name()
        ));
        let conditions = synthesis.controller.conditions.iter();
        if conditions.len() > 0 && synthesis.method != Method::Conditions {
            facts.push(
                "shown as conditions, which allow the same moves as its control places".into(),
            );
        }
        let definitions = conditions.flat_map(|all| &all.definitions);
        Self::Review {
            facts: facts.iter().map(|fact| text(fact)).collect(),
            verified: verified(spec, synthesis),
            definitions: definitions
                .map(|it| {
                    [
                        text(&it.name),
                        text(&spec.net.words().predicate(&it.meaning)),
                    ]
                })
                .collect(),
            warnings: warnings.iter().map(Message::new).collect(),
        }
    }

    pub fn refusal(net: &Net, error: &Diagnostic, evidence: &Evidence) -> Self {
        let mut runs = evidence.lines.iter().peekable();
        let lines = error.notes.iter().flat_map(|note| note.lines());
        let lines = lines.map(|line| Line {
            text: text(line),
            steps: (runs.next_if(|run| run.0 == line))
                .map_or(Vec::new(), |run| steps(net, &evidence.start, &run.1)),
        });
        Self::Refusal {
            message: text(&error.message),
            lines: lines.collect(),
            hints: error.hints.iter().map(|hint| text(hint)).collect(),
        }
    }
}

fn steps(net: &Net, start: &[Tokens], run: &[(TransitionId, usize)]) -> Vec<Step> {
    let steps = run
        .iter()
        .scan(start.to_vec(), |marking, &(fire, outcome)| {
            let transition = &net.transitions[fire];
            *marking = transition.outcomes(net, marking).nth(outcome)?;
            Some(match transition.input {
                Some(set) => Step::Set {
                    set,
                    tokens: marking[set].into(),
                },
                None => Step::Fire { fire, outcome },
            })
        });
    steps.collect()
}

/// What `verify/` has shown, in as far as the spec asks for it.
fn verified(spec: &Spec, synthesis: &Synthesis) -> Vec<String> {
    let has = |wanted: fn(&RuleKind) -> bool| spec.rules.iter().any(|rule| wanted(&rule.kind));
    let markings = counted(&synthesis.authorized, "marking");
    let claims = [
        (
            true,
            &*format!("Under this controller the plant can reach {markings}."),
        ),
        (
            has(|kind| matches!(kind, RuleKind::Forbid(_))),
            "None of them breaks a rule on markings.",
        ),
        (
            has(|kind| matches!(kind, RuleKind::NoDeadlock)),
            match spec.net.declared().len() == spec.net.transitions.len() {
                true => "In each of them something can fire.",
                false => {
                    "In each of them something can fire, at once or after inputs have changed."
                }
            },
        ),
        (
            has(|kind| matches!(kind, RuleKind::Goal(_))),
            "From each of them every goal can still be reached.",
        ),
        (
            has(|kind| matches!(kind, RuleKind::Ban(..))),
            "No transition can fire where a rule forbids it.",
        ),
        (
            true,
            "The controller never holds back an `unctrl` transition.",
        ),
        (
            true,
            "It is maximally permissive: it holds a command back only where a rule or a goal could \
             otherwise be lost.",
        ),
        (
            true,
            "All this is true of the model. Whether the machine behaves as the model does was not \
             checked.",
        ),
    ];
    let made = claims.into_iter().filter(|claim| claim.0);
    made.map(|claim| claim.1.to_owned()).collect()
}
