//! Which arcs matter how much to a reader.
//!
//! Textbooks draw a process as a straight chain, with the resources that it borrows beside it. A
//! place that starts empty is taken for a stage of a process, and a marked one for a resource.

use super::problem::{Link, Role, levels};
use super::solve::MOST_ITEMS;
use crate::model::Net;

/// In a large net, a place with more arcs than this can be near to none of its transitions.
const HUB: usize = 32;

/// One link for each pair of nodes that arcs join.
pub fn of(net: &Net) -> Vec<Link> {
    let places = net.places.len();
    let nodes = places + net.transitions.len();
    let mut degree = vec![0; places];
    let mut links = Vec::new();
    for (transition, node) in net.transitions.iter().zip(places..) {
        let sides = [&transition.pre, &transition.post, &transition.inhibitors];
        let arcs = sides.into_iter().enumerate();
        let mut arcs: Vec<(usize, usize)> = arcs
            .flat_map(|(side, arcs)| arcs.iter().map(move |&(place, _)| (place, side)))
            .collect();
        arcs.sort_unstable();
        for bundle in arcs.chunk_by(|a, b| a.0 == b.0) {
            let (place, side) = bundle[0];
            degree[place] += 1;
            let moves_tokens = bundle.len() == 1 && side < 2;
            let role = match &net.places[place] {
                place if place.control.is_some() => Role::Control,
                place if place.initial > 0 || !moves_tokens => Role::Plain,
                place if place.node.instance == transition.node.instance => Role::Flow,
                _ => Role::Across,
            };
            let ends = if side == 1 {
                [node, place]
            } else {
                [place, node]
            };
            links.push(Link {
                ends,
                pull: 0,
                role,
            });
        }
    }
    let degree = |link: &Link| degree[link.ends[0].min(link.ends[1])];
    links.retain(|link| nodes <= MOST_ITEMS || degree(link) <= HUB);

    for link in &mut links {
        link.pull = match (link.role, degree(link)) {
            (Role::Control, ..=3) => 3,
            (Role::Control, _) => 1,
            (Role::Flow | Role::Across, ..=4) => 10,
            (_, ..=2) => 5,
            (_, ..=6) => 4,
            _ => 3,
        };
    }
    demote_cycles(&mut links, nodes);
    links
}

/// A cycle cannot run in one direction. Peeling sources and sinks leaves the cycles.
fn demote_cycles(links: &mut [Link], nodes: usize) {
    let mut peeled = vec![false; nodes];
    for (from, to) in [(0, 1), (1, 0)] {
        let mut next = vec![Vec::new(); nodes];
        let mut waiting = vec![0; nodes];
        for link in links.iter().filter(|link| link.role == Role::Flow) {
            next[link.ends[from]].push(link.ends[to]);
            waiting[link.ends[to]] += 1;
        }
        let mut ready: Vec<usize> = (0..nodes).filter(|&node| waiting[node] == 0).collect();
        while let Some(node) = ready.pop() {
            peeled[node] = true;
            for &later in &next[node] {
                waiting[later] -= 1;
                ready.extend((waiting[later] == 0).then_some(later));
            }
        }
    }
    let mut neighbours = vec![Vec::new(); nodes];
    for link in links.iter().filter(|link| link.role == Role::Flow) {
        neighbours[link.ends[0]].push(link.ends[1]);
        neighbours[link.ends[1]].push(link.ends[0]);
    }
    let mut seen = vec![false; nodes];
    for start in 0..nodes {
        if !peeled[start] && !seen[start] {
            let members = levels(&neighbours, start, &mut seen).concat();
            // What is largely cycles is a state machine, and has no direction anywhere.
            if 3 * members.iter().filter(|&&node| !peeled[node]).count() > members.len() {
                members.iter().for_each(|&node| peeled[node] = false);
            }
        }
    }
    for link in links {
        if link.role == Role::Flow && link.ends.iter().all(|&node| !peeled[node]) {
            link.role = Role::Plain;
        }
    }
}
