//! The air between a world's eye and what it sees: the numbers of `shaders/world/haze.wgsl`.

use super::paint::rolled_off;
use crate::engine::setup::View;
use crate::engine::setup::eye::Eye;
use crate::engine::setup::world::daylight::{luminance, saturated};
use crate::wgsl::layout::shared_structs;
use glam::{DVec3, Vec3};

/// The optical depth in one height of the tree at the greatest `mist.distance`, and at the greatest `mist.low`.
const THICKEST_AIR: f64 = 0.0035;
const THICKEST_MIST: f64 = 0.3;
/// Haze is a little darker than the sky behind it, so that the furthest range still shows.
const HAZE_SHARE: f32 = 0.88;
/// How far it takes the hue of `mist.color`, under a fully graded sky.
const MIST_TINT: f32 = 0.7;

shared_structs! {
    /// Lengths are in heights of the main tree. Colours are as the picture shows them.
    struct Haze {
        /// In the stage, and the heights of the tree in one of its units.
        stage_eye: [f32; 3],
        scale: f32,
        eye: [f32; 3],
        /// The optical depth of the air in one unit, at the foot.
        air: f32,
        /// Far from the light; and what is added toward it, in that direction.
        color: [f32; 3],
        /// The same as `air` for the mist, at its level.
        mist: f32,
        glow: [f32; 3],
        mist_level: f32,
        toward: [f32; 3],
        /// One over the height in which the mist thins by a factor of e.
        mist_thinning: f32,
        /// One over the height of the kind of tree that is drawn, in the stage's units.
        inverse_stature: f32,
        /// The scene's `mist.rays`.
        rays: f32,
    }
}

impl Haze {
    /// None but for a picture of a world. With `glowing`, it only dims.
    pub fn new(view: &View, glowing: bool) -> Option<Self> {
        let (world, stage_eye) = (view.setup.surroundings()?, view.camera.framing.eye()?);
        let (mist, light, toward) = (&view.document.mist, &world.light, world.light.brightest());
        let horizon = |way: DVec3| light.radiance(way.with_y(0.05).normalize().as_vec3());
        let shown =
            |color: Vec3| rolled_off((color * HAZE_SHARE).extend(1.0)).truncate() * f32::from(u8::from(!glowing));
        // The air before far land is in shade for part of the way, and has some of the whole sky's colour.
        let color =
            shown(saturated(horizon(toward.cross(DVec3::Y).normalize_or(DVec3::X)).lerp(1.5 * light.sky, 0.35), 1.0));
        // The filter that grades the sky gives the haze the mist's hue, and keeps its brightness.
        let (hue, sky) = (mist.color.light().truncate() + 1e-4, &view.document.sky);
        let tint = if sky.colors.is_empty() { 0.0 } else { MIST_TINT * sky.grade as f32 };
        let color = color.lerp((hue * (luminance(color) / luminance(hue))).min(Vec3::ONE), tint);
        let ahead = shown(horizon(toward.with_y(0.0).normalize_or(DVec3::X)).lerp(1.5 * light.sky, 0.3));
        let eye = Eye::new(&view.stage, &view.camera, &world.land).position;
        let relief = world.land.relief;
        Some(Self {
            stage_eye: stage_eye.as_vec3().to_array(),
            scale: (1.0 / (world.land.unit * view.stage.closeness.unit)) as f32,
            eye: eye.as_vec3().to_array(),
            air: (THICKEST_AIR * mist.distance.powi(2)) as f32,
            color: color.to_array(),
            mist: (THICKEST_MIST * mist.low.powi(3)) as f32,
            glow: (ahead - color).max(Vec3::ZERO).to_array(),
            mist_level: relief.water.max(-0.6 * (relief.knoll[0] + relief.knoll[1])),
            toward: toward.as_vec3().to_array(),
            rays: mist.rays as f32,
            inverse_stature: (1.0 / (view.setup.stature() * view.stage.closeness.unit)) as f32,
            mist_thinning: (1.0 / mist.height) as f32,
        })
    }
}
