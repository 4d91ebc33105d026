//! Shell completions and the man page, both made from the argument parser.

use std::io;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::args::Arguments;
use super::console::{Console, Failure};

pub fn completions(shell: Shell, console: &Console) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "pnc", &mut script);
    console.answer(&String::from_utf8_lossy(&script))
}

/// One page, with a section for each command.
pub fn man_page(console: &Console) -> Result<(), Failure> {
    let program = Arguments::command().disable_help_subcommand(true);
    let man = Man::new(program.clone());
    let mut page = String::new();
    for part in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ] {
        page += &roff(&man, part);
    }
    page += &examples(&program);
    for command in program.get_subcommands() {
        let name = command.get_name();
        let own = command.clone().bin_name(format!("pnc {name}"));
        let man = Man::new(own.disable_help_flag(true));
        page += &format!(".SH \"PNC {}\"\n", name.to_uppercase());
        for part in [
            Man::render_synopsis_section,
            Man::render_description_section,
            Man::render_options_section,
        ] {
            page += &roff(&man, part)
                .lines()
                .map(|line| if line.starts_with(".SH") { ".PP" } else { line })
                .flat_map(|line| [line, "\n"])
                .collect::<String>();
        }
        page += &examples(command);
    }
    console.answer(&page)
}

fn roff(man: &Man, part: fn(&Man, &mut dyn io::Write) -> io::Result<()>) -> String {
    let mut text = Vec::new();
    part(man, &mut text).expect("writing to memory succeeds");
    String::from_utf8_lossy(&text).into_owned()
}

/// The end of a command's help, with its lines kept as they are.
fn examples(command: &clap::Command) -> String {
    let text = command.get_after_help().map(ToString::to_string);
    format!(
        ".PP\n.nf\n{}\n.fi\n",
        text.unwrap_or_default().replace('-', "\\-")
    )
}
