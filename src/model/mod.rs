//! Models: values with their own algebra, independent of any solver.

mod canonical;
mod cpd;
mod hierarchical;
mod matching;
mod mode_tree;
mod predict;
mod train;
mod truncation;
mod tucker;
mod unit;

pub(crate) use canonical::UnitCpd;
pub use cpd::{AnyCpd, Cpd};
pub use hierarchical::HierarchicalTucker;
pub use matching::Matching;
pub use mode_tree::{ModeTree, Node};
pub use train::{TensorTrain, to_core};
pub use truncation::{Discarded, Truncation};
pub use tucker::{AnyTucker, Tucker};
pub use unit::{check_entries, rescale, unit_scale};
