//! What can stand at the cursor, read from the tokens before it: an unfinished item has no tree.

use crate::syntax::Keyword::{self, *};
use crate::syntax::TokenKind::{self, *};
use crate::syntax::{Token, TokenKind::Keyword as Word};

/// What an operand must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Want {
    Constant,
    /// A side of a transition, or its inhibitors.
    Arc,
    Condition,
    Transition,
    /// After `ctrl` or `unctrl`.
    Imported,
    /// After `forbid`, where a transition may come too, and in a `def`.
    Anything,
    Component,
    /// Whatever the parameter with this index takes, of the component or `def` named by the token.
    Argument(Token, usize),
}

#[derive(Default)]
pub struct Context {
    pub keywords: Vec<Keyword>,
    /// The unfinished item, which has no use for the names that it declares.
    pub item: std::ops::Range<u32>,
    pub want: Option<Want>,
    /// The names before the cursor's dot: `line` and `machine` of `line[1].machine.`.
    pub path: Vec<Token>,
    /// The binders and `def` parameters in scope, innermost last.
    pub locals: Vec<Token>,
    /// The names of the components that the cursor is in, innermost last.
    pub components: Vec<Token>,
}

/// An open bracket, or the item itself.
struct Frame {
    /// The index of its first token within the item.
    start: usize,
    opener: Option<TokenKind>,
    commas: usize,
    locals: Vec<Token>,
    /// What each `if` that is still open waits for.
    awaited: Vec<Keyword>,
    /// Its tokens outside any inner bracket.
    own: Vec<TokenKind>,
}

impl Frame {
    fn new(start: usize, opener: Option<TokenKind>) -> Self {
        Self {
            start,
            opener,
            commas: 0,
            locals: Vec::new(),
            awaited: Vec::new(),
            own: Vec::new(),
        }
    }

    fn has(&self, kind: TokenKind) -> bool {
        self.own.contains(&kind)
    }
}

/// `code` is every token before the word at the cursor, without trivia.
pub fn context(code: &[Token]) -> Context {
    let (blocks, item) = enclosing(code);
    let mut context = Context::default();
    let in_test = matches!(blocks[..], [.., [head, ..]] if head.kind == Word(Test));
    (context.components).extend(blocks.iter().filter_map(|head| head.get(1)));
    if item.is_empty() {
        context.keywords = match blocks[..] {
            _ if in_test => vec![Fire, Expect],
            [] => item_keywords(&[]),
            _ => item_keywords(&[Net, Use, Import, Test]),
        };
        return context;
    }
    context.item = item[0].start..item[item.len() - 1].end;
    let frames = frames(item);
    context.locals = (frames.iter().flat_map(|frame| &frame.locals).copied()).collect();
    let last = item[item.len() - 1].kind;
    if ends_operand(last) {
        context.keywords = continuations(item, &frames);
    } else {
        context.want = want(item, &frames);
        if last == Dot {
            context.path = path(item);
            context.want = context.want.filter(|_| !context.path.is_empty());
        } else {
            context.keywords = openers(item, &frames, context.want);
        }
    }
    context
}

fn item_keywords(except: &[Keyword]) -> Vec<Keyword> {
    let fits = |word: &Keyword| word.starts_item() && *word != Transition && !except.contains(word);
    Keyword::ALL.iter().copied().filter(fits).collect()
}

/// The heads of the blocks that are open at the end of `code`, and the unfinished item.
fn enclosing(code: &[Token]) -> (Vec<&[Token]>, &[Token]) {
    let (mut blocks, mut start) = (Vec::new(), 0);
    for (at, token) in code.iter().enumerate() {
        let previous = at.checked_sub(1).map(|before| code[before].kind);
        match token.kind {
            OpenBrace => blocks.push(&code[start..at]),
            CloseBrace => drop(blocks.pop()),
            Semicolon => {}
            // The item before may lack its `;`.
            Word(Transition) if matches!(previous, Some(Word(Ctrl | Unctrl))) => continue,
            Word(Place | Transition | Instance) if previous == Some(Colon) => continue,
            Word(word) if word.starts_item() || matches!(word, Fire | Expect) => {
                start = at;
                continue;
            }
            _ => continue,
        }
        start = at + 1;
    }
    (blocks, &code[start..])
}

/// The item and its open brackets, outermost first.
fn frames(item: &[Token]) -> Vec<Frame> {
    let mut outer = Vec::new();
    let mut frame = Frame::new(0, None);
    for (at, token) in item.iter().enumerate() {
        let previous = item[at.saturating_sub(1)];
        match token.kind {
            OpenParen | OpenBracket => {
                let inner = Frame::new(at + 1, Some(token.kind));
                outer.push(std::mem::replace(&mut frame, inner));
                continue;
            }
            CloseParen | CloseBracket => {
                if let Some(around) = outer.pop() {
                    let closed = std::mem::replace(&mut frame, around);
                    // An aggregate's binders end with it; those of a head last for the item.
                    if closed.opener == Some(OpenBracket) || is_parameter_list(item, &closed) {
                        frame.locals.extend(closed.locals);
                    }
                }
            }
            Comma => {
                frame.commas += 1;
                frame.awaited.clear();
                if frame.opener.is_none() {
                    frame.locals.clear();
                }
            }
            Word(In) if previous.kind.is_name() => frame.locals.push(previous),
            Name | QuotedName
                if is_parameter_list(item, &frame)
                    && matches!(previous.kind, OpenParen | Comma) =>
            {
                frame.locals.push(*token);
            }
            // After an operand, `if` starts a binder's filter.
            Word(If) if !ends_operand(previous.kind) => frame.awaited.extend([Else, Then]),
            Word(Then | Else) => drop(frame.awaited.pop()),
            _ => {}
        }
        frame.own.push(token.kind);
    }
    outer.push(frame);
    outer
}

