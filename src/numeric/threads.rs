//! Threads for long arrays. The result never depends on how many there are.
//!
//! Work reaches rayon as trait objects. A copy of rayon's machinery for each closure would be a fifth of the build.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::interrupt::{checkpoint, heed, in_parallel};

/// Small enough to stay in cache, and large enough to be worth handing to a thread.
const CHUNK: usize = 4096;

/// Enough parts of a list to keep every thread busy when their costs differ.
const PARTS: usize = 256;

type ChunkWork<'a> = dyn Fn(usize, &mut [f64]) + Sync + 'a;

/// Works on chunks of `size` values. `work` is told the index at which its chunk starts.
pub(crate) fn for_each_chunk(values: &mut [f64], size: usize, work: &ChunkWork<'_>) {
    in_parallel(|| {
        values.par_chunks_mut(size).enumerate().with_max_len(1).for_each(|(index, chunk)| {
            heed();
            work(index * size, chunk);
        })
    });
}

/// An array filled chunk by chunk. `fill` is told the index at which its chunk starts.
pub(crate) fn filled(len: usize, fill: impl Fn(usize, &mut [f64]) + Sync) -> Vec<f64> {
    let (mut values, fill): (_, &ChunkWork<'_>) = (vec![0.0; len], &fill);
    if len <= 4 * CHUNK {
        values.chunks_mut(CHUNK).enumerate().for_each(|(index, chunk)| fill(index * CHUNK, chunk));
    } else {
        for_each_chunk(&mut values, CHUNK, fill);
    }
    values
}

/// Two arrays filled side by side, in the same way.
pub(crate) fn filled_in_pairs(len: usize, fill: impl Fn(usize, &mut [f64], &mut [f64]) + Sync) -> [Vec<f64>; 2] {
    let (mut first, mut second) = (vec![0.0; len], vec![0.0; len]);
    let chunks: Vec<_> = first.chunks_mut(CHUNK).zip(second.chunks_mut(CHUNK)).map(Mutex::new).collect();
    for_each_index(chunks.len(), &|index| {
        let (first, second) = &mut *chunks[index].lock().expect("each chunk has one writer");
        fill(index * CHUNK, first, second);
    });
    drop(chunks);
    [first, second]
}

/// The values of a function of the index.
pub(crate) fn tabulated(len: usize, value: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
    filled(len, |first, chunk| chunk.iter_mut().zip(first..).for_each(|(slot, index)| *slot = value(index)))
}

fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    match count {
        1 => work(0),
        _ => in_parallel(|| (0..count).into_par_iter().with_max_len(1).inspect(|_| heed()).for_each(work)),
    }
}

/// The lists that `part` makes of consecutive ranges of the index, joined.
pub(crate) fn gathered<T: Send>(len: usize, part: &(dyn Fn(Range<usize>) -> Vec<T> + Sync)) -> Vec<T> {
    let size = len.div_ceil(PARTS).max(1);
    let parts: Vec<Mutex<Vec<T>>> = (0..len.div_ceil(size)).map(|_| Mutex::default()).collect();
    for_each_index(parts.len(), &|index| {
        let list = part(index * size..len.min((index + 1) * size));
        *parts[index].lock().expect("each part has one writer") = list;
    });
    let mut all = Vec::with_capacity(len);
    for part in parts {
        all.append(&mut part.into_inner().expect("each part has one writer"));
    }
    all
}

/// The results of a costly function of the index.
pub(crate) fn mapped<T: Send>(len: usize, result: impl Fn(usize) -> T + Sync) -> Vec<T> {
    gathered(len, &|part| part.inspect(|_| checkpoint()).map(&result).collect())
}

/// Like [`mapped`], but no work is begun after a failure.
pub(crate) fn try_mapped<T: Send, E: Send>(
    len: usize,
    result: impl Fn(usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let failed = AtomicBool::new(false);
    let attempt = |index| (!failed.load(Relaxed)).then(|| result(index).inspect_err(|_| failed.store(true, Relaxed)));
    gathered(len, &|part| part.inspect(|_| checkpoint()).map_while(attempt).collect()).into_iter().collect()
}

/// Two results, found side by side if the work takes enough `steps`.
pub(crate) fn both<A: Send, B: Send>(
    steps: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if steps <= CHUNK { (first(), second()) } else { in_parallel(|| rayon::join(first, second)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_a_failure_is_never_dropped() {
        for len in [0, 1, PARTS - 1, PARTS, PARTS + 1, 10_007] {
            assert_eq!(try_mapped(len, Ok::<_, ()>), Ok((0..len).collect()));
            for bad in [0, len / 2, len.saturating_sub(1)].into_iter().filter(|&bad| bad < len) {
                let result = |index| if index == bad { Err(index) } else { Ok(index) };
                assert_eq!(try_mapped(len, result), Err(bad));
            }
        }
    }
}
