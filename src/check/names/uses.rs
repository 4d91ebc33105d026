//! Finds the declaration of every name that is used.

use super::locals::Locals;
use super::unknown::{unknown_member, unknown_name};
use super::{Content, Meaning, ScopeId, Symbols, TOP, Target};
use crate::check::report::{Report, argument_count, did_you_mean, duplicate};
use crate::check::{DeclarationId, DeclarationKind as Kind};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::syntax::tree::*;

/// A `const` or `def`, another that it names, and where.
pub(super) type Need = (DeclarationId, DeclarationId, Span);

pub(super) fn bind(symbols: &mut Symbols, report: &mut Report) -> Vec<Need> {
    let count = symbols.declarations.len();
    let mut walker = Walker {
        symbols,
        report,
        scope: TOP,
        item: None,
        definition: None,
        locals: Locals::default(),
        needs: Vec::new(),
    };
    // Components first, so that `m.idle` can be followed wherever `m` is declared.
    for id in 0..count {
        walker.scope = walker.symbols.symbols[id].scope;
        walker.symbols.declarations[id].component = match walker.symbols.meaning(id) {
            Meaning::Instance(instance) => walker.instantiated(instance),
            Meaning::Parameter(parameter, _) => walker.parameter_type(parameter),
            _ => None,
        };
    }
    for scope in 0..walker.symbols.scopes.len() {
        walker.scope = scope;
        for position in 0..walker.symbols.scopes[scope].contents.len() {
            match walker.symbols.scopes[scope].contents[position] {
                Content::Declared(id) => walker.declaration(id),
                Content::Item(item) => walker.item(item),
                Content::Import(_) => {}
            }
            walker.locals.truncate(0);
            walker.definition = None;
        }
    }
    walker.needs
}

struct Walker<'a, 's> {
    symbols: &'s mut Symbols<'a>,
    report: &'s mut Report,
    scope: ScopeId,
    item: Option<Span>,
    /// The `const` or `def` being walked.
    definition: Option<DeclarationId>,
    locals: Locals<'a>,
    needs: Vec<Need>,
}

