//! A net while it is being read. Whatever the format, parallel arcs become one, read arcs become
//! self-loops, capacities become complement places, and each node gets a name of its own.

use std::collections::BTreeMap;

use super::names::{self, Names};
use super::number::Count;
use super::report::Read;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{Net, Node, Place, PlaceId, Tokens, Transition, TransitionId};

pub const MAX_NODES: usize = 1_000_000;
/// A text file may spend two bytes on an arc, and this many take a gigabyte.
const MAX_ARCS: usize = 10_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Take,
    Put,
    Inhibitor,
    /// Needs tokens, and leaves them.
    Read,
    /// Stands for an arc each way.
    Both,
}

impl Kind {
    pub fn normal(from_place: bool) -> Self {
        if from_place { Self::Take } else { Self::Put }
    }

    /// The kind that editors call so. Yasper draws an inhibitor from the transition, so only the
    /// direction of a normal arc says anything.
    pub fn called(word: &str, from_place: bool) -> Option<Self> {
        Some(match word.trim().to_lowercase().as_str() {
            "" | "normal" | "regular" | "standard" | "ordinary" | "default" => {
                Self::normal(from_place)
            }
            "inhibitor" | "inhibition" | "inhibit" | "tapninhibitor" => Self::Inhibitor,
            "read" | "test" => Self::Read,
            "biflow" | "bidirectional" | "both" => Self::Both,
            _ => return None,
        })
    }
}

/// An end of an arc.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Place(PlaceId),
    Transition(TransitionId),
}

/// The transition and the place of an arc, and whether it starts at the place.
pub fn join(arc: &str, ends: [End; 2], span: Span) -> Read<(TransitionId, PlaceId, bool)> {
    let what = match ends {
        [End::Place(place), End::Transition(to)] => return Ok((to, place, true)),
        [End::Transition(from), End::Place(place)] => return Ok((from, place, false)),
        [End::Place(_), _] => "places",
        [End::Transition(_), _] => "transitions",
    };
    let error = Diagnostic::new(codes::PNML_REFERENCE, format!("{arc} joins two {what}"));
    Err((error.label(span, "an arc joins a place and a transition")).into())
}

/// `end` is `source`, say.
pub fn loose_end(arc: &str, end: &str, id: Option<&str>, span: Span) -> Diagnostic {
    let message = match id {
        Some(id) => format!("{arc} has unknown {end} `{id}`"),
        None => format!("{arc} has no {end}"),
    };
    Diagnostic::new(codes::PNML_REFERENCE, message)
        .label(span, "expected the id of a place or a transition")
}

/// All the arcs between one place and one transition.
#[derive(Default)]
struct Bundle {
    take: Tokens,
    put: Tokens,
    read: Tokens,
    inhibit: Option<Tokens>,
}

impl Bundle {
    /// `None` on overflow.
    fn add(&mut self, kind: Kind, weight: Tokens) -> Option<()> {
        match kind {
            Kind::Inhibitor => self.inhibit = Some(self.inhibit.unwrap_or(weight).min(weight)),
            Kind::Read => self.read = self.read.max(weight),
            Kind::Take => self.take = self.take.checked_add(weight)?,
            Kind::Put => self.put = self.put.checked_add(weight)?,
            Kind::Both => {
                self.take = self.take.checked_add(weight)?;
                self.put = self.put.checked_add(weight)?;
            }
        }
        self.put.checked_add(self.lent()).map(drop)
    }

    /// The tokens that must be there beyond those taken for good.
    fn lent(&self) -> Tokens {
        (self.read - self.take).max(0)
    }
}

pub struct Draft {
    /// Still without arcs.
    pub net: Net,
    bundles: BTreeMap<(TransitionId, PlaceId), Bundle>,
    capacities: BTreeMap<PlaceId, Count>,
}

/// A node that is declared at `span`.
pub fn node(name: impl Into<String>, span: Span) -> Node {
    Node {
        span: Some(span),
        ..Node::named(name)
    }
}

pub fn too_many(what: &str, most: usize, span: Option<Span>) -> Diagnostic {
    let message = format!("the net has more than {most} {what}");
    Diagnostic::new(codes::XML_LIMIT, message).label(span, "the limit is reached here")
}

