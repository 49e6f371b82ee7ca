//! The bytes of a file or a pipe, unzipped, with a look at how they begin.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read, Seek};

use flate2::bufread::MultiGzDecoder;

use super::fault::{Outcome, refuse};
use super::{Format, mat};
use crate::kernel::memory;

/// Deflate cannot shrink data more than this, which bounds what a compressed file can hold.
pub const MAX_INFLATION: u64 = 1032;
/// Enough to tell any format, and for the header and the first rows of a table.
const START_BYTES: usize = 64 << 10;
pub const HDF5_MAGIC: &[u8] = b"\x89HDF\r\n\x1a\n";

pub trait Seekable: BufRead + Seek + Send + Sync {}

impl<R: BufRead + Seek + Send + Sync> Seekable for R {}

pub struct Input {
    /// The first bytes, which are still to be read.
    pub start: Vec<u8>,
    /// The most bytes that there can be, unless they come through a pipe.
    pub bound: Option<u64>,
    rest: Rest,
}

enum Rest {
    File(BufReader<File>),
    Stream(Box<dyn BufRead + Send>),
}

impl Input {
    pub fn new(mut file: BufReader<File>, len: Option<u64>) -> Outcome<Self> {
        let start = read_start(&mut file)?;
        if !start.starts_with(b"\x1f\x8b") {
            let rest = match len {
                Some(_) => Rest::File(file),
                None => Rest::Stream(Box::new(file)),
            };
            return Ok(Self {
                start,
                bound: len,
                rest,
            });
        }
        let mut unzipped = BufReader::new(MultiGzDecoder::new(Cursor::new(start).chain(file)));
        Ok(Self {
            start: read_start(&mut unzipped)?,
            bound: len.map(|len| len.saturating_mul(MAX_INFLATION)),
            rest: Rest::Stream(Box::new(unzipped)),
        })
    }

    /// Whether `start` is all there is.
    pub fn is_short(&self) -> bool {
        self.start.len() < START_BYTES
    }

    /// The format, unless the contents may be text.
    pub fn binary_format(&self) -> Outcome<Option<Format>> {
        let foreign: [(&[u8], &str); 8] = [
            (
                HDF5_MAGIC,
                "an HDF5 file, but not one of MATLAB's; save the array as .npy, or in Octave with save -v7",
            ),
            (
                b"\xd0\xcf\x11\xe0",
                "an Excel or Office file; save the sheet as CSV",
            ),
            (b"PAR1", "a Parquet file; save the table as CSV"),
            (b"BZh9", "compressed by bzip2; only gzip is read"),
            (b"\xfd7zXZ", "compressed by xz; only gzip is read"),
            (b"\x28\xb5\x2f\xfd", "compressed by zstd; only gzip is read"),
            (b"\xff\xfe\0\0", "text in UTF-32; save it as UTF-8"),
            (b"\0\0\xfe\xff", "text in UTF-32; save it as UTF-8"),
        ];
        if let Some((_, what)) = foreign
            .iter()
            .find(|(magic, _)| self.start.starts_with(magic))
        {
            refuse!("this is {what}");
        }
        Ok(match &self.start[..] {
            [] => refuse!("the file is empty"),
            [0x93, b'N', b'U', b'M', ..] => Some(Format::Npy),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Format::Npz),
            start => mat::Version::of(start).map(|_| Format::Mat),
        })
    }

    pub fn into_stream(self) -> Box<dyn BufRead + Send> {
        let start = Cursor::new(self.start);
        match self.rest {
            Rest::File(file) => Box::new(start.chain(file)),
            Rest::Stream(stream) => Box::new(start.chain(stream)),
        }
    }

    /// With its length. A stream is first read into memory.
    pub fn into_seekable(self) -> Outcome<(Box<dyn Seekable>, u64)> {
        match (self.rest, self.bound) {
            (Rest::File(mut file), Some(len)) => {
                file.rewind()?;
                Ok((Box::new(file), len))
            }
            (rest, _) => {
                let bytes = read_all(Self { rest, ..self }.into_stream())?;
                let len = bytes.len() as u64;
                Ok((Box::new(Cursor::new(bytes)), len))
            }
        }
    }
}

fn read_start(input: &mut impl Read) -> Outcome<Vec<u8>> {
    let mut start = Vec::new();
    input.take(START_BYTES as u64).read_to_end(&mut start)?;
    Ok(start)
}

/// Reads to the end, or fails when memory would run out.
pub fn read_all(mut input: impl Read) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let step = bytes.len().max(START_BYTES);
        memory::ensure("the file's contents", 2.0 * step as f64)?;
        if (&mut input).take(step as u64).read_to_end(&mut bytes)? < step {
            return Ok(bytes);
        }
    }
}
