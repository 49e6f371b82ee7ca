//! The integration tests, in one binary so that the generic solvers are compiled once.

#[macro_use]
mod checks;

mod als;
#[cfg(feature = "cli")]
mod cli;
mod control;
mod cpd_model;
mod dense;
#[cfg(feature = "io")]
mod files;
mod hard;
mod incomplete;
mod products;
#[cfg(feature = "io")]
mod real_data;
mod sparse;
mod synthetic;
#[cfg(feature = "io")]
mod tns;
