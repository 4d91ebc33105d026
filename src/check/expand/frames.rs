//! The value of each declared name in each instance, evaluated when it is first needed.

use std::rc::Rc;

use super::value::Value;
use super::{Expander, Failed, FamilyId, FrameId, Result, Site};
use crate::check::DeclarationId;
use crate::check::defines::Constant;
use crate::check::names::{Meaning, ScopeId, TOP, Target, push_indices, spell};
use crate::check::report::cycle;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::syntax::tree::{self, Expr, Head};
use crate::syntax::{MAX_NESTING, too_deep};

pub(super) struct Frame<'a> {
    pub scope: ScopeId,
    /// The frame of the scope that declares its component.
    outer: FrameId,
    /// `None` at the top level.
    pub origin: Option<Origin<'a>>,
    /// In full; empty at the top level.
    pub name: String,
    /// As the top level has to write it, where that takes backticks.
    quoted: Option<Box<str>>,
    /// The innermost of the net's instances that it is, or is in.
    pub instance: Option<usize>,
    depth: usize,
    slots: Vec<Slot>,
}

/// The member of a family that a frame is the instance of.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub head: &'a Head,
    pub family: FamilyId,
    pub member: usize,
}

#[derive(Clone)]
enum Slot {
    Unvisited,
    Pending,
    Done(Result<Value>),
    /// Done, and it has read inputs: its value is in this bundle of reads.
    Reading(usize),
}

impl Frame<'_> {
    pub fn top(slots: usize) -> Self {
        Self {
            scope: TOP,
            outer: 0,
            origin: None,
            name: String::new(),
            quoted: None,
            instance: None,
            depth: 0,
            slots: vec![Slot::Unvisited; slots],
        }
    }

    /// The name that every output gives to one of its items.
    pub fn qualify(&self, name: &str, indices: &[i64]) -> String {
        let mut full = String::with_capacity(self.name.len() + 1 + name.len() + 6 * indices.len());
        if self.origin.is_some() {
            full.extend([&self.name, "."]);
        }
        full += name;
        push_indices(&mut full, indices);
        full
    }

    /// As [`Self::qualify`], if the top level needs backticks to write it. `spelt` is the name in
    /// backticks, if it needs them itself.
    pub fn quote(&self, name: &str, spelt: Option<&str>, indices: &[i64]) -> Option<Box<str>> {
        spelt.or(self.quoted.as_deref())?;
        let mut full = String::new();
        if self.origin.is_some() {
            full.extend([self.quoted.as_deref().unwrap_or(&self.name), "."]);
        }
        full += spelt.unwrap_or(name);
        push_indices(&mut full, indices);
        Some(full.into())
    }
}

