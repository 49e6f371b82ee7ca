//! Leaving the local minima in which a slice has a component with the wrong sign.
//!
//! With `M` for the MTTKRP of a slice's rows, its best turn leaves the error
//! `|X|^2 + a G a^H - 2 |M diag(conj a) B^H|_*`, where the last norm is the sum of the singular values. No
//! small step leads from `a` to the same with a sign changed, but this compares them with no pass.

use ndarray::{Array1, Array2, ArrayRef2};

use crate::error::Result;
use crate::linalg::{Matrix, multiply, orthogonalize};
use crate::scalar::Scalar;

/// A change must gain this many units of round-off, relative to the terms that cancel.
const CLEAR_GAIN: f64 = 1e3;

/// Changes each sign of `shares` that lowers the error, one after another.
pub fn improve<T: Scalar>(
    shares: &mut Array1<T>,
    product: &ArrayRef2<T>,
    b: &ArrayRef2<T>,
    gram: &Array2<T>,
) -> Result<()> {
    let (_, square) = orthogonalize(product)?;
    let terms = |shares: &Array1<T>| -> Result<[f64; 2]> {
        let conjugates = shares.mapv(T::conj);
        let turned = multiply(
            Matrix::of(&(&square * &conjugates)),
            Matrix::of(b).adjoint(),
        )?;
        let values = T::left_singular(turned.view())?.values;
        Ok([
            shares.dot(&gram.dot(&conjugates)).widen().re,
            2.0 * values.into_iter().map(f64::sqrt).sum::<f64>(),
        ])
    };

    let [mut model, mut overlap] = terms(shares)?;
    for r in 0..shares.len() {
        shares[r] = -shares[r];
        match terms(shares)? {
            [new, more]
                if (model - overlap) - (new - more) > CLEAR_GAIN * T::PRECISION * overlap =>
            {
                [model, overlap] = [new, more]
            }
            _ => shares[r] = -shares[r],
        }
    }
    Ok(())
}
