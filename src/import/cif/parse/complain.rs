//! Says in words why a parse failed.

use pest::Parser;
use pest::error::{Error, ErrorVariant, InputLocation};

use super::{Grammar, Rule};
use crate::diagnostic::{Diagnostic, FileId, Span, codes};

pub fn syntax_error(file: FileId, text: &str, error: &Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let rest = &text[at..];
    let word = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let length = word
        .unwrap_or(rest.len())
        .max(rest.chars().next().map_or(0, char::len_utf8));
    let (found, span) = (&rest[..length], Span::new(file, at..at + length));
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        return crate::syntax::too_deep("expressions", span);
    };
    let mut expected: Vec<_> = positives
        .iter()
        .filter_map(|&rule| describe(rule))
        .collect();
    expected.sort();
    expected.dedup();
    let expected = match expected.split_last() {
        None => "a declaration".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    };
    let message = match found.chars().count() {
        0 => "the CIF file ends too early".into(),
        1..=40 => format!(
            "unexpected `{}` in CIF",
            found.escape_debug().to_string().replace("\\\"", "\"")
        ),
        _ => "unexpected name in CIF".into(),
    };
    let diagnostic =
        Diagnostic::new(codes::SYNTAX, message).label(span, format!("expected {expected}"));
    let before = text[..at].trim_end();
    if positives.contains(&Rule::semicolon) && text[before.len()..at].contains('\n') {
        diagnostic.hint("the declaration before this may lack its `;`")
    } else if is_keyword(found)
        && positives
            .iter()
            .any(|rule| matches!(rule, Rule::name | Rule::path))
    {
        diagnostic.hint(format!(
            "`{found}` is a keyword of CIF; as a name it is written `${found}`"
        ))
    } else {
        diagnostic
    }
}

pub fn is_keyword(word: &str) -> bool {
    Grammar::parse(Rule::reserved, word).is_ok()
}

/// Nothing for what merely could go on where something else is missing.
fn describe(rule: Rule) -> Option<String> {
    use Rule::*;
    let words = match rule {
        EOI | usage | prime | subscript | arguments | annotation | annotation_name | reachable
        | reachable_name | word | block | cast | prefix | container | reserved => return None,
        entry | file => "a declaration",
        name | path | value | variable | equation => "a name",
        expression | operand | invariant | branch => "an expression",
        operator => "an operator",
        data_type => "a type",
        action => "an event",
        update => "an assignment",
        string => "a string",
        guards => "`when`",
        case => "`case`",
        location_parameter | value_parameter | instance_parameter | events => "a parameter",
        semicolon => "`;`",
        comma => "`,`",
        colon | pairs => "`:`",
        becomes => "`:=`",
        equals => "`=`",
        dot_dot => "`..`",
        send => "`!`",
        receive => "`?`",
        open_paren | parameters | bracketed => "`(`",
        close_paren => "`)`",
        open_bracket | range => "`[`",
        close_bracket => "`]`",
        open_brace => "`{`",
        close_brace => "`}`",
        close_angle => "`>`",
        _ => {
            let rule = format!("{rule:?}");
            return Some(
                rule.strip_prefix("kw_")
                    .map_or("an expression".into(), |it| format!("`{it}`")),
            );
        }
    };
    Some(words.into())
}
