//! Files that several processes read between them.

use std::path::Path;

use super::dataset::ScalarKind;
use super::fault::refuse;
use super::input::Input;
pub use super::npy::block::read as read_block;
pub use super::tns::{Part, Tally};
use super::{Format, ReadOptions, file, npy, reading, text};
use crate::error::Result;

pub enum Divisible {
    Array {
        shape: Vec<usize>,
        scalar: ScalarKind,
    },
    List(Format),
}

/// What a file holds, if it can be read in parts.
pub fn inspect(path: &Path, options: &ReadOptions) -> Result<Divisible> {
    options.validate()?;
    let format = file::read(path, |file, len| {
        let input = Input::new(file, len)?;
        if len.is_none() || input.bound != len {
            refuse!("a pipe or a gzipped file cannot be read in parts; unpack it first");
        }
        let format = options.format.map_or_else(
            || reading::detect(&input, Format::of_name(path), options),
            Ok,
        )?;
        options.check_for(format)?;
        let is_list = format == Format::Tns
            || (format == Format::Toolbox
                && super::toolbox::is_list(&text::sample(&input, options)));
        if !is_list && format != Format::Npy {
            refuse!("a {format} file cannot be read in parts; convert it to .npy or .tns");
        }
        Ok(format)
    })?;
    match format {
        Format::Npy => npy::block::header(path).map(|header| Divisible::Array {
            scalar: header.dtype.scalar(),
            shape: header.shape,
        }),
        list => Ok(Divisible::List(list)),
    }
}
