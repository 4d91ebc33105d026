//! From text to tree: tokens, parser and formatter.

mod decode;
mod format;
mod keyword;
mod quote;
mod token;
pub mod tree;

pub use decode::decode;
pub use format::format;
pub use keyword::Keyword;
pub use quote::{is_plain_name, quote_name, quote_string, unquote};
pub use token::{Token, TokenKind, lex, tokens};

use crate::diagnostic::{Diagnostic, FileId};

/// Parses a decoded file. Every syntax error is reported, and the items are what could be read.
pub fn parse(_file: FileId, _text: &str, _diagnostics: &mut Vec<Diagnostic>) -> Vec<tree::Item> {
    unimplemented!()
}
