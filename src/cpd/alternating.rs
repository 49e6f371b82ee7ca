//! The alternating engine: refit one factor at a time, with the others held.

use super::grams::Grams;
use super::least_squares::LeastSquares;
use super::momentum::Momentum;
use super::problem::Problem;
use crate::element::overflow;
use crate::error::Result;
use crate::kernel::Padded;
use crate::scalar::Scalar;
use crate::solve::{Iteration, Standing};
use crate::tensor::{Factors, Schedule, Sweep, columns};

/// Columns of one component may drift this far apart in norm before they are evened out.
const MAX_IMBALANCE: f64 = 1e3;
/// A decrease of the loss is believed when it is this many times the rounding error.
const CLEAR_DECREASE: f64 = 100.0;
/// The share of the squared error by which a reported one may be uncertain.
const REPORT_ACCURACY: f64 = 1e-10;
/// A relative error of this many units of round-off is as low as a model can reach.
const ROUND_OFF_UNITS: f64 = 4.0;

/// A squared error, with a bound on its own rounding error.
#[derive(Clone, Copy)]
struct Squares {
    value: f64,
    noise: f64,
}

pub struct Alternating<'a, T: Scalar> {
    problem: &'a Problem<'a, T>,
    factors: &'a mut Factors<T>,
    products: Box<dyn Sweep<T> + 'a>,
    grams: Grams<T>,
    target: Padded<T>,
    update: LeastSquares<T>,
    momentum: Option<Momentum<T>>,
    ridge: f64,
    /// The squared error of the factors, once a sweep has measured it.
    error: Option<Squares>,
    /// That plus the penalties: twice the objective.
    loss: f64,
}

impl<'a, T: Scalar> Alternating<'a, T> {
    pub fn new(problem: &'a Problem<'a, T>, factors: &'a mut Factors<T>) -> Result<Self> {
        let Problem {
            data,
            options,
            rank,
            ref free,
            ..
        } = *problem;
        let ridge = problem.penalty_weight(options.ridge);
        let accelerate = options.accelerate && free.len() > 1;
        let schedule = Schedule {
            rank,
            modes: free.clone(),
            continuous: !accelerate && ridge == 0.0,
        };
        let longest = free
            .iter()
            .map(|&mode| data.shape()[mode])
            .max()
            .unwrap_or(0);

        Ok(Self {
            problem,
            products: data.sweep(problem.scale.gain, &schedule)?,
            grams: Grams::new(factors)?,
            target: Padded::zeros(longest, rank)?,
            update: LeastSquares::new(longest, rank, problem.penalty_weight(options.proximal))?,
            momentum: accelerate
                .then(|| Momentum::new(free, factors))
                .transpose()?,
            factors,
            ridge,
            error: None,
            loss: f64::INFINITY,
        })
    }

    /// Turns a blind start towards the data before a ridge term acts. Zero is a local minimum of
    /// the penalised loss, and components that explain little would fall straight into it.
    pub fn warm_up(&mut self) -> Result<()> {
        const SWEEPS: usize = 3;
        if self.ridge > 0.0 {
            (0..SWEEPS).try_for_each(|_| self.refit(0.0))?;
            self.balance();
        }
        Ok(())
    }

    /// Refits each free factor with the others held fixed.
    fn refit(&mut self, ridge: f64) -> Result<()> {
        for &mode in &self.problem.free {
            let mut gram = self.grams.product(Some(mode), self.factors);
            gram.diag_mut().mapv_inplace(|x| x + T::of_real(ridge));
            self.products.mttkrp(mode, self.factors, &mut self.target);
            self.update
                .apply(&gram, &self.target, self.factors.edit(mode))?;
        }
        Ok(())
    }

    /// One sweep, and the loss that it ends at.
    fn sweep(&mut self) -> Result<f64> {
        self.refit(self.ridge)?;
        let estimate = self.estimated_error();
        self.balance();

        let penalty = self.penalty();
        let error = match estimate {
            Some(error) if self.can_steer_by(error.value + penalty, error.noise) => error,
            _ => self.exact_error()?,
        };
        self.error = Some(error);
        Ok(error.value + penalty)
    }

    /// `|X|^2 - 2 <X, model> + |model|^2`, from the last MTTKRP. It is almost free, but the terms
    /// cancel when the error is small.
    fn estimated_error(&mut self) -> Option<Squares> {
        let last = self.factors.get(*self.problem.free.last()?);
        let inner = T::inner_real(last.as_slice(), self.target.as_slice());
        let gram = self.grams.product(None, self.factors);
        let model: f64 = gram.iter().map(|x| x.widen().re).sum();
        let terms: f64 = gram.iter().map(|x| x.widen().l1_norm()).sum();

        let data = self.problem.scale.norm.powi(2);
        Some(Squares {
            value: data - 2.0 * inner + model,
            noise: 2.0 * T::PRECISION * (data + terms),
        })
    }

    /// The error by a further pass over the data.
    fn exact_error(&self) -> Result<Squares> {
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
    fn balance(&mut self) {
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
        let mut loss = self.sweep()?;
        if leapt && (loss > self.loss || loss.is_nan()) {
            self.momentum
                .iter_mut()
                .for_each(|momentum| momentum.retreat(self.factors));
            loss = self.sweep()?;
        }
        self.loss = loss;
        self.standing(self.error.map_or(loss, |error| error.value))
    }

    fn assess(&mut self) -> Result<Standing> {
        let error = match self.error {
            Some(error) if error.noise <= REPORT_ACCURACY * error.value => error,
            _ => self.exact_error()?,
        };
        self.standing(error.value)
    }

    fn floor(&self) -> f64 {
        ROUND_OFF_UNITS * T::PRECISION
    }
}
