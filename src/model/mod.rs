//! Models: values with their own algebra, independent of any solver.

mod canonical;
mod cpd;
mod matching;
mod predict;

pub use cpd::{AnyCpd, Cpd};
pub use matching::Matching;
