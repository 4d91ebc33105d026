//! Expressions: their text in the spec, their type, and their value if they are constant.
//!
//! What a spec can say is written as it stands, constant or not. Anything else must be constant, and
//! only its value is written.

use super::Writer;
use super::types::Shape;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::import::cif::constant::{self, Fault, Value};
use crate::import::cif::origins::mark;
use crate::import::cif::scopes::FrameId;
use crate::import::cif::tree::{Anchor, Expr, ExprKind, Function, Level, Operator, Type, TypeKind};
use crate::import::cif::{Result, unsupported, wrong_kind};

/// Of expressions, through the names in them.
const MAX_DEPTH: usize = 3_000;

#[derive(Clone)]
pub struct Term<'a> {
    pub sort: Sort,
    /// Empty for [`Sort::Other`].
    pub text: String,
    pub level: Level,
    pub value: Option<Value<'a>>,
    /// Bounds on an integer.
    pub range: (i64, i64),
    /// Its declared type, which has the names of a tuple's fields.
    pub shape: Option<Shape<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Bool,
    Int,
    Enumeration(usize),
    /// Only constants have it.
    Other,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    /// In the model.
    pub frame: FrameId,
    /// In the spec.
    pub at: FrameId,
    /// What `?` stands for: a value that is sent, and its sender.
    pub received: Option<(FrameId, &'a Expr)>,
}

impl Site<'_> {
    pub fn new(frame: FrameId) -> Self {
        Self {
            frame,
            at: frame,
            received: None,
        }
    }

    pub fn written_in(self, at: FrameId) -> Self {
        Self { at, ..self }
    }
}

impl Term<'_> {
    pub fn new(sort: Sort, text: String) -> Self {
        Self {
            sort,
            text,
            level: Level::Atom,
            value: None,
            range: (0, 0),
            shape: None,
        }
    }

    pub fn truth(holds: bool) -> Self {
        Self {
            value: Some(Value::Bool(holds)),
            ..Self::new(Sort::Bool, holds.to_string())
        }
    }

    pub fn known(&self) -> Option<bool> {
        match self.value {
            Some(Value::Bool(holds)) => Some(holds),
            _ => None,
        }
    }

    /// Its text as an operand that must hold together at least so tightly.
    pub fn within(self, level: Level) -> String {
        if self.level < level {
            format!("({})", self.text)
        } else {
            self.text
        }
    }

    /// Joins conditions with `and` or with `or`.
    pub fn join(operator: Operator, parts: impl IntoIterator<Item = Self>) -> Self {
        let neutral = operator == Operator::And;
        let parts = parts
            .into_iter()
            .filter(|it| it.text != neutral.to_string());
        parts
            .reduce(|left, right| left.connect(operator, right))
            .unwrap_or(Self::truth(neutral))
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(Operator::And, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(Operator::Or, parts)
    }
}

