//! Text files as people save them: gzipped or not, with a byte-order mark, in UTF-16, and with any
//! line ending.

use std::io::{BufRead, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;

use super::fault::{Fault, Outcome};

/// Lines are handed out in blocks of about this size, which stay in the L2 cache. It is also the
/// longest line.
pub const BLOCK_BYTES: usize = 256 << 10;
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// The input as blocks of whole lines of UTF-8 or a superset of ASCII. Each line ends in `\n`.
pub struct Blocks<'a> {
    input: Box<dyn Read + Send + 'a>,
    /// The start of a line that the last block did not finish.
    carried: Vec<u8>,
    finished: bool,
}

impl<'a> Blocks<'a> {
    pub fn new(mut input: impl BufRead + Send + 'a) -> Outcome<Self> {
        let plain: Box<dyn Read + Send> = match input.fill_buf()?.starts_with(GZIP_MAGIC) {
            true => Box::new(MultiGzDecoder::new(input)),
            false => Box::new(input),
        };
        let decoded = DecodeReaderBytesBuilder::new()
            .utf8_passthru(true)
            .strip_bom(true)
            .build(plain);
        Ok(Self {
            input: Box::new(decoded),
            carried: Vec::new(),
            finished: false,
        })
    }

    fn read_block(&mut self) -> Outcome<Vec<u8>> {
        let mut block = Vec::with_capacity(self.carried.len() + BLOCK_BYTES + 1);
        block.append(&mut self.carried);
        self.finished = (&mut self.input)
            .take(BLOCK_BYTES as u64)
            .read_to_end(&mut block)?
            < BLOCK_BYTES;

        if self.finished {
            block.extend(
                block
                    .last()
                    .is_some_and(|&last| last != b'\n')
                    .then_some(b'\n'),
            );
        } else {
            // A last `\r` may be half of `\r\n`, so it stays with the next block.
            let end = memchr::memrchr(b'\n', &block)
                .or_else(|| memchr::memrchr(b'\r', &block[..block.len() - 1]));
            let too_long = || {
                Fault::Invalid(format!(
                    "a line is longer than the limit of {BLOCK_BYTES} bytes"
                ))
            };
            self.carried = block.split_off(end.ok_or_else(too_long)? + 1);
        }

        // A `\r` before `\n` is left as a space, and one alone ends its line.
        let mut from = 0;
        while let Some(found) = memchr::memchr(b'\r', &block[from..]) {
            from += found + 1;
            block[from - 1] = if block.get(from) == Some(&b'\n') {
                b' '
            } else {
                b'\n'
            };
        }
        Ok(block)
    }
}

impl Iterator for Blocks<'_> {
    type Item = Outcome<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        let block = (!self.finished).then(|| self.read_block())?;
        self.finished |= block.is_err();
        Some(block)
    }
}

/// A field of the user's, short and safe to print.
pub fn quoted(field: &[u8]) -> String {
    const SHOWN: usize = 32;
    let more = if field.len() > SHOWN { "..." } else { "" };
    format!(
        "{:?}{more}",
        String::from_utf8_lossy(&field[..field.len().min(SHOWN)])
    )
}
