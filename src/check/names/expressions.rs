//! Binds the names within an expression.

use super::locals::Locals;
use super::unknown::{unknown_member, unknown_name};
use super::{Meaning, Scope, ScopeId, Symbols, TOP, Target};
use crate::check::report::{Report, duplicate};
use crate::check::{DeclarationId, DeclarationKind as Kind, Reference};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::syntax::tree::*;

/// A `const` or `def`, another that it names, and where.
pub(super) type Need = (DeclarationId, DeclarationId, Span);

pub(super) struct Walker<'a, 's> {
    pub symbols: &'s mut Symbols<'a>,
    pub report: &'s mut Report,
    pub scope: ScopeId,
    pub item: Option<Span>,
    /// The `const` or `def` being walked.
    pub definition: Option<DeclarationId>,
    /// A test is being walked, which can name outputs.
    pub in_test: bool,
    pub locals: Locals<'a>,
    pub needs: Vec<Need>,
}

impl<'a> Walker<'a, '_> {
    /// Brings a name into reach, from where it stands to the end of `reach`. The locals from
    /// `siblings` on are those of the same list.
    pub fn local(
        &mut self,
        name: &'a Name,
        kind: Kind,
        reach: Span,
        siblings: usize,
    ) -> DeclarationId {
        let id = self.symbols.add(
            self.scope,
            &name.text,
            name.span,
            self.item.unwrap_or(reach),
            kind,
        );
        self.symbols.declarations[id].visible = Some(Span {
            start: name.span.start,
            ..reach
        });
        if let Some((position, first)) = self.locals.find(&name.text)
            && position >= siblings
        {
            let first = self.symbols.declarations[first].span;
            self.report.push(duplicate(
                &format!("`{}`", name.text),
                Some(name.span),
                Some(first),
            ));
        }
        self.locals.push(Some((&name.text, id)));
        id
    }

    pub fn binders(&mut self, binders: &'a [Binder], reach: Span) {
        let siblings = self.locals.len();
        for binder in binders {
            self.exprs([&binder.low, &binder.high]);
            match &binder.name {
                Some(name) => drop(self.local(name, Kind::Binder, reach, siblings)),
                None => self.locals.push(None),
            }
            self.exprs(&binder.filter);
        }
    }

    pub fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    pub fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Number(None) => self.report.push(
                Diagnostic::new(codes::NUMBER_TOO_LARGE, "this number is too large")
                    .label(expr.span, format!("the limit is {}", i64::MAX)),
            ),
            ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Initial => {}
            ExprKind::Name(name) => drop(self.name(name, expr.span, None)),
            ExprKind::Outermost(name) => drop(self.outermost(name, expr.span, None)),
            ExprKind::Parenthesized(inner)
            | ExprKind::Not(inner)
            | ExprKind::Negate(inner)
            | ExprKind::Enabled(inner) => self.expr(inner),
            ExprKind::Access { base, suffixes } => self.access(base, suffixes),
            ExprKind::Chain { first, rest } => {
                self.expr(first);
                self.exprs(rest.iter().map(|link| &link.operand));
            }
            ExprKind::If { arms, otherwise } => {
                self.exprs(
                    arms.iter()
                        .flat_map(|(condition, value)| [condition, value]),
                );
                self.expr(otherwise);
            }
            ExprKind::Aggregate { binders, body, .. } => {
                let outside = self.locals.len();
                self.binders(binders, expr.span);
                self.expr(body);
                self.locals.truncate(outside);
            }
        }
    }

    fn access(&mut self, base: &'a Expr, suffixes: &'a [Suffix]) {
        let mut current = match &base.kind {
            ExprKind::Name(name) => self.name(name, base.span, suffixes.first()),
            ExprKind::Outermost(name) => self.outermost(name, base.span, suffixes.first()),
            _ => {
                self.expr(base);
                None
            }
        };
        for suffix in suffixes {
            match &suffix.kind {
                SuffixKind::Index(parts) | SuffixKind::Call(parts) => self.exprs(parts),
                SuffixKind::Member(name) => current = self.member(current, name),
            }
        }
    }

    fn member(&mut self, holder: Option<DeclarationId>, name: &'a Name) -> Option<DeclarationId> {
        let Some(scope) = holder.and_then(|id| self.symbols.members(id)) else {
            self.symbols.loose_members.insert(&name.text);
            return None;
        };
        let Scope { names, outputs, .. } = &self.symbols.scopes[scope];
        let output = || outputs.get(&*name.text).filter(|_| self.in_test);
        let Some(&id) = names.get(&*name.text).or_else(output) else {
            unknown_member(self.symbols, scope, name, self.report);
            return None;
        };
        self.bind(name.span, id);
        Some(id)
    }

    pub fn bind(&mut self, span: Span, id: DeclarationId) {
        self.symbols.targets.insert(span, Target::Declared(id));
        self.symbols.refer(span, id);
    }

    /// `span` begins at the dot.
    fn outermost(
        &mut self,
        name: &'a Name,
        span: Span,
        next: Option<&Suffix>,
    ) -> Option<DeclarationId> {
        let (target, id) = self.lookup(TOP, &name.text, name.span, next)?;
        self.symbols.targets.insert(span, target);
        id.inspect(|&id| self.mention(name.span, id))
    }

    fn name(&mut self, name: &'a str, span: Span, next: Option<&Suffix>) -> Option<DeclarationId> {
        let (target, id) = match self.locals.find(name) {
            Some((position, id)) => (Target::Local(position), Some(id)),
            None => self.lookup(self.scope, name, span, next)?,
        };
        self.symbols.targets.insert(span, target);
        let id = id?;
        if next.is_none() && self.symbols.enumerations.values.contains_key(name) {
            self.symbols.symbols[id].used = true;
            self.symbols.doubtful.push(Reference {
                span,
                declaration: id,
            });
        } else {
            self.mention(span, id);
        }
        Some(id)
    }

    fn mention(&mut self, span: Span, id: DeclarationId) {
        self.symbols.refer(span, id);
        if let Meaning::Const(_) | Meaning::Def(..) = self.symbols.meaning(id) {
            (self.needs).extend(self.definition.map(|definition| (definition, id, span)));
        }
    }

    /// What a name stands for in `scope`; `None` after an error.
    fn lookup(
        &mut self,
        scope: ScopeId,
        name: &'a str,
        span: Span,
        next: Option<&Suffix>,
    ) -> Option<(Target, Option<DeclarationId>)> {
        let symbols = &*self.symbols;
        let found = symbols.find(scope, name);
        if found.is_none_or(|id| next.is_some() && symbols.may_go_on(id))
            && symbols.compounds.has_under(name)
        {
            return Some((Target::Compound, None));
        }
        let output = || {
            symbols.scopes[TOP]
                .outputs
                .get(name)
                .filter(|_| self.in_test)
        };
        if let Some(id) = found.or_else(|| output().copied()) {
            return Some((Target::Declared(id), Some(id)));
        }
        if let (Some(&id), None) = (symbols.enumerations.values.get(name), next) {
            return Some((Target::Value(id), Some(id)));
        }
        if self.in_test && next.is_none() && name == "fault" {
            return Some((Target::Fault, None));
        }
        let locals = self.locals.names();
        unknown_name(symbols, scope, locals, name, span, next, self.report);
        None
    }
}
