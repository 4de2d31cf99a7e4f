//! The folder of dendra's wallpapers, and its record of what the desktop showed before.

use super::desktops::{Desktop, FOLDER_PREFIX, Settings};
use crate::export::file::{write_atomic, write_error};
use crate::{Error, Result};
use etcetera::BaseStrategy;
use serde::{Deserialize, Serialize};
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

const RECORD: &str = "earlier.json";
/// For pictures that the user sets by hand. Their names stay, so the desktop goes on finding them.
const BY_HAND: &str = "pictures";
/// For the last pictures before those that are shown.
const OLDER: &str = "older";
/// An empty file that marks a folder whose paths a desktop may hold.
const HELD: &str = "held";
const COPY_PREFIX: &str = "earlier-";
/// A desktop does not read a picture again whose path is the same, and macOS keeps a copy for every path that it has ever been
/// given. So wallpapers take turns in this many folders.
const FOLDERS: usize = 4;

#[derive(Default, Serialize, Deserialize)]
struct Record {
    desktop: String,
    /// What the user had, and what dendra left.
    earlier: Settings,
    ours: Settings,
}

/// One program at a time holds it.
pub(super) struct Store {
    folder: PathBuf,
    _lock: File,
}

pub(super) fn home() -> Result<PathBuf> {
    let homeless = |_| Error::output("there is no home folder to keep wallpapers in; set HOME, or give -o");
    Ok(etcetera::base_strategy::choose_native_strategy().map_err(homeless)?.data_dir().join("dendra").join("wallpaper"))
}

/// A file that one program at a time holds. Any other gets the error.
pub(super) fn lock(folder: &Path, name: &str, error: &str) -> Result<File> {
    let lock = fs::create_dir_all(folder).and_then(|()| File::create(folder.join(name)));
    let lock = lock.map_err(|error| write_error(folder, error))?;
    if matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) { Err(Error::output(error)) } else { Ok(lock) }
}

/// For the next wallpaper's pictures. Unless it is kept, its path becomes again what it was.
pub(super) struct NewFolder {
    path: Option<PathBuf>,
    was_link: bool,
}

impl NewFolder {
    pub fn path(&self) -> &Path {
        self.path.as_deref().expect("only `keep` takes the path")
    }

    pub fn keep(mut self) -> PathBuf {
        self.path.take().expect("only `keep` takes the path")
    }
}

impl Drop for NewFolder {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            let _ = fs::remove_dir_all(path).and_then(|()| if self.was_link { link_to_older(path) } else { Ok(()) });
        }
    }
}

/// No desktop of Windows holds old paths.
fn link_to_older(_path: &Path) -> std::io::Result<()> {
    #[cfg(unix)]
    std::os::unix::fs::symlink(OLDER, _path)?;
    Ok(())
}

impl Store {
    pub fn open() -> Result<Self> {
        Self::at(home()?)
    }

    fn at(folder: PathBuf) -> Result<Self> {
        Ok(Self { _lock: lock(&folder, "lock", "another dendra is setting the wallpaper; wait for it")?, folder })
    }

    /// The one after that which is shown, in a ring of [`FOLDERS`].
    pub fn new_folder(&self) -> Result<NewFolder> {
        let at = |place: usize| self.folder.join(format!("{FOLDER_PREFIX}{}", place % FOLDERS));
        let is_used = |place: usize| at(place).symlink_metadata().is_ok_and(|found| found.is_dir());
        let path = at((1..=FOLDERS).find(|place| is_used(place - 1) && !is_used(*place)).unwrap_or(0));
        let was_link = path.is_symlink();
        // This takes away a link, and not what it leads to.
        let _ = fs::remove_dir_all(&path);
        fs::create_dir(&path).map_err(|error| write_error(&path, error))?;
        Ok(NewFolder { path: Some(path), was_link })
    }

    pub fn folder_for_hand(&self) -> Result<PathBuf> {
        let folder = self.folder.join(BY_HAND);
        fs::create_dir_all(&folder).map_err(|error| write_error(&folder, error)).map(|()| folder)
    }

    fn read(&self) -> Result<Option<Record>> {
        let path = self.folder.join(RECORD);
        let broken = |cause: String| Error::output(format!("{} cannot be read ({cause}); delete it", path.display()));
        match fs::read(&path) {
            Ok(bytes) => serde_json::from_slice(&bytes).map_err(|error| broken(error.to_string())),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(broken(error.to_string())),
        }
    }

