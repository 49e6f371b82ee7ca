use polyad::ndarray::{ArrayD, Axis, Dimension};
use polyad::synthetic::Planted;
use polyad::{CpdOptions, Scalar, Tensor, Warning};

use super::{STARTS, Solver, assert_normalized, hard_case};
use crate::checks::*;

hard_case!(
    constant_data_is_fitted_at_too_high_a_rank,
    zero_slices_come_back_as_zero,
    the_rank_may_exceed_the_modes,
    every_order_is_fitted,
    diverging_components_are_reported,
);

fn constant_data_is_fitted_at_too_high_a_rank<T: Scalar>(solver: Solver) {
    for value in [T::one(), T::zero()] {
        for init in STARTS {
            let fit = solver.fit(
                &ArrayD::from_elem(vec![3, 4, 5], value),
                3,
                CpdOptions::default().init(init),
            );
            // Spare components make the minimum singular, and single entries approach that slowly.
            let near_zero = match solver {
                _ if solver.is_stochastic() => 1e-3,
                _ if solver.is_continuous() => 100.0 * epsilon::<T>(),
                _ => 1000.0 * epsilon::<T>(),
            };
            assert!(
                fit.report.relative_error < near_zero,
                "{solver:?}: {}",
                fit.report
            );
            assert_normalized(&fit.model);
        }
    }
}

fn zero_slices_come_back_as_zero<T: Scalar>(solver: Solver) {
    let draws = Tensor::<f64>::random(&[20, 20, 20], 0).unwrap();
    let entry = |i: &[usize]| {
        if draws[i] > 2.3 && !i.contains(&7) {
            scalar(draws[i])
        } else {
            T::zero()
        }
    };
    let x = Tensor::from_fn(&[20, 20, 20], entry).unwrap();

    for init in STARTS {
        let model = expand(
            &solver
                .fit(&x.view(), 5, CpdOptions::default().init(init).max_iters(50))
                .model,
        );
        for mode in 0..3 {
            assert!(
                model
                    .index_axis(Axis(mode), 7)
                    .iter()
                    .all(|z| z.norm() < epsilon::<T>()),
                "{solver:?}"
            );
        }
    }
}

fn the_rank_may_exceed_the_modes<T: Scalar>(solver: Solver) {
    for (shape, rank) in [
        (&[10, 10, 2][..], 5),
        (&[2, 3, 2], 20),
        (&[4, 3], 6),
        (&[1, 1, 1], 3),
    ] {
        let (x, _) = Planted::new(shape, rank).generate::<T>().unwrap();
        for init in STARTS {
            let fit = solver.fit(
                &x.view(),
                rank,
                CpdOptions::default().init(init).max_iters(50),
            );
            assert!(
                fit.model
                    .weights()
                    .iter()
                    .all(|&weight| weight.into() > 0.0)
            );
        }
        let fit = solver.fit(
            &x.view(),
            rank,
            CpdOptions::default().starts(4).max_iters(200),
        );
        assert!(
            fit.report.relative_error < 0.01,
            "{solver:?} {shape:?}: {}",
            fit.report
        );
    }
}

fn every_order_is_fitted<T: Scalar>(solver: Solver) {
    let shapes: [&[usize]; 7] = [
        &[5],
        &[4, 7],
        &[5, 1, 6],
        &[3, 4, 5, 6],
        &[1, 4, 3, 1, 5],
        &[3, 2, 4, 1, 2, 3],
        &[1; 64],
    ];
    for shape in shapes {
        let (x, _) = Planted::new(shape, 2).generate::<T>().unwrap();
        let fit = solver.fit(&x.view(), 2, CpdOptions::default().starts(3));
        assert!(
            fit.report.relative_error < 1000.0 * epsilon::<T>(),
            "{solver:?} {shape:?}: {}",
            fit.report
        );
        assert_normalized(&fit.model);
    }
}

/// The tensor of rank 3 that is a limit of tensors of rank 2.
fn diverging_components_are_reported<T: Scalar>(solver: Solver) {
    let x = ArrayD::from_shape_fn(vec![2, 2, 2], |i| {
        scalar::<T>(f64::from(i.slice().iter().sum::<usize>() == 1))
    });
    // Single entries move the components apart slowly.
    let iterations = if solver.is_stochastic() { 10_000 } else { 1000 };
    let fit = solver.fit(&x, 2, CpdOptions::default().max_iters(iterations));
    let warned = matches!(&fit.report.warnings[..], [Warning::Diverging { components, .. }] if components == &[0, 1]);
    assert!(warned, "{solver:?}: {}", fit.report);

    let (sound, _) = Planted::new(&[6, 7, 8], 3)
        .cosine(0.7)
        .generate::<T>()
        .unwrap();
    assert_eq!(
        solver
            .fit(&sound.view(), 3, CpdOptions::default())
            .report
            .warnings,
        []
    );
}
