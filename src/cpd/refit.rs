//! The ways to refit one factor: for complete data, with imputed gaps, and row by row.

use super::Missing;
use super::grams::Grams;
use super::least_squares::LeastSquares;
use super::problem::Problem;
use crate::error::Result;
use crate::kernel::{Explained, Padded};
use crate::scalar::Scalar;
use crate::solve::RowSolver;
use crate::tensor::{Factors, Imputation, RowSystems, Schedule, Sweep};

pub trait Refit<T> {
    /// Lowers the loss by changing one factor. `ridge` has a weight for each of its columns.
    fn refit(
        &mut self,
        mode: usize,
        ridge: &[f64],
        factors: &mut Factors<T>,
        grams: &mut Grams<T>,
    ) -> Result<()>;

    /// What the model explains, from what is left over from refitting `mode`, if that is cheap.
    fn explained(
        &mut self,
        mode: usize,
        factors: &Factors<T>,
        grams: &mut Grams<T>,
    ) -> Option<Explained>;
}

/// The way that suits the data and the options.
pub fn choose<'a, T: Scalar>(
    problem: &'a Problem<'a, T>,
    schedule: &Schedule,
) -> Result<Box<dyn Refit<T> + 'a>> {
    let Problem {
        data,
        options,
        rank,
        ..
    } = *problem;
    let (gain, longest) = (problem.scale.gain, schedule.longest(data.shape()));
    let proximal = problem.proximal;

    let source = match (data.gaps(), options.missing) {
        (None, _) => Source::Complete(data.sweep(gain, schedule)?),
        (Some(gaps), Missing::Impute) => Source::Imputed(gaps.imputation(gain, schedule)?),
        (Some(gaps), Missing::Auto) if gaps.suits_imputation() => {
            Source::Imputed(gaps.imputation(gain, schedule)?)
        }
        (Some(gaps), Missing::Auto | Missing::RowWise) => {
            return Ok(Box::new(RowWise {
                source: gaps.row_systems(gain, schedule)?,
                counts: &problem.counts,
                solver: RowSolver::new(longest, rank, proximal)?,
                explained: Explained::default(),
            }));
        }
    };
    Ok(Box::new(AllRows {
        source,
        target: Padded::zeros(longest, rank)?,
        update: LeastSquares::new(longest, rank, proximal)?,
    }))
}

/// All rows share one Gram matrix.
struct AllRows<'a, T> {
    source: Source<'a, T>,
    target: Padded<T>,
    update: LeastSquares<T>,
}

enum Source<'a, T> {
    Complete(Box<dyn Sweep<T> + 'a>),
    /// Expectation-maximisation, with the gaps filled afresh before each update.
    Imputed(Box<dyn Imputation<T> + 'a>),
}

impl<T: Scalar> Refit<T> for AllRows<'_, T> {
    fn refit(
        &mut self,
        mode: usize,
        ridge: &[f64],
        factors: &mut Factors<T>,
        grams: &mut Grams<T>,
    ) -> Result<()> {
        let mut gram = grams.product(Some(mode), factors);
        match &mut self.source {
            Source::Complete(data) => data.mttkrp(mode, factors, &mut self.target),
            Source::Imputed(data) => data.mttkrp(mode, factors, &mut gram, &mut self.target),
        }
        gram.diag_mut()
            .iter_mut()
            .zip(ridge)
            .for_each(|(x, &ridge)| *x += T::of_real(ridge));
        self.update.apply(&gram, &self.target, factors.edit(mode))
    }

    /// `2 <X, model> - |model|^2`, from the last MTTKRP and the Gram matrices.
    fn explained(
        &mut self,
        mode: usize,
        factors: &Factors<T>,
        grams: &mut Grams<T>,
    ) -> Option<Explained> {
        let gram = grams.product(None, factors);
        let model: f64 = gram.iter().map(|x| x.widen().re).sum();
        let squares = match &self.source {
            Source::Complete(_) => {
                2.0 * T::inner_real(factors.get(mode).as_slice(), self.target.as_slice()) - model
            }
            Source::Imputed(data) => data.explained(mode, factors, model)?,
        };
        let terms = gram.iter().map(|x| x.widen().l1_norm()).sum();
        Some(Explained { squares, terms })
    }
}

/// Each row is the weighted least-squares fit to the observations in its slice.
struct RowWise<'a, T> {
    source: Box<dyn RowSystems<T> + 'a>,
    counts: &'a [Vec<usize>],
    solver: RowSolver<T>,
    explained: Explained,
}

impl<T: Scalar> Refit<T> for RowWise<'_, T> {
    fn refit(
        &mut self,
        mode: usize,
        ridge: &[f64],
        factors: &mut Factors<T>,
        _: &mut Grams<T>,
    ) -> Result<()> {
        self.explained =
            self.solver
                .refit(&mut *self.source, mode, &self.counts[mode], ridge, factors);
        Ok(())
    }

    fn explained(&mut self, _: usize, _: &Factors<T>, _: &mut Grams<T>) -> Option<Explained> {
        Some(self.explained)
    }
}
