//! The value of each declared name in each instance, evaluated when it is first needed.

use std::rc::Rc;

use super::value::Value;
use super::{Expander, Failed, FamilyId, FrameId, Result, Site};
use crate::check::defines::Constant;
use crate::check::names::{Meaning, ScopeId, TOP, Target, push_indices};
use crate::check::report::cycle;
use crate::check::{DeclarationId, DeclarationKind};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::syntax::tree::{self, Binder, Expr};
use crate::syntax::{MAX_NESTING, too_deep};

pub(super) struct Frame<'a> {
    pub scope: ScopeId,
    /// The frame of the scope that declares its component.
    outer: FrameId,
    /// `None` at the top level.
    pub origin: Option<Origin<'a>>,
    /// In full; empty at the top level.
    pub name: String,
    /// Its index among the net's instances.
    pub instance: Option<usize>,
    depth: usize,
    slots: Vec<Slot>,
}

/// The member of a family that a frame is the instance of.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub item: &'a tree::Instance,
    pub family: FamilyId,
    member: usize,
}

#[derive(Clone)]
enum Slot {
    Unvisited,
    Pending,
    Done(Result<Value>),
}

/// The places, transitions or instances of one declaration in one frame. A single one is a family
/// without indices.
pub(super) struct Family {
    pub declaration: DeclarationId,
    pub kind: DeclarationKind,
    pub frame: FrameId,
    pub arity: usize,
    pub len: usize,
    /// Those of each member in turn. The last runs fastest, so the members are in order.
    indices: Vec<i64>,
    /// The id of its first member; the others follow.
    pub first: Option<usize>,
}

