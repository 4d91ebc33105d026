//! Finishes each transition, after those whose `enabled` it reads.

use rustc_hash::FxHashMap;

use crate::check::expand::walk::Part;
use crate::check::expand::{Expander, Failed, Result};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{Assignment, Integer, Predicate, Transition, TransitionId};

pub(super) enum Progress {
    Open,
    /// With what it means on token counts, once that has been asked.
    Done(Option<Predicate>),
    Failed,
}

/// What `enabled(t)` or `initial` is about.
fn subject(leaf: &Predicate) -> Option<Option<TransitionId>> {
    match leaf {
        Predicate::Enabled(id) => Some(Some(*id)),
        Predicate::Initial => Some(None),
        _ => None,
    }
}

type Meanings = FxHashMap<Option<TransitionId>, Predicate>;

fn written_out(predicate: &Predicate, meanings: &Meanings) -> Predicate {
    predicate.substitute(&|leaf| meanings.get(&subject(leaf)?).cloned())
}

/// Each `enabled(t)` and `initial` in it.
pub(super) fn subjects(part: Part) -> Vec<Option<TransitionId>> {
    let mut subjects = Vec::new();
    part.visit(&mut |part| {
        if let Part::Predicate(leaf) = part {
            subjects.extend(subject(leaf));
        }
    });
    subjects
}

impl Expander<'_, '_> {
    /// Finishes a transition, or with none the initial markings. `reader` is what needs that.
    pub(super) fn settle(
        &mut self,
        subject: Option<TransitionId>,
        reader: Option<Span>,
    ) -> Result<()> {
        match (self.plant.progress.get(&subject), reader) {
            (None, _) => {}
            (Some(Progress::Done(_)), _) => return Ok(()),
            (Some(Progress::Open), Some(span)) => return Err(self.reads_itself(subject, span)),
            _ => return Err(Failed),
        }
        self.plant.progress.insert(subject, Progress::Open);
        let outcome = match subject {
            Some(id) => {
                let mut transition = std::mem::take(&mut self.spec.net.transitions[id]);
                self.spec.net.transitions[id].node = transition.node.clone();
                let outcome = self.settle_transition(id, &mut transition);
                self.spec.net.transitions[id] = transition;
                outcome
            }
            None => (0..self.spec.net.initially.len()).try_for_each(|at| {
                let condition = self.spec.net.initially[at].clone();
                self.spec.net.initially[at] =
                    self.on_tokens(condition, self.plant.start_spans[at])?;
                Ok(())
            }),
        };
        let progress = outcome.map_or(Progress::Failed, |()| Progress::Done(None));
        self.plant.progress.insert(subject, progress);
        outcome
    }

    fn reads_itself(&mut self, subject: Option<TransitionId>, span: Span) -> Failed {
        let what = subject.map_or("initial".into(), |id| {
            format!("enabled({})", self.spec.net.transition_name(id))
        });
        self.fail(codes::CYCLIC_DEFINITION, span, |_| {
            Diagnostic::new(
                codes::CYCLIC_DEFINITION,
                format!("`{what}` depends on itself"),
            )
            .label(span, format!("this needs `{what}`"))
        })
    }

    fn meanings(&mut self, part: Part, span: Span) -> Result<Meanings> {
        let mut meanings = Meanings::default();
        for subject in subjects(part) {
            self.descend(span, |this| this.settle(subject, Some(span)))?;
            let net = &self.spec.net;
            if let Some(Progress::Done(meaning)) = self.plant.progress.get_mut(&subject) {
                let make =
                    || subject.map_or_else(|| net.starting(), |id| net.transitions[id].enabling());
                meanings.insert(subject, meaning.get_or_insert_with(make).clone());
            }
        }
        if !meanings.is_empty() {
            self.allocate(size_of::<Predicate>() * part.extent().terms as usize, span)?;
        }
        Ok(meanings)
    }

    /// The same with `enabled` and `initial` written out.
    pub fn on_tokens(&mut self, predicate: Predicate, span: Span) -> Result<Predicate> {
        let meanings = self.meanings((&predicate).into(), span)?;
        if meanings.is_empty() {
            return Ok(predicate);
        }
        let predicate = written_out(&predicate, &meanings);
        self.keep_whole(&predicate, span)?;
        Ok(predicate)
    }

    pub fn integer_on_tokens(&mut self, mut integer: Integer, span: Span) -> Result<Integer> {
        let meanings = self.meanings((&integer.sum).into(), span)?;
        if !meanings.is_empty() {
            integer.sum = (integer.sum).map(&|place| place, &|part| written_out(part, &meanings));
            self.keep_whole(&integer.sum, span)?;
        }
        Ok(integer)
    }

    fn settle_transition(&mut self, id: TransitionId, transition: &mut Transition) -> Result<()> {
        self.warn_of_reading_requirements(transition);
        for edge in transition
            .parties
            .iter_mut()
            .flat_map(|party| &mut party.edges)
        {
            let span = edge.span.ok_or(Failed)?;
            edge.when = self.on_tokens(edge.when.clone(), span)?;
            for Assignment { value, .. } in &mut edge.assignments {
                *value = self.integer_on_tokens(std::mem::take(value), span)?;
            }
        }
        self.check_assignments(transition)?;
        self.add_last_edges(id, transition)?;
        self.override_arcs(transition)?;
        self.restrict(transition)?;
        self.ban_leaving_ranges(id, transition)
    }
}
