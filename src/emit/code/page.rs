//! Lines of code, with their indentation and their comments.

const WIDTH: usize = 100;
const INDENT: &str = "    ";

pub struct Page {
    text: String,
    depth: usize,
    /// What opens a comment and what closes it.
    brackets: (&'static str, &'static str),
    /// Whether the last line opened a body, so that an empty line would be out of place.
    fresh: bool,
}

impl Page {
    pub fn new(open: &'static str, close: &'static str) -> Self {
        Self {
            text: String::new(),
            depth: 0,
            brackets: (open, close),
            fresh: true,
        }
    }

    pub fn finish(self) -> String {
        self.text
    }

    /// One line, however long.
    pub fn whole(&mut self, line: impl AsRef<str>) {
        self.text.extend(std::iter::repeat_n(INDENT, self.depth));
        self.text += line.as_ref();
        self.text.push('\n');
        self.fresh = false;
    }

    fn room(&self) -> usize {
        WIDTH
            .saturating_sub(self.depth * INDENT.len())
            .max(WIDTH / 2)
    }

    /// Code with no string in it. If it is too long it is broken, at best before an operator.
    pub fn line(&mut self, code: impl AsRef<str>) {
        let (mut rest, depth) = (code.as_ref(), self.depth);
        while rest.len() > self.room() {
            let head = &rest[..self.room()];
            let last = |signs: &[&str]| signs.iter().filter_map(|it| head.rfind(it)).max();
            let gap = last(&[" && ", " || ", " AND ", " OR "])
                .or_else(|| last(&[" + ", " - "]))
                .or_else(|| head.rfind(' '))
                .or_else(|| rest.find(' '));
            let Some(gap) = gap else { break };
            self.whole(&rest[..gap]);
            (rest, self.depth) = (&rest[gap + 1..], depth + 2);
        }
        self.whole(rest);
        self.depth = depth;
    }

    /// A line with a comment at its end, if there is anything to say.
    pub fn noted(&mut self, code: impl AsRef<str>, note: &str) {
        let (code, (open, close)) = (code.as_ref(), self.brackets);
        match note {
            "" => self.line(code),
            _ if code.len() + note.len() + 8 > self.room() => {
                self.comment(note);
                self.line(code);
            }
            _ => self.whole(format!("{code}  {open}{}{close}", harmless(note))),
        }
    }

    pub fn comment(&mut self, text: &str) {
        let (open, close) = self.brackets;
        for paragraph in text.lines().map(harmless) {
            let mut words = paragraph.split(' ').peekable();
            while let Some(first) = words.next() {
                let mut line = first.to_owned();
                while let Some(word) = words.next_if(|it| line.len() + it.len() + 7 <= self.room())
                {
                    line.extend([" ", word]);
                }
                self.whole(format!("{open}{line}{close}"));
            }
        }
    }

    /// An empty line, unless there is one already or a body has just been opened.
    pub fn gap(&mut self) {
        if !std::mem::replace(&mut self.fresh, true) {
            self.text.push('\n');
        }
    }

    pub fn indent(&mut self) {
        self.depth += 1;
        self.fresh = true;
    }

    pub fn outdent(&mut self) {
        self.depth -= 1;
    }

    pub fn open(&mut self, line: impl AsRef<str>) {
        self.line(line);
        self.indent();
    }

    pub fn close(&mut self, line: impl AsRef<str>) {
        self.outdent();
        self.line(line);
    }
}

/// Text that opens and closes no comment in any target, starts no trigraph, and stays on its line
/// and in its direction.
pub fn harmless(text: &str) -> String {
    let mut safe = String::new();
    for c in text.chars() {
        let pair = (safe.chars().next_back().unwrap_or(' '), c);
        if matches!(pair, ('*', '/' | ')') | ('/' | '(', '*') | ('?', '?')) {
            safe.push(' ');
        }
        let steers = matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        safe.push(if c.is_control() || steers {
            '\u{FFFD}'
        } else {
            c
        });
    }
    safe
}