impl Frame<'_> {
    pub fn top(slots: usize) -> Self {
        Self {
            scope: TOP,
            outer: 0,
            origin: None,
            name: String::new(),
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
}

impl Family {
    pub fn indices(&self, member: usize) -> &[i64] {
        &self.indices[member * self.arity..][..self.arity]
    }

    pub fn find(&self, indices: &[i64]) -> Option<usize> {
        if let ([index], Some(lowest)) = (indices, self.indices.first())
            && let guess = index.wrapping_sub(*lowest) as usize
            && self.indices.get(guess) == Some(index)
        {
            return Some(guess);
        }
        let (mut low, mut high) = (0, self.len);
        while low < high {
            let middle = low.midpoint(high);
            match self.indices(middle).cmp(indices) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(middle),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }

    /// A node that is not yet numbered gets an id that no node has. It can reach nothing but an
    /// error, since the first pass asks only for what is known at compile time.
    pub fn member(&self, member: usize) -> Value {
        let id = self.first.map_or(usize::MAX, |first| first + member);
        match self.kind {
            DeclarationKind::Place => Value::Place(id),
            DeclarationKind::Transition => Value::Transition(id),
            _ => Value::Instance(id),
        }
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

    /// Runs `inner` with the binders of a family set to one member's indices.
    pub(super) fn as_member<T>(
        &mut self,
        family: FamilyId,
        member: usize,
        binders: &'a [Binder],
        inner: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.inside(self.families[family].frame, |this| {
            let bound = binders.iter().zip(this.families[family].indices(member));
            this.locals.extend(bound.map(|(binder, &index)| {
                (
                    binder.name.as_ref().map(|name| &*name.text),
                    Value::Int(index),
                )
            }));
            inner(this)
        })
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
                self.families[family].member(0)
            }
            value => value,
        })
    }

    #[inline]
    pub(super) fn force(&mut self, frame: FrameId, id: DeclarationId, span: Span) -> Result<Value> {
        match &self.frames[frame].slots[self.symbols.symbols[id].slot] {
            Slot::Done(result) => result.clone(),
            Slot::Pending => Err(self.needs_itself(frame, id, span)),
            Slot::Unvisited => self.fill_slot(frame, id, span),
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
        let result = self.descend(span, |this| this.inside(frame, |this| this.define(id)));
        self.pending.pop();
        let holds_nodes = matches!(
            result,
            Ok(Value::Place(_) | Value::Transition(_) | Value::Linear(_) | Value::Condition(_))
        );
        self.frames[frame].slots[slot] = if self.numbering && holds_nodes {
            Slot::Unvisited
        } else {
            Slot::Done(result.clone())
        };
        result
    }

    fn define(&mut self, id: DeclarationId) -> Result<Value> {
        match self.symbols.meaning(id) {
            Meaning::Const(value) => self.constant(id, value),
            Meaning::Def([], body) => self.eval(body),
            Meaning::Def(..) => Ok(Value::Function(Rc::new((id, self.here.frame)))),
            Meaning::Place(place) => self
                .list_members(id, &place.head.binders)
                .map(Value::Family),
            Meaning::Transition(transition) => self
                .list_members(id, &transition.head.binders)
                .map(Value::Family),
            Meaning::ImportedPlace(..) | Meaning::ImportedTransition(..) => {
                self.list_members(id, &[]).map(Value::Family)
            }
            Meaning::Instance(instance) => self.instantiate(id, instance).map(Value::Family),
            Meaning::Parameter(parameter, position) => {
                let Origin {
                    item,
                    family,
                    member,
                } = self.frames[self.here.frame].origin.ok_or(Failed)?;
                // With too many or too few, nobody can tell which argument is whose.
                let component = self.symbols.declarations[id].parent.ok_or(Failed)?;
                if item.arguments.len() != self.symbols.declarations[component].parameters.len() {
                    return Err(Failed);
                }
                self.as_member(family, member, &item.head.binders, |this| {
                    this.argument(parameter, &item.arguments[position])
                })
            }
            Meaning::Component(_) | Meaning::Other | Meaning::Broken => Err(Failed),
        }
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

    fn list_members(&mut self, id: DeclarationId, binders: &'a [Binder]) -> Result<FamilyId> {
        let (kind, span) = (
            self.symbols.declarations[id].kind,
            self.symbols.declarations[id].span,
        );
        let (mut indices, mut len) = (Vec::new(), 0);
        self.for_each(binders, true, &mut |this| {
            this.count_node(kind == DeclarationKind::Instance, span)?;
            this.allocate(size_of::<i64>() * binders.len(), span)?;
            indices.extend(this.bound_indices());
            len += 1;
            Ok(true)
        })?;
        self.families.push(Family {
            declaration: id,
            kind,
            frame: self.here.frame,
            arity: binders.len(),
            len,
            indices,
            first: None,
        });
        Ok(self.families.len() - 1)
    }

    /// The values of the binders of the item being expanded.
    pub(super) fn bound_indices(&self) -> impl Iterator<Item = i64> {
        self.locals[self.here.locals..]
            .iter()
            .filter_map(|(_, value)| match value {
                Value::Int(index) => Some(*index),
                _ => None,
            })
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
        let (holder, span) = (self.here.frame, item.head.name.span);
        let depth = self.frames[holder].depth + 1;
        if depth > MAX_NESTING && self.families[family].len > 0 {
            let hint =
                "a component that holds an instance of itself needs a range that ends up empty";
            return Err(self.refuse(
                item.component.span,
                too_deep("components", item.component.span).hint(hint),
            ));
        }
        let (outer, slots) = (self.frame_of(component), self.symbols.scopes[scope].slots);
        self.families[family].first = Some(self.frames.len());
        for member in 0..self.families[family].len {
            let name = self.frames[holder]
                .qualify(&item.head.name.text, self.families[family].indices(member));
            self.allocate(
                size_of::<Frame>() + 2 * name.len() + size_of::<Slot>() * slots,
                span,
            )?;
            self.step(self.symbols.scopes[scope].contents.len(), span)?;
            let origin = Some(Origin {
                item,
                family,
                member,
            });
            self.frames.push(Frame {
                scope,
                outer,
                origin,
                name,
                instance: None,
                depth,
                slots: vec![Slot::Unvisited; slots],
            });
        }
        Ok(family)
    }
}
