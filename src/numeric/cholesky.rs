//! Cholesky's factors of a small symmetric matrix that may be singular.

use arrayvec::ArrayVec;

use super::magnitude;

/// What is left below this share of the largest entry is round-off.
const RESIDUE: f64 = 1e-13;

/// Vectors `c` whose products `c cᵀ` add up to the matrix, unless it has a negative eigenvalue or is not finite.
pub(crate) fn square_root<const N: usize>(mut matrix: [[f64; N]; N]) -> Option<ArrayVec<[f64; N], N>> {
    let (noise, mut columns) = (RESIDUE * magnitude(matrix.into_iter().flatten()), ArrayVec::new());
    for _ in 0..N {
        let pivot = (1..N).fold(0, |best, k| if matrix[k][k] > matrix[best][best] { k } else { best });
        if matrix[pivot][pivot] <= noise {
            break;
        }
        let scale = matrix[pivot][pivot].sqrt().recip();
        let column = matrix[pivot].map(|entry| scale * entry);
        (0..N).for_each(|i| (0..N).for_each(|j| matrix[i][j] -= column[i] * column[j]));
        columns.push(column);
    }
    (noise.is_finite() && matrix.as_flattened().iter().all(|entry| entry.abs() <= noise)).then_some(columns)
}
