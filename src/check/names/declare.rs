//! Enters every item's names in its scope.

use rustc_hash::FxHashMap;

use super::placement::misplaced;
use super::{Content, Meaning, Scope, ScopeId, Symbol, Symbols, TOP};
use crate::check::load::{Entry, Program};
use crate::check::report::{Report, duplicate};
use crate::check::{Declaration, DeclarationId, DeclarationKind as Kind};
use crate::diagnostic::Span;
use crate::model::{Net, Node};
use crate::syntax::quote_name;
use crate::syntax::tree::{
    Block, BlockKind, Domain, Head, Item, ItemKind, Name, Output, Parameter, Variable,
};

pub(super) fn declare<'a>(program: &'a Program, report: &mut Report) -> Symbols<'a> {
    let mut symbols = Symbols::default();
    symbols.scopes.push(Scope {
        opaque: program.incomplete,
        ..Scope::default()
    });
    let mut declarer = Declarer {
        symbols,
        report,
        tests: FxHashMap::default(),
        salvaged: Vec::new(),
    };
    for entry in &program.entries {
        match entry {
            Entry::Item(item) => declarer.item(TOP, item),
            Entry::Net(net, item) => declarer.import(net, *item),
        }
    }
    // A guess gives way to any real declaration.
    for (scope, name, item) in std::mem::take(&mut declarer.salvaged) {
        if !declarer.symbols.scopes[scope]
            .names
            .contains_key(&*name.text)
        {
            declarer.name(scope, name, item, Kind::Broken, Meaning::Broken);
        }
    }
    declarer.symbols
}

impl<'a> Symbols<'a> {
    /// Records a declaration, without making it visible.
    pub(super) fn add(
        &mut self,
        scope: ScopeId,
        name: &str,
        span: Span,
        item: Span,
        kind: Kind,
    ) -> DeclarationId {
        self.symbols.push(Symbol {
            meaning: Meaning::Other,
            scope,
            slot: 0,
            used: false,
        });
        self.declarations.push(Declaration {
            name: name.into(),
            kind,
            span,
            item,
            parent: self.scopes[scope].component,
            visible: None,
            parameters: Vec::new(),
            indices: 0,
            component: None,
            imported: false,
            value: None,
            places: Vec::new(),
            transitions: Vec::new(),
        });
        self.declarations.len() - 1
    }
}

fn kind_of(block: BlockKind, plain: Kind) -> Kind {
    match block {
        BlockKind::Automaton => Kind::Automaton,
        BlockKind::Requirement => Kind::Requirement,
        BlockKind::Group => plain,
    }
}

struct Declarer<'a, 'r> {
    symbols: Symbols<'a>,
    report: &'r mut Report,
    tests: FxHashMap<&'a str, Span>,
    /// The names that broken items seem to declare.
    salvaged: Vec<(ScopeId, &'a Name, Span)>,
}

impl<'a> Declarer<'a, '_> {
    fn item(&mut self, scope: ScopeId, item: &'a Item) {
        let span = item.span;
        let holder = self.symbols.scopes[scope].kind;
        if let Some(error) = misplaced(item, holder) {
            self.symbols.scopes[scope].opaque |= matches!(
                item.kind,
                ItemKind::Use(_) | ItemKind::Import(_) | ItemKind::States(_)
            );
            // Were a broken block never closed, these would be top-level items.
            if holder != Some(Kind::Broken) {
                self.report.push(error);
            }
            return;
        }
        match &item.kind {
            ItemKind::Const { name, value } => {
                self.name(scope, name, span, Kind::Const, Meaning::Const(value));
            }
            ItemKind::Def {
                name,
                parameters,
                body,
            } => {
                self.name(scope, name, span, Kind::Def, Meaning::Def(parameters, body));
            }
            ItemKind::Places(places) => {
                for place in places {
                    self.head(scope, &place.head, span, Kind::Place, Meaning::Place(place));
                }
            }
            ItemKind::Variables(all) => all.iter().for_each(|it| self.variable(scope, it, span)),
            ItemKind::Transition(it) => {
                for head in &it.heads {
                    let meaning = Meaning::Transition(it, head);
                    self.head(scope, head, span, Kind::Transition, meaning);
                }
            }
            ItemKind::States(heads) => {
                for head in heads {
                    self.head(scope, head, span, Kind::State, Meaning::State(head));
                }
            }
            ItemKind::Outputs(all) => all.iter().for_each(|it| self.output(scope, it, span)),
            ItemKind::Instance(it) => {
                self.head(scope, &it.head, span, Kind::Instance, Meaning::Instance(it));
            }
            ItemKind::Block(block) => self.block(scope, block, span),
            ItemKind::Component {
                kind,
                name,
                parameters,
                items,
            } => {
                let inner = self.component(scope, *kind, name, parameters, span);
                items.iter().for_each(|item| self.item(inner, item));
            }
            _ => self.nameless(scope, item),
        }
    }

