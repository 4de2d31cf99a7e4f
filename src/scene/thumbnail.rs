//! The presets' stored thumbnails.

use super::{Document, Scene};
use crate::schema::size::Size;
use std::sync::LazyLock;

pub(crate) const SIZE: Size = Size::new(320, 180);

/// `tests/snapshots.rs` draws them, and holds them to their presets.
const STORED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/thumbnails.rs"));

/// Each preset as its thumbnail shows it.
pub(crate) static PRESETS: LazyLock<Vec<(&str, Document)>> = LazyLock::new(|| {
    Scene::presets().filter_map(|(name, _)| Some((name, framed(Scene::preset(name).ok()?.0)))).collect()
});

/// A scene as its thumbnail shows it.
pub(crate) fn framed(mut scene: Document) -> Document {
    scene.camera.go_home();
    (scene.picture.size, scene.picture.exact, scene.motion.time, scene.motion.growth) = (SIZE, false, 0.0, 1.0);
    scene
}

/// The RGBA of a framed scene's thumbnail, if it is a preset.
pub(crate) fn stored(scene: &Document) -> Option<Vec<u8>> {
    let (name, _) = PRESETS.iter().find(|(_, preset)| preset == scene)?;
    let (_, file) = STORED.iter().find(|(stored, _)| stored == name)?;
    let mut rgb = vec![0; 3 * SIZE.pixels() as usize];
    png::Decoder::new(std::io::Cursor::new(file)).read_info().ok()?.next_frame(&mut rgb).ok()?;
    Some(rgb.as_chunks().0.iter().flat_map(|&[red, green, blue]| [red, green, blue, 255]).collect())
}
