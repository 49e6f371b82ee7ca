//! Solvers for the canonical polyadic decomposition.

mod als;
mod alternating;
mod degeneracy;
mod grams;
mod held_out;
mod least_squares;
mod momentum;
mod options;
mod problem;
mod refit;
mod start;
mod warm_up;

pub use als::{CpdAls, cpd_als};
pub use options::{CpdOptions, Init, Missing};
