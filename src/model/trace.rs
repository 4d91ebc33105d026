//! Runs of a net.

use super::{Marking, Net, Predicate, Tokens, Transition, TransitionId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub start: Marking,
    pub sequence: Vec<TransitionId>,
    /// For each step, which of the transition's [outcomes](Transition::outcomes) it has.
    pub outcomes: Vec<usize>,
    pub end: Marking,
    /// False where the search for a shortest one was too costly, and this one was found greedily.
    pub shortest: bool,
}

impl Trace {
    pub fn at(start: Marking) -> Self {
        Self {
            end: start.clone(),
            start,
            sequence: Vec::new(),
            outcomes: Vec::new(),
            shortest: true,
        }
    }

    /// Fires the transition to the first of its outcomes that is accepted, if there is one.
    pub fn step(
        &mut self,
        net: &Net,
        id: TransitionId,
        accept: impl Fn(&[Tokens]) -> bool,
    ) -> bool {
        let mut outcomes = net.transitions[id].outcomes(net, &self.end).enumerate();
        let Some((outcome, next)) = outcomes.find(|(_, next)| accept(next)) else {
            return false;
        };
        self.sequence.push(id);
        self.outcomes.push(outcome);
        self.end = next;
        true
    }

    /// The marking after each step, as far as the same choices can be made from `start`.
    pub fn replay(&self, net: &Net, start: &[Tokens]) -> impl Iterator<Item = Marking> {
        let steps = self.sequence.iter().zip(&self.outcomes);
        steps.scan(start.to_vec(), |marking, (&id, &outcome)| {
            *marking = net.transitions[id].outcomes(net, marking).nth(outcome)?;
            Some(marking.clone())
        })
    }

    /// Where it ends in a net of which its own was a part.
    pub fn end_in(&self, net: &Net) -> Marking {
        let mut end = self.start.clone();
        for (&id, &outcome) in self.sequence.iter().zip(&self.outcomes) {
            let transition = &net.transitions[id];
            if transition.is_plain() {
                (transition.effect().into_iter())
                    .for_each(|(place, change)| end[place] = end[place].saturating_add(change));
            } else if let Some(next) = transition.outcomes(net, &end).nth(outcome) {
                end = next;
            }
        }
        end
    }

    /// Its first so many steps.
    pub fn prefix(&self, net: &Net, steps: usize) -> Self {
        let end = self.replay(net, &self.start).take(steps).last();
        Self {
            start: self.start.clone(),
            sequence: self.sequence[..steps].to_vec(),
            outcomes: self.outcomes[..steps].to_vec(),
            end: end.unwrap_or_else(|| self.start.clone()),
            shortest: self.shortest,
        }
    }

    /// Its steps, as `start, set high = true, stop`.
    pub fn show(&self, net: &Net) -> String {
        if (self.sequence.iter()).all(|&id| net.transitions[id].input.is_none()) {
            return net.show_sequence(&self.sequence);
        }
        let steps = self.sequence.iter().zip(self.replay(net, &self.start));
        show_steps(steps.map(|(&id, after)| net.show_step(&net.transitions[id], &after)))
    }

    /// As `after a, b`, or `at the start`, with the start named where the net has several.
    pub fn when(&self, net: &Net) -> String {
        let start = net.show_choice_of_start(&self.start);
        let start = start.filter(|_| Predicate::Initial.holds(net, &self.start));
        match (self.sequence.is_empty(), start) {
            (true, None) => "at the start".to_owned(),
            (true, Some(start)) => format!("at the start with {start}"),
            (false, None) => format!("after {}", self.show(net)),
            (false, Some(start)) => {
                format!("after {}, from the start with {start}", self.show(net))
            }
        }
    }
}

impl Net {
    /// A transition, or the change of an input to what it is `after` it.
    pub fn show_step(&self, transition: &Transition, after: &[Tokens]) -> String {
        let name = &transition.node.name;
        match transition.input {
            Some(input) => format!(
                "set {name} = {}",
                self.places[input].show_value(after[input])
            ),
            None => name.clone(),
        }
    }

    /// A firing sequence, as `a, b (5 times), c`. The middle of a very long one is left out.
    pub fn show_sequence(&self, sequence: &[TransitionId]) -> String {
        show_steps(sequence.iter().map(|&id| match self.transitions[id].input {
            Some(_) => format!("a change of {}", self.transition_name(id)),
            None => self.transition_name(id).to_owned(),
        }))
    }

    /// The values of the variables that may start at several, if there are such.
    pub fn show_choice_of_start(&self, marking: &[Tokens]) -> Option<String> {
        let free = self
            .places
            .iter()
            .zip(marking)
            .filter(|(place, _)| place.is_free());
        let free = free.map(|(place, &tokens)| place.show_holding(tokens));
        let free = crate::diagnostic::listed(free, 12);
        (!free.is_empty()).then(|| format!("{{{free}}}"))
    }
}

fn show_steps(names: impl Iterator<Item = String>) -> String {
    const MOST: usize = 200;
    let names: Vec<_> = names.collect();
    let mut steps = Vec::new();
    for run in names.chunk_by(|a, b| a == b) {
        match run.len() {
            ..=8 => steps.extend_from_slice(run),
            times => steps.push(format!("{} ({times} times)", run[0])),
        }
    }
    if steps.len() > MOST {
        let gap = format!("... ({} steps in all) ...", names.len());
        steps.splice(MOST / 2..steps.len() - MOST / 4, [gap]);
    }
    steps.join(", ")
}
