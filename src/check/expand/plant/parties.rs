//! What follows from a transition's parties taken together: conflicts, last edges and bans.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::check::expand::solve::{Answer, Search};
use crate::check::expand::{Expander, Failed, Result};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{
    Assignment, Edge, Integer, Origin, PlaceId, Predicate, Rule, RuleKind, Sum, Transition,
    TransitionId,
};

/// The terms that may be looked at to drop one ban, and to drop them all. After that each still
/// gets the least, which is enough for the plainest.
const EFFORT: (usize, usize) = (20_000, 20_000_000);
const LEAST_EFFORT: usize = 100;

impl Expander<'_, '_> {
    pub(super) fn check_assignments(&mut self, transition: &Transition) -> Result<()> {
        let mut owners = FxHashMap::default();
        let parties = transition.parties.iter().enumerate();
        for (party, edge) in
            parties.flat_map(|(at, it)| it.edges.iter().map(move |edge| (at, edge)))
        {
            for &Assignment { place, .. } in &edge.assignments {
                let (name, own) = (self.spec.net.place_name(place), &transition.node.name);
                let error = match *owners.entry(place).or_insert((party, edge.span)) {
                    (first, span) if first != party => {
                        let message = format!("`{name}` is assigned twice when `{own}` fires");
                        Diagnostic::new(codes::BAD_ASSIGNMENT, message)
                            .label(edge.span, "again here")
                            .label(span, "first here")
                            .note("a transition and all its automata move at once")
                    }
                    _ if transition
                        .post
                        .binary_search_by_key(&place, |arc| arc.0)
                        .is_ok() =>
                    {
                        let message =
                            format!("`{own}` both gives tokens to `{name}` and assigns it");
                        Diagnostic::new(codes::BAD_ASSIGNMENT, message)
                            .label(edge.span, "assigned here")
                            .hint("drop the arc, and add its tokens in the assignment")
                    }
                    _ => continue,
                };
                return Err(self.fail(codes::BAD_ASSIGNMENT, edge.span.ok_or(Failed)?, |_| error));
            }
        }
        Ok(())
    }

    /// An observer or a requirement never makes a move impossible; a requirement forbids it.
    pub(super) fn add_last_edges(
        &mut self,
        id: TransitionId,
        transition: &mut Transition,
    ) -> Result<()> {
        for party in &mut transition.parties {
            let Some(own) = party.automaton else { continue };
            let automaton = &self.spec.net.automata[own];
            let observes = automaton.observes.binary_search(&id).is_ok();
            if !observes && !automaton.requirement {
                continue;
            }
            let (span, mut when) = (automaton.node.span.ok_or(Failed)?, !party.enabling());
            self.keep_whole(&when, span)?;
            self.allocate(
                size_of::<Edge>() + size_of::<Predicate>() * party.edges.len(),
                span,
            )?;
            if self.is_plainly_never(std::slice::from_ref(&when)) {
                when = Predicate::FALSE;
            } else if !observes {
                let name = self.spec.net.automata[own].node.name.clone();
                self.ban(name, span, id, when.clone(), Origin::Requirement(own))?;
            }
            party.edges.push(Edge {
                span: None,
                when,
                assignments: Vec::new(),
            });
        }
        Ok(())
    }

    pub(super) fn ban_leaving_ranges(
        &mut self,
        id: TransitionId,
        transition: &Transition,
    ) -> Result<()> {
        let mut leaving: BTreeMap<PlaceId, Vec<Predicate>> = BTreeMap::new();
        let mut enabling = None;
        for edge in transition.parties.iter().flat_map(|party| &party.edges) {
            for assignment in &edge.assignments {
                let net = &self.spec.net;
                let fits = match net.places[assignment.place].variable {
                    Some(_) => assignment.fitting(net),
                    None if assignment.value.extremes(net).0 < 0 => {
                        assignment.value.between(0, i128::MAX)
                    }
                    None => Predicate::TRUE,
                };
                if fits != Predicate::TRUE {
                    let enabling = enabling
                        .get_or_insert_with(|| transition.enabling())
                        .clone();
                    if !self.is_plainly_never(&[!fits.clone(), edge.when.clone(), enabling]) {
                        let leaves = Predicate::all([edge.when.clone(), !fits]);
                        leaving.entry(assignment.place).or_default().push(leaves);
                    }
                }
            }
        }
        for (place, cases) in leaving {
            let node = &self.spec.net.places[place].node;
            let (name, span) = (
                format!("range of {}", node.name),
                node.span.or(transition.node.span),
            );
            self.ban(
                name,
                span.ok_or(Failed)?,
                id,
                Predicate::any(cases),
                Origin::Range(place),
            )?;
        }
        Ok(())
    }

    fn ban(
        &mut self,
        name: String,
        span: Span,
        id: TransitionId,
        when: Predicate,
        origin: Origin,
    ) -> Result<()> {
        self.keep_whole(&when, span)?;
        self.allocate(name.len() + 2 * size_of::<Rule>(), span)?;
        let (span, kind) = (Some(span), RuleKind::Ban(id, when));
        self.spec.rules.push(Rule {
            name,
            span,
            kind,
            origin,
        });
        Ok(())
    }

    pub(super) fn is_plainly_never(&mut self, parts: &[Predicate]) -> bool {
        let effort = if self.plant.effort < EFFORT.1 {
            EFFORT.0
        } else {
            LEAST_EFFORT
        };
        let mut search = Search::new(&self.spec.net, effort);
        let answer = search.solve(parts);
        self.plant.effort += effort - search.effort;
        matches!(answer, Answer::Never)
    }

    /// An arc that takes from an assigned place stays as a test. The edges of the assigning party that
    /// leave the place alone then do the taking.
    pub(super) fn override_arcs(&mut self, transition: &mut Transition) -> Result<()> {
        for party in &mut transition.parties {
            for place in party.assigned() {
                let Ok(arc) = transition.pre.binary_search_by_key(&place, |arc| arc.0) else {
                    continue;
                };
                let weight = transition.pre[arc].1;
                transition.post.push((place, weight));
                for edge in &mut party.edges {
                    let span = edge.span.or(transition.node.span).ok_or(Failed)?;
                    self.allocate(2 * size_of::<Assignment>() + edge.assignments.len(), span)?;
                    if edge.assignments.iter().all(|it| it.place != place) {
                        let value = Integer {
                            sum: Sum::of(vec![(place, 1)]),
                            constant: -weight,
                        };
                        edge.assignments.push(Assignment { place, value });
                    }
                }
            }
        }
        transition.post.sort_unstable();
        Ok(())
    }
}
