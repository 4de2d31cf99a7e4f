//! The maps of what is nearest to the light: one of the whole tree, and in a zoom one about what is in view.
//!
//! A texel keeps one mark, which a fine mark wins by chance. Layers of opacity would cost eight times the memory to
//! smooth what the many marks in a pixel already average.

use super::caster::Moment;
use super::map::{self, BIAS, MOST_COARSER, Map, bounds};
use crate::Result;
use crate::engine::Context;
use crate::engine::grow::queues::Queues;
use crate::engine::marks::{Marker, order};
use crate::engine::plan::TreePlan;
use crate::engine::plan::recent::Forecasts;
use crate::engine::plan::uniforms::LightUniform;
use crate::engine::setup::appearance::Accumulator;
use crate::engine::setup::framing::Framing;
use crate::engine::setup::{Setup, Stage, Trees, View};
use crate::engine::tuning::{Budget, MAX_TILE};
use crate::gpu::WORDS;
use crate::schema::size::Size;
use glam::{DMat3, DVec2, DVec3};
use std::sync::Arc;

/// A texel's side in pixels of the picture.
const TEXEL_PIXELS: f64 = 1.5;
/// The texels along a map's longer side: the fewest, and the most. With fewer, the bias is deeper than a clump of leaves,
/// which then does not shade itself, and a small picture is brighter than a large one.
const SIDES: [f64; 2] = [256.0, 4000.0];
/// From this zoom there is a close map. It reaches this many picture heights before the focus and behind it.
const CLOSE_ZOOM: f64 = 1.25;
const CLOSE_DEPTH: f64 = 1.2;
/// In flight the first map covers only the crown about the point, with the texels that a whole tree has at this zoom.
const FLIGHT_ZOOM: f64 = 4.0;
/// Points are placed in f32, so a texel is no less than this share of the tree's radius.
const FINEST_TEXEL: f64 = 2e-6;
/// A moving frame's map takes at most this share of the frame's own work: if it will serve that one only, and if it lasts.
const MOVING_SHARES: [f64; 2] = [0.5, 3.0];
/// A settled picture's map is worth one of those with texels this many times finer.
const SETTLED_WORTH: f64 = 1.5;
/// In flight it lasts for a few frames.
const FLIGHT_SHARE: f64 = 4.0;
/// In a reduced frame, a map that only shades what the close one misses takes no more than this.
const OUTER_SHARE: f64 = 0.7;
/// A map's tree unfolds to at most this many times the zoom that its texels suit.
const MOST_UNSEEN: f64 = 8.0;
/// Scattered light falls to a quarter in this share of the tree's radius.
const SCATTER_DEPTH: f64 = 0.12;

/// Through a lens a map can be far coarser than the picture, and its tree need not unfold as far.
fn stage_for(map: &Map, View { stage, camera, .. }: &View) -> Result<Arc<Stage>> {
    let share = MOST_UNSEEN * TEXEL_PIXELS / (camera.pixels_per_unit * map.texel);
    // The zoom that an eye has flown also places the stage.
    let share = stage.focus.as_ref().map_or(share, |focus| share.max(2.0 / focus.sight.lens));
    if stage.closeness.least.is_none() || share >= 1.0 {
        return Ok(stage.clone());
    }
    let mut scene = stage.scene.clone();
    scene.camera.zoom = scene.camera.zoom.times(share);
    Stage::new(&scene, &stage.setup)
}

/// Where the maps of one picture lie.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Shadows {
    rotation: DMat3,
    /// As the light sees it.
    framing: Framing,
    moment: Moment,
    whole: Map,
    close: Option<Map>,
}

/// The tree as the light sees it.
#[derive(Clone)]
pub(super) struct Outline {
    setup: Arc<Setup>,
    pub rotation: DMat3,
    bounds: [DVec2; 2],
}

