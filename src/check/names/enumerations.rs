//! The types of enumerations: one for each list of values, however often it is written.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Symbols, spell};
use crate::check::report::{Report, duplicate};
use crate::check::{DeclarationId, DeclarationKind, Reference};
use crate::model::{Node, Tokens};
use crate::syntax::tree::Name;

/// An index into [`Enumerations::types`].
pub(in crate::check) type EnumerationId = usize;

#[derive(Default)]
pub(in crate::check) struct Enumerations<'a> {
    pub types: Vec<Enumeration<'a>>,
    /// The first value of each name, which stands for them all.
    pub values: FxHashMap<&'a str, DeclarationId>,
    lists: FxHashMap<Vec<&'a str>, EnumerationId>,
}

pub(in crate::check) struct Enumeration<'a> {
    /// The declaration of its first value; the others follow.
    pub first: DeclarationId,
    pub nodes: Arc<[Node]>,
    pub positions: FxHashMap<&'a str, Tokens>,
}

impl<'a> Symbols<'a> {
    /// The type of `variable`, which has these values.
    pub(super) fn enumerate(
        &mut self,
        variable: DeclarationId,
        values: &'a [Name],
        report: &mut Report,
    ) -> EnumerationId {
        let list = values.iter().map(|value| &*value.text).collect();
        let new = self.enumerations.types.len();
        let id = *self.enumerations.lists.entry(list).or_insert(new);
        if id == new {
            let enumeration = self.declare_values(variable, values, report);
            self.enumerations.types.push(enumeration);
        } else {
            let declared = values.iter().zip(self.enumerations.types[id].first..);
            self.references
                .extend(declared.map(|(value, declaration)| Reference {
                    span: value.span,
                    declaration,
                }));
        }
        let first = self.enumerations.types[id].first;
        self.declarations[variable].component = self.declarations[first].parent;
        id
    }

    fn declare_values(
        &mut self,
        variable: DeclarationId,
        values: &'a [Name],
        report: &mut Report,
    ) -> Enumeration<'a> {
        let (scope, item) = (
            self.symbols[variable].scope,
            self.declarations[variable].item,
        );
        let (first, mut positions) = (self.declarations.len(), FxHashMap::default());
        for (value, position) in values.iter().zip(0..) {
            let id = self.add(scope, &value.text, value.span, item, DeclarationKind::Value);
            self.declarations[id].parent = Some(variable);
            self.enumerations.values.entry(&value.text).or_insert(id);
            if let Some(before) = positions.insert(&*value.text, position) {
                let (what, before) = (
                    format!("the value `{}`", value.text),
                    &values[before as usize],
                );
                report.push(duplicate(&what, Some(value.span), Some(before.span)));
            }
        }
        let node = |value: &Name| Node {
            quoted: spell(&value.text).map(String::into_boxed_str),
            span: Some(value.span),
            ..Node::named(&value.text)
        };
        Enumeration {
            first,
            nodes: values.iter().map(node).collect(),
            positions,
        }
    }
}
