//! Finds the declaration of every name that is used.

use super::expressions::{Need, Walker};
use super::locals::Locals;
use super::unknown::unknown_state;
use super::{Content, Meaning, ScopeId, Symbols, TOP, Target};
use crate::check::report::{Report, argument_count, did_you_mean};
use crate::check::{DeclarationId, DeclarationKind as Kind};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::syntax::tree::*;

pub(super) fn bind(symbols: &mut Symbols, report: &mut Report) -> Vec<Need> {
    let count = symbols.declarations.len();
    let mut walker = Walker {
        symbols,
        report,
        scope: TOP,
        item: None,
        definition: None,
        in_test: false,
        locals: Locals::default(),
        needs: Vec::new(),
    };
    // Components first, so that `m.idle` can be followed wherever `m` is declared.
    for id in 0..count {
        walker.scope = walker.symbols.symbols[id].scope;
        walker.symbols.declarations[id].component = match walker.symbols.meaning(id) {
            Meaning::Instance(instance) => walker.instantiated(instance),
            Meaning::Parameter(parameter, _) => walker.parameter_type(parameter),
            _ => continue,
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
            (walker.definition, walker.in_test) = (None, false);
        }
    }
    walker.needs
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
            Meaning::Variable(variable, _) => {
                self.binders(&variable.head.binders, variable.span);
                if let Domain::Range(low, high) = &variable.domain {
                    self.exprs([low, high]);
                }
                if let Start::At(value) = &variable.start {
                    self.expr(value);
                }
            }
            Meaning::Transition(transition, head) => self.transition(transition, head, item),
            Meaning::Block(block, inner) => self.block_binders(&block.head.binders, inner),
            Meaning::State(head) => self.binders(&head.binders, item),
            Meaning::Output(output) => {
                self.binders(&output.head.binders, output.span);
                self.expr(&output.value);
                self.exprs(&output.on_fault);
            }
            Meaning::Instance(instance) => {
                self.binders(&instance.head.binders, item);
                self.exprs(&instance.arguments);
            }
            _ => {}
        }
    }

    /// What follows the heads is walked once, after the last.
    fn transition(&mut self, transition: &'a Transition, head: &'a Head, item: Span) {
        self.binders(&head.binders, item);
        if transition
            .heads
            .last()
            .is_some_and(|last| std::ptr::eq(last, head))
        {
            if !transition.shares_binders {
                self.locals.truncate(0);
            }
            let sides = [&transition.pre, &transition.post, &transition.unless];
            self.exprs(sides.into_iter().flatten());
            transition
                .action
                .iter()
                .for_each(|action| self.action(action));
        }
    }

    /// The binders of a block are declared in its scope, `inner`.
    fn block_binders(&mut self, binders: &'a [Binder], inner: ScopeId) {
        for binder in binders {
            self.exprs([&binder.low, &binder.high]);
            let name = binder.name.as_ref().map(|name| &*name.text);
            let local = name.map(|name| (name, self.symbols.scopes[inner].names[name]));
            self.locals.push(local);
            self.exprs(&binder.filter);
        }
    }

    fn action(&mut self, action: &'a Action) {
        for passage in &action.passages {
            [&passage.from]
                .into_iter()
                .chain(&passage.to)
                .for_each(|state| self.state(state));
        }
        self.exprs(&action.when);
        self.updates(&action.updates);
    }

    fn updates(&mut self, updates: &'a [Update]) {
        self.exprs(updates.iter().flat_map(|it| [&it.target, &it.value]));
    }

    fn setting(&mut self, Update { target, value }: &'a Update) {
        match &target.kind {
            ExprKind::Name(name) if name == "reset" && self.symbols.find(TOP, name).is_none() => {
                self.symbols.targets.insert(target.span, Target::Reset)
            }
            _ => self.expr(target),
        }
        self.expr(value);
    }

    fn state(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(name)
                if self.symbols.find(self.scope, name).is_none()
                    && self.locals.find(name).is_none() =>
            {
                unknown_state(self.symbols, self.scope, name, expr.span, self.report)
            }
            _ => self.expr(expr),
        }
    }

    /// In a list of transitions, a state does not hide one of its name.
    fn transitions(&mut self, exprs: &'a [Expr]) {
        for expr in exprs {
            let symbols = &*self.symbols;
            let hidden = |name: &str| {
                let mut found = symbols
                    .outwards(self.scope)
                    .filter_map(|it| it.names.get(name));
                found
                    .next()
                    .filter(|&&id| symbols.declarations[id].kind == Kind::State)?;
                found.next().copied()
            };
            if let ExprKind::Name(name) = &expr.kind
                && self.locals.find(name).is_none()
                && let Some(id) = hidden(name)
            {
                self.bind(expr.span, id);
            } else {
                self.expr(expr);
            }
        }
    }

    fn selection(&mut self, selection: &'a Selection, item: Span) {
        self.binders(&selection.binders, item);
        self.transitions(&selection.transitions);
    }

    fn rule(&mut self, rule: &'a Rule, item: Span) {
        self.binders(rule.binders(), item);
        match &rule.kind {
            RuleKind::Invariant(it)
            | RuleKind::Forbid(it)
            | RuleKind::Require(it)
            | RuleKind::Assume(it)
            | RuleKind::Goal(it) => self.expr(it),
            RuleKind::Guard {
                transitions,
                condition,
                ..
            } => {
                self.transitions(transitions);
                self.expr(condition);
            }
            RuleKind::NoDeadlock => {}
        }
    }

    fn item(&mut self, item: &'a Item) {
        self.item = Some(item.span);
        match &item.kind {
            ItemKind::Rule(rule) => self.rule(rule, item.span),
            ItemKind::Tags { transitions, .. } => self.exprs(transitions),
            ItemKind::Initially(conditions) => self.exprs(conditions),
            ItemKind::Edge(edge) => {
                self.selection(&edge.selection, item.span);
                self.action(&edge.action);
            }
            ItemKind::Observe(selection) => self.selection(selection, item.span),
            ItemKind::Trigger(trigger) => {
                self.selection(&trigger.selection, item.span);
                self.exprs(&trigger.when);
                self.exprs(trigger.after.iter().map(|after| &after.units));
            }
            ItemKind::Test { steps, .. } => {
                self.in_test = true;
                for step in steps {
                    match &step.kind {
                        StepKind::Fire(transitions) => self.exprs(transitions),
                        StepKind::Set(settings) => settings.iter().for_each(|it| self.setting(it)),
                        StepKind::Scan => {}
                        StepKind::Wait(duration) => self.expr(&duration.units),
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
        let TypeKind::Named(name) = &parameter.ty.as_ref()?.kind else {
            return None;
        };
        let found = self.symbols.find(self.scope, &name.text);
        if (name.text == "var" || name.text == "condition" && !parameter.ty.as_ref()?.family)
            && found.is_none_or(|id| self.symbols.declarations[id].kind != Kind::Component)
        {
            return None;
        }
        let built_in = [
            "int",
            "bool",
            "condition",
            "place",
            "var",
            "transition",
            "instance",
        ];
        self.component(name, "type", &built_in)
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
}
