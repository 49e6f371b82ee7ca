//! Files as memory.

use std::fs::File;
use std::io;

use memmap2::Mmap;

/// The whole of a file, which is read as it is touched.
pub fn map(file: &File) -> io::Result<Mmap> {
    // SAFETY: the mapping is read-only, and any bytes are valid scalars. That the file must not
    // change while it is mapped cannot be enforced, and is a documented duty of the caller's.
    let mapping = unsafe { Mmap::map(file) }?;
    // Sampled entries lie far apart, and reading ahead of each would fetch most of the file.
    #[cfg(unix)]
    mapping.advise(memmap2::Advice::Random)?;
    Ok(mapping)
}
