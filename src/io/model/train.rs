//! The file of a tensor train.

use std::path::Path;

use super::{Source, Stored, load, save};
use crate::error::Result;
use crate::io::archive::Sink;
use crate::io::fault::Outcome;
use crate::model::TensorTrain;
use crate::scalar::Scalar;

impl<T: Scalar> TensorTrain<T> {
    /// Saves the train as a NumPy `.npz` file with the arrays `format_version`, `core_0`, `core_1`
    /// and so on, each rank x size x rank.
    ///
    /// # Errors
    /// If the file cannot be written. An existing file is then left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), self)
    }

    /// Loads a train that [`save`](Self::save) wrote, or `numpy.savez` with the same names,
    /// rounding its values to `T`.
    ///
    /// # Errors
    /// If the file cannot be read, is of a newer format, does not hold a valid train, or has values
    /// that `T` cannot hold.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref())
    }
}

impl<T: Scalar> Stored for TensorTrain<T> {
    type Value = T;

    fn store(&self, sink: &mut impl Sink) -> Outcome<()> {
        let mut cores = self.cores().iter().enumerate().rev();
        cores.try_for_each(|(mode, core)| {
            sink.array(&format!("core_{mode}"), &core.view().into_dyn())
        })
    }

    fn restore(source: &mut Source) -> Outcome<Result<Self>> {
        Ok(Self::new(source.numbered("core_")?))
    }
}