    fn write(&self, record: &Record) -> Result<()> {
        write_atomic(&self.folder.join(RECORD), format!("{:#}\n", serde_json::json!(record)).as_bytes())
    }

    /// What the user had on this desktop. Whatever they have changed since dendra's turn is their newer choice.
    pub fn earlier(&self, desktop: &dyn Desktop, now: &Settings) -> Result<Option<Settings>> {
        Ok(self.read()?.filter(|record| record.desktop == desktop.name()).map(
            |Record { mut earlier, ours, .. }| {
                let is_users = |key: &String, value: &Option<String>| {
                    ours.get(key) != Some(value) && !value.as_ref().is_some_and(|value| value.contains(FOLDER_PREFIX))
                };
                earlier.extend(now.clone().into_iter().filter(|(key, value)| is_users(key, value)));
                earlier
            },
        ))
    }

    /// Comes before the desktop is changed, so that nothing is lost if the program ends then. Returns what the user had.
    pub fn remember(&self, desktop: &dyn Desktop, now: &Settings) -> Result<Settings> {
        let mut earlier = self.earlier(desktop, now)?.unwrap_or_else(|| now.clone());
        for value in earlier.values_mut().flatten().filter(|value| desktop.overwrites(value)) {
            *value = self.copy_of(value)?;
        }
        let record = Record { desktop: desktop.name().into(), earlier, ours: now.clone() };
        self.write(&record).map(|()| record.earlier)
    }

