//! Markdown tables, printed a row at a time, and the tally of targets.

use std::process::ExitCode;

pub struct Report {
    words: Vec<String>,
    suite: &'static str,
    /// The head of the current table, until it has a row.
    head: Option<String>,
    met: usize,
    missed: usize,
}

impl Report {
    pub fn new(words: Vec<String>) -> Self {
        Self {
            words,
            suite: "",
            head: None,
            met: 0,
            missed: 0,
        }
    }

    pub fn table(&mut self, suite: &'static str, columns: &[&str]) {
        let rule = "---|".repeat(columns.len());
        self.suite = suite;
        self.head = Some(format!(
            "\n### {suite}\n\n| {} |\n|{rule}",
            columns.join(" | ")
        ));
    }

    pub fn wants(&self, name: &str) -> bool {
        let name = format!("{} {name}", self.suite).to_lowercase();
        self.words.is_empty()
            || self
                .words
                .iter()
                .any(|word| name.contains(&word.to_lowercase()))
    }

    pub fn row(&mut self, cells: &[&str]) {
        if let Some(head) = self.head.take() {
            println!("{head}");
        }
        println!("| {} |", cells.join(" | "));
    }

    /// A row that ends in whether its target is met.
    pub fn judged(&mut self, cells: &[&str], met: bool) {
        *(if met { &mut self.met } else { &mut self.missed }) += 1;
        self.row(&[cells, &[if met { "pass" } else { "**miss**" }]].concat());
    }

    pub fn finish(self) -> ExitCode {
        println!("\nTargets met: {} of {}.", self.met, self.met + self.missed);
        ExitCode::from(u8::from(self.missed > 0))
    }
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.1 => format!("{:.1} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}
