//! Whether a result can be trusted: uniqueness, ranks, bounds and diagnostics.

mod bounds;
mod brute_force;
mod diagnostics;
mod estimates;
mod generic;
mod kruskal;
mod selection;
mod uniqueness;

use polyad::ndarray::Array2;
use polyad::{Cpd, Scalar};

use crate::checks::matrix;

/// Gaussian factors with unit weights.
fn gaussian<T: Scalar>(shape: &[usize], rank: usize, seed: u64) -> Cpd<T> {
    let factor = |(mode, &size): (usize, &usize)| matrix(size, rank, 100 * seed + mode as u64);
    Cpd::from_factors(shape.iter().enumerate().map(factor).collect()).unwrap()
}

fn edited<T: Scalar>(model: &Cpd<T>, edit: impl FnOnce(&mut [Array2<T>])) -> Cpd<T> {
    let (weights, mut factors) = model.clone().into_parts();
    edit(&mut factors);
    Cpd::new(weights, factors).unwrap()
}

/// Makes column `to` twice column `from`.
fn repeat_column<T: Scalar>(factor: &mut Array2<T>, from: usize, to: usize) {
    let column = factor.column(from).mapv(|x| x + x);
    factor.column_mut(to).assign(&column);
}
