//! The temporary file that an output is written to, and how it takes its name.

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const PREFIX: &str = ".dendra-";
const SUFFIX: &str = ".part";
/// Locks do not cross every network disk, so another machine's file must also have lain untouched for this long.
const ABANDONED: Duration = Duration::from_secs(24 * 60 * 60);
/// On Windows a viewer or a virus scanner can hold a file, mostly for a moment. A rename is tried for this long.
const RENAME_PATIENCE: Duration = Duration::from_secs(if cfg!(windows) { 5 } else { 0 });
const RENAME_PAUSE: Duration = Duration::from_millis(100);

/// Every temporary file of this process.
static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// The folders that this process has cleared of stale files.
static SWEPT: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn open(set: &Mutex<BTreeSet<PathBuf>>) -> MutexGuard<'_, BTreeSet<PathBuf>> {
    set.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a program that must end without unwinding.
pub(crate) fn remove_unfinished() {
    open(&UNFINISHED).iter().for_each(|path| _ = fs::remove_file(path));
}

/// How the names of this machine's temporary files start.
fn own_prefix() -> String {
    format!("{PREFIX}{:08x}-", crc32fast::hash(gethostname::gethostname().as_encoded_bytes()))
}

/// Opens a file that no writer holds. Windows' locks would keep ffmpeg out too, so there being open is what counts.
fn seize(path: &Path) -> Option<File> {
    let mut options = OpenOptions::new();
    #[cfg(windows)]
    {
        const FILE_SHARE_DELETE: u32 = 4;
        std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, FILE_SHARE_DELETE);
    }
    options.write(true).open(path).ok().filter(|file| cfg!(windows) || file.try_lock().is_ok())
}