    /// The path of a copy of a picture, which takes the place of any earlier copy. It outlasts `--restore`, since the
    /// desktop then shows it.
    fn copy_of(&self, picture: &str) -> Result<String> {
        let bytes = match fs::read(picture) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(picture.into()),
            read => read.map_err(|error| {
                Error::output(format!(
                    "{picture} cannot be copied for --restore ({error}); choose a picture, and try again"
                ))
            })?,
        };
        let extension = match bytes[..] {
            [0x89, b'P', ..] => "png",
            [b'B', b'M', ..] => "bmp",
            _ => "jpg",
        };
        let copy = self.folder.join(format!("{COPY_PREFIX}{:08x}.{extension}", crc32fast::hash(&bytes)));
        write_atomic(&copy, &bytes)?;
        self.starting(COPY_PREFIX).filter(|old| *old != copy).for_each(|old| _ = fs::remove_file(old));
        Ok(copy.to_string_lossy().into_owned())
    }

    /// Notes what is now shown, and clears the older pictures away.
    pub fn settle(&self, desktop: &dyn Desktop, shown: &Path, ours: Settings) -> Result<()> {
        self.write(&Record { ours, ..self.read()?.unwrap_or_default() })?;
        if desktop.holds_old_paths() {
            write_atomic(&shown.join(HELD), &[])?;
        }
        self.clear(desktop, Some(shown));
        Ok(())
    }

    pub fn forget(&self, desktop: &dyn Desktop) -> Result<()> {
        self.clear(desktop, None);
        fs::remove_file(self.folder.join(RECORD)).map_err(|error| write_error(&self.folder, error))
    }

    fn starting(&self, prefix: &str) -> impl Iterator<Item = PathBuf> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        entries.filter(move |entry| entry.file_name().to_string_lossy().starts_with(prefix)).map(|entry| entry.path())
    }

    fn clear(&self, desktop: &dyn Desktop, shown: Option<&Path>) {
        for old in Vec::from_iter(self.starting(FOLDER_PREFIX).filter(|old| !old.is_symlink() && Some(&**old) != shown))
        {
            let is_held = desktop.holds_old_paths() || old.join(HELD).exists();
            // One that cannot go now goes next time.
            let _ = if is_held { self.retire(&old) } else { fs::remove_dir_all(old) };
        }
    }

    /// Moves a folder's pictures over their namesakes in [`OLDER`], and leaves a link to that. Every path that was ever
    /// handed out then leads to a picture, and the store holds only two for each monitor.
    fn retire(&self, old: &Path) -> std::io::Result<()> {
        let older = self.folder.join(OLDER);
        fs::create_dir_all(&older)?;
        for entry in Vec::from_iter(fs::read_dir(old)?.flatten()) {
            let place = older.join(entry.file_name());
            if place.is_dir() {
                fs::remove_dir_all(&place)?;
            }
            fs::rename(entry.path(), place)?;
        }
        fs::remove_dir(old).and_then(|()| link_to_older(old))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wallpaper::monitor::Monitor;
    use crate::wallpaper::pictures::{Pictures, Takes};

    /// As Windows in a slideshow, it overwrites one file. It may also hold old paths.
    struct Fake(bool);

    impl Desktop for Fake {
        fn name(&self) -> &'static str {
            "fake"
        }

        fn takes(&self) -> Takes {
            Takes::Each
        }

        fn holds_old_paths(&self) -> bool {
            self.0
        }

        fn overwrites(&self, value: &str) -> bool {
            value.ends_with("Transcoded")
        }

        fn read(&self, _: &[Monitor]) -> Result<Settings> {
            unreachable!()
        }

        fn show(&self, _: &[Monitor], _: &Pictures) -> Result<()> {
            unreachable!()
        }

        fn restore(&self, _: &Settings) -> Result<()> {
            unreachable!()
        }
    }

    fn showing(path: &Path) -> Settings {
        [("picture".to_owned(), Some(path.to_str().unwrap().to_owned()))].into()
    }

    /// Sets a wallpaper of these files, each of which holds `text`, and gives their paths.
    fn set(store: &Store, desktop: &Fake, now: &Path, names: &[&str], text: &str) -> Vec<PathBuf> {
        let folder = store.new_folder().unwrap().keep();
        let paths = Vec::from_iter(names.iter().map(|name| folder.join(name)));
        for path in &paths {
            fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, text)).unwrap();
        }
        store.remember(desktop, &showing(now)).unwrap();
        store.settle(desktop, &folder, showing(&paths[0])).unwrap();
        paths
    }

    #[test]
    fn a_picture_that_the_desktop_overwrites_is_restored_from_a_copy() {
        let (home, desktop) = (tempfile::tempdir().unwrap(), Fake(false));
        let (store, slide) = (Store::at(home.path().join("store")).unwrap(), home.path().join("Transcoded"));
        for photo in ["a photo", "a later photo"] {
            fs::write(&slide, photo).unwrap();
            let first = set(&store, &desktop, &slide, &["desktop.png"], "a tree");
            fs::write(&slide, "a tree").unwrap();
            let second = set(&store, &desktop, &first[0], &["desktop.png"], "another");
            let earlier = store.earlier(&desktop, &showing(&second[0])).unwrap().unwrap();
            store.forget(&desktop).unwrap();
            assert_eq!(fs::read_to_string(earlier["picture"].as_ref().unwrap()).unwrap(), photo);
            assert_eq!(store.starting(COPY_PREFIX).count() + store.starting(FOLDER_PREFIX).count(), 1);
        }
    }

    #[test]
    fn wallpapers_take_turns_in_a_few_paths_and_a_failure_leaves_the_last() {
        let home = tempfile::tempdir().unwrap();
        let (store, photo) = (Store::at(home.path().into()).unwrap(), Path::new("photo.jpg"));
        let paths = Vec::from_iter((0..20).flat_map(|_| set(&store, &Fake(cfg!(unix)), photo, &["a.png"], "a tree")));
        assert!(paths.windows(2).all(|pair| pair[0] != pair[1]));
        assert_eq!(std::collections::BTreeSet::from_iter(&paths).len(), FOLDERS);
        drop(store.new_folder().unwrap());
        assert!(paths[19].exists() && paths[16].exists() == cfg!(unix));
    }

    #[cfg(unix)]
    #[test]
    fn every_path_that_a_desktop_may_hold_still_leads_to_a_picture() {
        let home = tempfile::tempdir().unwrap();
        let (store, photo) = (Store::at(home.path().into()).unwrap(), Path::new("photo.jpg"));
        let read = |paths: &[PathBuf]| Vec::from_iter(paths.iter().map(|path| fs::read_to_string(path).unwrap()));
        let names = ["monitor-1/contents/a.png", "monitor-2.png"];
        let docked = set(&store, &Fake(true), photo, &names, "docked");
        let [first, second] = ["first", "second"].map(|text| set(&store, &Fake(true), photo, &names[..1], text));
        assert_eq!(read(&[&docked[..], &first, &second].concat()), ["first", "docked", "first", "second"]);
        // Another desktop takes a turn, and gives back what it had.
        let other = set(&store, &Fake(false), photo, &["desktop.png"], "other");
        store.forget(&Fake(false)).unwrap();
        assert_eq!(read(&[docked, first, second].concat()), ["second", "docked", "second", "second"]);
        assert!(!other[0].exists() && store.starting(FOLDER_PREFIX).all(|old| old.is_symlink()));
    }
}
