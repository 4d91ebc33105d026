//! Errors of type and range, and the binders, calls and instance that any error arose in.

use super::value::Value;
use super::{Expander, Failed, FamilyId, Site};
use crate::check::DeclarationKind;
use crate::check::names::push_indices;
use crate::check::report::quantity;
use crate::diagnostic::{Code, Diagnostic, Span, codes};
use crate::syntax::tree::{Expr, ExprKind, Suffix, SuffixKind};

impl Expander<'_, '_> {
    /// Reports an error, unless another member or instance has already raised it.
    #[cold]
    pub(super) fn fail(
        &mut self,
        code: Code,
        span: Span,
        describe: impl FnOnce(&Self) -> Diagnostic,
    ) -> Failed {
        if self.report.is_new(code, span) {
            let diagnostic = self.with_context(describe(self));
            self.report.push(diagnostic);
        }
        Failed
    }

    fn with_context(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        const MOST_CALLS: usize = 3;
        let mut context = Vec::new();
        let (mut site, mut end) = (self.here, self.locals.len());
        context.extend(self.bindings(site, end));
        let calls = self.calls.iter().enumerate().skip(self.here.calls).rev();
        for (shown, (position, &(call, caller))) in calls.enumerate() {
            (site, end) = (caller, site.locals);
            if shown < MOST_CALLS || position == self.here.calls {
                let bindings = self
                    .bindings(site, end)
                    .map_or(String::new(), |text| format!(", {text}"));
                diagnostic = diagnostic.label(call, format!("in this call{bindings}"));
            }
        }
        let mut frames = [self.here.frame, site.frame]
            .into_iter()
            .map(|frame| &self.frames[frame]);
        if let Some((frame, origin)) = frames.find_map(|frame| Some((frame, frame.origin?)))
            && let kind = self.families[origin.family].kind
            // An automaton that is the only one of its text needs no mention.
            && (kind == DeclarationKind::Instance || frame.name != origin.head.name.text)
        {
            let name = format!("in the {} `{}`", kind.noun(), shorten(&frame.name));
            diagnostic = diagnostic.label(origin.head.name.span, name.clone());
            context.push(name);
        }
        // In the message itself, since the one-line formats show nothing else.
        if !context.is_empty() {
            diagnostic.message += &format!(" ({})", context.join(", "));
        }
        diagnostic
    }

    /// `where i = 3, r = 1`, for the locals of a site that end at `end`.
    fn bindings(&self, site: Site, end: usize) -> Option<String> {
        let shown = self.locals[site.locals..end]
            .iter()
            .filter_map(|(name, value)| match value {
                Value::Int(number) => Some(format!("{} = {number}", (*name)?)),
                Value::True => Some(format!("{} = true", (*name)?)),
                Value::False => Some(format!("{} = false", (*name)?)),
                _ => None,
            });
        let shown: Vec<_> = shown.take(10).collect();
        (!shown.is_empty()).then(|| format!("where {}", shown.join(", ")))
    }

    fn family_name(&self, family: FamilyId) -> String {
        let family = &self.families[family];
        self.frames[family.frame].qualify(&self.symbols.declarations[family.declaration].name, &[])
    }

    /// A value in words, and where it is declared.
    fn describe(&self, value: &Value) -> (String, Option<Span>) {
        let net = &self.spec.net;
        let node = |what: &str, node: Option<&crate::model::Node>| match node {
            Some(node) => (format!("the {what} `{}`", node.name), node.span),
            None => (format!("a {what}"), None),
        };
        match value {
            Value::Int(number) => (format!("the number {number}"), None),
            Value::True => ("the Boolean `true`".into(), None),
            Value::False => ("the Boolean `false`".into(), None),
            Value::Linear(sum) if sum.has_variables => ("a number".into(), None),
            Value::Linear(_) => ("a number of tokens".into(), None),
            Value::Variable(id) => self.describe_variable(*id),
            Value::State(id) => node("state", self.plant.state_node(net, *id)),
            Value::Literal(id) => (
                format!("the value `{}`", self.symbols.declarations[*id].name),
                None,
            ),
            Value::Choice(_) => ("a value of an enumeration".into(), None),
            Value::Condition(_) => ("a condition".into(), None),
            Value::Place(id) => node("place", net.places.get(*id).map(|place| &place.node)),
            Value::Transition(id) => node(
                "transition",
                net.transitions.get(*id).map(|transition| &transition.node),
            ),
            Value::Instance(frame) => {
                let frame = &self.frames[*frame];
                let kind = frame.origin.map(|origin| self.families[origin.family].kind);
                let noun = kind.unwrap_or(DeclarationKind::Instance).noun();
                (
                    format!("the {noun} `{}`", frame.name),
                    frame.origin.map(|origin| origin.head.name.span),
                )
            }
            Value::Family(family) => {
                let members = match self.families[*family].kind {
                    DeclarationKind::Automaton => "automata".into(),
                    kind => format!("{}s", kind.noun()),
                };
                let declaration = &self.symbols.declarations[self.families[*family].declaration];
                (
                    format!("the family of {members} `{}`", self.family_name(*family)),
                    Some(declaration.span),
                )
            }
            Value::Prefix(start) => {
                let example = self
                    .symbols
                    .compounds
                    .under(start)
                    .next()
                    .map_or("", |(name, _)| name);
                (
                    format!("`{start}`, which only begins names such as `{example}`"),
                    None,
                )
            }
            Value::Function(function) => {
                let declaration = &self.symbols.declarations[function.0];
                (
                    format!("the definition `{}`", declaration.name),
                    Some(declaration.span),
                )
            }
        }
    }