impl<'a> Walker<'a, '_> {
    fn declaration(&mut self, id: DeclarationId) {
        let item = self.symbols.declarations[id].item;
        self.item = Some(item);
        match self.symbols.meaning(id) {
            Meaning::Const(value) => {
                self.definition = Some(id);
                self.expr(value);
            }
            Meaning::Def(parameters, body) => {
                self.definition = Some(id);
                for parameter in parameters {
                    let own = self.local(&parameter.name, Kind::Parameter, item, 0);
                    self.symbols.declarations[own].component = self.parameter_type(parameter);
                    self.symbols.declarations[own].parent = Some(id);
                    self.symbols.declarations[id].parameters.push(own);
                }
                self.expr(body);
            }
            Meaning::Place(place) => {
                self.binders(&place.head.binders, place.span);
                self.exprs(&place.initial);
            }
            Meaning::Transition(transition) => {
                self.binders(&transition.head.binders, item);
                self.exprs(
                    [&transition.pre, &transition.post, &transition.unless]
                        .into_iter()
                        .flatten(),
                );
            }
            Meaning::Instance(instance) => {
                self.binders(&instance.head.binders, item);
                self.exprs(&instance.arguments);
            }
            _ => {}
        }
    }

    fn item(&mut self, item: &'a Item) {
        self.item = Some(item.span);
        match &item.kind {
            ItemKind::Rule(rule) => {
                rule.label
                    .iter()
                    .for_each(|label| self.binders(&label.binders, item.span));
                match &rule.kind {
                    RuleKind::Invariant(it) | RuleKind::Forbid(it) | RuleKind::Goal(it) => {
                        self.expr(it)
                    }
                    RuleKind::Ban {
                        transition,
                        condition,
                    } => self.exprs([transition, condition]),
                    RuleKind::NoDeadlock => {}
                }
            }
            ItemKind::Tags { transitions, .. } => self.exprs(transitions),
            ItemKind::Test { steps, .. } => {
                for step in steps {
                    match &step.kind {
                        StepKind::Fire(transitions) => self.exprs(transitions),
                        StepKind::Expect(it) | StepKind::Always(it) | StepKind::Possible(it) => {
                            self.expr(it)
                        }
                    }
                }
            }
            ItemKind::Broken {
                declares, mentions, ..
            } => {
                for name in declares.iter().chain(mentions) {
                    if let Some(id) = self.symbols.find(self.scope, &name.text)
                        && self.symbols.declarations[id].span != name.span
                    {
                        self.symbols.refer(name.span, id);
                    }
                }
            }
            _ => {}
        }
    }

    fn parameter_type(&mut self, parameter: &'a Parameter) -> Option<DeclarationId> {
        let TypeKind::Instance(Some(name)) = &parameter.ty.as_ref()?.kind else {
            return None;
        };
        self.component(
            name,
            "type",
            &["int", "bool", "place", "transition", "instance"],
        )
    }

    /// The component of an instance.
    fn instantiated(&mut self, instance: &'a Instance) -> Option<DeclarationId> {
        let name = &instance.component;
        let id = self.component(name, "component", &[])?;
        let component = &self.symbols.declarations[id];
        if component.parameters.len() != instance.arguments.len() {
            self.report.push(argument_count(
                component,
                instance.arguments.len(),
                name.span,
            ));
        }
        Some(id)
    }

    /// `what` is the word for the name in an error; `built_in` are the keywords that would also do.
    fn component(
        &mut self,
        name: &Name,
        what: &str,
        built_in: &[&'static str],
    ) -> Option<DeclarationId> {
        let symbols = &*self.symbols;
        let Some(id) = symbols.find(self.scope, &name.text) else {
            if !symbols.outwards(self.scope).any(|scope| scope.opaque)
                && self.report.is_new(codes::UNKNOWN_NAME, name.span)
            {
                let names = symbols.outwards(self.scope).flat_map(|scope| &scope.names);
                let components =
                    names.filter(|(_, id)| symbols.declarations[**id].kind == Kind::Component);
                let meant = self.report.suggest(
                    &name.text,
                    components
                        .map(|(name, _)| *name)
                        .chain(built_in.iter().copied()),
                );
                let diagnostic = Diagnostic::new(
                    codes::UNKNOWN_NAME,
                    format!("unknown {what} `{}`", name.text),
                )
                .label(name.span, "not declared");
                self.report.push(match meant {
                    Some(word) if built_in.contains(&word) => {
                        diagnostic.fix(format!("did you mean `{word}`?"), name.span, word)
                    }
                    None if !built_in.is_empty() => diagnostic.hint(format!(
                        "a type is `{}` or a component's name",
                        built_in.join("`, `")
                    )),
                    _ => did_you_mean(diagnostic, name.span, meant),
                });
            }
            return None;
        };
        self.symbols.refer(name.span, id);
        match self.symbols.meaning(id) {
            Meaning::Component(_) => {
                self.symbols.targets.insert(name.span, Target::Declared(id));
                return Some(id);
            }
            Meaning::Broken => {}
            _ => self.report.push(
                Diagnostic::new(
                    codes::WRONG_TYPE,
                    format!("`{}` is not a {what}", name.text),
                )
                .label(name.span, format!("expected a {what}"))
                .label(self.symbols.declarations[id].span, "declared here"),
            ),
        }
        None
    }

    /// Brings a name into reach, from where it stands to the end of `reach`. The locals from
    /// `siblings` on are those of the same list.
    fn local(&mut self, name: &'a Name, kind: Kind, reach: Span, siblings: usize) -> DeclarationId {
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

    fn binders(&mut self, binders: &'a [Binder], reach: Span) {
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

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Number(None) => self.report.push(
                Diagnostic::new(codes::NUMBER_TOO_LARGE, "this number is too large")
                    .label(expr.span, format!("the limit is {}", i64::MAX)),
            ),
            ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Initial => {}
            ExprKind::Name(name) => drop(self.name(name, expr.span, None)),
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

    fn member(&mut self, instance: Option<DeclarationId>, name: &'a Name) -> Option<DeclarationId> {
        let component = instance.and_then(|id| self.symbols.declarations[id].component);
        let Some(Meaning::Component(scope)) = component.map(|id| self.symbols.meaning(id)) else {
            self.symbols.loose_members.insert(&name.text);
            return None;
        };
        let Some(&id) = self.symbols.scopes[scope].names.get(&*name.text) else {
            unknown_member(self.symbols, scope, name, self.report);
            return None;
        };
        self.symbols.targets.insert(name.span, Target::Declared(id));
        self.symbols.refer(name.span, id);
        Some(id)
    }

    fn name(&mut self, name: &'a str, span: Span, next: Option<&Suffix>) -> Option<DeclarationId> {
        if let Some((position, id)) = self.locals.find(name) {
            self.symbols.targets.insert(span, Target::Local(position));
            self.symbols.refer(span, id);
            return Some(id);
        }
        let found = self.symbols.find(self.scope, name);
        // A net may have both `p` and `p[1]`.
        let goes_on = |id: DeclarationId| {
            let it = &self.symbols.declarations[id];
            next.is_some()
                && it.parent.is_none()
                && it.indices == 0
                && matches!(it.kind, Kind::Place | Kind::Transition)
        };
        if found.is_none_or(goes_on) && self.symbols.compounds.has_under(name) {
            self.symbols.targets.insert(span, Target::Compound);
            return None;
        }
        let Some(id) = found else {
            let locals = self.locals.names();
            unknown_name(
                self.symbols,
                self.scope,
                locals,
                name,
                span,
                next,
                self.report,
            );
            return None;
        };
        self.symbols.targets.insert(span, Target::Declared(id));
        self.symbols.refer(span, id);
        if matches!(
            self.symbols.meaning(id),
            Meaning::Const(_) | Meaning::Def(..)
        ) {
            self.needs
                .extend(self.definition.map(|definition| (definition, id, span)));
        }
        Some(id)
    }
}
