//! Token counts at which exploration pauses, for places that the structure does not bound.

use crate::model::{PlaceId, Predicate, Tokens};
use crate::space::Plant;
use crate::supervisor::Rules;

pub struct Caps(Vec<(PlaceId, Tokens)>);

impl Caps {
    /// Each cap starts above every number that the spec relates to its place, so that a rule
    /// which bounds the place does so before the cap does.
    pub fn new(plant: &Plant, rules: &Rules) -> Self {
        let net = plant.net;
        let mut caps = net.initial();
        for transition in &net.transitions {
            for &(place, weight) in transition
                .pre
                .iter()
                .chain(&transition.post)
                .chain(&transition.inhibitors)
            {
                caps[place] = caps[place].max(weight);
            }
        }
        let parties = net.transitions.iter().flat_map(|it| &it.parties);
        (parties.flat_map(|it| &it.edges)).for_each(|it| raise_to_constants(&mut caps, &it.when));
        rules
            .conditions()
            .iter()
            .for_each(|condition| raise_to_constants(&mut caps, condition));
        let unbounded = caps
            .into_iter()
            .enumerate()
            .filter(|(place, _)| plant.bounds[*place].is_none());
        Self(
            unbounded
                .map(|(place, cap)| (place, cap.saturating_add(1)))
                .collect(),
        )
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn exceeded(&self) -> Predicate {
        Predicate::any(
            self.0
                .iter()
                .map(|&(place, cap)| !Predicate::at_most(place, cap)),
        )
    }

    pub fn exceeded_in(&self, marking: &[Tokens]) -> impl Iterator<Item = PlaceId> {
        self.0
            .iter()
            .filter(|(place, cap)| marking[*place] > *cap)
            .map(|(place, _)| *place)
    }

    pub fn raise(&mut self) {
        self.0
            .iter_mut()
            .for_each(|(_, cap)| *cap = cap.saturating_mul(4));
    }
}

fn raise_to_constants(caps: &mut [Tokens], predicate: &Predicate) {
    match predicate {
        Predicate::Between { sum, low, high } => {
            let ends = [*low, *high]
                .into_iter()
                .filter_map(|end| Tokens::try_from(end).ok());
            let constant = ends.map(Tokens::saturating_abs).max().unwrap_or(0);
            for &(place, weight) in &sum.places {
                caps[place] = caps[place].max(constant / weight.saturating_abs());
            }
            sum.indicators
                .iter()
                .for_each(|(part, _)| raise_to_constants(caps, part));
        }
        Predicate::Named(definition) => {
            definition.visit_leaves(&mut |leaf| raise_to_constants(caps, leaf))
        }
        Predicate::Not(part) => raise_to_constants(caps, part),
        Predicate::All(parts) | Predicate::Any(parts) => {
            parts.iter().for_each(|part| raise_to_constants(caps, part))
        }
        Predicate::Constant(_) | Predicate::Enabled(_) | Predicate::Initial => {}
    }
}
