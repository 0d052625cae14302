//! Files that a user names, such as an export or a picture. Each appears whole, or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::Path;

use nix::fcntl::{AT_FDCWD, AtFlags};
use nix::libc::{EEXIST, O_TMPFILE};
use tempfile::NamedTempFile;

use crate::Error;

/// Makes a new file of what `fill` writes. It never takes the place of another.
pub fn create_whole<E: From<Error>>(
    path: &Path,
    fill: impl FnOnce(&File) -> Result<(), E>,
) -> Result<(), E> {
    let failure = |cause| Error::io("create", path)(cause);
    if path.symlink_metadata().is_ok() {
        return Err(failure(io::Error::from_raw_os_error(EEXIST)).into());
    }
    // A file with no name leaves nothing behind, even after a kill. Not every file system has those.
    let nameless = File::options().write(true).custom_flags(O_TMPFILE).open(folder_of(path)).ok();
    let by_descriptor = |file: &File| format!("/proc/self/fd/{}", file.as_raw_fd());
    let named = match nameless.filter(|file| Path::new(&by_descriptor(file)).exists()) {
        Some(file) => {
            fill(&file)?;
            let (from, follow) = (by_descriptor(&file), AtFlags::AT_SYMLINK_FOLLOW);
            let link = || Ok(nix::unistd::linkat(AT_FDCWD, &*from, AT_FDCWD, path, follow)?);
            file.sync_data().and_then(|()| link())
        }
        None => {
            let file = hidden_beside(path).map_err(failure)?;
            fill(file.as_file())?;
            file.as_file().sync_data().and_then(|()| Ok(file.persist_noclobber(path).map(drop)?))
        }
    };
    Ok(named.map_err(failure)?)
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
        let mut file = hidden_beside(&target)?;
        old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
        file.write_all(bytes)?;
        file.as_file().sync_data()?;
        Ok(file.persist(target).map(drop)?)
    };
    replace().map_err(Error::io("write", path))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn hidden_beside(path: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".circum-").suffix(".partial").permissions(Permissions::from_mode(0o666));
    builder.tempfile_in(folder_of(path))
}
