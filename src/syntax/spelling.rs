//! What a misspelt word was meant to be.

use super::Keyword;

/// The candidate that is closest to `word`, if a slip of the hand could explain the difference.
/// Among equals the first in the alphabet wins, so the candidates may come in any order.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let length = word.chars().count();
    if length > LONGEST {
        return None;
    }
    let allowed = (length + 1) / 3;
    let lower = word.to_lowercase();
    let distances = (candidates.into_iter())
        .filter(|candidate| candidate.chars().take(2 * LONGEST).count().abs_diff(length) <= allowed)
        .map(|candidate| {
            (
                strsim::osa_distance(&lower, &candidate.to_lowercase()),
                candidate,
            )
        });
    let (distance, best) = distances.min()?;
    (distance <= allowed).then_some(best)
}

/// The keywords that a word in lower case may be a misspelling of, or another language's word for.
pub(super) fn intended_keywords(word: &str) -> Vec<Keyword> {
    vec![match word {
        "controllable" => Keyword::Ctrl,
        "uncontrollable" => Keyword::Unctrl,
        "trans" | "event" => Keyword::Transition,
        "constant" | "let" => Keyword::Const,
        "variable" | "disc" => Keyword::Var,
        "location" => Keyword::State,
        "plant" => Keyword::Automaton,
        "monitor" => Keyword::Observe,
        "define" | "fn" => Keyword::Def,
        "include" => Keyword::Use,
        "assert" => Keyword::Expect,
        "where" => Keyword::If,
        "sec" | "second" | "seconds" => Keyword::S,
        "minute" | "minutes" => Keyword::Min,
        _ => {
            let is_near = |keyword: &Keyword| nearest(word, [keyword.text()]).is_some();
            let mut near: Vec<_> = Keyword::ALL.iter().copied().filter(is_near).collect();
            near.sort_by_key(|keyword| strsim::osa_distance(word, keyword.text()));
            return near;
        }
    }]
}

#[test]
fn only_near_words_are_suggested() {
    let names = ["idle", "busy", "N", "x"];
    assert_eq!(nearest("idel", names), Some("idle"));
    assert_eq!(nearest("n", names), Some("N"));
    assert_eq!(nearest("y", names), None);
    assert_eq!(nearest("buffer", names), None);
}
