//! The leading left singular vectors of an unfolding.

use ndarray::{Array2, ArrayRef2, s};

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

/// The unfolding of data with zeros in its gaps, corrected for them.
///
/// If a share `p` of the entries is observed, the Gram matrix keeps `p^2` of each entry off its
/// diagonal but `p` of each on it. Uncorrected, its leading vectors would be single heavy slices.
pub struct Debiased<'a, T> {
    unfolding: &'a dyn Unfolding<T>,
    excess: Array2<T>,
}

impl<'a, T: Scalar> Debiased<'a, T> {
    pub fn new(unfolding: &'a dyn Unfolding<T>, observed_share: f64) -> Result<Self> {
        let excess = unfolding
            .gram_diagonal()?
            .mapv_into(|x| x.scaled(1.0 - observed_share));
        Ok(Self { unfolding, excess })
    }
}

impl<T: Scalar> Unfolding<T> for Debiased<'_, T> {
    fn rows(&self) -> usize {
        self.unfolding.rows()
    }

    fn lower_gram(&self) -> Result<Array2<T>> {
        let mut gram = self.unfolding.lower_gram()?;
        gram.diag_mut()
            .zip_mut_with(&self.excess.column(0), |x, &excess| *x -= excess);
        Ok(gram)
    }

    fn gram_diagonal(&self) -> Result<Array2<T>> {
        Ok(self.unfolding.gram_diagonal()? - &self.excess)
    }

    fn gram_times(&self, basis: &ArrayRef2<T>) -> Result<Array2<T>> {
        Ok(self.unfolding.gram_times(basis)? - basis * &*self.excess)
    }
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
