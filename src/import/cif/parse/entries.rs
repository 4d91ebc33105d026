//! Builds declarations and edges, and refuses those that synthesis can give no meaning.

use super::{Builder, Pair, Rule, has, part, parts};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::import::cif::tree::*;
use crate::import::cif::{Result, unsupported};

impl<'t> Builder<'t> {
    /// Nothing for what is passed over.
    pub(super) fn entry_kind(&mut self, pair: Pair<'t>) -> Result<Option<EntryKind>> {
        let span = self.span(&pair);
        Ok(Some(match pair.as_rule() {
            Rule::edge => EntryKind::Edge(self.edge(&pair)?),
            Rule::initial => EntryKind::Initial(self.exprs(&pair)?),
            Rule::marked => EntryKind::Marked(self.exprs(&pair)?),
            Rule::alphabet => EntryKind::Alphabet(self.paths(&pair)),
            Rule::monitor => EntryKind::Monitor(self.paths(&pair)),
            Rule::namespace => EntryKind::Namespace(self.path(&part(&pair, Rule::path))),
            Rule::function => EntryKind::Function(self.name(&part(&pair, Rule::name))),
            Rule::values => EntryKind::Values(self.values(&pair)?),
            Rule::variables => EntryKind::Variables(self.variables(&pair)?),
            Rule::events => self.events(&pair)?,
            Rule::imports => {
                let file = |it| Name {
                    text: super::expressions::unquote(&it),
                    span: self.span(&it),
                };
                EntryKind::Imports(parts(&pair, Rule::string).map(file).collect())
            }
            Rule::instance => EntryKind::Instance(Instance {
                name: self.name(&part(&pair, Rule::name)),
                definition: self.path(&part(&pair, Rule::path)),
                arguments: self.exprs(&pair)?,
            }),
            Rule::types => {
                let types = parts(&pair, Rule::data_type).map(|it| self.ty(&it));
                let types = self
                    .names(&pair)
                    .into_iter()
                    .zip(types)
                    .map(|(name, ty)| Ok((name, ty?)));
                EntryKind::Types(types.collect::<Result<_>>()?)
            }
            Rule::enumeration => {
                let mut names = self.names(&pair);
                EntryKind::Enumeration(names.remove(0), names)
            }
            Rule::equations => {
                let equations =
                    parts(&pair, Rule::equation).map(|it| match has(&it, Rule::prime) {
                        true => Err(unsupported("a derivative", self.span(&it)).into()),
                        false => Ok((
                            self.name(&part(&it, Rule::name)),
                            self.expr(&part(&it, Rule::expression))?,
                        )),
                    });
                EntryKind::Equations(equations.collect::<Result<_>>()?)
            }
            Rule::invariants => {
                let invariants = parts(&pair, Rule::invariant).map(|it| self.invariant(&it));
                let invariants = invariants.collect::<Result<_>>()?;
                EntryKind::Invariants(self.role(&pair, "invariant")?, invariants)
            }
            Rule::continuous => {
                let error = unsupported("a continuous variable", span);
                return Err(error
                    .hint("model a timer by a `controllable` start and an `uncontrollable` timeout")
                    .into());
            }
            _ => return Ok(None),
        }))
    }

    fn role(&self, pair: &Pair, noun: &str) -> Result<Role> {
        let first = pair
            .clone()
            .into_inner()
            .next()
            .expect("it begins with a keyword");
        let span = self.span(&first);
        let error = match first.as_rule() {
            Rule::kw_plant => return Ok(Role::Plant),
            Rule::kw_requirement => return Ok(Role::Requirement),
            Rule::kw_supervisor => unsupported(&format!("a `supervisor` {noun}"), span),
            _ => unsupported(
                &format!("an {noun} that is neither `plant` nor `requirement`"),
                span,
            ),
        };
        Err(error
            .hint("write `plant` for what the machine can do, or `requirement` for what it may do")
            .into())
    }

    pub(super) fn component(&mut self, pair: Pair<'t>) -> Result<Component> {
        let mut component = Component::group(self.name(&part(&pair, Rule::name)), Vec::new());
        if !has(&pair, Rule::kw_group) {
            let role = self
                .role(&pair, "automaton")
                .map_err(|error| self.errors.push(*error));
            component.role = Some(role.unwrap_or(Role::Plant));
        }
        for list in parts(&pair, Rule::parameters) {
            let parameters = component.parameters.insert(Vec::new());
            for group in list.into_inner() {
                let kind = match group.as_rule() {
                    Rule::events => ParameterKind::Event(event_kind(&group)),
                    Rule::location_parameter => ParameterKind::Location,
                    Rule::value_parameter => {
                        ParameterKind::Value(self.ty(&part(&group, Rule::data_type))?)
                    }
                    Rule::instance_parameter => {
                        ParameterKind::Instance(self.path(&part(&group, Rule::path)))
                    }
                    _ => continue,
                };
                let (kind, names) = (std::rc::Rc::new(kind), self.names(&group).into_iter());
                parameters.extend(names.map(|name| Parameter {
                    name,
                    kind: kind.clone(),
                }));
            }
        }
        Ok(component)
    }

