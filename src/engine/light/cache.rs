//! Draws a picture's maps, or keeps the last picture's where they still hold.

use super::cascades::Cascades;
use super::shadows::{Outline, Shadows};
use super::sky::Sky;
use crate::Result;
use crate::engine::draw::light::LightMaps;
use crate::engine::grow::queues::Queues;
use crate::engine::grow::tables::filled;
use crate::engine::plan::TreePlan;
use crate::engine::plan::recent::Forecasts;
use crate::engine::plan::uniforms::LightUniform;
use crate::engine::setup::world::World;
use crate::engine::setup::{Stage, View};
use crate::engine::tuning::Budget;
use crate::engine::{Context, Step};
use crate::gpu::Gpu;
use crate::scene::Document;
use std::sync::Arc;

/// Each try at fitting the memory makes texels this much wider.
const COARSER: f64 = 1.2;
const MOST_TRIES: i32 = 24;
/// A frame of a flight that can afford less work than this takes a coarser cube of sky light.
const SLIGHT_WORK: f64 = 5e5;
const SLIGHT_COARSENESS: f64 = 2.2;
/// The cube of a tree that is only ever a further one.
const GUEST_COARSENESS: f64 = 1.6;

#[derive(Default)]
pub(crate) struct LightCache {
    sky: Option<Kept<Sky>>,
    shadows: Option<Kept<Shadows>>,
    cascades: Option<Kept<Cascades>>,
    guests: Vec<Option<Kept<Sky>>>,
    lamps: Option<(Arc<World>, wgpu::Texture)>,
    outline: Option<Outline>,
    forecasts: Forecasts,
}

/// The part of a scene that casts shadows.
fn casters(document: &Document) -> Document {
    let mut casters = Document { camera: Default::default(), ..document.clone() };
    // A turntable's time moves only lights and snow. With an address, the maps note the time themselves.
    casters.motion.time *= f64::from(u8::from(document.motion.wind > 0.0 && document.camera.address.is_none()));
    casters
}

/// A map, and what it was drawn of.
struct Kept<T> {
    casters: Document,
    place: T,
    /// Whether only a moving frame may use it.
    is_draft: bool,
    /// Whether it was drawn with no more work than such a frame can afford.
    is_rough: bool,
    texture: wgpu::Texture,
}

impl<T: Copy + PartialEq> Kept<T> {
    /// Lets a draft take it for the map of another moment of the wind.
    fn lag(&mut self, wanted: &Document) {
        self.is_draft |= self.casters.motion.time != wanted.motion.time;
        self.casters.motion.time = wanted.motion.time;
    }

    /// Draws a map, unless the one in the slot is the same. A moving frame also takes one that `serves`.
    fn get(
        slot: &mut Option<Self>,
        (casters, place): (Document, T),
        serves: Option<fn(&T, &T) -> bool>,
        draw: impl FnOnce() -> Result<(wgpu::Texture, bool)>,
    ) -> Result<(T, wgpu::Texture)> {
        let fits = |kept: &Self| {
            kept.casters == casters
                && serves.map_or(!kept.is_draft && kept.place == place, |serves| serves(&kept.place, &place))
        };
        let kept = match slot.take().filter(fits) {
            Some(kept) => kept,
            None => draw().map(|(texture, is_draft)| Self { casters, place, is_draft, is_rough: is_draft, texture })?,
        };
        let kept = slot.insert(kept);
        Ok((kept.place, kept.texture.clone()))
    }
}

/// The finest of something that takes no more than these bytes, and what the finest of all would take.
fn fitted<T>(room: u64, make: impl Fn(f64) -> T, bytes: fn(&T) -> u64) -> (T, u64) {
    let fitting = (0..MOST_TRIES).map(|tries| make(COARSER.powi(tries))).find(|made| bytes(made) <= room);
    (fitting.unwrap_or_else(|| make(COARSER.powi(MOST_TRIES))), bytes(&make(1.0)))
}

