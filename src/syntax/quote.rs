//! Names and strings as a spec writes them.
//!
//! Between backticks or double quotes, `\u{60}` is the character with that hexadecimal code, and a
//! string also has `\"` and `\\`. Any other backslash is itself. A no-break space reads as a space,
//! since nobody can see the difference.

use std::borrow::Cow;

use super::Keyword;

const NO_BREAK_SPACES: [char; 3] = ['\u{A0}', '\u{2007}', '\u{202F}'];

/// Whether `name` can stand anywhere without backticks.
pub fn is_plain_name(name: &str) -> bool {
    is_identifier(name) && Keyword::from_text(name).is_none_or(Keyword::gives_way)
}

/// Whether `name` can be an operand without backticks, outside a test and with no arguments.
pub fn is_plain_operand(name: &str) -> bool {
    is_identifier(name) && !Keyword::from_text(name).is_some_and(Keyword::is_reserved)
}

fn is_identifier(name: &str) -> bool {
    let mut chars = name.chars();
    (chars.next()).is_some_and(|first| first == '_' || unicode_ident::is_xid_start(first))
        && chars.all(unicode_ident::is_xid_continue)
}

/// Any name but the empty one as spec text: in backticks where it needs them.
pub fn quote_name(name: &str) -> Cow<'_, str> {
    if is_plain_name(name) {
        name.into()
    } else {
        quote(name, '`').into()
    }
}

/// Any text as a string of a spec.
pub fn quote_string(text: &str) -> String {
    quote(text, '"')
}

fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for (at, c) in text.char_indices() {
        if mark == '"' && matches!(c, '"' | '\\') {
            quoted.extend(['\\', c]);
        } else if c == mark
            || c.is_control()
            || (c.is_whitespace() && c != ' ')
            || text[at..].starts_with("\\u{")
        {
            quoted.push_str(&format!("\\u{{{:X}}}", u32::from(c)));
        } else {
            quoted.push(c);
        }
    }
    quoted.push(mark);
    quoted
}

/// What the text of a name, a quoted name or a string stands for.
pub fn unquote(token: &str) -> Cow<'_, str> {
    let Some(mark) = token.chars().next().filter(|c| matches!(c, '`' | '"')) else {
        return token.into();
    };
    let mut rest = token[1..].strip_suffix(mark).unwrap_or(&token[1..]);
    let mut text = String::with_capacity(rest.len());
    while let Some(first) = rest.chars().next() {
        let (c, length) = match rest.as_bytes() {
            [b'\\', escaped @ (b'\\' | b'"'), ..] if mark == '"' => (char::from(*escaped), 2),
            _ if NO_BREAK_SPACES.contains(&first) => (' ', first.len_utf8()),
            _ => unicode_escape(rest).unwrap_or((first, first.len_utf8())),
        };
        text.push(c);
        rest = &rest[length..];
    }
    text.into()
}

/// The character that `text` begins by escaping, and the length of the escape.
fn unicode_escape(text: &str) -> Option<(char, usize)> {
    let rest = text.strip_prefix("\\u{")?;
    let digits = rest.find(|c: char| !c.is_ascii_hexdigit())?;
    let c = char::from_u32(u32::from_str_radix(&rest[..digits], 16).ok()?)?;
    rest[digits..].starts_with('}').then_some((c, digits + 4))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::lex;

    #[test]
    fn only_names_that_need_backticks_get_them() {
        assert_eq!(quote_name("größe_1"), "größe_1");
        assert_eq!(quote_name("place"), "`place`");
        assert_eq!(quote_name(r"a\b [1]"), r"`a\b [1]`");
        assert_eq!(quote_name("a`b\n"), r"`a\u{60}b\u{A}`");
    }

    #[test]
    fn any_text_reads_back_from_one_token() {
        for text in ["1", "`", "\\", "\"\\\"", "\\u{41}", "a\u{A0}\r\0", "\\u{"] {
            for quoted in [quote_name(text).into_owned(), quote_string(text)] {
                assert_eq!(lex(&quoted).len(), 1, "{quoted}");
                assert_eq!(unquote(&quoted), text);
            }
        }
    }
}
