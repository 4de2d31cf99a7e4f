//! Draws a picture's maps, or keeps the last picture's where they still hold.

use super::shadows::Shadows;
use super::sky::Sky;
use crate::Result;
use crate::engine::draw::light::LightMaps;
use crate::engine::grow::buffers::Budget;
use crate::engine::plan::TreePlan;
use crate::engine::plan::uniforms::LightUniform;
use crate::engine::{Context, Step};
use crate::scene::Document;

/// Each try at fitting the memory makes texels this much wider.
const COARSER: f64 = 1.2;
const MOST_TRIES: i32 = 24;

#[derive(Default)]
pub(crate) struct LightCache {
    sky: Option<((Document, Sky), wgpu::Texture)>,
    shadows: Option<((Document, Shadows), wgpu::Texture)>,
}

/// The part of a scene that casts shadows.
fn casters(document: &Document) -> Document {
    let mut casters = Document { camera: Default::default(), ..document.clone() };
    // A turntable's time moves only lights and snow.
    casters.motion.time *= f64::from(u8::from(document.motion.wind > 0.0));
    casters
}

fn kept<K: PartialEq>(
    slot: &mut Option<(K, wgpu::Texture)>,
    key: K,
    draw: impl FnOnce() -> Result<wgpu::Texture>,
) -> Result<wgpu::Texture> {
    let texture = slot.take().filter(|(known, _)| *known == key).map_or_else(draw, |(_, texture)| Ok(texture))?;
    Ok(slot.insert((key, texture)).1.clone())
}

/// The finest of something that takes no more than these bytes, and what the finest of all would take.
fn fitted<T>(room: u64, make: impl Fn(f64) -> T, bytes: fn(&T) -> u64) -> (T, u64) {
    let fitting = (0..MOST_TRIES).map(|tries| make(COARSER.powi(tries))).find(|made| bytes(made) <= room);
    (fitting.unwrap_or_else(|| make(COARSER.powi(MOST_TRIES))), bytes(&make(1.0)))
}

impl LightCache {
    /// The maps take at most half of the memory. Where that is too little they are coarser, and the statistics say so.
    pub fn maps(&mut self, context: &mut Context<'_>, budget: &Budget, plan: &TreePlan) -> Result<LightMaps> {
        let view = &plan.marker.view;
        if !view.appearance.shadowed {
            *self = Self::default();
            return Ok(LightMaps::none(context.gpu));
        }
        let room = budget.memory / 2;
        let (sky, sky_bytes) =
            fitted(room, |coarseness| Sky::new(&view.setup, &view.appearance, coarseness), Sky::bytes);
        let (shadows, shadow_bytes) = fitted(room, |coarseness| Shadows::new(plan, coarseness), Shadows::bytes);
        let budget = &Budget { memory: room, ..*budget };
        let cube = kept(&mut self.sky, (casters(&view.setup.still), sky), || {
            context.aside(Step::Light, |context| sky.draw(context, budget, &view.setup))
        })?;
        let maps = kept(&mut self.shadows, (casters(&view.document), shadows), || {
            context.aside(Step::Light, |context| shadows.draw(context, budget, view))
        })?;

        let wanted_bytes = 2 * sky_bytes.max(shadow_bytes).saturating_sub(room);
        context.stats.missing_bytes = context.stats.missing_bytes.max(wanted_bytes);
        let [sky_scale, sky_offset] = sky.numbers();
        Ok(LightMaps::new(context.gpu, LightUniform { sky_scale, sky_offset, ..shadows.numbers(plan) }, maps, cube))
    }
}
