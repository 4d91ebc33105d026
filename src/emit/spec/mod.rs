//! The net as a spec that declares the same nodes in the same order.

mod families;
mod whole;

use std::collections::BTreeMap;

use super::control_meaning;
use crate::diagnostic::FileId;
use crate::import::pnml::Names;
use crate::layout::text::Caption;
use crate::model::{Net, PlaceId, Tokens, Transition};
use crate::syntax::{self, quote_name};
use families::Family;
pub use whole::with_conditions;

const COLUMNS: usize = 100;
/// A family of places may have this many members whose tokens differ from the others'.
const MOST_EXCEPTIONS: usize = 3;

struct Writer<'a> {
    net: &'a Net,
    names: &'a [String],
    /// One for each index that a family may have.
    binders: Vec<String>,
    /// The base and the indices of each place that a family declares.
    members: Vec<Option<(&'a str, Vec<i32>)>>,
    text: String,
}

pub fn spec(net: &Net) -> String {
    let mut text = String::new();
    if !net.name.is_empty() {
        text = format!("net {};\n\n", quote_name(&net.name));
    }
    write(net, text, &["i", "j", "k", "l"])
}

/// Each node by itself, as an `import` declares them: the name of a family might be taken.
fn declarations(net: &Net) -> String {
    write(net, String::new(), &[])
}

fn write(net: &Net, text: String, binders: &[&str]) -> String {
    let names = distinct_names(net);
    let mut taken = Names::default();
    names
        .iter()
        .for_each(|name| _ = taken.claim(families::base(name)));
    let mut writer = Writer {
        net,
        names: &names,
        binders: binders.iter().map(|binder| taken.fresh(binder)).collect(),
        members: vec![None; net.places.len()],
        text,
    };
    writer.places();
    writer.transitions();
    // Text that the formatter refuses is past a limit of the language, which compiling it reports.
    syntax::format(&writer.text, FileId(0)).unwrap_or(writer.text)
}

/// The copies of a split transition share a name, which a spec cannot say.
fn distinct_names(net: &Net) -> Vec<String> {
    let mut taken = Names::of(net);
    let places = net.places.iter().map(|place| place.node.name.clone());
    let transitions = net
        .transitions
        .iter()
        .map(|Transition { node, copy, .. }| match copy {
            Some(copy) => taken.fresh(&format!("{}_copy{copy}", node.name)),
            None => node.name.clone(),
        });
    places.chain(transitions).collect()
}

