//! One page on which to play with the controller and review it. It holds its data, its style and
//! its script, and loads nothing.

mod parts;
mod pictures;
mod plant;
mod terms;
mod verdict;

use quick_xml::escape::escape;
use serde::Serialize;

use self::verdict::Verdict;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::render::printable;
use crate::model::{Controller, Spec, Tokens};
use crate::synthesis::Synthesis;

const STYLE: [&str; 3] = [
    include_str!("style/frame.css"),
    include_str!("style/play.css"),
    include_str!("style/review.css"),
];

/// Each module after those that it imports from. They are joined into one, so no two may declare
/// the same name.
const SCRIPT: [&str; 12] = [
    include_str!("script/dom.js"),
    include_str!("script/game.js"),
    include_str!("script/run.js"),
    include_str!("script/formula.js"),
    include_str!("script/reasons.js"),
    include_str!("script/parts.js"),
    include_str!("script/overview.js"),
    include_str!("script/moves.js"),
    include_str!("script/viewport.js"),
    include_str!("script/picture.js"),
    include_str!("script/review.js"),
    include_str!("script/main.js"),
];

#[derive(Serialize)]
struct Data {
    name: String,
    #[serde(flatten)]
    plant: plant::Plant,
    chosen: Option<String>,
    pictures: Vec<Option<pictures::Picture>>,
    parts: Vec<parts::Part>,
    verdict: Verdict,
}

pub fn html(spec: &Spec, synthesis: &Synthesis, warnings: &[Diagnostic]) -> String {
    let verdict = Verdict::review(spec, synthesis, warnings);
    page(spec, &synthesis.controller, &synthesis.start, verdict)
}

/// If one of the errors is that no controller exists, the page that replays its reasons.
pub fn html_refusal(spec: &Spec, errors: &[Diagnostic]) -> Option<String> {
    let (error, evidence) = (errors.iter()).find_map(|it| Some((it, it.evidence.as_ref()?)))?;
    let verdict = Verdict::refusal(&spec.net, error, evidence);
    Some(page(spec, &Controller::default(), &evidence.start, verdict))
}

fn page(spec: &Spec, controller: &Controller, start: &[Tokens], verdict: Verdict) -> String {
    let net = &spec.net;
    let parts = parts::parts(net);
    let data = Data {
        name: text(&net.name),
        plant: plant::Plant::new(spec, controller, start),
        chosen: net.show_choice_of_start(start).as_deref().map(text),
        pictures: pictures::pictures(net, controller, &parts),
        parts,
        verdict,
    };
    // Without a `<`, no name can end the element that holds it.
    let json = serde_json::to_string(&data).expect("the data has no maps");
    let json = json.replace('<', "\\u003c");
    let mut page = String::new();
    for line in include_str!("page.html").lines() {
        page += &match line.trim() {
            "<!--title-->" => format!("<title>{}</title>", escape(&data.name)),
            "<!--style-->" => format!("<style>\n{}</style>", STYLE.map(lines).concat()),
            "<!--data-->" => {
                format!(r#"<script id="data" type="application/json">{json}</script>"#)
            }
            "<!--script-->" => {
                let script = SCRIPT.map(lines).concat();
                format!("<script type=\"module\">\n{script}</script>")
            }
            _ => line.to_owned(),
        };
        page.push('\n');
    }
    page
}

/// A source without its imports, and with the same line ends however it was checked out.
fn lines(source: &str) -> String {
    let mut importing = false;
    let kept = source.lines().filter(|line| {
        let dropped = importing || line.starts_with("import ");
        importing = dropped && !line.ends_with(';');
        !dropped
    });
    kept.flat_map(|line| [line, "\n"]).collect()
}

/// A user's text as the page shows it: with nothing that is invisible, or turns the line around.
fn text(text: &str) -> String {
    printable(text).into()
}
