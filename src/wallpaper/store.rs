//! The folder of dendra's wallpapers, and its record of what the desktop showed before.

use super::desktops::{FOLDER_PREFIX, Settings};
use crate::export::file::{write_atomic, write_error};
use crate::{Error, Result};
use etcetera::BaseStrategy;
use serde::{Deserialize, Serialize};
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

const RECORD: &str = "earlier.json";
/// For pictures that the user sets by hand. Their names stay, so the desktop goes on finding them.
const BY_HAND: &str = "pictures";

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

impl Store {
    pub fn open() -> Result<Self> {
        let homeless = |_| Error::output("there is no home folder to keep wallpapers in; set HOME, or give -o");
        let folder = etcetera::base_strategy::choose_native_strategy()
            .map_err(homeless)?
            .data_dir()
            .join("dendra")
            .join("wallpaper");
        let lock = fs::create_dir_all(&folder).and_then(|()| File::create(folder.join("lock")));
        let _lock = lock.map_err(|error| write_error(&folder, error))?;
        match _lock.try_lock() {
            Err(TryLockError::WouldBlock) => Err(Error::output("another dendra is setting the wallpaper; wait for it")),
            _ => Ok(Self { folder, _lock }),
        }
    }

    /// Desktops cache a picture by its path, so each wallpaper has a new one. It is removed unless it is kept.
    pub fn new_folder(&self) -> Result<tempfile::TempDir> {
        tempfile::TempDir::with_prefix_in(FOLDER_PREFIX, &self.folder).map_err(|error| write_error(&self.folder, error))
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
    pub fn earlier(&self, desktop: &str, now: &Settings) -> Result<Option<Settings>> {
        Ok(self.read()?.filter(|record| record.desktop == desktop).map(|Record { mut earlier, ours, .. }| {
            let is_users = |key: &String, value: &Option<String>| {
                ours.get(key) != Some(value) && !value.as_ref().is_some_and(|value| value.contains(FOLDER_PREFIX))
            };
            earlier.extend(now.clone().into_iter().filter(|(key, value)| is_users(key, value)));
            earlier
        }))
    }

    /// Comes before the desktop is changed, so that nothing is lost if the program ends then.
    pub fn remember(&self, desktop: &str, now: &Settings) -> Result<()> {
        let earlier = self.earlier(desktop, now)?.unwrap_or_else(|| now.clone());
        self.write(&Record { desktop: desktop.into(), earlier, ours: now.clone() })
    }

    /// Notes what is now shown, and removes the older pictures.
    pub fn settle(&self, shown: &Path, ours: Settings) -> Result<()> {
        self.write(&Record { ours, ..self.read()?.unwrap_or_default() }).map(|()| self.clear(Some(shown)))
    }

    pub fn forget(&self) -> Result<()> {
        self.clear(None);
        fs::remove_file(self.folder.join(RECORD)).map_err(|error| write_error(&self.folder, error))
    }

    fn clear(&self, shown: Option<&Path>) {
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(FOLDER_PREFIX) && Some(&*entry.path()) != shown {
                // One that is still held goes next time.
                let _ = fs::remove_dir_all(entry.path());
            }
        }
    }
}
