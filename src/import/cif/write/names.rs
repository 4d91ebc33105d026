//! How the spec names what the model declares, and the names that it adds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Writer;
use crate::diagnostic::Span;
use crate::import::cif::Result;
use crate::import::cif::origins::mark;
use crate::import::cif::scopes::{FrameId, Scopes, Symbol, TOP};
use crate::import::cif::tree::{Name, Path};
use crate::syntax::quote_name;

pub struct Names<'a> {
    /// Each name of the model, with its declaration if it has only one.
    declared: FxHashMap<&'a str, Option<Span>>,
    /// By what they were made from.
    added: FxHashMap<(String, Option<Span>), String>,
    taken: FxHashSet<String>,
}

impl<'a> Names<'a> {
    pub fn new(scopes: &Scopes<'a>) -> Self {
        let mut declared = FxHashMap::default();
        for &(name, _) in scopes.frames.iter().flat_map(|frame| frame.names.values()) {
            let only = declared.entry(&*name.text).or_insert(Some(name.span));
            *only = only.filter(|&span| span == name.span);
        }
        Self {
            declared,
            added: FxHashMap::default(),
            taken: FxHashSet::default(),
        }
    }

    pub fn is_unique(&self, name: &Name) -> bool {
        self.declared.get(&*name.text) == Some(&Some(name.span))
    }

    /// A name like `wish` that nothing else has, and the same one whenever `owner` asks again.
    pub fn fresh(&mut self, wish: &str, owner: Option<Span>) -> String {
        let Self {
            declared,
            added,
            taken,
        } = self;
        let name = added.entry((wish.into(), owner)).or_insert_with(|| {
            let numbered = (taken.len() + 2..).map(|number| format!("{wish}_{number}"));
            let mut names = [wish.into(), format!("{wish}_")]
                .into_iter()
                .chain(numbered);
            let name =
                names.find(|name| !declared.contains_key(&**name) && taken.insert(name.clone()));
            name.expect("there is no last number")
        });
        quote_name(name).into()
    }
}

pub fn declared(name: &Name) -> String {
    mark(name.span, &quote_name(&name.text))
}

pub fn listed(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

impl<'a> Writer<'a> {
    /// The frame in whose block a frame's own is written. A spec names a component by one word, so
    /// if the model does not, all definitions move to the top level.
    pub(super) fn host(&self, frame: FrameId) -> FrameId {
        let frame = &self.scopes.frames[frame];
        match frame.instance.is_some() && self.scopes.reaches_for_definitions {
            true => TOP,
            false => frame.outer,
        }
    }

    pub(super) fn marker(&mut self) -> String {
        self.names.fresh("marked", None)
    }

    /// Where the spec finds a name that is written in the block of `at`.
    fn finds(&self, at: FrameId, name: &str) -> Option<FrameId> {
        let mut outwards =
            std::iter::successors(Some(at), |&it| (it != TOP).then(|| self.host(it)));
        outwards.find(|&it| match self.scopes.frames[it].names.get(name) {
            Some((_, Symbol::Literal(literals, _))) => !self.enumerations.is_kept(literals),
            found => found.is_some(),
        })
    }

    /// Names, in the block of `at`, what `parts` lead to from `start`.
    pub(super) fn reach(&self, at: FrameId, mut start: FrameId, parts: &[&str]) -> String {
        let mut route: Vec<_> = parts.iter().rev().copied().collect();
        let is_found =
            |start, route: &[&str]| self.finds(at, route[route.len() - 1]) == Some(start);
        while start != TOP && !is_found(start, &route) {
            route.push(&self.scopes.frames[start].name.text);
            start = self.scopes.frames[start].parent;
        }
        let dot = if is_found(start, &route) { "" } else { "." };
        dot.to_owned()
            + &route
                .iter()
                .rev()
                .map(|part| quote_name(part))
                .collect::<Vec<_>>()
                .join(".")
    }

    /// Names, in the block of `at`, what a path means in `frame`, and then a member of that.
    pub(super) fn path(
        &self,
        at: FrameId,
        frame: FrameId,
        path: &Path,
        member: Option<&Name>,
    ) -> Result<String> {
        let parts: Vec<_> = path
            .parts
            .iter()
            .chain(member)
            .map(|it| &*it.text)
            .collect();
        let text = self.reach(at, self.scopes.find(frame, path)?.start, &parts);
        Ok(mark(member.map_or(path.span, |it| it.span), &text))
    }

    /// A name from the top level down, which cannot be taken for a value of an enumeration.
    pub(super) fn absolute(&self, frame: FrameId, name: &Name) -> String {
        let route = self.scopes.route(frame).into_iter().chain([&*name.text]);
        route.map(|part| format!(".{}", quote_name(part))).collect()
    }

    /// The name of a value of an enumeration. All are at the top level, so some must make way.
    pub(super) fn literal_name(&mut self, name: &str) -> String {
        match self.finds(TOP, name) {
            Some(_) => self.names.fresh(name, None),
            None => quote_name(name).into(),
        }
    }

    pub(super) fn literal(&mut self, at: FrameId, name: &str) -> String {
        let is_hidden = self.finds(TOP, name).is_none() && self.finds(at, name).is_some();
        format!(
            "{}{}",
            if is_hidden { "." } else { "" },
            self.literal_name(name)
        )
    }
}
