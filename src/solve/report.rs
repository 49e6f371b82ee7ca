//! What a solver returns.

use std::fmt;
use std::time::Duration;

use crate::model::Discarded;
use crate::tensor::Scale;

/// A fitted model, with an account of how it was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit<M> {
    /// The model.
    pub model: M,
    /// How well it fits, and why the solver stopped.
    pub report: Report,
}

impl<M> Fit<M> {
    /// A result for your own [`Decomposer`](crate::Decomposer) to return.
    pub fn new(model: M, report: Report) -> Self {
        Self { model, report }
    }
}

/// How a run went. `Display` gives a summary, with a line for each warning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// `|X - model| / |X|` for the model returned. For data that is all zero it is `|model|`.
    /// For incomplete data both norms are weighted sums over the observations.
    pub relative_error: f64,
    /// The objective on the same scale, `sqrt(2 * objective) / |X|`. Without penalties it equals
    /// `relative_error`. Under another [loss](crate::loss), it is the root of the objective over the
    /// loss of a blank model: zero, or twice the mean of the data if the model must be positive.
    pub relative_loss: f64,
    /// Under such a loss, the objective itself: the sum of the loss and the penalties.
    pub objective: Option<f64>,
    /// The relative error on the held-out observations, if there are any.
    pub held_out_error: Option<f64>,
    /// The iterations of the start that was kept.
    pub iterations: usize,
    /// Why the run ended.
    pub stop: Stop,
    /// The relative loss after each iteration. While a robust loss is rounded off, or a barrier keeps
    /// the model non-negative, it includes what those add.
    pub history: Vec<f64>,
    /// From a method that truncates singular values, those of each step, largest first. See
    /// [`mlsvd`](crate::mlsvd) for how many are found.
    pub singular_values: Vec<Vec<f64>>,
    /// From such a method, the bound on `relative_error` that the discarded values give.
    pub error_bound: Option<f64>,
    /// From [`cpd()`](crate::cpd()), the methods that it chose, in the order in which they ran.
    pub stages: Vec<Stage>,
    /// Reasons to doubt the model.
    pub warnings: Vec<Warning>,
    /// The time of the whole call, with its set-up and all its starts.
    pub elapsed: Duration,
}

impl Report {
    /// A report of no iterations and no warnings, whose fields you may then set.
    pub fn new(relative_error: f64, stop: Stop) -> Self {
        Self {
            relative_error,
            relative_loss: relative_error,
            objective: None,
            held_out_error: None,
            iterations: 0,
            stop,
            history: Vec::new(),
            singular_values: Vec::new(),
            error_bound: None,
            stages: Vec::new(),
            warnings: Vec::new(),
            elapsed: Duration::ZERO,
        }
    }

    /// The report of a series of truncations, whose model has this squared error.
    pub(crate) fn of_truncations(squares: f64, discarded: Discarded, scale: Scale) -> Self {
        let unscaled = |square: f64| square.sqrt() / scale.gain / scale.gain;
        let (error, values) = (scale.relative(squares), discarded.values.into_iter());
        Self {
            singular_values: values
                .map(|values| values.into_iter().map(unscaled).collect())
                .collect(),
            error_bound: Some(scale.relative(discarded.squares).max(error)),
            warnings: Vec::from_iter(Warning::above_target(
                error.max(discarded.reserve),
                discarded.target,
            )),
            ..Self::new(error, Stop::Converged)
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.iterations == 1 { "" } else { "s" };
        write!(
            f,
            "relative error {:.6e} after {} iteration{plural} in {:.1?} ({})",
            self.relative_error, self.iterations, self.elapsed, self.stop
        )?;
        if let Some(objective) = self.objective {
            write!(f, ", objective {objective:.6e}")?;
        }
        if let Some(error) = self.held_out_error {
            write!(f, ", held-out error {error:.6e}")?;
        }
        for (number, stage) in self.stages.iter().enumerate() {
            write!(f, "{}{stage}", if number == 0 { "\nby " } else { ", " })?;
        }
        self.warnings
            .iter()
            .try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}

/// One method in a run of several. `Display` gives a few words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stage {
    /// Its name, such as `mlsvd`, `gevd`, `als` or `nls`.
    pub method: &'static str,
    /// Whether it worked on the core of a compression, and not on the data.
    pub on_core: bool,
    /// Its iterations, or 0 for a compression or a direct method.
    pub iterations: usize,
}

impl Stage {
    pub(crate) fn new(method: &'static str, on_core: bool, iterations: usize) -> Self {
        Self {
            method,
            on_core,
            iterations,
        }
    }

    pub(crate) fn of_compression(has_gaps: bool) -> Self {
        Self::new(if has_gaps { "tucker-als" } else { "mlsvd" }, false, 0)
    }

    pub(crate) fn moved_to_core(&self) -> Self {
        Self {
            on_core: true,
            ..*self
        }
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            self.method,
            if self.on_core { " on the core" } else { "" }
        )?;
        if self.iterations > 0 {
            write!(f, " ({})", self.iterations)?;
        }
        Ok(())
    }
}

/// Why a run ended. In every case the model is the best found so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The loss settled to within the tolerance or reached round-off, or a direct method finished.
    Converged,
    /// The run used all its iterations.
    IterationLimit,
    /// The run used all its time.
    TimeLimit,
    /// An observer or a [`CancelToken`](crate::CancelToken) ended the run.
    Cancelled,
    /// The error on the held-out observations stopped falling.
    ///
    /// ```
    /// use polyad::{CpdOptions, Incomplete, Stop, cpd_als, synthetic::Planted};
    ///
    /// let (x, _) = Planted::new(&[12, 12, 12], 2).noise(0.5).generate::<f64>()?;
    /// let (train, held_out) = Incomplete::from_nan(x)?.split(0.2, 0)?;
    ///
    /// // Ten components are too many, and would go on to fit the noise.
    /// let fit = cpd_als(&train, 10, CpdOptions::default().held_out(&held_out))?;
    /// assert_eq!(fit.report.stop, Stop::HeldOut);
    /// assert!(fit.report.held_out_error > Some(fit.report.relative_error));
    /// # Ok::<(), polyad::Error>(())
    /// ```
    HeldOut,
}

