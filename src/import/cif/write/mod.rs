//! Says what a CIF model says, as a spec.
//!
//! Each instance of a definition is written on its own, with full knowledge of its arguments but in
//! terms of its parameters. Instances that come out alike share a component, which is nearly always
//! all of them.

mod automata;
mod choices;
mod components;
mod declarations;
mod events;
mod lines;
mod names;
mod operators;
mod terms;
mod types;
mod values;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::components::Variants;
use self::events::Uses;
use self::names::Names;
use self::terms::Term;
use self::types::Enumerations;
use super::scopes::{FrameId, Scopes, TOP};
use super::{Result, too_large};
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::MAX_ERRORS;

/// The bytes of text and of constants that may be made or copied.
const MAX_WORK: usize = 400 << 20;

struct Writer<'a> {
    scopes: &'a Scopes<'a>,
    sources: &'a Sources,
    defines: &'a [(String, String)],
    diagnostics: Vec<Diagnostic>,
    names: Names<'a>,
    enumerations: Enumerations<'a>,
    /// For each event.
    uses: Vec<Uses<'a>>,
    /// What each constant, algebraic variable and algebraic parameter stands for, by its frame and
    /// its name. Nothing while that is being worked out.
    values: FxHashMap<(FrameId, Span), Option<Result<Rc<Term<'a>>>>>,
    /// By the frame that they are written in, and the name of their definition.
    variants: FxHashMap<(FrameId, Span), Variants>,
    /// The names of the definitions that have an instance.
    instantiated: FxHashSet<Span>,
    /// What stands for the goal in messages: a `marked` of the top level, or else the first
    /// component that has a part in it.
    goal: Option<Span>,
    work: usize,
    depth: usize,
}

/// The parts of a [`crate::model::Translation`].
pub struct Written {
    /// With the marks of its origins.
    pub text: String,
    pub marker: String,
    pub enumerations: Vec<Vec<(String, String)>>,
}

/// What it gives means something only if no error has been added.
pub fn spec<'a>(
    scopes: &'a Scopes<'a>,
    sources: &'a Sources,
    defines: &'a [(String, String)],
    diagnostics: &mut Vec<Diagnostic>,
) -> Written {
    let mut writer = Writer {
        scopes,
        sources,
        defines,
        diagnostics: Vec::new(),
        names: Names::new(scopes),
        enumerations: Enumerations::default(),
        uses: Vec::new(),
        values: FxHashMap::default(),
        variants: FxHashMap::default(),
        instantiated: scopes
            .frames
            .iter()
            .map(|it| it.component.name.span)
            .collect(),
        goal: None,
        work: 0,
        depth: 0,
    };
    writer.number_enumerations();
    writer.find_uses();
    let text = writer.body(TOP).text;
    diagnostics.append(&mut writer.diagnostics);
    Written {
        text,
        marker: writer.marker(),
        enumerations: writer.full_literals(),
    }
}

impl Writer<'_> {
    fn spend(&mut self, bytes: usize, span: Span) -> Result<()> {
        self.work += bytes;
        match self.work > MAX_WORK {
            true => Err(too_large(span)),
            false => Ok(()),
        }
    }

    /// Does a piece of work, unless a limit has ended all work, and notes its error.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        if self.work > MAX_WORK || self.diagnostics.len() > MAX_ERRORS {
            return None;
        }
        work(self).map_err(|error| self.report(*error)).ok()
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        let is_same = |it: &Diagnostic| {
            it.code == diagnostic.code && it.labels.first() == diagnostic.labels.first()
        };
        if !self.diagnostics.iter().any(is_same)
            && (diagnostic.is_error() || self.diagnostics.len() < MAX_ERRORS / 2)
        {
            self.diagnostics.push(diagnostic);
        }
    }
}
