//! The files of Tucker and hierarchical Tucker models.

use std::path::Path;

use ndarray::{Array2, ArrayD};

use super::{Loadings, Source, Stored, load, save};
use crate::error::Result;
use crate::io::archive::Sink;
use crate::io::fault::{Fault, Outcome, refuse};
use crate::model::{HierarchicalTucker, ModeTree, Node, Tucker};
use crate::scalar::Scalar;
use crate::tensor::Labels;

/// Stands for the parent of the last two subtrees, in a list of nodes.
const JOIN: i64 = -1;

impl<T: Scalar> Tucker<T> {
    /// Saves the model as a NumPy `.npz` file with the arrays `format_version`, `core`, and
    /// `factor_n` for each compressed mode `n`. If that is not every mode, `modes` lists them.
    ///
    /// # Errors
    /// If the file cannot be written. An existing file is then left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), self)
    }

    /// Loads a model that [`save`](Self::save) wrote, or `numpy.savez` with the same names,
    /// rounding its values to `T`.
    ///
    /// # Errors
    /// If the file cannot be read, is of a newer format, does not hold a valid Tucker model, or has
    /// values that `T` cannot hold.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref())
    }
}

impl<T: Scalar> Stored for Tucker<T> {
    type Value = T;

    fn store(&self, sink: &mut impl Sink) -> Outcome<()> {
        if self.modes().len() < self.order() {
            let modes: Vec<i64> = self.modes().iter().map(|&mode| mode as i64).collect();
            sink.integers("modes", &[modes.len()], &modes)?;
        }
        for (mode, factor) in self.bases() {
            sink.array(&format!("factor_{mode}"), &factor.view().into_dyn())?;
        }
        sink.array("core", &self.core().view())
    }

    fn restore(source: &mut Source) -> Outcome<Result<Self>> {
        let core: ArrayD<T> = source.array("core")?;
        let modes: Vec<usize> = match source.has("modes") {
            true => source
                .integers("modes")?
                .into_iter()
                .map(mode)
                .collect::<Outcome<_>>()?,
            false => (0..core.ndim()).collect(),
        };
        let factor = |mode: &usize| source.array(&format!("factor_{mode}"));
        let factors: Vec<Array2<T>> = modes.iter().map(factor).collect::<Outcome<_>>()?;
        let found = source.count_numbered("factor_");
        if found > factors.len() {
            refuse!(
                "there are {found} factors for {} compressed modes",
                factors.len()
            );
        }
        Ok(Self::partial(core, &modes, factors))
    }

    fn loadings(&self, labels: &Labels) -> Result<Loadings> {
        labels.check(&self.shape())?;
        Ok(Loadings {
            left_out: Some("the core"),
            ..Loadings::of(self.bases(), labels)
        })
    }
}

impl<T: Scalar> HierarchicalTucker<T> {
    /// Saves the model as a NumPy `.npz` file with the arrays `format_version`, `tree`, and
    /// `node_0`, `node_1` and so on. `tree` has the mode of each leaf, and -1 for each other node.
    ///
    /// # Errors
    /// If the file cannot be written. An existing file is then left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), self)
    }

    /// Loads a model that [`save`](Self::save) wrote, rounding its values to `T`.
    ///
    /// # Errors
    /// If the file cannot be read, is of a newer format, does not hold a valid model, or has values
    /// that `T` cannot hold.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref())
    }
}

impl<T: Scalar> Stored for HierarchicalTucker<T> {
    type Value = T;

    fn store(&self, sink: &mut impl Sink) -> Outcome<()> {
        for (node, matrix) in self.matrices().iter().enumerate() {
            sink.array(&format!("node_{node}"), &matrix.view().into_dyn())?;
        }
        let code = |node: &Node| match *node {
            Node::Leaf(mode) => mode as i64,
            Node::Join => JOIN,
        };
        let tree: Vec<i64> = self.tree().program().iter().map(code).collect();
        sink.integers("tree", &[tree.len()], &tree)
    }

    fn restore(source: &mut Source) -> Outcome<Result<Self>> {
        let node = |code: i64| {
            if code == JOIN {
                Ok(Node::Join)
            } else {
                mode(code).map(Node::Leaf)
            }
        };
        let nodes = source
            .integers("tree")?
            .into_iter()
            .map(node)
            .collect::<Outcome<_>>()?;
        let Some(tree) = ModeTree::from_program(nodes) else {
            refuse!("array \"tree\" does not list the nodes of a binary tree");
        };
        Ok(Self::new(tree, source.numbered("node_")?))
    }
}

fn mode(number: i64) -> Outcome<usize> {
    usize::try_from(number).map_err(|_| Fault::Invalid(format!("{number} is not a mode")))
}
