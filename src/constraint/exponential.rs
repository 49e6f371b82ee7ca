//! Columns that are geometric sequences.

use std::f64::consts::TAU;

use ndarray::{ArrayRef2, ArrayView1, NewAxis, s};
use num_complex::Complex64;
use rustfft::FftPlanner;

use super::parametric::{as_pairs, from_pairs, parametric_constraint, project, refine};
use super::{Constraint, Hints, Parametrization, require};

/// The spectrum is sampled this many times more finely than the column resolves, so that its
/// highest sample is within about 1 % of the peak.
const OVERSAMPLING: usize = 8;
/// Rates of decay and growth are tried in steps of this ratio,
const RATE_RATIO: f64 = 1.6;
/// up to this much from one entry to the next,
const STEEPEST: f64 = 8.0;
/// and for growth, up to this much over the column, whose squares must stay in range.
const MOST_GROWTH: f64 = 150.0;

/// Each column is `c * [1, z, z^2, ..]` for numbers `c` and `z` of the data's type.
///
/// The generator `z` is the ratio of a column's second entry to its first. The proximal step
/// searches a grid of frequencies and rates, and refines the best.
#[derive(Clone, Copy, Debug)]
pub struct Vandermonde;

/// Each column is a complex exponential, `c * exp(i w k)` in row `k`. The data must be complex.
///
/// The proximal step picks the peak of the column's Fourier transform, and refines it.
///
/// ```
/// use polyad::{Complex64, CpdOptions, Tensor, constraint::Exponential, cpd};
///
/// let x = Tensor::from_fn(&[8, 9], |i| Complex64::cis(0.7 * i[0] as f64) * i[1] as f64)?;
/// let fit = cpd(&x, 1, CpdOptions::default().constrain(0, Exponential))?;
///
/// let column = fit.model.factors()[0].column(0);
/// assert!(((column[1] / column[0]).arg() - 0.7).abs() < 1e-12);
/// # Ok::<(), polyad::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Exponential;

/// `z^k` and its derivative, from `k = 0` on.
fn powers(z: Complex64) -> impl Iterator<Item = (Complex64, Complex64)> {
    std::iter::successors(
        Some((Complex64::ONE, Complex64::ZERO)),
        move |&(power, slope)| Some((power * z, slope * z + power)),
    )
}

/// The `c` and `z` nearest to a column, among these logarithms of `|z|` and a grid of angles.
fn search(
    column: ArrayView1<'_, Complex64>,
    rates: &[f64],
    is_real: bool,
    planner: &mut FftPlanner<f64>,
) -> [Complex64; 2] {
    // A transform of length 2 has just the two real angles.
    let len = if is_real {
        2
    } else {
        (OVERSAMPLING * column.len()).next_power_of_two()
    };
    let (transform, mut spectrum) = (planner.plan_fft_forward(len), vec![Complex64::ZERO; len]);
    let mut best = (0.0, [Complex64::ZERO, Complex64::ONE]);
    for rate in rates {
        let (radius, mut size, mut squares) = (rate.exp(), 1.0, 0.0);
        spectrum.fill(Complex64::ZERO);
        for (k, x) in column.iter().enumerate() {
            spectrum[k % len] += x * size;
            (squares, size) = (squares + size * size, size * radius);
        }
        transform.process(&mut spectrum);
        for (bin, inner) in spectrum.iter().enumerate() {
            if inner.norm_sqr() / squares > best.0 {
                let turn = Complex64::cis(TAU * bin as f64 / len as f64);
                let z = if is_real { turn.re.into() } else { turn };
                best = (inner.norm_sqr() / squares, [inner / squares, z * radius]);
            }
        }
    }
    best.1
}

/// In a column that grows, `c` is tiny and tied to `z`, and steps would crawl. Read backwards, it decays.
fn refined_backwards(
    column: ArrayView1<'_, Complex64>,
    [c, z]: [Complex64; 2],
) -> Option<[Complex64; 2]> {
    let last = i32::try_from(column.len())
        .ok()
        .filter(|_| z.norm() > 1.0)?
        - 1;
    let reversed = |c: Complex64, z: Complex64| [c * z.powi(last), z.inv()];
    let found = refine(
        &Vandermonde,
        from_pairs(reversed(c, z)),
        &column.slice(s![..;-1, NewAxis]),
    );
    let (c, z) = (as_pairs(&found)[0], as_pairs(&found)[1]);
    (-z.norm().ln() * f64::from(last) <= MOST_GROWTH).then(|| reversed(c, z))
}

