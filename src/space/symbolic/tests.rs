//! What is particular to decision diagrams. The comparison with brute force is beside the interface.

use num_bigint::BigUint;

use super::image::ANYWHERE;
use super::*;
use crate::model::{Marking, Net, Predicate};
use crate::space::Resources;
use crate::space::samples::{Random, net, philosophers, ring};

fn with_space<T>(net: &Net, resources: &Resources, test: impl FnOnce(&Symbolic) -> T) -> T {
    let plant = Plant::new(net, Vec::new());
    test(&Symbolic::new(&plant, Meter::new(resources)).unwrap())
}

fn memory(max_memory: usize) -> Resources {
    Resources {
        max_memory,
        ..Resources::default()
    }
}

fn reachable(space: &Symbolic, stop: &Predicate) -> Result<Set, Stop> {
    let (initial, moves) = (
        space.singleton(&space.net().initial())?,
        Moves::all(space.net()),
    );
    Ok(space
        .explore(&initial, &moves, stop, &space.empty(), usize::MAX)?
        .reached)
}

fn dead(net: &Net) -> Predicate {
    !Predicate::any((0..net.transitions.len()).map(Predicate::Enabled))
}

/// Four cells of four places, array by array.
fn kanban(cards: Tokens) -> Net {
    let [card, machining, rework, done] =
        [0, 1, 2, 3].map(|array| move |cell: usize| 4 * array + cell);
    let mut moves = vec![
        (vec![card(0)], vec![machining(0)]),
        (
            vec![done(0), card(1), card(2)],
            vec![card(0), machining(1), machining(2)],
        ),
        (
            vec![done(1), done(2), card(3)],
            vec![card(1), card(2), machining(3)],
        ),
        (vec![done(3)], vec![card(3)]),
    ];
    for cell in 0..4 {
        moves.push((vec![machining(cell)], vec![done(cell)]));
        moves.push((vec![machining(cell)], vec![rework(cell)]));
        moves.push((vec![rework(cell)], vec![machining(cell)]));
    }
    let initial: Vec<_> = (0..16)
        .map(|place| if place < 4 { cards } else { 0 })
        .collect();
    net(&initial, &moves)
}

fn kanban_count(n: u128) -> BigUint {
    (((n + 1) * (n + 2) * (n + 3)).pow(3) * (3 * n * n + 12 * n + 10) / 2160).into()
}

/// A forest with kanban's places array by array, which is among the worst orders.
fn declared_order(plant: &Plant, account: &Rc<Account>) -> Forest {
    Forest::new(
        account,
        Layout::new(plant, Plan::usual(plant, (0..16).collect()), account).unwrap(),
    )
    .unwrap()
}

#[test]
fn sets_survive_a_change_of_order() {
    // With and without a rehearsal.
    for cards in [10, 40] {
        let net = kanban(cards);
        with_space(&net, &Resources::default(), |space| {
            space
                .forest
                .replace(declared_order(space.plant, &space.account));
            let initial = space.singleton(&net.initial()).unwrap();
            let reached = reachable(space, &Predicate::FALSE).unwrap();
            assert!(!space.forest.borrow().layout.order.is_sorted());
            assert_eq!(space.count(&reached).unwrap(), kanban_count(cards as u128));
            assert_eq!(
                space.members(&initial, 1).unwrap(),
                Some(vec![net.initial()])
            );
        });
    }
}

#[test]
fn garbage_is_collected_between_operations() {
    const LIMIT: usize = 200_000;
    let net = net(
        &[0; 6],
        &Vec::from_iter((0..6).map(|place| (vec![], vec![place]))),
    );
    with_space(&net, &memory(LIMIT), |space| {
        let mut random = Random(1);
        let mut kept = Vec::new();
        // Each has nodes of its own, which together would take several times the limit.
        for round in 0..LIMIT / 40 {
            let marking: Marking = (0..6).map(|_| random.between(0, 1 << 40)).collect();
            let set = space.singleton(&marking).unwrap();
            if round % 500 == 0 {
                kept.push((set, marking));
            }
        }
        for (set, marking) in kept {
            assert!(space.equal(&set, &space.singleton(&marking).unwrap()));
            assert_eq!(space.member(&set).unwrap(), Some(marking));
        }
    });
}

#[test]
fn garbage_is_collected_within_a_saturation() {
    let net = kanban(3);
    let plant = Plant::new(&net, Vec::new());
    let account = Account::new(Meter::new(&memory(2 << 20)));
    let forest = &mut declared_order(&plant, &account);
    let events = Events::new(forest, &net, &Moves::all(&net), Direction::Forward).unwrap();
    let mut saturation = Saturation::new(forest, events, Regions::Sets);
    let initial = forest.singleton(&net.initial()).unwrap();
    forest.pin(initial).unwrap();
    let reached = saturation.close(forest, 16, initial, ANYWHERE).unwrap();
    assert!(saturation.collections > 0);
    let diagram = Diagram::new(forest, reached, &mut Store::new(&account)).unwrap();
    assert_eq!(count::members(&diagram).unwrap(), kanban_count(3));
}

