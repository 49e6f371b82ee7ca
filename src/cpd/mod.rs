//! Solvers for the canonical polyadic decomposition.

mod als;
mod alternating;
mod compressed;
mod degeneracy;
mod grams;

mod least_squares;
mod momentum;
mod options;
mod problem;
mod refit;
mod start;
mod warm_up;

pub use als::{CpdAls, cpd_als};
pub use compressed::Compressed;
pub use options::{CpdOptions, Init, Missing};
