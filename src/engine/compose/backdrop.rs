//! The scenery that holds still while a view moves, drawn once at full size: sky, stars and moon, and the hills for as
//! long as the view neither pans nor zooms.

use super::layers::{Layers, Plane, Sources};
use super::picture::{Output, copy_tile};
use super::scenery::{CANVAS, Scenery};
use crate::engine::marks::Marker;
use crate::engine::setup::camera::Rect;
use crate::engine::{Context, Step};
use crate::scene::Document;
use crate::scene::landscape::{Ground, Mist, Stars};
use crate::{Error, Result};
use glam::DVec2;

/// It is drawn in bands of about this many pixels.
const BAND_PIXELS: u32 = 1 << 17;
/// Hills join it after this many frames in one place, so that a pause in a drag does not draw it again.
const STILL_FRAMES: u32 = 4;

/// All that it depends on, but for the view. An edit of the tree leaves it as it is.
type Shown = (Scenery, Stars, Ground, Mist, f64);

fn shown(document: &Document) -> Shown {
    let Document { stars, ground, mist, sky, picture, .. } = document;
    (Scenery::sky(document, picture.size), stars.clone(), ground.clone(), mist.clone(), sky.paper)
}

pub(super) struct Backdrop {
    shows: Shown,
    /// The last frame's point of land and zoom, and the frames that have had them.
    place: (DVec2, f64),
    frames: u32,
    pub has_hills: bool,
    /// Encoded.
    pub texture: wgpu::Texture,
}

impl Backdrop {
    /// Keeps the last frame's if it still holds.
    pub fn new(context: &mut Context<'_>, whole: &Marker, sources: &Sources, earlier: Option<Self>) -> Result<Self> {
        let (view, shows) = (&whole.view, shown(&whole.view.document));
        let earlier = earlier.filter(|earlier| earlier.shows == shows);
        let place = view.stage.land;
        let frames = match &earlier {
            Some(earlier) if earlier.place == place => earlier.frames.saturating_add(1),
            Some(_) => 0,
            None => STILL_FRAMES,
        };
        let has_hills = frames >= STILL_FRAMES && view.document.ground.hills > 0;
        let texture = match earlier.filter(|earlier| earlier.has_hills == has_hills) {
            Some(earlier) => earlier.texture,
            None => draw(context, whole, sources, &[Plane::Sky, Plane::Hills][..=usize::from(has_hills)], &|| true)?,
        };
        Ok(Self { shows, place, frames, has_hills, texture })
    }
}

/// Gives some planes at full size, encoded. It is cancelled if `goes_on` says no.
pub(super) fn draw(
    context: &mut Context<'_>,
    whole: &Marker,
    sources: &Sources,
    planes: &[Plane],
    goes_on: &dyn Fn() -> bool,
) -> Result<wgpu::Texture> {
    let (gpu, region, format) = (context.gpu, Rect::whole(whole.view.camera.size), Output::EightBit.format());
    let band = [region.width, (BAND_PIXELS / region.width).clamp(1, region.height)];
    let (canvas, encoded) = (gpu.target("canvas", band, CANVAS), gpu.target("tile", band, format));
    let sources = &Sources { glow: None, ..sources.clone() };
    let (texture, mut layers) =
        (gpu.target("backdrop", region.size(), format), Layers::new(context, (whole, false), sources, planes, None));
    let finish = layers.finish(context, &canvas, (&[], format));
    for tile in region.tiles(band) {
        if !goes_on() {
            return Err(Error::cancelled());
        }
        sources.outlook.iter().for_each(|outlook| outlook.move_to(context, whole.view.camera.corners(tile)));
        layers.move_to(context, tile);
        context.run(Step::Compose, |commands| {
            layers.draw(&mut commands.render("backdrop", &canvas, tile.size(), true), false);
            finish.cover(&mut commands.render("backdrop", &encoded, tile.size(), false));
            copy_tile(commands, &encoded, &texture, tile);
        })?;
    }
    Ok(texture)
}
