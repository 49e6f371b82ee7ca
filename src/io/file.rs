//! Opening files, and replacing them whole or not at all.

use std::fs::{self, File};
use std::io::{BufReader, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::fault::{Fault, Outcome};
use crate::error::Result;

/// Calls `parse` with the file, and its length unless it is a stream.
pub fn read<T>(
    path: &Path,
    parse: impl FnOnce(BufReader<File>, Option<u64>) -> Outcome<T>,
) -> Result<T> {
    let attempt = || {
        let file = File::open(path).map_err(Fault::System)?;
        let metadata = file.metadata()?;
        parse(
            BufReader::new(file),
            metadata.is_file().then_some(metadata.len()),
        )
    };
    attempt().map_err(|fault| fault.in_file(path))
}

/// Makes the file at `path` what `fill` writes.
pub fn write(path: &Path, fill: impl FnOnce(&mut BufWriter<File>) -> Outcome<()>) -> Result<()> {
    replace(path, fill).map_err(|fault| fault.in_file(path))
}

fn replace(path: &Path, fill: impl FnOnce(&mut BufWriter<File>) -> Outcome<()>) -> Outcome<()> {
    let finish = |file: File| -> Outcome<File> {
        let mut writer = BufWriter::new(file);
        fill(&mut writer)?;
        writer.flush()?;
        Ok(writer.into_inner().map_err(|error| error.into_error())?)
    };

    // A link is followed and kept. A device or a pipe cannot be replaced, so it is written to.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&target).ok();
    if existing
        .as_ref()
        .is_some_and(|metadata| !metadata.is_file())
    {
        return finish(File::create(&target)?).map(drop);
    }

    let (temporary, file) = create_beside(&target)?;
    let outcome = finish(file).and_then(|file| {
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        file.sync_all()?;
        drop(file);
        Ok(fs::rename(&temporary, &target)?)
    });
    if outcome.is_err() {
        // The first failure is the one to report.
        let _ = fs::remove_file(&temporary);
    }
    outcome
}

/// A new file in the same folder, and so on the same file system, as `target`.
fn create_beside(target: &Path) -> std::io::Result<(PathBuf, File)> {
    let mut attempt = 0_u32;
    loop {
        let path = target.with_file_name(format!(".polyad-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            file => return Ok((path, file?)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model");
        fs::write(&path, "old").unwrap();

        let outcome = write(&path, |out| {
            out.write_all(&[1; 100_000])?;
            Err(std::io::Error::from(ErrorKind::StorageFull).into())
        });
        assert!(outcome.is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
