//! Model files: `.npz` archives with a format version.
//!
//! Each model writes last an array that it cannot do without, so that an archive whose list of
//! entries is cut short does not load.

mod cpd;
mod linked;
mod train;
mod tucker;

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek};
use std::path::Path;

use ndarray::{Array, Array1, Dimension};

use super::fault::{Fault, Outcome, refuse};
use super::{file, npz};
use crate::error::{Error, Result};
use crate::scalar::Scalar;

/// The newest layout of model files. A file without a version has the layout of version 1.
const FORMAT_VERSION: i64 = 1;
const VERSION_KEY: &str = "format_version";

fn save(
    path: &Path,
    write: impl FnOnce(&mut npz::Writer<&mut BufWriter<File>>) -> Outcome<()>,
) -> Result<()> {
    file::write(path, |out| {
        let mut archive = npz::Writer::new(out);
        archive.integers(VERSION_KEY, &[], &[FORMAT_VERSION])?;
        write(&mut archive)?;
        archive.finish()
    })
}

/// `read` takes the arrays, and makes a model of them or says why they are none.
fn load<M>(
    path: &Path,
    read: impl FnOnce(&mut npz::Reader<BufReader<File>>) -> Outcome<Result<M>>,
) -> Result<M> {
    file::read(path, |input, _| {
        let mut archive = npz::Reader::new(input)?;
        check_version(&mut archive)?;
        let model = read(&mut archive)?;
        check_all_read(&archive)?;
        model.map_err(|error| match error {
            Error::NotReal { .. } | Error::Overflow { .. } => Fault::Other(error),
            _ => Fault::Invalid(error.to_string()),
        })
    })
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
    (0..count_numbered(archive, prefix).max(1))
        .map(|number| array(archive, &format!("{prefix}{number}")))
        .collect()
}

fn count_numbered(archive: &npz::Reader<impl Read + Seek>, prefix: &str) -> usize {
    let is_numbered = |name: &&str| {
        name.strip_prefix(prefix)
            .is_some_and(|n| n.parse::<usize>().is_ok())
    };
    archive.names().filter(is_numbered).count()
}

/// A list of whole numbers.
fn integers(archive: &mut npz::Reader<impl Read + Seek>, name: &str) -> Outcome<Vec<i64>> {
    let values: Array1<f64> = array(archive, name)?;
    match values.iter().find(|value| value.fract() != 0.0) {
        Some(value) => refuse!("array {name:?} holds {value}, but must hold whole numbers"),
        None => Ok(values.iter().map(|&value| value as i64).collect()),
    }
}
