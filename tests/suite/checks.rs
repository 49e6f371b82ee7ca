//! Independent references and assertions that the tests share.

use std::fmt::Debug;

use polyad::ndarray::{Array2, ArrayD, ArrayRef, Dimension};
use polyad::{Complex64, Cpd, Result, Scalar, Tensor};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Runs a generic check in each of the four scalar types.
macro_rules! for_each_scalar {
    ($check:ident $(, $argument:expr)*) => {{
        $check::<f32>($($argument),*);
        $check::<f64>($($argument),*);
        $check::<polyad::Complex32>($($argument),*);
        $check::<polyad::Complex64>($($argument),*);
    }};
}

pub fn epsilon<T: Scalar>() -> f64 {
    if size_of::<T::Real>() == 4 {
        f32::EPSILON.into()
    } else {
        f64::EPSILON
    }
}

pub fn wide<T: Scalar>(x: T) -> Complex64 {
    Complex64::new(x.re().into(), x.im().into())
}

pub fn scalar<T: Scalar>(x: f64) -> T {
    T::from(x).unwrap()
}

pub fn matrix<T: Scalar>(rows: usize, columns: usize, seed: u64) -> Array2<T> {
    Tensor::random(&[rows, columns], seed)
        .unwrap()
        .into_array()
        .into_dimensionality()
        .unwrap()
}

/// The model's tensor by its definition.
pub fn expand<T: Scalar>(model: &Cpd<T>) -> ArrayD<Complex64> {
    ArrayD::from_shape_fn(model.shape(), |index| {
        let component = |r: usize| {
            let entries = model
                .factors()
                .iter()
                .zip(index.slice())
                .map(|(a, &i)| wide(a[[i, r]]));
            entries.product::<Complex64>() * model.weights()[r].into()
        };
        (0..model.rank()).map(component).sum()
    })
}

/// `|found - expected| / |expected|`, or `|found|` against zero.
pub fn distance<A: Scalar, B: Scalar, D: Dimension>(
    found: &ArrayRef<A, D>,
    expected: &ArrayRef<B, D>,
) -> f64 {
    assert_eq!(found.shape(), expected.shape());
    let norm = expected
        .iter()
        .fold(0.0, |norm: f64, &x| norm.hypot(wide(x).norm()));
    let errors = found
        .iter()
        .zip(expected)
        .map(|(&a, &b)| (wide(a) - wide(b)).norm());
    errors.fold(0.0, f64::hypot) / if norm > 0.0 { norm } else { 1.0 }
}

#[track_caller]
pub fn assert_close<A: Scalar, B: Scalar, D: Dimension>(
    found: &ArrayRef<A, D>,
    expected: &ArrayRef<B, D>,
) {
    let distance = distance(found, expected);
    assert!(
        distance <= 100.0 * epsilon::<A>().max(epsilon::<B>()),
        "off by {distance:e}"
    );
}

#[track_caller]
pub fn assert_refused<T: Debug>(result: Result<T>, words: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(
        words.iter().all(|word| message.contains(word)),
        "{message:?} lacks one of {words:?}"
    );
}

/// The most bytes that `work` holds at once, on one thread.
pub fn peak_bytes(work: impl Fn() + Sync) -> usize {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    pool.install(|| {
        // faer keeps a buffer of a fixed size for each thread, from its first large product on.
        let square = matrix::<f64>(300, 300, 0);
        Tensor::from(&square).mode_product(0, &square).unwrap();
        allocation_counter::measure(&work).bytes_max as usize
    })
}

/// Few cases, and the same ones in every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2017),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Orders 1 to 6, with unequal sizes and modes of length 1.
pub fn shapes() -> impl Strategy<Value = Vec<usize>> {
    (1..=6_usize).prop_flat_map(|order| proptest::collection::vec(1..=24 / order, order))
}

/// A file from the folder of large and third-party data.
#[cfg(feature = "io")]
pub fn test_data(name: &str) -> std::path::PathBuf {
    let folder = std::env::var_os("POLYAD_TEST_DATA").expect("POLYAD_TEST_DATA is not set");
    std::path::Path::new(&folder).join(name)
}
