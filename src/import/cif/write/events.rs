//! Which automata take part in each event, and what that makes of it.
//!
//! A channel joins one sender with one receiver. Where there is a choice, of either or of the value,
//! it becomes a family of transitions with a member for each choice.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Writer;
use super::lines::Lines;
use super::names::{declared, listed};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::import::cif::origins::mark;
use crate::import::cif::scopes::{EventId, FrameId, TOP};
use crate::import::cif::tree::{Action, EntryKind, Expr, Name, Path, Payload, Role, Usage};
use crate::import::cif::{Result, unsupported};
use crate::syntax::quote_name;

#[derive(Default)]
pub struct Uses<'a> {
    /// It is in some automaton's alphabet.
    is_synchronized: bool,
    /// Each value that is sent, with its sender. Without values, each sender.
    offers: Vec<(FrameId, Option<&'a Expr>)>,
    receivers: Vec<FrameId>,
}

/// The transitions that an action takes part in, and the value that it receives in them.
pub type Share<'a> = (String, Option<(FrameId, &'a Expr)>);

impl Uses<'_> {
    fn choices(&self) -> usize {
        self.offers.len() * self.receivers.len()
    }
}

impl<'a> Writer<'a> {
    pub(super) fn find_uses(&mut self) {
        self.uses
            .resize_with(self.scopes.events.len(), Uses::default);
        for (id, frame) in self.scopes.frames.iter().enumerate() {
            let mut usages = FxHashMap::default();
            for entry in &frame.component.body {
                if let EntryKind::Alphabet(paths) = &entry.kind {
                    for path in paths {
                        self.attempt(|this| {
                            this.note_use(id, (path, Usage::Synchronize, None), &mut usages)
                        });
                    }
                }
            }
            for Action {
                event,
                usage,
                value,
            } in self.actions(id)
            {
                self.attempt(|this| {
                    this.note_use(id, (event, *usage, value.as_ref()), &mut usages)
                });
            }
        }
    }

    fn actions(&self, frame: FrameId) -> impl Iterator<Item = &'a Action> + use<'a> {
        let locations = self.scopes.frames[frame].component.locations.iter();
        locations
            .flat_map(|it| it.edges())
            .flat_map(|edge| &edge.actions)
    }

