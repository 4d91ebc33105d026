//! Identifiers for the names of the spec.
//!
//! People wire to the inputs and outputs, so those of a spec must not change when it grows. Each is
//! therefore made from its own name alone: where spelling loses something that tells names apart,
//! a tag made from the name makes up for it. Only `a.b`, `a[1]` and their like are trusted not to
//! meet `a_b` or `a_1`. If they do, the first to be declared keeps the identifier, with a warning.

use deunicode::deunicode_char;
use rustc_hash::FxHashMap;

use super::keywords;
use crate::diagnostic::{Diagnostic, codes};
use crate::scan::{Name, Program, Role};

/// TIA Portal takes 128 characters, and a tag and a suffix may follow.
const LONGEST: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    C,
    /// Structured Text in any dialect. It ignores case.
    Plc,
}

pub struct Names {
    /// The function block, or what each name in C begins with.
    pub program: String,
    pub variables: Vec<String>,
    pub timers: Vec<String>,
    pub enumerations: Vec<Vec<String>>,
    /// In C, for each transition, the end of its functions' names and the constant for its number.
    pub blocks: Vec<(String, String)>,
    warnings: Vec<Diagnostic>,
}

/// A warning for each input or output whose identifier another has taken.
pub fn renamed(program: &Program, language: Language) -> Vec<Diagnostic> {
    Names::new(program, language).warnings
}

struct Scope<'a> {
    language: Language,
    /// What each identifier is put through.
    dress: &'a dyn Fn(String) -> String,
    taken: FxHashMap<String, Option<&'a Name>>,
}

impl<'a> Scope<'a> {
    fn new(language: Language, dress: &'a dyn Fn(String) -> String, taken: &[&str]) -> Self {
        let mut scope = Self {
            language,
            dress,
            taken: FxHashMap::default(),
        };
        scope.taken = taken.iter().map(|it| (scope.key(it), None)).collect();
        scope
    }

    fn key(&self, identifier: &str) -> String {
        match self.language {
            Language::C => identifier.to_owned(),
            Language::Plc => identifier.to_ascii_lowercase(),
        }
    }

    /// The identifier, and the name of the spec that has taken the one it should have had.
    fn claim(&mut self, name: &'a Name, wired: bool) -> (String, Option<&'a Name>) {
        let (stem, mut rival) = (spelt(&name.text), None);
        let has_case = self.language == Language::Plc && stem.contains(char::is_uppercase);
        let tagged = wired && (has_case || !is_regular(&name.text));
        for attempt in u32::from(tagged).. {
            let tag = (attempt > 0).then(|| tag(&name.text, attempt));
            let parts = [&stem, tag.as_deref().unwrap_or(""), name.suffix];
            let parts: Vec<_> = parts.into_iter().filter(|it| !it.is_empty()).collect();
            let identifier = (self.dress)(parts.join("_"));
            let key = self.key(&identifier);
            match self.taken.get(&key) {
                Some(holder) => rival = rival.or(holder.filter(|it| !it.fixed)),
                None if self.language == Language::C && keywords::in_c(&identifier) => {}
                None if self.language == Language::Plc && keywords::in_plc(&identifier) => {}
                None => {
                    self.taken.insert(key, Some(name));
                    return (identifier, rival);
                }
            }
        }
        unreachable!("some tag is free")
    }
}

