//! Enters every item's names in its scope.

use std::collections::hash_map::Entry as Slot;

use rustc_hash::FxHashMap;

use super::{Content, Meaning, Scope, ScopeId, Symbol, Symbols, TOP};
use crate::check::load::{Entry, Program};
use crate::check::report::{Report, duplicate};
use crate::check::{Declaration, DeclarationId, DeclarationKind as Kind};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{Net, Node};
use crate::syntax::tree::{Head, Item, ItemKind, Name};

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
        if scope != TOP
            && let Some(what) = only_at_top_level(&item.kind)
        {
            self.symbols.scopes[scope].opaque |=
                matches!(item.kind, ItemKind::Use(_) | ItemKind::Import(_));
            return self.report.push(
                Diagnostic::new(
                    codes::MISPLACED_ITEM,
                    format!("{what} cannot stand in a component"),
                )
                .label(span, "move this to the top level"),
            );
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
            ItemKind::Transition(it) => self.head(
                scope,
                &it.head,
                span,
                Kind::Transition,
                Meaning::Transition(it),
            ),
            ItemKind::Instance(it) => {
                self.head(scope, &it.head, span, Kind::Instance, Meaning::Instance(it))
            }
            ItemKind::Component {
                name,
                parameters,
                items,
            } => {
                let meaning = Meaning::Component(self.symbols.scopes.len());
                let id = self.name(scope, name, span, Kind::Component, meaning);
                let inner = self.open(scope, Some(id));
                for (position, parameter) in parameters.iter().enumerate() {
                    let meaning = Meaning::Parameter(parameter, position);
                    let own = self.name(inner, &parameter.name, span, Kind::Parameter, meaning);
                    self.symbols.declarations[own].visible = Some(span);
                    self.symbols.declarations[id].parameters.push(own);
                }
                items.iter().for_each(|item| self.item(inner, item));
            }
            ItemKind::Rule(rule) => {
                rule.label
                    .iter()
                    .for_each(|label| self.label(scope, label, span));
                self.symbols.scopes[scope]
                    .contents
                    .push(Content::Item(item));
            }
            ItemKind::Test { name, .. } => {
                self.symbols
                    .add(scope, &name.text, name.span, span, Kind::Test);
                if let first @ Some(_) = self.tests.insert(&name.text, name.span) {
                    self.report.push(duplicate(
                        &format!("the test \"{}\"", name.text),
                        Some(name.span),
                        first,
                    ));
                }
                self.symbols.scopes[scope]
                    .contents
                    .push(Content::Item(item));
            }
            ItemKind::Tags { .. } => self.symbols.scopes[scope]
                .contents
                .push(Content::Item(item)),
            ItemKind::Broken {
                declares,
                opaque,
                items,
                ..
            } => {
                self.salvaged
                    .extend(declares.iter().map(|name| (scope, name, span)));
                self.symbols.scopes[scope].opaque |= opaque;
                self.symbols.scopes[scope]
                    .contents
                    .push(Content::Item(item));
                if !items.is_empty() {
                    let inner = self.open(scope, None);
                    self.symbols.scopes[inner].opaque = true;
                    // Were the block never closed, these would be top-level items: excuse them.
                    self.symbols.scopes[scope].opaque |=
                        items.last().is_some_and(|last| last.span.end == span.end);
                    let misplaced = |item: &&Item| only_at_top_level(&item.kind).is_some();
                    items
                        .iter()
                        .filter(|item| !misplaced(item))
                        .for_each(|item| self.item(inner, item));
                }
            }
            ItemKind::Net(_) | ItemKind::Use(_) | ItemKind::Import(_) => {}
        }
    }

    fn open(&mut self, outer: ScopeId, component: Option<DeclarationId>) -> ScopeId {
        self.symbols.scopes.push(Scope {
            outer: Some(outer),
            component,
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
    ) {
        let id = self
            .symbols
            .add(scope, &head.name.text, head.name.span, item, kind);
        self.symbols.declarations[id].indices = head.binders.len();
        self.enter(id, &head.name.text, meaning);
    }

    fn enter(&mut self, id: DeclarationId, name: &'a str, meaning: Meaning<'a>) {
        let Symbols {
            declarations,
            symbols,
            scopes,
            compounds,
            ..
        } = &mut self.symbols;
        let (symbol, own) = (&mut symbols[id], &declarations[id]);
        let scope = &mut scopes[symbol.scope];
        (symbol.meaning, symbol.slot) = (meaning, scope.slots);
        scope.slots += 1;
        scope.contents.push(Content::Declared(id));
        if symbol.scope == TOP
            && own.indices == 0
            && matches!(own.kind, Kind::Place | Kind::Transition)
        {
            compounds.add(name, id);
        }
        let first = *scope.names.entry(name).or_insert(id);
        if first != id {
            let other = &declarations[first];
            self.report.push(duplicate(
                &format!("`{name}`"),
                Some(own.span),
                Some(other.span),
            ));
            // Nobody can tell which of the two a use means, unless they are alike.
            if own.kind != other.kind
                || own.indices + other.indices > 0
                || matches!(own.kind, Kind::Def | Kind::Component | Kind::Instance)
            {
                symbols[first].meaning = Meaning::Broken;
            }
        }
    }

    fn label(&mut self, scope: ScopeId, Head { name, binders }: &'a Head, item: Span) {
        let id = self
            .symbols
            .add(scope, &name.text, name.span, item, Kind::Label);
        self.symbols.declarations[id].indices = binders.len();
        match self.symbols.scopes[scope].labels.entry(&name.text) {
            Slot::Vacant(slot) => drop(slot.insert(id)),
            Slot::Occupied(first) => {
                let first = self.symbols.declarations[*first.get()].span;
                self.report.push(duplicate(
                    &format!("the label `{}`", name.text),
                    Some(name.span),
                    Some(first),
                ));
            }
        }
    }
}

fn only_at_top_level(item: &ItemKind) -> Option<&'static str> {
    Some(match item {
        ItemKind::Net(_) => "`net`",
        ItemKind::Use(_) => "`use`",
        ItemKind::Import(_) => "`import`",
        ItemKind::Test { .. } => "a test",
        ItemKind::Tags { .. } => "a tag for an imported transition",
        _ => return None,
    })
}
