//! Reading and writing tensors. For models, see [`Cpd::save`](crate::Cpd::save).
//!
//! A write goes to a temporary file that then takes the target's place, so a failed one leaves an
//! existing file whole.

mod fault;
mod file;
mod model;
mod npy;
mod npz;

pub use npy::{AnyTensor, read_npy, read_npy_any, write_npy};
