//! The files of block terms, dependent columns, coupled models and PARAFAC2.

use std::io::{Read, Seek, Write};
use std::path::Path;

use ndarray::{Array1, Array2, ArrayD};

use super::cpd::{read_cpd, write_cpd};
use super::{array, count_numbered, integers, load, numbered, save};
use crate::error::Result;
use crate::io::fault::{Fault, Outcome, refuse};
use crate::io::npz::{Reader, Writer};
use crate::model::{Btd, Coupled, Parafac2, Paralind, Tucker};
use crate::scalar::Scalar;

fn write_numbered<'a, T: Scalar>(
    archive: &mut Writer<impl Write + Seek>,
    prefix: &str,
    matrices: impl IntoIterator<Item = &'a Array2<T>>,
) -> Outcome<()> {
    let mut matrices = matrices.into_iter().enumerate();
    matrices.try_for_each(|(number, matrix)| {
        archive.array(&format!("{prefix}{number}"), &matrix.view().into_dyn())
    })
}

fn write_list(
    archive: &mut Writer<impl Write + Seek>,
    name: &str,
    values: impl IntoIterator<Item = usize>,
) -> Outcome<()> {
    let values: Vec<i64> = values.into_iter().map(|value| value as i64).collect();
    archive.integers(name, &[values.len()], &values)
}

/// A list of whole numbers, each of which `convert` must accept.
fn read_list<Item>(
    archive: &mut Reader<impl Read + Seek>,
    name: &str,
    convert: impl Fn(usize) -> Option<Item>,
) -> Outcome<Vec<Item>> {
    let item = |value: i64| {
        let converted = usize::try_from(value).ok().and_then(&convert);
        converted.ok_or_else(|| {
            Fault::Invalid(format!(
                "array {name:?} holds {value}, which is out of range"
            ))
        })
    };
    integers(archive, name)?.into_iter().map(item).collect()
}

fn write_name(archive: &mut Writer<impl Write + Seek>, key: &str, name: &str) -> Outcome<()> {
    write_list(archive, key, name.chars().map(|letter| letter as usize))
}

fn read_name(archive: &mut Reader<impl Read + Seek>, key: &str) -> Outcome<String> {
    Ok(
        read_list(archive, key, |code| char::from_u32(code.try_into().ok()?))?
            .into_iter()
            .collect(),
    )
}

/// The one number in an array, which may be no more than the archive has arrays.
fn read_count(archive: &mut Reader<impl Read + Seek>, name: &str) -> Outcome<usize> {
    let most = archive.names().count();
    match read_list(archive, name, |count| (count <= most).then_some(count))?[..] {
        [count] => Ok(count),
        _ => refuse!("array {name:?} must hold one number"),
    }
}

impl<T: Scalar> Btd<T> {
    /// Saves the model as a NumPy `.npz` file with the arrays `format_version` and `terms`, their
    /// number, and for each term `r` the arrays `term_r_core`, `term_r_factor_0` and so on.
    ///
    /// # Errors
    /// If the file cannot be written. An existing file is then left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), |archive| {
            for (r, term) in self.terms().iter().enumerate() {
                archive.array(&format!("term_{r}_core"), &term.core().view())?;
                write_numbered(archive, &format!("term_{r}_factor_"), term.factors())?;
            }
            write_list(archive, "terms", [self.terms().len()])
        })
    }

    /// Loads a model that [`save`](Self::save) wrote, rounding its values to `T`.
    ///
    /// # Errors
    /// If the file cannot be read, is of a newer format, does not hold valid block terms, or has values
    /// that `T` cannot hold.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), |archive| {
            let mut terms = Vec::new();
            for r in 0..read_count(archive, "terms")? {
                let core: ArrayD<T> = array(archive, &format!("term_{r}_core"))?;
                terms.push(Tucker::new(
                    core,
                    numbered(archive, &format!("term_{r}_factor_"))?,
                ));
            }
            Ok(terms.into_iter().collect::<Result<_>>().and_then(Self::new))
        })
    }
}

impl<T: Scalar> Paralind<T> {
    /// Saves the model as a NumPy `.npz` file with the arrays `format_version`, and `factor_n` and
    /// `pattern_n` for each mode `n`.
    ///
    /// # Errors
    /// If the file cannot be written. An existing file is then left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), |archive| {
            write_numbered(archive, "factor_", self.factors())?;
            write_numbered(archive, "pattern_", self.patterns())
        })
    }

    /// Loads a model that [`save`](Self::save) wrote, rounding its values to `T`.
    ///
    /// # Errors
    /// If the file cannot be read, is of a newer format, does not hold a valid model, or has values that
    /// `T` cannot hold.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), |archive| {
            let patterns = numbered(archive, "pattern_")?;
            Ok(Self::new(numbered(archive, "factor_")?, patterns))
        })
    }
}

impl<T: Scalar> Coupled<T> {
    /// Saves the model as a NumPy `.npz` file with the arrays `format_version` and `sets`, their number;
    /// `factor_n` and `name_n` for each factor; and `set_d_name`, `set_d_factors` and `set_d_weights` for
    /// each data set. A name is a list of Unicode code points.
    ///
    /// # Errors
    /// If the file cannot be written. An existing file is then left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), |archive| {
            write_numbered(
                archive,
                "factor_",
                self.factors.iter().map(|(_, factor)| factor),
            )?;
            for (n, name) in self.factor_names().enumerate() {
                write_name(archive, &format!("name_{n}"), name)?;
            }
            for (d, (name, modes, weights)) in self.sets.iter().enumerate() {
                write_name(archive, &format!("set_{d}_name"), name)?;
                write_list(archive, &format!("set_{d}_factors"), modes.iter().copied())?;
                archive.array(&format!("set_{d}_weights"), &weights.view().into_dyn())?;
            }
            write_list(archive, "sets", [self.sets.len()])
        })
    }

    /// Loads a model that [`save`](Self::save) wrote, rounding its values to `T`.
    ///
    /// # Errors
    /// If the file cannot be read, is of a newer format, does not hold a valid model, or has values that
    /// `T` cannot hold.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), |archive| {
            let (count, mut sets) = (read_count(archive, "sets")?, Vec::new());
            let names = (0..count_numbered(archive, "factor_"))
                .map(|n| read_name(archive, &format!("name_{n}")));
            let names: Vec<String> = names.collect::<Outcome<_>>()?;
            for d in 0..count {
                let modes = read_list(archive, &format!("set_{d}_factors"), |place| {
                    names.get(place).cloned()
                })?;
                let weights: Array1<T> = array(archive, &format!("set_{d}_weights"))?;
                sets.push((
                    read_name(archive, &format!("set_{d}_name"))?,
                    modes,
                    weights,
                ));
            }
            Ok(Self::new(
                names.into_iter().zip(numbered(archive, "factor_")?),
                sets,
            ))
        })
    }
}

impl<T: Scalar> Parafac2<T> {
    /// Saves the model as a NumPy `.npz` file with the arrays of its [core](Self::core), and
    /// `projection_k` for each slice.
    ///
    /// # Errors
    /// If the file cannot be written. An existing file is then left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), |archive| {
            write_numbered(archive, "projection_", self.projections())?;
            write_cpd(archive, self.core())
        })
    }

    /// Loads a model that [`save`](Self::save) wrote, rounding its values to `T`.
    ///
    /// # Errors
    /// If the file cannot be read, is of a newer format, does not hold a valid model, or has values that
    /// `T` cannot hold.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), |archive| {
            let projections = numbered(archive, "projection_")?;
            Ok(read_cpd(archive)?.and_then(|core| Self::new(core, projections)))
        })
    }
}
