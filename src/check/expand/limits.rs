//! Keeps expansion within seconds and a gigabyte, whatever the spec asks for.

use super::value::Extent;
use super::{Expander, Failed, Result};
use crate::diagnostic::{Code, Diagnostic, Span, codes};

const MAX_NODES: usize = 1_000_000;
pub(super) const MAX_TERMS: u64 = 50_000_000;
/// Work that leaves no term behind, such as a filter that keeps nothing, must end too.
const MAX_STEPS: u64 = 150_000_000;
const MAX_BYTES: usize = 768 << 20;
/// Of evaluation, through definitions; `STACK` has room for it.
const MAX_DEPTH: usize = 8_000;
/// Of a predicate. Each level of parentheses in an expression can add four.
const MAX_PREDICATE_DEPTH: usize = 4 * crate::syntax::MAX_NESTING + 8;

/// What has been spent.
#[derive(Default)]
pub(super) struct Budget {
    nodes: usize,
    instances: usize,
    terms: u64,
    steps: u64,
    /// How many expressions have been evaluated.
    pub expressions: u64,
    bytes: usize,
    depth: usize,
    /// A limit has been reached, and everything fails from now on.
    exhausted: bool,
}

impl Expander<'_, '_> {
    /// Fails once a limit has been reached: the way out of a loop that outlives other errors.
    pub(super) fn within_limits(&self) -> Result<()> {
        if self.budget.exhausted {
            Err(Failed)
        } else {
            Ok(())
        }
    }

    #[cold]
    pub(super) fn refuse(&mut self, span: Span, diagnostic: Diagnostic) -> Failed {
        if !self.budget.exhausted {
            self.fail(diagnostic.code, span, |_| diagnostic);
        }
        self.budget.exhausted = true;
        self.budget.steps = MAX_STEPS;
        Failed
    }

    #[cold]
    pub(super) fn pass_limit(
        &mut self,
        code: Code,
        span: Span,
        message: std::fmt::Arguments,
    ) -> Failed {
        self.refuse(
            span,
            Diagnostic::new(code, message.to_string()).label(span, "the limit is passed here"),
        )
    }

    #[inline]
    pub(super) fn step(&mut self, steps: usize, span: Span) -> Result<()> {
        self.budget.steps += steps as u64;
        if self.budget.steps > MAX_STEPS {
            let message = format_args!(
                "the spec is too large: expanding it takes more than {MAX_STEPS} steps"
            );
            return Err(self.pass_limit(codes::TOO_MANY_TERMS, span, message));
        }
        Ok(())
    }

    /// Refuses at once a range that could never be gone through.
    pub(super) fn admit_range(&mut self, values: i128, span: Span) -> Result<()> {
        if values > i128::from(MAX_TERMS) {
            let message = format_args!(
                "this ranges over {values} values, past the limit of {MAX_TERMS} terms"
            );
            return Err(self.pass_limit(codes::TOO_MANY_TERMS, span, message));
        }
        Ok(())
    }

    /// Accounts for memory, and for the time that it takes to fill.
    pub(super) fn allocate(&mut self, bytes: usize, span: Span) -> Result<()> {
        self.budget.bytes += bytes;
        if self.budget.bytes > MAX_BYTES {
            let message = format_args!(
                "the spec is too large: expanding it takes more than {} MiB",
                MAX_BYTES >> 20
            );
            return Err(self.pass_limit(codes::TOO_MANY_TERMS, span, message));
        }
        self.step(bytes / 6, span)
    }

    pub(super) fn count_node(&mut self, instance: bool, span: Span) -> Result<()> {
        let (count, what) = match instance {
            true => (&mut self.budget.instances, "instances"),
            false => (&mut self.budget.nodes, "places and transitions"),
        };
        *count += 1;
        if *count > MAX_NODES {
            let message = format_args!("the net has more than {MAX_NODES} {what}");
            return Err(self.pass_limit(codes::TOO_MANY_NODES, span, message));
        }
        Ok(())
    }

    /// Checks that a value could still become part of the spec.
    pub(super) fn admit(&mut self, extent: Extent, span: Span) -> Result<()> {
        if extent.depth > MAX_PREDICATE_DEPTH {
            let message = format_args!(
                "this condition, with its definitions written out, is nested too deeply"
            );
            return Err(self.pass_limit(codes::TOO_DEEP, span, message));
        }
        if extent.terms.saturating_add(self.budget.terms) > MAX_TERMS {
            let message = format_args!("the spec expands to more than {MAX_TERMS} terms");
            return Err(self.pass_limit(codes::TOO_MANY_TERMS, span, message));
        }
        Ok(())
    }

    /// Counts a value that does become part of the spec.
    pub(super) fn keep(&mut self, extent: Extent, span: Span) -> Result<()> {
        self.admit(extent, span)?;
        self.budget.terms += extent.terms;
        Ok(())
    }

    #[inline]
    pub(super) fn descend<T>(
        &mut self,
        span: Span,
        inner: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.budget.depth == MAX_DEPTH {
            let message = format_args!(
                "this expression, with its definitions written out, is nested too deeply"
            );
            return Err(self.pass_limit(codes::TOO_DEEP, span, message));
        }
        self.budget.depth += 1;
        let result = inner(self);
        self.budget.depth -= 1;
        result
    }
}
