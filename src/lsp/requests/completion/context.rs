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
    /// Of the automaton that the cursor is in.
    State,
    /// Before `:=`.
    Assignable,
    /// After `set`.
    Input,
    /// What a variable starts at, or an input is set to.
    Value,
    Method,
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
    /// Likewise the operand before the `==`, `!=`, `:=` or `=` that the cursor follows.
    pub subject: Vec<Token>,
    pub in_test: bool,
    /// The binders and `def` parameters in scope, innermost last.
    pub locals: Vec<Token>,
    /// The names of the components, automata and groups that the cursor is in, innermost last.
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
    let innermost = |words: &[Keyword]| {
        let mut head = blocks
            .last()
            .into_iter()
            .flat_map(|head| head.iter().take(2));
        head.any(|token| matches!(token.kind, Word(word) if words.contains(&word)))
    };
    let in_automaton = innermost(&[Automaton, Requirement]);
    let mut context = Context {
        in_test: innermost(&[Test]),
        ..Context::default()
    };
    let names = blocks
        .iter()
        .filter_map(|head| head.iter().find(|token| token.kind.is_name()));
    context.components.extend(names);
    if item.is_empty() {
        let fits = |word: &Keyword| match word {
            _ if context.in_test => word.starts_step(),
            Transition => false,
            Net | Method | Use | Import | Test => blocks.is_empty(),
            State | Edge | Observe => in_automaton,
            _ => word.starts_item(),
        };
        context.keywords = Keyword::ALL.iter().copied().filter(fits).collect();
        return context;
    }
    context.item = item[0].start..item[item.len() - 1].end;
    let pairs = blocks.iter().flat_map(|head| head.windows(2));
    context.locals.extend(
        pairs
            .filter(|pair| pair[1].kind == Word(In))
            .map(|pair| pair[0]),
    );
    let frames = frames(item);
    context
        .locals
        .extend(frames.iter().flat_map(|frame| &frame.locals));
    let last = item[item.len() - 1].kind;
    if last.ends_operand() && !follows_binders(&frames[frames.len() - 1]) {
        context.keywords = continuations(item, &frames, in_automaton);
    } else {
        context.want = want(item, &frames, in_automaton);
        if last == Dot {
            context.path = path(item);
            context.want = context.want.filter(|_| !context.path.is_empty());
        } else {
            context.keywords = openers(item, &frames, context.want);
        }
        if matches!(last, Equal | NotEqual | Becomes | Assign) {
            context.subject = path(item);
        }
    }
    context
}

/// `edge[i in 1..N]`
fn follows_binders(frame: &Frame) -> bool {
    matches!(
        frame.own[..],
        [Word(Edge | Observe | Trigger), CloseBracket]
    )
}