impl Outline {
    /// An earlier one serves if it is of the same tree in the same light.
    pub fn new(View { setup, .. }: &View, earlier: Option<Self>) -> Self {
        let toward = setup.light(&setup.framing).world;
        let right = DVec3::Y.cross(toward).try_normalize().unwrap_or(DVec3::X);
        let rotation = DMat3::from_cols(right, toward.cross(right), toward).transpose();
        earlier.filter(|earlier| earlier.setup.is_same_scene(setup) && earlier.rotation == rotation).unwrap_or_else(
            || {
                let framing = setup.framing.turned(rotation);
                let bounds = bounds(setup.survey.outline.iter().map(|point| framing.flatten(*point)));
                Self { setup: setup.clone(), rotation, bounds }
            },
        )
    }
}

impl Shadows {
    /// `coarseness` widens the texels.
    pub fn new(plan: &TreePlan, outline: &Outline, coarseness: f64) -> Self {
        let View { document, setup, stage, camera, appearance, .. } = &plan.marker.view;
        let Outline { rotation, bounds: [low, high], .. } = *outline;
        let (mut framing, radius) = (setup.framing.turned(rotation), setup.framing.radius);
        let margin = appearance.framing_pad(&setup.still) + radius * (0.06 + 0.06 * document.motion.wind.max(1.0));
        let ([mut low, mut high], mut zoom) = ([low - margin, high + margin], document.camera.zoom.value());
        if let Some(focus) = &stage.focus {
            let (span, shift) = (stage.framing.height, focus.point.truncate() - framing.flatten(focus.point));
            let slab = focus.sight.casters(&setup.framing, span);
            framing = stage.framing.turned(rotation).cut(focus.point, slab);
            let [near, far] = [-1.0, 1.0].map(|side| focus.point.truncate() + side * slab.far[0]);
            [low, high] = match stage.outpost {
                Some(_) => [near, far],
                None => [(low + shift).clamp(near, far - 0.1 * span), (high + shift).clamp(near + 0.1 * span, far)],
            };
            zoom = focus.sight.nearness.min(FLIGHT_ZOOM) * focus.sight.lens;
        }

        let pixel = coarseness * TEXEL_PIXELS / camera.pixels_per_unit;
        let fitted = |texel: f64, extent: DVec2| {
            let [widest, finest] = SIDES.map(|side| coarseness * extent.max_element() / side);
            texel.min(widest).max(finest)
        };
        let through = stage.focus.as_ref().map_or(DVec2::ZERO, |focus| focus.point.truncate());
        let is_close = zoom > CLOSE_ZOOM;
        let home_texel = fitted(pixel * zoom.max(1.0), high - low);
        let whole =
            Map::over([low, high], if is_close { fitted(2.0 * home_texel, high - low) } else { home_texel }, through);
        let close = is_close.then(|| {
            // Where a dive can move the origin, it does so before f32 loses precision.
            let leaves_world = stage.focus.is_some() && setup.atlas.descent.is_ok();
            let least = 0.5 * FINEST_TEXEL * SIDES[1] * if leaves_world { framing.radius } else { radius };
            let half = (f64::from(camera.size.height) / camera.pixels_per_unit / 2.0).max(least);
            let half = DVec3::new(camera.size.aspect().min(4.0), 1.0, 2.0 * CLOSE_DEPTH) * half;
            let middle = camera.center.extend(if stage.focus.is_some() { -0.4 * half.z } else { plan.forecast.focus });
            let corner = |index: i32| {
                middle + half * (2.0 * glam::IVec3::new(index & 1, index >> 1 & 1, index >> 2).as_dvec3() - 1.0)
            };
            let [near, far] = bounds((0..8).map(|index| framing.flatten(camera.framing.point_at(corner(index)))));
            let extent = (far - near).min(high - low);
            // About twice the texels that the whole tree has at zoom 1.
            let affordable = home_texel * (extent.element_product() / (high - low).element_product() / 2.0).sqrt();
            let start = near.clamp(low, (high - extent).max(low));
            Map::over([start, start + extent], fitted(pixel.max(affordable), extent), through)
        });
        Self { rotation, framing, moment: Moment::of(stage), whole, close }
    }

