//! Matrix factorizations. Callers scale their matrices near 1: faer's iterations may not converge
//! on extreme magnitudes.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt;
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::householder;
use faer::linalg::qr::no_pivoting::factor as qr;
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::traits::ComplexField;
use faer::{Conj, Mat};
use ndarray::{Array2, ArrayView2, Axis, ShapeBuilder, s};

use num_complex::Complex64;

use super::{Threads, reflections};
use crate::element::Element;
use crate::error::{Error, Result};
use crate::kernel::view::{to_faer, to_faer_mut};

/// Eigenvalues, largest first, and their vectors as columns.
pub struct Eigen<T> {
    pub values: Vec<f64>,
    pub vectors: Array2<T>,
}

/// The inverse of a Hermitian matrix by Cholesky's method, if it is positive definite.
pub fn definite_inverse<T: Element + ComplexField>(a: ArrayView2<'_, T>) -> Option<Array2<T>> {
    let size = a.nrows();
    let threads = Threads::Pool.for_multiplications((size as f64).powi(3) / 16.0);
    let factoring = llt::factor::cholesky_in_place_scratch::<T>(size, threads, Default::default());
    let mut memory =
        MemBuffer::new(factoring.or(llt::inverse::inverse_scratch::<T>(size, threads)));
    let stack = MemStack::new(&mut memory);

    let mut lower = to_faer(a).to_owned();
    llt::factor::cholesky_in_place(
        lower.as_mut(),
        Default::default(),
        threads,
        stack,
        Default::default(),
    )
    .ok()?;
    let mut inverse = Array2::zeros((size, size).f());
    llt::inverse::inverse(
        to_faer_mut(inverse.view_mut()),
        lower.as_ref(),
        threads,
        stack,
    );

    // faer fills the lower triangle only.
    mirror(&mut inverse);
    Some(inverse)
}

/// Makes a Hermitian matrix of its lower triangle.
pub fn mirror<T: Element>(lower: &mut Array2<T>) {
    for column in 1..lower.ncols() {
        for row in 0..column {
            lower[[row, column]] = lower[[column, row]].conj();
        }
    }
}

/// The eigendecomposition of the Hermitian matrix that has the lower triangle of `a`.
pub fn hermitian_eigen<T: Element + ComplexField>(a: ArrayView2<'_, T>) -> Result<Eigen<T>> {
    let size = a.nrows();
    let threads = Threads::Pool.for_multiplications((size as f64).powi(3) / 16.0);
    let needed = evd::self_adjoint_evd_scratch::<T>(
        size,
        ComputeEigenvectors::Yes,
        threads,
        Default::default(),
    );
    let (mut values, mut vectors) = (Diag::<T>::zeros(size), Array2::zeros((size, size).f()));
    evd::self_adjoint_evd(
        to_faer(a),
        values.as_mut(),
        Some(to_faer_mut(vectors.view_mut())),
        threads,
        MemStack::new(&mut MemBuffer::new(needed)),
        Default::default(),
    )
    .map_err(|_| Error::Breakdown {
        what: "an eigendecomposition",
    })?;

    vectors.invert_axis(Axis(1));
    let values = values.column_vector().iter().rev();
    Ok(Eigen {
        values: values.map(|value| value.widen().re).collect(),
        vectors,
    })
}

/// The eigendecomposition of `a a^H` for a square `a`, by an SVD in double precision.
pub fn left_singular<T: Element>(a: ArrayView2<'_, T>) -> Result<Eigen<T>> {
    if T::IS_COMPLEX {
        left_singular_in::<T, Complex64>(a)
    } else {
        left_singular_in::<T, f64>(a)
    }
}

fn left_singular_in<T: Element, Wide: Element + ComplexField>(
    a: ArrayView2<'_, T>,
) -> Result<Eigen<T>> {
    let size = a.nrows();
    let threads = Threads::Pool.for_multiplications((size as f64).powi(3) / 16.0);
    let (left, right) = (ComputeSvdVectors::Full, ComputeSvdVectors::No);
    let needed = svd::svd_scratch::<Wide>(size, size, left, right, threads, Default::default());
    let (mut values, mut vectors) = (Diag::<Wide>::zeros(size), Mat::<Wide>::zeros(size, size));
    svd::svd(
        Mat::from_fn(size, size, |i, j| Wide::narrow(a[[i, j]].widen())).as_ref(),
        values.as_mut(),
        Some(vectors.as_mut()),
        None,
        threads,
        MemStack::new(&mut MemBuffer::new(needed)),
        Default::default(),
    )
    .map_err(|_| Error::Breakdown {
        what: "a singular value decomposition",
    })?;

    Ok(Eigen {
        values: values
            .column_vector()
            .iter()
            .map(|value| value.squared_modulus())
            .collect(),
        vectors: Array2::from_shape_fn((size, size), |(i, j)| T::narrow(vectors[(i, j)].widen())),
    })
}

/// The thin `Q` of `a = Q R`. It is orthonormal even if the columns of `a` are dependent.
pub fn orthonormal_basis<T: Element + ComplexField>(a: ArrayView2<'_, T>) -> Array2<T> {
    let (rows, size) = (a.nrows(), a.nrows().min(a.ncols()));
    let a = a.slice_move(s![.., ..size]);
    let threads = Threads::Pool.for_multiplications(a.len() as f64 * size as f64 / 4.0);
    let block = qr::recommended_block_size::<T>(rows, size);
    let factoring = qr::qr_in_place_scratch::<T>(rows, size, block, threads, Default::default());
    let applying = householder::apply_block_householder_sequence_on_the_left_in_place_scratch::<T>(
        rows, block, size,
    );
    let mut memory = MemBuffer::new(factoring.or(applying));
    let stack = MemStack::new(&mut memory);

    let (mut reflectors, mut blocks) = (to_faer(a).to_owned(), Mat::<T>::zeros(block, size));
    let found = qr::qr_in_place(
        reflectors.as_mut(),
        blocks.as_mut(),
        threads,
        stack,
        Default::default(),
    );
    // faer skips a column that is within `16 * rows` units of round-off of the earlier ones. In
    // single precision that may be any column at all.
    if found.rank < size {
        return reflections::orthonormal_basis(a);
    }
    let mut basis = Array2::zeros((rows, size).f());
    basis.diag_mut().fill(T::one());
    householder::apply_block_householder_sequence_on_the_left_in_place_with_conj(
        reflectors.as_ref(),
        blocks.as_ref(),
        Conj::No,
        to_faer_mut(basis.view_mut()),
        threads,
        stack,
    );
    basis
}