    fn note_use(
        &mut self,
        frame: FrameId,
        (path, usage, value): (&Path, Usage, Option<&'a Expr>),
        usages: &mut FxHashMap<EventId, (Usage, Span)>,
    ) -> Result<()> {
        self.spend(64 * path.parts.len(), path.span)?;
        let id = self.scopes.event(frame, path)?;
        let (event, is_first) = (&self.scopes.events[id], !usages.contains_key(&id));
        let (first_usage, first) = *usages.entry(id).or_insert((usage, path.span));
        let refuse = |what: &str, other: Span, label: &str| {
            let error =
                Diagnostic::new(codes::CIF_CHANNEL, format!("`{}` {what}", event.name.text));
            Err(error
                .label(path.span, "used here")
                .label(other, label)
                .into())
        };
        let (uses, declaration) = (&mut self.uses[id], event.name.span);
        match (usage, event.kind.payload, value) {
            _ if usage != first_usage => {
                return refuse(
                    "is used in two ways: an automaton sends, receives or synchronizes",
                    first,
                    "and here",
                );
            }
            (Usage::Synchronize, ..) => uses.is_synchronized = true,
            (_, Payload::None, _) => {
                return refuse("is not a channel", declaration, "declared without a type");
            }
            _ if self.scopes.frames[frame].component.role == Some(Role::Requirement) => {
                return Err(unsupported("a requirement that sends or receives", path.span).into());
            }
            (Usage::Send, Payload::Void, Some(_)) => {
                return refuse("carries no value", declaration, "declared `void`");
            }
            (Usage::Send, Payload::Data, None) => {
                return refuse("needs a value to send", declaration, "declared with a type");
            }
            (Usage::Send, ..) => uses
                .offers
                .extend((is_first || value.is_some()).then_some((frame, value))),
            (Usage::Receive, ..) => uses.receivers.extend(is_first.then_some(frame)),
        }
        Ok(())
    }

    pub(super) fn is_family(&self, event: EventId) -> bool {
        self.uses[event].choices() > 1
    }

    pub(super) fn event_head(&self, event: EventId) -> String {
        let name = declared(self.scopes.events[event].name);
        match self.is_family(event) {
            true => format!("{name}[1..{}]", self.uses[event].choices()),
            false => name,
        }
    }

    pub(super) fn event_list(
        &self,
        frame: FrameId,
        paths: impl IntoIterator<Item = &'a Path>,
    ) -> Result<String> {
        let each = paths.into_iter().map(|path| {
            self.scopes
                .event(frame, path)
                .and(self.path(frame, frame, path, None))
        });
        Ok(listed(each.collect::<Result<Vec<_>>>()?))
    }

    /// None if the other side of a channel is missing.
    pub(super) fn shares(&mut self, frame: FrameId, action: &'a Action) -> Result<Vec<Share<'a>>> {
        let id = self.scopes.event(frame, &action.event)?;
        let name = self.path(frame, frame, &action.event, None)?;
        if action.usage == Usage::Synchronize {
            return Ok(vec![(name, None)]);
        }
        self.spend(
            self.uses[id]
                .choices()
                .saturating_mul(name.len() + 16)
                .min(super::MAX_WORK),
            action.event.span,
        )?;
        let (
            Uses {
                offers, receivers, ..
            },
            mut shares,
        ) = (&self.uses[id], Vec::new());
        let choices = offers
            .iter()
            .flat_map(|offer| receivers.iter().map(move |receiver| (offer, receiver)));
        for ((&(sender, value), &receiver), number) in choices.zip(1..) {
            let member = || {
                if self.is_family(id) {
                    format!("{name}[{number}]")
                } else {
                    name.clone()
                }
            };
            let is_offered = || value.map(|it| it.span) == action.value.as_ref().map(|it| it.span);
            match action.usage {
                Usage::Send if sender == frame && is_offered() => shares.push((member(), None)),
                Usage::Receive if receiver == frame => {
                    shares.push((member(), value.map(|it| (sender, it))))
                }
                _ => {}
            }
        }
        Ok(shares)
    }

    /// The events that an automaton synchronizes on its edges, each way of naming one once.
    pub(super) fn events_on_edges(&self, frame: FrameId) -> Vec<&'a Path> {
        let mut seen = FxHashSet::default();
        let paths = self
            .actions(frame)
            .filter(|it| it.usage == Usage::Synchronize)
            .map(|it| &it.event);
        paths
            .filter(|path| seen.insert(&self.sources.text(path.span.file)[path.span.range()]))
            .collect()
    }

    /// What can only be said of events once all automata are known.
    pub(super) fn close_events(&mut self, lines: &mut Lines) {
        let mut idle = Vec::new();
        for (id, event) in self.scopes.events.iter().enumerate() {
            let (uses, Name { text, span }) = (&self.uses[id], event.name);
            let (choices, name) = (uses.choices(), || {
                mark(*span, &self.reach(TOP, event.frame, &[text]))
            });
            if if event.kind.payload == Payload::None {
                !uses.is_synchronized
            } else {
                choices == 0
            } {
                idle.push((*span, name()));
            } else if choices > 1 && event.kind.controllable == Some(true) {
                let route = [self.scopes.route(event.frame), vec![text]]
                    .concat()
                    .join(".");
                let label = quote_name(&format!(
                    "{route} leaves no choice of sender, receiver or value"
                ))
                .into_owned();
                let (name, index) = (name(), self.names.fresh("choice", None));
                lines.blank();
                lines.item(*span, &format!("invariant {label}: count({index} in 1..{choices}: enabled({name}[{index}])) <= 1;"));
            }
        }
        if let Some(&(span, _)) = idle.first() {
            lines.blank();
            lines.comment("// In CIF these never occur: no automaton has them, or they lack a sender or a receiver.", false);
            lines.item(
                span,
                &format!(
                    "assume {} only when false;",
                    listed(idle.into_iter().map(|it| it.1))
                ),
            );
        }
    }
}
