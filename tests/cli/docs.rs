//! Runs the README and the pages of `docs/`, each in an empty folder.
//! `docs/contributing.md` describes what each kind of block promises.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::sandbox::{PNC, Sandbox, repository, updating};

#[test]
fn specs_commands_pictures_and_links_are_true() {
    check_pages(false);
}

#[test]
#[ignore = "needs a shell, make and Graphviz"]
fn commands_that_need_other_programs_are_true() {
    check_pages(true);
}

fn check_pages(with_shell: bool) {
    // Both tests may be rewriting pages.
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock();
    let pages = fs::read_dir(repository("docs")).unwrap();
    let mut pages: Vec<PathBuf> = pages.map(|page| page.unwrap().path()).collect();
    pages.retain(|page| page.extension().is_some_and(|ending| ending == "md"));
    pages.push(repository("README.md"));
    let faults = pages.iter().flat_map(|page| {
        let faults = check_page(page, with_shell).into_iter();
        faults.map(move |fault| format!("{}: {fault}", page.display()))
    });
    let faults: Vec<String> = faults.collect();
    assert!(
        faults.is_empty(),
        "{}\n`INSTA_UPDATE=always` records outputs",
        faults.join("\n")
    );
}

fn check_page(path: &Path, with_shell: bool) -> Vec<String> {
    let text = fs::read_to_string(path).unwrap();
    let mut reader = Reader {
        sandbox: Sandbox::new(),
        with_shell,
        status: 0,
        faults: Vec::new(),
    };
    let (mut refreshed, mut prose) = (String::new(), String::new());
    let mut lines = text.lines();
    while let Some(line) = lines.next() {
        refreshed += &format!("{line}\n");
        let info = line.trim_start_matches('`');
        let fence = &line[..line.len() - info.len()];
        if fence.len() < 3 {
            prose += &format!("{line}\n");
            continue;
        }
        let block = lines.by_ref().take_while(|line| *line != fence);
        let block: String = block.map(|line| format!("{line}\n")).collect();
        refreshed += &format!("{}{fence}\n", reader.block(info, &block));
    }
    reader.follow_links(path, &prose);
    if updating() && refreshed != text {
        fs::write(path, refreshed).unwrap();
    }
    reader.faults
}

/// Someone who follows a page from top to bottom.
struct Reader {
    sandbox: Sandbox,
    with_shell: bool,
    /// The exit code of the last command.
    status: i32,
    faults: Vec<String>,
}

impl Reader {
    /// Returns the block as it should read.
    fn block(&mut self, info: &str, block: &str) -> String {
        if block.contains("examples/") && !self.sandbox.path("examples").exists() {
            self.sandbox.copy(&repository("examples"), "examples");
        }
        let tags: Vec<&str> = info.split(',').map(str::trim).collect();
        let file = tags.iter().find_map(|tag| tag.strip_prefix("file="));
        let name = file.unwrap_or("block.pnc");
        if file.is_some() || tags[0] == "pnc" {
            self.sandbox.write(name, block);
        }
        match tags[0] {
            "console" => return self.session(block),
            "pnc" if tags.contains(&"error") => {
                let built = self.sandbox.pnc(&format!("build {name}"));
                if !matches!(built.code, Some(1..=4)) {
                    self.faults
                        .push(format!("this should be refused:\n{block}"));
                }
            }
            "pnc" => {
                let checked = self.sandbox.pnc(&format!("check {name}"));
                if checked.code != Some(0) {
                    self.faults
                        .push(format!("this should compile:\n{block}{}", checked.stderr));
                }
            }
            _ => {}
        }
        let _ = fs::remove_file(self.sandbox.path("block.pnc"));
        block.to_owned()
    }

    fn session(&mut self, block: &str) -> String {
        if !block.starts_with("$ ") {
            self.faults
                .push(format!("this should start with a command:\n{block}"));
        }
        let mut refreshed = String::new();
        let mut lines = block.lines().peekable();
        while let Some(line) = lines.next() {
            let shown = std::iter::from_fn(|| lines.next_if(|next| !next.starts_with("$ ")));
            let mut shown: Vec<&str> = shown.collect();
            let printed = line
                .strip_prefix("$ ")
                .and_then(|command| self.run(command));
            if let Some(printed) = &printed {
                let printed: Vec<&str> = printed.trim_end().lines().map(str::trim_end).collect();
                if !fits(&shown, &printed) {
                    if !updating() {
                        self.faults
                            .push(format!("`{line}` prints:\n{}", printed.join("\n")));
                    }
                    shown = printed;
                }
            }
            refreshed.extend(
                [line]
                    .into_iter()
                    .chain(shown)
                    .flat_map(|line| [line, "\n"]),
            );
        }
        refreshed
    }

