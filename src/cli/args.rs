//! The commands and their options. The doc comments here are the text of `--help`.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};

use crate::pipeline::Format;
use crate::space::Engine;
use crate::synthesis::{Effort, Method};

/// Compiles a Petri net and its rules to a verified, maximally permissive controller.
#[derive(Parser)]
#[command(name = "pnc", version, max_term_width = 100, args_override_self = true)]
#[command(after_help = "\
Example:
  pnc build cell.pnc -o cell.pnml -o cell.svg

Exit codes:
  0   done
  1   the input is wrong, or a check or test failed
  2   bad usage, or a file cannot be read or written
  3   no controller exists
  4   a limit was reached, or the rules leave the net unbounded
  70  a bug in pnc")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub messages: Messages,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the controller, verify it, and write the controlled net
    #[command(after_help = "\
Examples:
  pnc build cell.pnc -o cell.pnml -o cell.svg
  pnc build cell.pnc -D M=8 -D R=4 --emit json")]
    Build(BuildArguments),
    /// Check specs and their invariants, without looking for a controller
    #[command(after_help = "Example:\n  pnc check cell.pnc --message-format short")]
    Check(Check),
    /// Count the markings that a plant can reach without control
    #[command(after_help = "Example:\n  pnc stats cell.pnc -D M=8 --json")]
    Stats(Stats),
    /// Walk through the synthesis, or show what may fire after some transitions and why
    #[command(after_help = "\
Examples:
  pnc explain cell.pnc
  pnc explain cell.pnc --after 'start[1],start[2]'")]
    Explain(Explain),
    /// Judge a controlled net that was made by hand or by another tool
    #[command(after_help = "Example:\n  pnc verify cell.pnc by_hand.pnml")]
    Verify(Verify),
    /// Print a net or a CIF model as a spec
    #[command(after_help = "Example:\n  pnc import plant.pnml -o plant.pnc")]
    Import(Import),
    /// Run the `test` blocks of specs, and compare their results with snapshots
    #[command(after_help = "Examples:\n  pnc test\n  pnc test specs/cell.pnc --update")]
    Test(Test),
    /// Rewrite specs in the canonical style
    #[command(after_help = "Examples:\n  pnc fmt cell.pnc\n  pnc fmt --check specs")]
    Fmt(Fmt),
    /// Serve an editor on standard input and output
    #[command(after_help = "Example, as the server command in an editor's settings:\n  pnc lsp")]
    Lsp {
        /// Some editors pass this; it is the only transport
        #[arg(long, hide = true)]
        stdio: bool,
        /// The editor's process; the server ends when it does
        #[arg(long = "clientProcessId", value_name = "PID")]
        editor: Option<i32>,
    },
    /// Print a script that completes pnc's arguments in a shell
    #[command(after_help = "Example:\n  pnc completions bash > pnc.bash")]
    Completions {
        /// The shell that is to read the script
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(after_help = "Example:\n  pnc man > pnc.1")]
    Man,
}

