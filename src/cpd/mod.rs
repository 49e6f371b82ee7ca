//! Solvers for the canonical polyadic decomposition.

mod algebraic;
mod als;
mod alternating;
mod auto;
mod compressed;
mod core_start;
mod degeneracy;
mod gd;
mod gevd;
mod grams;
mod greedy;
mod joint;
mod nls;
mod rescue;
mod searched;
mod staged;
mod stochastic;

mod least_squares;
mod momentum;
mod options;
mod problem;
mod refit;
mod start;
mod warm_up;

pub use als::{CpdAls, UpdateOrder, cpd_als};
pub use auto::{CpdAuto, cpd};
pub use compressed::Compressed;
pub use gd::{CpdGd, GdMethod, cpd_gd};
pub use gevd::{CpdGevd, cpd_gevd};
pub use nls::{CpdNls, NlsMethod, cpd_nls};
pub use options::{CpdOptions, Init, Missing};
pub use stochastic::{CpdSgd, Sampling, cpd_sgd};
