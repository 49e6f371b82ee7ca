//! Kernels over lists of entries.

mod charged;
mod exact;
mod list;
mod mttkrp;
mod slices;
mod span;
mod steps;
mod sums;
#[cfg(test)]
mod tests;
mod values;

pub use charged::{Charging, Stretch};
pub use exact::squared_residual;
pub use list::List;
pub use slices::{SliceJob, SliceSum, sum_slices};
pub use span::{SparseColumns, distance_to_span};
pub use steps::{Share, StepJob, take_steps};
pub use values::{model_values, weighted_residual};
