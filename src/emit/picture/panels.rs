//! A plant with variables or automata is drawn in panels: its places and arcs, a box for each
//! automaton, and lists of the rest. Only names tie them together.

use rustc_hash::FxHashMap;

use super::{BAR, Form, Frame, FrameKind, Picture, Shape, Subject, Text, automaton, net, wording};
use crate::emit::ids::Ids;
use crate::import::pnml::annotation::plain;
use crate::layout::geometry::{Point, Rect};
use crate::layout::text::{Caption, LINE};
use crate::layout::{Diagrams, Drawing};
use crate::model::{Arcs, AutomatonId, Net, PlaceId, Transition, TransitionId, Values};

/// Between panels, and between a box and what is in it.
const GAP: f64 = 14.0;
const LIST_WIDTH: f64 = 360.0;

pub struct Panels<'a> {
    net: &'a Net,
    ids: &'a mut Ids,
    diagrams: Diagrams,
    /// The variables that each automaton declares, and under `None` the others.
    variables: FxHashMap<Option<AutomatonId>, Vec<PlaceId>>,
}

impl<'a> Panels<'a> {
    pub fn new(net: &'a Net, ids: &'a mut Ids) -> Self {
        let names = net.automata.iter().map(|it| it.node.name.as_str());
        let owners: FxHashMap<&str, AutomatonId> = names.zip(0..).collect();
        let mut variables: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, place) in net.places.iter().enumerate() {
            if !matches!(place.values(), None | Some(Values::States(_))) {
                let stem = place.node.name.rsplit_once('.');
                let owner = stem.and_then(|(stem, _)| owners.get(stem).copied());
                variables.entry(owner).or_default().push(id);
            }
        }
        let arrows = net.automata.iter().map(|it| it.arrows.len()).sum();
        Self {
            net,
            ids,
            diagrams: Diagrams::new(arrows),
            variables,
        }
    }

    pub fn all(mut self) -> Picture {
        let mut panels = vec![self.arcs()];
        panels.extend((0..self.net.automata.len()).map(|id| self.automaton(id)));
        panels.extend([self.variables(), self.transitions()]);
        panels.retain(|panel| !panel.shapes.is_empty() || !panel.frames.is_empty());
        shelve(panels)
    }

    /// The places, and the transitions that have arcs.
    fn arcs(&mut self) -> Picture {
        let net = self.net;
        let places = (0..net.places.len()).filter(|&id| net.places[id].variable.is_none());
        let transitions = (0..net.transitions.len()).filter(|&id| has_arcs(&net.transitions[id]));
        let (places, transitions) = (Vec::from_iter(places), Vec::from_iter(transitions));
        let renumbered = |arcs: &Arcs| {
            let position = |place| places.partition_point(|&other| other < place);
            arcs.iter().map(|arc| (position(arc.0), arc.1)).collect()
        };
        let bare = |&id: &TransitionId| {
            let transition = &net.transitions[id];
            Transition {
                node: transition.node.clone(),
                controllable: transition.controllable,
                pre: renumbered(&transition.pre),
                post: renumbered(&transition.post),
                inhibitors: renumbered(&transition.inhibitors),
                ..Transition::default()
            }
        };
        let part = Drawing::new(Net {
            places: places.iter().map(|&id| net.places[id].clone()).collect(),
            transitions: transitions.iter().map(bare).collect(),
            instances: net.instances.clone(),
            ..Net::default()
        });
        let subjects = places.iter().map(|&id| Subject::Place(id));
        let subjects = subjects.chain(transitions.iter().map(|&id| Subject::Transition(id)));
        net::draw(&part, net, &Vec::from_iter(subjects), self.ids)
    }

    pub fn automaton(&mut self, id: AutomatonId) -> Picture {
        let (net, automaton) = (self.net, &self.net.automata[id]);
        let mut picture = Picture::default();
        let diagram = automaton
            .place
            .map(|place| (place, net.places[place].values()));
        if let Some((place, Some(Values::States(states)))) = diagram {
            let states = (place, &states[..]);
            picture = automaton::draw(net, automaton, states, &mut self.diagrams, self.ids);
        }
        let mut list = List::below(&mut picture);
        for &place in self.variables.get(&Some(id)).into_iter().flatten() {
            let name = wording::within(automaton, net.place_name(place));
            list.variable(net, place, &name, self.ids);
        }
        for arrow in automaton.arrows.iter().filter(|_| diagram.is_none()) {
            let name = wording::within(automaton, net.transition_name(arrow.transition));
            let clauses = wording::all_within(automaton, &wording::clauses(net, &arrow.edge));
            list.transition(net, arrow.transition, &name, &clauses, self.ids);
        }
        if !automaton.observes.is_empty() {
            let names = automaton.observes.iter().map(|&id| net.transition_name(id));
            let names = Vec::from_iter(names.map(|name| wording::within(automaton, name)));
            list.note(&format!("observe {}", names.join(", ")), self.ids);
        }
        let name = &automaton.node.name;
        match automaton.requirement {
            true => boxed(
                picture,
                FrameKind::Requirement,
                &format!("requirement {name}"),
            ),
            false => boxed(picture, FrameKind::Automaton, name),
        }
    }

    fn variables(&mut self) -> Picture {
        let (net, mut picture) = (self.net, Picture::default());
        let mut list = List::below(&mut picture);
        for &place in self.variables.get(&None).into_iter().flatten() {
            list.variable(net, place, net.place_name(place), self.ids);
        }
        for condition in &net.initially {
            if wording::sole_automaton(net, condition).is_none() {
                let text = format!("initially {}", net.words().predicate(condition));
                list.note(&text, self.ids);
            }
        }
        listed(picture, "variables")
    }

    /// Those of which no other panel says all.
    fn transitions(&mut self) -> Picture {
        let (net, mut picture) = (self.net, Picture::default());
        let mut drawn = Vec::from_iter(net.transitions.iter().map(has_arcs));
        let arrows = net.automata.iter().flat_map(|it| &it.arrows);
        arrows.for_each(|arrow| drawn[arrow.transition] = true);
        let mut list = List::below(&mut picture);
        for (id, transition) in net.declared().iter().enumerate() {
            let clauses = wording::own_clauses(net, transition);
            if !drawn[id] || (!clauses.is_empty() && !has_arcs(transition)) {
                list.transition(net, id, &transition.node.name, &clauses, self.ids);
            }
        }
        listed(picture, "transitions")
    }
}

