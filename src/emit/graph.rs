//! The reachability graph as DOT: the authorized markings, and where the controller cuts it.

use std::fmt::{self, Write};

use super::dot::short;
use super::markup::{Quoted, written};
use super::picture::{ACCENT, ACCENT_FILL, FRAME, FRAME_FILL, INK};
use crate::layout::levels;
use crate::layout::text::{Caption, FONT};
use crate::model::{Net, Tokens};
use crate::supervisor::graph::{Graph, Verdict};

pub fn graph(plant: &Net, graph: &Graph) -> String {
    written(|out| write_graph(out, plant, graph))
}

fn write_graph(out: &mut String, plant: &Net, graph: &Graph) -> fmt::Result {
    let font = format!(r#"fontname="{FONT}", fontsize=11"#);
    writeln!(out, "digraph {} {{", short(&plant.name))?;
    writeln!(
        out,
        "  graph [nodesep=0.3, ranksep=0.8, {font}, label=<{}>];",
        legend(graph)
    )?;
    writeln!(
        out,
        r#"  node [shape=box, style="rounded,filled", fillcolor=white, color="{INK}", margin="0.08,0.05", height=0.3, {font}];"#
    )?;
    writeln!(
        out,
        r#"  edge [color="{INK}", arrowsize=0.65, fontname="{FONT}", fontsize=10];"#
    )?;
    for (index, (marking, verdict)) in graph.markings.iter().enumerate() {
        let (label, look) = (label(plant, marking), look(verdict, index == 0));
        writeln!(out, "  m{index} [label={label}{look}];")?;
    }
    for row in rows(graph) {
        let markings: Vec<String> = row.iter().map(|marking| format!("m{marking}")).collect();
        writeln!(out, "  {{ rank=same; {} }}", markings.join("; "))?;
    }
    for &(from, by, to, allowed) in &graph.moves {
        let name = Caption::wrapped(plant.transition_name(by), 170.0, 4)
            .lines
            .join("\n");
        write!(out, "  m{from} -> m{to} [label={}", Quoted(name))?;

        if !allowed {
            write!(
                out,
                r#", color="{ACCENT}", fontcolor="{ACCENT}", arrowhead=teenormal, penwidth=1.4"#
            )?;
        } else if !plant.transitions[by].controllable {
            out.push_str(", style=dashed");
        }
        writeln!(out, "];")?;
    }
    writeln!(out, "}}")
}

fn label(plant: &Net, marking: &[Tokens]) -> Quoted<String> {
    let text = plant.show_marking(marking);
    let bare = match text.as_str() {
        "{}" => &text,
        _ => &text[1..text.len() - 1],
    };
    Quoted(Caption::wrapped(bare, 150.0, 12).lines.join("\n"))
}

fn look(verdict: &Verdict, is_initial: bool) -> String {
    match verdict {
        Verdict::Authorized if is_initial => ", peripheries=2".to_owned(),
        Verdict::Authorized => String::new(),
        Verdict::Border => {
            format!(r#", color="{ACCENT}", fillcolor="{ACCENT_FILL}", style=filled"#)
        }
        Verdict::Cut => {
            format!(r#", color="{FRAME}", fillcolor="{FRAME_FILL}", style="filled,dashed""#)
        }
    }
}

/// The markings by their distance from the initial one.
fn rows(graph: &Graph) -> Vec<Vec<usize>> {
    let mut next = vec![Vec::new(); graph.markings.len()];
    graph
        .moves
        .iter()
        .for_each(|&(from, _, to, _)| next[from].push(to));
    levels(&next, 0, &mut vec![false; next.len()])
}

fn legend(graph: &Graph) -> String {
    let count = |wanted| {
        graph
            .markings
            .iter()
            .filter(|(_, verdict)| *verdict == wanted)
            .count()
    };
    let kinds = [
        (Verdict::Authorized, "authorized", INK, "white"),
        (Verdict::Border, "border", ACCENT, ACCENT_FILL),
        (Verdict::Cut, "behind a banned move", FRAME, FRAME_FILL),
    ];
    let mut cells = String::new();
    for (verdict, meaning, line, fill) in kinds {
        if let count @ 1.. = count(verdict) {
            cells += &format!(
                r#"<td border="1" color="{line}" bgcolor="{fill}">{count} {meaning}</td>"#
            );
        }
    }
    format!(
        r#"<table border="0" cellspacing="8" cellpadding="3"><tr>{cells}<td>solid: controllable</td><td>dashed: uncontrollable</td><td><font color="{ACCENT}">barred: cut by the controller</font></td></tr></table>"#
    )
}
