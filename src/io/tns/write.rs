//! Writing `.tns` files.

use std::io::{BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::header::SHAPE_COMMENT;
use crate::element::Number;
use crate::error::{Error, Result};
use crate::io::file;
use crate::scalar::Scalar;
use crate::tensor::list::Entries;
use crate::tensor::{Observations, SparseTensor};

/// Writes a `.tns` file with 1-based indices, gzipped if the name ends in `.gz`.
///
/// Values have the fewest digits that read back exactly. If the entries do not show the shape,
/// because a mode's last slice is empty, a first line `# shape: ..` declares it.
///
/// # Errors
/// If the file cannot be written.
pub fn write_tns<T: Scalar>(path: impl AsRef<Path>, tensor: &SparseTensor<T>) -> Result<()> {
    write_file(path.as_ref(), tensor.entries())
}

/// Writes observations as [`write_tns`] does, with a line for each.
///
/// # Errors
/// If the file cannot be written, or the observations have weights, which the format cannot hold.
pub fn write_tns_observations<T: Scalar>(
    path: impl AsRef<Path>,
    observations: &Observations<T>,
) -> Result<()> {
    match observations.weights().find(|&weight| weight != 1.0) {
        Some(weight) => Err(Error::invalid(
            "a weight",
            weight,
            "1 in a .tns file, which has no place for weights",
        )),
        None => write_file(path.as_ref(), observations.entries()),
    }
}

fn write_file<T: Scalar>(path: &Path, entries: &Entries<T>) -> Result<()> {
    file::write(path, |out| {
        if !path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
        {
            return Ok(write_lines(out, entries)?);
        }
        let mut zipped = BufWriter::new(GzEncoder::new(out, Compression::default()));
        write_lines(&mut zipped, entries)?;
        zipped.flush()?;
        Ok(zipped.get_mut().try_finish()?)
    })
}

fn write_lines<T: Scalar>(out: &mut dyn Write, entries: &Entries<T>) -> std::io::Result<()> {
    let shape = entries.shape();
    let reaches_end = |mode: usize| {
        entries
            .iter()
            .any(|(index, _)| index[mode] as usize + 1 == shape[mode])
    };
    if !(0..shape.len()).all(reaches_end) {
        let sizes: Vec<String> = shape.iter().map(usize::to_string).collect();
        writeln!(out, "{SHAPE_COMMENT} {}", sizes.join(" "))?;
    }

    for (index, value) in entries.iter() {
        index.iter().try_for_each(|i| write!(out, "{} ", i + 1))?;
        write_real(out, value.re())?;
        if T::IS_COMPLEX {
            out.write_all(if value.widen().im.is_sign_negative() {
                b""
            } else {
                b"+"
            })?;
            write_real(out, value.im())?;
            out.write_all(b"j")?;
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}

fn write_real(out: &mut dyn Write, value: impl Number + Into<f64>) -> std::io::Result<()> {
    match value.into().abs() {
        0.0 | 1e-5..1e16 => write!(out, "{value}"),
        _ => write!(out, "{value:e}"),
    }
}
