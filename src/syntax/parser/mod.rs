//! From text to items, going on after errors.
//!
//! The tokens are cut into pieces and pest parses each alone, so that an error spoils one item at
//! most. A piece that fails is repaired if some small edit makes it parse; it is then checked like
//! any other, and the edit becomes the error's fix.

mod build;
mod complain;
mod pieces;
mod repair;
mod salvage;
mod shape;
mod stray;

use std::rc::Rc;

pub use complain::too_deep;

use self::build::Builder;
use self::pieces::Pieces;
use self::repair::Repair;
use self::shape::{Failure, Match, Rule, Shapes};
use super::tree::{BlockKind, Item, ItemKind, Name, Step};
use super::{Keyword, Token, TokenKind, tokens, unquote};
use crate::diagnostic::{Diagnostic, FileId, Span, codes};

/// How deeply expressions, components and files may nest.
pub const MAX_NESTING: usize = 256;
/// Past this many errors, nobody is helped by more.
pub const MAX_ERRORS: usize = 500;
/// These two keep the parse of an item, and the tree of a file, within a gigabyte.
const MAX_ITEM_TOKENS: usize = 4_200_000;
const MAX_FILE_TOKENS: usize = 20_000_000;
/// An item takes as much room as this many tokens, besides its own.
const TOKENS_PER_ITEM: usize = 8;
/// How many tokens may be parsed again to try repairs.
const REPAIR_BUDGET: usize = 500_000;

/// Parses a decoded file. Every syntax error is reported, and the items are what could be read.
pub fn parse(file: FileId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> Vec<Item> {
    let source = Source { file, text };
    let mut parser = Parser {
        source,
        pieces: Pieces::new(source, tokens(text)),
        shapes: Shapes::default(),
        diagnostics: Vec::new(),
        tokens_left: MAX_FILE_TOKENS,
        repair_budget: REPAIR_BUDGET,
        stopped: false,
    };
    let mut items = Vec::new();
    while let Some(brace) = parser.items(Rule::lone_item, 0, &mut items) {
        parser
            .diagnostics
            .push(complain::unmatched_brace(source.span(brace, brace)));
    }
    if parser.stopped {
        let kind = ItemKind::Broken {
            declares: Vec::new(),
            mentions: Vec::new(),
            opaque: true,
            items: Vec::new(),
        };
        items.push(Item {
            kind,
            span: Span::new(file, text.len()..text.len()),
        });
    }
    diagnostics.append(&mut parser.diagnostics);
    items
}

#[derive(Clone, Copy)]
struct Source<'a> {
    file: FileId,
    text: &'a str,
}

impl Source<'_> {
    fn span(self, first: Token, last: Token) -> Span {
        Span {
            file: self.file,
            start: first.start,
            end: last.end,
        }
    }

    fn name(self, token: Token) -> Name {
        let text = token.text(self.text);
        let mut inner = text.chars();
        let text = match inner.next() {
            Some(first)
                if !unicode_ident::is_xid_continue(first) && !matches!(first, '`' | '"') =>
            {
                inner.next_back();
                inner.as_str().into()
            }
            _ => unquote(text).into_owned(),
        };
        Name {
            text,
            span: self.span(token, token),
        }
    }

    /// A token as a message shows it.
    fn show(self, token: Token) -> String {
        match token.text(self.text) {
            "" => format!("`{}`", token.kind.spelling()),
            text if token.kind == TokenKind::QuotedName => text.into(),
            text => format!("`{text}`"),
        }
    }

    /// How far `offset` is indented, if only spaces come before it on its line.
    fn indentation(self, offset: u32) -> Option<usize> {
        let before = &self.text[..offset as usize];
        let line = before.trim_end_matches([' ', '\t']);
        (line.is_empty() || line.ends_with(['\n', '\r'])).then_some(before.len() - line.len())
    }
}

struct Parser<'a, I> {
    source: Source<'a>,
    pieces: Pieces<'a, I>,
    shapes: Shapes,
    diagnostics: Vec<Diagnostic>,
    tokens_left: usize,
    repair_budget: usize,
    /// A limit was reached, and the rest of the file is not read.
    stopped: bool,
}

impl ItemKind {
    /// Those of its block.
    fn items_mut(&mut self) -> Option<&mut Vec<Item>> {
        match self {
            Self::Component { items, .. } | Self::Broken { items, .. } => Some(items),
            Self::Block(block) => Some(&mut block.items),
            _ => None,
        }
    }
}

