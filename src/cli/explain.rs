//! `pnc explain`: the synthesis, or one marking, for a person to read.

use super::args::Explain;
use super::console::{Console, Failure};
use super::input::Inputs;
use crate::explain::Question;
use crate::pipeline::Request;
use crate::{emit, pipeline};

pub fn run(arguments: &Explain, console: &Console) -> Result<(), Failure> {
    let spec = Inputs::default().spec(&arguments.spec, &arguments.defines);
    let question = arguments
        .after
        .as_deref()
        .map_or(Question::Stages, |list| Question::After(names(list)));
    let request = Request {
        explain: Some(question),
        ..Request::default()
    };
    let run = (arguments.search).watch(console, |options| pipeline::build(spec, options, &request));
    let built = console.accept(run)?;
    let (spec, synthesis) = match arguments.after {
        Some(_) => (&built.spec, &built.synthesis),
        None => built.reported(),
    };
    console.answer(&emit::explanation(&spec.net, synthesis))
}

/// Splits at the commas that are not part of a name, as in `finish[1,2]` or inside backticks.
fn names(list: &str) -> Vec<String> {
    let (mut depth, mut quoted) = (0usize, false);
    let names = list.split(|character| {
        match character {
            '`' => quoted = !quoted,
            '[' if !quoted => depth += 1,
            ']' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0 && !quoted
    });
    names
        .map(str::trim)
        .filter(|name| !name.is_empty())
        .map(String::from)
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn commas_inside_a_name_do_not_split_it() {
        assert_eq!(
            super::names("a, f[1, 2].go,`x,[y`,"),
            ["a", "f[1, 2].go", "`x,[y`"]
        );
    }
}
