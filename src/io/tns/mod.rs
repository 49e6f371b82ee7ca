//! FROSTT's `.tns` format: one entry a line, as its indices and then its value.

mod assemble;
mod header;
mod lines;
mod write;

use std::fmt;
use std::path::Path;

use self::assemble::read_entries;
pub use self::write::{write_tns, write_tns_observations};
use super::file;
use crate::error::{Error, Result};
use crate::scalar::Scalar;
use crate::tensor::list::check_list_shape;
use crate::tensor::{Observations, SparseTensor};

/// What a `.tns` file does not say for itself.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TnsOptions {
    base: Option<usize>,
    shape: Option<Vec<usize>>,
}

impl TnsOptions {
    /// Sets the first index, 0 or 1. By default it is 1, unless the file has an index 0 anywhere.
    pub fn base(mut self, base: usize) -> Self {
        self.base = Some(base);
        self
    }

    /// Sets the shape. By default it is the one that the file declares, or else the least that
    /// holds its entries.
    pub fn shape(mut self, shape: &[usize]) -> Self {
        self.shape = Some(shape.to_vec());
        self
    }

    fn validate(&self) -> Result<()> {
        match self.base {
            Some(base @ 2..) => Err(Error::invalid("the index base", base, "0 or 1")),
            _ => self.shape.as_deref().map_or(Ok(()), check_list_shape),
        }
    }
}

/// Data from a file, with what the reader had to decide or change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded<X> {
    /// The data.
    pub data: X,
    /// What its owner should know.
    pub notices: Vec<Notice>,
}

/// Something that a reader decided or changed. `Display` gives it as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// Entries repeated an earlier index, and were added to it.
    #[non_exhaustive]
    Summed {
        /// How many.
        count: usize,
    },
    /// The file has an index 0, so all its modes were read as 0-based, but these never use 0.
    #[non_exhaustive]
    UnusedZero {
        /// The modes.
        modes: Vec<usize>,
    },
    /// Entries were NaN, and were taken as missing.
    #[non_exhaustive]
    Missing {
        /// How many.
        count: usize,
    },
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Summed { count } => write!(
                f,
                "entries that repeat an index were summed ({count} repeated)"
            ),
            Self::UnusedZero { modes } => write!(
                f,
                "the file has an index 0, so it was read as 0-based, but modes {modes:?} never use 0"
            ),
            Self::Missing { count } => write!(
                f,
                "entries that are NaN were taken as missing ({count} of them)"
            ),
        }
    }
}

/// Reads a `.tns` file, gzipped or not, whose unlisted entries are zero. Repeated indices are summed.
///
/// Each line has the indices and then the value, separated by spaces or tabs. A complex value is
/// written like `1.5-2j`. Blank lines are skipped, and `#` or `%` begins a comment. The lines are
/// parsed on all threads.
///
/// # Errors
/// If the file cannot be read, or a line is malformed, has an index outside the shape, or has a
/// value that is not finite or that `T` cannot hold. The error gives the line.
///
/// ```
/// use polyad::io::{Notice, TnsOptions, read_tns};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("x.tns");
/// std::fs::write(&path, "1 1 1 2\n2 3 4 -1.5\n1 1 1 3\n").unwrap();
/// let loaded = read_tns::<f64>(&path, TnsOptions::default())?;
///
/// assert_eq!(loaded.data.shape(), [2, 3, 4]);
/// assert_eq!(loaded.data.entry(&[0, 0, 0])?, 5.0);
/// assert!(matches!(loaded.notices[..], [Notice::Summed { count: 1, .. }]));
/// # Ok::<(), polyad::Error>(())
/// ```
pub fn read_tns<T: Scalar>(
    path: impl AsRef<Path>,
    options: TnsOptions,
) -> Result<Loaded<SparseTensor<T>>> {
    options.validate()?;
    file::read(path.as_ref(), |input, _| {
        let mut parsed = read_entries(input, &options, false)?;
        let (data, count) = SparseTensor::from_sorted(&parsed.shape, parsed.sorted)?;
        parsed
            .notices
            .extend((count > 0).then_some(Notice::Summed { count }));
        Ok(Loaded {
            data,
            notices: parsed.notices,
        })
    })
}

/// Reads a `.tns` file whose unlisted entries are unknown. Each line is an observation, even if it
/// repeats an index, and a line whose value is NaN is left out.
///
/// # Errors
/// As for [`read_tns`].
pub fn read_tns_observations<T: Scalar>(
    path: impl AsRef<Path>,
    options: TnsOptions,
) -> Result<Loaded<Observations<T>>> {
    options.validate()?;
    file::read(path.as_ref(), |input, _| {
        let parsed = read_entries(input, &options, true)?;
        let data = Observations::from_sorted(&parsed.shape, parsed.sorted);
        Ok(Loaded {
            data,
            notices: parsed.notices,
        })
    })
}
