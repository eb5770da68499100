//! Threads for long arrays. The result never depends on how many there are.

use rayon::prelude::*;

/// Small enough to stay in cache, and large enough to be worth handing to a thread.
const CHUNK: usize = 4096;

/// An array filled chunk by chunk. `fill` is told the index at which its chunk starts.
pub(crate) fn filled(len: usize, fill: impl Fn(usize, &mut [f64]) + Sync) -> Vec<f64> {
    let mut values = vec![0.0; len];
    let fill_chunk = |(index, chunk): (usize, &mut [f64])| fill(index * CHUNK, chunk);
    if len <= 4 * CHUNK {
        values.chunks_mut(CHUNK).enumerate().for_each(fill_chunk);
    } else {
        values.par_chunks_mut(CHUNK).enumerate().for_each(fill_chunk);
    }
    values
}

/// The values of a function of the index.
pub(crate) fn tabulated(len: usize, value: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
    filled(len, |first, chunk| chunk.iter_mut().zip(first..).for_each(|(slot, index)| *slot = value(index)))
}

/// Two results, found side by side if the work takes enough `steps`.
pub(crate) fn both<A: Send, B: Send>(
    steps: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if steps <= CHUNK { (first(), second()) } else { rayon::join(first, second) }
}
