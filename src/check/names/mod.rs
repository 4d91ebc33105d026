//! Binds each name to its declaration.
//!
//! The top level is one scope, shared by every file, and each component, automaton and group is
//! another. A name is seen throughout its scope and in those inside it, so items may come in any
//! order.

mod compound;
mod cycles;
mod declare;
mod enumerations;
mod expressions;
mod locals;
mod placement;
mod targets;
mod unknown;
mod unused;
mod uses;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::compound::{Compounds, push_indices};
pub(super) use self::enumerations::{EnumerationId, Enumerations};
pub(super) use self::targets::Target;
use self::targets::Targets;
pub(super) use self::unknown::unknown_member;
pub(super) use self::unused::warn_of_unused;
use super::load::Program;
use super::report::Report;
use super::{Declaration, DeclarationId, DeclarationKind, Index, Reference};
use crate::diagnostic::Span;
use crate::model::{Net, PlaceId, TransitionId};
use crate::syntax::tree::{self, Expr, Item};
use crate::syntax::{is_plain_operand, quote_name};

/// An index into [`Symbols::scopes`].
pub(super) type ScopeId = usize;
pub(super) const TOP: ScopeId = 0;

#[derive(Default)]
pub(super) struct Symbols<'a> {
    pub declarations: Vec<Declaration>,
    /// One for each declaration.
    pub symbols: Vec<Symbol<'a>>,
    pub scopes: Vec<Scope<'a>>,
    pub targets: Targets,
    pub references: Vec<Reference>,
    pub compounds: Compounds,
    pub enumerations: Enumerations<'a>,
    /// What a name refers to unless expansion finds it to be the value of an enumeration.
    pub doubtful: Vec<Reference>,
    /// The imported nodes that go by their ids, under the name that they share.
    pub namesakes: FxHashMap<&'a str, Vec<DeclarationId>>,
    /// Names that follow the dot of an instance whose component only expansion can tell.
    pub loose_members: FxHashSet<&'a str>,
}

pub(super) struct Symbol<'a> {
    pub meaning: Meaning<'a>,
    pub scope: ScopeId,
    /// Where each instance of the scope keeps its value.
    pub slot: usize,
    pub used: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    Const(&'a Expr),
    Def(&'a [tree::Parameter], &'a Expr),
    Place(&'a tree::Place),
    Variable(&'a tree::Variable, Option<EnumerationId>),
    Transition(&'a tree::Transition, &'a tree::Head),
    Block(&'a tree::Block, ScopeId),
    /// A binder of a block, with its position.
    Index(usize),
    State(&'a tree::Head),
    Output(&'a tree::Output),
    ImportedPlace(&'a Net, PlaceId),
    ImportedTransition(&'a Net, TransitionId),
    Component(ScopeId),
    Instance(&'a tree::Instance),
    /// A component's, with its position.
    Parameter(&'a tree::Parameter, usize),
    /// A binder, a `def`'s parameter, a label, a value or a test: nothing that a scope holds a value for.
    Other,
    /// It has had an error, and its uses raise no more.
    Broken,
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    pub outer: Option<ScopeId>,
    /// The component, automaton or group.
    pub component: Option<DeclarationId>,
    /// That one's; for a `component automaton`, that of its instances.
    pub kind: Option<DeclarationKind>,
    pub names: FxHashMap<&'a str, DeclarationId>,
    pub labels: FxHashMap<&'a str, DeclarationId>,
    pub outputs: FxHashMap<&'a str, DeclarationId>,
    pub contents: Vec<Content<'a>>,
    pub slots: usize,
    /// Its constants, and its `def`s without parameters, each after those that it needs.
    pub values: Vec<DeclarationId>,
    /// An error may have hidden any declaration.
    pub opaque: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Content<'a> {
    Declared(DeclarationId),
    /// The declarations of its places and transitions follow.
    Import(&'a Net),
    /// One that declares no name, or a broken one.
    Item(&'a Item),
}

pub(super) fn resolve<'a>(program: &'a Program, report: &mut Report) -> Symbols<'a> {
    let mut symbols = declare::declare(program, report);
    let needs = uses::bind(&mut symbols, report);
    cycles::order_definitions(&mut symbols, &needs, report);
    symbols
}

/// A name in backticks, if an operand needs them.
pub(super) fn spell(name: &str) -> Option<String> {
    (!is_plain_operand(name)).then(|| quote_name(name).into_owned())
}

impl Scope<'_> {
    pub fn declared(&self) -> impl Iterator<Item = DeclarationId> {
        self.contents.iter().filter_map(|content| match content {
            Content::Declared(id) => Some(*id),
            _ => None,
        })
    }
}

impl<'a> Symbols<'a> {
    pub fn meaning(&self, id: DeclarationId) -> Meaning<'a> {
        self.symbols[id].meaning
    }

    /// `scope`, then each scope around it.
    fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = &Scope<'a>> {
        std::iter::successors(Some(&self.scopes[scope]), |scope| {
            Some(&self.scopes[scope.outer?])
        })
    }

    /// The scope of the members that follow a declaration's dot.
    fn members(&self, id: DeclarationId) -> Option<ScopeId> {
        match self.meaning(self.declarations[id].component?) {
            Meaning::Component(scope) | Meaning::Block(_, scope) => Some(scope),
            _ => None,
        }
    }

    fn find(&self, scope: ScopeId, name: &str) -> Option<DeclarationId> {
        self.outwards(scope)
            .find_map(|scope| scope.names.get(name).copied())
    }

    /// Whether an index or a dot after its name begins another: a net may have `p` and `p[1]`.
    pub fn may_go_on(&self, id: DeclarationId) -> bool {
        let it = &self.declarations[id];
        it.parent.is_none()
            && it.indices == 0
            && matches!(
                it.kind,
                DeclarationKind::Place | DeclarationKind::Transition
            )
    }

    pub fn refer(&mut self, span: Span, declaration: DeclarationId) {
        self.symbols[declaration].used = true;
        self.references.push(Reference { span, declaration });
    }

    pub fn into_index(mut self) -> Index {
        let is_value =
            |it: &&Reference| self.declarations[it.declaration].kind == DeclarationKind::Value;
        let values = self.references.iter().filter(is_value);
        let settled: FxHashSet<_> = values.map(|it| it.span).collect();
        self.doubtful.retain(|it| !settled.contains(&it.span));
        self.references.append(&mut self.doubtful);
        self.references.sort_unstable();
        self.references.dedup();
        Index {
            declarations: self.declarations,
            references: self.references,
            links: Vec::new(),
        }
    }
}
