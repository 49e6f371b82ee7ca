//! What a solver returns.

use std::fmt;
use std::time::Duration;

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
    /// `relative_error`.
    pub relative_loss: f64,
    /// The relative error on the held-out observations, if there are any.
    pub held_out_error: Option<f64>,
    /// The iterations of the start that was kept.
    pub iterations: usize,
    /// Why the run ended.
    pub stop: Stop,
    /// The relative loss after each iteration.
    pub history: Vec<f64>,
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
            held_out_error: None,
            iterations: 0,
            stop,
            history: Vec::new(),
            warnings: Vec::new(),
            elapsed: Duration::ZERO,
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
        if let Some(error) = self.held_out_error {
            write!(f, ", held-out error {error:.6e}")?;
        }
        self.warnings
            .iter()
            .try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}

/// Why a run ended. In every case the model is the best found so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The loss settled to within the tolerance, or reached round-off.
    Converged,
    /// The run used all its iterations.
    IterationLimit,
    /// The run used all its time.
    TimeLimit,
    /// An observer or a [`CancelToken`](crate::CancelToken) ended the run.
    Cancelled,
    /// The error on the held-out observations stopped falling.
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
    /// Nothing was observed in some slices of one mode, so their rows of its factor are zero.
    #[non_exhaustive]
    Unobserved {
        /// The mode.
        mode: usize,
        /// The index of each such slice.
        slices: Vec<usize>,
    },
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
            Self::Unobserved { mode, slices } => {
                const NAMED: usize = 10;
                write!(
                    f,
                    "nothing was observed in slices {:?}",
                    &slices[..slices.len().min(NAMED)]
                )?;
                if slices.len() > NAMED {
                    write!(f, " and {} more", slices.len() - NAMED)?;
                }
                write!(f, " of mode {mode}, so the model is zero there")
            }
            Self::Dead { components } => write!(
                f,
                "components {components:?} are dead (zero); try a lower rank or a smaller penalty"
            ),
        }
    }
}
