//! Syntax errors in the user's words.

use super::shape::{Failure, Rule};
use super::{MAX_NESTING, Source};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::syntax::tree::Link;
use crate::syntax::{Keyword, Token, TokenKind};

/// Says what was expected and what was found. `piece` is not empty.
pub(super) fn unexpected(
    source: Source,
    entry: Rule,
    piece: &[Token],
    failure: &Failure,
) -> Diagnostic {
    let expected = match (failure.at, entry) {
        (0, Rule::lone_step) => "`fire`, `expect`, `set`, `scan` or `wait`".into(),
        (0, _) => "an item".into(),
        _ => alternatives(&failure.expected),
    };
    let Some(&found) = piece.get(failure.at) else {
        let last = piece[piece.len() - 1];
        let message = format!("expected {expected} after {}", source.show(last));
        return Diagnostic::new(codes::SYNTAX, message)
            .label(source.span(last, last), "unfinished");
    };
    let diagnostic = Diagnostic::new(
        codes::SYNTAX,
        format!("expected {expected}, found {}", source.show(found)),
    )
    .label(source.span(found, found), format!("expected {expected}"));
    let before = piece[..failure.at].last();
    let touches_name =
        before.is_some_and(|name| name.kind == TokenKind::Name && name.end == found.start);
    let has = |word| (piece[..failure.at].iter()).any(|it| it.kind == TokenKind::Keyword(word));
    match (failure.at, found.kind) {
        (0, _) if entry == Rule::lone_member => diagnostic.hint(
            "an item begins with a keyword, such as `state`, `ctrl transition`, `edge` or `observe`",
        ),
        (0, _) if entry == Rule::lone_item => diagnostic.hint(
            "an item begins with a keyword, such as `place`, `ctrl transition`, `const`, `forbid` or `goal`",
        ),
        (_, TokenKind::Minus | TokenKind::Dot) if touches_name => {
            diagnostic.hint("a name with such a character needs backticks around it")
        }
        (_, TokenKind::Keyword(Keyword::When)) if has(Keyword::Do) => diagnostic.hint("`when` comes before `do`"),
        (_, TokenKind::Keyword(Keyword::When)) if has(Keyword::After) => diagnostic.hint("`when` comes before `after`"),
        (_, TokenKind::Assign) if has(Keyword::Input) => diagnostic.hint("an input starts at any value: `initially` can narrow that down"),
        (2, TokenKind::OpenParen) if has(Keyword::Automaton) || has(Keyword::Requirement) => diagnostic.hint("one with parameters is a template: write `component` before it, and make an `instance` of it"),
        _ if failure.expected.contains(&Rule::kw_else) && has(Keyword::If) => diagnostic.hint("every `if` has an `else`"),
        _ if failure.expected.contains(&Rule::becomes) => diagnostic.hint("an assignment is written `level := level + 1`, and commas part several"),
        _ if (has(Keyword::Var) || has(Keyword::Input)) && !has(Keyword::Def) && !has(Keyword::Component) => {
            diagnostic.hint("each variable has a finite type, as in `a: bool, b: 0..5, c: {manual, auto}`")
        }
        _ if failure.expected.contains(&Rule::dot_dot) => {
            diagnostic.hint("a range is written `1..N`, or `i in 1..N` to name its index")
        }
        _ => diagnostic,
    }
}

fn alternatives(rules: &[Rule]) -> String {
    let mut words: Vec<&str> = Vec::new();
    for word in rules.iter().filter_map(|&rule| describe(rule)) {
        if !words.contains(&word) {
            words.push(word);
        }
    }
    if words.contains(&"an expression") {
        words.retain(|word| *word != "a name");
    }
    // Elsewhere `when` is one of many clauses that could follow.
    if rules.contains(&Rule::kw_when) && !rules.contains(&Rule::semicolon) {
        words.push("`when`");
    }
    if words.contains(&"an operator") || words.contains(&"`:=`") {
        words.retain(|word| *word != "`(`");
    }
    match words.split_last() {
        None => "something else".into(),
        Some((only, [])) => (*only).into(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}

/// `None` for what could merely lengthen the expression before it.
fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::expression | Rule::operand | Rule::pre | Rule::post | Rule::prefix => "an expression",
        Rule::name | Rule::head | Rule::place | Rule::parameter | Rule::def_parameter => "a name",
        Rule::variable | Rule::input | Rule::output | Rule::update | Rule::setting => "a name",
        Rule::passage => "a state",
        Rule::binder => "a range",
        Rule::type_name | Rule::domain => "a type",
        Rule::string => "a string in double quotes",
        Rule::operator => "an operator",
        Rule::semicolon => "`;`",
        Rule::comma => "`,`",
        Rule::colon => "`:`",
        Rule::dot_dot => "`..`",
        Rule::assign => "`=`",
        Rule::becomes => "`:=`",
        Rule::close_brace => "`}`",
        Rule::kw_only => "`only when`",
        Rule::kw_ms => "`ms`",
        Rule::kw_s => "`s`",
        Rule::kw_min => "`min`",
        Rule::arrow => "`->`",
        Rule::open_paren => "`(`",
        Rule::close_paren => "`)`",
        Rule::close_bracket => "`]`",
        Rule::open_brace => "`{`",
        Rule::kw_transition => "`transition`",
        Rule::kw_deadlock => "`deadlock`",
        Rule::kw_then => "`then`",
        Rule::kw_else => "`else`",
        Rule::kw_in => "`in`",
        _ => return None,
    })
}

pub(super) fn empty_name(span: Span) -> Diagnostic {
    Diagnostic::new(codes::SYNTAX, "a name cannot be empty")
        .label(span, "nothing between the backticks")
}

/// `links` are two or more comparisons in a row.
pub(super) fn chained_comparison(source: Source, links: &[Link]) -> Diagnostic {
    let diagnostic = Diagnostic::new(codes::CHAINED_COMPARISON, "comparisons cannot be chained")
        .label(links[1].span, "a second comparison")
        .label(links[0].span, "the first");
    let middle = links[0].operand.span;
    let text = &source.text[middle.range()];
    match links.len() {
        2 => diagnostic.fix("join them with `&&`", middle, format!("{text} && {text}")),
        _ => diagnostic.hint("join them with `&&`"),
    }
}

pub(super) fn unclosed_block(brace: Span, end: u32) -> Diagnostic {
    let end = Span {
        start: end,
        end,
        ..brace
    };
    Diagnostic::new(codes::UNCLOSED, "this block is never closed")
        .label(brace, "there is no `}` for this")
        .fix("close it", end, "\n}")
}

pub(super) fn unmatched_brace(brace: Span) -> Diagnostic {
    Diagnostic::new(codes::SYNTAX, "unexpected `}`")
        .label(brace, "no block is open")
        .fix("remove it", brace, "")
}

/// The refusal of `what` nested past the limit.
pub fn too_deep(what: &str, span: Span) -> Diagnostic {
    Diagnostic::new(
        codes::TOO_DEEP,
        format!("{what} are nested more than {MAX_NESTING} deep"),
    )
    .label(span, "the limit is passed here")
}