fn has_arcs(transition: &Transition) -> bool {
    !(transition.pre.is_empty() && transition.post.is_empty() && transition.inhibitors.is_empty())
}

/// Rows of text, flush left.
struct List<'a> {
    picture: &'a mut Picture,
    next: Point,
}

impl<'a> List<'a> {
    fn below(picture: &'a mut Picture) -> Self {
        let hull = picture.hull();
        let next = Point::new(hull.min.x, hull.max.y + 8.0);
        Self { picture, next }
    }

    fn row(&mut self, caption: Caption, indent: f64) -> Text {
        let text = Text::from_corner(caption, self.next + Point::new(indent, 0.0), false);
        self.next.y = text.rect.max.y + 4.0;
        text
    }

    fn variable(&mut self, net: &Net, place: PlaceId, name: &str, ids: &mut Ids) {
        let declaration = |name| wording::declaration(&net.places[place], name).unwrap_or_default();
        let text = self.row(Caption::wrapped(&declaration(name), LIST_WIDTH, 4), 0.0);
        let (name, subject) = (net.place_name(place), Subject::Place(place));
        let (id, tooltip) = (ids.fresh(&format!("var {name}")), plain(&declaration(name)));
        (self.picture.shapes).push(Shape::text(id, Form::Variable, text, tooltip, subject));
    }

