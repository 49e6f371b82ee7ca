//! A checked Tucker problem: its start, its engine, and the way back to the user's units.

use std::cell::LazyCell;
use std::time::Instant;

use ndarray::Array2;

use super::imputed::Imputed;
use super::layout::Layout;
use super::non_negative::{self, NonNegativeSweeps, Source};
use super::oblique::{Oblique, Sides};
use super::orthogonal::Orthogonal;
use super::{TuckerInit, TuckerOptions};
use crate::error::{Error, Result, check_shape};
use crate::kernel::memory;
use crate::model::{Truncation, Tucker, rescale};
use crate::random::{Purpose, Random};
use crate::scalar::Scalar;
use crate::solve::{Control, Fit, HeldOut, LARGEST_PENALTY, Report, Stateful, Warning};
use crate::tensor::spectrum::{self, Route};
use crate::tensor::{Gaps, Operand, Projector};

/// An imputed row converges at the rate of the share of its slice that is missing.
const IMPUTED_SLICE_SHARE: f64 = 0.5;
/// Singular vectors need observations that share a fibre: this many pairs for each unknown.
const PAIRS_PER_UNKNOWN: f64 = 5.0;

pub struct Problem<'a, T: Scalar> {
    data: &'a dyn Operand<T>,
    options: &'a TuckerOptions,
    layout: Layout<'a>,
    /// The user's start, in the solver's units. Unless it is to be non-negative, it has orthonormal factors.
    given: Option<Tucker<T>>,
    ridges: Option<[f64; 2]>,
    held_out: HeldOut<T>,
    began: Instant,
}

impl<'a, T: Scalar> Problem<'a, T> {
    pub fn new(
        data: &'a dyn Operand<T>,
        truncation: &'a Truncation,
        options: &'a TuckerOptions,
    ) -> Result<Self> {
        let (began, ridges) = (Instant::now(), options.ridges()?);
        options.control.validate()?;
        options.search.validate(data.shape())?;
        check_kind(
            data.gaps().is_some(),
            truncation,
            ridges.is_some() && !options.non_negative,
        )?;
        let layout = Layout::new(data, truncation, &options.uncompressed)?;

        let given = match &options.init {
            TuckerInit::Model(model) => {
                let model = model.get().cast::<T>()?;
                check_start(&model, data.shape(), &layout)?;
                Some(if options.non_negative {
                    model.rescaled(layout.scale.gain)?
                } else {
                    model.times(layout.scale.gain)?
                })
            }
            _ => None,
        };
        let held_out = options.search.held_out(layout.scale.gain)?;
        Ok(Self {
            data,
            options,
            layout,
            given,
            ridges,
            held_out,
            began,
        })
    }

    pub fn solve(&self) -> Result<Fit<Tucker<T>>> {
        let (search, control) = (&self.options.search, &self.options.control);
        let Some(gaps) = self.data.gaps() else {
            return search.best(control, self.began, |control, began| {
                self.of_complete(control, began)
            });
        };

        let counts: Vec<Vec<usize>> = (0..self.data.shape().len())
            .map(|mode| gaps.counts(mode))
            .collect::<Result<_>>()?;
        let sides = LazyCell::new(|| Sides::new(gaps, &self.layout, &counts).ok());
        let sides = || sides.as_ref();
        let mut fit = match gaps
            .arrays()
            .filter(|_| self.suits_imputation(gaps, &counts))
        {
            Some(arrays) => search.best(control, self.began, |control, began| {
                let start = self.start_with_gaps(gaps, &counts, control)?;
                self.run(
                    &mut Imputed::new(&self.layout, arrays, &sides, start, control)?,
                    control,
                    began,
                )
            }),
            None => {
                let sides = Sides::new(gaps, &self.layout, &counts)?;
                search.best(control, self.began, |control, began| {
                    let start = self.start_with_gaps(gaps, &counts, control)?;
                    if self.options.non_negative {
                        return self.run_non_negative(
                            Source::Observed(&sides),
                            start,
                            control,
                            began,
                        );
                    }
                    let mut engine = Oblique::new(&sides, start);
                    if self.given_for(control).is_none() {
                        engine.warm_up(control, began)?;
                    }
                    engine.set_ridge(self.ridge())?;
                    self.run(&mut engine, control, began)
                })
            }
        }?;

        let unobserved = counts
            .iter()
            .enumerate()
            .filter_map(|(mode, counts)| Warning::unobserved(mode, counts));
        fit.report.warnings.extend(unobserved);
        fit.report.warnings.extend(Warning::wild(
            fit.model.norm()?,
            gaps.coverage().density,
            self.layout.scale,
        ));
        fit.report.elapsed = self.began.elapsed();
        Ok(fit)
    }

