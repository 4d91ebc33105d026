//! Errors and warnings as data. Renderers turn them into text, JSON or editor messages.

pub mod codes;
pub mod render;
mod source;
mod wording;

pub use codes::{Class, Code};
pub use source::{FileId, Sources, Span};
pub use wording::{counted, listed};

/// One problem, with where it is and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    /// The first label is the primary one.
    pub labels: Vec<Label>,
    /// Facts, such as a firing sequence.
    pub notes: Vec<String>,
    /// Advice.
    pub hints: Vec<String>,
    pub fixes: Vec<Fix>,
    /// Where no controller exists, the runs that show why.
    pub evidence: Option<Box<Evidence>>,
}

/// Runs of the plant, in the numbers of its net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evidence {
    pub start: Vec<i64>,
    /// Lines of the notes, each with the transitions and outcomes that lead to what it says.
    pub lines: Vec<(String, Vec<(usize, usize)>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// An edit that a tool can apply as it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub message: String,
    pub span: Span,
    pub replacement: String,
}

/// A result, unless one of the diagnostics is an error.
#[derive(Debug)]
pub struct Outcome<T> {
    pub value: Option<T>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<T> Outcome<T> {
    pub fn failed(error: Diagnostic) -> Self {
        Self {
            value: None,
            diagnostics: vec![error],
        }
    }
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            hints: Vec::new(),
            fixes: Vec::new(),
            evidence: None,
        }
    }

    /// Adds a label. Generated nodes have no span, and get none.
    pub fn label(mut self, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        if let Some(span) = span.into() {
            self.labels.push(Label {
                span,
                message: message.into(),
            });
        }
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    pub fn fix(
        mut self,
        message: impl Into<String>,
        span: Span,
        replacement: impl Into<String>,
    ) -> Self {
        self.fixes.push(Fix {
            message: message.into(),
            span,
            replacement: replacement.into(),
        });
        self
    }

    pub fn is_error(&self) -> bool {
        self.code.class != Class::Warning
    }
}
