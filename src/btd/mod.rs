//! Block term decompositions, and CPDs with dependent columns.

mod algebraic;
mod blocks;
mod convert;
mod grouped;
mod layout;
mod options;
mod paralind;
mod solver;
mod start;

pub use options::{AnyBlockModel, BtdInit, BtdOptions};
pub use paralind::{ParalindSolver, Patterns, paralind};
pub use solver::{BtdSolver, btd};