impl<'a> Writer<'a> {
    /// The families among these nodes, by their first node.
    fn families(&self, nodes: std::ops::Range<usize>) -> BTreeMap<usize, Family<'a>> {
        let found = families::find(self.names, nodes).into_iter();
        let usable = found.filter(|family| family.dimensions() <= self.binders.len());
        usable.map(|family| (family.nodes.start, family)).collect()
    }

    fn places(&mut self) {
        let places = &self.net.places;
        let mut families = self.families(0..places.len());
        let (mut line, mut next) = (String::new(), 0);
        while let Some(place) = places.get(next) {
            let family = families.remove(&next);
            let declaration = family.and_then(|family| self.place_family(family));
            let (declaration, count) = declaration.unwrap_or_else(|| {
                (
                    with_tokens(&quote_name(&self.names[next]), place.initial),
                    1,
                )
            });
            if place.control.is_some()
                || "place , ;".len() + line.len() + declaration.len() > COLUMNS
            {
                self.end_places(&mut line);
            }
            line += if line.is_empty() { "" } else { ", " };
            line += &declaration;
            if let Some(control) = &place.control {
                self.text += "\n";
                let meaning = control_meaning(self.net, next).unwrap_or_default();
                self.comment(&format!("{}: {meaning}", control.kind.name()));
                if !control.serves.is_empty() {
                    self.comment(&format!("serves: {}", control.serves.join(", ")));
                }
                self.end_places(&mut line);
            }
            next += count;
        }
        self.end_places(&mut line);
        self.text += "\n";
    }

    fn end_places(&mut self, line: &mut String) {
        if !line.is_empty() {
            self.text += &format!("place {};\n", std::mem::take(line));
        }
    }

    fn comment(&mut self, text: &str) {
        for (index, line) in Caption::wrapped(text, 520.0, usize::MAX)
            .lines
            .iter()
            .enumerate()
        {
            self.text += &format!("// {}{line}\n", if index == 0 { "" } else { "    " });
        }
    }

    /// The declaration, and the number of places in it.
    fn place_family(&mut self, family: Family<'a>) -> Option<(String, usize)> {
        let places = &self.net.places[family.nodes.clone()];
        let mut counts: Vec<Tokens> = places.iter().map(|place| place.initial).collect();
        counts.sort_unstable();
        let usual = counts[(counts.len() - 1) / 2];
        let members = places.iter().zip(&family.members);
        let exceptions: Vec<_> = members
            .filter(|(place, _)| place.initial != usual)
            .collect();
        if exceptions.len() > MOST_EXCEPTIONS || places.iter().any(|place| place.control.is_some())
        {
            return None;
        }
        let mut declaration = with_tokens(&family.head(&[]), usual);
        if !exceptions.is_empty() {
            declaration = format!("{} =", family.head(&self.binders));
            for (place, indices) in exceptions {
                let tests = self.binders.iter().zip(indices);
                let tests: Vec<_> = tests
                    .map(|(binder, index)| format!("{binder} == {index}"))
                    .collect();
                declaration += &format!(" if {} then {} else", tests.join(" && "), place.initial);
            }
            declaration += &format!(" {usual}");
        }
        for (place, indices) in family.nodes.zip(family.members) {
            self.members[place] = Some((family.base, indices));
        }
        Some((declaration, places.len()))
    }

    fn transitions(&mut self) {
        let (first, all) = (self.net.places.len(), &self.net.transitions);
        let families = self.families(first..self.names.len());
        let mut next = 0;
        while next < all.len() {
            let family = families.get(&(first + next));
            let whole = family.and_then(|family| {
                let members = &all[next..next + family.nodes.len()];
                Some((self.transition(members, Some(family))?, members.len()))
            });
            let alone = || {
                (
                    self.transition(&all[next..=next], None).unwrap_or_default(),
                    1,
                )
            };
            let (head, (arcs, count)) = match (family, whole) {
                (Some(family), Some(whole)) => (family.head(&self.binders), whole),
                _ => (quote_name(&self.names[first + next]).into_owned(), alone()),
            };
            let tag = if all[next].controllable {
                "ctrl"
            } else {
                "unctrl"
            };
            self.text += &format!("{tag} transition {head}: {arcs};\n");
            next += count;
        }
    }

    /// What follows the colon, if one text says it for all the members. For one member it does.
    fn transition(&self, members: &[Transition], family: Option<&Family>) -> Option<String> {
        let side = |arcs: fn(&Transition) -> &[(PlaceId, Tokens)],
                    joint,
                    term: fn(String, Tokens) -> String| {
            let model = arcs(&members[0]);
            let alike = |other: &Transition| {
                let weights = |arcs: &'_ [(PlaceId, Tokens)]| {
                    arcs.iter().map(|arc| arc.1).collect::<Vec<_>>()
                };
                other.controllable == members[0].controllable
                    && weights(arcs(other)) == weights(model)
            };
            members.iter().all(alike).then_some(())?;
            let terms = model.iter().enumerate().map(|(slot, &(_, weight))| {
                let places: Vec<PlaceId> =
                    members.iter().map(|member| arcs(member)[slot].0).collect();
                Some(term(self.reference(&places, family)?, weight))
            });
            Some(terms.collect::<Option<Vec<_>>>()?.join(joint))
        };
        let times = |place, weight| {
            if weight == 1 {
                place
            } else {
                format!("{weight} * {place}")
            }
        };
        let least = |place, weight| {
            if weight == 1 {
                place
            } else {
                format!("{place} >= {weight}")
            }
        };
        let pre = side(|transition| &transition.pre, " + ", times)?;
        let post = side(|transition| &transition.post, " + ", times)?;
        let inhibitors = side(|transition| &transition.inhibitors, " || ", least)?;
        let unless = if inhibitors.is_empty() {
            ""
        } else {
            " unless "
        };
        Some(format!("{pre} -> {post}{unless}{inhibitors}"))
    }

    /// An expression that names these places, one for each member of the family.
    fn reference(&self, places: &[PlaceId], family: Option<&Family>) -> Option<String> {
        let Some((base, model)) = &self.members[places[0]] else {
            let same = places.iter().all(|&place| place == places[0]);
            return same.then(|| quote_name(&self.names[places[0]]).into_owned());
        };
        let indices = (0..model.len()).map(|axis| {
            let index = |&place: &PlaceId| {
                let member = self.members[place]
                    .as_ref()
                    .filter(|member| member.0 == *base);
                member.map(|(_, indices)| indices[axis])
            };
            let values: Vec<i32> = places.iter().map(index).collect::<Option<_>>()?;
            family.map_or(Some(values[0].to_string()), |family| {
                family.formula(&values, &self.binders)
            })
        });
        Some(format!(
            "{base}[{}]",
            indices.collect::<Option<Vec<_>>>()?.join(", ")
        ))
    }
}

fn with_tokens(head: &str, tokens: Tokens) -> String {
    match tokens {
        0 => head.to_owned(),
        _ => format!("{head} = {tokens}"),
    }
}
