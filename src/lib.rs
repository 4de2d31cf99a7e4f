//! dendra grows branching trees on the GPU and draws them.
//!
//! A [`Scene`] holds everything that decides a picture. A [`Renderer`] turns it into pixels, or draws it into your
//! own wgpu texture, and [`segments`] gives its geometry with no GPU at all.
//!
//! ```
//! use dendra::{Options, Renderer, Scene};
//!
//! let mut scene = Scene::preset("tapered")?;
//! scene.set("picture.size", "320x180")?;
//! let image = Renderer::new(&Options::default())?.render(&scene)?;
//! assert_eq!(image.rgba.len(), 320 * 180 * 4);
//! assert_eq!(dendra::segments(&scene)?.count(), 127);
//! # Ok::<(), dendra::Error>(())
//! ```
//!
//! The crate's `examples` folder has a whole program for each of the three, and for a frame loop.

#![warn(missing_docs)]
// Some of the engine serves only the window. The default build still finds what nothing uses.
#![cfg_attr(not(feature = "viewer"), allow(dead_code))]

mod bench;
mod chore;
mod cli;
mod engine;
mod error;
mod export;
mod gpu;
mod lsystem;
mod rule;
mod rules;
mod scene;
mod schema;
mod sky;
mod stems;
mod tree;
#[cfg(feature = "viewer")]
mod viewer;
mod wallpaper;
mod wgsl;

pub use engine::renderer::{Image, Options, Renderer};
pub use error::{Error, ErrorKind, Result};
pub use scene::Scene;
pub use tree::segments::{Segment, Segments};
/// The version of wgpu whose devices and textures [`Renderer`] takes.
pub use wgpu;

/// The `dendra` program. It is not part of the library's interface.
#[doc(hidden)]
pub use cli::main as run_command_line;

/// Every segment of a scene's trees, grown in f64 on the CPU. The further trees of a forest are left out, and so
/// is what only a zoom unfolds.
pub fn segments(scene: &Scene) -> Result<Segments> {
    let setup = engine::setup::Setup::new(&scene.0, None)?;
    Ok(Segments::new(tree::Grower::new(&scene.0), setup.framing.height))
}

/// The scene with a `camera.address` that the autopilot has chosen for its `camera.zoom`, in place of any
/// `camera.center`. It goes on from any address that the scene has.
///
/// ```
/// let mut scene = dendra::Scene::preset("endless")?;
/// scene.set("camera.zoom", "1e400")?;
/// assert!(dendra::dive(&scene)?.to_toml().contains("address = \"0:"));
/// # Ok::<(), dendra::Error>(())
/// ```
pub fn dive(scene: &Scene) -> Result<Scene> {
    let mut document = scene.0.clone();
    engine::navigate::autopilot::course::aim(&mut document).map(|()| Scene(document))
}
