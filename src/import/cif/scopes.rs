//! Every component that the model has once its definitions are instantiated, and what a name means
//! in each.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::tree::*;
use super::{Result, too_large, wrong_kind};
use crate::diagnostic::{Class, Diagnostic, Span, codes};
use crate::syntax::{MAX_ERRORS, MAX_NESTING, nearest, too_deep};

/// The entries and names of all frames.
const MAX_SIZE: usize = 2_000_000;

pub type FrameId = usize;
pub type EventId = usize;
pub const TOP: FrameId = 0;

/// The top level, a group, an automaton, or an instance of a definition.
pub struct Frame<'a> {
    pub name: &'a Name,
    pub component: &'a Component,
    /// The frame that has it as a member.
    pub parent: FrameId,
    /// The frame whose names it sees: for an instance, that of its definition.
    pub outer: FrameId,
    pub instance: Option<&'a Instance>,
    pub depth: usize,
    pub names: FxHashMap<&'a str, (&'a Name, Symbol<'a>)>,
}

#[derive(Clone, Copy)]
pub enum Symbol<'a> {
    Component(FrameId),
    /// An instance that has no frame yet.
    Pending,
    Definition(&'a Component),
    Parameter(&'a Parameter, &'a Expr),
    Event(EventId),
    Value(&'a Values, Option<&'a Expr>),
    Variable(&'a Variables),
    Location,
    Literal(&'a [Name], usize),
    Enumeration(&'a [Name]),
    Type(&'a Type),
    Function,
    Invariant,
}

pub struct Event<'a> {
    pub frame: FrameId,
    pub name: &'a Name,
    pub kind: EventKind,
}

/// What a path leads to.
#[derive(Clone, Copy)]
pub struct Found<'a> {
    /// The frame that declares its first part.
    pub start: FrameId,
    /// The frame that declares its last part.
    pub frame: FrameId,
    pub name: &'a Name,
    pub symbol: Symbol<'a>,
}

#[derive(Default)]
pub struct Scopes<'a> {
    pub frames: Vec<Frame<'a>>,
    pub events: Vec<Event<'a>>,
    /// Some instance names its definition by more than one word.
    pub reaches_for_definitions: bool,
    pending: VecDeque<(FrameId, &'a Instance)>,
    duplicates: Vec<Diagnostic>,
    size: usize,
}

impl Symbol<'_> {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Component(_) | Self::Pending => "a component",
            Self::Definition(_) => "a definition",
            Self::Parameter(parameter, _) => match *parameter.kind {
                ParameterKind::Event(_) => "an event",
                ParameterKind::Location => "a location",
                ParameterKind::Value(_) => "an algebraic parameter",
                ParameterKind::Instance(_) => "a component",
            },
            Self::Event(_) => "an event",
            Self::Value(values, _) if values.constant => "a constant",
            Self::Value(..) => "an algebraic variable",
            Self::Variable(variables) if variables.input => "an input",
            Self::Variable(_) => "a discrete variable",
            Self::Location => "a location",
            Self::Literal(..) => "a value of an enumeration",
            Self::Enumeration(_) | Self::Type(_) => "a type",
            Self::Function => "a function",
            Self::Invariant => "an invariant",
        }
    }
}

impl Found<'_> {
    /// The error for having used it at `span`, where something else is needed.
    pub fn is_not(&self, needed: &str, span: Span) -> Box<Diagnostic> {
        let message = format!(
            "`{}` is {}, not {needed}",
            self.name.text,
            self.symbol.noun()
        );
        Box::new(wrong_kind(message, needed, span).label(self.name.span, "declared here"))
    }
}

impl<'a> Scopes<'a> {
    pub fn new(top: &'a Component, errors: &mut Vec<Diagnostic>) -> Self {
        let mut scopes = Self::default();
        let mut outcome = scopes.open(&top.name, top, (TOP, TOP), None).map(drop);
        loop {
            errors.append(&mut scopes.duplicates);
            if let Err(error) = outcome {
                let is_final = error.code.class == Class::Limit;
                errors.push(*error);
                if is_final {
                    return scopes;
                }
            }
            let next = scopes
                .pending
                .pop_front()
                .filter(|_| errors.len() <= MAX_ERRORS);
            let Some((parent, instance)) = next else {
                return scopes;
            };
            outcome = scopes.instantiate(parent, instance);
        }
    }

    fn open(
        &mut self,
        name: &'a Name,
        component: &'a Component,
        (parent, outer): (FrameId, FrameId),
        instance: Option<&'a Instance>,
    ) -> Result<FrameId> {
        let (id, depth) = (
            self.frames.len(),
            self.frames.get(parent).map_or(0, |it| it.depth + 1),
        );
        if depth >= MAX_NESTING {
            return Err(too_deep("components", name.span).into());
        }
        let names = FxHashMap::default();
        self.frames.push(Frame {
            name,
            component,
            parent,
            outer,
            instance,
            depth,
            names,
        });
        let arguments = instance.iter().flat_map(|it| &it.arguments);
        for (parameter, argument) in component.parameters.iter().flatten().zip(arguments) {
            self.declare(id, &parameter.name, Symbol::Parameter(parameter, argument))?;
        }
        component
            .body
            .iter()
            .try_for_each(|entry| self.enter(id, entry))?;
        for location in &component.locations {
            (location.name.iter()).try_for_each(|name| self.declare(id, name, Symbol::Location))?;
            location
                .body
                .iter()
                .try_for_each(|entry| self.enter(id, entry))?;
        }
        Ok(id)
    }

