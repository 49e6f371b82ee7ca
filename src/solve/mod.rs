//! What every solver shares: the `Decomposer` trait, run controls, the iteration loop and the report.

mod control;
mod decomposer;
mod iterate;
mod report;

pub use control::{CancelToken, Progress};
pub(crate) use control::{Control, control_setters};
pub(crate) use decomposer::best_of;
pub use decomposer::{Decomposer, MultiStart, Restart};
pub(crate) use iterate::{Iteration, Standing, iterate};
pub use report::{Fit, Report, Stop, Warning};