impl<'a> Writer<'a> {
    pub(super) fn term(&mut self, site: Site<'a>, expr: &'a Expr) -> Result<Term<'a>> {
        if self.depth == MAX_DEPTH {
            let message = "this expression, with its definitions written out, is nested too deeply";
            return Err(Diagnostic::new(codes::TOO_DEEP, message)
                .label(expr.span, "the limit is passed here")
                .into());
        }
        self.depth += 1;
        let term = self.unmarked(site, expr);
        self.depth -= 1;
        let mut term = term?;
        self.spend(
            32 + term.text.len() + term.value.as_ref().map_or(0, Value::size),
            expr.span,
        )?;
        if term.sort != Sort::Other {
            term.text = mark(expr.span, &term.text);
        }
        if let Some(Value::Int(number)) = term.value {
            term.range = (number.into(), number.into());
        }
        Ok(term)
    }

    pub(super) fn term_of(
        &mut self,
        sort: Sort,
        site: Site<'a>,
        expr: &'a Expr,
    ) -> Result<Term<'a>> {
        let term = self.term(site, expr)?;
        self.expect(sort, term, expr.span)
    }

    pub(super) fn expect(&self, sort: Sort, term: Term<'a>, span: Span) -> Result<Term<'a>> {
        if term.sort == sort {
            return Ok(term);
        }
        let (given, needed) = (
            self.describe(&term),
            self.describe(&Term::new(sort, String::new())),
        );
        Err(wrong_kind(format!("this is {given}, not {needed}"), &needed, span).into())
    }

    pub(super) fn describe(&self, term: &Term) -> String {
        let words = match (term.sort, &term.value) {
            (Sort::Bool, _) => "a Boolean",
            (Sort::Int, _) => "an integer",
            (Sort::Enumeration(number), _) => {
                let names = self.enumerations.all[number]
                    .iter()
                    .map(|it| format!("`{}`", it.text));
                return format!("one of {}", crate::diagnostic::listed(names, 4));
            }
            (_, Some(Value::Real(_))) => "a real number",
            (_, Some(Value::String(_))) => "a string",
            (_, Some(Value::List(_))) => "a list",
            (_, Some(Value::Set(_))) => "a set",
            (_, Some(Value::Dictionary(_))) => "a dictionary",
            (_, Some(Value::Tuple(_))) => "a tuple",
            _ => "a value of the type that is needed",
        };
        words.into()
    }

    /// All of a list of conditions.
    pub(super) fn conditions(&mut self, site: Site<'a>, exprs: &'a [Expr]) -> Result<Term<'a>> {
        let parts = exprs.iter().map(|it| self.term_of(Sort::Bool, site, it));
        Ok(Term::all(parts.collect::<Result<Vec<_>>>()?))
    }

    fn unmarked(&mut self, site: Site<'a>, expr: &'a Expr) -> Result<Term<'a>> {
        let span = expr.span;
        let value = match &expr.kind {
            &ExprKind::Bool(holds) => Ok(Value::Bool(holds)),
            &ExprKind::Int(number) => Ok(Value::Int(number)),
            &ExprKind::Real(number) => Value::real(number),
            ExprKind::String(text) => Ok(Value::String(text.clone())),
            ExprKind::Path(path) => return self.reference(site, path),
            ExprKind::Timed(what) => return Err(unsupported(what, span).into()),
            ExprKind::Own => {
                return Err(wrong_kind(
                    "`self` is an automaton, not a value".into(),
                    "a value",
                    span,
                )
                .into());
            }
            ExprKind::Received => {
                let Some((sender, value)) = site.received else {
                    let error = Diagnostic::new(
                        codes::CIF_CHANNEL,
                        "`?` has a value only in the updates of an edge that receives one",
                    );
                    return Err(error.label(span, "nothing is received here").into());
                };
                return self.term(Site::new(sender).written_in(site.at), value);
            }
            ExprKind::Parenthesized(inner) => {
                let term = self.term(site, inner)?;
                return Ok(Term {
                    text: format!("({})", term.text),
                    level: Level::Atom,
                    ..term
                });
            }
            ExprKind::Not(inner) => return Ok(self.term_of(Sort::Bool, site, inner)?.inverse()),
            ExprKind::Negate(inner) => return self.negate(site, inner, span),
            ExprKind::Chain(first, links) => return self.chain(site, first, links),
            ExprKind::If(branches, otherwise) => {
                return self.conditional(site, branches, otherwise);
            }
            ExprKind::Switch(subject, cases) => return self.switch(site, subject, cases, span),
            ExprKind::Cast(ty, inner) => return self.cast(site, ty, inner, span),
            ExprKind::Index(whole, index) => return self.element(site, whole, index, span),
            ExprKind::Apply(function, arguments) => {
                return self.apply(site, function, arguments, span);
            }
        };
        self.constant(site, value, span)
    }

    pub(super) fn constant(
        &mut self,
        site: Site,
        value: std::result::Result<Value<'a>, Fault>,
        span: Span,
    ) -> Result<Term<'a>> {
        let value = value.map_err(|fault| failure(fault, span))?;
        let mut term = match value {
            Value::Bool(holds) => Term::truth(holds),
            Value::Int(number) => Term {
                level: if number < 0 {
                    Level::Prefix
                } else {
                    Level::Atom
                },
                range: (number.into(), number.into()),
                ..Term::new(Sort::Int, number.to_string())
            },
            Value::Literal(number, name) => {
                let (sort, literals) = (Sort::Enumeration(number), self.enumerations.all[number]);
                match self.is_symbolic(sort) {
                    true => Term::new(sort, self.literal(site.at, name)),
                    false => {
                        self.spend(literals.len(), span)?;
                        Term::new(
                            sort,
                            literals
                                .iter()
                                .take_while(|it| it.text != name)
                                .count()
                                .to_string(),
                        )
                    }
                }
            }
            _ => Term::new(Sort::Other, String::new()),
        };
        term.value = Some(value);
        Ok(term)
    }

    fn apply(
        &mut self,
        site: Site<'a>,
        function: &'a Function,
        arguments: &'a [Expr],
        span: Span,
    ) -> Result<Term<'a>> {
        let what = match function {
            Function::Declared(callee) => {
                let name = match &callee.kind {
                    ExprKind::Path(path) => format!(
                        "the function `{}`",
                        self.scopes.find(site.frame, path)?.name.text
                    ),
                    _ => "a function".into(),
                };
                let error = unsupported(&format!("a call of {name}"), span);
                return Err(error
                    .hint("write it as an algebraic variable, with `if` or `switch`")
                    .into());
            }
            Function::Library(name) => format!("the function `{name}`"),
            Function::List => "a list".into(),
            Function::Set => "a set".into(),
            Function::Tuple => "a tuple".into(),
            Function::Dictionary => "a dictionary".into(),
            Function::Slice { .. } => "a slice".into(),
        };
        let values = arguments.iter().map(|it| {
            self.term(site, it)?
                .value
                .ok_or_else(|| on_variables(&what, span))
        });
        match constant::apply(function, values.collect::<Result<_>>()?) {
            Some(value) => self.constant(site, value, span),
            None => Err(unsupported(&format!("this use of {what}"), span).into()),
        }
    }

    fn element(
        &mut self,
        site: Site<'a>,
        whole: &'a Expr,
        index: &'a Expr,
        span: Span,
    ) -> Result<Term<'a>> {
        let whole = self.term(site, whole)?;
        let field = match (whole.shape, index.bare()) {
            (Some(Shape::Written(_, TypeKind::Tuple(fields))), ExprKind::Path(path))
                if path.anchor == Anchor::Nearest && path.parts.len() == 1 =>
            {
                fields
                    .iter()
                    .position(|(name, _)| name.text == path.parts[0].text)
            }
            _ => None,
        };
        let key = match field {
            Some(at) => Some(Value::Int(at as i32)),
            None => self.term(site, index)?.value,
        };
        let (value, key) = whole
            .value
            .zip(key)
            .ok_or_else(|| on_variables("an index", span))?;
        let ty = match (whole.shape, &key) {
            (Some(Shape::Written(frame, TypeKind::Container(ty))), _) => Some((frame, &**ty)),
            (Some(Shape::Written(frame, TypeKind::Tuple(fields))), &Value::Int(at)) => {
                fields.get(at as usize).map(|(_, ty)| (frame, &**ty))
            }
            _ => None,
        };
        let shape = ty.map(|(frame, ty)| self.shape(frame, ty)).transpose()?;
        Ok(Term {
            shape,
            ..self.constant(site, value.element(&key), span)?
        })
    }

    fn cast(
        &mut self,
        site: Site<'a>,
        ty: &'a Type,
        inner: &'a Expr,
        span: Span,
    ) -> Result<Term<'a>> {
        if self.automaton(site, inner)?.is_some() {
            return Err(unsupported("the name of a location as a string", span).into());
        }
        let (shape, term) = (self.shape(site.frame, ty)?, self.term(site, inner)?);
        if term.sort == self.sort(shape) && term.sort != Sort::Other {
            return Ok(term);
        }
        let value = match (
            shape,
            term.value.ok_or_else(|| on_variables("a cast", span))?,
        ) {
            (Shape::Written(_, TypeKind::String), value) => value.text().map(Value::String),
            (Shape::Written(_, TypeKind::Real), Value::Int(number)) => Value::real(number.into()),
            (Shape::Written(_, kind), Value::String(text)) => match kind {
                TypeKind::Bool => text.parse().map(Value::Bool).or(Err(Fault::Undefined)),
                TypeKind::Int(_) => text.parse().map(Value::Int).or(Err(Fault::Undefined)),
                TypeKind::Real => text.parse().or(Err(Fault::Undefined)).and_then(Value::real),
                _ => Err(Fault::Types),
            },
            (_, value) if term.sort == self.sort(shape) => Ok(value),
            _ => Err(Fault::Types),
        };
        Ok(Term {
            shape: Some(shape),
            ..self.constant(site, value, span)?
        })
    }
}

