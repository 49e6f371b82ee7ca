//! Square matrices with no symmetry, in complex double precision.

use faer::linalg::solvers::Solve;
use ndarray::{Array2, ArrayView2};
use num_complex::Complex64;

use crate::error::{Error, Result};
use crate::kernel::view::to_faer;

/// `a^-1 b`. It is not finite if `a` is singular.
pub fn solve(a: ArrayView2<'_, Complex64>, b: ArrayView2<'_, Complex64>) -> Array2<Complex64> {
    let solution = to_faer(a).partial_piv_lu().solve(to_faer(b));
    Array2::from_shape_fn(b.dim(), |place| solution[place])
}

/// The eigenvalues, and the right eigenvectors as columns.
pub fn eigen(a: ArrayView2<'_, Complex64>) -> Result<(Vec<Complex64>, Array2<Complex64>)> {
    let is_finite = a.iter().all(|x| x.is_finite());
    let eigen = is_finite.then(|| to_faer(a).eigen().ok()).flatten();
    let eigen = eigen.ok_or(Error::Breakdown {
        what: "an eigendecomposition",
    })?;
    let values = eigen.S().column_vector().iter().copied().collect();
    Ok((
        values,
        Array2::from_shape_fn(a.dim(), |place| eigen.U()[place]),
    ))
}