    fn transition(
        &mut self,
        net: &Net,
        id: TransitionId,
        name: &str,
        clauses: &[String],
        ids: &mut Ids,
    ) {
        let bar = Rect::from_corner(self.next, Point::new(BAR.y - 2.0, LINE));
        let caption = Caption::wrapped(name, LIST_WIDTH, 4).noted_within(clauses, LIST_WIDTH);
        let (text, name) = (self.row(caption, BAR.y + 4.0), net.transition_name(id));
        let controllable = net.transitions[id].controllable;
        self.picture.shapes.push(Shape {
            rect: bar,
            ..Shape::text(
                ids.fresh(&format!("listed {name}")),
                Form::Transition { controllable },
                text,
                wording::in_full(name, clauses),
                Subject::Transition(id),
            )
        });
    }

    fn note(&mut self, text: &str, ids: &mut Ids) {
        for line in Caption::wrapped(text, LIST_WIDTH, 8).lines {
            let text = self.row(Caption::line(&line), 0.0);
            self.picture.notes.push((ids.fresh("note"), text));
        }
    }
}

fn listed(picture: Picture, title: &str) -> Picture {
    match picture.shapes.is_empty() && picture.notes.is_empty() {
        true => picture,
        false => boxed(picture, FrameKind::List, title),
    }
}

fn boxed(mut picture: Picture, kind: FrameKind, title: &str) -> Picture {
    let content = picture.hull();
    let caption = Caption::wrapped(title, content.size().x.max(LIST_WIDTH), 1);
    let title = Text::from_corner(caption, content.min - Point::new(0.0, LINE + 8.0), false);
    let mut rect = Rect::hull([content, title.rect])
        .unwrap_or_default()
        .grown(GAP - 4.0);
    rect.min.y += 4.0;
    picture.shapes.iter_mut().for_each(|it| it.frame = Some(0));
    picture.frames.push(Frame {
        kind,
        parent: None,
        rect,
        title,
    });
    picture
}

/// Puts the panels in their order, each as high up as it fits, on a landscape page.
fn shelve(panels: Vec<Picture>) -> Picture {
    let hulls = Vec::from_iter(panels.iter().map(Picture::hull));
    let sizes = Vec::from_iter(hulls.iter().map(|it| it.size() + Point::new(GAP, GAP)));
    let area: f64 = sizes.iter().map(|size| size.x * size.y).sum();
    let width = (sizes.iter().map(|size| size.x)).fold((2.0 * area).sqrt().max(700.0), f64::max);
    // The left end and the depth of each stretch of the lower edge of what is placed.
    let mut edge = vec![Point::default()];
    let mut whole = Picture::default();
    for ((panel, hull), size) in panels.into_iter().zip(hulls).zip(sizes) {
        let spots = (0..edge.len()).filter(|&at| edge[at].x + size.x <= width);
        let spots = spots.map(|at| {
            let under = edge[at..]
                .iter()
                .take_while(|it| it.x < edge[at].x + size.x);
            let depth = under.clone().map(|it| it.y).fold(0.0, f64::max);
            (at..at + under.count(), Point::new(edge[at].x, depth))
        });
        let (covered, corner) = {
            // A little lower and further left keeps the order of reading.
            let cost = |corner: Point| corner.y + corner.x / 16.0;
            (spots.min_by(|a, b| cost(a.1).total_cmp(&cost(b.1)))).unwrap_or_default()
        };
        let rest = Point::new(corner.x + size.x, edge[covered.end - 1].y);
        let goes_on = edge.get(covered.end).is_none_or(|next| next.x > rest.x);
        let bottom = Point::new(corner.x, corner.y + size.y);
        edge.splice(covered, [bottom].into_iter().chain(goes_on.then_some(rest)));
        whole.append(panel, corner - hull.min);
    }
    whole
}
