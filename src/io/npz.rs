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
    /// The name of each entry, without `.npy`, and whether it has been read.
    entries: Vec<(String, bool)>,
}

impl<R: Read + Seek> Reader<R> {
    pub fn new(input: R) -> Outcome<Self> {
        let archive = ZipArchive::new(input)?;
        let mut entries = Vec::new();
        for name in archive.file_names() {
            let name = name?;
            entries.push((name.strip_suffix(".npy").unwrap_or(&name).to_owned(), false));
        }
        Ok(Self { archive, entries })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|(name, _)| name.as_str())
    }

    pub fn first_unread(&self) -> Option<&str> {
        let unread = self.entries.iter().find(|(_, read)| !read);
        unread.map(|(name, _)| name.as_str())
    }

    pub fn has(&self, name: &str) -> bool {
        self.names().any(|other| other == name)
    }

    pub fn array<T: Scalar>(&mut self, name: &str) -> Outcome<ArrayD<T>> {
        let Some(place) = self.names().position(|other| other == name) else {
            refuse!(
                "there is no array named {name:?}, only {:?}",
                self.names().take(20).collect::<Vec<_>>()
            );
        };
        self.entries[place].1 = true;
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

    pub fn integers(&mut self, name: &str, shape: &[usize], values: &[i64]) -> Outcome<()> {
        let header = Header {
            dtype: Dtype::INTEGER,
            fortran_order: false,
            shape: shape.to_vec(),
        };
        self.begin(name)?;
        header.write(&mut self.0)?;
        Ok(self.0.write_all(bytemuck::cast_slice(values))?)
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
