//! Gives each node a name of its own.

use std::collections::{HashMap, HashSet};

use crate::model::{Net, Node};

/// Names in use, and a source of new ones.
#[derive(Default)]
pub struct Names {
    /// With the last suffix tried on each, so that many equal wishes take linear time.
    taken: HashMap<String, usize>,
}

impl Names {
    pub fn of(net: &Net) -> Self {
        let taken = net.nodes().map(|node| (node.name.clone(), 1)).collect();
        Self { taken }
    }

    /// Takes the name if it is free.
    pub fn claim(&mut self, name: &str) -> bool {
        !self.taken.contains_key(name) && self.taken.insert(name.to_owned(), 1).is_none()
    }

    /// Takes `wish`, or else the first free one of `wish_2`, `wish_3`, …
    pub fn fresh(&mut self, wish: &str) -> String {
        let mut name = wish.to_owned();
        while !self.claim(&name) {
            let suffix = self.taken.entry(wish.to_owned()).or_default();
            *suffix += 1;
            name = format!("{wish}_{suffix}");
        }
        name
    }
}

/// Editors break long names into lines, and indent them with the XML.
pub fn on_one_line(name: &str) -> String {
    let lines = name.split(['\n', '\r', '\t']).map(str::trim);
    let lines: Vec<&str> = lines.filter(|line| !line.is_empty()).collect();
    lines.join(" ")
}

/// What leads the names in a part of a net. It is repeated for each node, and so is kept short.
pub fn qualifier(outer: &str, part: &str) -> String {
    const LONGEST: usize = 256;
    let whole = outer.chars().chain(part.chars());
    whole.take(LONGEST).chain(['.']).collect()
}

/// A node whose name is blank or shared goes by its id. So does one whose name is an id that
/// another node goes by. Only the copies of a split transition keep a shared name.
pub fn make_unique(net: &mut Net) {
    let places_end = net.places.len();
    let mut no_copy = vec![None; net.places.len()];
    let places = net.places.iter_mut().map(|place| &mut place.node);
    let transitions = (net.transitions.iter_mut()).map(|each| (&mut each.node, &mut each.copy));
    let mut nodes: Vec<(&mut Node, &mut Option<usize>)> =
        places.zip(&mut no_copy).chain(transitions).collect();

    let mut holders: HashMap<String, Vec<usize>> = HashMap::with_capacity(nodes.len());
    for (index, (node, _)) in nodes.iter().enumerate() {
        holders.entry(node.name.clone()).or_default().push(index);
    }
    let mut renamed = Vec::new();
    holders.retain(|name, group| {
        let copies = || group.iter().filter_map(|&index| *nodes[index].1);
        let distinct = group.len() == 1 || copies().collect::<HashSet<_>>().len() == group.len();
        if name.is_empty() || !distinct {
            renamed.append(group);
        }
        !group.is_empty()
    });
    // In a format without ids a place and a transition may still share a name.
    renamed.sort_unstable();
    let mut names = None;
    for &index in &renamed {
        let node = &mut nodes[index].0;
        if node.id.is_none() {
            let names = names.get_or_insert_with(|| Names {
                taken: holders.keys().map(|name| (name.clone(), 1)).collect(),
            });
            let kind = if index < places_end {
                "place"
            } else {
                "transition"
            };
            node.id = Some(names.fresh(&format!("{}_{kind}", node.name)));
        }
    }
    while let Some(index) = renamed.pop() {
        let (node, copy) = &mut nodes[index];
        let name = std::mem::replace(&mut node.name, node.id.clone().unwrap_or_default());
        node.shared_name = (!name.is_empty()).then_some(name);
        **copy = None;
        renamed.extend(holders.remove(&node.name).unwrap_or_default());
    }
}
