//! Gives a variable to each long expression that is used more than once, so that the code and the
//! time of a scan grow with the spec and not with its expansion.

use rustc_hash::FxHashMap;

use super::lower::Builder;
use super::{Expr, Name, Node, Role, Type};
use crate::model::{Controller, Integer, Sum};

/// In variables read. What has a name in the spec is worth a variable sooner.
const MOST_REPEATED: usize = 8;
const MOST_REPEATED_WITH_NAME: usize = 2;
/// Far below the 63 levels of parentheses that C promises.
const MOST_NESTED: usize = 12;

struct Title {
    name: Name,
    about: String,
    /// Whether the summary shows it by this name, and so the code should.
    shown: bool,
}

/// Of an expression as it is written where it is used.
#[derive(Clone, Copy, Default)]
struct Size {
    reads: usize,
    depth: usize,
    /// It reads something other than the marking.
    outside: bool,
}

impl Builder<'_> {
    /// `roots` has each use of an expression of the spec.
    pub fn share(&mut self, controller: &Controller, roots: &[Expr]) {
        let mut titles = self.titles(controller);
        let all = self.program.expressions.within(roots.iter().copied());
        let mut uses = FxHashMap::<Expr, usize>::default();
        let parts = all
            .iter()
            .flat_map(|&it| self.program.expressions[it].parts());
        for part in parts.chain(roots.iter().copied()) {
            *uses.entry(part).or_default() += 1;
        }
        // So that `!trouble` is written by the name of `trouble`.
        for expr in &all {
            if let Node::Not(part) = self.program.expressions[*expr] {
                *uses.entry(part).or_default() += uses[expr] - 1;
            }
        }
        let (mut sizes, mut unnamed) = (FxHashMap::<Expr, Size>::default(), 0);
        for expr in all {
            let node = &self.program.expressions[expr];
            let mut size = Size::default();
            for part in node.parts().iter().map(|part| sizes[part]) {
                size.reads += part.reads;
                size.depth = size.depth.max(part.depth + 1);
                size.outside |= part.outside;
            }
            if let Node::Variable(id) = *node {
                size.reads = 1;
                size.outside = self.program.variables[id].role != Role::Marking;
            }
            let title = titles.remove(&expr);
            let worth = match &title {
                Some(title) if title.shown => size.reads > 1,
                Some(_) => uses[&expr] > 1 && size.reads > MOST_REPEATED_WITH_NAME,
                None => uses[&expr] > 1 && size.reads > MOST_REPEATED,
            };
            if !size.outside && (worth || size.depth > MOST_NESTED) {
                let values = self.program.expressions.extent(expr).actual;
                let kind = match node {
                    Node::Not(_) | Node::All(_) | Node::Any(_) | Node::Compare(..) => Type::Bool,
                    _ => Type::holding(values),
                };
                let (name, about) = title.map(|it| (it.name, it.about)).unwrap_or_else(|| {
                    unnamed += 1;
                    (Name::fixed(&format!("part_{unnamed}")), String::new())
                });
                let variable = self.within(name, Role::Shared, kind, values, about);
                self.program.shared.insert(expr, variable);
                (size.reads, size.depth) = (1, 0);
            }
            sizes.insert(expr, size);
        }
    }

    fn titles(&mut self, controller: &Controller) -> FxHashMap<Expr, Title> {
        let mut titles = FxHashMap::default();
        let mut add = |expr, text: &str, suffix, about, shown| {
            let name = Name {
                text: text.to_owned(),
                suffix,
                ..Name::default()
            };
            titles.entry(expr).or_insert(Title { name, about, shown });
        };
        let added = controller.conditions.iter().flat_map(|it| &it.definitions);
        let own = self.spec.definitions.iter().map(|it| (it, false));
        for (definition, shown) in added.map(|it| (it, true)).chain(own) {
            let expr = self.predicate(&definition.meaning);
            add(expr, &definition.name, "", String::new(), shown);
        }
        for place in &controller.places {
            let constraint = &place.control.constraint;
            let mut terms = constraint.terms.clone();
            terms.retain(|term| term.1 > 0);
            let (sum, constant) = (Sum::of(terms), 0);
            let expr = self.integer(&Integer { sum, constant }, 0);
            let about = format!("{}: {}", place.name, constraint.show(&self.spec.net));
            add(expr, &place.name, "sum", about, false);
        }
        titles
    }
}