impl Names {
    pub fn new(program: &Program, language: Language) -> Self {
        let mut own = spelt(&program.name);
        let reserved = match language {
            Language::C => keywords::is_c_type(&own),
            Language::Plc => keywords::in_plc(&own),
        };
        if reserved {
            own = format!("{own}_{}", tag(&program.name, 1));
        }
        let as_it_is = |identifier| identifier;
        let shouted = |identifier| format!("{own}_{identifier}").to_ascii_uppercase();
        let [guard, count] = ["h", "transitions"].map(|it| shouted(it.to_owned()));
        let taken = if language == Language::C {
            &guard
        } else {
            &own
        };
        let mut scope = Scope::new(language, &as_it_is, &[taken]);

        let is_wired = |role| matches!(role, Role::Input | Role::Output);
        let mut order: Vec<_> = program.variables.iter().enumerate().collect();
        order.sort_by_key(|(_, it)| match is_wired(it.role) {
            true => (0, !it.name.fixed, it.name.span),
            false => (1, it.role != Role::Marking, None),
        });
        let mut variables = vec![String::new(); order.len()];
        let mut warnings = Vec::new();
        for (id, variable) in order {
            let wired = is_wired(variable.role);
            let (identifier, rival) = scope.claim(&variable.name, wired);
            if let Some(rival) = rival.filter(|_| wired) {
                warnings.push(displaced(&variable.name, &identifier, rival));
            }
            variables[id] = identifier;
        }
        let timers = program.timers.iter();
        let timers = timers.map(|it| scope.claim(&it.name, false).0).collect();

        let mut blocks = Vec::new();
        if language == Language::C {
            scope = Scope::new(language, &shouted, &[&guard, &count]);
        }
        let mut enumerations = Vec::new();
        // Our own come last in the program, and first here.
        for values in program.enumerations.iter().rev() {
            enumerations.push(values.iter().map(|it| scope.claim(it, false).0).collect());
        }
        enumerations.reverse();
        if language == Language::C {
            // The names of functions have a beginning that makes them no keywords.
            let function = |identifier| format!("_{identifier}");
            let mut functions = Scope::new(language, &function, &[]);
            for name in program.blocks.iter().map(|block| &block.name) {
                blocks.push((functions.claim(name, false).0, scope.claim(name, false).0));
            }
        }
        Self {
            program: own.clone(),
            variables,
            timers,
            enumerations,
            blocks,
            warnings,
        }
    }

    /// What to say beside a declaration: its purpose, and its name in the spec if that is not plain.
    pub fn about(&self, program: &Program, variable: usize) -> String {
        let (name, about) = {
            let it = &program.variables[variable];
            (&it.name, &it.about)
        };
        let plain = self.variables[variable].strip_suffix(name.suffix);
        let plain = plain.map(|it| it.trim_end_matches('_')) == Some(&name.text);
        match (name.fixed || plain, about.is_empty()) {
            (true, _) => about.clone(),
            (false, true) => name.text.clone(),
            (false, false) => format!("{}, {about}", name.text),
        }
    }
}

fn displaced(name: &Name, identifier: &str, rival: &Name) -> Diagnostic {
    let message = format!("the wire of `{}` is called `{identifier}`", name.text);
    Diagnostic::new(codes::WIRE_RENAMED, message)
        .label(name.span, "its usual identifier is taken")
        .label(rival.span, "by this, which is declared first")
        .hint("rename one of them; if one is new, declare it last, and no wire will change")
}

/// ASCII words joined by single underscores: `m[2].idle` becomes `m_2_idle`, `Größe` `Grosse`.
fn spelt(name: &str) -> String {
    let ascii: String = (name.chars().map(|c| deunicode_char(c).unwrap_or(" "))).collect();
    let words = ascii.split(|c: char| !c.is_ascii_alphanumeric());
    let mut stem = Vec::from_iter(words.filter(|word| !word.is_empty())).join("_");
    if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
        stem.insert(0, 'n');
    }
    stem.truncate(LONGEST);
    stem.trim_end_matches('_').to_owned()
}

/// Whether spelling it only turns dots and brackets into underscores.
fn is_regular(name: &str) -> bool {
    let joined = name
        .replace("].", "_")
        .replace("][", "_")
        .replace(", ", "_");
    let joined = joined.strip_suffix(']').unwrap_or(&joined);
    joined.replace(['.', '[', ','], "_") == spelt(name)
}

/// Four hexadecimal digits of the name's FNV-1a hash. Wires bear them, so they must never change.
fn tag(name: &str, attempt: u32) -> String {
    let step = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    let hash = name.bytes().fold(0x811c_9dc5, step);
    format!("{:04x}", ((hash >> 16) ^ (hash & 0xffff)) + attempt - 1)
}
