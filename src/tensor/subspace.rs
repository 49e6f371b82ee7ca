//! The leading left singular vectors of an unfolding.

use ndarray::{Array2, s};

use super::Unfolding;
use crate::error::Result;
use crate::linalg::{Eigen, Matrix, multiply};
use crate::random::Random;
use crate::scalar::Scalar;

/// Up to this many rows, forming the Gram matrix costs no more than iterating with it.
const DIRECT_ROWS: usize = 512;
/// Extra vectors speed up the convergence of the wanted ones.
const OVERSAMPLING: usize = 8;
/// The vectors serve as a start, so a few digits of the energy that they capture are enough.
const ENERGY_TOLERANCE: f64 = 1e-4;
const MAX_ITERATIONS: usize = 20;

/// At most `count` leading eigenpairs of `X X^H`. Memory stays in proportion to the result.
pub fn leading<T: Scalar>(
    unfolding: &dyn Unfolding<T>,
    count: usize,
    random: &mut Random,
) -> Result<Eigen<T>> {
    let (rows, width) = (unfolding.rows(), count + OVERSAMPLING);
    let mut eigen = if rows <= DIRECT_ROWS.max(4 * width) {
        T::hermitian_eigen(unfolding.lower_gram()?.view())?
    } else {
        iterate(unfolding, count, random.matrix(rows, width)?)?
    };

    eigen.values.truncate(count);
    eigen.vectors.slice_collapse(s![.., ..eigen.values.len()]);
    Ok(eigen)
}

/// Subspace iteration, ended by a Rayleigh-Ritz step.
fn iterate<T: Scalar>(
    unfolding: &dyn Unfolding<T>,
    count: usize,
    mut image: Array2<T>,
) -> Result<Eigen<T>> {
    let (mut captured, mut iterations) = (0.0, 0);
    loop {
        let basis = T::orthonormal_basis(image.view());
        image = unfolding.gram_times(&basis)?;
        let projected = multiply(Matrix::of(&basis).adjoint(), Matrix::of(&image))?;
        let Eigen { values, vectors } = T::hermitian_eigen(projected.view())?;

        let energy: f64 = values[..count].iter().sum();
        iterations += 1;
        if energy - captured <= ENERGY_TOLERANCE * energy || iterations == MAX_ITERATIONS {
            let vectors = multiply(Matrix::of(&basis), Matrix::of(&vectors))?;
            return Ok(Eigen { values, vectors });
        }
        captured = energy;
    }
}
