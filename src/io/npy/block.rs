//! One block of a `.npy` file, read without the rest.

use std::io::Seek;
use std::ops::Range;
use std::path::Path;

use ndarray::{ArrayD, Dimension, IxDyn, ShapeBuilder};

use super::Header;
use crate::error::Result;
use crate::io::fault::refuse;
use crate::io::file;
use crate::kernel::memory;
use crate::scalar::Scalar;

pub fn header(path: &Path) -> Result<Header> {
    file::read(path, |mut input, len| {
        let header = Header::read(&mut input, len)?;
        let end = input.stream_position()? as f64
            + memory::cells(&header.shape) * header.dtype.bytes as f64;
        if len.is_some_and(|len| len as f64 > end) {
            refuse!(
                "there is more data than an array of shape {:?} holds",
                header.shape
            );
        }
        Ok(header)
    })
}

/// In the file's memory order. The block must lie within the array.
pub fn read<T: Scalar>(path: &Path, block: &[Range<usize>]) -> Result<ArrayD<T>> {
    file::read(path, |mut input, len| {
        let Header {
            dtype,
            fortran_order,
            mut shape,
        } = Header::read(&mut input, len)?;
        let (sizes, mut block): (Vec<usize>, _) =
            (block.iter().map(Range::len).collect(), block.to_vec());
        let mut values = memory::zeroed::<T>(&sizes)?;
        if fortran_order {
            shape.reverse();
            block.reverse();
        }

        // A run is contiguous in the file: a range of one mode, and all of the faster ones.
        let cut = (0..shape.len())
            .rfind(|&mode| block[mode].len() < shape[mode])
            .unwrap_or(0);
        let (faster, mut position) = (shape[cut + 1..].iter().product::<usize>(), 0);
        let slower: Vec<usize> = block[..cut].iter().map(Range::len).collect();
        let runs = values.chunks_mut((block[cut].len() * faster).max(1));
        for (index, run) in ndarray::indices(IxDyn(&slower)).into_iter().zip(runs) {
            let index = index.slice().iter().chain(&[0]);
            let start = faster
                * index
                    .zip(&block)
                    .zip(&shape)
                    .fold(0, |cell, ((i, range), len)| cell * len + range.start + i);
            input.seek_relative(((start - position) * dtype.bytes) as i64)?;
            dtype.fill(&mut input, run)?;
            position = start + run.len();
        }
        Ok(ArrayD::from_shape_vec(sizes.set_f(fortran_order), values)
            .expect("a value for each cell"))
    })
}
