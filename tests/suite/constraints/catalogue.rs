//! Every constraint and the usual pairs, each with its own definition written out again.

use std::sync::Arc;

use polyad::constraint::*;
use polyad::ndarray::{Array2, ArrayView1, Axis, array, s};
use polyad::{Complex64, CpdOptions};

pub type Factor = Array2<Complex64>;

pub const ROWS: usize = 9;
pub const RANK: usize = 3;

pub struct Case {
    pub name: &'static str,
    parts: Vec<AnyConstraint>,
    /// By how much a factor with entries of about 1 is not allowed.
    pub miss: fn(&Factor) -> f64,
    /// Whether that must be 0 to the bit.
    pub is_exact: bool,
    pub penalty: Option<fn(&Factor) -> f64>,
    pub needs_complex: bool,
}

impl Case {
    pub fn constraint(&self) -> Arc<dyn Constraint> {
        combine(self.parts.clone()).unwrap()
    }

    pub fn on(&self, mode: usize) -> CpdOptions {
        let add = |options: CpdOptions, part: &AnyConstraint| options.constrain(mode, part.clone());
        self.parts.iter().fold(CpdOptions::default(), add)
    }

    pub fn penalty_of(&self, factor: &Factor) -> f64 {
        self.penalty.map_or(0.0, |penalty| penalty(factor))
    }

    fn exact(mut self) -> Self {
        self.is_exact = true;
        self
    }

    fn paying(mut self, penalty: fn(&Factor) -> f64) -> Self {
        self.penalty = Some(penalty);
        self
    }

    fn complex(mut self) -> Self {
        self.needs_complex = true;
        self
    }
}

macro_rules! case {
    ($($part:expr),+ => $miss:expr) => {
        Case {
            name: stringify!($($part),+),
            parts: vec![$($part.into()),+],
            miss: $miss,
            is_exact: false,
            penalty: None,
            needs_complex: false,
        }
    };
}

/// The proximal step, by the method for real data or that for complex.
pub fn prox(constraint: &dyn Constraint, factor: &Factor, step: f64, is_complex: bool) -> Factor {
    let (mut complex, mut real) = (factor.clone(), factor.map(|x| x.re));
    if is_complex {
        constraint.complex_prox(&mut complex, step);
        return complex;
    }
    constraint.prox(&mut real, step);
    real.mapv(Complex64::from)
}

fn worst(misses: impl IntoIterator<Item = f64>) -> f64 {
    let larger = |worst: f64, miss: f64| {
        if miss.is_nan() {
            f64::INFINITY
        } else {
            worst.max(miss)
        }
    };
    misses.into_iter().fold(0.0, larger)
}

type Vector<'a> = ArrayView1<'a, Complex64>;

fn of_columns(a: &Factor, miss: impl Fn(Vector) -> f64) -> f64 {
    worst(a.columns().into_iter().map(miss))
}

fn of_rows(a: &Factor, miss: impl Fn(Vector) -> f64) -> f64 {
    worst(a.rows().into_iter().map(miss))
}

pub fn squares<'a>(entries: impl IntoIterator<Item = &'a Complex64>) -> f64 {
    entries.into_iter().map(|x| x.norm_sqr()).sum()
}

fn imaginary(a: &Factor) -> f64 {
    worst(a.iter().map(|x| x.im.abs()))
}

fn outside(a: &Factor, lower: f64, upper: f64) -> f64 {
    imaginary(a) + worst(a.iter().map(|x| (lower - x.re).max(x.re - upper)))
}

pub fn negative(a: &Factor) -> f64 {
    outside(a, 0.0, f64::INFINITY)
}

fn too_many<'a>(entries: impl IntoIterator<Item = &'a Complex64>, most: usize) -> f64 {
    entries
        .into_iter()
        .filter(|x| x.norm() != 0.0)
        .count()
        .saturating_sub(most) as f64
}

fn too_many_slices(a: &Factor, axis: usize, most: usize) -> f64 {
    too_many(
        &a.map_axis(Axis(1 - axis), |slice| squares(slice).into()),
        most,
    )
}