impl<'a> Expander<'a, '_> {
    /// Runs `inner` in `frame`, with no locals in reach.
    pub(super) fn inside<T>(&mut self, frame: FrameId, inner: impl FnOnce(&mut Self) -> T) -> T {
        let site = Site {
            frame,
            locals: self.locals.len(),
            calls: self.calls.len(),
        };
        let before = std::mem::replace(&mut self.here, site);
        let result = inner(self);
        self.locals.truncate(site.locals);
        self.here = before;
        result
    }

    /// The frame in which a name that is in reach has its value.
    pub(super) fn frame_of(&self, id: DeclarationId) -> FrameId {
        let mut frame = self.here.frame;
        while self.frames[frame].scope != self.symbols.symbols[id].scope {
            frame = self.frames[frame].outer;
        }
        frame
    }

    /// The family of a place, a transition or an instance.
    pub(super) fn family(&mut self, frame: FrameId, id: DeclarationId) -> Result<FamilyId> {
        match self.force(frame, id, self.symbols.declarations[id].span)? {
            Value::Family(family) => Ok(family),
            _ => Err(Failed),
        }
    }

    /// The value of a name that is used at `span`.
    #[inline]
    pub(super) fn value_of(
        &mut self,
        frame: FrameId,
        id: DeclarationId,
        span: Span,
    ) -> Result<Value> {
        Ok(match self.force(frame, id, span)? {
            Value::Family(family) if self.families[family].arity == 0 => {
                self.member_value(family, 0)?
            }
            value => value,
        })
    }

    #[inline]
    pub(super) fn force(&mut self, frame: FrameId, id: DeclarationId, span: Span) -> Result<Value> {
        match &self.frames[frame].slots[self.symbols.symbols[id].slot] {
            Slot::Done(result) => result.clone(),
            &Slot::Reading(bundle) => self.read_again(bundle, span),
            Slot::Pending => Err(self.needs_itself(frame, id, span)),
            Slot::Unvisited => self.fill_slot(frame, id, span),
        }
    }

    /// The value of a name that has been evaluated, and the bundle of what it has read.
    pub(super) fn settled(
        &self,
        frame: FrameId,
        id: DeclarationId,
    ) -> Option<(&Value, Option<usize>)> {
        match &self.frames[frame].slots[self.symbols.symbols[id].slot] {
            Slot::Done(Ok(value)) => Some((value, None)),
            &Slot::Reading(bundle) => Some((self.reads.value(bundle), Some(bundle))),
            _ => None,
        }
    }

    #[cold]
    fn needs_itself(&mut self, frame: FrameId, id: DeclarationId, span: Span) -> Failed {
        self.fail(codes::CYCLIC_DEFINITION, span, |this| {
            let path = this.pending.iter().skip_while(|&&step| step != (frame, id));
            let name = |&(frame, id): &(FrameId, DeclarationId)| {
                this.frames[frame].qualify(&this.symbols.declarations[id].name, &[])
            };
            let names: Vec<String> = path.map(name).collect();
            cycle(&names.iter().map(String::as_str).collect::<Vec<_>>(), span)
        })
    }

    fn fill_slot(&mut self, frame: FrameId, id: DeclarationId, span: Span) -> Result<Value> {
        if let Meaning::Component(_) = self.symbols.meaning(id) {
            return Err(self.fail(codes::WRONG_TYPE, span, |this| {
                let name = &this.symbols.declarations[id].name;
                Diagnostic::new(
                    codes::WRONG_TYPE,
                    format!("`{name}` is a component, and has no value"),
                )
                .label(span, "expected an instance of it")
                .hint(format!("make one with `instance NAME = {name}(…);`"))
            }));
        }
        let slot = self.symbols.symbols[id].slot;
        self.frames[frame].slots[slot] = Slot::Pending;
        self.pending.push((frame, id));
        let mark = self.reads.mark();
        let result = self.descend(span, |this| this.inside(frame, |this| this.define(id)));
        self.pending.pop();
        let holds_nodes = matches!(
            result,
            Ok(Value::Place(_)
                | Value::Transition(_)
                | Value::Linear(_)
                | Value::Condition(_)
                | Value::State(_)
                | Value::Choice(_))
        );
        self.frames[frame].slots[slot] = if self.numbering && holds_nodes {
            Slot::Unvisited
        } else if let Some(bundle) = result
            .as_ref()
            .ok()
            .and_then(|value| self.reads.bundle(mark, value))
        {
            Slot::Reading(bundle)
        } else {
            Slot::Done(result.clone())
        };
        result
    }

    fn define(&mut self, id: DeclarationId) -> Result<Value> {
        match self.symbols.meaning(id) {
            Meaning::Const(value) => self.constant(id, value),
            Meaning::Def([], body) => self.plain_definition(id, body),
            Meaning::Def(..) => Ok(Value::Function(Rc::new((id, self.here.frame)))),
            Meaning::Place(tree::Place { head, .. })
            | Meaning::Output(tree::Output { head, .. })
            | Meaning::Transition(_, head)
            | Meaning::State(head) => self.list_members(id, &head.binders).map(Value::Family),
            Meaning::Variable(variable, enumeration) => self
                .list_variables(id, variable, enumeration)
                .map(Value::Family),
            Meaning::ImportedPlace(..) | Meaning::ImportedTransition(..) => {
                self.list_members(id, &[]).map(Value::Family)
            }
            Meaning::Instance(instance) => self.instantiate(id, instance).map(Value::Family),
            Meaning::Block(block, scope) => {
                let family = self.list_members(id, &block.head.binders)?;
                self.open_frames(
                    family,
                    &block.head,
                    scope,
                    self.here.frame,
                    block.head.name.span,
                )
                .map(Value::Family)
            }
            Meaning::Index(position) => {
                let Origin { family, member, .. } =
                    self.frames[self.here.frame].origin.ok_or(Failed)?;
                Ok(Value::Int(self.families[family].indices(member)[position]))
            }
            Meaning::Parameter(parameter, position) => self.parameter(id, parameter, position),
            Meaning::Component(_) | Meaning::Other | Meaning::Broken => Err(Failed),
        }
    }

    fn parameter(
        &mut self,
        id: DeclarationId,
        parameter: &tree::Parameter,
        position: usize,
    ) -> Result<Value> {
        let Origin {
            head,
            family,
            member,
        } = self.frames[self.here.frame].origin.ok_or(Failed)?;
        let Meaning::Instance(item) = self.symbols.meaning(self.families[family].declaration)
        else {
            return Err(Failed);
        };
        // With too many or too few, nobody can tell which argument is whose.
        let component = self.symbols.declarations[id].parent.ok_or(Failed)?;
        if item.arguments.len() != self.symbols.declarations[component].parameters.len() {
            return Err(Failed);
        }
        self.as_member(family, member, &head.binders, |this| {
            this.argument(parameter, &item.arguments[position])
        })
    }

    fn constant(&mut self, id: DeclarationId, written: &'a Expr) -> Result<Value> {
        let constant = match self.defines.get(&id) {
            Some(&constant) => constant,
            None => self.known(written)?,
        };
        let (value, text) = match constant {
            Constant::Int(number) => (Value::Int(number), number.to_string()),
            Constant::Bool(truth) => (truth.into(), truth.to_string()),
        };
        if self.symbols.symbols[id].scope == TOP {
            self.symbols.declarations[id].value = Some(text);
        }
        Ok(value)
    }

    fn instantiate(&mut self, id: DeclarationId, item: &'a tree::Instance) -> Result<FamilyId> {
        let family = self.list_members(id, &item.head.binders)?;
        let Some(Target::Declared(component)) = self.symbols.targets.get(item.component.span)
        else {
            return Err(Failed);
        };
        let Meaning::Component(scope) = self.symbols.meaning(component) else {
            return Err(Failed);
        };
        let outer = self.frame_of(component);
        self.open_frames(family, &item.head, scope, outer, item.component.span)
    }

    /// Gives each member a frame of `scope`, which `outer` declares and `template` names.
    fn open_frames(
        &mut self,
        family: FamilyId,
        head: &'a Head,
        scope: ScopeId,
        outer: FrameId,
        template: Span,
    ) -> Result<FamilyId> {
        let (holder, span) = (self.here.frame, head.name.span);
        let depth = self.frames[holder].depth + 1;
        if depth > MAX_NESTING && self.families[family].len > 0 {
            let hint =
                "a component that holds an instance of itself needs a range that ends up empty";
            return Err(self.refuse(template, too_deep("components", template).hint(hint)));
        }
        let (slots, spelt) = (self.symbols.scopes[scope].slots, spell(&head.name.text));
        self.families[family].first = Some(self.frames.len());
        for member in 0..self.families[family].len {
            let (holder, indices) = (&self.frames[holder], self.families[family].indices(member));
            let name = holder.qualify(&head.name.text, indices);
            let quoted = holder.quote(&head.name.text, spelt.as_deref(), indices);
            self.allocate(
                size_of::<Frame>() + 2 * name.len() + size_of::<Slot>() * slots,
                span,
            )?;
            self.step(self.symbols.scopes[scope].contents.len(), span)?;
            self.frames.push(Frame {
                scope,
                outer,
                origin: Some(Origin {
                    head,
                    family,
                    member,
                }),
                name,
                quoted,
                instance: None,
                depth,
                slots: vec![Slot::Unvisited; slots],
            });
        }
        Ok(family)
    }
}
