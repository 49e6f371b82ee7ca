//! Dense arrays as data for the solvers.

use ndarray::{Array2, ArrayBase, ArrayRef, ArrayRef2, ArrayViewD, Dimension};

use super::DenseTree;
use super::Tensor;
use crate::element::not_finite;
use crate::error::Result;
use crate::kernel::{Columns, parallel};
use crate::linalg::{Matrix, Store, Threads};
use crate::scalar::Scalar;
use crate::tensor::{Data, Factors, Operand, Schedule, Sweep, Unfolding};

impl<T: Scalar, D: Dimension> Data for ArrayRef<T, D> {
    type Elem = T;

    fn operand(&self) -> Box<dyn Operand<T> + '_> {
        Box::new(Dense(self.view().into_dyn()))
    }
}

impl<T: Scalar, S: ndarray::Data<Elem = T>, D: Dimension> Data for ArrayBase<S, D> {
    type Elem = T;

    fn operand(&self) -> Box<dyn Operand<T> + '_> {
        (**self).operand()
    }
}

impl<T: Scalar> Data for Tensor<T> {
    type Elem = T;

    fn operand(&self) -> Box<dyn Operand<T> + '_> {
        self.array.operand()
    }
}

struct Dense<'a, T>(ArrayViewD<'a, T>);

impl<T: Scalar> Operand<T> for Dense<'_, T> {
    fn shape(&self) -> &[usize] {
        self.0.shape()
    }

    fn norm(&self) -> Result<f64> {
        let norm = T::dense_norm(&self.0);
        if norm.is_nan() {
            Err(not_finite(&self.0))
        } else {
            Ok(norm)
        }
    }

    fn sweep(&self, gain: f64, schedule: &Schedule) -> Result<Box<dyn Sweep<T> + '_>> {
        Ok(Box::new(DenseTree::dense(&self.0, gain, schedule)?))
    }

    fn squared_residual(&self, gain: f64, factors: &Factors<T>) -> Result<f64> {
        Ok(T::dense_residual(&self.0, None, gain, factors.all()))
    }

    fn unfolding(&self, gain: f64, mode: usize) -> Result<Box<dyn Unfolding<T> + '_>> {
        Ok(Box::new(Columns::new(&self.0, mode, gain)))
    }
}

impl<T: Scalar> Unfolding<T> for Columns<'_, T> {
    fn rows(&self) -> usize {
        self.dim().0
    }

    fn lower_gram(&self) -> Result<Array2<T>> {
        sum_over_blocks(self, self.rows(), |sum, block| {
            T::add_lower_gram(sum.view_mut(), block.view())
        })
    }

    fn gram_diagonal(&self) -> Result<Array2<T>> {
        sum_over_blocks(self, 1, |sum, block| {
            for (sum, row) in sum.iter_mut().zip(block.rows()) {
                *sum += row.fold(T::zero(), |sum, &x| sum + x * x.conj());
            }
        })
    }

    fn gram_times(&self, basis: &ArrayRef2<T>) -> Result<Array2<T>> {
        sum_over_blocks(self, basis.ncols(), |sum, block| {
            let mut inner = Array2::zeros((block.ncols(), basis.ncols()));
            let block = Matrix::of(block);
            T::matmul(
                inner.view_mut(),
                Store::Replace,
                block.adjoint(),
                Matrix::of(basis),
                Threads::One,
            );
            T::matmul(
                sum.view_mut(),
                Store::Add,
                block,
                Matrix::of(&inner),
                Threads::One,
            );
        })
    }
}

/// Sums a `rows x width` function of each block of columns. Each thread sums a stretch of them.
fn sum_over_blocks<T: Scalar>(
    columns: &Columns<'_, T>,
    width: usize,
    add: impl Fn(&mut Array2<T>, &Array2<T>) + Sync,
) -> Result<Array2<T>> {
    /// A block stays in the L2 cache, unless it would then be too narrow to multiply quickly.
    const BLOCK_BYTES: usize = 512 << 10;
    const MIN_BLOCK_COLUMNS: usize = 16;

    let (rows, count) = columns.dim();
    let block = (BLOCK_BYTES / size_of::<T>() / rows).max(MIN_BLOCK_COLUMNS);
    let threads = parallel::threads_for(rows as f64 * count as f64 * width as f64 / 8.0);
    let stretch = count.div_ceil(threads);
    parallel::sum_matrices(threads, (rows, width), |part, sum| {
        let (start, end) = (part * stretch, count.min((part + 1) * stretch));
        let mut buffer = columns.buffer(0);
        for first in (start..end).step_by(block) {
            if buffer.ncols() != block.min(end - first) {
                buffer = columns.buffer(block.min(end - first));
            }
            T::gather_columns(columns, first, &mut buffer);
            add(sum, &buffer);
        }
    })
}