    fn enter(&mut self, frame: FrameId, entry: &'a Entry) -> Result<()> {
        self.grow(entry.span)?;
        let declared = match &entry.kind {
            EntryKind::Component(it) if it.parameters.is_some() => {
                vec![(&it.name, Symbol::Definition(it))]
            }
            EntryKind::Component(it) => vec![(
                &it.name,
                Symbol::Component(self.open(&it.name, it, (frame, frame), None)?),
            )],
            EntryKind::Instance(it) => {
                self.pending.push_back((frame, it));
                vec![(&it.name, Symbol::Pending)]
            }
            &EntryKind::Events(kind, ref names) => {
                let first = self.events.len();
                self.events
                    .extend(names.iter().map(|name| Event { frame, name, kind }));
                names.iter().zip((first..).map(Symbol::Event)).collect()
            }
            EntryKind::Types(types) => types
                .iter()
                .map(|(name, ty)| (name, Symbol::Type(ty)))
                .collect(),
            EntryKind::Enumeration(name, literals) => {
                let each = literals
                    .iter()
                    .zip((0..).map(|at| Symbol::Literal(literals, at)));
                each.chain([(name, Symbol::Enumeration(literals))])
                    .collect()
            }
            EntryKind::Values(it) => it
                .values
                .iter()
                .map(|(name, value)| (name, Symbol::Value(it, value.as_ref())))
                .collect(),
            EntryKind::Variables(it) => it
                .variables
                .iter()
                .map(|(name, _)| (name, Symbol::Variable(it)))
                .collect(),
            EntryKind::Function(name) => vec![(name, Symbol::Function)],
            EntryKind::Invariants(_, all) => all
                .iter()
                .flat_map(|it| &it.name)
                .map(|name| (name, Symbol::Invariant))
                .collect(),
            _ => Vec::new(),
        };
        declared
            .into_iter()
            .try_for_each(|(name, symbol)| self.declare(frame, name, symbol))
    }

    fn grow(&mut self, span: Span) -> Result<()> {
        self.size += 1;
        match self.size > MAX_SIZE {
            true => Err(too_large(span)),
            false => Ok(()),
        }
    }

    fn declare(&mut self, frame: FrameId, name: &'a Name, symbol: Symbol<'a>) -> Result<()> {
        self.grow(name.span)?;
        let (first, _) = *self.frames[frame]
            .names
            .entry(&name.text)
            .or_insert((name, symbol));
        if first.span != name.span && self.duplicates.len() < MAX_ERRORS {
            let error = Diagnostic::new(
                codes::DUPLICATE_NAME,
                format!("`{}` is declared twice", name.text),
            );
            self.duplicates.push(
                error
                    .label(name.span, "declared again here")
                    .label(first.span, "first declared here"),
            );
        }
        Ok(())
    }

    fn instantiate(&mut self, parent: FrameId, instance: &'a Instance) -> Result<()> {
        let path = &instance.definition;
        let (
            Found {
                start,
                frame: outer,
                ..
            },
            definition,
        ) = self.definition(parent, path)?;
        let is_group = |frame: FrameId| self.frames[frame].instance.is_none();
        if !self
            .upwards(outer)
            .take_while(|&it| it != start)
            .all(is_group)
        {
            return Err(out_of_reach(path.last()));
        }
        self.reaches_for_definitions |= path.anchor != Anchor::Nearest || path.parts.len() > 1;
        let (name, given) = (&definition.name, instance.arguments.len());
        let needed = definition.parameters.as_ref().map_or(0, Vec::len);
        let error = if self
            .upwards(parent)
            .any(|it| std::ptr::eq(self.frames[it].component, definition))
        {
            Diagnostic::new(
                codes::CYCLIC_DEFINITION,
                format!("`{}` holds an instance of itself", name.text),
            )
            .label(path.span, "this closes the cycle")
        } else if given != needed {
            let plural = if needed == 1 { "" } else { "s" };
            Diagnostic::new(
                codes::ARGUMENT_COUNT,
                format!("`{}` takes {needed} argument{plural}", name.text),
            )
            .label(path.span, format!("given {given}"))
        } else {
            let frame = self.open(&instance.name, definition, (parent, outer), Some(instance))?;
            let member = (&instance.name, Symbol::Component(frame));
            self.frames[parent]
                .names
                .insert(&instance.name.text, member);
            return Ok(());
        };
        Err(error.label(name.span, "declared here").into())
    }

