//! The colours that wood and foliage share: palettes, light and haze.

use crate::engine::light::{LightGrid, light_direction};
use crate::engine::setup::View;
use crate::rule::Node;
use crate::scene::Document;
use crate::schema::color::{Color, gradient};
use crate::wgsl::layout::shared_structs;
use glam::{DVec3, Vec2, Vec4};
use std::sync::Arc;

/// Divisible by 1 to 6, so the stops of a short palette fall on entries.
pub(crate) const GRADIENT_STEPS: usize = 480;
pub(crate) const PALETTE_NUMBERS: usize = 2 * (GRADIENT_STEPS + 1) + 8;

shared_structs! {
    struct Shading {
        /// With the opacity of a further tree's foot.
        haze_color: [f32; 4],
        snow_color: [f32; 4],
        ambient: [f32; 4],
        light_color: [f32; 4],
        /// In view space.
        light_direction: [f32; 4],
        /// Factors on the colours of wood, leaves and lights.
        emission: [f32; 4],
        shadow_origin: [f32; 4],
        shadow_scale: [f32; 4],
    }
}

pub(crate) struct Paint {
    pub shading: Shading,
    /// The gradient of `tree.seg_col`, the gradient of the leaves, then the colours of the fairy lights.
    pub palettes: Vec<Vec4>,
    pub light: Option<Arc<LightGrid>>,
}

pub(super) fn linear(color: Color) -> Vec4 {
    Vec4::from(color.linear())
}

/// Accumulators hold colours up to 1, so glow is drawn relative to its strongest source and scaled up afterwards.
pub(crate) fn strongest_glow(document: &Document) -> f64 {
    document.wood.glow.max(document.leaves.glow).max(document.lights.glow)
}

/// How far a segment has faded into the distance.
pub(super) fn haze(view: &View, node: &Node) -> f32 {
    view.forest_tree(node).map_or(0.0, |tree| tree.haze as f32)
}

impl Paint {
    pub(super) fn new(view: &View, light: Option<Arc<LightGrid>>, glowing: bool) -> Self {
        let document @ Document { look, wood, leaves, lights, lighting, mist, .. } = &view.document;
        let (direct, ambient) = (linear(lighting.color) * lighting.strength as f32, linear(lighting.ambient));
        let (origin, extent) = light.as_ref().map_or((DVec3::ZERO, 1.0), |grid| (grid.origin, grid.extent));
        let glows = [wood.glow, leaves.glow, lights.glow, 0.0].map(|glow| (glow / strongest_glow(document)) as f32);
        let haze_color = if glowing { Vec4::ZERO } else { linear(mist.color) };
        let shading = Shading {
            haze_color: haze_color.with_w((1.0 - 1.4 * mist.low as f32).max(0.0)).to_array(),
            snow_color: (0.85 * (ambient + 0.35 * direct)).min(Vec4::splat(0.9)).to_array(),
            ambient: ambient.to_array(),
            light_color: direct.to_array(),
            light_direction: (light_direction(document) * DVec3::new(1.0, -1.0, 1.0)).extend(0.0).as_vec4().to_array(),
            emission: if glowing { glows } else { [1.0; 4] },
            shadow_origin: origin.extend(0.0).as_vec4().to_array(),
            shadow_scale: [1.0 / extent as f32; 4],
        };
        let leaf_colors = if view.appearance.cells.is_some() { &look.palette[1..] } else { &leaves.colors[..] };
        let steps = |colors: &'_ [Color]| -> Vec<Vec4> {
            (0..=GRADIENT_STEPS).map(|step| gradient(colors, step as f64 / GRADIENT_STEPS as f64).into()).collect()
        };
        let mut palettes =
            [steps(&look.palette), steps(leaf_colors), lights.colors.iter().copied().map(linear).collect()].concat();
        palettes.resize(PALETTE_NUMBERS, Vec4::ZERO);
        Self { shading, palettes, light }
    }

    pub(super) fn gradient(&self, palette: usize, place: f64) -> Vec4 {
        self.palettes[palette * (GRADIENT_STEPS + 1) + (place.clamp(0.0, 1.0) * GRADIENT_STEPS as f64 + 0.5) as usize]
    }

    pub(super) fn tree_color(&self, view: &View, node: &Node) -> Vec4 {
        let trees = view.grower.traits.trees;
        self.gradient(0, if trees == 1 { 0.5 } else { f64::from(node.tree % trees) / f64::from(trees - 1) })
    }

    pub(super) fn light_at(&self, point: DVec3) -> Vec2 {
        self.light.as_ref().map_or(Vec2::ONE, |grid| grid.at(point))
    }

    pub(super) fn hazed(&self, color: Vec4, emission: f32, haze: f32) -> Vec4 {
        (color * emission).lerp(self.shading.haze_color.into(), haze).with_w(color.w)
    }
}
