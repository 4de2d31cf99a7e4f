//! The library's way to a file.

use super::picture::Storage;
use super::spec::StillFormat;
use crate::engine::renderer::watching;
use crate::{Error, Renderer, Result, Scene};
use std::path::Path;

impl Renderer {
    /// Writes a scene to a `.png` or `.jpg`, with the scene inside it. The picture goes to the file in bands, so one of any
    /// size fits in [`Options::memory_mib`](crate::Options::memory_mib). The file appears whole or not at all.
    pub fn save(&mut self, scene: &Scene, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(scene, path, |_| true)
    }

    /// The same, with progress and cancelling as in [`render_with`](Self::render_with).
    pub fn save_with(&mut self, scene: &Scene, path: impl AsRef<Path>, goes_on: impl FnMut(f64) -> bool) -> Result<()> {
        let path = path.as_ref();
        let storage = Storage::plain(match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "png" => StillFormat::Png,
            "jpg" | "jpeg" => StillFormat::Jpeg,
            _ => {
                return Err(
                    Error::input("a still is a PNG or a JPEG; end the name with .png or .jpg").about(path.display())
                );
            }
        });
        scene.0.check().map_err(Error::input)?;
        storage.write(self, scene, storage.create(scene, path)?, &watching(goes_on)).map(drop)
    }
}