impl LightCache {
    /// The maps take at most half of the memory. Where that is too little they are coarser, and the statistics say so.
    pub fn maps(
        &mut self,
        context: &mut Context<'_>,
        (budget, queues): (&Budget, &mut Option<Queues>),
        plan: &TreePlan,
    ) -> Result<LightMaps> {
        let view = &plan.marker.view;
        if !view.appearance.shadowed {
            *self = Self::default();
            return Ok(LightMaps::none(context.gpu));
        }
        let room = budget.memory / 2;
        // A flight needs a new cube again and again.
        let is_slight = view.stage.focus.is_some() && plan.moving_work().is_some_and(|work| work < SLIGHT_WORK);
        let least = if is_slight { SLIGHT_COARSENESS } else { 1.0 };
        let (sky, sky_bytes) =
            fitted(room, |coarseness| Sky::new(&view.stage, &view.appearance, least * coarseness), Sky::bytes);
        let earlier = self.outline.take();
        let outline = self.outline.insert(Outline::new(view, earlier));
        let (shadows, shadow_bytes) =
            fitted(room, |coarseness| Shadows::new(plan, outline, coarseness), Shadows::bytes);
        let left = room.saturating_sub(shadows.bytes()).max(room / 4);
        let (cascades, cascade_bytes) = fitted(
            left,
            |coarseness| Cascades::new(view, outline.rotation, coarseness),
            |cascades| cascades.as_ref().map_or(0, Cascades::bytes),
        );
        self.cascades.take_if(|kept| cascades.is_none() || kept.place.bytes() > left);
        self.sky.take_if(|kept| kept.place != sky && kept.place.bytes() > room);
        self.shadows.take_if(|kept| kept.place != shadows && kept.place.bytes() > room);
        let moves = plan.is_moving;
        let of_sky = casters(if view.stage.focus.is_some() { &view.stage.scene } else { &view.setup.still });
        let last_cube = self.sky.as_ref().map(|kept| kept.texture.clone());
        let (sky, cube) = Kept::get(&mut self.sky, (of_sky, sky), moves.then_some(Sky::serves), || {
            Ok((context.aside(Step::Light, |context| sky.draw(context, (budget, queues), &view.stage))?, false))
        })?;
        let (wanted, forecasts) = ((casters(&view.stage.scene), shadows), &mut self.forecasts);
        // A kept tree's points carry their shadows with them as they sway.
        if plan.is_reduced {
            self.shadows.iter_mut().for_each(|kept| kept.lag(&wanted.0));
            self.cascades.iter_mut().for_each(|kept| kept.lag(&wanted.0));
        }
        let lasts =
            self.shadows.as_ref().is_some_and(|kept| kept.casters == wanted.0 && kept.place.has_light_of(&shadows));
        // So that no one frame of a dive is slow, shadows wait for a frame that needs no new cube.
        let serves = match &self.shadows {
            _ if plan.is_reduced && last_cube.as_ref() != Some(&cube) => Shadows::has_stage_of,
            Some(kept) if plan.is_reduced && !kept.is_rough => Shadows::outdoes_draft,
            _ => Shadows::serves,
        };
        let (shadows, maps) = Kept::get(&mut self.shadows, wanted, moves.then_some(serves), || {
            let draw = |context: &mut Context<'_>| shadows.draw(context, (budget, queues), plan, (forecasts, lasts));
            Ok((context.aside(Step::Light, draw)?, moves))
        })?;

        let of_forest = |cascades: Cascades| {
            Kept::get(
                &mut self.cascades,
                (casters(&view.stage.scene), cascades),
                moves.then_some(Cascades::serves),
                || {
                    Ok((
                        context
                            .aside(Step::Light, |context| cascades.draw(context, (budget, queues), plan, forecasts))?,
                        moves,
                    ))
                },
            )
        };
        let (cascades, forest_maps) = cascades.map(of_forest).transpose()?.unzip();

        let wanted_bytes = 2 * sky_bytes.max(shadow_bytes + cascade_bytes).saturating_sub(room);
        context.stats.missing_bytes = context.stats.missing_bytes.max(wanted_bytes);
        let [sky_scale, sky_offset] = sky.numbers();
        let none = LightMaps::none(context.gpu);
        let (lamps, [lamp_scale, lamp_offset]) = self.lamps(context.gpu, view).unwrap_or((none.lamps, [[0.0; 4]; 2]));
        let numbers = LightUniform { sky_scale, sky_offset, lamp_scale, lamp_offset, ..shadows.numbers(plan) };
        let numbers = cascades.map_or(numbers, |own| own.numbers(numbers));
        Ok(LightMaps {
            numbers: LightMaps::numbers(context.gpu, numbers),
            shadows: maps,
            cascades: forest_maps.unwrap_or(none.cascades),
            sky: cube,
            lamps,
            guests: self.guests(context, (budget, queues), plan, numbers)?,
        })
    }

    /// With the numbers that place them.
    fn lamps(&mut self, gpu: &Gpu, View { setup, stage, .. }: &View) -> Option<(wgpu::Texture, [[f32; 4]; 2])> {
        let (world, lamps) = (setup.world.as_ref()?, setup.lamps().filter(|_| stage.outpost.is_none())?);
        self.lamps.take_if(|(kept, _)| !Arc::ptr_eq(kept, world));
        let texture = || gpu.volume("lamps", lamps.sides.to_array(), wgpu::TextureFormat::Rgba8Unorm);
        let (_, texture) = self.lamps.get_or_insert_with(|| (world.clone(), filled(gpu, texture(), &lamps.texels)));
        Some((texture.clone(), lamps.numbers(world.land.unit)))
    }

    fn guests(
        &mut self,
        context: &mut Context<'_>,
        (budget, queues): (&Budget, &mut Option<Queues>),
        plan: &TreePlan,
        numbers: LightUniform,
    ) -> Result<Vec<(wgpu::Buffer, wgpu::Texture)>> {
        self.guests.resize_with(plan.guests.len(), || None);
        let cube = |(guest, kept): (&TreePlan, &mut Option<Kept<Sky>>)| {
            let View { setup, appearance, .. } = &guest.marker.view;
            let stage = Stage::new(&setup.still, setup)?;
            let sky = Sky::new(&stage, appearance, GUEST_COARSENESS);
            let (sky, cube) = Kept::get(kept, (casters(&setup.still), sky), None, || {
                Ok((context.aside(Step::Light, |context| sky.draw(context, (budget, queues), &stage))?, false))
            })?;
            let [sky_scale, sky_offset] = sky.numbers();
            Ok((LightMaps::numbers(context.gpu, LightUniform { sky_scale, sky_offset, ..numbers }), cube))
        };
        plan.guests.iter().zip(&mut self.guests).map(cube).collect()
    }
}
