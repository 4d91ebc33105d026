//! Initial tokens, arcs and inhibitor arcs.

use super::linear::Linear;
use super::value::{Extent, Value};
use super::{Expander, Result};
use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Arcs, PlaceId, Predicate, Tokens, TransitionId};
use crate::syntax::tree::{self, Expr, ExprKind, Operator};

impl<'a> Expander<'a, '_> {
    pub(super) fn initial_tokens(&mut self, expr: &'a Expr) -> Result<Tokens> {
        match self.known_int(expr, "a place's initial tokens")? {
            tokens @ 0.. => Ok(tokens),
            tokens => Err(self.fail(codes::NEGATIVE, expr.span, |_| {
                Diagnostic::new(
                    codes::NEGATIVE,
                    "a place cannot hold a negative number of tokens",
                )
                .label(expr.span, format!("this is {tokens}"))
            })),
        }
    }

    pub(super) fn connect(&mut self, id: TransitionId, item: &'a tree::Transition) {
        let [mut pre, mut post] = [&item.pre, &item.post].map(|side| {
            side.as_ref()
                .and_then(|side| self.side(side).ok())
                .unwrap_or_default()
        });
        let mut inhibitors = item
            .unless
            .as_ref()
            .and_then(|unless| self.inhibitors(unless).ok())
            .unwrap_or_default();
        // `unless p >= 0` always holds, but an arc has a positive weight: ask for a token and bar it.
        if let Some(&(place, _)) = inhibitors.iter().find(|(_, weight)| *weight == 0) {
            for side in [&mut pre, &mut post] {
                if let Err(position) = side.binary_search_by_key(&place, |&(place, _)| place) {
                    side.insert(position, (place, 1));
                }
            }
        }
        inhibitors
            .iter_mut()
            .for_each(|(_, weight)| *weight = (*weight).max(1));
        let transition = &mut self.spec.net.transitions[id];
        (transition.pre, transition.post, transition.inhibitors) = (pre, post, inhibitors);
    }

    fn side(&mut self, expr: &'a Expr) -> Result<Arcs> {
        let span = expr.span;
        let value = self.eval(expr)?;
        let mut sum = Linear::default();
        match value {
            Value::Variable(_) | Value::State(_) => sum.has_variables = true,
            Value::Int(_) | Value::Linear(_) | Value::Place(_) => {
                self.add_to(&mut sum, value, 1, expr)?
            }
            Value::True | Value::False | Value::Condition(_) => {
                return Err(self.fail(codes::BAD_ARC, span, |_| {
                    let diagnostic = Diagnostic::new(codes::BAD_ARC, "an arc side is a sum of places, not a condition").label(span, "this is a condition");
                    match &expr.kind {
                        ExprKind::Chain { rest, .. } if rest.len() == 1 && rest[0].operator == Operator::And => {
                            diagnostic.fix("join places with `+`", rest[0].span, "+")
                        }
                        _ => diagnostic.hint("places are joined with `+`, and `unless` makes a transition wait for an empty place"),
                    }
                }));
            }
            other => return Err(self.mismatch(&other, "a place", expr)),
        }
        self.keep(sum.extent, span)?;
        if sum.has_variables {
            return Err(self.fail(codes::BAD_ARC, span, |_| {
                Diagnostic::new(codes::BAD_ARC, "only a place can have arcs")
                    .label(span, "this reads a variable or a state")
                    .hint("`when` tests a variable and `do` changes it; an `edge` in an automaton changes its state")
            }));
        }
        if sum.constant != 0 || !sum.indicators.is_empty() {
            return Err(self.fail(codes::BAD_ARC, span, |_| {
                let diagnostic = Diagnostic::new(codes::BAD_ARC, "an arc side is a sum of places");
                match sum.constant {
                    0 => diagnostic.label(span, "`count` is not a place"),
                    number => diagnostic
                        .label(span, format!("this has the number {number} as a term"))
                        .hint("a weight multiplies its place: `2 * a`"),
                }
            }));
        }
        if let Some(&(place, weight)) = sum.places.iter().find(|(_, weight)| *weight < 0) {
            return Err(self.fail(codes::NEGATIVE, span, |this| {
                Diagnostic::new(codes::NEGATIVE, "an arc's weight cannot be negative")
                    .label(span, format!("`{}` has the weight {weight}", this.spec.net.place_name(place)))
                    .hint("a transition takes what stands to the left of `->`, and gives what stands to the right")
            }));
        }
        sum.places.shrink_to_fit();
        Ok(sum.places)
    }

    /// A weight may be 0.
    fn inhibitors(&mut self, expr: &'a Expr) -> Result<Arcs> {
        let condition = self.truth(expr)?.condition();
        self.keep(
            Extent {
                depth: 0,
                ..condition.extent
            },
            expr.span,
        )?;
        let parts = match &condition.predicate {
            Predicate::Constant(false) => &[],
            Predicate::Any(parts) => &**parts,
            single => std::slice::from_ref(single),
        };
        let places = &self.spec.net.places;
        let of_place =
            |part| threshold(part).filter(|&(place, _)| places[place].variable.is_none());
        let Some(thresholds) = parts.iter().map(of_place).collect::<Option<Vec<_>>>() else {
            return Err(self.fail(codes::BAD_INHIBITOR, expr.span, |_| {
                Diagnostic::new(
                    codes::BAD_INHIBITOR,
                    "inhibitor arcs cannot express this condition",
                )
                .label(
                    expr.span,
                    "expected `place`, `place >= k` or `place > k`, joined by `||`",
                )
                .hint(
                    "`when` takes any condition, and `forbid TRANSITION when CONDITION;` has the controller enforce one",
                )
            }));
        };
        // No place ever reaches a threshold that does not fit.
        let fitting =
            |(place, least): (PlaceId, i128)| Some((place, least.max(0).try_into().ok()?));
        let mut arcs: Arcs = thresholds.into_iter().filter_map(fitting).collect();
        arcs.sort_unstable();
        arcs.dedup_by_key(|&mut (place, _)| place);
        self.allocate(size_of_val(&*arcs), expr.span)?;
        Ok(arcs)
    }
}

/// `place >= least`
fn threshold(predicate: &Predicate) -> Option<(PlaceId, i128)> {
    match predicate {
        Predicate::Between {
            sum,
            low,
            high: i128::MAX,
        } if sum.is_linear() => match sum.places[..] {
            [(place, 1)] => Some((place, *low)),
            _ => None,
        },
        _ => None,
    }
}
