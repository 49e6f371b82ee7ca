//! Bounds by their definition: an explicit Jacobian, and Jacobi's method for eigenvalues.

use polyad::ndarray::{Array1, Array2, ArrayD, Axis, Dimension, concatenate, indices};
use polyad::{Complex64, Cpd, Scalar};

use crate::checks::wide;

/// A row for each entry, times the root of its weight, and a column for each entry of a factor.
pub fn jacobian<T: Scalar>(model: &Cpd<T>, weights: Option<&ArrayD<f64>>) -> Array2<Complex64> {
    let (factors, mut entries) = (model.factors(), Vec::new());
    for index in indices(model.shape()) {
        let root = weights.map_or(1.0, |weights| weights[&index].sqrt());
        for (mode, factor) in factors.iter().enumerate() {
            for (i, r) in indices(factor.dim()) {
                let others = (0..factors.len()).filter(|&other| other != mode);
                let slope: Complex64 = others
                    .map(|other| wide(factors[other][[index.slice()[other], r]]))
                    .product();
                entries.push(slope * root * f64::from(index[mode] == i));
            }
        }
    }
    let unknowns: usize = factors.iter().map(|factor| factor.len()).sum();
    Array2::from_shape_vec((entries.len() / unknowns, unknowns), entries).unwrap()
}

pub fn eigen(mut a: Array2<f64>) -> (Array1<f64>, Array2<f64>) {
    let (size, mut vectors) = (a.nrows(), Array2::eye(a.nrows()));
    for (p, q) in (0..12)
        .flat_map(|_| indices((size, size)))
        .filter(|(p, q)| p < q)
    {
        if a[[p, q]].abs() < 1e-30 {
            continue;
        }
        let (sine, cosine) = (0.5 * (2.0 * a[[p, q]] / (a[[q, q]] - a[[p, p]])).atan()).sin_cos();
        let turn = |m: &mut Array2<f64>, at: fn(usize, usize) -> [usize; 2]| {
            for k in 0..size {
                let (x, y) = (m[at(k, p)], m[at(k, q)]);
                (m[at(k, p)], m[at(k, q)]) = (cosine * x - sine * y, sine * x + cosine * y);
            }
        };
        turn(&mut a, |k, p| [k, p]);
        turn(&mut a, |k, p| [p, k]);
        turn(&mut vectors, |k, p| [k, p]);
    }
    (a.diag().to_owned(), vectors)
}

/// The bound on each entry for noise of variance 1, and the real dimension of the null space.
/// `equations` has the real parts of the unknowns, and then for complex ones the imaginary parts.
pub fn bound<T: Scalar>(
    model: &Cpd<T>,
    weights: Option<&ArrayD<f64>>,
    equations: &[Array1<f64>],
) -> (Array1<f64>, usize) {
    let jacobian = jacobian(model, weights);
    let (re, im, parts) = (
        jacobian.mapv(|x| x.re),
        jacobian.mapv(|x| x.im),
        size_of::<T>() / size_of::<T::Real>(),
    );
    let real = match parts {
        1 => re,
        _ => concatenate![
            Axis(0),
            concatenate![Axis(1), re, -&im],
            concatenate![Axis(1), im, re]
        ],
    };
    let size = real.ncols();
    let rows = Array2::from_shape_fn((equations.len(), size), |(k, i)| equations[k][i]);
    let (values, vectors) = eigen(rows.t().dot(&rows));
    let free: Vec<usize> = (0..size).filter(|&k| values[k] < 1e-10).collect();
    let tangent = vectors.select(Axis(1), &free);

    let reduced = real.dot(&tangent);
    let (values, vectors) = eigen(reduced.t().dot(&reduced));
    let inverses = values.mapv(|value| if value > 1e-10 { 1.0 / value } else { 0.0 });
    let variances = tangent.dot(&vectors).pow2().dot(&inverses);
    let by_part = variances
        .into_shape_with_order((parts, size / parts))
        .unwrap();
    (
        by_part.mean_axis(Axis(0)).unwrap(),
        inverses.iter().filter(|&&inverse| inverse == 0.0).count(),
    )
}

/// The rank of the Jacobian at random factors, exactly, in the integers modulo a prime. `factor_of`
/// says which factor each mode has.
pub fn jacobian_rank(shape: &[usize], factor_of: &[usize], rank: usize) -> usize {
    const PRIME: u64 = (1 << 31) - 1;

    let mut state = 2017_u64;
    let mut draw = || {
        state = state
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (state >> 33) % PRIME
    };
    let mut basis: Vec<(usize, Vec<u64>)> = Vec::new();
    for _ in 0..rank {
        let columns: Vec<Vec<u64>> = shape
            .iter()
            .map(|&size| (0..size).map(|_| draw()).collect())
            .collect();
        for (factor, i) in
            (0..shape.len()).flat_map(|factor| (0..shape[factor]).map(move |i| (factor, i)))
        {
            let slope = |index: &[usize]| {
                let term = |mode: usize| {
                    let others = (0..shape.len()).filter(|&other| other != mode);
                    others.fold(1, |product, other| {
                        product * columns[factor_of[other]][index[other]] % PRIME
                    })
                };
                (0..shape.len())
                    .filter(|&mode| factor_of[mode] == factor && index[mode] == i)
                    .map(term)
                    .sum::<u64>()
                    % PRIME
            };
            let mut vector: Vec<u64> = indices(shape)
                .into_iter()
                .map(|index| slope(index.slice()))
                .collect();
            for (pivot, other) in &basis {
                let (keep, take) = (other[*pivot], PRIME - vector[*pivot]);
                vector
                    .iter_mut()
                    .zip(other)
                    .for_each(|(x, y)| *x = (*x * keep + y * take) % PRIME);
            }
            basis.extend(
                vector
                    .iter()
                    .position(|&x| x != 0)
                    .map(|pivot| (pivot, vector)),
            );
        }
    }
    basis.len()
}