    fn events(&self, pair: &Pair) -> Result<EntryKind> {
        let (kind, names) = (event_kind(pair), self.names(pair));
        if let Some(usage) = parts(pair, Rule::usage).next() {
            return Err(syntax(
                "only a parameter says how an event may be used",
                self.span(&usage),
            ));
        }
        if kind.controllable.is_none() {
            let error = unsupported(
                "an event that is neither `controllable` nor `uncontrollable`",
                names[0].span,
            );
            return Err(error
                .hint("write one of these words in place of `event`")
                .into());
        }
        Ok(EntryKind::Events(kind, names))
    }

    fn values(&self, pair: &Pair) -> Result<Values> {
        let constant = has(pair, Rule::kw_const);
        let values = parts(pair, Rule::value).map(|it| {
            match (self.name(&part(&it, Rule::name)), self.exprs(&it)?.pop()) {
                (name, None) if constant => Err(syntax("a constant needs a value", name.span)),
                value => Ok(value),
            }
        });
        let ty = self.ty(&part(pair, Rule::data_type))?;
        Ok(Values {
            constant,
            ty,
            values: values.collect::<Result<_>>()?,
        })
    }

    fn variables(&self, pair: &Pair) -> Result<Variables> {
        let input = has(pair, Rule::kw_input);
        let variables = parts(pair, Rule::variable).map(|it| {
            let (name, values) = (self.name(&part(&it, Rule::name)), self.exprs(&it)?);
            let start = match (has(&it, Rule::kw_any), values.is_empty()) {
                (false, true) => Start::Default,
                _ if input => return Err(syntax("an input has no initial value", self.span(&it))),
                (true, _) => Start::Any,
                _ => Start::Among(values),
            };
            Ok((name, start))
        });
        let ty = self.ty(&part(pair, Rule::data_type))?;
        Ok(Variables {
            input,
            ty,
            variables: variables.collect::<Result<_>>()?,
        })
    }

    fn invariant(&self, pair: &Pair) -> Result<Invariant> {
        let (name, events, span) = (self.names(pair).pop(), self.paths(pair), self.span(pair));
        let kind = match events.len() {
            0 => InvariantKind::State,
            _ if has(pair, Rule::kw_needs) => InvariantKind::Needs(events),
            _ => InvariantKind::Disables(events),
        };
        Ok(Invariant {
            name,
            span,
            condition: self.expr(&part(pair, Rule::expression))?,
            kind,
        })
    }

    fn edge(&self, pair: &Pair) -> Result<Edge> {
        let silent = |what, span| {
            unsupported(what, span).hint("declare an `uncontrollable` event for this edge")
        };
        let actions = parts(pair, Rule::action).map(|it| {
            let event = self
                .paths(&it)
                .pop()
                .ok_or_else(|| silent("the event `tau`", self.span(&it)))?;
            let usage = match (has(&it, Rule::send), has(&it, Rule::receive)) {
                (true, _) => Usage::Send,
                (_, true) => Usage::Receive,
                _ => Usage::Synchronize,
            };
            Ok(Action {
                event,
                usage,
                value: self.exprs(&it)?.pop(),
            })
        });
        let actions: Vec<_> = actions.collect::<Result<_>>()?;
        if actions.is_empty() {
            return Err(silent(
                "an edge without an event, which stands for `tau`,",
                self.span(pair),
            )
            .into());
        }
        let guards = parts(pair, Rule::guards).next().map(|it| self.exprs(&it));
        Ok(Edge {
            actions,
            guards: guards.transpose()?.unwrap_or_default(),
            updates: parts(pair, Rule::update)
                .map(|it| self.update(&it))
                .collect::<Result<_>>()?,
            target: self.names(pair).pop(),
        })
    }

    fn update(&self, pair: &Pair) -> Result<(Path, Expr)> {
        let Some(target) = parts(pair, Rule::operand).next() else {
            let error = unsupported("an `if` update", self.span(pair));
            return Err(error
                .hint("choose in the value instead: `x := if c: 1 else x end`")
                .into());
        };
        let target = self.operand(&target)?;
        let error = match target.kind {
            ExprKind::Path(path) => return Ok((path, self.expr(&part(pair, Rule::expression))?)),
            ExprKind::Apply(Function::Tuple, _) => {
                unsupported("an assignment to a tuple of variables", target.span)
                    .hint("write `x := 1, y := 2`: both happen at once")
            }
            ExprKind::Index(..) => {
                unsupported("an assignment to a part of a variable", target.span)
            }
            _ => return Err(syntax("only a variable can be assigned", target.span)),
        };
        Err(error.into())
    }
}

fn event_kind(pair: &Pair) -> EventKind {
    let controllable = has(pair, Rule::kw_controllable);
    EventKind {
        controllable: (controllable || has(pair, Rule::kw_uncontrollable)).then_some(controllable),
        payload: match (has(pair, Rule::kw_void), has(pair, Rule::data_type)) {
            (true, _) => Payload::Void,
            (_, true) => Payload::Data,
            _ => Payload::None,
        },
    }
}

pub(super) fn syntax(message: &str, span: Span) -> Box<Diagnostic> {
    Diagnostic::new(codes::SYNTAX, message)
        .label(span, "not valid CIF")
        .into()
}
