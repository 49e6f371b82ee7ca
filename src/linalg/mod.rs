//! Matrix products and factorizations, on ndarray's types.

mod factorize;
mod product;

use ndarray::{Array2, ArrayView2, ArrayViewMut2};

pub use factorize::Eigen;
pub use product::{Matrix, Store, Threads};

use crate::error::Result;
use crate::kernel::memory;

crate::compiled::compiled_once! {
    /// The linear algebra of one scalar type. Each function is documented where it forwards to.
    pub trait Linalg {
        fn matmul(
            out: ArrayViewMut2<'_, Self>,
            store: Store,
            left: Matrix<'_, Self>,
            right: Matrix<'_, Self>,
            threads: Threads,
        ) = product::matmul;
        fn add_lower_gram(out: ArrayViewMut2<'_, Self>, a: ArrayView2<'_, Self>)
            = product::add_lower_gram;
        fn definite_inverse(a: ArrayView2<'_, Self>) -> Option<Array2<Self>>
            = factorize::definite_inverse;
        fn hermitian_eigen(a: ArrayView2<'_, Self>) -> Result<Eigen<Self>>
            = factorize::hermitian_eigen;
        fn orthonormal_basis(a: ArrayView2<'_, Self>) -> Array2<Self>
            = factorize::orthonormal_basis;
    }
}

/// `left * right`, as a new matrix.
pub fn multiply<T: Linalg>(left: Matrix<'_, T>, right: Matrix<'_, T>) -> Result<Array2<T>> {
    let mut out = memory::zero_matrix(left.dim().0, right.dim().1)?;
    T::matmul(out.view_mut(), Store::Replace, left, right, Threads::Pool);
    Ok(out)
}