impl<I: Iterator<Item = Token>> Parser<'_, I> {
    fn peek(&mut self) -> Option<Token> {
        self.stopped |= self.diagnostics.len() > MAX_ERRORS;
        self.pieces.peek(0).filter(|_| !self.stopped)
    }

    fn refuse(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
        self.stopped = true;
    }

    /// Reads items up to a `}`, which it returns, or to the end.
    fn items(&mut self, entry: Rule, depth: usize, items: &mut Vec<Item>) -> Option<Token> {
        while let Some(next) = self.peek() {
            if next.kind == TokenKind::CloseBrace {
                self.pieces.skip();
                return Some(next);
            }
            let (piece, kind) = self.piece(entry, |builder, matches| builder.item(matches));
            let Some((&first, &last)) = piece.first().zip(piece.last()) else {
                continue;
            };
            let kind = kind.unwrap_or_else(|| salvage::broken(self.source, &piece));
            // An unclosed comment hides the rest of the file, closing braces included.
            self.stopped |=
                last.kind == TokenKind::Unclosed && last.text(self.source.text).starts_with('/');
            let mut item = Item {
                kind,
                span: self.source.span(first, last),
            };
            let mut after = Vec::new();
            // The brace may be inside an unclosed string.
            if (last.kind == TokenKind::OpenBrace || last.text(self.source.text).ends_with('{'))
                && !matches!(
                    first.kind,
                    TokenKind::Keyword(Keyword::Var | Keyword::Input)
                )
            {
                after = self.block(depth + 1, &mut item, first, last);
            }
            items.push(item);
            items.append(&mut after);
        }
        None
    }

    /// Fills in the block that `brace` opens. If it is never closed, returns the items that it
    /// swallowed: those from the first that is indented no further than its head.
    fn block(&mut self, depth: usize, item: &mut Item, first: Token, brace: Token) -> Vec<Item> {
        let source = self.source;
        let brace = source.span(brace, brace);
        let mut swallowed = Vec::new();
        let (close, last) = match &mut item.kind {
            _ if depth > MAX_NESTING => {
                self.refuse(too_deep("components", brace));
                (None, None)
            }
            ItemKind::Test { steps, .. } => (self.steps(steps), steps.last().map(|step| step.span)),
            _ if first.kind == TokenKind::Keyword(Keyword::Test) => {
                (self.steps(&mut Vec::new()), None)
            }
            kind => {
                let is_plain = match kind {
                    ItemKind::Component { kind, .. } => *kind == BlockKind::Group,
                    _ => first.kind == TokenKind::Keyword(Keyword::Group),
                };
                let entry = if is_plain {
                    Rule::lone_item
                } else {
                    Rule::lone_member
                };
                let mut unowned = Vec::new();
                let items = kind.items_mut().unwrap_or(&mut unowned);
                let close = self.items(entry, depth, items);
                let outer = source.indentation(first.start).unwrap_or(0);
                let outside = |item: &Item| {
                    source
                        .indentation(item.span.start)
                        .is_some_and(|own| own <= outer)
                };
                if close.is_none()
                    && let Some(end @ 1..) = items.iter().position(outside)
                {
                    swallowed = items.split_off(end);
                }
                (close, items.last().map(|item| item.span))
            }
        };
        item.span.end = close.map_or(last.unwrap_or(brace).end, |close| close.end);
        if close.is_none() && !self.stopped && !matches!(item.kind, ItemKind::Broken { .. }) {
            self.diagnostics
                .push(complain::unclosed_block(brace, item.span.end));
        }
        swallowed
    }

    /// Reads steps up to a `}`, which it returns, or to the next item.
    fn steps(&mut self, steps: &mut Vec<Step>) -> Option<Token> {
        while let Some(next) = self.peek() {
            match next.kind {
                TokenKind::CloseBrace => {
                    self.pieces.skip();
                    return Some(next);
                }
                TokenKind::Keyword(word)
                    if word.starts_item() && self.source.indentation(next.start) == Some(0) =>
                {
                    break;
                }
                _ => {}
            }
            if let (piece, Some(kind)) =
                self.piece(Rule::lone_step, |builder, matches| builder.step(matches))
            {
                steps.push(Step {
                    kind,
                    span: self.source.span(piece[0], piece[piece.len() - 1]),
                });
            }
        }
        None
    }

    /// The next piece, as repaired, and what `build` makes of it if it parses.
    fn piece<T>(
        &mut self,
        entry: Rule,
        build: impl FnOnce(&mut Builder, &[Match]) -> T,
    ) -> (Vec<Token>, Option<T>) {
        let most = MAX_ITEM_TOKENS.min(self.tokens_left);
        let mut piece = self.pieces.next(most + 1, &mut self.diagnostics);
        if let Some(&excess) = piece.get(most) {
            let message = match most {
                MAX_ITEM_TOKENS => format!("this item has more than {most} words and signs"),
                _ => "this file has too many items and terms".into(),
            };
            let span = self.source.span(excess, excess);
            self.refuse(
                Diagnostic::new(codes::TOO_MANY_TERMS, message)
                    .label(span, "the limit is passed here"),
            );
            return (Vec::new(), None);
        }
        self.tokens_left = self
            .tokens_left
            .saturating_sub(piece.len() + TOKENS_PER_ITEM);
        let depth = match pieces::nesting(&piece) {
            Ok(depth) => depth,
            Err(token) => {
                self.diagnostics
                    .push(too_deep("expressions", self.source.span(token, token)));
                return (piece, None);
            }
        };
        // Each level takes some dozens of frames, which are large in a debug build.
        let stack = (depth + 4) << 16;
        let built = stacker::maybe_grow(stack, stack, || {
            let matches = self.parse_or_repair(entry, &mut piece)?;
            let mut builder = Builder {
                source: self.source,
                tokens: &piece,
                diagnostics: &mut self.diagnostics,
            };
            Some(build(&mut builder, &matches))
        });
        (piece, built)
    }

    fn parse_or_repair(&mut self, entry: Rule, piece: &mut Vec<Token>) -> Option<Rc<[Match]>> {
        // What is still no token has had its error.
        let unreadable = piece
            .iter()
            .any(|token| matches!(token.kind, TokenKind::Unknown | TokenKind::Unclosed));
        // The error as it stood before some doubtful repairs, and where their own errors begin.
        let mut doubt: Option<(Diagnostic, usize)> = None;
        let mut arbitrary = false;
        while !unreadable && !piece.is_empty() {
            let failure = match self.shapes.parse(entry, piece) {
                Ok(matches) => return (!arbitrary).then_some(matches),
                Err(failure) => failure,
            };
            let error = complain::unexpected(self.source, entry, piece, &failure);
            let best = self.best_repair(entry, piece, &failure, &error);
            let (error, since) = doubt.take().unwrap_or((error, self.diagnostics.len()));
            match best {
                Some((repaired, mut repair))
                    if repair.sure || self.diagnostics.len() < since + 2 =>
                {
                    doubt = (!repair.sure).then_some((error, since));
                    if repair.is_arbitrary(&failure) {
                        arbitrary = true;
                        repair.diagnostic.fixes.clear();
                    }
                    self.diagnostics.push(repair.diagnostic);
                    *piece = repaired;
                }
                _ => {
                    self.diagnostics.truncate(since);
                    self.diagnostics.push(error);
                    break;
                }
            }
        }
        None
    }

    /// The first of the repairs that let the parse go furthest, and the piece after it. One that
    /// reaches the end, or three tokens further, counts as sure.
    fn best_repair(
        &mut self,
        entry: Rule,
        piece: &[Token],
        failure: &Failure,
        error: &Diagnostic,
    ) -> Option<(Vec<Token>, Repair)> {
        let before = piece.len() + 1 - failure.at;
        let (mut best, mut least) = (None, before);
        for mut repair in repair::guesses(self.source, piece, failure, error) {
            let Some(budget) = self.repair_budget.checked_sub(piece.len()) else {
                break;
            };
            self.repair_budget = budget;
            let mut repaired = piece.to_vec();
            repaired.splice(repair.range.clone(), repair.tokens.iter().copied());
            let unread = match self.shapes.parse(entry, &repaired) {
                Err(failure) if !repaired.is_empty() => repaired.len() + 1 - failure.at,
                _ => 0,
            };
            if unread < least {
                repair.sure |= unread == 0 || unread + 3 <= before;
                (best, least) = (Some((repaired, repair)), unread);
            }
        }
        best
    }
}
