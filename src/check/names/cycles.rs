//! Orders constants and `def`s by a depth-first search, and refuses those that need themselves.

use super::expressions::Need;
use super::{Meaning, Symbols};
use crate::check::DeclarationId;
use crate::check::report::{Report, cycle};
use crate::diagnostic::codes;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    New,
    /// At this position on the path.
    Open(usize),
    Done,
}

pub(super) fn order_definitions(symbols: &mut Symbols, needs: &[Need], report: &mut Report) {
    let mut needs = needs.to_vec();
    needs.sort_by_key(|&(from, ..)| from);
    let needs_of = |id: DeclarationId| {
        let later = &needs[needs.partition_point(|&(from, ..)| from < id)..];
        later.iter().take_while(move |&&(from, ..)| from == id)
    };
    let mut marks = vec![Mark::New; symbols.symbols.len()];
    for root in 0..marks.len() {
        if marks[root] != Mark::New
            || !matches!(symbols.meaning(root), Meaning::Const(_) | Meaning::Def(..))
        {
            continue;
        }
        // A chain of definitions may be far longer than the stack is deep.
        let mut path = vec![(root, needs_of(root))];
        marks[root] = Mark::Open(0);
        while let Some((id, rest)) = path.last_mut() {
            let id = *id;
            let Some(&(_, next, span)) = rest.next() else {
                if let Meaning::Const(_) | Meaning::Def([], _) = symbols.meaning(id) {
                    symbols.scopes[symbols.symbols[id].scope].values.push(id);
                }
                marks[id] = Mark::Done;
                path.pop();
                continue;
            };
            match marks[next] {
                Mark::New => {
                    marks[next] = Mark::Open(path.len());
                    path.push((next, needs_of(next)));
                }
                Mark::Open(start) => {
                    symbols.symbols[next].meaning = Meaning::Broken;
                    if report.is_new(codes::CYCLIC_DEFINITION, symbols.declarations[next].span) {
                        let names: Vec<_> = path[start..]
                            .iter()
                            .map(|(id, _)| &*symbols.declarations[*id].name)
                            .collect();
                        report.push(
                            cycle(&names, span)
                                .label(symbols.declarations[next].span, "defined here"),
                        );
                    }
                }
                Mark::Done => {}
            }
        }
    }
}
