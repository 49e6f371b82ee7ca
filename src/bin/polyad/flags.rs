//! Groups of flags that several commands take.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use polyad::{Result, Truncation};

use crate::output::Output;

pub const MAX_ITERS: usize = 1000;

/// The flags of an iterative solver.
#[derive(Args)]
pub struct Run {
    /// The most iterations of one start
    #[arg(long, value_name = "N", default_value_t = MAX_ITERS)]
    pub max_iters: usize,

    /// Stop when the error falls by less than this share; 0 runs every iteration [default: 1e-8]
    #[arg(long, value_name = "T")]
    pub tolerance: Option<f64>,

    /// The seed of every random choice
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,

    /// Run from this many starts and keep the best
    #[arg(long, value_name = "K", default_value_t = 1)]
    pub starts: usize,
}

/// Sets those flags on the options of any solver.
macro_rules! with_run {
    ($options:expr, $run:expr) => {{
        let options = $options
            .max_iters($run.max_iters)
            .seed($run.seed)
            .starts($run.starts);
        $run.tolerance
            .into_iter()
            .fold(options, |options, tolerance| options.tolerance(tolerance))
    }};
}

pub(crate) use with_run;

/// How far to compress.
#[derive(Args)]
#[group(required = true, multiple = true)]
pub struct Size {
    /// The ranks, with commas between them
    #[arg(long, value_name = "A,B,..", value_delimiter = ',')]
    ranks: Option<Vec<usize>>,

    /// The relative error to stay within; with --ranks, whichever comes first
    #[arg(long, value_name = "E")]
    max_error: Option<f64>,
}

impl Size {
    pub fn truncation(&self) -> Truncation {
        let ranks = self
            .ranks
            .as_ref()
            .map_or(Truncation::full(), Truncation::ranks);
        self.max_error
            .into_iter()
            .fold(ranks, Truncation::or_max_error)
    }
}

#[derive(Args)]
pub struct Destination {
    /// Save the model as a NumPy .npz file
    #[arg(long, value_name = "MODEL.npz", value_parser = PathBufValueParser::new().try_map(destination))]
    output: Option<PathBuf>,
}

impl Destination {
    /// Saves a model, if a file was named.
    pub fn save(&self, save: impl FnOnce(&Path) -> Result<()>, output: &mut Output) -> Result<()> {
        if let Some(path) = &self.output {
            save(path)?;
            output.line("saved to", path.display());
        }
        Ok(())
    }
}

/// Checked first, so that a slip in the path does not cost a long fit.
fn destination(path: PathBuf) -> Result<PathBuf, &'static str> {
    match path.parent() {
        _ if path.is_dir() => Err("this is a folder"),
        Some(folder) if folder != "" && !folder.is_dir() => Err("its folder does not exist"),
        _ => Ok(path),
    }
}
