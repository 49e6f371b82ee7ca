//! The file of a CPD.

use std::io::{Read, Seek, Write};
use std::path::Path;

use ndarray::{Array1, Array2};
use num_complex::Complex64;

use super::{array, load, numbered, save};
use crate::element::convert;
use crate::error::Result;
use crate::io::fault::Outcome;
use crate::io::npz::{Reader, Writer};
use crate::model::Cpd;
use crate::scalar::Scalar;

impl<T: Scalar> Cpd<T> {
    /// Saves the model as a NumPy `.npz` file with the arrays `format_version`, `weights`,
    /// `factor_0`, `factor_1` and so on.
    ///
    /// # Errors
    /// If the file cannot be written. An existing file is then left whole.
    ///
    /// ```
    /// use polyad::{Cpd, synthetic::Planted};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("model.npz");
    /// let model = Planted::new(&[4, 5, 6], 2).model::<f64>()?;
    /// model.save(&path)?;
    /// assert_eq!(Cpd::load(&path)?, model);
    /// # Ok::<(), polyad::Error>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), |archive| write_cpd(archive, self))
    }

    /// Loads a model that [`save`](Self::save) wrote, rounding its values to `T`.
    ///
    /// A file from `numpy.savez` with `weights` and the factors will do as well. If its weights
    /// are complex, their phases move to the first factor. Its other arrays are ignored.
    ///
    /// # Errors
    /// If the file cannot be read, is of a newer format, does not hold a valid CPD, or has values
    /// that `T` cannot hold.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), read_cpd)
    }
}

pub fn write_cpd<T: Scalar>(
    archive: &mut Writer<impl Write + Seek>,
    model: &Cpd<T>,
) -> Outcome<()> {
    for (mode, factor) in model.factors().iter().enumerate() {
        archive.array(&format!("factor_{mode}"), &factor.view().into_dyn())?;
    }
    let weights = Array1::from_iter(model.wide_weights()).into_dyn();
    match size_of::<T::Real>() {
        4 => archive.array("weights", &weights.mapv(|weight| weight as f32)),
        _ => archive.array("weights", &weights),
    }
}

pub fn read_cpd<T: Scalar>(archive: &mut Reader<impl Read + Seek>) -> Outcome<Result<Cpd<T>>> {
    let weights: Array1<Complex64> = array(archive, "weights")?;
    Ok(assemble(&weights, numbered(archive, "factor_")?))
}

fn assemble<T: Scalar>(weights: &Array1<Complex64>, factors: Vec<Array2<T>>) -> Result<Cpd<T>> {
    let size = |weight: Complex64| {
        if weight.im == 0.0 {
            weight.re
        } else {
            weight.norm()
        }
    };
    let rounded = weights
        .iter()
        .map(|&weight| Ok(convert::<T>(size(weight).into(), "the weights")?.re()));
    let (sizes, mut factors) = Cpd::new(rounded.collect::<Result<_>>()?, factors)?.into_parts();

    for (mut column, weight) in factors[0].columns_mut().into_iter().zip(weights) {
        if weight.im != 0.0 {
            column *= convert::<T>(weight / weight.norm(), "the model")?;
        }
    }
    Cpd::new(sizes, factors)
}
