//! The paper's applications, ready for your own data. Each has an example of its own.
//!
//! | module | finds | example |
//! |---|---|---|
//! | [`cdma`] | Each user's symbols, without their spreading codes | `cdma` |
//! | [`separation`] | The sources in a recording of several channels | `speech_separation` |
//! | [`harmonics`] | The frequencies and dampings of tones | `harmonic_retrieval` |
//! | [`recommender`] | The ratings that users would give | `recommender` |
//! | [`mixture`] | A mixture of spherical Gaussians | `gaussian_mixture` |
//! | [`topics`] | The topics of documents | `topic_model` |
//! | [`subspace`] | A small projection that keeps classes apart | `subspace_learning` |
//! | [`machine`] | A classifier that is a low-rank polynomial | `factorization_machine` |
//! | [`compression`] | The Tucker ranks for a given size, and their error | `image_compression` |
//! | [`bilinear`] | Algorithms with few multiplications | `strassen` |

// A function here that calls a solver, and is not generic, is `#[inline]`. The solver is then compiled only for
// the programs that use it, and not with every build of the library.

pub mod bilinear;
pub mod cdma;
pub mod compression;
pub mod harmonics;
pub mod machine;
mod matrices;
pub mod mixture;
mod moments;
pub mod recommender;
pub mod separation;
pub mod subspace;
pub mod topics;
