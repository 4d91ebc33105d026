//! The nets behind a build's pictures and net files, each made at most once.

use std::sync::OnceLock;

use super::{Built, Format};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::render::printable;
use crate::layout::Drawing;
use crate::model::Spec;
use crate::synthesis::Synthesis;
use crate::{emit, unfold};

#[derive(Default)]
pub(super) struct Nets {
    drawn: OnceLock<Drawing>,
    unfolded: OnceLock<Result<Drawing, Box<Diagnostic>>>,
}

impl Built {
    /// The controller that was asked for, and the spec in whose places it speaks.
    pub fn reported(&self) -> (&Spec, &Synthesis) {
        match &self.plain {
            Some(plain) => (&plain.unfolded.spec, &plain.synthesis),
            None => (&self.spec, &self.synthesis),
        }
    }

    pub fn summary(&self) -> String {
        let whole = emit::summary(&self.spec, &self.synthesis);
        let Some(plain) = &self.plain else {
            return whole;
        };
        // Each starts with the net's name and size.
        let size = whole.lines().next().unwrap_or_default();
        let rest = emit::summary(&plain.unfolded.spec, &plain.synthesis);
        let name = printable(&self.spec.net.name);
        format!("{size}\nas a plain net{}", &rest[name.len()..])
    }

    /// The controlled net, or the plant with its conditions for the legend.
    pub(super) fn drawn(&self) -> &Drawing {
        self.nets.drawn.get_or_init(|| {
            let controller = &self.reported().1.controller;
            let mut drawing = Drawing::new(match &self.plain {
                Some(plain) => plain.unfolded.controlled(controller),
                None => controller.attach(&self.spec.net),
            });
            if let Some(conditions) = &controller.conditions {
                drawing.conditions = emit::legend(&self.spec, conditions);
            }
            drawing.start = self.choice_of_start();
            drawing
        })
    }

    /// The closed loop as a plain net.
    pub(super) fn plain_net(&self) -> Result<&Drawing, Box<Diagnostic>> {
        let (spec, synthesis) = self.reported();
        if synthesis.controller.conditions.is_none() {
            return Ok(self.drawn());
        }
        let unfolded = self.nets.unfolded.get_or_init(|| {
            let Synthesis { start, bounds, .. } = synthesis;
            let hint =
                "`--emit` json, pnc, svg, dot, html and cif, and generated code, need no copies";
            let net = unfold::closed_loop(spec, &synthesis.controller, start, bounds);
            let mut drawing = Drawing::new(net.map_err(|error| error.hint(hint))?);
            drawing.start = self.choice_of_start();
            Ok(drawing)
        });
        unfolded.as_ref().map_err(Clone::clone)
    }

    /// Why the net files among these formats cannot be written, or what their reader would get wrong.
    pub fn net_diagnostic(&self, formats: impl Iterator<Item = Format>) -> Option<Diagnostic> {
        let mut nets = formats.filter(|it| matches!(it, Format::Pnml | Format::Pipe));
        nets.find_map(|format| match self.plain_net() {
            Ok(drawing) => emit::pipe_warning(&drawing.net).filter(|_| format == Format::Pipe),
            Err(error) => Some(*error),
        })
    }

    /// Where a net starts, if the controller serves several initial markings.
    pub fn choice_of_start(&self) -> Option<String> {
        let Synthesis { initial, start, .. } = &self.synthesis;
        let kept = &initial.as_ref().filter(|it| it.kept > 1_u8.into())?.kept;
        let values = self.spec.net.show_choice_of_start(start)?;
        Some(format!(
            "the net starts in the first of {kept} initial markings, with {values}"
        ))
    }
}
