//! Tensors, their products, and the narrow trait through which solvers see them.

pub mod columns;
mod data;
mod dense;
mod factors;
pub mod products;
pub mod subspace;

pub use data::{Data, Operand, Scale, Schedule, Sweep, Unfolding};
pub use dense::Tensor;
pub use factors::Factors;
