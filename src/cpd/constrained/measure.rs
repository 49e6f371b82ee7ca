//! The loss of a run, whichever it is, and its quadratic in one factor.

use crate::cpd::grams::Grams;
use crate::cpd::misfit::{self, Misfit};
use crate::cpd::problem::Problem;
use crate::cpd::refit::Plain;
use crate::error::Result;
use crate::kernel::memory;
use crate::loss::{Barrier, Charge};
use crate::scalar::Scalar;
use crate::solve::update::Quadratic;
use crate::tensor::{Factors, Schedule};

/// The barrier begins at this share of the mean square of the data.
const FIRST_BARRIER: f64 = 0.01;
/// It is cut to this share whenever a step gains less than the next share of what it costs.
const BARRIER_CUT: f64 = 0.25;
const BARRIER_GAIN: f64 = 0.01;
/// The model stays this many units of round-off above zero, so that it is positive as returned.
const MARGIN_UNITS: f64 = 64.0;

pub struct Measure<'a, T: Scalar> {
    problem: &'a Problem<'a, T>,
    source: Source<'a, T>,
    /// Twice the loss, with the revision of the factors that it is for.
    known: Option<(f64, u64)>,
}

enum Source<'a, T: Scalar> {
    Squares(Box<Plain<'a, T>>),
    Other(Box<dyn Misfit<T> + 'a>, Charge<'a>),
}

impl<'a, T: Scalar> Measure<'a, T> {
    pub fn new(problem: &'a Problem<'a, T>, schedule: &Schedule) -> Result<Self> {
        let source = match misfit::choose(problem)? {
            Some(misfit) => Source::Other(misfit, charge(problem)),
            None => Source::Squares(Box::new(Plain::new(problem, schedule)?)),
        };
        Ok(Self {
            problem,
            source,
            known: None,
        })
    }

    /// The least-squares updates, if that is the loss.
    pub fn plain(&mut self) -> Option<&mut Plain<'a, T>> {
        match &mut self.source {
            Source::Squares(plain) => Some(plain),
            Source::Other(..) => None,
        }
    }

    /// Twice the loss: in one part, or in one for each slice of the mode.
    pub fn parts(&mut self, mode: usize, factors: &Factors<T>) -> Result<Vec<f64>> {
        match &mut self.source {
            Source::Squares(_) => Ok(vec![self.problem.squared_error(factors)?]),
            Source::Other(misfit, charge) => misfit.measure(charge, mode, factors, None),
        }
    }

    pub fn total(&mut self, factors: &Factors<T>) -> Result<f64> {
        if self
            .known
            .is_none_or(|(_, revision)| revision != factors.revision())
        {
            let total = self.parts(0, factors)?.iter().sum();
            self.record(total, factors);
        }
        Ok(self.known.map_or(f64::NAN, |(total, _)| total))
    }

    pub fn record(&mut self, total: f64, factors: &Factors<T>) {
        self.known = Some((total, factors.revision()));
    }

    /// Writes the quadratic of all rows, and returns the [`parts`](Self::parts).
    pub fn quadratic(
        &mut self,
        mode: usize,
        factors: &Factors<T>,
        grams: &mut Grams<T>,
        out: &mut Quadratic<T>,
    ) -> Result<Vec<f64>> {
        match &mut self.source {
            Source::Squares(plain) => {
                plain.quadratic(mode, 0..factors.get(mode).rows(), factors, grams, out)?;
                Ok(vec![self.total(factors)?])
            }
            Source::Other(misfit, charge) => {
                let parts = misfit.measure(charge, mode, factors, Some(out))?;
                out.bound_descents(&factors.get(mode).view());
                Ok(parts)
            }
        }
    }

    /// Makes a robust loss a parabola up to this multiple of a typical entry, or with 0 itself again.
    pub fn round_off(&mut self, width: f64) {
        if let (Source::Other(_, charge), Some(survey)) = (&mut self.source, self.problem.survey) {
            charge.least_residual = survey.least_residual.max(width * survey.typical);
            (charge.is_rounded, self.known) = (width > 0.0, None);
        }
    }

    pub fn fade_barrier(&mut self, gain: f64) {
        let Source::Other(
            _,
            Charge {
                barrier: Some(barrier),
                ..
            },
        ) = &mut self.source
        else {
            return;
        };
        let least = T::PRECISION.powf(1.5) * barrier.size * barrier.size;
        if gain < BARRIER_GAIN * barrier.weight * memory::cells(self.problem.data.shape())
            && barrier.weight > least
        {
            barrier.weight *= BARRIER_CUT;
            self.known = None;
        }
    }
}

fn charge<'a, T: Scalar>(problem: &'a Problem<'a, T>) -> Charge<'a> {
    let (loss, cells) = (
        problem.options.request.loss(),
        memory::cells(problem.data.shape()),
    );
    let size = problem.scale.norm.max(0.5) / (problem.density * cells).max(1.0).sqrt();
    Charge {
        loss,
        gain: problem.scale.gain,
        weight: problem.survey.map_or(1.0, |survey| survey.weight),
        least_residual: problem.survey.map_or(0.0, |survey| survey.least_residual),
        is_rounded: false,
        at_zero: 0.0,
        barrier: problem.structure.has_barrier.then_some(Barrier {
            weight: FIRST_BARRIER * problem.density * size * size,
            size,
            margin: MARGIN_UNITS * T::PRECISION * size,
        }),
    }
}