#[derive(Args)]
pub struct BuildArguments {
    /// The spec, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub spec: PathBuf,
    /// Write FILE in the format of its extension (.pnml, .dot, .svg, .json, .pnc); may be repeated
    /// [default: PNML on standard output, or CIF for a CIF model]
    #[arg(short, long = "output", value_name = "FILE")]
    pub outputs: Vec<PathBuf>,
    /// The format to write, where the extension does not tell
    #[arg(long, value_name = "FORMAT", value_parser = one_of(FORMATS))]
    pub emit: Option<Format>,
    /// Write a make rule that lists every file that was read
    #[arg(long, value_name = "FILE")]
    pub depfile: Option<PathBuf>,
    /// Build again whenever the spec or a file that it uses changes
    #[arg(long)]
    pub watch: bool,
    #[command(flatten)]
    pub defines: Defines,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct Check {
    /// The specs, or - for standard input
    #[arg(value_name = "SPEC", required = true, value_hint = ValueHint::FilePath)]
    pub specs: Vec<PathBuf>,
    #[command(flatten)]
    pub defines: Defines,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Stats {
    /// A spec or a net, or - for standard input
    #[arg(value_name = "SPEC|NET.pnml", value_hint = ValueHint::FilePath)]
    pub input: PathBuf,
    /// Print the figures as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub defines: Defines,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Explain {
    /// The spec, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub spec: PathBuf,
    /// Fire these transitions, separated by commas; with none, show the initial marking
    #[arg(long, value_name = "T1,T2,...", num_args = 0..=1, default_missing_value = "")]
    pub after: Option<String>,
    #[command(flatten)]
    pub defines: Defines,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct Verify {
    /// The spec, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub spec: PathBuf,
    /// The plant with its controller, or - for standard input
    #[arg(value_name = "NET.pnml", value_hint = ValueHint::FilePath)]
    pub net: PathBuf,
    #[command(flatten)]
    pub defines: Defines,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Import {
    /// The net or the CIF model, or - for a net on standard input
    #[arg(value_name = "NET.pnml|MODEL.cif", value_hint = ValueHint::FilePath)]
    pub net: PathBuf,
    /// Write the spec to FILE
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    pub output: PathBuf,
}

#[derive(Args)]
pub struct Test {
    /// Specs, or folders to search for them
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    /// Record the results as the snapshots; a failing `test` block still fails
    #[arg(long)]
    pub update: bool,
    #[command(flatten)]
    pub defines: Defines,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct Fmt {
    /// Specs, folders to search for them, or - for standard input and output
    #[arg(value_name = "FILE", required = true)]
    pub paths: Vec<PathBuf>,
    /// Change nothing; print a diff and fail if a file would change
    #[arg(long)]
    pub check: bool,
}

#[derive(Args)]
pub struct Defines {
    /// Override a top-level `const`; may be repeated
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = define)]
    pub pairs: Vec<(String, String)>,
}

/// The options of every command that looks for a controller.
#[derive(Args)]
pub struct Search {
    /// How the controller is found [default: the spec's own; else conditions with variables or
    /// automata, and fewest without]
    #[arg(long, value_parser = one_of(METHODS))]
    pub method: Option<Method>,
    /// How long to search for a smaller controller; any effort gives a correct one
    #[arg(long, default_value = "normal", value_parser = one_of(EFFORTS))]
    pub effort: Effort,
    /// Keep every weight at or below W, even if that takes more control places
    #[arg(long, value_name = "W", value_parser = max_weight)]
    pub max_weight: Option<i64>,
    #[command(flatten)]
    pub limits: Limits,
}

/// The options of every command that explores markings.
#[derive(Args)]
pub struct Limits {
    /// How sets of markings are stored
    #[arg(long, default_value = "auto", value_parser = one_of(ENGINES))]
    pub engine: Engine,
    /// Stop rather than use more memory than SIZE, such as 500M or 16G
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = size)]
    pub max_memory: usize,
    /// Stop after TIME, such as 30, 90s or 5m; a controller that is in hand by then is still written
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub timeout: Option<Duration>,
}

#[derive(Args)]
#[command(next_help_heading = "Messages")]
pub struct Messages {
    /// How errors and warnings are printed
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
    /// Fail, and write nothing, if there is a warning
    #[arg(long, global = true)]
    pub deny_warnings: bool,
    /// When to use colour; auto means on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    #[arg(num_args = 0..=1, default_missing_value = "always")]
    pub color: ColorChoice,
    /// Print no summary and no progress
    #[arg(short, long, global = true)]
    pub quiet: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    /// With source lines, notes and fixes
    Human,
    /// One `file:line:col: error[code]: message` a line
    Short,
    /// One JSON object a line
    Json,
}

/// The spelling, value and help of each choice. The library's enums know nothing of clap.
type Choices<T> = &'static [(&'static str, T, &'static str)];

const FORMATS: Choices<Format> = &[
    ("pnml", Format::Pnml, "The controlled net in standard PNML"),
    (
        "pipe",
        Format::Pipe,
        "The controlled net for the PIPE editor",
    ),
    ("dot", Format::Dot, "A picture of the net, for Graphviz"),
    ("svg", Format::Svg, "A picture of the net"),
    ("json", Format::Json, "Counts, constraints and arcs"),
    ("pnc", Format::Pnc, "The controlled net as a spec"),
    ("cif", Format::Cif, "A supervisor for a CIF model"),
    ("graph", Format::Graph, "Up to 2000 markings, for Graphviz"),
    ("html", Format::Html, "A page to play with the controller"),
    ("c", Format::C, "C99 that runs the controller"),
    ("h", Format::H, "The header for that C"),
    ("st", Format::St, "A function block in Structured Text"),
    (
        "plcopen",
        Format::Plcopen,
        "That block for OpenPLC, Beremiz",
    ),
    (
        "codesys",
        Format::Codesys,
        "That block for CODESYS, TwinCAT",
    ),
    ("scl", Format::Scl, "That block for TIA Portal"),
];

const METHODS: Choices<Method> = &[
    (
        "border",
        Method::Border,
        "One for each border marking (safe nets)",
    ),
    (
        "overstates",
        Method::Overstates,
        "A cover by over-states (safe nets)",
    ),
    ("merge", Method::Merge, "Merged over-states (safe nets)"),
    (
        "fewest",
        Method::Fewest,
        "As few as can be found (any bounded net)",
    ),
    (
        "conditions",
        Method::Conditions,
        "The rules as written, and what synthesis must add",
    ),
];

const EFFORTS: Choices<Effort> = &[
    ("quick", Effort::Quick, "Little search"),
    ("normal", Effort::Normal, "Enough for most plants"),
    ("thorough", Effort::Thorough, "A much longer search"),
];

const ENGINES: Choices<Engine> = &[
    ("auto", Engine::Auto, "Whichever needs less work"),
    ("explicit", Engine::Explicit, "A table of markings"),
    ("symbolic", Engine::Symbolic, "Decision diagrams"),
];

fn one_of<T: Copy + Send + Sync>(choices: Choices<T>) -> impl TypedValueParser<Value = T> {
    let values = choices.iter();
    let values = values.map(|&(name, _, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(values).map(move |given| {
        let chosen = choices.iter().find(|choice| choice.0 == given);
        chosen.expect("clap admits only the choices").1
    })
}

fn define(text: &str) -> Result<(String, String), &'static str> {
    match text.rsplit_once('=') {
        Some((name, value)) if !name.trim().is_empty() => {
            Ok((name.trim().to_owned(), value.trim().to_owned()))
        }
        _ => Err("write a name and a value, such as N=5"),
    }
}

fn max_weight(text: &str) -> Result<i64, &'static str> {
    let weight = text.parse().ok().filter(|&weight| weight >= 1);
    weight.ok_or("write a whole number from 1 to 2^63 - 1")
}

/// Bytes, with an optional unit that is a power of 1024: `K`, `KB` and `KiB` are all the same.
fn size(text: &str) -> Result<usize, &'static str> {
    const ADVICE: &str = "write a size above zero, such as 500M or 1.5G";
    let text = text.to_ascii_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let shift = match &text[number.len()..] {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err(ADVICE),
    };
    let number: f64 = number.trim().parse().map_err(|_| ADVICE)?;
    let bytes = (number * (1u64 << shift) as f64) as usize;
    if bytes > 0 { Ok(bytes) } else { Err(ADVICE) }
}

/// Seconds, unless a unit follows.
fn time(text: &str) -> Result<Duration, &'static str> {
    const ADVICE: &str = "write a time above zero, such as 30, 500ms, 90s, 5m or 1h";
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match &text[number.len()..] {
        "ms" => 0.001,
        "" | "s" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        _ => return Err(ADVICE),
    };
    let number: f64 = number.trim().parse().map_err(|_| ADVICE)?;
    let time = Duration::try_from_secs_f64(number * unit).ok();
    time.filter(|time| !time.is_zero()).ok_or(ADVICE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_seconds_unless_a_unit_follows() {
        for text in ["90", "90s", "1.5m", "1.5 min", "90000ms", "0.025h"] {
            assert_eq!(time(text), Ok(Duration::from_secs(90)), "{text}");
        }
        for text in ["", "0", "-1", "s", "4d", "nan", "inf", "1e99"] {
            assert!(time(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_take_any_usual_unit() {
        for text in ["1572864", "1536k", "1.5M", "1.5MB", "1.5 MiB"] {
            assert_eq!(size(text), Ok(3 << 19), "{text}");
        }
        for text in ["", "0", "-1G", "G", "4X", "nan", "inf", "4 4"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
