//! What the proximal step and the hints of every constraint must obey.

use polyad::Complex64;
use polyad::constraint::{Constraint, Hints};
use polyad::ndarray::{Axis, s};
use proptest::prelude::*;

use super::catalogue::*;
use super::draws;
use crate::checks::{distance, seeded};

struct Trial<'a> {
    case: &'a Case,
    constraint: &'a dyn Constraint,
    is_complex: bool,
    seed: u64,
}

impl Trial<'_> {
    fn draw(&self, number: u64) -> Factor {
        draws(ROWS, RANK, self.is_complex, 1000 * self.seed + number)
    }

    fn prox(&self, factor: &Factor, step: f64) -> Factor {
        prox(self.constraint, factor, step, self.is_complex)
    }

    fn is(&self, hints: Hints) -> bool {
        self.constraint.hints().contains(hints)
    }

    #[track_caller]
    fn assert_within(&self, miss: f64, most: f64) {
        let Self {
            case, is_complex, ..
        } = self;
        assert!(
            miss <= most,
            "{}, complex {is_complex}: off by {miss:e}",
            case.name
        );
    }

    #[track_caller]
    fn assert_allowed(&self, factor: &Factor) {
        let most = if self.case.is_exact { 0.0 } else { 1e-13 };
        self.assert_within((self.case.miss)(factor), most * (1.0 + squares(factor)));
    }

    /// A local search for the nearest point finds it to the root of the precision.
    #[track_caller]
    fn assert_same(&self, found: &Factor, expected: &Factor) {
        self.assert_within(distance(found, expected), 1e-6);
    }
}

fn for_each_case(seed: u64, law: impl Fn(&Trial)) {
    for is_complex in [false, true] {
        for case in &cases(is_complex) {
            law(&Trial {
                case,
                constraint: &*case.constraint(),
                is_complex,
                seed,
            });
        }
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn a_step_ends_at_an_allowed_factor_that_a_projection_keeps(seed in 0..1000_u64, step in 0.0..3.0) {
        for_each_case(seed, |trial| {
            let allowed = trial.prox(&trial.draw(0), step);
            trial.assert_allowed(&allowed);
            trial.assert_within(distance(&trial.prox(&allowed, 0.0), &allowed), 1e-12);
        });
    }

    #[test]
    fn no_allowed_factor_costs_less_than_the_step(seed in 0..1000_u64, step in 0.0..3.0) {
        for_each_case(seed, |trial| {
            let from = trial.draw(0);
            let cost = |a: &Factor| step * trial.case.penalty_of(a) + squares(&(a - &from)) / 2.0;
            let best = trial.prox(&from, step);
            for (number, size) in (1..13).zip([1e-3, 0.1, 1.0].iter().cycle()) {
                for centre in [&best, &from] {
                    let rival = trial.prox(&(trial.draw(number) * *size + centre), 0.0);
                    trial.assert_within(cost(&best) - cost(&rival), 1e-9);
                }
            }
        });
    }

    #[test]
    fn the_penalty_is_that_of_its_formula(seed in 0..1000_u64) {
        for_each_case(seed, |trial| {
            let allowed = trial.prox(&trial.draw(0), 0.0);
            let penalty = match trial.is_complex {
                true => trial.constraint.complex_penalty(&allowed),
                false => trial.constraint.penalty(&allowed.map(|x| x.re)),
            };
            assert_eq!(penalty.is_some(), trial.case.penalty.is_some());
            trial.assert_within((penalty.unwrap_or(0.0) - trial.case.penalty_of(&allowed)).abs(), 1e-12);
        });
    }

    #[test]
    fn the_layout_in_memory_makes_no_difference(seed in 0..1000_u64) {
        for_each_case(seed, |trial| {
            let from = trial.draw(0);
            let by_columns = from.t().as_standard_layout().into_owned().reversed_axes();
            trial.assert_same(&trial.prox(&by_columns, 0.7), &trial.prox(&from, 0.7));
        });
    }

    #[test]
    fn every_hint_is_true(seed in 0..1000_u64) {
        for_each_case(seed, |trial| {
            let (from, step) = (trial.draw(0), 0.7);
            let to = trial.prox(&from, step);
            let commutes_with = |change: &dyn Fn(&Factor) -> Factor| {
                trial.assert_same(&trial.prox(&change(&from), step), &change(&to));
            };
            let times = |a: &Factor, multiples: [Complex64; RANK]| a * &polyad::ndarray::aview1(&multiples);

            if trial.is(Hints::INDEPENDENT_ROWS) {
                commutes_with(&|a| a.select(Axis(0), &[5, 2]));
            }
            if trial.is(Hints::INDEPENDENT_COLUMNS) {
                commutes_with(&|a| a.slice(s![.., 1..2]).to_owned());
            }
            if trial.is(Hints::ANY_ORDER) {
                commutes_with(&|a| a.select(Axis(1), &[2, 0, 1]));
            }
            if trial.is(Hints::ANY_SIGN) {
                let turn = if trial.is_complex { Complex64::cis(1.0) } else { -Complex64::ONE };
                commutes_with(&|a| times(a, [turn, 1.0.into(), turn * turn * turn]));
            }
            if trial.is(Hints::ANY_SCALE) {
                trial.assert_allowed(&times(&to, [0.0, 0.3, 7.0].map(Into::into)));
            }
            if trial.is(Hints::CONVEX) {
                let other = trial.prox(&trial.draw(1), step);
                let middle = (&to + &other) / 2.0;
                trial.assert_allowed(&middle);
                let [a, b, between] = [&to, &other, &middle].map(|a| trial.case.penalty_of(a));
                trial.assert_within(between - (a + b) / 2.0, 1e-12);
            }
            if trial.is(Hints::NON_NEGATIVE) {
                trial.assert_within(negative(&to), 0.0);
            }
            if trial.is(Hints::ORTHONORMAL) {
                trial.assert_within(not_orthonormal(&to), 1e-14);
            }
        });
    }
}

#[test]
fn a_step_is_allowed_from_zero_from_ties_and_at_any_scale() {
    for_each_case(0, |trial| {
        let ones = Factor::ones((ROWS, RANK));
        let scaled = [0.0, 1e-100, 1e6].map(|scale| trial.draw(0) * scale);
        for from in scaled.iter().chain([&ones, &-&ones]) {
            for step in [0.0, 1e-30, 1e30] {
                let to = trial.prox(from, step);
                assert!(to.iter().all(|x| x.is_finite()), "{}", trial.case.name);
                trial.assert_within((trial.case.miss)(&to), 1e-8 * (1.0 + squares(&to)));
            }
        }
    });
}