    fn of_complete(&self, control: &Control, began: Instant) -> Result<Fit<Tucker<T>>> {
        let mut projector = self.data.projector(self.layout.scale.gain)?;
        let factors = self.start_of_complete(&mut *projector, control)?;
        let mut fit = if self.options.non_negative {
            let start = Tucker::of_bases(self.data.shape(), &self.layout.modes, factors)?;
            self.run_non_negative(
                Source::Complete(self.data, projector),
                start,
                control,
                began,
            )?
        } else {
            self.run(
                &mut Orthogonal::new(&self.layout, projector, factors, control)?,
                control,
                began,
            )?
        };
        fit.report.warnings.extend(Warning::above_target(
            fit.report.relative_error,
            self.layout.truncation.target(),
        ));
        Ok(fit)
    }

    /// From the user's model, or else from the signed factors of `start`.
    fn run_non_negative(
        &self,
        source: Source<'_, T>,
        mut start: Tucker<T>,
        control: &Control,
        began: Instant,
    ) -> Result<Fit<Tucker<T>>> {
        match self.given_for(control) {
            Some(given) => start.clone_from(given),
            None => start.factors.iter_mut().for_each(non_negative::lift),
        }
        if let Source::Observed(sides) = &source {
            sides.clear_unobserved(&mut start);
        }
        non_negative::clip(&mut start);
        self.run(
            &mut NonNegativeSweeps::new(source, self.layout.scale, start, self.ridge())?,
            control,
            began,
        )
    }

    fn run(
        &self,
        engine: &mut dyn Stateful<Tucker<T>>,
        control: &Control,
        began: Instant,
    ) -> Result<Fit<Tucker<T>>> {
        let residual = |model: &Tucker<T>, data: &dyn Operand<T>| {
            model.squared_residual(data, self.layout.scale.gain)
        };
        let report: Report = self.held_out.iterate(engine, &residual, control, began)?;
        Ok(Fit::new(self.in_user_units(engine.state())?, report))
    }

    fn given_for(&self, control: &Control) -> Option<&Tucker<T>> {
        self.given.as_ref().filter(|_| control.restart.number == 0)
    }

    fn starts_at_random(&self, control: &Control) -> bool {
        self.options.init == TuckerInit::Random || control.restart.number > 0
    }

    fn start_of_complete(
        &self,
        projector: &mut dyn Projector<T>,
        control: &Control,
    ) -> Result<Vec<Array2<T>>> {
        if let Some(given) = self.given_for(control) {
            return Ok(given.factors.clone());
        }
        let (random, by_error) = (
            &mut control.random(Purpose::Start),
            self.layout.truncation.target().is_some(),
        );
        let ranks = match &self.given {
            Some(given) => given.ranks(),
            None if self.starts_at_random(control) && !by_error => self.ranks(),
            None => {
                let (sequential, route) = (
                    projector.shrinks(),
                    if by_error { Route::Exact } else { Route::Rough },
                );
                let (factors, _) = self
                    .layout
                    .singular_vectors(projector, sequential, route, random)?;
                if !self.starts_at_random(control) {
                    return Ok(factors);
                }
                factors.iter().map(|factor| factor.ncols()).collect()
            }
        };
        let draw = |(&mode, rank): (&usize, usize)| {
            Ok(T::orthonormal_basis(
                random.matrix(self.data.shape()[mode], rank)?.view(),
            ))
        };
        self.layout.modes.iter().zip(ranks).map(draw).collect()
    }

    /// The given model, or orthonormal factors around a core of zeros.
    fn start_with_gaps(
        &self,
        gaps: &dyn Gaps<T>,
        counts: &[Vec<usize>],
        control: &Control,
    ) -> Result<Tucker<T>> {
        if let Some(given) = self.given_for(control) {
            return Ok(given.clone());
        }
        let mut random = control.random(Purpose::Start);
        let basis = |(&mode, rank): (&usize, usize)| {
            self.basis_with_gaps(
                gaps,
                mode,
                &counts[mode],
                rank,
                !self.starts_at_random(control),
                &mut random,
            )
        };
        let factors = self
            .layout
            .modes
            .iter()
            .zip(self.ranks())
            .map(basis)
            .collect::<Result<_>>()?;
        Tucker::of_bases(self.data.shape(), &self.layout.modes, factors)
    }

