//! Sorting by a number. Every type shares one sort, since each copy of it lengthens the build.

use super::interrupt::checkpoint;

/// The indices of some numbers, from the least number to the greatest. Equal ones keep their order.
pub(crate) fn ascending(numbers: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..numbers.len()).collect();
    order.sort_by(|&a, &b| {
        checkpoint();
        numbers[a].total_cmp(&numbers[b])
    });
    order
}

/// Sorts from the least key to the greatest. Items with equal keys keep their order.
pub(crate) fn sort_by_number<T>(items: &mut [T], key: impl Fn(&T) -> f64) {
    let mut sources = ascending(&items.iter().map(key).collect::<Vec<_>>());
    for start in 0..items.len() {
        // Each cycle of the permutation is walked once, and marked by pointing its places at themselves.
        let mut place = start;
        loop {
            checkpoint();
            let source = std::mem::replace(&mut sources[place], place);
            if source == start || source == place {
                break;
            }
            items.swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_the_standard_stable_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in 0..200 {
            let mut items: Vec<(f64, usize)> = (0..len).map(|index| (f64::from(random.i8(-9..9)), index)).collect();
            let mut expected = items.clone();
            expected.sort_by(|a, b| a.0.total_cmp(&b.0));
            super::sort_by_number(&mut items, |item| item.0);
            assert_eq!(items, expected);
        }
    }
}
