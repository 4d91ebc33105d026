//! Evaluates the items to a flat net and its rules.
//!
//! Each instance, automaton and group has a frame, and so has the top level. A frame's names are
//! evaluated when first needed and then kept, so items may come in any order and instances may take
//! each other's places as arguments. Three passes follow the order of declaration: one numbers the
//! nodes, one gives them their tokens and arcs, and one expands the rules, the wiring and the tests.
//! Before the last, `plant` turns automata and assumptions into the parties of transitions.

mod access;
mod arcs;
mod binders;
mod choices;
mod coerce;
mod divisions;
mod enumerations;
mod eval;
mod explain;
mod families;
mod frames;
mod limits;
mod linear;
mod nodes;
mod operators;
mod plant;
mod reads;
mod rules;
mod solve;
mod steps;
mod value;
mod variables;
mod vocabulary;
mod walk;
mod wiring;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::divisions::Divisions;
use self::families::Family;
use self::frames::Frame;
use self::limits::Budget;
use self::plant::Plant;
use self::reads::Reads;
use self::value::Value;
use self::variables::Variable;
use self::vocabulary::Calls;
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
/// An index into [`Expander::variables`].
type VariableId = usize;
const TOP_FRAME: FrameId = 0;

/// An error has been reported, now or earlier.
#[derive(Clone, Copy)]
struct Failed;

type Result<T> = std::result::Result<T, Failed>;

/// The spec is whole only if `report` ends without errors.
pub(super) fn expand(symbols: &mut Symbols, defines: &Defines, report: &mut Report) -> Spec {
    let mut wires = FxHashSet::default();
    loop {
        let mut expander = Expander::new(symbols, defines, report, wires);
        // A pass fails only at a limit, which ends the expansion.
        let _ = expander.run();
        wires = expander.unread_inputs();
        if wires == expander.wires || expander.report.has_errors() {
            let _ = expander.finish();
            return expander.spec;
        }
        // Only now is it known which inputs are no places, and those must be numbered last.
        for declaration in &mut symbols.declarations {
            (declaration.places, declaration.transitions) = Default::default();
        }
    }
}

struct Expander<'a, 's> {
    symbols: &'s mut Symbols<'a>,
    report: &'s mut Report,
    defines: &'s Defines,
    spec: Spec,
    frames: Vec<Frame<'a>>,
    families: Vec<Family>,
    variables: Vec<Variable>,
    /// The inputs that are not part of the marking.
    wires: FxHashSet<VariableId>,
    plant: Plant<'a>,
    reads: Reads,
    divisions: Divisions,
    latch: steps::Latch,
    named_calls: Calls,
    /// The words of each rule that an instance has had, by its item.
    wordings: FxHashMap<Span, Arc<str>>,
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

impl<'a, 's> Expander<'a, 's> {
    fn new(
        symbols: &'s mut Symbols<'a>,
        defines: &'s Defines,
        report: &'s mut Report,
        wires: FxHashSet<VariableId>,
    ) -> Self {
        Self {
            frames: vec![Frame::top(symbols.scopes[TOP].slots)],
            symbols,
            report,
            defines,
            spec: Spec::default(),
            families: Vec::new(),
            variables: Vec::new(),
            wires,
            plant: Plant::default(),
            reads: Reads::default(),
            divisions: Divisions::default(),
            latch: steps::Latch::default(),
            named_calls: Calls::default(),
            wordings: FxHashMap::default(),
            here: Site::default(),
            locals: Vec::new(),
            calls: Vec::new(),
            pending: Vec::new(),
            numbering: true,
            budget: Budget::default(),
            marked: Vec::new(),
            imported: FxHashMap::default(),
            late_references: FxHashSet::default(),
        }
    }

    fn run(&mut self) -> Result<()> {
        self.aside(|this| this.number_nodes(TOP_FRAME))?;
        self.number_wires()?;
        self.numbering = false;
        self.marked = vec![None; self.spec.net.places.len()];
        for frame in 0..self.frames.len() {
            self.fill_nodes(frame)?;
        }
        self.assemble_plant()?;
        self.rules(TOP_FRAME)?;
        self.check_full_names();
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        if self.report.has_errors() {
            return Err(Failed);
        }
        self.add_input_changes()?;
        self.check_start();
        self.warn_of_plant();
        self.list_vocabulary();
        self.order_wiring();
        Ok(())
    }
}