fn is_parameter_list(item: &[Token], frame: &Frame) -> bool {
    frame.start == 3 && matches!(item[0].kind, Word(Def | Component))
}

fn ends_operand(kind: TokenKind) -> bool {
    kind.is_name()
        || matches!(kind, Number | String | CloseParen | CloseBracket)
        || matches!(kind, Word(True | False | Initial | Deadlock | Int | Bool))
}

/// The token before a bracket.
fn callee(item: &[Token], frame: &Frame) -> Option<Token> {
    Some(item[frame.start.checked_sub(2)?])
}

fn is_aggregate(item: &[Token], frame: &Frame) -> bool {
    callee(item, frame).is_some_and(|token| matches!(token.kind, Word(All | Any | Sum | Count)))
}

fn want(item: &[Token], frames: &[Frame]) -> Option<Want> {
    for frame in frames.iter().rev() {
        let callee = callee(item, frame);
        match frame.opener {
            _ if frame.awaited.last() == Some(&Then) => return Some(Want::Constant),
            None => return item_want(frame),
            Some(OpenBracket) => return Some(Want::Constant),
            _ if is_parameter_list(item, frame) => {
                return (frame.own.last() == Some(&Colon)).then_some(Want::Component);
            }
            _ if is_aggregate(item, frame) && !frame.has(Colon) => return Some(Want::Constant),
            _ => match callee {
                Some(token) if token.kind == Word(Enabled) => return Some(Want::Transition),
                Some(token) if token.kind.is_name() => {
                    return Some(Want::Argument(token, frame.commas));
                }
                _ => {}
            },
        }
    }
    None
}

/// `None` where a new name is being declared.
fn item_want(item: &Frame) -> Option<Want> {
    let declarator = item.own.rsplit(|kind| *kind == Comma).next()?;
    let assigned = declarator.contains(&Assign);
    let Word(first) = *item.own.first()? else {
        return Some(Want::Anything);
    };
    match first {
        Const | Place => assigned.then_some(Want::Constant),
        Def => assigned.then_some(Want::Anything),
        Instance => assigned.then_some(Want::Component),
        _ if item.has(Word(Transition)) => item.has(Colon).then_some(Want::Arc),
        Ctrl | Unctrl => Some(Want::Imported),
        Forbid if starts_rule_body(item) => Some(Want::Anything),
        Forbid | Invariant | Goal | Expect => Some(Want::Condition),
        Fire => Some(Want::Transition),
        _ => None,
    }
}

/// Whether nothing but a path follows `forbid` and its label.
fn starts_rule_body(item: &Frame) -> bool {
    let body = item.own[1..].rsplit(|kind| *kind == Colon).next();
    (body.unwrap_or_default().iter())
        .all(|kind| kind.is_name() || matches!(kind, Dot | CloseBracket))
}

/// The keywords that can start an operand.
fn openers(item: &[Token], frames: &[Frame], want: Option<Want>) -> Vec<Keyword> {
    let frame = &frames[frames.len() - 1];
    let mut keywords = match want {
        Some(Want::Constant | Want::Argument(..)) => vec![If, Sum, Count, True, False],
        Some(Want::Arc) => vec![If, Sum],
        Some(Want::Condition | Want::Anything) => {
            vec![If, All, Any, Sum, Count, Enabled, Initial, True, False]
        }
        Some(Want::Component) if is_parameter_list(item, frame) => {
            vec![Place, Transition, Instance, Int, Bool]
        }
        _ => Vec::new(),
    };
    match frame.own[..] {
        [Word(Ctrl | Unctrl)] => keywords.push(Transition),
        [Word(Forbid)] | [Word(Forbid), .., Colon] => keywords.push(Deadlock),
        [Word(Expect)] => keywords.extend([Always, Possible]),
        [.., Arrow] => keywords.push(Unless),
        _ if frames[0].has(Word(Unless)) => keywords.push(Any),
        _ => {}
    }
    keywords
}

/// The keywords that can follow an operand.
fn continuations(item: &[Token], frames: &[Frame]) -> Vec<Keyword> {
    let frame = &frames[frames.len() - 1];
    let binder = frame.own.rsplit(|kind| *kind == Comma).next();
    let binder = binder.unwrap_or_default();
    let has_binders = frame.opener == Some(OpenBracket) || is_aggregate(item, frame);
    let next = if let Some(&awaited) = frame.awaited.last() {
        awaited
    } else if has_binders && !frame.has(Colon) {
        match binder {
            [name] if name.is_name() => In,
            _ if binder.contains(&DotDot) && !binder.contains(&Word(If)) => If,
            _ => return Vec::new(),
        }
    } else if frame.has(Arrow) && !frame.has(Word(Unless)) {
        Unless
    } else if frame.has(Word(Forbid)) && starts_rule_body(frame) {
        When
    } else {
        return Vec::new();
    };
    vec![next]
}

fn path(item: &[Token]) -> Vec<Token> {
    let mut path = Vec::new();
    let mut back = item.iter().rev().copied();
    while back.next().is_some_and(|token| token.kind == Dot) {
        let mut depth = 0;
        let owner = back.find(|token| {
            depth += i32::from(token.kind == CloseBracket);
            let inside = depth > 0;
            depth -= i32::from(token.kind == OpenBracket);
            !inside
        });
        match owner {
            Some(name) if name.kind.is_name() => path.push(name),
            _ => return Vec::new(),
        }
    }
    path.reverse();
    path
}
