//! ndarray's matrices as faer's, without a copy.

use faer::{MatMut, MatRef};
use ndarray::{ArrayView2, ArrayViewMut2};

pub fn to_faer<T>(matrix: ArrayView2<'_, T>) -> MatRef<'_, T> {
    let ((rows, columns), strides) = (matrix.dim(), matrix.strides());
    // SAFETY: the same entries are borrowed for the same lifetime.
    unsafe { MatRef::from_raw_parts(matrix.as_ptr(), rows, columns, strides[0], strides[1]) }
}

pub fn to_faer_mut<T>(mut matrix: ArrayViewMut2<'_, T>) -> MatMut<'_, T> {
    let ((rows, columns), down, across) = (matrix.dim(), matrix.strides()[0], matrix.strides()[1]);
    // SAFETY: the same entries, which a mutable view never aliases, are borrowed for the same
    // lifetime, and the view is consumed.
    unsafe { MatMut::from_raw_parts_mut(matrix.as_mut_ptr(), rows, columns, down, across) }
}
