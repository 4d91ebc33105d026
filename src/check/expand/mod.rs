//! Evaluates the items to a flat net and its rules.
//!
//! Each instance has a frame, and so has the top level. A frame's names are evaluated when first
//! needed and then kept, so items may come in any order and instances may take each other's places
//! as arguments. Three passes follow the order of declaration: one numbers the nodes, one gives
//! them their tokens and arcs, and one expands the rules and tests.

mod access;
mod arcs;
mod binders;
mod coerce;
mod eval;
mod explain;
mod frames;
mod limits;
mod nodes;
mod operators;
mod rules;
mod value;

use rustc_hash::{FxHashMap, FxHashSet};

use self::frames::{Family, Frame};
use self::limits::Budget;
use self::value::Value;
use super::defines::Defines;
use super::names::{Symbols, TOP};
use super::report::Report;
use super::{DeclarationId, Reference};
use crate::diagnostic::Span;
use crate::model::{Predicate, Spec, TransitionId};

/// An index into [`Expander::frames`].
type FrameId = usize;
/// An index into [`Expander::families`].
type FamilyId = usize;
const TOP_FRAME: FrameId = 0;

/// An error has been reported, now or earlier.
#[derive(Clone, Copy)]
struct Failed;

type Result<T> = std::result::Result<T, Failed>;

/// The spec is whole only if `report` ends without errors.
pub(super) fn expand(symbols: &mut Symbols, defines: Defines, report: &mut Report) -> Spec {
    let mut expander = Expander {
        frames: vec![Frame::top(symbols.scopes[TOP].slots)],
        symbols,
        report,
        defines,
        spec: Spec::default(),
        families: Vec::new(),
        here: Site::default(),
        locals: Vec::new(),
        calls: Vec::new(),
        pending: Vec::new(),
        numbering: true,
        budget: Budget::default(),
        marked: Vec::new(),
        imported: FxHashMap::default(),
        late_references: FxHashSet::default(),
    };
    // A pass fails only at a limit, which ends the expansion.
    let _ = expander.run();
    expander.spec
}

struct Expander<'a, 's> {
    symbols: &'s mut Symbols<'a>,
    report: &'s mut Report,
    defines: Defines,
    spec: Spec,
    frames: Vec<Frame<'a>>,
    families: Vec<Family>,
    here: Site,
    /// The binders and `def` parameters of everything being evaluated, with their names.
    locals: Vec<(Option<&'a str>, Value)>,
    /// The `def`s being evaluated: each call, and the site that it was made from.
    calls: Vec<(Span, Site)>,
    /// The names being evaluated, each needed by the one before.
    pending: Vec<(FrameId, DeclarationId)>,
    /// During the first pass a node may not have its number yet.
    numbering: bool,
    budget: Budget,
    /// "Holds a token", for each place that has been asked, so that all its uses share one.
    marked: Vec<Option<Predicate>>,
    /// The imported transitions, each with the tag that the spec has given it.
    imported: FxHashMap<TransitionId, Option<Span>>,
    /// The uses of names that only expansion could follow.
    late_references: FxHashSet<Reference>,
}

/// Where an expression is being evaluated.
#[derive(Clone, Copy, Default)]
struct Site {
    frame: FrameId,
    /// Where its own locals begin.
    locals: usize,
    /// Where the calls that led to it begin.
    calls: usize,
}

impl Expander<'_, '_> {
    fn run(&mut self) -> Result<()> {
        self.number_nodes(TOP_FRAME)?;
        self.numbering = false;
        self.marked = vec![None; self.spec.net.places.len()];
        for frame in 0..self.frames.len() {
            self.fill_nodes(frame)?;
        }
        self.rules(TOP_FRAME)?;
        self.check_full_names();
        Ok(())
    }
}
