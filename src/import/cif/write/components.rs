//! The blocks of groups, automata and definitions, and the one goal that their markers make.

use rustc_hash::FxHashMap;

use super::Writer;
use super::lines::Lines;
use super::names::{declared, listed};
use super::terms::{Site, Sort, Term, is_lazy};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::import::cif::origins::mark;
use crate::import::cif::scopes::{FrameId, Symbol, TOP};
use crate::import::cif::tree::*;
use crate::import::cif::{Result, wrong_kind};
use crate::syntax::quote_name;

/// The components that the instances of one definition need.
#[derive(Default)]
pub struct Variants {
    all: Vec<Variant>,
    /// By their parameters and body.
    positions: FxHashMap<String, usize>,
}

struct Variant {
    name: String,
    parameters: Vec<(String, &'static str)>,
    body: String,
}

pub struct Body {
    pub text: String,
    /// It has a `def` for where it is marked. Otherwise it is marked everywhere.
    has_marker: bool,
}

/// A block that is being written.
struct Block<'a> {
    frame: FrameId,
    lines: Lines,
    /// All that a marked state must meet here.
    markers: Vec<Term<'a>>,
    /// The line kept for each definition.
    definitions: Vec<(usize, &'a Component, Span)>,
    /// The `alphabet` and the `monitor`.
    once: [Option<Span>; 2],
}

/// A parameter of the spec's component, its type, and its argument.
type Binding = (String, &'static str, String);

impl<'a> Writer<'a> {
    pub(super) fn body(&mut self, frame: FrameId) -> Body {
        let own = &self.scopes.frames[frame];
        let (component, lines) = (
            own.component,
            if frame == TOP {
                Lines::default()
            } else {
                Lines::after_head()
            },
        );
        let mut block = Block {
            frame,
            lines,
            markers: Vec::new(),
            definitions: Vec::new(),
            once: [None; 2],
        };
        let on_head = component
            .body
            .iter()
            .take_while(|it| matches!(it.kind, EntryKind::Comment { trailing: true }));
        let (on_head, rest) = component.body.split_at(on_head.count());
        self.entries(&mut block, None, on_head);
        for parameter in component.parameters.iter().flatten() {
            self.attempt(|this| this.symbolic_parameter(frame, parameter, &mut block.lines));
        }
        if component.role.is_some() {
            self.attempt(|this| this.states(frame, &mut block.lines));
            block
                .markers
                .extend(self.attempt(|this| this.marked_locations(frame)));
        }
        self.entries(&mut block, None, rest);
        for location in &component.locations {
            block.lines.close();
            self.entries(&mut block, Some(location), &location.body);
        }
        self.close(block)
    }

    fn close(
        &mut self,
        Block {
            frame,
            mut lines,
            markers,
            definitions,
            ..
        }: Block<'a>,
    ) -> Body {
        // Every instance of a definition lies within the block that holds it, so all are known now.
        for (line, definition, span) in definitions {
            let variants = self.variants.remove(&(frame, definition.name.span));
            let is_used = self.instantiated.contains(&definition.name.span);
            match variants {
                Some(variants) => lines.fill(line, variants.text(definition)),
                None if is_used
                    || self
                        .attempt(|this| this.spend(2 * span.range().len(), span))
                        .is_none() => {}
                None => lines.fill(
                    line,
                    self.quotation("This definition has no instance:", span),
                ),
            }
        }
        if frame == TOP {
            for definition in self.scopes.frames.iter().map(|it| it.component) {
                if let Some(variants) = self.variants.remove(&(TOP, definition.name.span)) {
                    lines.blank();
                    lines.item(definition.name.span, &variants.text(definition));
                }
            }
            self.close_events(&mut lines);
        }
        let marker = Term::all(markers).text;
        let has_marker = marker != "true";
        if has_marker {
            let name = self.marker();
            let head = if frame == TOP {
                format!("goal {name}:")
            } else {
                format!("def {name} =")
            };
            lines.blank();
            let own = self.scopes.frames[frame].component.name.span;
            let span = if frame == TOP {
                self.goal.unwrap_or(own)
            } else {
                own
            };
            self.goal = self.goal.or(Some(span));
            lines.item(span, &format!("{head} {marker};"));
        }
        Body {
            text: lines.finish(),
            has_marker,
        }
    }

    fn entries(
        &mut self,
        block: &mut Block<'a>,
        location: Option<&'a Location>,
        entries: &'a [Entry],
    ) {
        for entry in entries {
            self.attempt(|this| this.entry(block, location, entry));
        }
    }

    fn entry(
        &mut self,
        block: &mut Block<'a>,
        location: Option<&'a Location>,
        entry: &'a Entry,
    ) -> Result<()> {
        let (frame, span, lines) = (block.frame, entry.span, &mut block.lines);
        self.spend(
            if matches!(entry.kind, EntryKind::Comment { .. }) {
                span.range().len()
            } else {
                64
            },
            span,
        )?;
        if let EntryKind::Comment { trailing } = entry.kind {
            lines.comment(&self.sources.text(span.file)[span.range()], trailing);
            return Ok(());
        }
        lines.close();
        if let EntryKind::Alphabet(_) | EntryKind::Monitor(_) = entry.kind
            && let Some(first) =
                block.once[usize::from(matches!(entry.kind, EntryKind::Monitor(_)))].replace(span)
        {
            let error = Diagnostic::new(
                codes::DUPLICATE_NAME,
                "an automaton has one `alphabet` and one `monitor` at most",
            );
            return Err(error
                .label(span, "again here")
                .label(first, "first here")
                .into());
        }
        let mut write =
            |text: Option<String>| text.into_iter().for_each(|text| lines.item(span, &text));
        match (&entry.kind, location) {
            (EntryKind::BlankLine, _) => lines.blank(),
            (EntryKind::Component(it), _) if it.parameters.is_none() => {
                self.member(block, &it.name)?
            }
            (EntryKind::Instance(it), _) => self.member(block, &it.name)?,
            (EntryKind::Component(it), _) => block.definitions.push((lines.reserve(), it, span)),
            (EntryKind::Events(kind, names), _) => write(Some(self.events(frame, *kind, names))),
            (EntryKind::Enumeration(_, literals), _) => self.enumeration(literals, lines),
            (EntryKind::Values(it), _) => (it.values.iter())
                .try_for_each(|(name, _)| self.named_value(frame, name, it.constant, lines))?,
            (EntryKind::Variables(it), _) => self.variables(frame, it, span, lines)?,
            (EntryKind::Equations(all), _) => self.check_equations(frame, all)?,
            (EntryKind::Initial(all), None) => write(Some(format!(
                "initially {};",
                self.conditions(Site::new(frame), all)?.text
            ))),
            (EntryKind::Marked(all), None) => {
                self.goal = Some(span).filter(|_| frame == TOP).or(self.goal);
                block.markers.push(self.conditions(Site::new(frame), all)?)
            }
            (EntryKind::Reachable(it), _) => write(Some(format!(
                "goal {};",
                self.term_of(Sort::Bool, Site::new(frame), it)?.text
            ))),
            (EntryKind::Invariants(role, all), _) => {
                for invariant in all {
                    let text = self.invariant((frame, location), *role, invariant)?;
                    lines.item(if all.len() == 1 { span } else { invariant.span }, &text);
                }
            }
            (EntryKind::Alphabet(paths), _) => write(self.alphabet(frame, paths)?),
            (EntryKind::Monitor(paths), _) => write(self.monitor(frame, paths)?),
            (EntryKind::Edge(edge), Some(location)) => {
                self.edge((frame, location), edge, span, lines)?
            }
            _ => {}
        }
        Ok(())
    }

    /// Keeps, as a comment, CIF text that has no counterpart.
    fn quotation(&self, reason: &str, span: Span) -> String {
        let mut lines = Lines::default();
        for line in [reason]
            .into_iter()
            .chain(self.sources.text(span.file)[span.range()].lines())
        {
            lines.comment(format!("// {line}").trim_end(), false);
        }
        lines.finish().trim_end().into()
    }

    /// Writes a group, an automaton or an instance.
    fn member(&mut self, block: &mut Block<'a>, name: &'a Name) -> Result<()> {
        let Symbol::Component(frame) = self.scopes.frames[block.frame].names[&*name.text].1 else {
            return Ok(());
        };
        let own = &self.scopes.frames[frame];
        let parameters = own.component.parameters.iter().flatten();
        let bindings: Vec<_> = parameters
            .filter_map(|it| self.bind(frame, it).transpose())
            .collect::<Result<_>>()?;
        let body = self.body(frame);
        if body.has_marker {
            let text = format!("{}.{}", declared(name), self.marker());
            block.markers.push(Term::new(Sort::Bool, text));
        }
        self.spend(body.text.len(), name.span)?;
        let text = match own.instance {
            None => format!(
                "{} {} {{{}}}",
                keyword(own.component).unwrap_or("group"),
                declared(name),
                body.text
            ),
            Some(instance) => {
                let arguments = in_parentheses(bindings.iter().map(|it| it.2.clone()));
                let component = mark(
                    instance.definition.span,
                    &self.variant(frame, bindings, body.text),
                );
                format!("instance {} = {component}{arguments};", declared(name))
            }
        };
        block.lines.item(name.span, &text);
        Ok(())
    }

    /// The name of the component that has these parameters and this body.
    fn variant(&mut self, frame: FrameId, bindings: Vec<Binding>, body: String) -> String {
        let (host, name) = (self.host(frame), &self.scopes.frames[frame].component.name);
        let variants = self.variants.entry((host, name.span)).or_default();
        // A `bool` is a `condition` too.
        let alike = bindings
            .iter()
            .map(|(name, ty, _)| format!("{name}:{}", ty.replace("bool", "condition")));
        let count = variants.all.len();
        let position = *variants
            .positions
            .entry(listed(alike) + &body)
            .or_insert(count);
        if position == count {
            let name = match count {
                0 if !self.scopes.reaches_for_definitions || self.names.is_unique(name) => {
                    quote_name(&name.text).into()
                }
                _ => self
                    .names
                    .fresh(&format!("{}_{}", name.text, count + 1), Some(name.span)),
            };
            let parameters = bindings.iter().map(|it| (it.0.clone(), it.1)).collect();
            variants.all.push(Variant {
                name,
                parameters,
                body,
            });
        }
        let variant = &mut variants.all[position];
        for (parameter, _) in variant
            .parameters
            .iter_mut()
            .zip(bindings)
            .filter(|(_, it)| it.1 == "condition")
        {
            parameter.1 = "condition";
        }
        variant.name.clone()
    }

    /// Nothing for a parameter that the spec's component cannot have.
    fn bind(&mut self, frame: FrameId, parameter: &'a Parameter) -> Result<Option<Binding>> {
        let found = self.scopes.member(frame, frame, &parameter.name)?;
        let Symbol::Parameter(_, argument) = found.symbol else {
            return Ok(None);
        };
        let (name, parent) = (declared(&parameter.name), self.scopes.frames[frame].parent);
        let given = self.scopes.beyond_parameters(found)?;
        let (ExprKind::Path(path), false) = (
            argument.bare(),
            matches!(*parameter.kind, ParameterKind::Value(_)),
        ) else {
            return Ok(self
                .argument(frame, parameter)?
                .filter(|it| !self.is_symbolic(it.sort))
                .map(|term| {
                    let ty = match term.sort {
                        Sort::Bool if term.value.is_some() => "bool",
                        Sort::Bool => "condition",
                        _ => "int",
                    };
                    (name, ty, term.text.clone())
                }));
        };
        let mismatch = |needed: String| {
            let error = wrong_kind(
                format!("`{}` must be {needed}", parameter.name.text),
                &needed,
                path.span,
            );
            Err(error.label(parameter.name.span, "declared here").into())
        };
        let ty = match (&*parameter.kind, given.symbol) {
            (ParameterKind::Location, Symbol::Location) => "condition",
            (ParameterKind::Event(kind), Symbol::Event(event)) => match kind.controllable {
                Some(needed)
                    if kind.controllable != self.scopes.events[event].kind.controllable =>
                {
                    return mismatch(format!(
                        "{} event",
                        if needed {
                            "a controllable"
                        } else {
                            "an uncontrollable"
                        }
                    ));
                }
                _ if self.is_family(event) => "transition[]",
                _ => "transition",
            },
            (ParameterKind::Instance(ty), Symbol::Component(given)) => {
                match self
                    .scopes
                    .definition(self.scopes.frames[frame].outer, ty)?
                    .1
                {
                    needed if std::ptr::eq(needed, self.scopes.frames[given].component) => {
                        "instance"
                    }
                    needed => return mismatch(format!("an instance of `{}`", needed.name.text)),
                }
            }
            _ => return Err(given.is_not(found.symbol.noun(), path.span)),
        };
        Ok(Some((name, ty, self.path(parent, parent, path, None)?)))
    }

    /// The value of an algebraic parameter, if a spec can hold it.
    fn argument(
        &mut self,
        frame: FrameId,
        parameter: &'a Parameter,
    ) -> Result<Option<std::rc::Rc<Term<'a>>>> {
        match self.value(self.scopes.member(frame, frame, &parameter.name)?) {
            Err(error) if is_lazy(&error) => Ok(None),
            term => Ok(Some(term?).filter(|it| it.sort != Sort::Other)),
        }
    }

    fn symbolic_parameter(
        &mut self,
        frame: FrameId,
        parameter: &'a Parameter,
        lines: &mut Lines,
    ) -> Result<()> {
        if let ParameterKind::Value(_) = *parameter.kind
            && let Some(term) = self
                .argument(frame, parameter)?
                .filter(|it| self.is_symbolic(it.sort))
        {
            lines.item(
                parameter.name.span,
                &format!("def {} = {};", declared(&parameter.name), term.text),
            );
        }
        Ok(())
    }
}

impl Variants {
    fn text(self, definition: &Component) -> String {
        let kind = keyword(definition).map_or(String::new(), |word| format!("{word} "));
        let each = self.all.into_iter().map(
            |Variant {
                 name,
                 parameters,
                 body,
             }| {
                let parameters =
                    in_parentheses(parameters.iter().map(|(name, ty)| format!("{name}: {ty}")));
                mark(
                    definition.name.span,
                    &format!("component {kind}{name}{parameters} {{{body}}}"),
                )
            },
        );
        each.collect::<Vec<_>>().join("\n\n")
    }
}

fn keyword(component: &Component) -> Option<&'static str> {
    component.role.map(|role| {
        if role == Role::Plant {
            "automaton"
        } else {
            "requirement"
        }
    })
}

fn in_parentheses(parts: impl Iterator<Item = String>) -> String {
    Some(listed(parts))
        .filter(|it| !it.is_empty())
        .map_or(String::new(), |it| format!("({it})"))
}
