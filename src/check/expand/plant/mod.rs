//! From automata, `when`, `do` and assumptions to the parties of each transition.
//!
//! `automata` and `actions` evaluate the edges as they are written. `settle` then finishes each
//! transition: it writes `enabled` and `initial` out, has `assume` restrict the edges, and has
//! `parties` derive the bans of requirements and of ranges.

mod actions;
mod after;
mod assume;
mod automata;
mod parties;
mod settle;
mod start;
mod warnings;

use rustc_hash::FxHashMap;

use self::assume::Assumptions;
use self::settle::Progress;
use super::{Expander, FrameId, Result};
use crate::diagnostic::Span;
use crate::model::{
    AutomatonId, Net, Node, Origin, PlaceId, Predicate, RuleKind, Tokens, TransitionId, Values,
};
use crate::syntax::tree::{Item, ItemKind};

#[derive(Default)]
pub(super) struct Plant<'a> {
    /// The items that say something of the plant but declare no name, in their order.
    items: Vec<(FrameId, &'a Item)>,
    automata: FxHashMap<FrameId, AutomatonId>,
    /// By the place of its state.
    requirements: FxHashMap<PlaceId, AutomatonId>,
    /// Each state's place, and its tokens there.
    states: Vec<(PlaceId, Tokens)>,
    /// The states that an automaton may start in, if it lists them.
    starts: FxHashMap<AutomatonId, Vec<Tokens>>,
    /// The item of each of the net's `initially`.
    start_spans: Vec<Span>,
    /// The transitions that have nothing but a name where they are declared.
    bare: Vec<(TransitionId, FrameId)>,
    assumptions: Assumptions,
    /// For `enabled(t)`, and with no transition for `initial`.
    progress: FxHashMap<Option<TransitionId>, Progress>,
    /// What the search for bans that never apply has taken.
    effort: usize,
}

impl<'a> Plant<'a> {
    pub fn note(&mut self, frame: FrameId, item: &'a Item) {
        let matters = match &item.kind {
            ItemKind::Rule(rule) => rule.kind.is_assumption(),
            kind => matches!(
                kind,
                ItemKind::Edge(_) | ItemKind::Observe(_) | ItemKind::Initially(_)
            ),
        };
        if matters {
            self.items.push((frame, item));
        }
    }

    /// A state that is not yet numbered can reach nothing but an error.
    pub fn in_state(&self, state: usize) -> Predicate {
        let (place, tokens) = self.states.get(state).copied().unwrap_or((PlaceId::MAX, 0));
        Predicate::exactly(place, tokens)
    }

    pub fn state_node<'n>(&self, net: &'n Net, state: usize) -> Option<&'n Node> {
        let &(place, tokens) = self.states.get(state)?;
        states(net, place).get(tokens as usize)
    }

    pub fn first_state<'n>(&self, net: &'n Net, frame: FrameId) -> Option<&'n str> {
        let place = net.automata[*self.automata.get(&frame)?].place?;
        states(net, place).first().map(Node::written)
    }
}

fn states(net: &Net, place: PlaceId) -> &[Node] {
    match net.places.get(place).and_then(|place| place.values()) {
        Some(Values::States(nodes)) => nodes,
        _ => &[],
    }
}

impl<'a> Expander<'a, '_> {
    /// Leaves the bans of requirements and ranges as the spec's first rules.
    pub(super) fn assemble_plant(&mut self) -> Result<()> {
        let items = std::mem::take(&mut self.plant.items);
        let is_assumption = |(_, item): &(_, &Item)| matches!(item.kind, ItemKind::Rule(_));
        let (assumptions, others): (Vec<_>, Vec<_>) = items.into_iter().partition(is_assumption);
        self.each_item(others)?;
        self.add_parties()?;
        self.each_item(assumptions)?;
        for id in 0..self.spec.net.transitions.len() {
            if !self.spec.net.transitions[id].is_plain() || !self.plant.assumptions.is_empty() {
                let _ = self.settle(Some(id), None);
                self.within_limits()?;
            }
        }
        let _ = self.settle(None, None);
        self.spec
            .rules
            .sort_by_key(|rule| match (&rule.origin, &rule.kind) {
                (&Origin::Requirement(id), &RuleKind::Ban(transition, _)) => (0, id, transition),
                (&Origin::Range(place), &RuleKind::Ban(transition, _)) => (1, place, transition),
                _ => (2, 0, 0),
            });
        self.within_limits()
    }

    fn each_item(&mut self, items: Vec<(FrameId, &'a Item)>) -> Result<()> {
        for (frame, item) in items {
            let _ = self.inside(frame, |this| match &item.kind {
                ItemKind::Edge(edge) => this.edges(edge, item.span),
                ItemKind::Observe(selection) => this.observe(selection),
                ItemKind::Initially(conditions) => this.initially(conditions, item.span),
                ItemKind::Rule(rule) => this.assume(rule, item.span),
                _ => Ok(()),
            });
            self.within_limits()?;
        }
        Ok(())
    }
}