pub fn on_variables(what: &str, span: Span) -> Box<Diagnostic> {
    unsupported(&format!("{what} on variables"), span)
        .note("on constants it can be worked out beforehand")
        .into()
}

pub fn failure(fault: Fault, span: Span) -> Box<Diagnostic> {
    let (code, message) = match fault {
        Fault::Notation => {
            return unsupported("a string of so large or so small a real", span).into();
        }
        Fault::Types => (
            codes::WRONG_TYPE,
            "this operation does not take values of these types",
        ),
        Fault::Overflow => (codes::OVERFLOW, "this is too large a number for CIF"),
        Fault::DivisionByZero => (codes::DIVISION_BY_ZERO, "division by zero"),
        Fault::NoSuchElement => (codes::INDEX_OUT_OF_RANGE, "there is no such element"),
        Fault::Undefined => (
            codes::OUT_OF_RANGE,
            "this operation is not defined for these values",
        ),
    };
    Diagnostic::new(code, message)
        .label(span, "this has no value")
        .into()
}

/// Whether the error is none as long as nothing needs the value.
pub fn is_lazy(error: &Diagnostic) -> bool {
    use codes::*;
    [
        CIF_UNSUPPORTED,
        OVERFLOW,
        DIVISION_BY_ZERO,
        INDEX_OUT_OF_RANGE,
        OUT_OF_RANGE,
    ]
    .contains(&error.code)
}
