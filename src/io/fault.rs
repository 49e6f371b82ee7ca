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
