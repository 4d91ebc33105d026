//! The last pass: invariants, rules and tags.

use std::sync::Arc;

use super::{Expander, FrameId, Result};
use crate::check::names::{Content, Meaning};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{Invariant, Origin, Rule, RuleKind, TransitionId};
use crate::syntax::tree::{self, Expr, Item, ItemKind, Verb};

impl<'a> Expander<'a, '_> {
    pub(super) fn rules(&mut self, frame: FrameId) -> Result<()> {
        let mut position = 0;
        while let Some(content) = self.content(frame, position) {
            position += 1;
            match content {
                Content::Declared(id) => match self.symbols.meaning(id) {
                    Meaning::Instance(_) | Meaning::Block(..) => self
                        .instance_frames(frame, id)
                        .try_for_each(|inner| self.rules(inner))?,
                    Meaning::Output(output) => {
                        let _ = self.aside(|this| this.outputs(frame, id, output));
                    }
                    _ => {}
                },
                Content::Item(item) => drop(self.inside(frame, |this| this.item(item))),
                Content::Import(_) => {}
            }
            self.within_limits()?;
        }
        Ok(())
    }

    fn item(&mut self, item: &'a Item) -> Result<()> {
        match &item.kind {
            ItemKind::Rule(rule) if !rule.kind.is_assumption() => {
                let words = self.wording(rule, item.span);
                self.for_each(rule.binders(), false, &mut |this| {
                    this.rule(rule, &words, item.span).map(|()| true)
                })?;
            }
            ItemKind::Tags {
                controllable,
                transitions,
            } => {
                for expr in transitions {
                    let _ = self.tag(expr, *controllable);
                }
            }
            ItemKind::Trigger(trigger) => self.aside(|this| this.triggers(trigger, item.span))?,
            ItemKind::Test { name, steps } => self.aside(|this| this.test(name, steps)),
            _ => {}
        }
        Ok(())
    }

    /// The words of a rule's item, which all its instances share.
    fn wording(&mut self, rule: &tree::Rule, span: Span) -> Arc<str> {
        if let Some(words) = self.wordings.get(&span) {
            return words.clone();
        }
        let words: Arc<str> = rule.to_string().into();
        if self.frames[self.here.frame].origin.is_some() {
            self.wordings.insert(span, words.clone());
        }
        words
    }

    fn rule(&mut self, rule: &'a tree::Rule, words: &Arc<str>, span: Span) -> Result<()> {
        let kind = match &rule.kind {
            tree::RuleKind::Invariant(claim) => {
                let (claim, name) = (self.predicate(claim)?, self.rule_name(rule, words, span)?);
                self.spec.invariants.push(Invariant {
                    name,
                    span: Some(span),
                    claim,
                });
                return Ok(());
            }
            tree::RuleKind::Forbid(condition) => RuleKind::Forbid(self.predicate(condition)?),
            tree::RuleKind::Require(condition) => RuleKind::Forbid(!self.predicate(condition)?),
            tree::RuleKind::Guard {
                verb,
                transitions,
                condition,
            } => {
                let (ids, holds) = (self.transitions(transitions), self.predicate(condition));
                let banned = if *verb == Verb::Forbid {
                    holds?
                } else {
                    !holds?
                };
                for (position, id) in ids?.into_iter().enumerate() {
                    if position > 0 {
                        self.keep_whole(&banned, condition.span)?;
                    }
                    self.add_rule(RuleKind::Ban(id, banned.clone()), rule, words, span)?;
                }
                return Ok(());
            }
            tree::RuleKind::NoDeadlock => RuleKind::NoDeadlock,
            tree::RuleKind::Goal(condition) => RuleKind::Goal(self.predicate(condition)?),
            tree::RuleKind::Assume(_) => return Ok(()),
        };
        self.add_rule(kind, rule, words, span)
    }

    fn add_rule(
        &mut self,
        kind: RuleKind,
        rule: &tree::Rule,
        words: &Arc<str>,
        span: Span,
    ) -> Result<()> {
        let name = self.rule_name(rule, words, span)?;
        self.spec.rules.push(Rule {
            name,
            span: Some(span),
            kind,
            origin: Origin::Written(words.clone()),
        });
        Ok(())
    }

    fn rule_name(&mut self, rule: &tree::Rule, words: &str, span: Span) -> Result<String> {
        const LONGEST: usize = 100;
        let frame = &self.frames[self.here.frame];
        let name = match &rule.label {
            Some(label) => {
                frame.qualify(&label.name.text, &self.bound_indices().collect::<Vec<_>>())
            }
            None => {
                let mut name = match words.char_indices().nth(LONGEST) {
                    Some((end, _)) => format!(
                        "{} ...",
                        words[..words[..end].rfind(' ').unwrap_or(end)].trim_end()
                    ),
                    None => words.into(),
                };
                if frame.origin.is_some() {
                    name += &format!(" (in {})", frame.name);
                }
                name
            }
        };
        self.allocate(name.capacity() + size_of::<Rule>(), span)?;
        Ok(name)
    }

    /// Tags one imported transition, or all of those that a family's or an instance's name covers.
    fn tag(&mut self, expr: &'a Expr, controllable: bool) -> Result<()> {
        let (value, mut ids) = (self.eval(expr)?, Vec::new());
        self.list_transitions(value, expr, &mut ids)?;
        (ids.into_iter()).try_for_each(|id| self.tag_one(id, controllable, expr.span))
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