    /// Singular vectors, or if the observations are too scattered to give any, a constant with
    /// random vectors: a constant is what scattered observations of real data show first.
    fn basis_with_gaps(
        &self,
        gaps: &dyn Gaps<T>,
        mode: usize,
        counts: &[usize],
        rank: usize,
        informed: bool,
        random: &mut Random,
    ) -> Result<Array2<T>> {
        let (shape, density) = (self.data.shape(), gaps.coverage().density);
        let mut basis = random.matrix(shape[mode], rank)?;
        if density < IMPUTED_SLICE_SHARE
            && density.powi(2) * memory::cells(shape) < PAIRS_PER_UNKNOWN * rank as f64
        {
            basis.column_mut(0).fill(T::one());
        } else if informed {
            let unfolding = self.data.unfolding(self.layout.scale.gain, mode)?;
            basis.assign(&spectrum::for_start(&*unfolding, density, rank, random)?.vectors);
        }
        let unobserved = counts
            .iter()
            .zip(basis.rows_mut())
            .filter(|&(&count, _)| count == 0);
        unobserved.for_each(|(_, mut row)| row.fill(T::zero()));
        Ok(T::orthonormal_basis(basis.view()))
    }

    /// The ranks, when no error chooses them.
    fn ranks(&self) -> Vec<usize> {
        let rank = |(position, &mode): (usize, &usize)| {
            self.layout
                .truncation
                .rank(position)
                .min(self.data.shape()[mode])
        };
        self.layout.modes.iter().enumerate().map(rank).collect()
    }

    fn suits_imputation(&self, gaps: &dyn Gaps<T>, counts: &[Vec<usize>]) -> bool {
        let cells = memory::cells(self.data.shape());
        let well_observed = |counts: &Vec<usize>| {
            let least = (1.0 - IMPUTED_SLICE_SHARE) * cells / counts.len() as f64;
            counts.iter().all(|&count| count as f64 >= least)
        };
        let mean_weight = gaps.coverage().density * cells / counts[0].iter().sum::<usize>() as f64;
        self.ridges.is_none()
            && !self.options.non_negative
            && mean_weight > 0.999
            && counts.iter().all(well_observed)
    }

    /// For the factors and for the core, the base-2 logarithm of the user's values over the solver's.
    ///
    /// Under ridge terms the solver gives both one weight, their geometric mean. That is the same
    /// objective, since scale moves freely between them.
    fn exponents(&self) -> [f64; 2] {
        let (whole, factors) = (
            -2.0 * self.layout.scale.gain.log2(),
            self.layout.modes.len() as f64,
        );
        let Some(weights) = self.ridges.map(|weights| weights.map(f64::log2)) else {
            return [0.0, whole];
        };
        let mean = (factors * weights[0] + weights[1]) / (factors + 1.0);
        weights.map(|weight| (mean - weight) / 2.0 + whole / (factors + 1.0))
    }

    fn ridge(&self) -> f64 {
        let weight_unit = self
            .data
            .gaps()
            .map_or(1.0, |gaps| gaps.coverage().weight_unit);
        let objective = 4.0 * self.layout.scale.gain.log2() - weight_unit.log2();
        self.ridges.map_or(0.0, |[weight, _]| {
            (weight.log2() + objective + 2.0 * self.exponents()[0])
                .exp2()
                .min(LARGEST_PENALTY)
        })
    }

    fn in_user_units(&self, model: &Tucker<T>) -> Result<Tucker<T>> {
        let mut model = if self.ridges.is_some() || self.options.non_negative {
            model.clone()
        } else {
            model.normalized()?
        };
        let [factors, core] = self.exponents();
        model
            .factors
            .iter_mut()
            .try_for_each(|factor| rescale(factor, factors))?;
        rescale(&mut model.core.view_mut(), core)?;
        Ok(model)
    }
}

fn check_kind(has_gaps: bool, truncation: &Truncation, has_ridge: bool) -> Result<()> {
    match has_gaps {
        true if truncation.target().is_some() => Err(Error::Unsupported {
            what: "choosing Tucker ranks by an error",
            data: "data with missing entries",
            advice: "give the ranks",
        }),
        false if has_ridge => Err(Error::Unsupported {
            what: "Tucker-ALS with a ridge term",
            data: "complete data",
            advice: "lower the ranks, or pass the entries as Incomplete or Observations",
        }),
        _ => Ok(()),
    }
}

fn check_start<T: Scalar>(start: &Tucker<T>, shape: &[usize], layout: &Layout<'_>) -> Result<()> {
    check_shape("the starting model", &start.shape(), shape)?;
    if start.modes != layout.modes {
        let [found, wanted] = [&start.modes, &layout.modes].map(|modes| format!("{modes:?}"));
        return Err(Error::invalid(
            "the starting model's list of compressed modes",
            found,
            wanted,
        ));
    }
    let mut wanted = shape.to_vec();
    for (position, &mode) in layout.modes.iter().enumerate() {
        wanted[mode] = layout.truncation.rank(position).min(shape[mode]);
        if layout.truncation.target().is_some() || !layout.truncation.lists_ranks() {
            wanted[mode] = wanted[mode].min(start.core.shape()[mode]);
        }
    }
    check_shape(
        "the core of the starting model",
        start.core.shape(),
        &wanted,
    )
}
