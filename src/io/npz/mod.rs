//! NumPy's `.npz` format: a zip archive of named `.npy` files.

mod scipy;
mod write;

use std::io::Read;

use zip::ZipArchive;
use zip::result::ZipError;

pub use self::write::Writer;
use super::archive::{Archive, Census, Class, Item, Part, Run, Take};
use super::fault::{Fault, Outcome, refuse};
use super::input::{Input, MAX_INFLATION, Seekable};
use super::npy::Header;

impl From<ZipError> for Fault {
    fn from(error: ZipError) -> Self {
        match error {
            ZipError::Io(cause) => cause.into(),
            _ => Self::Invalid(format!("this is not a readable NumPy .npz file ({error})")),
        }
    }
}

struct Npz {
    zip: ZipArchive<Box<dyn Seekable>>,
    len: u64,
    /// One for each entry of the archive.
    items: Vec<Item>,
}

pub fn open(input: Input) -> Outcome<Box<dyn Archive>> {
    let (input, len) = input.into_seekable()?;
    let (mut npz, mut census) = (
        Npz {
            zip: ZipArchive::new(input)?,
            len,
            items: Vec::new(),
        },
        Census::default(),
    );
    for place in 0..npz.zip.len() {
        let name = npz.zip.by_index_raw(place)?.name()?.into_owned();
        if name == "[Content_Types].xml" || name == "mimetype" {
            refuse!("this is a spreadsheet or another office document; save the sheet as CSV");
        }
        let name = name.strip_suffix(".npy").unwrap_or(&name).to_owned();
        census.count(&name, 0, 0)?;
        let item = match npz.entry(place) {
            Ok((
                Header {
                    dtype,
                    fortran_order,
                    shape,
                },
                _,
            )) => Item {
                name,
                shape,
                fortran_order,
                class: Class::Dense(dtype.scalar()),
            },
            Err(Fault::Invalid(reason)) => Item::other(name, reason),
            Err(fault) => return Err(fault),
        };
        npz.items.push(item);
    }
    scipy::recognize(npz)
}

impl Npz {
    /// An entry's header, and the bytes after it.
    fn entry(&mut self, place: usize) -> Outcome<(Header, impl Read + '_)> {
        let mut entry = self.zip.by_index(place)?;
        let bound = entry.size().min(
            entry
                .compressed_size()
                .min(self.len)
                .saturating_mul(MAX_INFLATION),
        );
        Ok((Header::read(&mut entry, Some(bound))?, entry))
    }

    /// Hands out an entry as runs of equal length, one for each part.
    fn split(&mut self, place: usize, parts: &[Part], take: &mut Take<'_>) -> Outcome<()> {
        let (header, mut input) = self.entry(place)?;
        let count = crate::kernel::memory::cells(&header.shape) as usize / parts.len();
        for &part in parts {
            take(Run {
                part,
                dtype: header.dtype,
                count,
                input: &mut input,
            })?;
        }
        // Reaching the end also tests the checksum.
        if input.read(&mut [0])? > 0 {
            refuse!(
                "there is more data than an array of shape {:?} holds",
                header.shape
            );
        }
        Ok(())
    }
}

impl Archive for Npz {
    fn items(&self) -> &[Item] {
        &self.items
    }

    fn runs(&mut self, item: usize, take: &mut Take<'_>) -> Outcome<()> {
        self.split(item, &[Part::Values], take)
    }
}
