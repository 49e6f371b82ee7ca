//! Solvers for the canonical polyadic decomposition.

mod als;
mod alternating;
mod degeneracy;
mod grams;
mod least_squares;
mod momentum;
mod options;
mod problem;
mod start;

pub use als::{CpdAls, cpd_als};
pub use options::{CpdOptions, Init};