    /// What the command prints, or nothing if it needs a shell and there is to be none.
    fn run(&mut self, line: &str) -> Option<String> {
        let words: Vec<&str> = line.split_whitespace().map(unquoted).collect();
        let is_plain = !(words.concat()).contains(|special| "|&;<$*'\"\\`#".contains(special));
        match words[..] {
            ["echo", "$?"] => Some(self.status.to_string()),
            ["cat", name] if !self.with_shell => fs::read_to_string(self.sandbox.path(name)).ok(),
            ["pnc", ref arguments @ .., ">", name] if is_plain => {
                let file = fs::File::create(self.sandbox.path(name)).unwrap();
                Some(self.capture(PNC, arguments, Some(file.into())))
            }
            ["pnc", ref arguments @ ..] if is_plain && !line.contains('>') => {
                Some(self.capture(PNC, arguments, None))
            }
            _ => self
                .with_shell
                .then(|| self.capture("sh", &["-c", line], None)),
        }
    }

    /// Both streams, interleaved as on a terminal.
    fn capture(&mut self, program: &str, arguments: &[&str], stdout: Option<Stdio>) -> String {
        let (mut reader, writer) = std::io::pipe().unwrap();
        let mut command: Command = self.sandbox.command(program);
        command.args(arguments).stdin(Stdio::null());
        command.stdout(stdout.unwrap_or_else(|| writer.try_clone().unwrap().into()));
        let mut child = command.stderr(writer).spawn().unwrap();
        drop(command);
        let mut printed = String::new();
        reader.read_to_string(&mut printed).unwrap();
        self.status = child.wait().unwrap().code().unwrap_or(-1);
        if matches!(self.status, -1 | 70) {
            self.faults
                .push(format!("{arguments:?} crashed:\n{printed}"));
        }
        printed
    }

    /// Each link leads to a file, and a picture that the page's commands drew is that picture.
    fn follow_links(&mut self, page: &Path, prose: &str) {
        let outside_code = prose.split('`').step_by(2);
        let targets = outside_code.flat_map(|text| text.split("](").skip(1));
        for target in targets.filter_map(|rest| rest.split([')', '#']).next()) {
            if target.is_empty() || target.contains("://") {
                continue;
            }
            let kept = page.with_file_name(target);
            let name = target.rsplit('/').next().unwrap();
            let drawn = name
                .ends_with(".svg")
                .then(|| fs::read_to_string(self.sandbox.path(name)));
            let shown = fs::read_to_string(&kept).map(|text| text.replace("\r\n", "\n"));
            match drawn {
                Some(Ok(drawn)) if updating() => fs::write(kept, drawn).unwrap(),
                Some(Ok(drawn)) if !shown.is_ok_and(|shown| shown == drawn) => {
                    self.faults
                        .push(format!("{target} is not what the page draws"));
                }
                _ if !kept.exists() => self.faults.push(format!("{target} does not exist")),
                _ => {}
            }
        }
    }
}

fn unquoted(word: &str) -> &str {
    let inside = word
        .strip_prefix('\'')
        .and_then(|rest| rest.strip_suffix('\''));
    inside.unwrap_or(word)
}

/// A line `...` stands for any lines, and blank lines at the end do not count.
fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([gap, rest @ ..], _) if gap.trim() == "..." => {
            (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..]))
        }
        (_, []) => shown.iter().all(|line| line.is_empty()),
        ([first, rest @ ..], [line, more @ ..]) => first.trim_end() == *line && fits(rest, more),
        ([], _) => false,
    }
}

#[test]
fn an_untrue_page_is_caught() {
    let sandbox = Sandbox::new();
    let faults = |page: &str| {
        sandbox.write("page.md", page);
        check_page(&sandbox.path("page.md"), false).len()
    };
    assert_eq!(
        faults("```pnc\nplace;\n```\n```pnc,error\nplace a;\n```\n[a](absent.md)\n"),
        3
    );
    let session = |shown| format!("```console\n$ pnc stats examples/cell.pnc\n{shown}```\n");
    assert_eq!(faults(&session("...\nedges: 128\n...\n")), 0);
    assert_eq!(
        faults(&session("...\nedges: 127\n...\n")),
        usize::from(!updating())
    );
}