    fn nameless(&mut self, scope: ScopeId, item: &'a Item) {
        let span = item.span;
        (self.symbols.scopes[scope].contents).push(Content::Item(item));
        match &item.kind {
            ItemKind::Rule(rule) => {
                if let Some(label) = &rule.label {
                    self.apart(scope, label, span, Kind::Label);
                }
            }
            ItemKind::Test { name, .. } => {
                (self.symbols).add(scope, &name.text, name.span, span, Kind::Test);
                if let first @ Some(_) = self.tests.insert(&name.text, name.span) {
                    let what = format!("the test \"{}\"", name.text);
                    self.report.push(duplicate(&what, Some(name.span), first));
                }
            }
            ItemKind::Broken {
                declares,
                opaque,
                items,
                ..
            } => {
                self.salvaged
                    .extend(declares.iter().map(|name| (scope, name, span)));
                self.symbols.scopes[scope].opaque |= opaque;
                if !items.is_empty() {
                    let inner = self.open(scope, None, Kind::Broken);
                    self.symbols.scopes[inner].opaque = true;
                    // Were the block never closed, these would be top-level items: excuse them.
                    self.symbols.scopes[scope].opaque |=
                        items.last().is_some_and(|last| last.span.end == span.end);
                    items.iter().for_each(|item| self.item(inner, item));
                }
            }
            _ => {}
        }
    }

    fn component(
        &mut self,
        scope: ScopeId,
        kind: BlockKind,
        name: &'a Name,
        parameters: &'a [Parameter],
        span: Span,
    ) -> ScopeId {
        let meaning = Meaning::Component(self.symbols.scopes.len());
        let id = self.name(scope, name, span, Kind::Component, meaning);
        let inner = self.open(scope, Some(id), kind_of(kind, Kind::Component));
        for (position, parameter) in parameters.iter().enumerate() {
            let meaning = Meaning::Parameter(parameter, position);
            let own = self.name(inner, &parameter.name, span, Kind::Parameter, meaning);
            self.symbols.declarations[own].visible = Some(span);
            self.symbols.declarations[id].parameters.push(own);
        }
        inner
    }

    fn block(&mut self, scope: ScopeId, block: &'a Block, span: Span) {
        let kind = kind_of(block.kind, Kind::Group);
        let meaning = Meaning::Block(block, self.symbols.scopes.len());
        let id = self.head(scope, &block.head, span, kind, meaning);
        self.symbols.declarations[id].component = Some(id);
        let inner = self.open(scope, Some(id), kind);
        for (position, binder) in block.head.binders.iter().enumerate() {
            if let Some(name) = &binder.name {
                let own = self.name(inner, name, span, Kind::Binder, Meaning::Index(position));
                self.symbols.declarations[own].visible = Some(span);
            }
        }
        block.items.iter().for_each(|item| self.item(inner, item));
    }

    fn variable(&mut self, scope: ScopeId, variable: &'a Variable, item: Span) {
        let kind = if variable.input {
            Kind::Input
        } else {
            Kind::Variable
        };
        let id = self.head(
            scope,
            &variable.head,
            item,
            kind,
            Meaning::Variable(variable, None),
        );
        if let Domain::Enumeration(values) = &variable.domain {
            let enumeration = self.symbols.enumerate(id, values, self.report);
            self.symbols.symbols[id].meaning = Meaning::Variable(variable, Some(enumeration));
        }
    }

    fn output(&mut self, scope: ScopeId, output: &'a Output, item: Span) {
        let id = self.apart(scope, &output.head, item, Kind::Output);
        self.give_slot(id, Meaning::Output(output));
    }

    fn open(&mut self, outer: ScopeId, component: Option<DeclarationId>, kind: Kind) -> ScopeId {
        self.symbols.scopes.push(Scope {
            outer: Some(outer),
            component,
            kind: Some(kind),
            ..Scope::default()
        });
        self.symbols.scopes.len() - 1
    }

