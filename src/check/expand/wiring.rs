//! Triggers and outputs.

use super::choices::Want;
use super::value::Value;
use super::{Expander, FrameId, Result};
use crate::check::DeclarationId;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{Node, Output, Predicate, Trigger};
use crate::syntax::tree::{self, Duration};

/// What a PLC's `TIME` holds, and half the round of a clock of 32 bits.
const LONGEST_DELAY_MS: i64 = i32::MAX as i64;

impl<'a> Expander<'a, '_> {
    pub(super) fn triggers(&mut self, item: &'a tree::Trigger, span: Span) -> Result<()> {
        self.for_each(&item.selection.binders, false, &mut |this| {
            let transitions = this.transitions(&item.selection.transitions);
            let when =
                (item.when.as_ref()).map_or(Ok(Predicate::TRUE), |when| this.predicate(when));
            let after_ms = (item.after.as_ref()).map_or(Ok(0), |after| this.delay(after));
            let (when, after_ms) = (this.on_tokens(when?, span)?, after_ms?);
            for transition in transitions? {
                this.keep_whole(&when, span)?;
                this.allocate(2 * size_of::<Trigger>(), span)?;
                let when = when.clone();
                (this.spec.wiring.triggers).push(Trigger {
                    transition,
                    span,
                    when,
                    after_ms,
                });
            }
            Ok(true)
        })
        .map(drop)
    }

    pub(super) fn delay(&mut self, Duration { units, unit_ms }: &'a Duration) -> Result<u32> {
        match self.known_int(units, "a delay")?.saturating_mul(*unit_ms) {
            ms @ 0..=LONGEST_DELAY_MS => Ok(ms as u32),
            ms => Err(self.fail(codes::OUT_OF_RANGE, units.span, |_| {
                let message =
                    format!("a delay is from 0 to {LONGEST_DELAY_MS} ms, which is 24 days");
                Diagnostic::new(codes::OUT_OF_RANGE, message)
                    .label(units.span, format!("this is {ms} ms"))
            })),
        }
    }

    pub(super) fn outputs(
        &mut self,
        frame: FrameId,
        id: DeclarationId,
        item: &'a tree::Output,
    ) -> Result<()> {
        let (family, spelt) = (self.family(frame, id)?, self.spelling(frame, id));
        for member in 0..self.families[family].len {
            let node = self.node(family, member, spelt.as_deref())?;
            let output = self.as_member(family, member, &item.head.binders, |this| {
                this.output(node, item)
            })?;
            self.spec.wiring.outputs.push(output);
        }
        Ok(())
    }

    /// A place is its number of tokens, unless the value after a fault is a Boolean.
    fn output(&mut self, node: Node, item: &'a tree::Output) -> Result<Output> {
        let (expr, what) = (&item.value, "the value after a fault");
        let fault = item
            .on_fault
            .as_ref()
            .map(|fault| self.eval(fault))
            .transpose()?;
        let as_truth = matches!(fault, Some(Value::True | Value::False));
        let mut value = self.eval_as(
            expr,
            if as_truth {
                Want::Truth
            } else {
                Want::Anything
            },
        )?;
        let boolean = self.is_boolean(&value) || as_truth && matches!(value, Value::Place(_));
        if boolean {
            value = self.indicator(value, expr)?;
        }
        let value = self.integer(value, 0, &Predicate::TRUE, expr)?;
        Ok(Output {
            node,
            boolean,
            value: self.integer_on_tokens(value, expr.span)?,
            on_fault: match &item.on_fault {
                Some(fault) if boolean => self.known_bool(fault, what)?.into(),
                Some(fault) => self.known_int(fault, what)?,
                None => 0,
            },
        })
    }

    /// Sorts the triggers, and takes the wires out of the net.
    pub(super) fn order_wiring(&mut self) {
        let (net, wiring) = (&mut self.spec.net, &mut self.spec.wiring);
        wiring.wires = net.places.split_off(net.places.len() - self.wires.len());
        wiring.triggers.sort_by_key(|trigger| trigger.transition);
        for pair in wiring.triggers.windows(2) {
            let (first, again) = (&pair[0], &pair[1]);
            if first.transition == again.transition
                && self.report.is_new(codes::SECOND_TRIGGER, again.span)
            {
                let message = format!(
                    "`{}` has two triggers",
                    net.transition_name(again.transition)
                );
                self.report.push(
                    Diagnostic::new(codes::SECOND_TRIGGER, message)
                        .label(again.span, "the second")
                        .label(
                            (first.span != again.span).then_some(first.span),
                            "the first",
                        )
                        .hint("join their conditions with `||`"),
                );
            }
        }
    }
}
