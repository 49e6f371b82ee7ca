//! NumPy's `.npy` format, versions 1 to 3.

mod dtype;
mod header;
mod mapped;

use std::any::Any;
use std::io::{Read, Write};
use std::path::Path;

use ndarray::{ArrayD, ArrayRefD, ShapeBuilder};
use num_complex::{Complex32, Complex64};

pub(super) use self::dtype::Dtype;
use self::dtype::Kind;
pub(super) use self::header::Header;
pub use self::mapped::{MappedArray, map_npy};
use super::fault::{Outcome, refuse};
use super::file;
use crate::element::convert;
use crate::error::Result;
use crate::kernel::memory;
use crate::scalar::Scalar;
use crate::tensor::Tensor;

/// A tensor whose scalar type was chosen by its file.
#[derive(Clone, Debug, PartialEq)]
pub enum AnyTensor {
    /// From half or single precision.
    F32(Tensor<f32>),
    /// From double precision, integers or booleans.
    F64(Tensor<f64>),
    /// From NumPy's `complex64`.
    Complex32(Tensor<Complex32>),
    /// From NumPy's `complex128`.
    Complex64(Tensor<Complex64>),
}

impl AnyTensor {
    /// The same entries in one scalar type. They are not copied if they have it already.
    ///
    /// # Errors
    /// If an entry is too large for that type, or has an imaginary part that it cannot hold.
    pub fn cast<T: Scalar>(self) -> Result<Tensor<T>> {
        fn cast<From: Scalar, T: Scalar>(x: Tensor<From>) -> Result<Tensor<T>> {
            let mut x = Some(x);
            if let Some(same) = (&mut x as &mut dyn Any)
                .downcast_mut()
                .and_then(Option::take)
            {
                return Ok(same);
            }
            let x = x.expect("it was not taken");
            let values = x.view().into_iter().map(|x| convert(x.widen(), "the data"));
            Tensor::from_vec(x.shape(), values.collect::<Result<_>>()?)
        }

        match self {
            Self::F32(x) => cast(x),
            Self::F64(x) => cast(x),
            Self::Complex32(x) => cast(x),
            Self::Complex64(x) => cast(x),
        }
    }
}

/// Reads a NumPy `.npy` file of booleans, integers, floats or complex numbers, rounding each to `T`.
///
/// Either byte order is read, and the tensor keeps the file's C or Fortran order.
///
/// # Errors
/// If the file cannot be read, is not such a file, does not fit in memory, or has a value that is
/// too large for `T` or an imaginary part that `T` cannot hold.
///
/// ```
/// use polyad::{Tensor, io};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("x.npy");
/// let x = Tensor::<f32>::random(&[2, 3, 4], 0)?;
/// io::write_npy(&path, &x)?;
/// assert_eq!(io::read_npy::<f32>(&path)?, x);
/// assert!(matches!(io::read_npy_any(&path)?, io::AnyTensor::F32(_)));
/// # Ok::<(), polyad::Error>(())
/// ```
pub fn read_npy<T: Scalar>(path: impl AsRef<Path>) -> Result<Tensor<T>> {
    file::read(path.as_ref(), |mut input, len| {
        let header = Header::read(&mut input, len)?;
        Ok(read_values(&mut input, &header)?.into())
    })
}

/// Reads a NumPy `.npy` file in the scalar type that suits its contents.
///
/// # Errors
/// As for [`read_npy`].
pub fn read_npy_any(path: impl AsRef<Path>) -> Result<AnyTensor> {
    file::read(path.as_ref(), |mut input, len| {
        let (header, input) = (&Header::read(&mut input, len)?, &mut input);
        Ok(match (header.dtype.kind, header.dtype.bytes) {
            (Kind::Float, ..=4) => AnyTensor::F32(read_values(input, header)?.into()),
            (Kind::Complex, 8) => AnyTensor::Complex32(read_values(input, header)?.into()),
            (Kind::Complex, _) => AnyTensor::Complex64(read_values(input, header)?.into()),
            _ => AnyTensor::F64(read_values(input, header)?.into()),
        })
    })
}

/// Writes a NumPy `.npy` file, in C order unless the tensor lies in Fortran order.
///
/// # Errors
/// If the file cannot be written.
pub fn write_npy<T: Scalar>(path: impl AsRef<Path>, tensor: &Tensor<T>) -> Result<()> {
    file::write(path.as_ref(), |out| write_array(out, &tensor.view()))
}

/// Reads what follows a header, which must be the rest of the input.
pub(super) fn read_values<T: Scalar>(input: &mut dyn Read, header: &Header) -> Outcome<ArrayD<T>> {
    const CHUNK: usize = 1 << 13;
    let (dtype, mut values) = (header.dtype, memory::zeroed::<T>(&header.shape)?);

    if dtype == Dtype::of::<T>() {
        input.read_exact(bytemuck::cast_slice_mut(&mut values))?;
    } else {
        let mut buffer = vec![0; CHUNK * dtype.bytes];
        for chunk in values.chunks_mut(CHUNK) {
            let bytes = &mut buffer[..chunk.len() * dtype.bytes];
            input.read_exact(bytes)?;
            dtype.decode(bytes, chunk)?;
        }
    }
    if input.read(&mut [0])? > 0 {
        refuse!(
            "there is more data than an array of shape {:?} holds",
            header.shape
        );
    }

    match ArrayD::from_shape_vec(header.shape.as_slice().set_f(header.fortran_order), values) {
        Ok(array) => Ok(array),
        Err(_) => refuse!("the shape {:?} is too large", header.shape),
    }
}

pub(super) fn write_array<T: Scalar>(out: &mut dyn Write, array: &ArrayRefD<T>) -> Outcome<()> {
    let fortran_order = !array.is_standard_layout() && array.t().is_standard_layout();
    let header = Header {
        dtype: Dtype::of::<T>(),
        fortran_order,
        shape: array.shape().to_vec(),
    };
    header.write(out)?;

    let in_order = if fortran_order {
        array.t()
    } else {
        array.view()
    };
    match in_order.as_slice() {
        Some(values) => out.write_all(bytemuck::cast_slice(values))?,
        None => in_order
            .iter()
            .try_for_each(|value| out.write_all(bytemuck::bytes_of(value)))?,
    }
    Ok(())
}
