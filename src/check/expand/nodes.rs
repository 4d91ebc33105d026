//! The first two passes: numbering the nodes, then giving them their tokens and arcs.

use rustc_hash::FxHashMap;

use super::{Expander, Failed, FamilyId, FrameId, Result};
use crate::check::names::{Content, Meaning};
use crate::check::report::duplicate;
use crate::check::{Declaration, DeclarationId, DeclarationKind};
use crate::diagnostic::codes;
use crate::model::{Arcs, Instance, Net, Node, Place, Transition};
use crate::syntax::tree;

/// Where an imported net's places and instances begin in ours.
#[derive(Clone, Copy, Default)]
struct Offsets {
    places: usize,
    instances: usize,
}

impl<'a> Expander<'a, '_> {
    /// The item at `position` in a frame's scope. Going by position leaves `self` free to change.
    pub(super) fn content(&self, frame: FrameId, position: usize) -> Option<Content<'a>> {
        self.symbols.scopes[self.frames[frame].scope]
            .contents
            .get(position)
            .copied()
    }

    /// The frames of the members of an instance, an automaton or a group.
    pub(super) fn instance_frames(
        &mut self,
        frame: FrameId,
        id: DeclarationId,
    ) -> std::ops::Range<FrameId> {
        let family = self.family(frame, id).map(|family| &self.families[family]);
        family
            .ok()
            .and_then(|family| family.first.map(|first| first..first + family.len))
            .unwrap_or_default()
    }

    /// Evaluates a frame's constants, or its `def`s too, in an order that needs no deep recursion.
    fn force_values(&mut self, frame: FrameId, defs: bool) {
        let scope = self.frames[frame].scope;
        for position in 0..self.symbols.scopes[scope].values.len() {
            let id = self.symbols.scopes[scope].values[position];
            if defs || matches!(self.symbols.meaning(id), Meaning::Const(_)) {
                let _ = self.force(frame, id, self.symbols.declarations[id].span);
            }
        }
    }

    pub(super) fn number_nodes(&mut self, frame: FrameId) -> Result<()> {
        self.force_values(frame, false);
        let (mut position, mut offsets) = (0, Offsets::default());
        while let Some(content) = self.content(frame, position) {
            position += 1;
            match content {
                Content::Import(net) => offsets = self.begin_import(net),
                Content::Declared(id) => {
                    let _ = self.number_declared(frame, id, offsets);
                }
                Content::Item(item) => self.plant.note(frame, item),
            }
            self.within_limits()?;
        }
        Ok(())
    }

    fn begin_import(&mut self, imported: &Net) -> Offsets {
        let net = &mut self.spec.net;
        let offsets = Offsets {
            places: net.places.len(),
            instances: net.instances.len(),
        };
        net.instances
            .extend(imported.instances.iter().map(|instance| Instance {
                name: instance.name.clone(),
                parent: instance.parent.map(|parent| parent + offsets.instances),
            }));
        offsets
    }

    fn number_declared(
        &mut self,
        frame: FrameId,
        id: DeclarationId,
        offsets: Offsets,
    ) -> Result<()> {
        let spelt = self.spelling(frame, id);
        let spelt = spelt.as_deref();
        let moved = |node: &Node, own: Node| Node {
            quoted: own.quoted,
            instance: node.instance.map(|instance| instance + offsets.instances),
            ..node.clone()
        };
        let shifted = |arcs: &Arcs| {
            arcs.iter()
                .map(|&(place, weight)| (place + offsets.places, weight))
                .collect()
        };
        match self.symbols.meaning(id) {
            Meaning::Place(_) => self.add_places(frame, id, spelt, |node| Place {
                node,
                ..Place::default()
            }),
            Meaning::Variable(..) => self.number_variables(frame, id),
            Meaning::Transition(&tree::Transition { controllable, .. }, _) => {
                self.add_transitions(frame, id, spelt, |node| Transition {
                    node,
                    controllable,
                    ..Transition::default()
                })
            }
            Meaning::ImportedPlace(net, place) => {
                let place = &net.places[place];
                self.add_places(frame, id, spelt, |own| Place {
                    node: moved(&place.node, own),
                    ..place.clone()
                })
            }
            Meaning::ImportedTransition(net, transition) => {
                let it = &net.transitions[transition];
                self.imported.insert(self.spec.net.transitions.len(), None);
                self.add_transitions(frame, id, spelt, |own| Transition {
                    node: moved(&it.node, own),
                    pre: shifted(&it.pre),
                    post: shifted(&it.post),
                    inhibitors: shifted(&it.inhibitors),
                    ..it.clone()
                })
            }
            Meaning::Instance(_) | Meaning::Block(..) => self.number_members(frame, id),
            _ => Ok(()),
        }
    }

    /// Numbers what is inside an instance, an automaton or a group.
    fn number_members(&mut self, frame: FrameId, id: DeclarationId) -> Result<()> {
        let span = self.symbols.declarations[id].span;
        let before = (self.spec.net.places.len(), self.spec.net.transitions.len());
        for inner in self.instance_frames(frame, id) {
            let parent = self.frames[frame].instance;
            self.frames[inner].instance = parent;
            if let Some(kind @ (DeclarationKind::Automaton | DeclarationKind::Requirement)) =
                self.symbols.scopes[self.frames[inner].scope].kind
            {
                let _ = self.number_automaton(inner, kind == DeclarationKind::Requirement);
            } else {
                let (name, instances) = (
                    self.frames[inner].name.clone(),
                    &mut self.spec.net.instances,
                );
                self.frames[inner].instance = Some(instances.len());
                instances.push(Instance { name, parent });
            }
            self.number_nodes(inner)?;
        }
        let places = before.0..self.spec.net.places.len();
        let transitions = before.1..self.spec.net.transitions.len();
        self.allocate(
            size_of::<usize>() * (places.len() + transitions.len()),
            span,
        )?;
        let declaration = &mut self.symbols.declarations[id];
        declaration.places.extend(places);
        declaration.transitions.extend(transitions);
        Ok(())
    }

    fn add_places(
        &mut self,
        frame: FrameId,
        id: DeclarationId,
        spelt: Option<&str>,
        make: impl Fn(Node) -> Place,
    ) -> Result<()> {
        let family = self.family(frame, id)?;
        self.families[family].first = Some(self.spec.net.places.len());
        for member in 0..self.families[family].len {
            let place = make(self.node(family, member, spelt)?);
            self.symbols.declarations[id]
                .places
                .push(self.spec.net.places.len());
            self.spec.net.places.push(place);
        }
        Ok(())
    }

    fn add_transitions(
        &mut self,
        frame: FrameId,
        id: DeclarationId,
        spelt: Option<&str>,
        make: impl Fn(Node) -> Transition,
    ) -> Result<()> {
        let family = self.family(frame, id)?;
        self.families[family].first = Some(self.spec.net.transitions.len());
        for member in 0..self.families[family].len {
            let transition = make(self.node(family, member, spelt)?);
            self.symbols.declarations[id]
                .transitions
                .push(self.spec.net.transitions.len());
            self.spec.net.transitions.push(transition);
        }
        Ok(())
    }

    /// `spelt` is the declared name in backticks, if it needs them.
    pub(super) fn node(
        &mut self,
        family: FamilyId,
        member: usize,
        spelt: Option<&str>,
    ) -> Result<Node> {
        let family = &self.families[family];
        let (declaration, frame) = (
            &self.symbols.declarations[family.declaration],
            &self.frames[family.frame],
        );
        let (name, span, instance) = (
            frame.qualify(&declaration.name, family.indices(member)),
            declaration.span,
            frame.instance,
        );
        let quoted = frame.quote(&declaration.name, spelt, family.indices(member));
        self.allocate(name.capacity() + size_of::<Transition>(), span)?;
        Ok(Node {
            quoted,
            span: Some(span),
            instance,
            ..Node::named(name)
        })
    }

    pub(super) fn fill_nodes(&mut self, frame: FrameId) -> Result<()> {
        self.aside(|this| this.force_values(frame, true));
        let mut position = 0;
        while let Some(content) = self.content(frame, position) {
            position += 1;
            if let Content::Declared(id) = content {
                let _ = self.fill_declared(frame, id);
            }
            self.within_limits()?;
        }
        Ok(())
    }

    fn fill_declared(&mut self, frame: FrameId, id: DeclarationId) -> Result<()> {
        match self.symbols.meaning(id) {
            Meaning::Parameter(parameter, _) => self
                .aside(|this| this.force(frame, id, parameter.name.span))
                .map(drop),
            Meaning::Place(tree::Place {
                head,
                initial: Some(initial),
                ..
            }) => self.each_node(frame, id, head, |this, place| {
                this.spec.net.places[place].initial = this.initial_tokens(initial).unwrap_or(0);
            }),
            Meaning::Variable(item, _) => {
                self.each_node(frame, id, &item.head, |this, variable| {
                    let _ = this.start_variable(variable, &item.start);
                })
            }
            Meaning::Transition(item, head) => {
                let span = self.symbols.declarations[id].item;
                self.each_node(frame, id, head, |this, transition| {
                    if !item.shares_binders {
                        this.locals.truncate(this.here.locals);
                    }
                    let _ = this.define_transition(transition, item, span);
                })
            }
            _ => Ok(()),
        }
    }

    /// Calls `fill` with the id of each member, its binders in reach.
    pub(super) fn each_node(
        &mut self,
        frame: FrameId,
        id: DeclarationId,
        head: &'a tree::Head,
        fill: impl Fn(&mut Self, usize),
    ) -> Result<()> {
        let family = self.family(frame, id)?;
        let first = self.families[family].first.ok_or(Failed)?;
        for member in 0..self.families[family].len {
            self.as_member(family, member, &head.binders, |this| {
                fill(this, first + member)
            });
            self.within_limits()?;
        }
        Ok(())
    }

    /// A quoted or imported `busy[1]` may be the very name that a family's member has.
    pub(super) fn check_full_names(&mut self) {
        let quoted = |declaration: &Declaration| declaration.name.contains(['[', '.']);
        if self.report.has_errors() || !self.symbols.declarations.iter().any(quoted) {
            return;
        }
        let net = &self.spec.net;
        let mut seen = FxHashMap::default();
        for node in net
            .places
            .iter()
            .map(|place| &place.node)
            .chain(net.transitions.iter().map(|transition| &transition.node))
        {
            if let Some(first) = seen.insert(&node.name, node.span)
                && node
                    .span
                    .is_none_or(|span| self.report.is_new(codes::DUPLICATE_NAME, span))
            {
                self.report
                    .push(duplicate(&format!("`{}`", node.name), node.span, first));
            }
        }
    }
}
