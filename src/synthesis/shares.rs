//! What each of several constraints excludes that no other does.

use crate::space::Stop;

type Narrow<'a, Set, Item> = &'a dyn Fn(&Set, &Item) -> Result<Set, Stop>;
type Visit<'a, Set, Item> = &'a mut dyn FnMut(usize, &mut Item, &Set) -> Result<(), Stop>;

/// Visits each item with `set` narrowed by all the others, as they stand at that moment: `visit`
/// may change its item. Halving makes that `n log n` calls of `narrow` rather than `n²`.
pub fn revise<Set: Clone, Item>(
    items: &mut [Item],
    set: Set,
    narrow: Narrow<Set, Item>,
    visit: Visit<Set, Item>,
) -> Result<(), Stop> {
    revise_from(0, items, &set, narrow, visit)
}

fn revise_from<Set: Clone, Item>(
    first: usize,
    items: &mut [Item],
    set: &Set,
    narrow: Narrow<Set, Item>,
    visit: Visit<Set, Item>,
) -> Result<(), Stop> {
    match items {
        [] => Ok(()),
        [item] => visit(first, item, set),
        _ => {
            let (left, right) = items.split_at_mut(items.len() / 2);
            let without = |others: &[Item]| {
                others
                    .iter()
                    .try_fold(set.clone(), |set, other| narrow(&set, other))
            };
            revise_from(first, left, &without(right)?, narrow, visit)?;
            revise_from(first + left.len(), right, &without(left)?, narrow, visit)
        }
    }
}
