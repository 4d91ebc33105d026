//! Tells a file's format: by how it starts where that is certain, and else by its name.

use super::{lola, matrix, tina};
use crate::diagnostic::{Diagnostic, codes};
use crate::syntax;

/// How much of a file is looked at.
const HEAD: usize = 16 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// TAPAAL's too, and any XML that is not known as something else.
    Pnml,
    PnEditor,
    Tina,
    Lola,
    Matrix,
    /// Known, but not read.
    Foreign(&'static Foreign),
}

const EXTENSIONS: [(&str, Format); 8] = [
    ("pnml", Format::Pnml),
    ("xml", Format::Pnml),
    ("tapn", Format::Pnml),
    ("pflow", Format::PnEditor),
    ("net", Format::Tina),
    ("lola", Format::Lola),
    ("csv", Format::Matrix),
    ("tsv", Format::Matrix),
];

/// How the names of the files that can be imported usually end.
pub fn extensions() -> impl Iterator<Item = &'static str> {
    EXTENSIONS
        .into_iter()
        .map(|(extension, _)| extension)
        .chain(["cif"])
}

#[derive(Debug, PartialEq, Eq)]
pub struct Foreign {
    name: &'static str,
    extensions: &'static [&'static str],
    /// How it starts, white space aside. In XML, the root tag.
    starts: &'static [&'static str],
    advice: &'static str,
}

const EXPORT: &str = "export the net from its editor as PNML";

#[rustfmt::skip]
static FOREIGN: [Foreign; 9] = [
    Foreign { name: "a GreatSPN project (PNPRO)", extensions: &["pnpro"], starts: &["<project"], advice: EXPORT },
    Foreign { name: "a net in GreatSPN's older format", extensions: &[], starts: &["|0|"], advice: EXPORT },
    Foreign { name: "a coloured net of CPN Tools", extensions: &["cpn"], starts: &["<workspaceElements"],
        advice: "only place/transition nets are read: unfold its colours, and save it as PNML" },
    Foreign { name: "an INA net", extensions: &["pnt"], starts: &["PMPRE,POST"],
        advice: "convert it to PNML, or save its incidence matrix as CSV" },
    Foreign { name: "a Snoopy net", extensions: &["spped", "spept"], starts: &["<Snoopy"], advice: EXPORT },
    Foreign { name: "a Renew drawing", extensions: &["rnw"], starts: &[], advice: EXPORT },
    Foreign { name: "a Tina drawing or script", extensions: &["ndr", "tpn"], starts: &[],
        advice: "have Tina save it as `.net` or PNML" },
    Foreign { name: "a workbook", extensions: &["xlsx", "xlsm", "xls", "ods"], starts: &[],
        advice: "save the sheet with the incidence matrix as CSV" },
    Foreign { name: "a compressed file", extensions: &["gz", "tgz", "zip", "xz", "bz2"], starts: &["PK\u{3}\u{4}"],
        advice: "unpack it first" },
];

const READABLE: &str = "nets are read from PNML, TAPAAL `.tapn`, PNEditor `.pflow`, Tina `.net`, LoLA, \
    and incidence matrices in CSV";

impl Foreign {
    pub fn refusal(&self, path: &str) -> Diagnostic {
        let message = format!("`{path}` is {}, which pnc does not read", self.name);
        let error = Diagnostic::new(codes::OTHER_FORMAT, message);
        error.note(READABLE).hint(self.advice)
    }
}

pub fn unknown(path: &str) -> Diagnostic {
    let message = format!("`{path}` is not a net in any format that pnc knows");
    Diagnostic::new(codes::OTHER_FORMAT, message).note(READABLE)
}

impl Format {
    /// As in "the file is XML".
    pub fn name(self) -> &'static str {
        match self {
            Self::Pnml | Self::PnEditor => "XML",
            Self::Tina => tina::NAME,
            Self::Lola => lola::NAME,
            Self::Matrix => "an incidence matrix",
            Self::Foreign(foreign) => foreign.name,
        }
    }
}

/// `None` for what may be a spec. No spec starts as any of the formats does.
pub fn recognise(path: &str, bytes: &[u8]) -> Option<Format> {
    let extension = path.rsplit_once('.').unwrap_or_default().1;
    let extension = extension.to_ascii_lowercase();
    if super::cif::is_cif(path) {
        return None;
    }
    let head = syntax::decode(&bytes[..bytes.len().min(HEAD)]);
    let root = root_tag(&head);
    let start = root.unwrap_or(&head).chars().filter(|c| !c.is_whitespace());
    let start: String = start.take(32).collect();
    let foreign = |is_it: &dyn Fn(&Foreign) -> bool| {
        (FOREIGN.iter().find(|foreign| is_it(foreign))).map(Format::Foreign)
    };
    let by_name = foreign(&|it| it.extensions.contains(&extension.as_str()));
    let by_start = foreign(&|it| it.starts.iter().any(|sign| start.starts_with(sign)));
    let usual = EXTENSIONS.into_iter().find(|usual| usual.0 == extension);
    match root {
        // Whatever wraps a PNML net, it is read.
        Some(_) if head.contains("<pnml") || head.contains("<net ") => Some(Format::Pnml),
        Some("<document") => Some(Format::PnEditor),
        Some(_) => by_start.or(by_name).or(Some(Format::Pnml)),
        None if by_start.is_some() => by_name.or(by_start),
        None if matrix::starts(&head) => Some(Format::Matrix),
        None if matches!(usual, Some((_, Format::Matrix))) => Some(Format::Matrix),
        None if lola::starts(&head) => Some(Format::Lola),
        None if tina::starts(&head) => Some(Format::Tina),
        // These two say little of what a file holds, and every spec has a `;`.
        None if matches!(extension.as_str(), "net" | "xml") && bytes.contains(&b';') => None,
        None => usual.map(|usual| usual.1).or(by_name),
    }
}

/// As `<pnml`, if the text starts as XML does. Just `<` if comments fill the head.
fn root_tag(head: &str) -> Option<&str> {
    let mut rest = head.trim_start_matches(|c: char| !c.is_ascii_graphic());
    let opens_tag = |c: char| c.is_ascii_alphabetic() || "?!".contains(c);
    if !rest.strip_prefix('<')?.starts_with(opens_tag) {
        return None;
    }
    while rest.starts_with("<?") || rest.starts_with("<!") {
        let close = if rest.starts_with("<!--") { "-->" } else { ">" };
        let after = rest.split_once(close).unwrap_or_default().1;
        rest = after.find('<').map_or("<", |at| &after[at..]);
    }
    rest.split(|c: char| c.is_whitespace() || "/>".contains(c))
        .next()
}
