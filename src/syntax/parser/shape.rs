//! Runs the grammar on one piece of a file.
//!
//! pest sees each token in its plainest spelling, so its answer depends on the tokens' kinds alone.
//! A repaired piece then parses like any other, and the many pieces of one shape share one parse.

use std::rc::Rc;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use rustc_hash::FxHashMap;

use crate::syntax::{Token, TokenKind};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/pnc.pest"]
pub(super) struct Grammar;

/// A rule that matched. A parse is a list of these, each followed by its descendants.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub rule: Rule,
    /// Its first and last tokens.
    pub first: u32,
    pub last: u32,
    pub descendants: u32,
}

pub(super) struct Failure {
    /// The first token that does not fit; the number of tokens if the piece ends too soon.
    pub at: usize,
    pub expected: Vec<Rule>,
}

pub(super) type Outcome = Result<Rc<[Match]>, Failure>;

#[derive(Default)]
pub(super) struct Shapes {
    /// For items, for those of an automaton, and for steps.
    known: [FxHashMap<Vec<TokenKind>, Rc<[Match]>>; 3],
    kinds: Vec<TokenKind>,
}

impl Shapes {
    /// `entry` is `lone_item`, `lone_member` or `lone_step`.
    pub fn parse(&mut self, entry: Rule, tokens: &[Token]) -> Outcome {
        const MOST_SHAPES: usize = 10_000;
        const LONGEST_SHAPE: usize = 200;
        let known = &mut self.known[match entry {
            Rule::lone_item => 0,
            Rule::lone_member => 1,
            _ => 2,
        }];
        self.kinds.clear();
        self.kinds
            .extend(tokens.iter().map(|token| representative(token.kind)));
        if let Some(matches) = known.get(&self.kinds) {
            return Ok(matches.clone());
        }
        let matches = run(entry, &self.kinds)?;
        if known.len() < MOST_SHAPES && tokens.len() <= LONGEST_SHAPE {
            known.insert(self.kinds.clone(), matches.clone());
        }
        Ok(matches)
    }
}

/// One kind for all those that the grammar lists side by side and nowhere else.
fn representative(kind: TokenKind) -> TokenKind {
    use TokenKind::*;
    match kind {
        Implies | Or | And | Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual
        | Star | Slash | Percent => Plus,
        QuotedName => Name,
        _ => kind,
    }
}

fn run(entry: Rule, kinds: &[TokenKind]) -> Outcome {
    let mut text = String::new();
    // The token that each byte belongs to. A space goes with the token before it.
    let mut owners = Vec::new();
    for (index, kind) in kinds.iter().enumerate() {
        text.extend([kind.spelling(), " "]);
        owners.resize(text.len(), index as u32);
    }
    owners.push(kinds.len() as u32);
    let pairs = Grammar::parse(entry, &text).map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        let mut expected = match error.variant {
            ErrorVariant::ParsingError { positives, .. } => positives,
            _ => Vec::new(),
        };
        // The index in `forbid a[1 …` has also been tried as the range of a label.
        if expected.contains(&Rule::close_bracket) {
            expected.retain(|rule| !matches!(rule, Rule::dot_dot | Rule::kw_in));
        }
        Failure {
            at: owners[at] as usize,
            expected,
        }
    })?;
    let mut matches: Vec<Match> = Vec::new();
    let mut open = Vec::new();
    for token in pairs.tokens() {
        match token {
            pest::Token::Start { rule, pos } => {
                open.push(matches.len());
                let first = owners[pos.pos()];
                matches.push(Match {
                    rule,
                    first,
                    last: first,
                    descendants: 0,
                });
            }
            pest::Token::End { pos, .. } => {
                let index = open.pop().expect("pest's tokens are balanced");
                matches[index].last = owners[pos.pos() - 1];
                matches[index].descendants = (matches.len() - index - 1) as u32;
            }
        }
    }
    Ok(matches.into())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::diagnostic::FileId;
    use crate::syntax::{Keyword, parse};

    const SAMPLE: &str = r#"net `a b`; use "x\".pnc"; import "y"; unctrl t, u[1]; const größe = -1_0 % 2; // c
        place a = 1, b[i in 1..2, 0..i if !true] = if false then 0 else 1; def f(i, j: int) = count(1..i: j);
        component C(p: place[], q: C,) { ctrl transition t: a -> unless b >= 2; /* d */ instance c = C(p, q); }
        invariant x: a => b; forbid m.t when enabled(t) || initial; forbid deadlock; goal (a != 1);
        method m; var v[1..2]: -1..2 = any, e: {x, y,} = x; input h: bool; initially h; output o = .v else 1, p = h;
        ctrl transition r, w when h do v := 1, e := y; allow l: r, w only when h; require h; assume r only when h;
        group g { automaton m[1..2] { state x, y; ctrl transition t: x -> y, y; edge[i in 1..2] r: x do v := 1; observe w; } }
        component automaton M(c: var) { state x; ctrl transition t: x; } component requirement R {}
        requirement q { edge r when h; } trigger r, w when h after 2s; def k(c: condition, d: var[]) = c;
        test "t" { fire a, b; set h = true; scan; wait 2s; expect always a; }"#;

    fn parses_in_pieces(text: &str) -> bool {
        let mut diagnostics = Vec::new();
        parse(FileId(0), text, &mut diagnostics);
        diagnostics.is_empty()
    }

    #[test]
    fn the_grammar_alone_reads_a_whole_file() {
        assert!(Grammar::parse(Rule::file, SAMPLE).is_ok());
        assert!(parses_in_pieces(SAMPLE));
    }

    #[test]
    fn the_grammar_and_the_lexer_have_the_same_keywords() {
        let grammar = include_str!("../../../grammar/pnc.pest");
        let rules = grammar.lines().filter(|line| line.starts_with("kw_"));
        let words: Vec<_> = rules.filter_map(|line| line.split('"').nth(1)).collect();
        assert_eq!(
            words,
            Keyword::ALL
                .iter()
                .map(|keyword| keyword.text())
                .collect::<Vec<_>>()
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn cutting_into_pieces_accepts_what_the_grammar_does(from: prop::sample::Index, to: prop::sample::Index, keep: bool) {
            let tokens = crate::syntax::tokens(SAMPLE).filter(|token| !token.kind.is_trivia());
            let mut words: Vec<_> = tokens.map(|token| token.text(SAMPLE)).collect();
            let (word, at) = (*from.get(&words), to.index(words.len()));
            words.splice(at..at + usize::from(!keep), [word]);
            let text = words.join(" ");
            prop_assert_eq!(parses_in_pieces(&text), Grammar::parse(Rule::file, &text).is_ok(), "{}", text);
        }
    }
}
