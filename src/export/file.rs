//! Output files that appear whole or not at all.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::staging::{Misplaced, Staged};
use crate::error::{Error, ErrorKind, Result};

const BUFFER_BYTES: usize = 64 << 10;
/// Linux's own limit on a chain of symbolic links.
const MAX_LINKS: usize = 40;

/// Refuses a path that cannot be written, so that no render is wasted on it.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    // A FIFO is not tried: opening it would wait for a reader, and closing it would end that reader's input.
    let Target::Regular { file, .. } = Target::of(path)? else { return Ok(()) };
    // Only trying reveals read-only mounts, access lists and other people's folders.
    let folder = folder_of(&file);
    Staged::new(folder).map(drop).map_err(|error| match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => write_error(path, error),
        _ => refusal(path, format!("no file can be made in {} ({error}); choose another folder", folder.display()))
            .caused_by(error),
    })
}

/// Writes a whole file, leaving any earlier one in place on failure.
pub(crate) fn write_atomic(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(bytes).map_err(|error| write_error(path, error))?;
    file.commit()
}

/// Explains a failed write to `path`.
pub(crate) fn write_error(path: &Path, error: io::Error) -> Error {
    use io::ErrorKind::*;
    let path = path.display();
    let cause = match error.kind() {
        BrokenPipe => {
            return Error::new(ErrorKind::ClosedPipe, format!("cannot write {path}: its reader went away"))
                .caused_by(error);
        }
        StorageFull => "the disk is full; free some space or write to another disk",
        QuotaExceeded => "your disk quota is used up; free some space or write to another disk",
        FileTooLarge => "the file is larger than the system allows; make it smaller or write to another disk",
        PermissionDenied => "permission is denied; close any program that holds the file, or choose another folder",
        ReadOnlyFilesystem => "the disk is read-only; write to another disk",
        NotFound => "its folder has gone; create it again or choose another",
        _ => {
            return Error::output(format!("cannot write {path}: {error}; try again or choose another place"))
                .caused_by(error);
        }
    };
    Error::output(format!("cannot write {path}: {cause}")).caused_by(error)
}

/// A buffered file that takes its name only on [`commit`](Self::commit). Dropped before that, it leaves nothing.
pub(crate) struct AtomicFile {
    // Declared first, so that the file is closed before it is removed.
    writer: BufWriter<File>,
    /// The temporary file and the name it will take; `None` for a pipe or a device, which is written directly.
    staging: Option<(Staged, PathBuf)>,
    path: PathBuf,
}

impl AtomicFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let failed = |error| write_error(path, error);
        let (file, staging) = match Target::of(path)? {
            Target::Special => (OpenOptions::new().write(true).open(path).map_err(failed)?, None),
            Target::Regular { file: destination, permissions } => {
                let staged = Staged::new(folder_of(&destination)).map_err(failed)?;
                if let Some(permissions) = permissions {
                    // FAT and some network disks have no permissions to set, which is no reason to fail.
                    let _ = staged.file.set_permissions(permissions);
                }
                (staged.file.try_clone().map_err(failed)?, Some((staged, destination)))
            }
        };
        Ok(Self { writer: BufWriter::with_capacity(BUFFER_BYTES, file), staging, path: path.to_owned() })
    }

    /// Where an outside program can write this file's contents; `None` for a pipe or a device.
    pub(super) fn staging_path(&self) -> Option<&Path> {
        self.staging.as_ref().map(|(staged, _)| &*staged.path)
    }

    /// Puts the finished file in place. If it cannot have its name it is kept under another, which the error gives.
    pub(crate) fn commit(self) -> Result<()> {
        let Self { writer, staging, path } = self;
        drop(writer.into_inner().map_err(|failure| write_error(&path, failure.into_error()))?);
        let Some((staged, destination)) = staging else { return Ok(()) };
        staged.place(&destination).map_err(|Misplaced { cause, place }| match place {
            None => write_error(&path, cause),
            Some(place) => Error::output(format!(
                "cannot replace {} ({cause}), so the finished file is {}; close any program that holds the name, and \
                 rename the file",
                path.display(),
                place.display()
            )),
        })
    }
}