#[test]
fn limits_end_an_endless_exploration() {
    let net = net(&[0, 0], &[(vec![], vec![0]), (vec![0], vec![1])]);
    let few_steps = Resources {
        max_steps: 100_000,
        ..Resources::default()
    };
    for (resources, stop) in [(memory(1 << 20), Stop::Memory), (few_steps, Stop::Work)] {
        with_space(&net, &resources, |space| {
            assert_eq!(reachable(space, &Predicate::FALSE).err(), Some(stop));
        });
    }
}

#[test]
fn the_engine_works_on_after_memory_ran_out() {
    let net = net(&[0], &[(vec![], vec![0])]);
    with_space(&net, &memory(1 << 20), |space| {
        assert_eq!(
            reachable(space, &Predicate::FALSE).err(),
            Some(Stop::Memory)
        );
        let reached = reachable(space, &Predicate::at_least(0, 99)).unwrap();
        assert_eq!(space.count(&reached).unwrap(), 100u32.into());
    });
}

#[test]
fn only_a_transition_that_fires_overflows() {
    for (fuel, expected) in [(2, None), (3, Some(Stop::Overflow(1)))] {
        let net = net(&[fuel, Tokens::MAX - 2], &[(vec![0], vec![1])]);
        with_space(&net, &Resources::default(), |space| {
            assert_eq!(reachable(space, &Predicate::FALSE).err(), expected);
        });
    }
}

#[test]
fn a_deep_diagram_fits_a_small_stack() {
    const PLACES: usize = 3_000;
    let test = || {
        let net = ring(PLACES, 1);
        with_space(&net, &Resources::default(), |space| {
            let (moves, reached) = (Moves::all(&net), reachable(space, &dead(&net)).unwrap());
            let even = (0..PLACES).step_by(2).map(|place| (place, 1)).collect();
            let even = space
                .filter(&reached, &Predicate::between(even, 1, 1))
                .unwrap();
            let odd = space.image(&even, &moves).unwrap();
            assert!(space.equal(&space.difference(&reached, &even).unwrap(), &odd));
            assert!(space.equal(&space.backward(&odd, &reached, &moves).unwrap(), &reached));
            assert_eq!(
                space.crossing(&even, &odd, &moves).unwrap().len(),
                PLACES / 2
            );
            assert_eq!(space.census(&reached).unwrap().edges, PLACES.into());
        });
    };
    let thread = std::thread::Builder::new().stack_size(192 << 10);
    thread.spawn(test).unwrap().join().unwrap();
}

/// The trace that is found with no patience for a shortest one, checked move by move.
fn hasty_trace(space: &Symbolic, to: &Set, within: &Set, moves: &Moves) -> Option<Trace> {
    let (net, from) = (space.net(), space.starting().unwrap());
    let query = trace::Query {
        net,
        moves,
        from: from.node(),
        to: to.node(),
        within: within.node(),
    };
    let trace = space
        .operate(|forest| trace::by_levels(forest, &query))
        .unwrap()?;
    let mut marking = net.initial();
    for &transition in &trace.sequence {
        assert!(space.contains(within, &marking) && !space.contains(to, &marking));
        assert!(moves.permitted[transition].1.holds(net, &marking));
        marking = net.transitions[transition].fire(net, &marking).unwrap();
    }
    assert!(space.contains(to, &marking) && marking == trace.end && !trace.shortest);
    Some(trace)
}

#[test]
fn a_trace_by_levels_exists_whenever_a_shortest_one_does() {
    let mut random = Random(7);
    let mut steps = 0;
    for _ in 0..1000 {
        let net = random.net();
        with_space(&net, &Resources::default(), |space| {
            let full = (0..net.places.len()).map(|place| Predicate::at_least(place, 4));
            let reached = reachable(space, &Predicate::any(full)).unwrap();
            let mut moves = Moves::all(&net);
            if let Some((_, guard)) = moves.permitted.first_mut() {
                *guard = random.predicate(&net, 1);
            }
            let to = Predicate::all([!Predicate::Initial, random.predicate(&net, 1)]);
            let within = Predicate::any([Predicate::Initial, random.predicate(&net, 1)]);
            let [to, within] = [to, within].map(|part| space.filter(&reached, &part).unwrap());
            let shortest = space
                .trace(&space.starting().unwrap(), &to, &within, &moves)
                .unwrap();
            let hasty = hasty_trace(space, &to, &within, &moves);
            assert_eq!(hasty.is_some(), shortest.is_some());
            steps += hasty.map_or(0, |trace| trace.sequence.len());
        });
    }
    assert!(steps > 100, "{steps}");
}

#[test]
fn a_trace_by_levels_makes_few_detours() {
    let net = philosophers(40);
    with_space(&net, &Resources::default(), |space| {
        let reached = reachable(space, &Predicate::FALSE).unwrap();
        let stuck = space.filter(&reached, &dead(&net)).unwrap();
        let trace = hasty_trace(space, &stuck, &reached, &Moves::all(&net)).unwrap();
        assert_eq!(trace.sequence.len(), 40);
    });
}