impl Stop {
    /// A name for programs: `converged`, `iteration_limit`, `time_limit`, `cancelled` or `held_out`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::IterationLimit => "iteration_limit",
            Self::TimeLimit => "time_limit",
            Self::Cancelled => "cancelled",
            Self::HeldOut => "held_out",
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name().replace('_', " "))
    }
}

/// A reason to doubt a model. Components are numbered as in the model returned.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Components are nearly proportional and nearly cancel. They usually grow without bound,
    /// because the data has no best approximation of this rank.
    #[non_exhaustive]
    Diverging {
        /// One group that cancels.
        components: Vec<usize>,
    },
    /// Components are zero to round-off, so their columns mean nothing.
    #[non_exhaustive]
    Dead {
        /// All such components.
        components: Vec<usize>,
    },
    /// The model is far larger in the gaps than where the data was observed, so its predictions
    /// are likely to be wild.
    #[non_exhaustive]
    WildInGaps {
        /// The root mean square of the model over all cells, over that of the observations.
        ratio: f64,
    },
    /// The run went on from a checkpoint, which may have been made with other options.
    #[non_exhaustive]
    Resumed {
        /// The iterations that it had taken.
        iterations: usize,
    },
    /// Nothing was observed in some slices of one mode, so their rows of its factor are zero, or
    /// what a constraint makes of them.
    #[non_exhaustive]
    Unobserved {
        /// The mode.
        mode: usize,
        /// The index of each such slice.
        slices: Vec<usize>,
    },
    /// Nothing was observed, in any of the coupled data sets, for some rows of a factor.
    #[non_exhaustive]
    UnobservedRows {
        /// Its name.
        factor: String,
        /// The index of each such row.
        rows: Vec<usize>,
    },
    /// The pencil of real data has complex eigenvalues, so the algebraic solution is not exact.
    /// Either noise has mixed close components, or the data has this rank only as a complex tensor.
    #[non_exhaustive]
    ComplexPencil {
        /// The number of conjugate pairs.
        pairs: usize,
    },
    /// The error that was asked for was not reached, or is too near round-off to be sure of.
    #[non_exhaustive]
    ErrorAboveTarget {
        /// The relative error that was asked for.
        target: f64,
    },
}

impl Warning {
    /// From the number of observations in each slice of a mode.
    pub(crate) fn unobserved(mode: usize, counts: &[usize]) -> Option<Self> {
        let slices: Vec<usize> = (0..counts.len())
            .filter(|&slice| counts[slice] == 0)
            .collect();
        (!slices.is_empty()).then_some(Self::Unobserved { mode, slices })
    }

    /// From the norm of a model, and the mean weight of a cell and the scale of its data.
    pub(crate) fn wild(model_norm: f64, density: f64, Scale { gain, norm }: Scale) -> Option<Self> {
        /// A model this many times the size of the observations has grown in the gaps.
        const WILD_RATIO: f64 = 10.0;

        let ratio = model_norm * gain * gain * density.sqrt() / norm;
        (norm > 0.0 && ratio > WILD_RATIO).then_some(Self::WildInGaps { ratio })
    }

    pub(crate) fn above_target(error: f64, target: Option<f64>) -> Option<Self> {
        target
            .filter(|&target| error > target)
            .map(|target| Self::ErrorAboveTarget { target })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Diverging { components } => write!(
                f,
                "components {components:?} nearly cancel and may be diverging; \
                 try a lower rank or a ridge term"
            ),
            Self::WildInGaps { ratio } => write!(
                f,
                "the model is {ratio:.1e} times larger in the gaps than the data, so do not trust \
                 its predictions; try a ridge term, a lower rank or more starts"
            ),
            Self::Resumed { iterations } => write!(
                f,
                "the first {iterations} iterations came from a checkpoint; if the options have changed since, \
                 remove it to begin afresh"
            ),
            Self::Unobserved { mode, slices } => {
                write_unobserved(f, "slices", slices, format_args!("mode {mode}"))
            }
            Self::UnobservedRows { factor, rows } => {
                write_unobserved(f, "rows", rows, format_args!("factor {factor:?}"))
            }
            Self::ErrorAboveTarget { target } => write!(
                f,
                "the error is above the {target:e} that was asked for; \
                 allow higher ranks, or use a wider scalar type"
            ),
            Self::ComplexPencil { pairs } => write!(
                f,
                "{} eigenvalues of the pencil are complex, so this real model is not exact; \
                 refine it with an iterative solver, or decompose the data as complex",
                2 * pairs
            ),
            Self::Dead { components } => write!(
                f,
                "components {components:?} are dead (zero); try a lower rank or a smaller penalty"
            ),
        }
    }
}

fn write_unobserved(
    f: &mut fmt::Formatter<'_>,
    kind: &str,
    all: &[usize],
    whole: fmt::Arguments<'_>,
) -> fmt::Result {
    const NAMED: usize = 10;

    write!(
        f,
        "nothing was observed in {kind} {:?}",
        &all[..all.len().min(NAMED)]
    )?;
    if all.len() > NAMED {
        write!(f, " and {} more", all.len() - NAMED)?;
    }
    write!(f, " of {whole}, so no data supports the model there")
}
