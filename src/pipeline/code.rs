//! From a verified controller to code.

use super::{Built, Format};
use crate::diagnostic::Diagnostic;
use crate::emit::code::{Language, renamed};
use crate::scan::Program;

impl Format {
    /// What it is written in, if it is code.
    pub(crate) fn language(self) -> Option<Language> {
        match self {
            Self::C | Self::H => Some(Language::C),
            Self::St | Self::Plcopen | Self::Codesys | Self::Scl => Some(Language::Plc),
            _ => None,
        }
    }
}

impl Built {
    pub(super) fn program(&self) -> Result<&Program, Box<Diagnostic>> {
        let survey = self.synthesis.survey.as_ref();
        let survey = survey.expect("whoever writes code has asked for it");
        let make = || Program::new(&self.spec, &self.synthesis.controller, survey);
        self.program.get_or_init(make).as_ref().map_err(Box::clone)
    }

    /// What these formats have to say of the names in the code, or why there can be none.
    pub fn code_diagnostics(&self, formats: impl Iterator<Item = Format>) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        for language in formats.filter_map(Format::language) {
            let found = match self.program() {
                Ok(program) => renamed(program, language),
                Err(error) => return vec![*error],
            };
            let new: Vec<_> = (found.into_iter().filter(|it| !diagnostics.contains(it))).collect();
            diagnostics.extend(new);
        }
        diagnostics
    }
}
