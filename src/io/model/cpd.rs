//! The file of a CPD.

use std::path::Path;

use ndarray::{Array1, Array2};
use num_complex::Complex64;

use super::{Loadings, Source, Stored, load, save};
use crate::element::convert;
use crate::error::Result;
use crate::io::archive::Sink;
use crate::io::fault::Outcome;
use crate::io::input::Input;
use crate::io::toolbox;
use crate::model::Cpd;
use crate::scalar::Scalar;
use crate::tensor::Labels;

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
        save(path.as_ref(), self)
    }

    /// Loads a model that [`save`](Self::save) wrote, rounding its values to `T`.
    ///
    /// A file from `numpy.savez` with `weights` and the factors will do as well. If its weights
    /// are complex, their phases move to the first factor. Its other arrays are ignored. So will
    /// a `ktensor` of the Tensor Toolbox, as text or in a `.mat` file.
    ///
    /// # Errors
    /// If the file cannot be read, is of a newer format, does not hold a valid CPD, or has values
    /// that `T` cannot hold.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref())
    }
}

impl<T: Scalar> Stored for Cpd<T> {
    type Value = T;

    fn store(&self, sink: &mut impl Sink) -> Outcome<()> {
        for (mode, factor) in self.factors().iter().enumerate() {
            sink.array(&format!("factor_{mode}"), &factor.view().into_dyn())?;
        }
        let weights = Array1::from_iter(self.wide_weights()).into_dyn();
        match size_of::<T::Real>() {
            4 => sink.array("weights", &weights.mapv(|weight| weight as f32)),
            _ => sink.array("weights", &weights),
        }
    }

    fn restore(source: &mut Source) -> Outcome<Result<Self>> {
        source.find_cpd();
        let weights: Array1<Complex64> = source.array("weights")?;
        Ok(assemble_cpd(&weights, source.numbered("factor_")?))
    }

    fn loadings(&self, labels: &Labels) -> Result<Loadings> {
        labels.check(&self.shape())?;
        Ok(of_cpd(self, labels))
    }

    fn as_cpd(&self) -> Option<&Self> {
        Some(self)
    }

    fn from_text(input: Input) -> Outcome<Result<Self>> {
        toolbox::read_cpd(input)
    }
}

pub fn of_cpd<T: Scalar>(model: &Cpd<T>, labels: &Labels) -> Loadings {
    let weights = vec![(
        String::new(),
        model.wide_weights().map(Complex64::from).collect(),
    )];
    Loadings {
        weights,
        ..Loadings::of(model.factors().iter().enumerate(), labels)
    }
}

/// The phases of complex weights move to the first factor.
pub fn assemble_cpd<T: Scalar>(
    weights: &Array1<Complex64>,
    factors: Vec<Array2<T>>,
) -> Result<Cpd<T>> {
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