    pub fn definition(&self, frame: FrameId, path: &Path) -> Result<(Found<'a>, &'a Component)> {
        match self.find(frame, path)? {
            found @ Found {
                symbol: Symbol::Definition(definition),
                ..
            } => Ok((found, definition)),
            found => Err(found.is_not("a definition", path.span)),
        }
    }

    /// A frame, and each that it is a member of.
    pub fn upwards(&self, frame: FrameId) -> impl Iterator<Item = FrameId> {
        std::iter::successors(Some(frame), |&it| {
            (it != TOP).then(|| self.frames[it].parent)
        })
    }

    fn outwards(&self, frame: FrameId) -> impl Iterator<Item = FrameId> {
        std::iter::successors(Some(frame), |&it| {
            (it != TOP).then(|| self.frames[it].outer)
        })
    }

    /// The names that lead to a frame from the top level.
    pub fn route(&self, frame: FrameId) -> Vec<&'a str> {
        let members = self.upwards(frame).filter(|&it| it != TOP);
        let mut route: Vec<_> = members.map(|it| &*self.frames[it].name.text).collect();
        route.reverse();
        route
    }

    pub fn find(&self, frame: FrameId, path: &Path) -> Result<Found<'a>> {
        let first = &path.parts[0];
        let start = match path.anchor {
            Anchor::Nearest => self
                .outwards(frame)
                .find(|&it| self.frames[it].names.contains_key(&*first.text)),
            Anchor::Definition => self
                .outwards(frame)
                .find(|&it| self.frames[it].instance.is_some())
                .or(Some(TOP)),
            Anchor::Top => Some(TOP),
        };
        let start = start
            .ok_or_else(|| self.unknown(first, self.outwards(frame), "not declared".into()))?;
        let mut found = self.member(start, start, first)?;
        for (holder, name) in path.parts.iter().zip(&path.parts[1..]) {
            found = match self.beyond_parameters(found)? {
                Found {
                    symbol: Symbol::Component(frame),
                    ..
                } => self.member(start, frame, name)?,
                Found {
                    symbol: Symbol::Pending,
                    ..
                } => return Err(out_of_reach(name)),
                other => return Err(other.is_not("a component", holder.span)),
            };
            if let Symbol::Parameter(..) = found.symbol {
                return Err(out_of_reach(name));
            }
        }
        Ok(found)
    }

    pub fn member(&self, start: FrameId, frame: FrameId, name: &Name) -> Result<Found<'a>> {
        let own = &self.frames[frame];
        let Some(&(name, symbol)) = own.names.get(&*name.text) else {
            let holder = if frame == TOP {
                "the top level".into()
            } else {
                format!("`{}`", own.name.text)
            };
            return Err(self.unknown(
                name,
                [frame].into_iter(),
                format!("not declared in {holder}"),
            ));
        };
        Ok(Found {
            start,
            frame,
            name,
            symbol,
        })
    }

    /// The event, location or component that a parameter stands for.
    pub fn beyond_parameters(&self, found: Found<'a>) -> Result<Found<'a>> {
        let Symbol::Parameter(parameter, argument) = found.symbol else {
            return Ok(found);
        };
        match (&*parameter.kind, argument.bare()) {
            (ParameterKind::Value(_), _) => Ok(found),
            (_, ExprKind::Path(path)) => {
                self.beyond_parameters(self.find(self.frames[found.frame].parent, path)?)
            }
            _ => {
                let (name, noun) = (&parameter.name.text, found.symbol.noun());
                Err(wrong_kind(
                    format!("`{name}` stands for {noun}"),
                    "its name",
                    argument.span,
                )
                .into())
            }
        }
    }

    pub fn event(&self, frame: FrameId, path: &Path) -> Result<EventId> {
        match self.beyond_parameters(self.find(frame, path)?)? {
            Found {
                symbol: Symbol::Event(event),
                ..
            } => Ok(event),
            other => Err(other.is_not("an event", path.span)),
        }
    }

    fn unknown(
        &self,
        name: &Name,
        frames: impl Iterator<Item = FrameId>,
        label: String,
    ) -> Box<Diagnostic> {
        const MOST_COMPARED: usize = 5_000;
        let error = Diagnostic::new(codes::UNKNOWN_NAME, format!("unknown name `{}`", name.text))
            .label(name.span, label);
        let names = frames.flat_map(|it| self.frames[it].names.keys().copied());
        Box::new(match nearest(&name.text, names.take(MOST_COMPARED)) {
            Some(meant) => error.fix(
                format!("did you mean `{meant}`?"),
                name.span,
                super::spell(meant),
            ),
            None => error,
        })
    }
}

fn out_of_reach(name: &Name) -> Box<Diagnostic> {
    let message = format!("`{}` cannot be reached through an instance", name.text);
    let error = Diagnostic::new(codes::UNKNOWN_NAME, message);
    error
        .label(
            name.span,
            "an instance shows neither its parameters nor its definitions",
        )
        .into()
}
