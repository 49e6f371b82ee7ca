//! Model files: named arrays with a format version, usually in an `.npz` archive.
//!
//! Each model writes last an array that it cannot do without, so that an archive whose list of
//! entries is cut short does not load.

mod checkpoint;
mod cpd;
#[cfg(feature = "serde")]
mod document;
mod linked;
mod loadings;
mod source;
mod train;
mod tucker;

use std::path::Path;

pub use self::cpd::assemble_cpd;
pub use self::loadings::{Block, Loadings, Panel};
use self::source::Source;
use super::archive::Sink;
use super::fault::{Fault, Outcome, refuse};
use super::input::Input;
use super::reading::open_archive;
use super::writing::{check_real, delimiter_of, seeking, stream};
use super::{Format, Notice, file, mat, npz, table, toolbox};
use crate::error::{Error, Result};
use crate::model::Cpd;
use crate::scalar::Scalar;
use crate::tensor::Labels;

/// The newest layout of model files. A file without a version has the layout of version 1.
const FORMAT_VERSION: i64 = 1;
const VERSION_KEY: &str = "format_version";

/// Any of this crate's models, for [`export`] and for plots.
pub trait Model: Stored {}

impl<M: Stored> Model for M {}

/// Not nameable from outside, which seals [`Model`].
pub trait Stored: Sized {
    #[doc(hidden)]
    type Value: Scalar;

    #[doc(hidden)]
    fn store(&self, sink: &mut impl Sink) -> Outcome<()>;

    /// Takes the arrays, and makes a model of them or says why they are none.
    #[doc(hidden)]
    fn restore(source: &mut Source) -> Outcome<Result<Self>>;

    /// The factors, as a table or a plot shows them.
    #[doc(hidden)]
    fn loadings(&self, _: &Labels) -> Result<Loadings> {
        Err(Error::incompatible(
            "a table or a plot of components",
            "this kind of model has no factor matrices",
        ))
    }

    #[doc(hidden)]
    fn as_cpd(&self) -> Option<&Cpd<Self::Value>> {
        None
    }

    #[doc(hidden)]
    fn from_text(_: Input) -> Outcome<Result<Self>> {
        refuse!("this is not a model, which is an .npz or a .mat file")
    }
}

/// Writes a model in the format that the file's name stands for, or as `.npz` if it stands for none.
///
/// - `.npz` is what the model's `save` writes, and `.mat` has the same arrays. `load` reads both.
/// - `.csv` or `.tsv` is a table of the factors, with the labels beside their rows.
/// - `.txt` or `.ttb` is a `ktensor` of the Tensor Toolbox, for a real CPD. [`Cpd::load`] reads it.
///
/// The notices say what the format had no place for.
///
/// # Errors
/// If the format cannot hold this model, the labels do not fit it, or the file cannot be written. An
/// existing file is then left whole.
pub fn export<M: Model>(path: impl AsRef<Path>, model: &M, labels: &Labels) -> Result<Vec<Notice>> {
    let path = path.as_ref();
    let format = Format::of_name(path).unwrap_or(Format::Npz);
    let mut left_out = (!labels.is_empty()).then_some("labels");
    match (format, model.as_cpd()) {
        (Format::Npz, _) => save(path, model)?,
        (Format::Mat, _) => seeking(path, |out| store(model, &mut mat::Writer::new(out)?))?,
        (Format::Csv, _) => {
            let loadings = model.loadings(labels)?;
            left_out = loadings.left_out;
            stream(path, |out| {
                table::write_loadings::<M::Value>(out, delimiter_of(path), &loadings)
            })?;
        }
        (Format::Toolbox, Some(cpd)) => stream(path, |out| {
            check_real::<M::Value>()?;
            Ok(toolbox::write_cpd(out, cpd)?)
        })?,
        _ => {
            let reason = format!("a {format} file cannot hold this model; write .npz or .mat");
            return Err(Fault::Invalid(reason).in_file(path));
        }
    }
    Ok(left_out
        .map(|what| Notice::NotWritten { what, format })
        .into_iter()
        .collect())
}

fn store(model: &impl Stored, sink: &mut impl Sink) -> Outcome<()> {
    sink.integers(VERSION_KEY, &[], &[FORMAT_VERSION])?;
    model.store(sink)
}

fn save(path: &Path, model: &impl Stored) -> Result<()> {
    seeking(path, |out| {
        let mut archive = npz::Writer::new(out);
        store(model, &mut archive)?;
        archive.finish()
    })
}

fn restore<M: Stored>(mut source: Source) -> Outcome<Result<M>> {
    source.check_version()?;
    let model = M::restore(&mut source)?;
    source.check_all_read()?;
    Ok(model)
}

fn load<M: Stored>(path: &Path) -> Result<M> {
    file::read(path, |file, len| {
        let input = Input::new(file, len)?;
        let model = match input.binary_format()? {
            Some(format @ (Format::Npz | Format::Mat)) => {
                restore(Source::new(open_archive(input, format)?))?
            }
            _ => M::from_text(input)?,
        };
        model.map_err(|error| Fault::Other(error).of_contents())
    })
}
