//! Names, and the indices, members and arguments that follow them.

use std::rc::Rc;

use super::value::Value;
use super::{Expander, Failed, FamilyId, FrameId, Result, Site, TOP_FRAME};
use crate::check::names::{Meaning, Target, push_indices, unknown_member};
use crate::check::report::argument_count;
use crate::check::{DeclarationId, Reference};
use crate::diagnostic::{Span, codes};
use crate::syntax::tree::{Expr, ExprKind, Name, Suffix, SuffixKind};

impl<'a> Expander<'a, '_> {
    #[inline]
    pub(super) fn lone_name(&mut self, name: &str, span: Span) -> Result<Value> {
        let value = self.name(name, span)?;
        self.complete(value, span)
    }

    #[inline]
    fn name(&mut self, name: &str, span: Span) -> Result<Value> {
        match self.symbols.targets.get(span).ok_or(Failed)? {
            Target::Local(position) => Ok(self.locals[self.here.locals + position].1.clone()),
            Target::Declared(id) => self.value_of(self.frame_of(id), id, span),
            Target::Value(id) => Ok(Value::Literal(id)),
            Target::Compound => Ok(Value::Prefix(Rc::new(name.into()))),
            Target::Fault => {
                self.latch.named = true;
                Ok(self.latch.faulted.into())
            }
            Target::Reset => Err(Failed),
        }
    }

    /// A `def` with parameters is no value until it is called.
    #[inline]
    fn complete(&mut self, value: Value, span: Span) -> Result<Value> {
        match value {
            Value::Function(function) => Err(self.argument_count(function.0, 0, span)),
            value => Ok(value),
        }
    }

    pub(super) fn access(&mut self, base: &'a Expr, suffixes: &'a [Suffix]) -> Result<Value> {
        let value = self.base(base);
        self.follow(value, base.span, suffixes, None)
    }

    /// The values of an entry in a list, where `machine.start` is that of every member of `machine`.
    pub(super) fn spread(&mut self, expr: &'a Expr) -> Result<Vec<Value>> {
        let ExprKind::Access { base, suffixes } = &expr.kind else {
            return Ok(vec![self.eval(expr)?]);
        };
        let (value, mut each) = (self.base(base), Vec::new());
        self.follow(value, base.span, suffixes, Some(&mut each))?;
        Ok(each)
    }

    #[inline]
    fn base(&mut self, base: &'a Expr) -> Result<Value> {
        match &base.kind {
            ExprKind::Name(name) => self.name(name, base.span),
            ExprKind::Outermost(name) => self.name(&name.text, base.span),
            _ => self.eval(base),
        }
    }

    /// Applies `suffixes` to the value at `start`. With `each`, gathers the results there.
    fn follow(
        &mut self,
        mut value: Result<Value>,
        start: Span,
        suffixes: &'a [Suffix],
        mut each: Option<&mut Vec<Value>>,
    ) -> Result<Value> {
        // What has been read so far, and the last name in it.
        let (mut span, mut named) = (start, start);
        for (position, suffix) in suffixes.iter().enumerate() {
            let whole = Span {
                end: suffix.span.end,
                ..span
            };
            value = match (value, &suffix.kind) {
                (Ok(Value::Family(family)), SuffixKind::Index(indices)) => {
                    self.index(family, indices, suffix.span)
                }
                (Ok(Value::Instance(frame)), SuffixKind::Member(name)) => {
                    named = name.span;
                    self.member(frame, name)
                }
                (Ok(Value::Family(family)), SuffixKind::Member(_))
                    if self.families[family].kind.has_members()
                        && let Some(each) = each.as_deref_mut() =>
                {
                    for member in 0..self.families[family].len {
                        let value = Ok(self.families[family].member(member));
                        self.descend(span, |this| {
                            this.follow(value, span, &suffixes[position..], Some(each))
                        })?;
                    }
                    return Ok(Value::Family(family));
                }
                (Ok(Value::Function(function)), SuffixKind::Call(arguments)) => {
                    self.call(function.0, function.1, arguments, whole)
                }
                (Ok(Value::Prefix(start)), SuffixKind::Index(_) | SuffixKind::Member(_)) => self
                    .lengthen(
                        &start,
                        &suffixes[..=position],
                        position + 1 < suffixes.len(),
                        whole,
                    ),
                (Ok(value), SuffixKind::Call(arguments))
                    if let Some(def) = self.plain_def(named) =>
                {
                    match arguments.len() {
                        0 => Ok(value),
                        given => Err(self.argument_count(def, given, whole)),
                    }
                }
                (Ok(value), _) => Err(self.bad_suffix(&value, span, suffix)),
                (Err(Failed), SuffixKind::Index(parts) | SuffixKind::Call(parts)) => {
                    parts.iter().for_each(|part| drop(self.eval(part)));
                    Err(Failed)
                }
                (Err(Failed), SuffixKind::Member(_)) => Err(Failed),
            };
            span = whole;
        }
        self.step(suffixes.len() - 1, span)?;
        let value = self.complete(value?, span)?;
        each.into_iter().for_each(|each| each.push(value.clone()));
        Ok(value)
    }

    /// The `def` without parameters that the name at `span` stands for, which may be given `()`.
    fn plain_def(&self, span: Span) -> Option<DeclarationId> {
        match self.symbols.targets.get(span) {
            Some(Target::Declared(id))
                if matches!(self.symbols.meaning(id), Meaning::Def([], _)) =>
            {
                Some(id)
            }
            _ => None,
        }
    }

    fn indices(&mut self, exprs: &'a [Expr]) -> Result<Vec<i64>> {
        let indices: Vec<_> = exprs
            .iter()
            .map(|index| self.known_int(index, "an index"))
            .collect();
        self.step(4, exprs[0].span)?;
        indices.into_iter().collect()
    }

    fn index(&mut self, family: FamilyId, exprs: &'a [Expr], span: Span) -> Result<Value> {
        if exprs.len() != self.families[family].arity {
            return Err(self.index_count(family, exprs.len(), span));
        }
        let (one, several);
        let indices = if let [expr] = exprs {
            one = [self.known_int(expr, "an index")?];
            &one[..]
        } else {
            several = self.indices(exprs)?;
            &several[..]
        };
        match self.families[family].find(indices) {
            Some(member) => self.member_value(family, member),
            None => Err(self.out_of_range(family, indices, exprs)),
        }
    }

    fn member(&mut self, frame: FrameId, name: &Name) -> Result<Value> {
        let scope = self.frames[frame].scope;
        let output = || match self.symbols.targets.get(name.span) {
            Some(Target::Declared(id)) if self.symbols.symbols[id].scope == scope => Some(id),
            _ => None,
        };
        let found = self.symbols.scopes[scope].names.get(&*name.text).copied();
        let Some(id) = found.or_else(output) else {
            unknown_member(self.symbols, scope, name, self.report);
            return Err(Failed);
        };
        if self.symbols.targets.get(name.span).is_none() {
            self.refer_late(name.span, id);
        }
        self.step(2 + name.text.len() / 16, name.span)?;
        self.value_of(frame, id, name.span)
    }

    pub(super) fn refer_late(&mut self, span: Span, declaration: DeclarationId) {
        if self.late_references.insert(Reference { span, declaration }) {
            self.symbols.refer(span, declaration);
        }
    }

    /// Adds the last of `suffixes` to the start of a compound name. `more` says that another follows.
    fn lengthen(
        &mut self,
        start: &str,
        suffixes: &'a [Suffix],
        more: bool,
        span: Span,
    ) -> Result<Value> {
        let mut name = start.to_owned();
        match &suffixes[suffixes.len() - 1].kind {
            SuffixKind::Member(member) => name.extend([".", &member.text]),
            SuffixKind::Index(exprs) | SuffixKind::Call(exprs) => {
                push_indices(&mut name, &self.indices(exprs)?)
            }
        }
        self.step(30 + name.len(), span)?;
        let compounds = &self.symbols.compounds;
        let found = compounds.get(&name);
        if (more || found.is_none()) && compounds.has_under(&name) {
            return Ok(Value::Prefix(Rc::new(name)));
        }
        let Some(id) = found else {
            return Err(self.no_compound(start, &name, span));
        };
        let literal = |suffix: &Suffix| match &suffix.kind {
            SuffixKind::Index(exprs) => exprs
                .iter()
                .all(|index| matches!(index.kind, ExprKind::Number(_))),
            _ => true,
        };
        self.symbols.symbols[id].used = true;
        if suffixes.iter().all(literal) {
            self.refer_late(span, id);
        }
        self.value_of(TOP_FRAME, id, span)
    }

    fn call(
        &mut self,
        def: DeclarationId,
        frame: FrameId,
        arguments: &'a [Expr],
        span: Span,
    ) -> Result<Value> {
        let Meaning::Def(parameters, body) = self.symbols.meaning(def) else {
            return Err(Failed);
        };
        if parameters.len() != arguments.len() {
            return Err(self.argument_count(def, arguments.len(), span));
        }
        self.step(8, span)?;
        let values = parameters.iter().zip(arguments);
        let values: Vec<_> = values
            .map(|(parameter, argument)| self.argument(parameter, argument))
            .collect();
        let site = Site {
            frame,
            locals: self.locals.len(),
            calls: self.here.calls,
        };
        if values.iter().any(Result::is_err) {
            return Err(Failed);
        }
        let names = parameters
            .iter()
            .map(|parameter| Some(&*parameter.name.text));
        self.locals.extend(names.zip(values.into_iter().flatten()));
        let caller = std::mem::replace(&mut self.here, site);
        self.calls.push((span, caller));
        let mark = self.reads.mark();
        let result = self.eval(body);
        if let Ok(value @ (Value::Condition(_) | Value::State(_) | Value::Variable(_))) = &result {
            self.note_call(def, value, mark);
        }
        self.calls.pop();
        self.locals.truncate(site.locals);
        self.here = caller;
        result
    }

    #[cold]
    fn argument_count(&mut self, def: DeclarationId, given: usize, span: Span) -> Failed {
        self.fail(codes::ARGUMENT_COUNT, span, |this| {
            argument_count(&this.symbols.declarations[def], given, span)
        })
    }
}
