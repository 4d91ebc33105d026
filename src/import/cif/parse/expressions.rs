//! Builds names, types and expressions.

use std::iter::Peekable;
use std::rc::Rc;
use std::vec::IntoIter;

use super::entries::syntax;
use super::{Builder, Pair, Rule, has, part, parts};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::import::cif::Result;
use crate::import::cif::tree::*;
use crate::syntax::{MAX_NESTING, too_deep};

/// The prefixes, casts and suffixes of one operand, and the containers of one type.
const MAX_AFFIXES: usize = MAX_NESTING / 16;

impl Builder<'_> {
    pub(super) fn name(&self, pair: &Pair) -> Name {
        Name {
            text: pair.as_str().trim_start_matches('$').into(),
            span: self.span(pair),
        }
    }

    pub(super) fn names(&self, pair: &Pair) -> Vec<Name> {
        parts(pair, Rule::name).map(|it| self.name(&it)).collect()
    }

    pub(super) fn path(&self, pair: &Pair) -> Path {
        let (text, span) = (pair.as_str(), self.span(pair));
        let (anchor, text) = match text.split_at(1) {
            (".", rest) => (Anchor::Definition, rest),
            ("^", rest) => (Anchor::Top, rest),
            _ => (Anchor::Nearest, text),
        };
        let mut start = span.end as usize - text.len();
        let parts = text.split('.').map(|word| {
            let span = Span::new(self.file, start..start + word.len());
            start += word.len() + 1;
            Name {
                text: word.trim_start_matches('$').into(),
                span,
            }
        });
        Path {
            anchor,
            parts: parts.collect(),
            span,
        }
    }

    pub(super) fn paths(&self, pair: &Pair) -> Vec<Path> {
        parts(pair, Rule::path).map(|it| self.path(&it)).collect()
    }

    pub(super) fn ty(&self, pair: &Pair) -> Result<Type> {
        let span = self.span(pair);
        let containers = parts(pair, Rule::container).count();
        if containers > MAX_AFFIXES {
            return Err(too_many_affixes(span));
        }
        if has(pair, Rule::bracketed) {
            return Ok(Type {
                kind: TypeKind::Function,
                span,
            });
        }
        let base = pair
            .clone()
            .into_inner()
            .nth(containers)
            .expect("a type has a base");
        let mut kind = match base.as_rule() {
            Rule::kw_bool => TypeKind::Bool,
            Rule::kw_real => TypeKind::Real,
            Rule::kw_string => TypeKind::String,
            Rule::kw_int => {
                let bounds = parts(pair, Rule::range)
                    .next()
                    .map(|it| self.exprs(&it))
                    .transpose()?;
                TypeKind::Int(bounds.and_then(|bounds| bounds.try_into().ok()))
            }
            Rule::path => TypeKind::Named(self.path(&base)),
            Rule::dictionary_type => {
                let values = parts(&base, Rule::data_type)
                    .last()
                    .expect("it has a type for values");
                TypeKind::Container(self.ty(&values)?.into())
            }
            _ => {
                let (mut fields, mut ty) = (Vec::new(), None);
                for part in base.into_inner() {
                    match part.as_rule() {
                        Rule::data_type => ty = Some(Rc::new(self.ty(&part)?)),
                        Rule::name => fields.extend(ty.clone().map(|ty| (self.name(&part), ty))),
                        _ => {}
                    }
                }
                TypeKind::Tuple(fields)
            }
        };
        for _ in 0..containers {
            kind = TypeKind::Container(Type { kind, span }.into());
        }
        Ok(Type { kind, span })
    }

    pub(super) fn exprs(&self, pair: &Pair) -> Result<Vec<Expr>> {
        parts(pair, Rule::expression)
            .map(|it| self.expr(&it))
            .collect()
    }

    pub(super) fn expr(&self, pair: &Pair) -> Result<Expr> {
        let mut inner = pair.clone().into_inner();
        let first = self.operand(&inner.next().expect("an expression has an operand"))?;
        let (mut links, mut implies) = (Vec::new(), false);
        while let Some((sign, operand)) = inner.next().zip(inner.next()) {
            let found = Operator::ALL.iter().find(|it| it.1 == sign.as_str());
            let &(operator, _, level) = found.expect("the grammar has no other operator");
            if level == Level::Implication && std::mem::replace(&mut implies, true) {
                return Err(syntax(
                    "`=>` and `<=>` do not chain: add parentheses",
                    self.span(&sign),
                ));
            }
            links.push((operator, self.operand(&operand)?));
        }
        Ok(climb(first, &mut links.into_iter().peekable(), Level::If))
    }

    pub(super) fn operand(&self, pair: &Pair) -> Result<Expr> {
        let all: Vec<_> = pair.clone().into_inner().collect();
        if all.len() > MAX_AFFIXES {
            return Err(too_many_affixes(self.span(pair)));
        }
        let prefixes = all
            .iter()
            .take_while(|it| it.as_rule() == Rule::prefix)
            .count();
        let casts = all.iter().filter(|it| it.as_rule() == Rule::cast).count();
        let mut expr = self.primary(&all[prefixes + casts])?;
        // A cast holds tighter than a suffix, and a prefix looser.
        let (prefixes, rest) = all.split_at(prefixes);
        for affix in rest[..casts]
            .iter()
            .rev()
            .chain(&rest[casts + 1..])
            .chain(prefixes.iter().rev())
        {
            let (own, inner) = (self.span(affix), expr.span);
            let span = Span {
                start: own.start.min(inner.start),
                end: own.end.max(inner.end),
                ..own
            };
            expr = Expr {
                kind: self.affix(affix, expr)?,
                span,
            };
        }
        Ok(expr)
    }

    fn affix(&self, affix: &Pair, expr: Expr) -> Result<ExprKind> {
        let mut exprs = self.exprs(affix)?;
        Ok(match (affix.as_rule(), affix.as_str()) {
            (Rule::prefix, "not") => ExprKind::Not(expr.into()),
            (Rule::prefix, "-") => ExprKind::Negate(expr.into()),
            (Rule::prefix, "+") => expr.kind,
            (Rule::prefix, _) => ExprKind::Timed("sampling a distribution"),
            (Rule::prime, _) => ExprKind::Timed("a derivative"),
            (Rule::cast, _) => {
                ExprKind::Cast(self.ty(&part(affix, Rule::data_type))?.into(), expr.into())
            }
            (Rule::arguments, _) => match expr.kind {
                ExprKind::Apply(function @ Function::Library(_), none) if none.is_empty() => {
                    ExprKind::Apply(function, exprs)
                }
                _ => ExprKind::Apply(Function::Declared(expr.into()), exprs),
            },
            _ if has(affix, Rule::colon) => {
                let from = affix
                    .clone()
                    .into_inner()
                    .nth(1)
                    .is_some_and(|it| it.as_rule() == Rule::expression);
                let to = exprs.len() > usize::from(from);
                exprs.insert(0, expr);
                ExprKind::Apply(Function::Slice { from, to }, exprs)
            }
            _ => ExprKind::Index(expr.into(), exprs.remove(0).into()),
        })
    }

    fn primary(&self, pair: &Pair) -> Result<Expr> {
        let (span, mut exprs) = (self.span(pair), self.exprs(pair)?);
        let too_large = || {
            let error =
                Diagnostic::new(codes::NUMBER_TOO_LARGE, "this number is too large for CIF");
            Box::new(error.label(span, format!("an integer is at most {}", i32::MAX)))
        };
        let kind = match pair.as_rule() {
            Rule::path => ExprKind::Path(self.path(pair)),
            Rule::number => ExprKind::Int(pair.as_str().parse().map_err(|_| too_large())?),
            Rule::real => ExprKind::Real(pair.as_str().parse().map_err(|_| too_large())?),
            Rule::string => ExprKind::String(unquote(pair)),
            Rule::kw_true => ExprKind::Bool(true),
            Rule::kw_false => ExprKind::Bool(false),
            Rule::receive => ExprKind::Received,
            Rule::kw_self => ExprKind::Own,
            Rule::kw_time => ExprKind::Timed("`time`"),
            Rule::library => ExprKind::Apply(Function::Library(pair.as_str().into()), Vec::new()),
            Rule::parenthesized if exprs.len() == 1 => {
                ExprKind::Parenthesized(exprs.remove(0).into())
            }
            Rule::parenthesized => ExprKind::Apply(Function::Tuple, exprs),
            Rule::list => ExprKind::Apply(Function::List, exprs),
            Rule::braced => match parts(pair, Rule::pairs).next() {
                Some(pairs) => {
                    exprs.extend(self.exprs(&pairs)?);
                    ExprKind::Apply(Function::Dictionary, exprs)
                }
                None => ExprKind::Apply(Function::Set, exprs),
            },
            Rule::conditional => {
                let branches = parts(pair, Rule::branch).map(|branch| {
                    let mut guards = self.exprs(&branch)?;
                    let value = guards.pop().expect("a branch has a value");
                    Ok((guards, value))
                });
                ExprKind::If(branches.collect::<Result<_>>()?, exprs.remove(0).into())
            }
            _ => {
                let cases = parts(pair, Rule::case).map(|case| {
                    let mut both = self.exprs(&case)?;
                    let value = both.remove(1);
                    Ok((both.pop(), value))
                });
                let subject = exprs.remove(0);
                let otherwise = exprs.pop().map(|value| Ok((None, value)));
                ExprKind::Switch(
                    subject.into(),
                    cases.chain(otherwise).collect::<Result<_>>()?,
                )
            }
        };
        Ok(Expr { kind, span })
    }
}

