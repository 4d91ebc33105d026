//! Types, with their names written out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Writer;
use super::names::listed;
use super::terms::{Site, Sort, Term};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::import::cif::constant::Value;
use crate::import::cif::origins::mark;
use crate::import::cif::scopes::{FrameId, Symbol};
use crate::import::cif::tree::{Expr, Level, Name, Type, TypeKind};
use crate::import::cif::{Result, spell, unsupported};
use crate::syntax::{MAX_NESTING, unquote};

/// Two enumerations with the same values are one type.
#[derive(Default)]
pub struct Enumerations<'a> {
    pub all: Vec<&'a [Name]>,
    /// For each, a frame that declares it.
    frames: Vec<FrameId>,
    /// By the first value of each declaration.
    numbers: FxHashMap<Span, usize>,
    /// Those that some variable has. A spec knows no other, so their values become integers.
    kept: FxHashSet<usize>,
    /// The values of those.
    kept_names: FxHashSet<&'a str>,
}

impl Enumerations<'_> {
    pub fn number(&self, literals: &[Name]) -> usize {
        self.numbers[&literals[0].span]
    }

    pub fn is_kept(&self, literals: &[Name]) -> bool {
        self.kept.contains(&self.number(literals))
    }

    pub fn has_value(&self, name: &str) -> bool {
        self.kept_names.contains(name)
    }
}

/// A type that is no mere name, and the frame that its own names are looked up in.
#[derive(Clone, Copy)]
pub enum Shape<'a> {
    Enumeration(&'a [Name]),
    Written(FrameId, &'a TypeKind),
}

impl<'a> Writer<'a> {
    pub(super) fn number_enumerations(&mut self) {
        let frames = self.scopes.frames.iter().enumerate();
        let symbols = frames.flat_map(|(id, frame)| frame.names.values().map(move |it| (id, it.1)));
        let mut lists = FxHashMap::default();
        for (frame, symbol) in symbols.clone() {
            if let Symbol::Enumeration(literals) = symbol {
                let Enumerations { all, frames, .. } = &mut self.enumerations;
                let list: Vec<_> = literals.iter().map(|it| &*it.text).collect();
                let number = *lists.entry(list).or_insert_with(|| {
                    all.push(literals);
                    frames.push(frame);
                    all.len() - 1
                });
                self.enumerations.numbers.insert(literals[0].span, number);
            }
        }
        for (frame, symbol) in symbols {
            if let Symbol::Variable(variables) = symbol
                && let Ok(Shape::Enumeration(literals)) = self.shape(frame, &variables.ty)
                && self
                    .enumerations
                    .kept
                    .insert(self.enumerations.number(literals))
            {
                self.enumerations
                    .kept_names
                    .extend(literals.iter().map(|it| &*it.text));
            }
        }
    }

    /// As [`crate::model::Translation::enumerations`].
    pub(super) fn full_literals(&mut self) -> Vec<Vec<(String, String)>> {
        let mut kept: Vec<_> = self.enumerations.kept.iter().copied().collect();
        kept.sort_unstable();
        let each = kept.into_iter().map(|number| {
            let route = self.scopes.route(self.enumerations.frames[number]);
            let prefix: String = route
                .iter()
                .map(|part| format!("{}.", spell(part)))
                .collect();
            let literals = self.enumerations.all[number];
            let names = |it: &Name| {
                (
                    unquote(&self.literal_name(&it.text)).into(),
                    format!("{prefix}{}", spell(&it.text)),
                )
            };
            literals.iter().map(names).collect()
        });
        each.collect()
    }

    pub(super) fn shape(&self, mut frame: FrameId, written: &'a Type) -> Result<Shape<'a>> {
        let mut ty = written;
        for _ in 0..MAX_NESTING {
            let TypeKind::Named(path) = &ty.kind else {
                return Ok(Shape::Written(frame, &ty.kind));
            };
            let found = self.scopes.find(frame, path)?;
            match found.symbol {
                Symbol::Enumeration(literals) => return Ok(Shape::Enumeration(literals)),
                Symbol::Type(meant) => (frame, ty) = (found.frame, meant),
                _ => return Err(found.is_not("a type", path.span)),
            }
        }
        let error = Diagnostic::new(
            codes::CYCLIC_DEFINITION,
            "this type is defined in terms of itself",
        );
        Err(error
            .label(
                written.span,
                format!("or of more than {MAX_NESTING} others"),
            )
            .into())
    }

    pub(super) fn sort(&self, shape: Shape) -> Sort {
        match shape {
            Shape::Enumeration(literals) => Sort::Enumeration(self.enumerations.number(literals)),
            Shape::Written(_, TypeKind::Bool) => Sort::Bool,
            Shape::Written(_, TypeKind::Int(_)) => Sort::Int,
            Shape::Written(..) => Sort::Other,
        }
    }

    /// Whether the spec has it as an enumeration.
    pub(super) fn is_symbolic(&self, sort: Sort) -> bool {
        matches!(sort, Sort::Enumeration(number) if self.enumerations.kept.contains(&number))
    }

    /// The type of a variable of `frame`, as a term whose text is the spec's for that type.
    pub(super) fn domain(&mut self, frame: FrameId, ty: &'a Type) -> Result<Term<'a>> {
        let shape = self.shape(frame, ty)?;
        let mut term = Term::new(self.sort(shape), String::new());
        let refuse = |what: &str| unsupported(&format!("a variable of {what}"), ty.span);
        term.text = match shape {
            Shape::Enumeration(literals) => {
                let each = literals
                    .iter()
                    .map(|it| mark(it.span, &self.literal_name(&it.text)));
                format!("{{{}}}", listed(each))
            }
            Shape::Written(_, TypeKind::Bool) => "bool".into(),
            Shape::Written(own, TypeKind::Int(Some(bounds))) => {
                let site = Site::new(own).written_in(frame);
                let (low, high) = (self.bound(site, &bounds[0])?, self.bound(site, &bounds[1])?);
                term.range = (low.range.0, high.range.1);
                format!("{}..{}", low.within(Level::Sum), high.within(Level::Sum))
            }
            Shape::Written(_, kind) => {
                let error = match kind {
                    TypeKind::Int(_) => {
                        refuse("type `int` without a range").hint("give it one: `int[0..9]`")
                    }
                    TypeKind::Real => refuse("type `real`"),
                    TypeKind::String => refuse("type `string`"),
                    TypeKind::Tuple(_) => refuse("a tuple type"),
                    TypeKind::Function => refuse("a function type"),
                    _ => refuse("a list, set, dictionary or distribution type"),
                };
                return Err(error
                    .note("a variable is a Boolean, an enumeration or an integer with a range")
                    .into());
            }
        };
        self.spend(term.text.len(), ty.span)?;
        Ok(term)
    }

    fn bound(&mut self, site: Site<'a>, expr: &'a Expr) -> Result<Term<'a>> {
        let term = self.term_of(Sort::Int, site, expr)?;
        match term.value {
            Some(Value::Int(_)) => Ok(term),
            _ => Err(not_constant("the bound of a range", expr.span)),
        }
    }
}

pub fn not_constant(what: &str, span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::new(codes::NOT_CONSTANT, format!("{what} must be constant"));
    error.label(span, "this depends on the state").into()
}
