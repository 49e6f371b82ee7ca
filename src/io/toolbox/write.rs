//! Writing the Tensor Toolbox's text.

use std::io::{Result, Write};

use ndarray::ArrayRefD;

use crate::io::text::Written;
use crate::io::tns;
use crate::model::Cpd;
use crate::scalar::Scalar;
use crate::tensor::list::Entries;

fn line(out: &mut dyn Write, words: impl IntoIterator<Item = impl ToString>) -> Result<()> {
    let words: Vec<String> = words.into_iter().map(|word| word.to_string()).collect();
    writeln!(out, "{}", words.join(" "))
}

fn head(out: &mut dyn Write, kind: &str, shape: &[usize]) -> Result<()> {
    writeln!(out, "{kind}\n{}", shape.len())?;
    line(out, shape)
}

pub fn write_dense<T: Scalar>(out: &mut dyn Write, array: &ArrayRefD<T>) -> Result<()> {
    head(out, "tensor", array.shape())?;
    array
        .t()
        .iter()
        .try_for_each(|&value| writeln!(out, "{}", Written(value)))
}

pub fn write_sparse<T: Scalar>(out: &mut dyn Write, entries: &Entries<T>) -> Result<()> {
    head(out, "sptensor", entries.shape())?;
    writeln!(out, "{}", entries.len())?;
    tns::write_entries(out, entries)
}

pub fn write_cpd<T: Scalar>(out: &mut dyn Write, model: &Cpd<T>) -> Result<()> {
    head(out, "ktensor", &model.shape())?;
    writeln!(out, "{}", model.rank())?;
    line(out, model.wide_weights().map(Written))?;
    for factor in model.factors() {
        head(out, "matrix", factor.shape())?;
        factor
            .rows()
            .into_iter()
            .try_for_each(|row| line(out, row.iter().copied().map(Written)))?;
    }
    Ok(())
}
