//! Stable sorts for short lists, such as a report's rows.
//!
//! The standard sort is compiled afresh at each use, which a new user waits for. These share one.

use std::cmp::Ordering;

/// As [`slice::sort_by`].
pub fn by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    for (one, other) in swaps(items.len(), &|one, other| compare(&items[one], &items[other])) {
        items.swap(one, other);
    }
}

/// As [`slice::sort_by_cached_key`].
pub fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let keys = Vec::from_iter(items.iter().map(key));
    for (one, other) in swaps(items.len(), &|one, other| keys[one].cmp(&keys[other])) {
        items.swap(one, other);
    }
}

fn swaps(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let mut sources = Vec::from_iter(0..length);
    sources.sort_by(|&one, &other| compare(one, other));
    let mut swaps = Vec::new();
    for start in 0..length {
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == start || source == place {
                break;
            }
            swaps.push((place, source));
            place = source;
        }
    }
    swaps
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_short_list_is_sorted_as_the_standard_sort_does() {
        for digits in 0..4_usize.pow(6) {
            let mut ours = Vec::from_iter((0..6).map(|place| (digits >> (2 * place) & 3, place)));
            let (mut by_comparison, mut standard) = (ours.clone(), ours.clone());
            super::by_key(&mut ours, |item| item.0);
            super::by(&mut by_comparison, |one, other| one.0.cmp(&other.0));
            standard.sort_by_key(|item| item.0);
            assert_eq!((&ours, &by_comparison), (&standard, &standard));
        }
    }
}