/// The heads of the blocks that are open at the end of `code`, and the unfinished item.
fn enclosing(code: &[Token]) -> (Vec<&[Token]>, &[Token]) {
    let (mut blocks, mut start, mut in_enumeration) = (Vec::new(), 0, false);
    for (at, token) in code.iter().enumerate() {
        let previous = at.checked_sub(1).map(|before| code[before].kind);
        match token.kind {
            OpenBrace | CloseBrace
                if in_enumeration || (previous, token.kind) == (Some(Colon), OpenBrace) =>
            {
                in_enumeration = token.kind == OpenBrace;
                continue;
            }
            OpenBrace => blocks.push(&code[start..at]),
            CloseBrace => drop(blocks.pop()),
            Semicolon => in_enumeration = false,
            // The item before may lack its `;`.
            Word(Transition) if matches!(previous, Some(Word(Ctrl | Unctrl))) => continue,
            Word(Place | Transition | Instance | Var) if previous == Some(Colon) => continue,
            Word(Automaton | Requirement) if previous == Some(Word(Component)) => continue,
            Word(word) if word.starts_item() || word.starts_step() => {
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
            OpenParen | OpenBracket | OpenBrace => {
                let inner = Frame::new(at + 1, Some(token.kind));
                outer.push(std::mem::replace(&mut frame, inner));
                continue;
            }
            CloseParen | CloseBracket | CloseBrace => {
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
                if matches!(
                    frame.own[..],
                    [Word(Place | Var | Input | State | Output), ..]
                ) && frame.opener.is_none()
                {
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
            Word(If) if !previous.kind.ends_operand() => frame.awaited.extend([Else, Then]),
            Word(Then | Else) => drop(frame.awaited.pop()),
            _ => {}
        }
        frame.own.push(token.kind);
    }
    outer.push(frame);
    outer
}

fn is_parameter_list(item: &[Token], frame: &Frame) -> bool {
    let has_kind =
        matches!(item, [_, kind, ..] if matches!(kind.kind, Word(Automaton | Requirement)));
    frame.start == 3 + usize::from(has_kind) && matches!(item[0].kind, Word(Def | Component))
}

/// The token before a bracket.
fn callee(item: &[Token], frame: &Frame) -> Option<Token> {
    Some(item[frame.start.checked_sub(2)?])
}

fn is_aggregate(item: &[Token], frame: &Frame) -> bool {
    callee(item, frame).is_some_and(|token| matches!(token.kind, Word(All | Any | Sum | Count)))
}

fn want(item: &[Token], frames: &[Frame], in_automaton: bool) -> Option<Want> {
    for frame in frames.iter().rev() {
        let callee = callee(item, frame);
        match frame.opener {
            None => return item_want(frame, in_automaton),
            Some(OpenBrace) => return None,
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
fn item_want(item: &Frame, in_automaton: bool) -> Option<Want> {
    let declarator = item.own.rsplit(|kind| *kind == Comma).next()?;
    let assigned = declarator.contains(&Assign);
    let Word(first) = *item.own.first()? else {
        return Some(Want::Anything);
    };
    Some(match first {
        Const | Place if assigned => Want::Constant,
        Def if assigned => Want::Anything,
        Instance if assigned => Want::Component,
        Output if assigned => Want::Condition,
        Var | Set if assigned => Want::Value,
        Var | Input if declarator.contains(&Colon) => Want::Constant,
        _ if first == Wait || item.has(Word(After)) => Want::Constant,
        _ if item.has(Word(Do)) && !declarator.contains(&Becomes) => Want::Assignable,
        _ if item.has(Word(When)) || item.has(Word(Do)) => Want::Condition,
        _ if moves(item) && item.has(Colon) && in_automaton => Want::State,
        _ if item.has(Word(Transition)) => item.has(Colon).then_some(Want::Arc)?,
        Ctrl | Unctrl => Want::Imported,
        Forbid | Assume if starts_rule_body(item) => Want::Anything,
        Forbid | Assume | Require | Invariant | Goal | Initially | Expect => Want::Condition,
        Fire | Allow | Edge | Observe | Trigger if !item.has(Word(Only)) => Want::Transition,
        Set => Want::Input,
        Method => Want::Method,
        _ => return None,
    })
}

/// Whether it is a transition or an edge.
fn moves(item: &Frame) -> bool {
    matches!(
        item.own[..],
        [Word(Edge | Transition), ..] | [_, Word(Transition), ..]
    )
}

/// Whether nothing but a list of paths follows the keyword and the label.
fn starts_rule_body(item: &Frame) -> bool {
    let body = item.own[1..].rsplit(|kind| *kind == Colon).next();
    (body.unwrap_or_default().iter())
        .all(|kind| kind.is_name() || matches!(kind, Dot | CloseBracket | Comma))
}

/// The keywords that can start an operand.
fn openers(item: &[Token], frames: &[Frame], want: Option<Want>) -> Vec<Keyword> {
    let frame = &frames[frames.len() - 1];
    let mut keywords = match want {
        Some(Want::Constant | Want::Argument(..)) => vec![If, Sum, Count, True, False],
        Some(Want::Value) => vec![If, True, False],
        Some(Want::Arc) => vec![If, Sum],
        Some(Want::Condition | Want::Anything) => {
            vec![If, All, Any, Sum, Count, Enabled, Initial, True, False]
        }
        Some(Want::Component) if is_parameter_list(item, frame) => {
            vec![Place, Var, Transition, Instance, Int, Bool, Condition]
        }
        _ => Vec::new(),
    };
    match frame.own[..] {
        [Word(Ctrl | Unctrl)] => keywords.push(Transition),
        [Word(Forbid)] | [Word(Forbid), .., Colon] => keywords.push(Deadlock),
        [Word(Expect)] => keywords.extend([Always, Possible]),
        [Word(Component)] => keywords.extend([Automaton, Requirement]),
        [Word(Var | Input), .., Colon] => keywords = vec![Bool],
        [Word(Var), .., Assign] => keywords.push(Any),
        [.., Word(Only)] => keywords = vec![When],
        [.., Arrow] if want == Some(Want::Arc) => keywords.extend([Unless, When, Do]),
        _ if frames[0].has(Word(Unless)) && want == Some(Want::Arc) => keywords.push(Any),
        _ => {}
    }
    keywords
}

/// The keywords that can follow an operand.
fn continuations(item: &[Token], frames: &[Frame], in_automaton: bool) -> Vec<Keyword> {
    let frame = &frames[frames.len() - 1];
    let binder = frame.own.rsplit(|kind| *kind == Comma).next();
    let binder = binder.unwrap_or_default();
    let has_binders = frame.opener == Some(OpenBracket) || is_aggregate(item, frame);
    if let Some(&awaited) = frame.awaited.last() {
        return vec![awaited];
    } else if has_binders && !frame.has(Colon) {
        return match binder {
            [name] if name.is_name() => vec![In],
            _ if binder.contains(&DotDot) && !binder.contains(&Word(If)) => vec![If],
            _ => Vec::new(),
        };
    }
    // The clauses that may end the item, in their order.
    let clauses: &[Keyword] = match frame.own[..] {
        _ if frame.opener.is_some() => &[],
        [.., Word(Ms | S | Min)] => &[],
        _ if frame.has(Word(After)) || frame.has(Word(Wait)) => return vec![Ms, S, Min],
        _ if moves(frame) && frame.has(Arrow) && !in_automaton => &[Unless, When, Do],
        _ if moves(frame) && (in_automaton || !frame.has(Colon)) => &[When, Do],
        [Word(Trigger), ..] => &[When, After],
        [Word(Output), ..] if binder.contains(&Assign) => &[Else],
        [Word(Forbid), ..] if starts_rule_body(frame) => &[When],
        [Word(Allow | Assume), ..] if starts_rule_body(frame) => &[Only],
        _ => &[],
    };
    let passed = clauses.iter().rposition(|word| frame.has(Word(*word)));
    clauses[passed.map_or(0, |at| at + 1)..].into()
}

/// The names of the operand before the item's last token.
fn path(item: &[Token]) -> Vec<Token> {
    let mut path = Vec::new();
    let mut back = item.iter().rev().copied();
    while back
        .next()
        .is_some_and(|token| token.kind == Dot || path.is_empty())
    {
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
