//! Model files: `.npz` archives with a format version.

use std::io::{Read, Seek};
use std::path::Path;

use ndarray::{Array, Array1, Array2, Dimension};
use num_complex::Complex64;

use super::fault::{Fault, Outcome, refuse};
use super::{file, npz};
use crate::element::convert;
use crate::error::{Error, Result};
use crate::model::Cpd;
use crate::scalar::Scalar;

/// The newest layout of model files. A file without a version has the layout of version 1.
const FORMAT_VERSION: i64 = 1;
const VERSION_KEY: &str = "format_version";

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
        file::write(path.as_ref(), |out| {
            let mut archive = npz::Writer::new(out);
            archive.integer(VERSION_KEY, FORMAT_VERSION)?;
            for (mode, factor) in self.factors().iter().enumerate() {
                archive.array(&format!("factor_{mode}"), &factor.view().into_dyn())?;
            }
            // Last, so that an archive whose list of entries is cut short does not load.
            let weights = Array1::from_iter(self.wide_weights()).into_dyn();
            match size_of::<T::Real>() {
                4 => archive.array("weights", &weights.mapv(|weight| weight as f32))?,
                _ => archive.array("weights", &weights)?,
            }
            archive.finish()
        })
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
        file::read(path.as_ref(), |input, _| {
            let mut archive = npz::Reader::new(input)?;
            check_version(&mut archive)?;
            let weights: Array1<Complex64> = array(&mut archive, "weights")?;
            let factors = numbered(&mut archive, "factor_")?;
            check_all_read(&archive)?;
            assemble(&weights, factors).map_err(|error| match error {
                Error::NotReal { .. } | Error::Overflow { .. } => Fault::Other(error),
                _ => Fault::Invalid(error.to_string()),
            })
        })
    }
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

fn check_version(archive: &mut npz::Reader<impl Read + Seek>) -> Outcome<()> {
    if !archive.has(VERSION_KEY) {
        return Ok(());
    }
    match archive.array::<f64>(VERSION_KEY)?.as_slice() {
        Some(&[version]) if version == FORMAT_VERSION as f64 => Ok(()),
        Some(&[version]) => refuse!(
            "the model has format version {version}, and this release of polyad reads version {FORMAT_VERSION}"
        ),
        _ => refuse!("{VERSION_KEY} must be one number"),
    }
}

/// Names in an archive have no checksum, so a stray one may be a damaged part of the model.
fn check_all_read(archive: &npz::Reader<impl Read + Seek>) -> Outcome<()> {
    match archive.first_unread() {
        Some(name) if archive.has(VERSION_KEY) => {
            refuse!("the array {name:?} is no part of this kind of model")
        }
        _ => Ok(()),
    }
}

fn array<T: Scalar, D: Dimension>(
    archive: &mut npz::Reader<impl Read + Seek>,
    name: &str,
) -> Outcome<Array<T, D>> {
    let array = archive.array(name)?;
    let found = array.ndim();
    array.into_dimensionality().map_err(|_| {
        Fault::Invalid(format!(
            "array {name:?} has {found} dimensions, but must have {}",
            D::NDIM.unwrap_or(found)
        ))
    })
}

/// The arrays `prefix0`, `prefix1` and so on, among which there may be no gap.
fn numbered<T: Scalar, D: Dimension>(
    archive: &mut npz::Reader<impl Read + Seek>,
    prefix: &str,
) -> Outcome<Vec<Array<T, D>>> {
    let is_numbered = |name: &&str| {
        name.strip_prefix(prefix)
            .is_some_and(|n| n.parse::<usize>().is_ok())
    };
    let count = archive.names().filter(is_numbered).count().max(1);
    (0..count)
        .map(|number| array(archive, &format!("{prefix}{number}")))
        .collect()
}