impl Parametrization for Vandermonde {
    fn guess(&self, factor: &ArrayRef2<Complex64>) -> Vec<f64> {
        let len = factor.nrows() as f64;
        let decays = std::iter::successors(Some(0.5 / len), |rate| Some(rate * RATE_RATIO))
            .take_while(|&rate| rate <= STEEPEST);
        let both = decays
            .flat_map(|rate| [-rate, rate])
            .filter(|rate| rate * len <= MOST_GROWTH);
        let rates: Vec<f64> = std::iter::once(0.0).chain(both).collect();

        let (is_real, mut planner) = (factor.iter().all(|x| x.im == 0.0), FftPlanner::new());
        let of_column = |column: ArrayView1<'_, Complex64>| {
            let found = search(column, &rates, is_real, &mut planner);
            refined_backwards(column, found).unwrap_or(found)
        };
        from_pairs(factor.columns().into_iter().flat_map(of_column))
    }

    fn build(&self, parameters: &[f64], factor: &mut ArrayRef2<Complex64>) {
        for (mut column, own) in factor
            .columns_mut()
            .into_iter()
            .zip(as_pairs(parameters).chunks_exact(2))
        {
            column
                .iter_mut()
                .zip(powers(own[1]))
                .for_each(|(to, (power, _))| *to = own[0] * power);
        }
    }

    fn forward(&self, parameters: &[f64], change: &[f64], out: &mut ArrayRef2<Complex64>) {
        let columns = as_pairs(parameters)
            .chunks_exact(2)
            .zip(as_pairs(change).chunks_exact(2));
        for (mut column, (own, change)) in out.columns_mut().into_iter().zip(columns) {
            for (to, (power, slope)) in column.iter_mut().zip(powers(own[1])) {
                *to = change[0] * power + own[0] * change[1] * slope;
            }
        }
    }

    fn backward(&self, parameters: &[f64], gradient: &ArrayRef2<Complex64>) -> Vec<f64> {
        let of_column = |(column, own): (ArrayView1<'_, Complex64>, &[Complex64])| {
            column.iter().zip(powers(own[1])).fold(
                [Complex64::ZERO; 2],
                |[c, z], (g, (power, slope))| {
                    [c + g * power.conj(), z + g * (own[0] * slope).conj()]
                },
            )
        };
        from_pairs(
            gradient
                .columns()
                .into_iter()
                .zip(as_pairs(parameters).chunks_exact(2))
                .flat_map(of_column),
        )
    }

    fn factor_hints(&self) -> Hints {
        Hints::INDEPENDENT_COLUMNS | Hints::SYMMETRIC
    }
}

impl Constraint for Vandermonde {
    parametric_constraint!(project);
}

/// The parameters of [`Vandermonde`] from each column's `c` and frequency.
fn on_circle(parameters: &[f64]) -> Vec<f64> {
    parameters
        .chunks_exact(3)
        .flat_map(|own| [own[0], own[1], own[2].cos(), own[2].sin()])
        .collect()
}

impl Parametrization for Exponential {
    fn guess(&self, factor: &ArrayRef2<Complex64>) -> Vec<f64> {
        let mut planner = FftPlanner::new();
        let peaks = factor
            .columns()
            .into_iter()
            .map(|column| search(column, &[0.0], false, &mut planner));
        peaks.flat_map(|[c, z]| [c.re, c.im, z.arg()]).collect()
    }

    fn build(&self, parameters: &[f64], factor: &mut ArrayRef2<Complex64>) {
        for (mut column, own) in factor
            .columns_mut()
            .into_iter()
            .zip(parameters.chunks_exact(3))
        {
            let c = Complex64::new(own[0], own[1]);
            column
                .indexed_iter_mut()
                .for_each(|(k, to)| *to = c * Complex64::cis(own[2] * k as f64));
        }
    }

    fn forward(&self, parameters: &[f64], change: &[f64], out: &mut ArrayRef2<Complex64>) {
        let columns = parameters.chunks_exact(3).zip(change.chunks_exact(3));
        let turned = columns.flat_map(|(own, change)| {
            [
                change[0],
                change[1],
                -own[2].sin() * change[2],
                own[2].cos() * change[2],
            ]
        });
        Vandermonde.forward(&on_circle(parameters), &turned.collect::<Vec<_>>(), out);
    }

    fn backward(&self, parameters: &[f64], gradient: &ArrayRef2<Complex64>) -> Vec<f64> {
        let point = on_circle(parameters);
        let slopes = Vandermonde.backward(&point, gradient);
        let columns = point.chunks_exact(4).zip(slopes.chunks_exact(4));
        columns
            .flat_map(|(own, slope)| [slope[0], slope[1], own[2] * slope[3] - own[3] * slope[2]])
            .collect()
    }

    fn factor_hints(&self) -> Hints {
        Vandermonde.factor_hints()
    }
}

impl Constraint for Exponential {
    parametric_constraint!(project);

    fn check(&self, _: usize, _: usize, is_complex: bool) -> Result<(), String> {
        require(
            is_complex,
            "the factor is real; make the data complex, or use Vandermonde for real exponentials",
        )
    }
}
