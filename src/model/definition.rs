//! Conditions with names.
//!
//! Written out, definitions that use each other can be exponentially long. Each walk here meets a
//! definition once. A *leaf* is any part but `!`, `&&`, `||` and a definition.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Predicate;

/// A condition with a name, as a `def` gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    /// As it stands in an expression at the top level: `gate[1].sealed`, `full(2)`.
    pub name: String,
    pub meaning: Predicate,
}

impl Hash for Definition {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

type Known<T> = FxHashMap<*const Definition, T>;

impl Definition {
    pub fn visit_leaves<'a>(&'a self, visit: &mut dyn FnMut(&'a Predicate)) {
        let (mut open, mut seen) = (vec![&self.meaning], FxHashSet::default());
        while let Some(predicate) = open.pop() {
            match predicate {
                Predicate::Not(part) => open.push(part),
                Predicate::All(parts) | Predicate::Any(parts) => open.extend(parts.iter().rev()),
                Predicate::Named(inner) => {
                    open.extend(seen.insert(Arc::as_ptr(inner)).then_some(&inner.meaning))
                }
                leaf => visit(leaf),
            }
        }
    }

    /// Whether it has at most a few thousand parts when it is written out.
    pub fn is_short(&self) -> bool {
        let mut open = vec![&self.meaning];
        for _ in 0..4096 {
            match open.pop() {
                None => return true,
                Some(Predicate::Not(part)) => open.push(part),
                Some(Predicate::All(parts) | Predicate::Any(parts)) => open.extend(parts.iter()),
                Some(Predicate::Named(inner)) => open.push(&inner.meaning),
                Some(Predicate::Between { sum, .. }) => {
                    open.extend(sum.indicators.iter().map(|it| &it.0))
                }
                Some(_) => {}
            }
        }
        false
    }

    /// Its value from those of its leaves, where `None` stands for either.
    pub fn evaluate(&self, leaf: &dyn Fn(&Predicate) -> Option<bool>) -> Option<bool> {
        evaluate(&self.meaning, leaf, &mut Known::default())
    }

    /// With other leaves, and the same names. What does not change stays shared.
    pub fn rebuild<E>(
        self: &Arc<Self>,
        leaf: &mut dyn FnMut(&Predicate) -> Result<Predicate, E>,
    ) -> Result<Predicate, E> {
        let whole = Predicate::Named(self.clone());
        Ok(rebuild(&whole, leaf, &mut Known::default())?.unwrap_or(whole))
    }
}

fn evaluate(
    predicate: &Predicate,
    leaf: &dyn Fn(&Predicate) -> Option<bool>,
    known: &mut Known<Option<bool>>,
) -> Option<bool> {
    match predicate {
        Predicate::Not(part) => evaluate(part, leaf, known).map(|value| !value),
        Predicate::All(parts) | Predicate::Any(parts) => {
            let neutral = matches!(predicate, Predicate::All(_));
            let mut value = Some(neutral);
            for part in parts.iter() {
                match evaluate(part, leaf, known) {
                    Some(part) if part != neutral => return Some(part),
                    Some(_) => {}
                    None => value = None,
                }
            }
            value
        }
        Predicate::Named(inner) => known.get(&Arc::as_ptr(inner)).copied().unwrap_or_else(|| {
            let value = evaluate(&inner.meaning, leaf, known);
            known.insert(Arc::as_ptr(inner), value);
            value
        }),
        _ => leaf(predicate),
    }
}

/// `None` if it stays as it is.
fn rebuild<E>(
    predicate: &Predicate,
    leaf: &mut dyn FnMut(&Predicate) -> Result<Predicate, E>,
    known: &mut Known<Option<Predicate>>,
) -> Result<Option<Predicate>, E> {
    Ok(match predicate {
        Predicate::Not(part) => rebuild(part, leaf, known)?.map(|part| !part),
        Predicate::All(parts) | Predicate::Any(parts) => {
            let new = parts.iter().map(|part| rebuild(part, leaf, known));
            let new = new.collect::<Result<Vec<_>, E>>()?;
            new.iter().any(Option::is_some).then(|| {
                let each = new.into_iter().zip(parts.iter());
                let each = each.map(|(new, old)| new.unwrap_or_else(|| old.clone()));
                match predicate {
                    Predicate::All(_) => Predicate::all(each),
                    _ => Predicate::any(each),
                }
            })
        }
        Predicate::Named(inner) => {
            if !known.contains_key(&Arc::as_ptr(inner)) {
                let new = rebuild(&inner.meaning, leaf, known)?.map(|meaning| {
                    let name = inner.name.clone();
                    Predicate::Named(Arc::new(Definition { name, meaning }))
                });
                known.insert(Arc::as_ptr(inner), new);
            }
            known[&Arc::as_ptr(inner)].clone()
        }
        _ => Some(leaf(predicate)?).filter(|new| new != predicate),
    })
}
