//! Saving the scene, and exporting its picture in the background.

use super::Wake;
use crate::engine::Watcher;
use crate::export::file::{check_writable, write_atomic};
use crate::export::picture::Storage;
use crate::export::spec::StillFormat;
use crate::scene::Document;
use crate::wallpaper::plan::Plan;
use crate::{Error, Options, Renderer, Result, Scene, wallpaper};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::thread::JoinHandle;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Product {
    Scene,
    Picture,
}

impl Product {
    /// The usual one first.
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Scene => &["toml"],
            Self::Picture => &["png", "jpg", "jpeg"],
        }
    }

    /// The scene's name and seed, as a file's name.
    pub fn default_name(self, scene: &str, seed: u64) -> String {
        let (stem, suffix) = (Path::new(scene).file_stem().unwrap_or_default().to_string_lossy(), format!("-{seed}"));
        format!("{}{suffix}.{}", stem.strip_suffix(&suffix).unwrap_or(&stem), self.extensions()[0])
    }

    /// The path that was typed. With none, or a folder, a default name that no file there has.
    pub fn path(self, typed: &str, scene: &str, seed: u64) -> Result<PathBuf> {
        let (typed, known) = (typed.trim(), self.extensions());
        let in_home = typed.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
        let path = in_home.unwrap_or_else(|| typed.into());
        if typed.is_empty() || path.is_dir() || typed.ends_with(std::path::is_separator) {
            let name = self.default_name(scene, seed);
            let stem = name.rsplit_once('.').map_or(name.as_str(), |(stem, _)| stem);
            let numbered = (2..u32::MAX).map(|number| format!("{stem}-{number}.{}", known[0]));
            let mut paths = std::iter::once(name.clone()).chain(numbered).map(|name| path.join(name));
            return Ok(paths.find(|path| !is_taken(path)).unwrap_or_else(|| path.join(&name)));
        }
        match path.extension() {
            None => Ok(path.with_extension(known[0])),
            Some(given) if known.iter().any(|known| given.eq_ignore_ascii_case(known)) => Ok(path),
            Some(_) => Err(Error::input(format!(
                "{typed}: the window cannot write this kind of file here; end the name with .{}",
                known.join(", .")
            ))),
        }
    }
}

pub(super) fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Refuses a scene that could not be opened again.
pub(super) fn save(document: &Document, path: &Path) -> Result<()> {
    let toml = Scene(document.clone()).to_toml();
    Scene::from_toml(&toml).map_err(|error| error.about("not saved"))?;
    write_atomic(path, toml.as_bytes())
}

#[derive(Default)]
struct Progress {
    percent: AtomicU32,
    cancelled: AtomicBool,
    ended: AtomicBool,
}

/// A picture on its way to a file or to the desktop. Dropping this stops it and leaves no file.
///
/// It opens a device of its own, so that the window's frames do not queue behind it.
pub(super) struct Export {
    progress: Arc<Progress>,
    /// Gives what to tell the user.
    thread: Option<JoinHandle<Result<String>>>,
}

pub(super) fn open_renderer(options: &Options) -> Result<Renderer> {
    crate::bench::tune::with_stored(Renderer::new(options)?)
}

impl Export {
    pub fn start(document: Document, path: PathBuf, options: Options, wake: Wake) -> Result<Self> {
        document.check().map_err(|message| Error::input(message).about("not exported"))?;
        check_writable(&path)?;
        let is_png = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
        let (storage, scene) =
            (Storage::plain(if is_png { StillFormat::Png } else { StillFormat::Jpeg }), Scene(document));
        Ok(Self::spawn(wake, move |watcher| {
            let file = storage.create(&scene, &path)?;
            storage
                .write(&mut open_renderer(&options)?, &scene, file, watcher)
                .map(|_| format!("Exported {}", path.display()))
        }))
    }

    /// The view goes on the first monitor, whatever the desktop's style, and the next seeds on the others.
    pub fn wallpaper(scene: Document, options: Options, wake: Wake) -> Self {
        Self::spawn(wake, move |watcher| {
            let plan = Plan { scene, monitors: wallpaper::monitors()?, span: None, is_timeless: false };
            wallpaper::set(&plan, || open_renderer(&options), watcher).map(|news| format!("Done: {news}"))
        })
    }

    fn spawn(wake: Wake, job: impl FnOnce(Watcher<'_>) -> Result<String> + Send + 'static) -> Self {
        let progress = Arc::new(Progress::default());
        let shared = progress.clone();
        let thread = std::thread::spawn(move || {
            let outcome = job(&|done: f64| {
                let percent = (100.0 * done) as u32;
                if shared.percent.fetch_max(percent, Relaxed) < percent {
                    wake();
                }
                !shared.cancelled.load(Relaxed)
            });
            shared.ended.store(true, Relaxed);
            wake();
            outcome
        });
        Self { progress, thread: Some(thread) }
    }

    pub fn percent(&self) -> u32 {
        self.progress.percent.load(Relaxed)
    }

    pub fn cancel(&self) {
        self.progress.cancelled.store(true, Relaxed);
    }

    /// How it ended, once it has.
    pub fn poll(&mut self) -> Option<Result<String>> {
        let thread = self.thread.take_if(|thread| self.progress.ended.load(Relaxed) || thread.is_finished())?;
        Some(thread.join().unwrap_or_else(|_| Err(Error::output("the export failed on a bug; please report it"))))
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        self.cancel();
        // The wait lets it remove its unfinished file.
        drop(self.thread.take().map(JoinHandle::join));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_default_name_is_never_that_of_an_existing_file() {
        let folder = tempfile::tempdir().unwrap();
        for expected in ["oak-7.png", "oak-7-2.png", "oak-7-3.png"] {
            let path = Product::Picture.path(folder.path().to_str().unwrap(), "oak-7.toml", 7).unwrap();
            assert_eq!(path, folder.path().join(expected));
            std::fs::write(path, "").unwrap();
        }
    }

    #[test]
    fn a_typed_name_gains_a_missing_extension_and_may_not_have_a_wrong_one() {
        assert_eq!(Product::Scene.path(" mine ", "oak", 7).unwrap(), Path::new("mine.toml"));
        assert_eq!(Product::Picture.path("a.JPG", "oak", 7).unwrap(), Path::new("a.JPG"));
        assert!(Product::Picture.path("a.toml", "oak", 7).unwrap_err().to_string().contains(".png"));
    }

    #[test]
    fn a_scene_with_an_error_is_not_saved() {
        let (folder, mut document) = (tempfile::tempdir().unwrap(), Document::default());
        document.forest.rows = 2;
        let path = folder.path().join("a.toml");
        assert!(save(&document, &path).is_err() && !path.exists());
    }

    #[test]
    fn a_dropped_export_leaves_nothing() {
        let (folder, mut scene) = (tempfile::tempdir().unwrap(), Scene::preset("stick").unwrap());
        scene.set("picture.size", "16k").unwrap();
        let mut export =
            Export::start(scene.0, folder.path().join("a.png"), Options::default(), Arc::new(|| ())).unwrap();
        while folder.path().read_dir().unwrap().count() == 0 {
            assert!(export.poll().is_none(), "it ended before it wrote");
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        drop(export);
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