/// Removes the temporary files of programs that were killed.
fn sweep(folder: &Path) {
    let own = own_prefix();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let is_stale = |found: fs::Metadata| {
            let age = found.modified().ok().and_then(|time| time.elapsed().ok());
            found.is_file() && (name.starts_with(&own) || age.is_some_and(|age| age > ABANDONED))
        };
        if name.starts_with(PREFIX)
            && name.ends_with(SUFFIX)
            && entry.metadata().is_ok_and(is_stale)
            && let Some(_held) = seize(&entry.path())
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// A temporary file, removed when dropped. It is held for as long as it lives, which tells it from a stale one.
pub(super) struct Staged {
    pub file: File,
    pub path: PathBuf,
    is_kept: bool,
}

/// Why a finished file did not get its name, and where it is instead, if anywhere.
pub(super) struct Misplaced {
    pub cause: io::Error,
    pub place: Option<PathBuf>,
}

impl Staged {
    pub fn new(folder: &Path) -> io::Result<Self> {
        if open(&SWEPT).insert(folder.to_owned()) {
            sweep(folder);
        }
        loop {
            let path = folder.join(format!("{}{:012x}{SUFFIX}", own_prefix(), fastrand::u64(..1 << 48)));
            let file = File::create_new(&path)?;
            // Where a disk has no locks, nothing can be seized either.
            if !cfg!(windows) && file.lock().is_ok() && !path.try_exists()? {
                // Another program swept it away before it was locked.
                continue;
            }
            open(&UNFINISHED).insert(path.clone());
            return Ok(Self { file, path, is_kept: false });
        }
    }

    /// Writes the file through to the disk and renames it, so that even a power cut leaves the old one or the new.
    pub fn place(self, destination: &Path) -> Result<(), Misplaced> {
        use io::ErrorKind::{InvalidInput, Unsupported};
        match self.file.sync_all() {
            Err(cause) if !matches!(cause.kind(), InvalidInput | Unsupported) => Err(Misplaced { cause, place: None }),
            _ => self.rename(destination, RENAME_PATIENCE, |from, to| fs::rename(from, to)),
        }
    }

    fn rename(
        mut self,
        destination: &Path,
        patience: Duration,
        rename: impl Fn(&Path, &Path) -> io::Result<()>,
    ) -> Result<(), Misplaced> {
        let mut outcome = rename(&self.path, destination);
        for _ in 0..patience.as_millis() / RENAME_PAUSE.as_millis() {
            if outcome.is_ok() {
                break;
            }
            std::thread::sleep(RENAME_PAUSE);
            outcome = rename(&self.path, destination);
        }
        let Err(cause) = outcome else {
            // The name lasts once the folder is written too. Not every system can ask for that.
            let _ = self.path.parent().map(|folder| File::open(folder)?.sync_all());
            return Ok(());
        };
        // If it is this file that is held, it can still be copied.
        let place = spare_names(destination).find(|spare| rename(&self.path, spare).is_ok() || copy(&self.path, spare));
        self.is_kept = place.is_none() && self.path.exists();
        Err(Misplaced { cause, place: place.or(self.is_kept.then(|| self.path.clone())) })
    }
}

fn copy(from: &Path, to: &Path) -> bool {
    fs::copy(from, to).inspect_err(|_| _ = fs::remove_file(to)).is_ok()
}

/// Free names beside a file: its own with a number, and a short one.
fn spare_names(destination: &Path) -> impl Iterator<Item = PathBuf> {
    let extension = destination.extension().map(|it| format!(".{}", it.to_string_lossy())).unwrap_or_default();
    let stems = [destination.file_stem().unwrap_or_default().to_string_lossy().into_owned(), "dendra".into()];
    stems.into_iter().filter_map(move |stem| {
        let mut names = (2..10_000).map(|number| destination.with_file_name(format!("{stem}-{number}{extension}")));
        names.find(|name| name.symlink_metadata().is_err())
    })
}

impl Drop for Staged {
    fn drop(&mut self) {
        open(&UNFINISHED).remove(&self.path);
        if !self.is_kept {
            // After a rename it is gone already.
            let _ = fs::remove_file(&self.path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::Cell;
    use std::io::Write;
    use std::time::SystemTime;

    fn staged(folder: &Path) -> Staged {
        let mut staged = Staged::new(folder).unwrap();
        staged.file.write_all(b"new").unwrap();
        staged
    }

    #[test]
    fn a_sweep_takes_only_what_no_program_can_be_writing() {
        let folder = tempfile::tempdir().unwrap();
        let live = staged(folder.path());
        let own = format!("{}dead.part", own_prefix());
        let files =
            [(&*own, 0, false), (".dendra-far-new.part", 0, true), (".dendra-old.part", 2, false), ("a.part", 2, true)];
        for (name, days, _) in files {
            File::create(folder.path().join(name)).unwrap().set_modified(SystemTime::now() - ABANDONED * days).unwrap();
        }
        sweep(folder.path());
        assert!(live.path.exists());
        files.iter().for_each(|(name, _, stays)| assert_eq!(folder.path().join(name).exists(), *stays, "{name}"));
    }

    #[test]
    fn a_name_that_is_held_for_a_moment_is_waited_for() {
        let (folder, tries) = (tempfile::tempdir().unwrap(), Cell::new(0));
        let path = folder.path().join("tree.png");
        let busy = |from: &Path, to: &Path| match tries.replace(tries.get() + 1) {
            ..2 => Err(io::ErrorKind::PermissionDenied.into()),
            _ => fs::rename(from, to),
        };
        assert!(staged(folder.path()).rename(&path, 10 * RENAME_PAUSE, busy).is_ok());
        assert_eq!((fs::read(path).unwrap(), tries.get()), (b"new".to_vec(), 3));
    }

    #[test]
    fn a_file_that_cannot_take_its_name_is_kept_under_a_free_one() {
        let folder = tempfile::tempdir().unwrap();
        let refuse = |_: &Path, _: &Path| Err(io::ErrorKind::PermissionDenied.into());
        let too_long = format!("{}.png", "a".repeat(300));
        for (name, spare) in [("tree.png", "tree-2.png"), ("tree.png", "tree-3.png"), (&too_long, "dendra-2.png")] {
            let outcome = staged(folder.path()).rename(&folder.path().join(name), Duration::ZERO, refuse);
            assert_eq!(outcome.err().unwrap().place, Some(folder.path().join(spare)));
            assert_eq!(fs::read(folder.path().join(spare)).unwrap(), b"new");
        }
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
    }
}
