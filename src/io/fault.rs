//! What goes wrong in a reader or writer, before the file's name is put to it.

use std::io::ErrorKind;
use std::path::Path;

use crate::error::Error;

pub type Outcome<T> = Result<T, Fault>;

#[derive(Debug)]
pub enum Fault {
    System(std::io::Error),
    Invalid(String),
    /// What is wrong with one line, counted from 1.
    Line(usize, String),
    /// An error that needs no file name, such as a lack of memory.
    Other(Error),
}

impl Fault {
    /// Puts a line to a fault that has none.
    pub fn at_line(self, line: usize) -> Self {
        match self {
            Self::Invalid(reason) => Self::Line(line, reason),
            other => other,
        }
    }

    /// Blames the file for what the library refuses of its contents, unless the caller can mend it.
    pub fn of_contents(self) -> Self {
        match self {
            Self::Other(
                Error::NotReal { .. } | Error::Overflow { .. } | Error::OutOfMemory { .. },
            ) => self,
            Self::Other(error) => Self::Invalid(error.to_string()),
            _ => self,
        }
    }

    pub fn in_file(self, path: &Path) -> Error {
        let path = path.to_owned();
        match self {
            Self::System(cause) => Error::Io { path, cause },
            Self::Invalid(reason) => Error::Format {
                path,
                line: None,
                reason,
            },
            Self::Line(line, reason) => Error::Format {
                path,
                line: Some(line),
                reason,
            },
            Self::Other(error) => error,
        }
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::System(cause) => cause.fmt(f),
            Self::Invalid(reason) | Self::Line(_, reason) => f.write_str(reason),
            Self::Other(error) => error.fmt(f),
        }
    }
}

impl From<std::io::Error> for Fault {
    fn from(cause: std::io::Error) -> Self {
        match cause.kind() {
            ErrorKind::UnexpectedEof => Self::Invalid("the file ends too soon".into()),
            ErrorKind::InvalidData | ErrorKind::InvalidInput => {
                Self::Invalid(format!("the file is damaged: {cause}"))
            }
            _ => Self::System(cause),
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// Returns early with a reason why the file is not valid.
macro_rules! refuse {
    ($($reason:tt)*) => {
        return Err($crate::io::fault::Fault::Invalid(format!($($reason)*)))
    };
}

pub(super) use refuse;