fn falls(column: Vector) -> f64 {
    worst(
        column
            .windows(2)
            .into_iter()
            .map(|pair| pair[0].re - pair[1].re),
    )
}

fn rises(column: Vector) -> f64 {
    falls(column.slice(s![..;-1]))
}

fn dips(column: Vector) -> f64 {
    let around = |peak: usize| falls(column.slice(s![..=peak])) + rises(column.slice(s![peak..]));
    (0..column.len()).map(around).fold(f64::INFINITY, f64::min)
}

fn differences(a: &Factor, order: usize) -> Factor {
    (0..order).fold(a.clone(), |a, _| {
        &a.slice(s![1.., ..]) - &a.slice(s![..-1, ..])
    })
}

fn curved(a: &Factor, degree: usize) -> f64 {
    squares(&differences(a, degree + 1)).sqrt() / 2_f64.powi(degree as i32)
}

fn not_geometric(a: &Factor) -> f64 {
    of_columns(a, |x| {
        worst(
            x.windows(3)
                .into_iter()
                .map(|x| (x[1] * x[1] - x[0] * x[2]).norm()),
        )
    })
}

fn not_symbols(a: &Factor, symbols: &[Complex64]) -> f64 {
    a.iter().filter(|x| !symbols.contains(x)).count() as f64
}

pub fn not_orthonormal(a: &Factor) -> f64 {
    let gram = a.t().mapv(|x| x.conj()).dot(a);
    worst((gram - Factor::eye(a.ncols())).iter().map(|x| x.norm()))
}

fn sum_is_not(x: Vector, sum: f64) -> f64 {
    (x.sum() - sum).norm()
}

fn l1(a: &Factor) -> f64 {
    0.3 * a.iter().map(|x| x.norm()).sum::<f64>()
}

fn group(a: &Factor, axis: usize) -> f64 {
    0.4 * a
        .axis_iter(Axis(axis))
        .map(|slice| squares(slice).sqrt())
        .sum::<f64>()
}

fn ridge(a: &Factor) -> f64 {
    0.05 * squares(a)
}

fn rough(a: &Factor, order: usize) -> f64 {
    0.025 * squares(&differences(a, order))
}

const QPSK: [Complex64; 4] = [
    Complex64::new(1.0, 1.0),
    Complex64::new(1.0, -1.0),
    Complex64::new(-1.0, 1.0),
    Complex64::new(-1.0, -1.0),
];

