//! Tensors, their products, and the narrow trait through which solvers see them.

pub mod columns;
mod data;
mod dense;
mod factors;
mod incomplete;
pub mod list;
pub mod products;
mod sparse;
pub mod subspace;
mod tree;

pub use data::{Data, Operand, Scale, Schedule, Sweep, Unfolding};
pub use dense::Tensor;
pub use factors::Factors;
pub use incomplete::{AnyObservations, Gaps, Imputation, Incomplete, Observations, RowSystems};
pub use sparse::SparseTensor;
