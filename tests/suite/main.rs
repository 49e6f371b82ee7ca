//! The integration tests, in one binary so that the generic solvers are compiled once.

#[macro_use]
mod checks;

mod als;
#[cfg(feature = "io")]
mod amino;
#[cfg(feature = "cli")]
mod cli;
mod control;
mod cpd_model;
mod dense;
#[cfg(feature = "io")]
mod files;
mod hard;
mod products;
mod synthetic;
