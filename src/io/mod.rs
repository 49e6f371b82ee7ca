//! Reading and writing tensors. Each model has a `save` and a `load` of its own, like
//! [`Cpd::save`](crate::Cpd::save).
//!
//! A write goes to a temporary file that then takes the target's place, so a failed one leaves an
//! existing file whole.

mod fault;
mod file;
mod model;
mod npy;
mod npz;
mod text;
mod tns;

pub use npy::{AnyTensor, MappedArray, map_npy, read_npy, read_npy_any, write_npy};
pub use tns::{
    Loaded, Notice, TnsOptions, read_tns, read_tns_observations, write_tns, write_tns_observations,
};
