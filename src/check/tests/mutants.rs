//! Specs with a few words changed are accepted or refused, and never crash the front end.

use super::*;
use crate::diagnostic::FileId;
use crate::random::Random;
use crate::syntax::{TokenKind, format, tokens};

const PLANT: &str = include_str!("seeds/plant.pnc");
const MUTANTS: usize = 150;

/// Most changes put a name for a name, so that they get past the parser.
fn mutant(random: &mut Random) -> String {
    let all: Vec<_> = tokens(PLANT).filter(|it| !it.kind.is_trivia()).collect();
    let mut words: Vec<_> = all.iter().map(|token| token.text(PLANT)).collect();
    let is_operand = |at: usize| matches!(all[at].kind, TokenKind::Name | TokenKind::Number);
    for _ in 0..=random.below(2) {
        let (alike, keep) = (random.below(4) > 0, random.below(4));
        let mut pick = || loop {
            let at = random.below(all.len());
            if is_operand(at) || !alike {
                break at;
            }
        };
        let (at, from) = (pick(), pick());
        words[at] = if alike || keep > 0 {
            all[from].text(PLANT)
        } else {
            ""
        };
    }
    words.join(" ").replace("; ", ";\n")
}

#[test]
fn changed_words_crash_nothing() {
    let (mut random, mut accepted) = (Random(1), 0);
    for _ in 0..MUTANTS {
        let text = mutant(&mut random);
        let analysis =
            std::panic::catch_unwind(|| check(&text)).unwrap_or_else(|_| panic!("{text}"));
        assert_eq!(
            analysis.spec.is_none(),
            rendered(&analysis).contains("error["),
            "{text}"
        );
        if let Ok(formatted) = format(&text, FileId(0)) {
            assert_eq!(codes_of(&check(&formatted)), codes_of(&analysis), "{text}");
        }
        let Some(Spec { net, .. }) = &analysis.spec else {
            continue;
        };
        accepted += 1;
        for transition in &net.transitions {
            assert_ne!(net.words().predicate(&transition.enabling()), "");
            let fits = |next: Vec<_>| {
                net.places
                    .iter()
                    .zip(next)
                    .all(|(it, tokens)| (0..=it.most()).contains(&tokens))
            };
            assert!(transition.outcomes(net, &net.initial()).all(fits), "{text}");
        }
    }
    assert!(accepted > MUTANTS / 100, "{accepted}");
}