    pub fn has_light_of(&self, other: &Self) -> bool {
        self.rotation == other.rotation
    }

    pub fn has_stage_of(&self, other: &Self) -> bool {
        self.has_light_of(other) && self.moment.place == other.moment.place
    }

    /// Whether a moving frame can make do with these maps, in place of others.
    pub fn serves(&self, wanted: &Self) -> bool {
        self.serves_within(wanted, MOST_COARSER)
    }

    /// The same for a settled picture's maps, which are truer than a reduced frame's even where they are coarser.
    pub fn outdoes_draft(&self, wanted: &Self) -> bool {
        self.serves_within(wanted, SETTLED_WORTH * MOST_COARSER)
    }

    fn serves_within(&self, wanted: &Self, coarser: f64) -> bool {
        let is_fine_enough = |finest: &Map| self.whole.texel <= coarser * finest.texel;
        self.has_light_of(wanted)
            && self.moment.serves(&wanted.moment)
            && (is_fine_enough(&wanted.close.unwrap_or(wanted.whole))
                || self.close.zip(wanted.close).is_some_and(|(own, other)| own.holds(&other)))
    }

    fn size(&self) -> [u32; 2] {
        let close = self.close.map_or(Size::new(0, 0), |close| close.size);
        [self.whole.size.width.max(close.width), (self.whole.size.height + close.height).min(MAX_TILE)]
    }

    pub fn bytes(&self) -> u64 {
        self.size().map(u64::from).iter().product::<u64>() * 4
    }

    pub fn draw(
        &self,
        context: &mut Context<'_>,
        (budget, queues): (&Budget, &mut Option<Queues>),
        plan: &TreePlan,
        (forecasts, lasts): (&mut Forecasts, bool),
    ) -> Result<wgpu::Texture> {
        let view = &plan.marker.view;
        let texture = context.gpu.target("shadows", self.size(), WORDS);
        for (map, row) in [(self.whole, 0)].into_iter().chain(self.close.map(|close| (close, self.whole.size.height))) {
            let caster =
                View::caster(&stage_for(&map, view)?, map.camera(self.framing), Accumulator::Shadows, Trees::Main);
            let share = if view.stage.focus.is_some() { FLIGHT_SHARE } else { MOVING_SHARES[usize::from(lasts)] };
            let share =
                if row == 0 && self.close.is_some() && plan.is_reduced { share.min(OUTER_SHARE) } else { share };
            let caster = plan.aside(Marker::of(caster), [map.work(), share], &budget.tuning, forecasts)?;
            map::draw(context, (budget, queues), caster, (&texture, row))?;
        }
        Ok(texture)
    }

    /// All but the numbers of the sky.
    pub fn numbers(&self, plan: &TreePlan) -> LightUniform {
        let (framing, shadow) = (self.framing, plan.marker.view.document.lighting.shadow);
        let origin = framing.place(DVec3::ZERO);
        let [whole, whole_box] = self.whole.numbers(0);
        let [close, close_box] = self.close.map_or([[0.0; 4]; 2], |close| close.numbers(self.whole.size.height));
        LightUniform {
            rows: [0, 1, 2].map(|row| self.rotation.row(row).extend(origin[row]).as_vec4().to_array()),
            whole,
            whole_box,
            close,
            close_box,
            inverse_size: self.size().map(|side| 1.0 / side as f32),
            depth_scale: order::depth_scale(&framing).map(|number| number as f32),
            biases: [self.whole, self.close.unwrap_or(self.whole)].map(|map| (BIAS * map.texel) as f32),
            fade: (shadow / (SCATTER_DEPTH * framing.radius)) as f32,
            strength: shadow.min(1.0).sqrt() as f32,
            ..LightUniform::default()
        }
    }
}
