//! Stopping a CPD solver when its error on held-out observations stops falling.

use super::problem::Problem;
use crate::error::Result;
use crate::kernel::Padded;
use crate::scalar::Scalar;
use crate::solve::{Iteration, Standing, Stop};
use crate::tensor::{Data, Factors, Observations, Scale};

/// An iteration whose iterate is a set of factors.
pub trait CpdIteration<T>: Iteration {
    /// Others may change them, and the iteration must then assess them afresh.
    fn factors(&mut self) -> &mut Factors<T>;
}

/// Watches another iteration, and ends at the iterate that predicted best.
pub struct EarlyStopping<'a, T: Scalar> {
    method: &'a mut dyn CpdIteration<T>,
    held_out: &'a Observations<T>,
    /// The gain of the training data, with the norm of the held-out data.
    scale: Scale,
    patience: usize,
    best: Vec<Padded<T>>,
    best_error: f64,
    since_best: usize,
}

impl<'a, T: Scalar> EarlyStopping<'a, T> {
    pub fn new(
        method: &'a mut dyn CpdIteration<T>,
        held_out: &'a Observations<T>,
        problem: &Problem<'_, T>,
    ) -> Result<Self> {
        let gain = problem.scale.gain;
        Ok(Self {
            best: method.factors().save()?,
            method,
            held_out,
            scale: Scale {
                gain,
                norm: held_out.operand().norm()? * gain * gain,
            },
            patience: problem.options.patience,
            best_error: f64::INFINITY,
            since_best: 0,
        })
    }

    fn held_out_error(&mut self) -> Result<f64> {
        let squares = self
            .held_out
            .operand()
            .squared_residual(self.scale.gain, self.method.factors())?;
        Ok(self.scale.relative(squares))
    }
}

impl<T: Scalar> Iteration for EarlyStopping<'_, T> {
    fn step(&mut self) -> Result<Standing> {
        let (standing, error) = (self.method.step()?, self.held_out_error()?);
        self.since_best += 1;
        if error < self.best_error {
            (self.best_error, self.since_best) = (error, 0);
            for (best, factor) in self.best.iter_mut().zip(self.method.factors().all()) {
                best.as_mut_slice().copy_from_slice(factor.as_slice());
            }
        }
        Ok(Standing {
            held_out_error: Some(error),
            ..standing
        })
    }

    fn assess(&mut self) -> Result<Standing> {
        if self.since_best > 0 {
            self.method.factors().restore(&self.best);
        }
        let held_out_error = Some(self.held_out_error()?);
        Ok(Standing {
            held_out_error,
            ..self.method.assess()?
        })
    }

    fn floor(&self) -> f64 {
        self.method.floor()
    }

    fn own_stop(&self) -> Option<Stop> {
        (self.since_best >= self.patience).then_some(Stop::HeldOut)
    }
}
