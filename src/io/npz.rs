//! NumPy's `.npz` format: a zip archive of named `.npy` files.

use std::io::{Read, Seek, Write};

use ndarray::{ArrayD, ArrayRefD};
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::fault::{Fault, Outcome, refuse};
use super::npy::{Dtype, Header, read_values, write_array};
use crate::scalar::Scalar;

impl From<ZipError> for Fault {
    fn from(error: ZipError) -> Self {
        match error {
            ZipError::Io(cause) => cause.into(),
            _ => Self::Invalid(format!("this is not a readable NumPy .npz file ({error})")),
        }
    }
}

pub struct Reader<R> {
    archive: ZipArchive<R>,
    /// Each array's name and its place in the archive.
    arrays: Vec<(String, usize)>,
}

impl<R: Read + Seek> Reader<R> {
    pub fn new(input: R) -> Outcome<Self> {
        let archive = ZipArchive::new(input)?;
        let mut arrays = Vec::new();
        for (place, name) in archive.file_names().enumerate() {
            arrays.extend(
                name?
                    .strip_suffix(".npy")
                    .map(|name| (name.to_owned(), place)),
            );
        }
        Ok(Self { archive, arrays })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.arrays.iter().map(|(name, _)| name.as_str())
    }

    pub fn has(&self, name: &str) -> bool {
        self.names().any(|other| other == name)
    }

    pub fn array<T: Scalar>(&mut self, name: &str) -> Outcome<ArrayD<T>> {
        let Some(&(_, place)) = self.arrays.iter().find(|(other, _)| other == name) else {
            refuse!(
                "there is no array named {name:?}, only {:?}",
                self.names().take(20).collect::<Vec<_>>()
            );
        };
        let mut entry = self.archive.by_index(place)?;
        let len = entry.size();
        let array =
            Header::read(&mut entry, Some(len)).and_then(|header| read_values(&mut entry, &header));
        array.map_err(|fault| match fault {
            Fault::Invalid(reason) => Fault::Invalid(format!("array {name:?}: {reason}")),
            other => other,
        })
    }
}

pub struct Writer<W: Write + Seek>(ZipWriter<W>);

impl<W: Write + Seek> Writer<W> {
    pub fn new(out: W) -> Self {
        Self(ZipWriter::new(out))
    }

    pub fn array<T: Scalar>(&mut self, name: &str, array: &ArrayRefD<T>) -> Outcome<()> {
        self.begin(name)?;
        write_array(&mut self.0, array)
    }

    pub fn integer(&mut self, name: &str, value: i64) -> Outcome<()> {
        let header = Header {
            dtype: Dtype::INTEGER,
            fortran_order: false,
            shape: Vec::new(),
        };
        self.begin(name)?;
        header.write(&mut self.0)?;
        Ok(self.0.write_all(&value.to_ne_bytes())?)
    }

    pub fn finish(self) -> Outcome<()> {
        Ok(self.0.finish().map(drop)?)
    }

    /// Like `numpy.savez`: no compression, and room for arrays beyond 4 GB.
    fn begin(&mut self, name: &str) -> Outcome<()> {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        Ok(self
            .0
            .start_file(format!("{name}.npy"), options.large_file(true))?)
    }
}
