//! The CPD as a problem for the all-at-once engine.

mod chain;
mod curvature;
mod line;
mod objective;
#[cfg(test)]
mod tests;

use ndarray::{Array2, ArrayView2, ArrayViewMut2};

pub use self::chain::{Chain, Chained};
pub use self::objective::CpdObjective;
use super::problem::Problem;
use crate::constraint::Hints;
use crate::error::{Error, Result};
use crate::scalar::Scalar;
use crate::solve::optimize::{Objective, Optimizer, Point};
use crate::solve::{Iteration, ROUND_OFF_UNITS, Standing, Stateful};
use crate::tensor::Factors;

/// Moves all free factors at once.
pub struct Joint<'a, T: Scalar> {
    objective: CpdObjective<'a, T>,
    optimizer: Box<dyn Optimizer>,
    /// With the revision of the factors that it is for.
    point: Option<(Point, u64)>,
    /// From the point to the factors, if they are parametrised or shared.
    chain: Option<Chain<'a>>,
}

impl<'a, T: Scalar> Joint<'a, T> {
    pub fn new(
        problem: &'a Problem<'a, T>,
        factors: Factors<T>,
        optimizer: Box<dyn Optimizer>,
    ) -> Result<Self> {
        Ok(Self {
            objective: CpdObjective::new(problem, factors)?,
            optimizer,
            point: None,
            chain: None,
        })
    }

    /// The current point, which is read afresh if others have changed the factors.
    fn take_point(&mut self) -> Result<Point> {
        match self.point.take() {
            Some((point, revision)) if revision == self.objective.factors.revision() => Ok(point),
            _ if self.objective.problem.options.request.is_empty() => self.objective.here(),
            _ => self.link(),
        }
    }

    /// Finds the parameters of the factors.
    fn link(&mut self) -> Result<Point> {
        let (problem, factors) = (self.objective.problem, &self.objective.factors);
        let own: Vec<_> = problem
            .structure
            .groups
            .iter()
            .map(|group| problem.factor_of(group, factors).mapv(T::widen))
            .collect();
        let (chain, x) = Chain::new(
            &problem.structure,
            &own,
            &factors.carried,
            T::IS_COMPLEX,
            T::PRECISION * T::PRECISION,
        );
        let mut chained = Chained {
            chain: self.chain.insert(chain),
            inner: &mut self.objective,
            x: Vec::new(),
        };
        Ok(Point {
            cost: chained.cost(&x)?,
            x,
        })
    }
}

impl<T: Scalar> Problem<'_, T> {
    /// Checks that the objective is a sum of squares, and smooth in some parameters.
    pub fn check_all_at_once(&self) -> Result<()> {
        let refusal = |what: &dyn std::fmt::Display, reason: &str| {
            Err(Error::incompatible(
                format_args!("an all-at-once solver with {what}"),
                format_args!("{reason}; use cpd or cpd_ao_admm"),
            ))
        };
        if !self.options.request.is_of_factors_alone() {
            return refusal(
                &"another loss or a constraint on the reconstruction",
                "it minimises a plain sum of squares",
            );
        }
        for (mode, term) in self.structure.terms() {
            let what = format!("{} on mode {mode}", term.constraint.name());
            if term.constraint.parametrization().is_none() || term.has_penalty {
                return refusal(&what, "it takes only parametrised factors");
            } else if self.options.ridge > 0.0 && !term.is(Hints::ANY_SCALE) {
                return refusal(
                    &what,
                    "its ridge term needs factors that may have any scale",
                );
            }
        }
        Ok(())
    }
}

impl<T: Scalar> Iteration for Joint<'_, T> {
    fn step(&mut self) -> Result<Standing> {
        let mut point = self.take_point()?;
        match &mut self.chain {
            _ if point.x.is_empty() => {}
            Some(chain) => {
                self.optimizer.step(
                    &mut Chained {
                        chain,
                        inner: &mut self.objective,
                        x: point.x.clone(),
                    },
                    &mut point,
                )?;
                self.objective.factors.carried = chain.carried(&point.x);
            }
            None => self.optimizer.step(&mut self.objective, &mut point)?,
        }
        self.point = Some((point, self.objective.factors.revision()));
        self.objective.standing()
    }

    fn assess(&mut self) -> Result<Standing> {
        self.objective.problem.assess(&self.objective.factors)
    }

    fn floor(&self) -> f64 {
        ROUND_OFF_UNITS * T::PRECISION
    }
}

impl<T: Scalar> Stateful<Factors<T>> for Joint<'_, T> {
    fn state(&mut self) -> &mut Factors<T> {
        &mut self.objective.factors
    }
}

/// The entries of some matrices, row after row, as real numbers.
pub fn flatten<'m, T: Scalar>(matrices: impl IntoIterator<Item = ArrayView2<'m, T>>) -> Vec<f64> {
    let mut flat = Vec::new();
    for matrix in matrices {
        flat.reserve_exact(matrix.len() * size_of::<T>() / size_of::<T::Real>());
        for row in matrix.rows() {
            let row: &[T::Real] =
                bytemuck::cast_slice(row.to_slice().expect("rows are contiguous"));
            flat.extend(row.iter().map(|&x| x.into()));
        }
    }
    flat
}

/// Fills a matrix from the front of such a list, and takes that off it.
pub fn unflatten<T: Scalar>(flat: &mut &[f64], mut matrix: ArrayViewMut2<'_, T>) {
    for row in matrix.rows_mut() {
        let row: &mut [T::Real] =
            bytemuck::cast_slice_mut(row.into_slice().expect("rows are contiguous"));
        let own = flat
            .split_off(..row.len())
            .expect("the list has every entry");
        row.iter_mut()
            .zip(own)
            .for_each(|(to, &x)| *to = T::round_real(x));
    }
}

/// A vector of the free factors' entries as one matrix for each of them.
pub fn matrices_of<T: Scalar>(problem: &Problem<'_, T>, mut flat: &[f64]) -> Vec<Array2<T>> {
    let matrix = |&mode: &usize| {
        let mut matrix = Array2::zeros((problem.rows(mode), problem.rank));
        unflatten(&mut flat, matrix.view_mut());
        matrix
    };
    problem.free.iter().map(matrix).collect()
}
