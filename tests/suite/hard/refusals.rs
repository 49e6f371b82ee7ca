use polyad::ndarray::ArrayD;
use polyad::synthetic::Planted;
use polyad::{CpdOptions, Error, Scalar};

use super::{Form, Solver, hard_case};
use crate::checks::*;

hard_case!(
    bad_arguments_are_named,
    entries_that_are_not_finite_are_located,
    impossible_sizes_are_refused
);

fn bad_arguments_are_named<T: Scalar>(solver: Solver) {
    // A NaN shows that these are checked before the data is read. Other forms cannot hold one.
    let entry = if solver.form == Form::Dense {
        f64::NAN
    } else {
        1.0
    };
    let x = ArrayD::from_elem(vec![3, 4, 5], scalar::<T>(entry));
    let start = |shape: &[usize], rank| Planted::new(shape, rank).model::<T>().unwrap();
    let options = CpdOptions::default;
    let cases: [(CpdOptions, &[&str]); 9] = [
        (
            options().tolerance(f64::NAN),
            &["tolerance is NaN", "at least 0"],
        ),
        (
            options().tolerance(-1.0),
            &["tolerance is -1", "at least 0"],
        ),
        (options().ridge(f64::INFINITY), &["ridge weight is inf"]),
        (options().starts(0), &["starts is 0", "at least 1"]),
        (
            options().init(start(&[3, 5, 4], 2)),
            &["[3, 5, 4]", "[3, 4, 5]"],
        ),
        (options().init(start(&[3, 4], 2)), &["[3, 4]", "[3, 4, 5]"]),
        (options().init(start(&[3, 4, 5], 3)), &["is 3", "must be 2"]),
        (
            options().init(start(&[3, 4, 5], 2)).fixed_modes([3]),
            &["mode 3"],
        ),
        (options().fixed_modes([0]), &["must be a model"]),
    ];
    for (options, words) in cases {
        assert_refused(solver.run(&x, 2, options), words);
    }

    assert_refused(solver.run(&x, 0, options()), &["rank is 0", "at least 1"]);
    let zeros = |shape: &[usize]| ArrayD::<T>::zeros(shape);
    assert_refused(
        solver.run(&zeros(&[3, 0, 5]), 2, options()),
        &["mode 1 has length 0"],
    );
    assert_refused(solver.run(&zeros(&[]), 2, options()), &["modes is 0"]);
    assert_refused(
        solver.run(&zeros(&[1; 65]), 2, options()),
        &["modes is 65", "64"],
    );
}

fn entries_that_are_not_finite_are_located<T: Scalar>(solver: Solver) {
    for (value, name) in [(f64::NAN, "NaN"), (f64::NEG_INFINITY, "-inf")] {
        let mut x = ArrayD::<T>::ones(vec![6, 18, 3]).reversed_axes();
        x[[2, 17, 5]] = scalar(value);
        assert_refused(
            solver.run(&x, 2, CpdOptions::default()),
            &["[2, 17, 5]", name, "Incomplete::from_"],
        );
    }
}

fn impossible_sizes_are_refused<T: Scalar>(solver: Solver) {
    let x = ArrayD::<T>::ones(vec![3, 4, 5]);
    for rank in [10_000_000, usize::MAX / 2, usize::MAX] {
        let error = solver.run(&x, rank, CpdOptions::default()).unwrap_err();
        assert!(matches!(error, Error::OutOfMemory { bytes, .. } if bytes > (rank as f64).powi(2)));
    }

    let largest = if epsilon::<T>() > 1e-10 { 3e38 } else { 1e308 };
    assert_refused(
        solver.run(&x.mapv(|_| scalar::<T>(largest)), 1, CpdOptions::default()),
        &["too large"],
    );
}
