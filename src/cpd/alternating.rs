//! The alternating engine: refit one factor at a time, with the others held.

use super::grams::Grams;
use super::momentum::Momentum;
use super::problem::Problem;
use super::refit::{self, Refit};
use crate::element::overflow;
use crate::error::Result;
use crate::scalar::Scalar;
use crate::solve::{Iteration, ROUND_OFF_UNITS, Standing, Stateful};
use crate::tensor::{Factors, Schedule, columns};

/// Columns of one component may drift this far apart in norm before they are evened out.
const MAX_IMBALANCE: f64 = 1e3;
/// A decrease of the loss is believed when it is this many times the rounding error.
const CLEAR_DECREASE: f64 = 100.0;
/// The share of the squared error by which a reported one may be uncertain.
const REPORT_ACCURACY: f64 = 1e-10;

/// A squared error, with a bound on its own rounding error.
#[derive(Clone, Copy)]
pub struct Squares {
    pub value: f64,
    noise: f64,
}

pub struct Alternating<'a, T: Scalar> {
    pub(super) problem: &'a Problem<'a, T>,
    pub(super) factors: &'a mut Factors<T>,
    pub(super) update: Box<dyn Refit<T> + 'a>,
    pub(super) grams: Grams<T>,
    pub(super) ridge: f64,
    momentum: Option<Momentum<T>>,
    /// The squared error after the last sweep, with the revision of the factors that it is for.
    error: Option<(Squares, u64)>,
    /// That plus the penalties: twice the objective.
    loss: f64,
}

impl<'a, T: Scalar> Alternating<'a, T> {
    pub fn new(problem: &'a Problem<'a, T>, factors: &'a mut Factors<T>) -> Result<Self> {
        let ridge = problem.penalty_weight(problem.options.ridge);
        let accelerate = problem.options.accelerate && problem.free.len() > 1;
        let schedule = Schedule {
            rank: problem.rank,
            modes: problem.free.clone(),
            continuous: !accelerate && ridge == 0.0,
        };
        let momentum = accelerate.then(|| Momentum::new(&problem.free, factors));

        Ok(Self {
            problem,
            update: refit::choose(problem, &schedule)?,
            grams: Grams::new(factors)?,
            momentum: momentum.transpose()?,
            factors,
            ridge,
            error: None,
            loss: f64::INFINITY,
        })
    }

    /// Refits each free factor with the others held fixed, and returns the new squared error.
    fn sweep(&mut self) -> Result<f64> {
        let ridge = vec![self.ridge; self.problem.rank];
        for &mode in &self.problem.free {
            self.update
                .refit(mode, &ridge, self.factors, &mut self.grams)?;
        }
        let estimate = self.estimated_error();
        self.balance();

        let penalty = self.penalty();
        let error = match estimate {
            Some(error) if self.can_steer_by(error.value + penalty, error.noise) => error,
            _ => self.exact_error()?,
        };
        self.error = Some((error, self.factors.revision()));
        Ok(error.value)
    }

    /// The norm of the data less what the model explains. It is almost free, but the two cancel
    /// when the error is small.
    fn estimated_error(&mut self) -> Option<Squares> {
        let explained =
            self.update
                .explained(*self.problem.free.last()?, self.factors, &mut self.grams)?;
        let data = self.problem.scale.norm.powi(2);
        Some(Squares {
            value: data - explained.squares,
            noise: 2.0 * T::PRECISION * (data + explained.terms),
        })
    }

    /// The error by a further pass over the data.
    pub fn exact_error(&self) -> Result<Squares> {
        let value = self
            .problem
            .data
            .squared_residual(self.problem.scale.gain, self.factors)?;
        Ok(Squares { value, noise: 0.0 })
    }

    /// Whether an estimated loss is good enough to stop by and to judge an extrapolation by.
    fn can_steer_by(&self, loss: f64, noise: f64) -> bool {
        let mut wanted = T::PRECISION.sqrt();
        if self.problem.options.control.tolerance > 0.0 {
            wanted = wanted.min(self.problem.options.control.tolerance);
        }
        let clearly_lower = (self.loss - loss).min(0.1 * loss) > CLEAR_DECREASE * noise;
        noise <= wanted * loss || clearly_lower
    }

    fn penalty(&mut self) -> f64 {
        if self.ridge == 0.0 {
            return 0.0;
        }
        let free = self.problem.free.iter();
        self.ridge
            * free
                .flat_map(|&mode| self.grams.squared_column_norms(mode, self.factors))
                .sum::<f64>()
    }

    /// Gives each component's columns equal norms, which leaves the model as it is. That minimises
    /// a ridge term. Without one it is done only to keep the scales in range.
    pub fn balance(&mut self) {
        let free = &self.problem.free;
        let squares: Vec<Vec<f64>> = free
            .iter()
            .map(|&mode| self.grams.squared_column_norms(mode, self.factors))
            .collect();
        let mean = |r: usize| {
            (squares.iter().map(|mode| mode[r].ln()).sum::<f64>() / free.len() as f64).exp()
        };
        let drifted = |r: usize| {
            let (least, most) = squares
                .iter()
                .fold((f64::INFINITY, 0.0), |(least, most), mode| {
                    (mode[r].min(least), mode[r].max(most))
                });
            least > 0.0 && most > MAX_IMBALANCE.powi(2) * least
        };
        if self.ridge == 0.0 {
            if !(0..self.problem.rank).any(drifted) {
                return;
            }
            self.momentum.iter_mut().for_each(Momentum::reset);
        }

        let means: Vec<f64> = (0..self.problem.rank).map(mean).collect();
        for (&mode, squares) in free.iter().zip(&squares) {
            let scale = |(&mean, square): (&f64, &f64)| {
                if mean > 0.0 {
                    (mean / square).sqrt()
                } else {
                    1.0
                }
            };
            let scales: Vec<f64> = means.iter().zip(squares).map(scale).collect();
            columns::scale(&mut self.factors.edit(mode).view_mut(), &scales);
        }
    }

    fn standing(&mut self, error: f64) -> Result<Standing> {
        let loss = error + self.penalty();
        if !loss.is_finite() {
            return Err(overflow::<T>("the model, relative to the data,"));
        }
        Ok(Standing {
            error: self.problem.scale.relative(error),
            loss: self.problem.scale.relative(loss),
            held_out_error: None,
        })
    }
}

impl<T: Scalar> Iteration for Alternating<'_, T> {
    /// A sweep from an extrapolated point, or a plain one if that would raise the loss.
    fn step(&mut self) -> Result<Standing> {
        let leapt = self
            .momentum
            .as_mut()
            .is_some_and(|momentum| momentum.leap(self.factors));
        let mut error = self.sweep()?;
        if leapt && (error + self.penalty() > self.loss || error.is_nan()) {
            self.momentum
                .iter_mut()
                .for_each(|momentum| momentum.retreat(self.factors));
            error = self.sweep()?;
        }
        self.loss = error + self.penalty();
        self.standing(error)
    }

    fn assess(&mut self) -> Result<Standing> {
        let current = self
            .error
            .filter(|&(_, revision)| revision == self.factors.revision());
        let error = match current {
            Some((error, _)) if error.noise <= REPORT_ACCURACY * error.value => error,
            _ => self.exact_error()?,
        };
        self.standing(error.value)
    }

    fn floor(&self) -> f64 {
        ROUND_OFF_UNITS * T::PRECISION
    }
}

impl<T: Scalar> Stateful<Factors<T>> for Alternating<'_, T> {
    fn state(&mut self) -> &mut Factors<T> {
        self.factors
    }
}
