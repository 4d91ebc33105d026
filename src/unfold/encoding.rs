//! Which places of a plain net stand for a plant's places, variables and automata.

use std::ops::Range;

use crate::import::pnml::Names;
use crate::model::{Marking, Net, Node, Place, PlaceId, Tokens, Values};

#[derive(Clone, Debug)]
pub enum Column {
    /// One place, which holds `extra` tokens more than the plant's marking counts.
    Count { place: PlaceId, extra: Tokens },
    /// A place for each value, of which one is marked.
    Choice(Range<PlaceId>),
}

#[derive(Clone, Debug)]
pub struct Encoding {
    /// For each place of the plant.
    pub columns: Vec<Column>,
    /// For each plain place, the plant's place that it comes from.
    pub owners: Vec<PlaceId>,
    pub nodes: Vec<Node>,
}

impl Encoding {
    /// `names` has the plant's own, and gains those that are made up.
    pub fn new(plant: &Net, names: &mut Names) -> Self {
        for place in &plant.places {
            if let Some(Values::States(states)) = place.values() {
                states.iter().for_each(|state| _ = names.claim(&state.name));
            }
        }
        let (mut columns, mut owners, mut nodes) = (Vec::new(), Vec::new(), Vec::new());
        for (id, place) in plant.places.iter().enumerate() {
            let (first, name) = (nodes.len(), &place.node.name);
            let mut renamed = |wish: String| Node {
                name: names.fresh(&wish),
                quoted: None,
                ..place.node.clone()
            };
            match place.values() {
                Some(Values::States(states)) => nodes.extend(states.iter().cloned()),
                Some(Values::Enumeration(values)) => nodes
                    .extend((values.iter()).map(|value| renamed(format!("{name}.{}", value.name)))),
                // No place holds fewer than no tokens.
                Some(Values::Range { low: low @ ..0, .. }) => {
                    nodes.push(renamed(format!("({name} + {})", low.unsigned_abs())))
                }
                _ => nodes.push(place.node.clone()),
            }
            owners.resize(nodes.len(), id);
            columns.push(match place.values() {
                Some(Values::States(_) | Values::Enumeration(_)) => {
                    Column::Choice(first..nodes.len())
                }
                _ => Column::Count {
                    place: first,
                    extra: place.offset().max(0),
                },
            });
        }
        Self {
            columns,
            owners,
            nodes,
        }
    }

    pub fn marking(&self, marking: &[Tokens]) -> Marking {
        let mut plain = vec![0; self.nodes.len()];
        for (column, &tokens) in self.columns.iter().zip(marking) {
            match column {
                Column::Count { place, extra } => plain[*place] = tokens + extra,
                Column::Choice(places) => plain[places.start + tokens as usize] = 1,
            }
        }
        plain
    }

    pub fn places(&self, start: &[Tokens]) -> Vec<Place> {
        let place = |(node, initial): (&Node, Tokens)| Place {
            node: node.clone(),
            initial,
            ..Place::default()
        };
        let marked = self.nodes.iter().zip(self.marking(start));
        marked.map(place).collect()
    }
}