impl Draft {
    /// An empty net, named after its file.
    pub fn new(path: &str) -> Self {
        let file_name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        let stem = file_name.rsplit_once('.').map_or(file_name, |cut| cut.0);
        Self {
            net: Net {
                name: stem.to_owned(),
                ..Net::default()
            },
            bundles: BTreeMap::new(),
            capacities: BTreeMap::new(),
        }
    }

    fn admit(&self, node: &Node) -> Read {
        match self.net.places.len() + self.net.transitions.len() {
            MAX_NODES.. => Err(too_many("places and transitions", MAX_NODES, node.span).into()),
            _ => Ok(()),
        }
    }

    pub fn place(&mut self, node: Node, initial: Tokens) -> Read<PlaceId> {
        self.admit(&node)?;
        self.net.places.push(Place {
            node,
            initial,
            ..Place::default()
        });
        Ok(self.net.places.len() - 1)
    }

    pub fn transition(&mut self, node: Node, controllable: bool) -> Read<TransitionId> {
        self.admit(&node)?;
        self.net.transitions.push(Transition {
            node,
            controllable,
            ..Transition::default()
        });
        Ok(self.net.transitions.len() - 1)
    }

    pub fn arc(&mut self, ends: (TransitionId, PlaceId), kind: Kind, weight: Count) -> Read {
        let (weight, span) = weight;
        if self
            .bundles
            .entry(ends)
            .or_default()
            .add(kind, weight)
            .is_none()
        {
            let message = "the weights of parallel arcs add up to 2^63 or more";
            let error = Diagnostic::new(codes::PNML_NUMBER, message);
            return Err(error.label(span, "with this arc").into());
        }
        match self.bundles.len() > MAX_ARCS {
            true => Err(too_many("arcs", MAX_ARCS, Some(span)).into()),
            false => Ok(()),
        }
    }

    /// A capacity of 0 is none.
    pub fn capacity(&mut self, place: PlaceId, (capacity, span): Count) -> Read {
        let Place { node, initial, .. } = &self.net.places[place];
        if capacity == 0 {
            return Ok(());
        }
        if *initial > capacity {
            let name = node.id.as_ref().unwrap_or(&node.name);
            let message =
                format!("place `{name}` starts with {initial} tokens, above its capacity");
            let error = Diagnostic::new(codes::PNML_NUMBER, message);
            return Err(error.label(span, format!("room for {capacity}")).into());
        }
        self.capacities.insert(place, (capacity, span));
        Ok(())
    }

    /// For a net of several sheets, whose drawings would lie on top of each other.
    pub fn forget_positions(&mut self) {
        self.net
            .places
            .iter_mut()
            .for_each(|place| place.node.position = None);
        self.net
            .transitions
            .iter_mut()
            .for_each(|each| each.node.position = None);
    }

    pub fn finish(self) -> Net {
        let mut net = self.net;
        for ((transition, place), bundle) in self.bundles {
            let transition = &mut net.transitions[transition];
            let arc = |weight| (weight > 0).then_some((place, weight));
            transition.pre.extend(arc(bundle.take + bundle.lent()));
            transition.post.extend(arc(bundle.put + bundle.lent()));
            transition.inhibitors.extend(bundle.inhibit.and_then(arc));
        }
        names::make_unique(&mut net);
        if !self.capacities.is_empty() {
            add_complements(&mut net, self.capacities);
        }
        net
    }
}

/// Gives each bounded place a complement that holds its free room. The markings and moves are then
/// exactly those in which no firing leaves a place above its capacity.
fn add_complements(net: &mut Net, capacities: BTreeMap<PlaceId, Count>) {
    let mut complements = BTreeMap::new();
    let mut names = Names::of(net);
    for (id, (capacity, span)) in capacities {
        let place = &net.places[id];
        let complement = Place {
            node: node(names.fresh(&format!("{}_room", place.node.name)), span),
            initial: capacity - place.initial,
            ..Place::default()
        };
        complements.insert(id, net.places.len());
        net.places.push(complement);
    }
    for transition in &mut net.transitions {
        for (place, change) in transition.effect() {
            match complements.get(&place) {
                Some(&room) if change > 0 => transition.pre.push((room, change)),
                Some(&room) => transition.post.push((room, -change)),
                None => {}
            }
        }
    }
}
