//! Solvers for the Tucker model.

mod als;
mod compress;
mod imputed;
mod layout;
mod mlsvd;
mod oblique;
mod options;
mod orthogonal;
mod problem;

pub use als::{TuckerAls, tucker_als};
pub use compress::{Effort, compress};
pub use mlsvd::{Mlsvd, mlsvd, multilinear_rank};
pub use options::{MlsvdMethod, MlsvdOptions, TuckerInit, TuckerOptions};
