//! From text to tree: tokens, parser and formatter.