impl Write for AtomicFile {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// What an output path leads to.
enum Target {
    /// A file to make or replace, with links followed, and the permissions of the one that is there.
    Regular { file: PathBuf, permissions: Option<Permissions> },
    /// A pipe or a device.
    Special,
}

impl Target {
    fn of(path: &Path) -> Result<Self> {
        use io::ErrorKind::{NotADirectory, NotFound};
        let refuse = |reason: String| Err(refusal(path, reason));
        let permissions = match fs::metadata(path) {
            Ok(found) if found.is_dir() => return refuse("it is a folder; add a file name".into()),
            Ok(found) if !found.is_file() => return Ok(Self::Special),
            Ok(found) if found.permissions().readonly() => {
                return refuse("the file is read-only; make it writable or choose another name".into());
            }
            Ok(found) => Some(found.permissions()),
            Err(error) if matches!(error.kind(), NotFound | NotADirectory) => None,
            Err(error) => return refuse(format!("{error}; choose another path")),
        };
        if path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return refuse("the path has no file name; add one".into());
        }

        let file = follow_links(path);
        let folder = folder_of(&file);
        let name = folder.display();
        match fs::metadata(folder) {
            Err(_) => refuse(format!("the folder {name} does not exist; create it or choose another")),
            Ok(found) if !found.is_dir() => refuse(format!("{name} is not a folder; choose another path")),
            // Root could write here regardless. On Windows the flag says nothing about a folder's contents.
            Ok(found) if cfg!(unix) && found.permissions().readonly() => {
                refuse(format!("the folder {name} is read-only; make it writable or choose another"))
            }
            Ok(_) => Ok(Self::Regular { file, permissions }),
        }
    }
}

fn refusal(path: &Path, reason: String) -> Error {
    Error::input(format!("cannot write {}: {reason}", path.display()))
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(next);
    }
    path
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn remove_if_there(path: &Path) -> Result<()> {
    match std::fs::remove_file(path) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(write_error(path, error)),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_earlier_file_stays_until_the_commit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mon érable.png");
        write_atomic(&path, b"old").unwrap();

        let mut abandoned = AtomicFile::create(&path).unwrap();
        abandoned.write_all(&[7; 3 * BUFFER_BYTES]).unwrap();
        drop(abandoned);
        let mut file = AtomicFile::create(&path).unwrap();
        file.write_all(b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");

        file.commit().unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    fn assert_refused(path: &Path, cause: &str) {
        let error = check_writable(path).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(error.to_string().contains(cause), "{error}");
        assert!(error.to_string().contains(path.to_str().unwrap()), "{error}");
    }

    #[test]
    fn unusable_paths_are_refused_with_their_cause() {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        check_writable(&folder.join("tree.png")).unwrap();
        assert_eq!(fs::read_dir(folder).unwrap().count(), 0);

        fs::write(folder.join("plain"), "").unwrap();
        assert_refused(folder, "is a folder");
        assert_refused(&folder.join("absent/tree.png"), "does not exist");
        assert_refused(&folder.join("plain/tree.png"), "is not a folder");
        assert_refused(&folder.join("absent/"), "no file name");
    }

    #[test]
    fn a_broken_pipe_has_its_own_kind() {
        assert_eq!(write_error(Path::new("out"), io::ErrorKind::BrokenPipe.into()).kind(), ErrorKind::ClosedPipe);
    }

    #[cfg(unix)]
    #[test]
    fn permissions_are_usual_kept_and_respected() {
        use std::os::unix::fs::PermissionsExt;
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        let set_mode = |path: &Path, mode| fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let [plain, path, locked] = ["plain", "tree.png", "locked"].map(|name| folder.path().join(name));

        fs::write(&plain, "").unwrap();
        write_atomic(&path, b"new").unwrap();
        assert_eq!(mode(&path), mode(&plain));
        set_mode(&path, 0o640);
        write_atomic(&path, b"newer").unwrap();
        assert_eq!(mode(&path), 0o640);

        set_mode(&path, 0o444);
        assert_refused(&path, "file is read-only");
        fs::create_dir(&locked).unwrap();
        set_mode(&locked, 0o555);
        assert_refused(&locked.join("tree.png"), "is read-only");
    }

    #[cfg(unix)]
    #[test]
    fn links_are_followed_even_to_a_new_file() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("link");
        std::os::unix::fs::symlink("real", &link).unwrap();
        for contents in [b"one", b"two"] {
            write_atomic(&link, contents).unwrap();
            assert!(link.is_symlink());
            assert_eq!(fs::read(folder.path().join("real")).unwrap(), contents);
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_fifo_is_written_and_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("pipe");
        assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
        check_writable(&path).unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| write_atomic(&path, b"sap").unwrap());
            assert_eq!(fs::read(&path).unwrap(), b"sap");
        });
        assert!(!path.is_file());
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_disk_is_named() {
        let error = write_atomic(Path::new("/dev/full"), b"sap").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Output);
        assert!(error.to_string().contains("/dev/full: the disk is full"), "{error}");
    }
}
