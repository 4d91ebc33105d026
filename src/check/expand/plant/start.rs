//! The initial markings.

use crate::check::expand::choices::Want;
use crate::check::expand::solve::{Answer, Search};
use crate::check::expand::{Expander, Result};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{AutomatonId, PlaceId, Predicate, Tokens};
use crate::syntax::tree::Expr;

/// The terms that may be looked at to find that there is none.
const EFFORT: usize = 500_000;

impl<'a> Expander<'a, '_> {
    /// In an automaton, a list of its states says where it starts. Anything else is a condition.
    pub(super) fn initially(&mut self, exprs: &'a [Expr], span: Span) -> Result<()> {
        let own = self.plant.automata.get(&self.here.frame).copied();
        if let Some((own, place)) =
            own.and_then(|own| Some((own, self.spec.net.automata[own].place?)))
        {
            let values: Vec<_> = exprs
                .iter()
                .map(|expr| self.eval_as(expr, Want::Truth))
                .collect();
            let values: Vec<_> = values.into_iter().collect::<Result<_>>()?;
            if let Some(listed) = values
                .iter()
                .map(|value| self.state_of(own, value))
                .collect()
            {
                self.start_in(own, place, listed, span);
                return Ok(());
            }
        }
        let [condition] = exprs else {
            return Err(self.fail(codes::WRONG_TYPE, span, |_| {
                Diagnostic::new(
                    codes::WRONG_TYPE,
                    "only an automaton's own states can be listed after `initially`",
                )
                .label(span, "expected one condition")
                .hint("join conditions with `&&`, or with `||`")
            }));
        };
        let condition = self.predicate(condition)?;
        self.narrow_start(condition, span);
        Ok(())
    }

    fn start_in(&mut self, own: AutomatonId, id: PlaceId, mut listed: Vec<Tokens>, span: Span) {
        listed.sort_unstable();
        listed.dedup();
        let among = Predicate::any(listed.iter().map(|&tokens| Predicate::exactly(id, tokens)));
        let place = &mut self.spec.net.places[id];
        let is_first = !self.plant.starts.contains_key(&own);
        if is_first {
            match (&listed[..], &mut place.variable) {
                ([_, _, ..], Some(variable)) => variable.free = true,
                _ => place.initial = listed[0],
            }
        }
        if !is_first || (2..=place.most() as usize).contains(&listed.len()) {
            self.narrow_start(among, span);
        }
        self.plant.starts.entry(own).or_insert(listed);
    }

    pub(super) fn narrow_start(&mut self, condition: Predicate, span: Span) {
        if condition != Predicate::TRUE {
            self.spec.net.initially.push(condition);
            self.plant.start_spans.push(span);
        }
    }

    /// Refuses a plant that plainly has no initial marking.
    pub fn check_start(&mut self) {
        let (net, all) = (&self.spec.net, &self.spec.net.initially);
        let mut search = Search::new(net, EFFORT).among_initial_markings();
        let mut is_void = |parts: &[Predicate]| matches!(search.solve(parts), Answer::Never);
        let alone = (0..all.len()).find(|&at| is_void(&all[at..=at]));
        let Some(at) = alone.or_else(|| (1..all.len()).find(|&at| is_void(&all[..=at]))) else {
            return;
        };
        let mut fixed = None;
        all[at].visit_places(net, &mut |id| {
            fixed = fixed.or((!net.places[id].is_free()).then_some(id))
        });
        let label = match alone {
            Some(_) => "this holds in none",
            None => "this holds in none that the conditions before it leave",
        };
        let mut diagnostic = Diagnostic::new(
            codes::NO_INITIAL_MARKING,
            "the plant has no initial marking",
        )
        .label(self.plant.start_spans[at], label);
        if let Some(place) = fixed.map(|id| &net.places[id]) {
            diagnostic = diagnostic
                .label(place.node.span, format!("it starts with `{}`", place.show_holding(place.initial)))
                .hint("a condition only narrows down what `= any`, or an automaton's `initially a, b;`, leaves open");
        }
        self.report.push(diagnostic);
    }
}
