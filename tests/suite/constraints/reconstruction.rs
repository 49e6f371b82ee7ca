//! Constraints on the model's tensor.

use polyad::constraint::{NonNegative, Simplex};
use polyad::loss::{L1, Poisson};
use polyad::{CpdOptions, Incomplete, Reconstruction, Tensor, cpd};

use super::*;
use crate::checks::*;
use crate::hard::{Method, Solver};
use crate::incomplete::mask;

const SHAPE: [usize; 3] = [6, 7, 8];

fn options(constraints: &[Reconstruction]) -> CpdOptions {
    constraints
        .iter()
        .copied()
        .fold(CpdOptions::default(), CpdOptions::reconstruction)
}

fn error(x: &ArrayD<f64>, rank: usize, options: CpdOptions) -> f64 {
    cpd(x, rank, options).unwrap().report.relative_error
}

fn hold<T: Scalar>() {
    let x = Tensor::<f64>::random(&SHAPE, 0)
        .unwrap()
        .into_array()
        .mapv(|x| scalar::<T>((x + 0.5) / 100.0));
    let both = [Reconstruction::NonNegative, Reconstruction::SumsToOne];
    for form in FORMS {
        for constraints in [&both[..1], &both[1..], &both] {
            let fit =
                Solver::new(Method::Auto, form).fit(&x, 3, options(constraints).max_iters(40));
            let model = expand(&fit.model);
            assert!(!constraints.contains(&both[0]) || is_non_negative(&model));
            assert!(
                !constraints.contains(&both[1])
                    || (model.sum() - 1.0).norm() < 100.0 * epsilon::<T>()
            );
        }
    }
}

#[test]
fn they_hold_on_any_data() {
    hold::<f32>();
    hold::<f64>();
}

#[test]
fn a_non_negative_tensor_may_have_signed_factors() {
    // The square of a sum of two components has rank 3, and touches zero.
    let x = tensor_of::<f64>(SHAPE.map(|len| draws(len, 2, false, len as u64)).to_vec())
        .mapv(|x| x * x);
    let [signed, of_factors] = [
        options(&[Reconstruction::NonNegative]),
        options(&[]).constrain_all(NonNegative),
    ]
    .map(|options| error(&x, 3, options.starts(2)));
    assert!(
        signed < 1e-3 && of_factors > 20.0 * signed,
        "{signed} {of_factors}"
    );
}

#[test]
fn cells_that_were_not_observed_are_non_negative_too() {
    let x = positive_tensor::<f64>(&SHAPE, 6, 0).mapv(|x| x * x);
    let gaps = Incomplete::from_mask(&x, &mask(&SHAPE, 0.6, 0)).unwrap();
    assert!(!is_non_negative(&expand(
        &cpd(&gaps, 3, options(&[])).unwrap().model
    )));
    for form in [Form::RowWise, Form::Listed] {
        let fit = Solver::new(Method::Auto, form).run_incomplete(
            &gaps,
            3,
            options(&[Reconstruction::NonNegative]).max_iters(100),
        );
        assert!(is_non_negative(&expand(&fit.unwrap().model)));
    }
}

#[test]
fn at_full_rank_the_fit_is_the_projection() {
    let x = Tensor::<f64>::random(&[4, 5], 0).unwrap().into_array();
    let fitted = |constraint| {
        expand(
            &cpd(&x, 4, options(&[constraint]).tolerance(1e-13))
                .unwrap()
                .model,
        )
    };

    let shifted = &x + (1.0 - x.sum()) / 20.0;
    let off = [
        distance(&fitted(Reconstruction::SumsToOne), &shifted),
        distance(
            &fitted(Reconstruction::NonNegative),
            &x.mapv(|x| x.max(0.0)),
        ),
    ];
    assert!(off[0] < 1e-5 && off[1] < 1e-3, "{off:?}");
}

#[test]
fn a_joint_distribution_is_recovered_under_any_loss() {
    let x = positive_tensor::<f64>(&SHAPE, 3, 0);
    let x = &x / x.sum();
    let sums_to_one = || options(&[Reconstruction::SumsToOne]);
    for options in [
        sums_to_one(),
        sums_to_one().constrain_all(NonNegative),
        sums_to_one().constrain_all(Simplex::columns()),
        sums_to_one().loss(Poisson),
        sums_to_one().loss(L1).constrain_all(NonNegative),
    ] {
        let fit = cpd(&x, 3, options.clone()).unwrap();
        assert!((expand(&fit.model).sum() - 1.0).norm() < 1e-14);
        assert!(
            fit.report.relative_error < 1e-5,
            "{options:?}: {}",
            fit.report
        );
    }
}
