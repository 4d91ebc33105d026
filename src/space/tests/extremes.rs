//! What random small nets do not show: long use, wide searches, and counts that outgrow their room.

use num_bigint::BigUint;

use super::operations::{greatest, reachable};
use super::{Count, on};
use crate::model::{Predicate, Tokens, Transition};
use crate::space::samples::{self, Random};
use crate::space::{Engine, Moves, Space, Stop};

/// Asks one set again and again, while the markings around it grow.
struct Persist;

impl Persist {
    fn run(&self, space: &dyn Space) -> Result<(), Stop> {
        let (net, mut random) = (space.net(), Random(0));
        let (initial, moves) = (space.singleton(&net.initial())?, Moves::of(0..18));
        let set = space
            .explore(
                &initial,
                &moves,
                &Predicate::FALSE,
                &space.empty(),
                usize::MAX,
            )?
            .reached;
        let members = reachable(net, &[net.initial()].into(), &moves, &Predicate::FALSE).unwrap();
        for round in 0..100 {
            if round == 50 {
                space.image(&initial, &Moves::of([18]))?;
            }
            let terms = random.terms(net);
            assert_eq!(space.maximize(&set, &terms)?, greatest(&members, &terms));
        }
        Ok(())
    }
}

fn maximizes_a_familiar_set(engine: Engine) {
    // Place 0 is a fork, which one more transition heaps up.
    let mut net = samples::philosophers(6);
    net.transitions.push(Transition {
        post: vec![(0, 1000)],
        ..Transition::default()
    });
    on(engine, &net, &|space| Persist.run(space)).unwrap();
}

/// The markings that are reachable, that can go back to the start, and that those reach.
struct ThereAndBack;

impl ThereAndBack {
    fn run(&self, space: &dyn Space) -> Result<[BigUint; 3], Stop> {
        let (initial, moves) = (
            space.singleton(&space.net().initial())?,
            Moves::all(space.net()),
        );
        let all = space
            .explore(
                &initial,
                &moves,
                &Predicate::FALSE,
                &space.empty(),
                usize::MAX,
            )?
            .reached;
        let returning = space.backward(&initial, &all, &moves)?;
        let again = space.forward(&initial, &returning, &moves)?;
        Ok([
            space.count(&all)?,
            space.count(&returning)?,
            space.count(&again)?,
        ])
    }
}

fn searches_wide_levels(engine: Engine) {
    // All can return but the one marking in which everybody waits.
    let counts = on(engine, &samples::philosophers(12), &|space| {
        ThereAndBack.run(space)
    });
    assert_eq!(counts, Ok([39_202_u32, 39_201, 39_201].map(BigUint::from)));
}

fn counts_up_to_the_token_limit(engine: Engine) {
    let mut net = samples::net(&[1, 0], &[(vec![0], vec![0, 1])]);
    net.transitions[0].post[1].1 = Tokens::MAX / 7;
    let full = Predicate::at_least(1, Tokens::MAX);
    assert_eq!(
        on(engine, &net, &|space| Count(full.clone()).run(space)),
        Ok(7_u32.into())
    );
    assert_eq!(
        on(engine, &net, &|space| Count(Predicate::FALSE).run(space)),
        Err(Stop::Overflow(1))
    );
}

fn many_places_outgrow_their_first_guess(engine: Engine) {
    // A token walks along 40 places, and leaves a heap in a place beside each.
    let steps = (0..40).flat_map(|i| [(vec![i], vec![i, 41 + i]), (vec![i, 41 + i], vec![i + 1])]);
    let initial: Vec<Tokens> = (0..81).map(|place| (place == 0).into()).collect();
    let mut net = samples::net(&initial, &steps.collect::<Vec<_>>());
    net.transitions
        .iter_mut()
        .skip(1)
        .step_by(2)
        .for_each(|t| t.pre[1].1 = 20);
    let heaped = Predicate::any((41..81).map(|place| Predicate::at_least(place, 21)));
    assert_eq!(
        on(engine, &net, &|space| Count(heaped.clone()).run(space)),
        Ok((40 * 21 + 1_u32).into())
    );
}

on_each_engine!(
    maximizes_a_familiar_set,
    searches_wide_levels,
    counts_up_to_the_token_limit,
    many_places_outgrow_their_first_guess
);
