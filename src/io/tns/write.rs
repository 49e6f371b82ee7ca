//! Writing `.tns` files.

use std::io::{Result, Write};

use super::header::{MISSING_COMMENT, SHAPE_COMMENT};
use crate::io::Unlisted;
use crate::io::text::Written;
use crate::scalar::Scalar;
use crate::tensor::list::Entries;

/// Comments say only what the entries do not: the shape if a mode's last slice is empty, and that the
/// other cells are missing.
pub fn write<T: Scalar>(
    out: &mut dyn Write,
    entries: &Entries<T>,
    unlisted: Unlisted,
) -> Result<()> {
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
    if unlisted == Unlisted::Missing {
        writeln!(out, "{MISSING_COMMENT}")?;
    }
    write_entries(out, entries)
}

/// A line for each, with indices from 1.
pub fn write_entries<T: Scalar>(out: &mut dyn Write, entries: &Entries<T>) -> Result<()> {
    entries.iter().try_for_each(|(index, value)| {
        index.iter().try_for_each(|i| write!(out, "{} ", i + 1))?;
        writeln!(out, "{}", Written(value))
    })
}
