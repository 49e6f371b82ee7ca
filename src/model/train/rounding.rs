//! Lowering the ranks of a train.

use ndarray::Array3;

use super::{TensorTrain, tall, to_core, wide};
use crate::element::euclidean;
use crate::error::Result;
use crate::kernel::memory;
use crate::linalg::{Matrix, multiply, orthogonalize};
use crate::model::unit::{rescale, unit_scale};
use crate::model::{Discarded, Truncation};
use crate::random::{Purpose, Random};
use crate::scalar::Scalar;
use crate::tensor::Matricized;
use crate::tensor::spectrum::{Request, Route};

impl<T: Scalar> TensorTrain<T> {
    /// The train at lower ranks, as [`tt_svd`](crate::tt_svd) would find it from the full tensor,
    /// in `O(N I R^3)` operations. No rank rises.
    ///
    /// All cores but the last have orthonormal columns, so the last holds the norm. If the norm is
    /// near the limits of the scalar type, the cores share it in powers of two.
    ///
    /// # Errors
    /// If there is not one rank for each bond, or the shape does not allow one of them.
    pub fn round(&self, truncation: impl Into<Truncation>) -> Result<Self> {
        let truncation = truncation.into();
        truncation.validate_for_train(&self.shape())?;
        let (mut cores, exponent) = self.right_orthogonal()?;
        let mut discarded =
            Discarded::new::<T>(&truncation, self.order() - 1, euclidean(&cores[0]));
        let random = &mut Random::new(0, Purpose::Sketch);

        for mode in 0..self.order() - 1 {
            let ((before, size, _), matrix) = (cores[mode].dim(), tall(&cores[mode]));
            let request = Request {
                keep: discarded.keep(),
                route: Route::Whole,
                total: discarded.remaining(),
                random,
            };
            let basis = discarded.record(request.leading(&Matricized::of(&matrix))?);

            let carried = multiply(Matrix::of(&basis).adjoint(), Matrix::of(&matrix))?;
            let next = multiply(Matrix::of(&carried), Matrix::of(&wide(&cores[mode + 1])))?;
            cores[mode + 1] = to_core(next, basis.ncols(), cores[mode + 1].dim().1);
            cores[mode] = to_core(basis, before, size);
        }
        Self::times_power(cores, exponent)
    }

    /// Cores of moderate size, as a train `2^exponent` times as large.
    pub(crate) fn times_power(mut cores: Vec<Array3<T>>, mut exponent: f64) -> Result<Self> {
        // The exponents of the real type, less those that its digits take at the lower end.
        let range = if T::PRECISION > 1e-10 { 96.0 } else { 960.0 };
        let shares = exponent.abs() > range;
        for (left, core) in (1..=cores.len()).rev().zip(&mut cores) {
            if shares || left == 1 {
                let share = 2.0 * (exponent / 2.0 / left as f64).round();
                rescale(core, share)?;
                exponent -= share;
            }
        }
        Ok(Self::of(cores))
    }

    /// The train over `2^exponent`, with orthonormal rows in all cores but the first, whose norm is
    /// near 1.
    pub(super) fn right_orthogonal(&self) -> Result<(Vec<Array3<T>>, f64)> {
        let mut cores = self.cores.clone();
        let mut exponent: f64 = cores.iter_mut().map(|core| unit_scale(core)).sum();
        for mode in (1..cores.len()).rev() {
            let (basis, coordinates) = orthogonalize(&wide(&cores[mode]).t())?;
            let previous = multiply(
                Matrix::of(&tall(&cores[mode - 1])),
                Matrix::of(&coordinates).transposed(),
            )?;

            let (before, size, _) = cores[mode - 1].dim();
            cores[mode - 1] = to_core(previous, before, size);
            cores[mode] = to_core(
                basis.reversed_axes(),
                coordinates.nrows(),
                cores[mode].dim().1,
            );
            exponent += unit_scale(&mut cores[mode - 1]);
        }
        Ok((cores, exponent))
    }
}

impl Truncation {
    pub(crate) fn validate_for_train(&self, shape: &[usize]) -> Result<()> {
        self.validate(&bond_limits(shape), "bond", |mode| {
            format!("the bond after mode {mode}")
        })
    }
}

/// The smaller side of the unfolding at each bond.
fn bond_limits(shape: &[usize]) -> Vec<f64> {
    let limit = |at: usize| memory::cells(&shape[..at]).min(memory::cells(&shape[at..]));
    (1..shape.len()).map(limit).collect()
}
