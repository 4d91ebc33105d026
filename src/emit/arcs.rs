//! A net's arcs as one list.

use crate::model::{Net, Tokens};

#[derive(Clone, Copy)]
pub struct Arc {
    /// Numbered as in [`Net::nodes`].
    pub source: usize,
    pub target: usize,
    pub weight: Tokens,
    pub inhibits: bool,
}

pub fn arcs(net: &Net) -> impl Iterator<Item = Arc> {
    let numbered = net.transitions.iter().zip(net.places.len()..);
    numbered.flat_map(|(transition, node)| {
        let sides = [
            (&transition.pre, true, false),
            (&transition.inhibitors, true, true),
            (&transition.post, false, false),
        ];
        sides
            .into_iter()
            .flat_map(move |(arcs, inwards, inhibits)| {
                arcs.iter().map(move |&(place, weight)| {
                    let (source, target) = if inwards {
                        (place, node)
                    } else {
                        (node, place)
                    };
                    Arc {
                        source,
                        target,
                        weight,
                        inhibits,
                    }
                })
            })
    })
}
