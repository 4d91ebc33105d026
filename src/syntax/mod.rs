//! From text to tree: tokens, parser and formatter.

mod context;
mod decode;
mod format;
mod keyword;
mod parser;
mod print;
mod quote;
mod spelling;
mod token;
pub mod tree;

pub use decode::decode;
pub use format::format;
pub use keyword::Keyword;
pub use parser::{MAX_ERRORS, MAX_NESTING, parse, too_deep};
pub use quote::{is_plain_name, is_plain_operand, quote_name, quote_string, unquote};
pub use spelling::nearest;
pub use token::{Token, TokenKind, lex, tokens};