fn too_many_affixes(span: Span) -> Box<Diagnostic> {
    let mut error = too_deep("operators", span);
    error.message = format!("more than {MAX_AFFIXES} prefixes and suffixes stand together here");
    error.into()
}

/// Joins to `left` the links that hold tighter than `outside`.
fn climb(mut left: Expr, links: &mut Peekable<IntoIter<(Operator, Expr)>>, outside: Level) -> Expr {
    while let Some(level) = links
        .peek()
        .map(|link| link.0.level())
        .filter(|&level| level > outside)
    {
        let (mut span, mut rest) = (left.span, Vec::new());
        while let Some((operator, operand)) = links.next_if(|link| link.0.level() == level) {
            let operand = climb(operand, links, level);
            span.end = operand.span.end;
            rest.push((operator, operand));
        }
        left = Expr {
            kind: ExprKind::Chain(left.into(), rest),
            span,
        };
    }
    left
}

pub(super) fn unquote(string: &Pair) -> String {
    let text = string.as_str();
    let mut chars = text[1..text.len() - 1].chars();
    let next = || match chars.next()? {
        '\\' => chars.next().map(|escaped| match escaped {
            'n' => '\n',
            't' => '\t',
            other => other,
        }),
        other => Some(other),
    };
    std::iter::from_fn(next).collect()
}
