//! The last pass: invariants, rules, tags and tests.

use super::value::Value;
use super::{Expander, FrameId, Result, TOP_FRAME};
use crate::check::names::{Content, Meaning};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{Invariant, Predicate, Rule, RuleKind, Step, StepKind, Test, TransitionId};
use crate::syntax::tree::{self, Expr, Item, ItemKind};

impl<'a> Expander<'a, '_> {
    pub(super) fn rules(&mut self, frame: FrameId) -> Result<()> {
        let mut position = 0;
        while let Some(content) = self.content(frame, position) {
            position += 1;
            match content {
                Content::Declared(id)
                    if matches!(self.symbols.meaning(id), Meaning::Instance(_)) =>
                {
                    self.instance_frames(frame, id)
                        .try_for_each(|inner| self.rules(inner))?;
                }
                Content::Item(item) => self.inside(frame, |this| this.item(item)),
                _ => {}
            }
            self.within_limits()?;
        }
        Ok(())
    }

    fn item(&mut self, item: &'a Item) {
        match &item.kind {
            ItemKind::Rule(rule) => {
                let binders = rule.label.as_ref().map_or(&[][..], |label| &label.binders);
                let _ = self.for_each(binders, false, &mut |this| {
                    this.rule(rule, item.span).map(|()| true)
                });
            }
            ItemKind::Tags {
                controllable,
                transitions,
            } => {
                for expr in transitions {
                    let _ = self.tag(expr, *controllable);
                }
            }
            ItemKind::Test { name, steps } => {
                let steps = steps
                    .iter()
                    .flat_map(|step| self.test_steps(step))
                    .flatten()
                    .collect();
                self.spec.tests.push(Test {
                    name: name.text.clone(),
                    span: name.span,
                    steps,
                });
            }
            _ => {}
        }
    }

    fn rule(&mut self, rule: &'a tree::Rule, span: Span) -> Result<()> {
        let kind = match &rule.kind {
            tree::RuleKind::Invariant(claim) => {
                let (claim, name) = (self.predicate(claim)?, self.rule_name(rule, span)?);
                self.spec.invariants.push(Invariant {
                    name,
                    span: Some(span),
                    claim,
                });
                return Ok(());
            }
            tree::RuleKind::Forbid(condition) => RuleKind::Forbid(self.predicate(condition)?),
            tree::RuleKind::Ban {
                transition,
                condition,
            } => {
                let (transition, condition) =
                    (self.transition(transition), self.predicate(condition));
                RuleKind::Ban(transition?, condition?)
            }
            tree::RuleKind::NoDeadlock => RuleKind::NoDeadlock,
            tree::RuleKind::Goal(condition) => RuleKind::Goal(self.predicate(condition)?),
        };
        let name = self.rule_name(rule, span)?;
        self.spec.rules.push(Rule {
            origin: crate::model::Origin::Written(name.as_str().into()),
            name,
            span: Some(span),
            kind,
        });
        Ok(())
    }

    fn rule_name(&mut self, rule: &tree::Rule, span: Span) -> Result<String> {
        const LONGEST: usize = 100;
        let frame = &self.frames[self.here.frame];
        let (name, written) = match &rule.label {
            Some(label) => (
                frame.qualify(&label.name.text, &self.bound_indices().collect::<Vec<_>>()),
                0,
            ),
            None => {
                let words = rule.kind.to_string();
                let mut name = match words.char_indices().nth(LONGEST) {
                    Some((end, _)) => format!(
                        "{} ...",
                        words[..words[..end].rfind(' ').unwrap_or(end)].trim_end()
                    ),
                    None => words.clone(),
                };
                if frame.origin.is_some() {
                    name += &format!(" (in {})", frame.name);
                }
                (name, words.len())
            }
        };
        self.step(written, span)?;
        self.allocate(name.capacity() + 2 * size_of::<Rule>(), span)?;
        Ok(name)
    }

    fn predicate(&mut self, expr: &'a Expr) -> Result<Predicate> {
        let condition = self.truth(expr)?.condition();
        self.keep(condition.extent, expr.span)?;
        Ok(condition.predicate)
    }

    fn test_steps(&mut self, step: &'a tree::Step) -> Vec<Result<Step>> {
        let (expr, kind): (_, fn(_) -> _) = match &step.kind {
            tree::StepKind::Fire(transitions) => {
                let fire = |expr: &'a Expr| {
                    Ok(Step {
                        span: expr.span,
                        kind: StepKind::Fire(self.transition(expr)?),
                    })
                };
                return transitions.iter().map(fire).collect();
            }
            tree::StepKind::Expect(expr) => (expr, StepKind::Expect),
            tree::StepKind::Always(expr) => (expr, StepKind::Always),
            tree::StepKind::Possible(expr) => (expr, StepKind::Possible),
        };
        vec![self.predicate(expr).map(|predicate| Step {
            span: expr.span,
            kind: kind(predicate),
        })]
    }

    /// Tags one imported transition, or all of those that a family's or an instance's name covers.
    fn tag(&mut self, expr: &'a Expr, controllable: bool) -> Result<()> {
        let value = self.eval(expr)?;
        let mut members = Vec::new();
        match &value {
            Value::Prefix(start) => {
                let ids: Vec<_> = self
                    .symbols
                    .compounds
                    .under(start)
                    .map(|(_, id)| id)
                    .collect();
                self.step(ids.len(), expr.span)?;
                members.extend(
                    ids.into_iter()
                        .flat_map(|id| self.value_of(TOP_FRAME, id, expr.span)),
                );
            }
            &Value::Family(family) if self.families[family].len > 0 => {
                members.push(self.families[family].member(0))
            }
            _ => members.push(value.clone()),
        }
        members.retain(|member| matches!(member, Value::Transition(_)));
        if members.is_empty() {
            return Err(self.mismatch(&value, "a transition", expr));
        }
        members.iter().try_for_each(|member| match member {
            &Value::Transition(id) => self.tag_one(id, controllable, expr.span),
            _ => Ok(()),
        })
    }

    fn tag_one(&mut self, id: TransitionId, controllable: bool, span: Span) -> Result<()> {
        let transition = &mut self.spec.net.transitions[id];
        let name = &transition.node.name;
        let diagnostic = match self.imported.get_mut(&id) {
            None => Diagnostic::new(
                codes::BAD_TAG,
                format!("`{name}` is not an imported transition"),
            )
            .label(span, "only imported transitions are tagged this way")
            .label(transition.node.span, "its tag is in its declaration"),
            Some(Some(first)) if transition.controllable != controllable => Diagnostic::new(
                codes::BAD_TAG,
                format!("`{name}` is tagged both `ctrl` and `unctrl`"),
            )
            .label(span, "tagged again here")
            .label(*first, "first tagged here"),
            Some(tag) => {
                (*tag, transition.controllable) = (Some(span), controllable);
                return Ok(());
            }
        };
        Err(self.fail(codes::BAD_TAG, span, |_| diagnostic))
    }
}