pub fn cases(is_complex: bool) -> Vec<Case> {
    let sums_to =
        |sum: f64, len: usize| Linear::equal(&Array2::ones((1, len)), &array![sum]).unwrap();
    let first_rows = Array2::from_shape_fn((2, ROWS), |(i, j)| {
        f64::from(j == i) - f64::from(j == i + 1)
    });
    let ordered = Linear::at_most(&first_rows, &array![0.0, -0.25]).unwrap();
    fn unordered(a: &Factor) -> f64 {
        imaginary(a) + of_columns(a, |x| (x[0] - x[1]).re.max((x[1] - x[2]).re + 0.25))
    }

    let mut all = vec![
        case!(NonNegative => negative).exact(),
        case!(Bounds::new(-0.5, 1.0) => |a| outside(a, -0.5, 1.0)).exact(),
        case!(Bounds::new(0.25, 2.0) => |a| outside(a, 0.25, 2.0)).exact(),
        case!(Real => imaginary).exact(),
        case!(UnitModulus => |a| worst(a.iter().map(|x| (x.norm() - 1.0).abs()))),
        case!(Alphabet::new([-1.0, 0.0, 3.0]) => |a| not_symbols(a, &[-1.0, 0.0, 3.0].map(Into::into))).exact(),
        case!(Alphabet::new(QPSK) => |a| not_symbols(a, &QPSK)).exact().complex(),
        case!(L1::new(0.3) => |_| 0.0).paying(l1),
        case!(GroupSparse::rows(0.4) => |_| 0.0).paying(|a| group(a, 0)),
        case!(GroupSparse::columns(0.4) => |_| 0.0).paying(|a| group(a, 1)),
        case!(Ridge::new(0.1) => |_| 0.0).paying(ridge),
        case!(Smooth::new(0.05) => |_| 0.0).paying(|a| rough(a, 1)),
        case!(Smooth::new(0.05).order(3) => |_| 0.0).paying(|a| rough(a, 3)),
        case!(HardSparse::per_column(4) => |a| of_columns(a, |x| too_many(x, 4))),
        case!(HardSparse::per_row(2) => |a| of_rows(a, |x| too_many(x, 2))),
        case!(HardSparse::overall(15) => |a| too_many(a, 15)),
        case!(HardSparse::rows(5) => |a| too_many_slices(a, 0, 5)),
        case!(HardSparse::columns(2) => |a| too_many_slices(a, 1, 2)),
        case!(Simplex::columns() => |a| negative(a) * 1e30 + of_columns(a, |x| sum_is_not(x, 1.0))),
        case!(Simplex::rows() => |a| negative(a) * 1e30 + of_rows(a, |x| sum_is_not(x, 1.0))),
        case!(UnitNorm => |a| of_columns(a, |x| (squares(x) - 1.0).abs())),
        case!(Orthogonal => not_orthonormal),
        case!(Monotone::increasing() => |a| imaginary(a) + of_columns(a, falls)).exact(),
        case!(Monotone::decreasing() => |a| imaginary(a) + of_columns(a, rises)).exact(),
        case!(Unimodal => |a| imaginary(a) + of_columns(a, dips)).exact(),
        case!(sums_to(0.0, ROWS) => |a| imaginary(a) + of_columns(a, |x| sum_is_not(x, 0.0))),
        case!(sums_to(2.0, RANK).on_rows() => |a| imaginary(a) + of_rows(a, |x| sum_is_not(x, 2.0))),
        case!(sums_to(2.0, ROWS * RANK).on_whole() => |a| imaginary(a) + (a.sum() - 2.0).norm()),
        case!(ordered.clone() => unordered),
        case!(Vandermonde => not_geometric),
        case!(Exponential => |a| not_geometric(a) + of_columns(a, |x| (x[0].norm() - x[1].norm()).abs())).complex(),
        case!(Toeplitz => |a| squares(&(&a.slice(s![1.., 1..]) - &a.slice(s![..-1, ..-1]))).sqrt()),
        case!(Basis::polynomial(ROWS, 3).unwrap() => |a| curved(a, 3)),
        // With no inner knot, a spline is one cubic.
        case!(Basis::spline(ROWS, 4).unwrap() => |a| curved(a, 3)),
        case!(NonNegative, L1::new(0.3) => negative).exact().paying(l1),
        case!(NonNegative, GroupSparse::rows(0.4) => negative).exact().paying(|a| group(a, 0)),
        case!(Smooth::new(0.05).order(2), NonNegative => negative).exact().paying(|a| rough(a, 2)),
        case!(NonNegative, Unimodal => |a| negative(a) + of_columns(a, dips)).exact(),
        case!(NonNegative, Monotone::increasing() => |a| negative(a) + of_columns(a, falls)).exact(),
        case!(HardSparse::per_column(4), NonNegative => |a| negative(a) + of_columns(a, |x| too_many(x, 4))).exact(),
        case!(Bounds::new(-1.0, 0.5), NonNegative => |a| outside(a, 0.0, 0.5)).exact(),
        case!(Real, Orthogonal => |a| imaginary(a) * 1e30 + not_orthonormal(a)),
        case!(Ridge::new(0.1), L1::new(0.3), NonNegative => negative).exact().paying(|a| ridge(a) + l1(a)),
        case!(ordered, sums_to(2.0, ROWS) => |a| unordered(a) + of_columns(a, |x| sum_is_not(x, 2.0))),
        case!(L1::new(0.3), Smooth::new(0.05) => |_| 0.0).paying(|a| l1(a) + rough(a, 1)),
        case!(Simplex::columns(), Monotone::decreasing() => |a| negative(a) + of_columns(a, |x| rises(x) + sum_is_not(x, 1.0))),
    ];
    all.retain(|case| is_complex || !case.needs_complex);
    all
}