    pub(super) fn wrong_type(&self, value: &Value, needed: &str, span: Span) -> Diagnostic {
        let (found, declared) = self.describe(value);
        Diagnostic::new(
            codes::WRONG_TYPE,
            format!("expected {needed}, found {found}"),
        )
        .label(
            span,
            format!(
                "not {}",
                needed.replace("a place or a number", "a place, nor a number")
            ),
        )
        .label(declared, "declared here")
    }

    /// `expr` has `value`, where `needed` is.
    #[cold]
    pub(super) fn mismatch(&mut self, value: &Value, needed: &str, expr: &Expr) -> Failed {
        let span = expr.span;
        if let &Value::Family(family) = value {
            return self.index_count(family, 0, span);
        }
        self.fail(codes::WRONG_TYPE, span, |this| {
            let diagnostic = this.wrong_type(value, needed, span);
            let is_path = matches!(expr.kind, ExprKind::Name(_) | ExprKind::Access { .. });
            match (value, needed) {
                (Value::Transition(_), "a condition") if is_path => diagnostic.fix(
                    format!("`enabled({expr})` says that it can fire"),
                    span,
                    format!("enabled({expr})"),
                ),
                (Value::Int(_) | Value::Linear(_), "a condition") => {
                    diagnostic.hint("compare it with something, as in `… > 0`")
                }
                (Value::Condition(_), "a place or a number")
                    if matches!(expr.kind, ExprKind::Not(_)) =>
                {
                    diagnostic.hint("`!` binds tighter than any other operator: write `!(…)`")
                }
                (Value::Condition(_), "a place or a number") => {
                    diagnostic.hint("`count(i in 1..N: …)` counts the conditions that hold")
                }
                (&Value::Variable(id), "a condition") => {
                    let example = this.first_value(id);
                    diagnostic.hint(format!(
                        "compare it with something, as in `{expr} == {example}`"
                    ))
                }
                (_, "a place or a number") if this.is_boolean(value) => {
                    diagnostic.hint(format!("`if {expr} then 1 else 0` makes a number of it"))
                }
                (_, "a place or a number") if this.is_symbolic(value) => {
                    diagnostic.hint("the values of an enumeration compare with `==` and `!=` alone")
                }
                (&Value::Instance(frame), "a condition" | "a place or a number")
                    if let Some(state) = this.plant.first_state(&this.spec.net, frame) =>
                {
                    diagnostic.hint(format!(
                        "each of its states is a condition, as `{state}` is"
                    ))
                }
                (Value::Instance(_), _) => {
                    diagnostic.hint("name one of its places or transitions, after a dot")
                }
                _ => diagnostic,
            }
        })
    }