    fn import(&mut self, net: &'a Net, item: Span) {
        self.symbols.scopes[TOP].contents.push(Content::Import(net));
        let mut node = |node: &'a Node, kind, meaning| {
            let id = self
                .symbols
                .add(TOP, &node.name, node.span.unwrap_or(item), item, kind);
            self.symbols.declarations[id].imported = true;
            if let Some(name) = &node.shared_name {
                self.symbols.namesakes.entry(name).or_default().push(id);
            }
            self.enter(id, &node.name, meaning);
        };
        for (id, place) in net.places.iter().enumerate() {
            node(&place.node, Kind::Place, Meaning::ImportedPlace(net, id));
        }
        for (id, transition) in net.transitions.iter().enumerate() {
            node(
                &transition.node,
                Kind::Transition,
                Meaning::ImportedTransition(net, id),
            );
        }
    }

    fn name(
        &mut self,
        scope: ScopeId,
        name: &'a Name,
        item: Span,
        kind: Kind,
        meaning: Meaning<'a>,
    ) -> DeclarationId {
        let id = self.symbols.add(scope, &name.text, name.span, item, kind);
        self.enter(id, &name.text, meaning);
        id
    }

    fn head(
        &mut self,
        scope: ScopeId,
        head: &'a Head,
        item: Span,
        kind: Kind,
        meaning: Meaning<'a>,
    ) -> DeclarationId {
        let id = self
            .symbols
            .add(scope, &head.name.text, head.name.span, item, kind);
        self.symbols.declarations[id].indices = head.binders.len();
        self.enter(id, &head.name.text, meaning);
        id
    }

    fn enter(&mut self, id: DeclarationId, name: &'a str, meaning: Meaning<'a>) {
        self.give_slot(id, meaning);
        let Symbols {
            declarations,
            symbols,
            scopes,
            compounds,
            ..
        } = &mut self.symbols;
        let (symbol, own) = (&symbols[id], &declarations[id]);
        let scope = &mut scopes[symbol.scope];
        if symbol.scope == TOP
            && own.indices == 0
            && matches!(own.kind, Kind::Place | Kind::Transition)
        {
            compounds.add(name, id);
        }
        let first = *scope.names.entry(name).or_insert(id);
        if first != id {
            let other = &declarations[first];
            let mut error = duplicate(&format!("`{name}`"), Some(own.span), Some(other.span));
            if (own.kind, other.kind) == (Kind::Transition, Kind::Transition)
                && matches!(scope.kind, Some(Kind::Automaton | Kind::Requirement))
            {
                error = error.hint(format!(
                    "give it another edge with `edge {}: from -> to;`",
                    quote_name(name)
                ));
            }
            self.report.push(error);
            // Nobody can tell which of the two a use means, unless they are alike.
            if own.kind != other.kind
                || own.indices + other.indices > 0
                || !matches!(
                    own.kind,
                    Kind::Const | Kind::Place | Kind::Transition | Kind::State
                )
            {
                symbols[first].meaning = Meaning::Broken;
            }
        }
    }

    fn give_slot(&mut self, id: DeclarationId, meaning: Meaning<'a>) {
        let symbol = &mut self.symbols.symbols[id];
        let scope = &mut self.symbols.scopes[symbol.scope];
        (symbol.meaning, symbol.slot) = (meaning, scope.slots);
        scope.slots += 1;
        scope.contents.push(Content::Declared(id));
    }

    /// Declares a label or an output, each of which has a namespace of its own.
    fn apart(&mut self, scope: ScopeId, head: &'a Head, item: Span, kind: Kind) -> DeclarationId {
        let Head { name, binders } = head;
        let id = self.symbols.add(scope, &name.text, name.span, item, kind);
        self.symbols.declarations[id].indices = binders.len();
        let scope = &mut self.symbols.scopes[scope];
        let names = match kind {
            Kind::Label => &mut scope.labels,
            _ => &mut scope.outputs,
        };
        let first = *names.entry(&name.text).or_insert(id);
        if first != id {
            let what = format!("the {} `{}`", kind.noun(), name.text);
            let first = self.symbols.declarations[first].span;
            self.report
                .push(duplicate(&what, Some(name.span), Some(first)));
        }
        id
    }
}
