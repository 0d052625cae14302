//! Files that a user names, such as an export or a picture. Each appears whole, or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use nix::fcntl::{AT_FDCWD, AtFlags};
use nix::libc::{EEXIST, O_TMPFILE};
use nix::unistd::linkat;
use tempfile::{NamedTempFile, TempPath};

use crate::Error;
use crate::paths::by_descriptor;

/// Makes a new file of what `fill` writes. It never takes the place of another.
pub fn create_whole<E: From<Error>>(
    path: &Path,
    fill: impl FnOnce(&File) -> Result<(), E>,
) -> Result<(), E> {
    let failure = |cause| Error::io("create", path)(cause);
    if path.symlink_metadata().is_ok() {
        return Err(failure(io::Error::from_raw_os_error(EEXIST)).into());
    }
    let file = unfinished_beside(path).map_err(failure)?;
    fill(file.as_file())?;
    Ok(file.named(path).and_then(|it| Ok(it.persist_noclobber(path)?)).map_err(failure)?)
}

/// Makes `bytes` the contents of a file, which may exist. A pipe or a device is simply written to.
pub fn replace_whole(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let replace = || {
        let old = fs::metadata(path).ok();
        // `/dev/stdout` may lead to a file that the shell has open.
        if old.as_ref().is_some_and(|old| !old.is_file()) || path.starts_with("/dev") {
            return fs::write(path, bytes);
        }
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let file = unfinished_beside(&target)?;
        old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
        file.as_file().write_all(bytes)?;
        Ok(file.named(&target)?.persist(target)?)
    };
    replace().map_err(Error::io("write", path))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file with no name leaves nothing behind, even after a kill. Not every file system has those.
enum Unfinished {
    Nameless(File),
    Hidden(NamedTempFile),
}

fn unfinished_beside(path: &Path) -> io::Result<Unfinished> {
    let nameless = File::options().write(true).custom_flags(O_TMPFILE).open(folder_of(path)).ok();
    match nameless.filter(|file| by_descriptor(file).exists()) {
        Some(file) => Ok(Unfinished::Nameless(file)),
        None => hidden_beside(path, |name| File::create_new(name)).map(Unfinished::Hidden),
    }
}

impl Unfinished {
    fn as_file(&self) -> &File {
        match self {
            Self::Nameless(file) => file,
            Self::Hidden(file) => file.as_file(),
        }
    }

    /// Flushes it, and gives it a hidden name beside `path`.
    fn named(self, path: &Path) -> io::Result<TempPath> {
        self.as_file().sync_data()?;
        match self {
            Self::Hidden(file) => Ok(file.into_temp_path()),
            Self::Nameless(file) => {
                let (from, follow) = (by_descriptor(&file), AtFlags::AT_SYMLINK_FOLLOW);
                let link = |name: &Path| Ok(linkat(AT_FDCWD, &from, AT_FDCWD, name, follow)?);
                hidden_beside(path, link).map(NamedTempFile::into_temp_path)
            }
        }
    }
}

fn hidden_beside<T>(
    path: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".circum-").suffix(".partial").make_in(folder_of(path), make)
}