    /// `suffix` cannot follow `value`, which stands at `span`.
    #[cold]
    pub(super) fn bad_suffix(&mut self, value: &Value, span: Span, suffix: &Suffix) -> Failed {
        let rewritten = |diagnostic: Diagnostic, parts: &[Expr], open: char, close: char| {
            let parts: Vec<_> = parts.iter().map(Expr::to_string).collect();
            diagnostic.fix(
                format!("write `{open}…{close}`"),
                suffix.span,
                format!("{open}{}{close}", parts.join(", ")),
            )
        };
        let code = match (value, &suffix.kind) {
            (&Value::Family(family), SuffixKind::Member(_))
                if self.families[family].kind.has_members() =>
            {
                return self.index_count(family, 0, span);
            }
            (
                Value::Place(_)
                | Value::Variable(_)
                | Value::State(_)
                | Value::Transition(_)
                | Value::Instance(_),
                SuffixKind::Index(_),
            ) => codes::INDEX_COUNT,
            _ => codes::WRONG_TYPE,
        };
        self.fail(code, suffix.span, |this| {
            let (found, declared) = this.describe(value);
            let (lacks, label) = match suffix.kind {
                SuffixKind::Index(_) => ("takes no indices", "only a family has indices"),
                SuffixKind::Member(_) => (
                    "has no members",
                    "only an instance, an automaton or a group has members",
                ),
                SuffixKind::Call(_) => ("takes no arguments", "only a `def` has arguments"),
            };
            let diagnostic = Diagnostic::new(code, format!("{found} {lacks}"))
                .label(suffix.span, label)
                .label(declared, "declared here");
            match (value, &suffix.kind) {
                (Value::Family(_) | Value::Prefix(_), SuffixKind::Call(parts))
                    if !parts.is_empty() =>
                {
                    rewritten(diagnostic, parts, '[', ']')
                }
                (Value::Function(_), SuffixKind::Index(parts)) => {
                    rewritten(diagnostic, parts, '(', ')')
                }
                _ => diagnostic,
            }
        })
    }

    #[cold]
    pub(super) fn index_count(&mut self, family: FamilyId, given: usize, span: Span) -> Failed {
        self.fail(codes::INDEX_COUNT, span, |this| {
            let (name, family) = (this.family_name(family), &this.families[family]);
            let indices = |count| quantity(count, "index", "indices");
            let diagnostic = Diagnostic::new(
                codes::INDEX_COUNT,
                format!("`{name}` takes {}", indices(family.arity)),
            )
            .label(span, format!("given {}", indices(given)))
            .label(
                this.symbols.declarations[family.declaration].span,
                "the family is declared here",
            );
            match given {
                0 => diagnostic.hint(
                    "name one member, or range over them with `all`, `any`, `sum` or `count`",
                ),
                _ if given < family.arity => {
                    diagnostic.hint("the indices share one pair of brackets: `[i, j]`")
                }
                _ => diagnostic,
            }
        })
    }

    #[cold]
    pub(super) fn out_of_range(&mut self, id: FamilyId, indices: &[i64], exprs: &[Expr]) -> Failed {
        let all = Span {
            end: exprs[exprs.len() - 1].span.end,
            ..exprs[0].span
        };
        self.fail(codes::INDEX_OUT_OF_RANGE, all, |this| {
            let (mut member, family) = (this.family_name(id), &this.families[id]);
            push_indices(&mut member, indices);
            let range = |position: usize| {
                let values = || (0..family.len).map(|member| family.indices(member)[position]);
                values().min().zip(values().max())
            };
            let outside = (0..family.arity).find_map(|position| {
                let (low, high) = range(position)?;
                (!(low..=high).contains(&indices[position])).then_some((position, low, high))
            });
            let (span, label) = match outside {
                Some((position, low, high)) => (
                    exprs[position].span,
                    format!("this is {}, outside {low}..{high}", indices[position]),
                ),
                None if family.len == 0 => (all, "the family is empty".into()),
                None => (all, "the family leaves this member out".into()),
            };
            Diagnostic::new(
                codes::INDEX_OUT_OF_RANGE,
                format!("index out of range: there is no `{member}`"),
            )
            .label(span, label)
            .label(
                this.symbols.declarations[family.declaration].span,
                "the family is declared here",
            )
        })
    }

    /// Some compound names begin with `start`, but none with `name`.
    #[cold]
    pub(super) fn no_compound(&mut self, start: &str, name: &str, span: Span) -> Failed {
        let code = if name.ends_with(']') {
            codes::INDEX_OUT_OF_RANGE
        } else {
            codes::UNKNOWN_NAME
        };
        self.fail(code, span, |this| {
            let mut known: Vec<_> = this
                .symbols
                .compounds
                .under(start)
                .map(|(name, _)| format!("`{name}`"))
                .take(9)
                .collect();
            if let Some(ninth) = known.get_mut(8) {
                *ninth = "...".into();
            }
            Diagnostic::new(code, format!("there is no `{name}`"))
                .label(span, "not in the net")
                .note(format!("it has {}", known.join(", ")))
        })
    }
}

/// The two ends of a name that recursion has made very long.
fn shorten(name: &str) -> String {
    let parts: Vec<_> = name.split('.').collect();
    match parts.len() {
        ..=8 => name.into(),
        length => format!(
            "{} ... {}",
            parts[..3].join("."),
            parts[length - 2..].join(".")
        ),
    }
}
