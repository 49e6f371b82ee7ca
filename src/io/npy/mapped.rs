//! `.npy` files that are too large to read.

use std::io::Seek;
use std::marker::PhantomData;
use std::path::Path;

use memmap2::Mmap;
use ndarray::{ArrayViewD, ShapeBuilder};

use super::{Dtype, Header};
use crate::error::Result;
use crate::io::fault::refuse;
use crate::io::file;
use crate::kernel::mapping;
use crate::scalar::Scalar;

/// An array in a file, whose entries are read only when they are touched.
#[derive(Debug)]
pub struct MappedArray<T> {
    mapping: Mmap,
    /// Where the entries begin.
    offset: usize,
    shape: Vec<usize>,
    fortran_order: bool,
    scalar: PhantomData<T>,
}

/// Maps a NumPy `.npy` file into memory, for [`cpd_sgd`](crate::cpd_sgd) to sample blocks of.
///
/// **No program may change the file while it is mapped.** Cutting it short ends the process.
///
/// # Errors
/// If the file cannot be mapped, is not such a file, or does not hold values of exactly the type
/// `T`, aligned and in this machine's byte order.
///
/// ```
/// use polyad::{CpdSgd, Decomposer, Sampling, io, synthetic::Planted};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("x.npy");
/// # io::write_npy(&path, &Planted::new(&[60, 70, 80], 3).generate::<f32>()?.0)?;
/// let x = io::map_npy::<f32>(&path)?;
/// let fit = CpdSgd::default().sampling(Sampling::Blocks).decompose(&x.view(), 3)?;
/// assert!(fit.report.relative_error < 1e-5);
/// # Ok::<(), polyad::Error>(())
/// ```
pub fn map_npy<T: Scalar>(path: impl AsRef<Path>) -> Result<MappedArray<T>> {
    file::read(path.as_ref(), |mut input, len| {
        let Header {
            dtype,
            fortran_order,
            shape,
        } = Header::read(&mut input, len)?;
        if dtype != Dtype::of::<T>() {
            refuse!(
                "the values are {dtype}, but to be mapped as {} they must be {}",
                T::NAME,
                Dtype::of::<T>()
            );
        }
        let offset = input.stream_position()? as usize;
        let array = MappedArray {
            mapping: mapping::map(input.get_ref())?,
            offset,
            shape,
            fortran_order,
            scalar: PhantomData,
        };
        if array.try_view().is_none() {
            refuse!(
                "the data is not aligned, or is not that of an array of shape {:?}",
                array.shape
            );
        }
        Ok(array)
    })
}

impl<T: Scalar> MappedArray<T> {
    /// The array, which any solver takes as its data.
    pub fn view(&self) -> ArrayViewD<'_, T> {
        self.try_view()
            .expect("this was checked when the file was mapped")
    }

    fn try_view(&self) -> Option<ArrayViewD<'_, T>> {
        let values: &[T] = bytemuck::try_cast_slice(self.mapping.get(self.offset..)?).ok()?;
        let view =
            ArrayViewD::from_shape(self.shape.as_slice().set_f(self.fortran_order), values).ok()?;
        (view.len() == values.len()).then_some(view)
    }
}
