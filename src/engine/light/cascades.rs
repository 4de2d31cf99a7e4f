//! The shadows of a world's further trees: one map for each range of distance from the eye, each coarser than the last, as
//! in cascaded shadow maps (Dimitrov, 2007). The main tree has finer maps of its own.

use super::map::{self, BIAS, Map, bounds};
use crate::Result;
use crate::engine::Context;
use crate::engine::grow::queues::Queues;
use crate::engine::marks::{Marker, order};
use crate::engine::plan::TreePlan;
use crate::engine::plan::recent::Forecasts;
use crate::engine::plan::uniforms::LightUniform;
use crate::engine::setup::appearance::Accumulator;
use crate::engine::setup::eye::Eye;
use crate::engine::setup::framing::Framing;
use crate::engine::setup::slab::Slab;
use crate::engine::setup::world::World;
use crate::engine::setup::{Stage, Trees, View};
use crate::engine::tuning::Budget;
use crate::gpu::WORDS;
use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};

/// Where each range ends, and where in it a texel is [`TEXEL_PIXELS`] wide, in distances from the eye to the main tree.
const RANGES: [[f64; 2]; 4] = [[1.3, 0.8], [3.0, 2.0], [8.0, 5.0], [f64::INFINITY, 14.0]];
const TEXEL_PIXELS: f64 = 3.5;
const LONGEST_SIDE: f64 = 2000.0;
/// A tree casts no shadow further than this many of its heights.
const LONGEST_SHADOW: f64 = 16.0;
/// The rays across the picture that find the ground in view.
const RAYS: u32 = 12;
/// A moving frame's map takes at most this share of the frame's own work.
const MOVING_SHARE: f64 = 1.0;

#[derive(Debug, Clone, Copy, PartialEq)]
struct Cascade {
    map: Map,
    /// As the light sees it. Its slab holds the casters.
    framing: Framing,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Cascades {
    rotation: DMat3,
    ranges: [Option<Cascade>; RANGES.len()],
}

/// Balls that hold what is in view and may be shaded, in heights of the main tree: the trees, and some of the ground.
fn receivers(view: &View, world: &World, eye: &Eye) -> Vec<(DVec3, f64)> {
    let (land, radius, mut reach) = (&world.land, view.setup.framing.radius / world.land.unit, 0.0f64);
    let trees = world.trees.iter().map(|tree| (tree.foot / land.unit, tree.scale)).chain([(DVec3::ZERO, 1.0)]);
    let balls = trees.map(|(foot, scale)| (foot + DVec3::Y * (0.5 * scale), 1.1 * radius * scale));
    let balls = balls.inspect(|(middle, _)| reach = reach.max(middle.length()));
    let mut balls =
        Vec::from_iter(balls.filter(|(middle, radius)| eye.sees(middle - eye.position, *radius, eye.corners)));
    let [low, high] = eye.corners;
    for ray in 0..=RAYS * (RAYS + 2) {
        let share = DVec2::new((ray % (RAYS + 1)).into(), (ray / (RAYS + 1)).into()) / f64::from(RAYS);
        let way = eye.ray(low + (high - low) * share).normalize();
        let points = (0..90).map(|step| eye.position + way * 0.1 * 1.1f64.powi(step));
        let mut points =
            points.take_while(|point| point.distance(eye.position) < eye.position.length() + reach + LONGEST_SHADOW);
        let hit = points.find(|point| point.y < land.surface(point.xz()));
        balls.extend(hit.map(|point| (point, 0.15 * point.distance(eye.position))));
    }
    balls
}

impl Cascades {
    /// `rotation` is the light's, and `coarseness` widens the texels. None if there are no further trees.
    pub fn new(view: &View, rotation: DMat3, coarseness: f64) -> Option<Self> {
        let has_trees = view.setup.has_forest() && view.stage.outpost.is_none();
        let world = view.setup.surroundings().filter(|_| has_trees)?;
        let (eye, unit) = (Eye::new(&view.stage, &view.camera, &world.land), world.land.unit);
        let (home, balls) =
            (view.document.camera.distance * view.setup.framing.radius / unit, receivers(view, world, &eye));
        let cascade = |range: usize| {
            let [start, end] = [range.checked_sub(1).map_or(0.0, |before| RANGES[before][0]), RANGES[range][0]];
            let within =
                balls.iter().filter(|(middle, _)| (start * home..end * home).contains(&middle.distance(eye.position)));
            let corners =
                within.flat_map(|(middle, radius)| [-1.0, 1.0].map(|side| (rotation * middle + side * radius) * unit));
            let corners = Vec::from_iter(corners);
            let [low, high] = bounds(corners.iter().map(|corner| corner.truncate()));
            let [back, front] = [f64::min, f64::max].map(|end| corners.iter().map(|corner| corner.z).reduce(end));
            let (back, front) = (back?, front? + LONGEST_SHADOW * unit);
            // Texels come in steps, so that they hold still while the eye moves or zooms a little.
            let fine = TEXEL_PIXELS * RANGES[range][1] * home * unit / eye.focal_length();
            let least = ((high - low).max_element() / LONGEST_SIDE).max(0.85 * fine);
            let texel = coarseness * ((2.0 * least.log2()).ceil() / 2.0).exp2();
            // The pivot is on the light's axis through the foot, so the view plane is the same in every cascade.
            let (pivot, half) = (rotation.row(2) * back.midpoint(front), (front - back) / 2.0);
            let ends = [half + unit, half + 2.0 * unit];
            let framing = view.setup.framing.turned(rotation).cut(pivot, Slab { near: ends, far: ends });
            let through = pivot.truncate();
            Some(Cascade { map: Map::over([low + through, high + through], texel, through), framing })
        };
        Some(Self { rotation, ranges: std::array::from_fn(cascade) })
    }

    /// Whether a moving frame can make do with these, in place of others.
    pub fn serves(&self, wanted: &Self) -> bool {
        let holds = |(own, other): (&Option<Cascade>, &Option<Cascade>)| {
            other.is_none_or(|other| {
                own.is_some_and(|own| own.map.moved(other.through() - own.through()).holds(&other.map))
            })
        };
        self.rotation == wanted.rotation && self.ranges.iter().zip(&wanted.ranges).all(holds)
    }

    /// Each one with its place among the ranges, and its first row in the texture.
    fn stacked(&self) -> impl Iterator<Item = (usize, &Cascade, u32)> {
        let cascades = self.ranges.iter().enumerate().filter_map(|(range, cascade)| Some((range, cascade.as_ref()?)));
        cascades.scan(0, |row, (range, cascade)| {
            Some((range, cascade, std::mem::replace(row, *row + cascade.map.size.height)))
        })
    }

    /// No side is a power of two: see `LightMaps::none`.
    fn size(&self) -> [u32; 2] {
        let ends = self.stacked().map(|(_, Cascade { map, .. }, row)| [map.size.width, row + map.size.height]);
        ends.fold([0; 2], |[width, _], [own, bottom]| [width.max(own), bottom]).map(|side| side | 3)
    }

    pub fn bytes(&self) -> u64 {
        self.size().map(u64::from).iter().product::<u64>() * 4
    }

    pub fn draw(
        &self,
        context: &mut Context<'_>,
        (budget, queues): (&Budget, &mut Option<Queues>),
        plan: &TreePlan,
        forecasts: &mut Forecasts,
    ) -> Result<wgpu::Texture> {
        let texture = context.gpu.target("forest shadows", self.size(), WORDS);
        // However close a dive has come to the main tree, the others cast the shadows that they do from afar.
        let (View { stage, setup, .. }, mut scene) = (&plan.marker.view, plan.marker.view.stage.scene.clone());
        scene.camera.go_home();
        let stage = if stage.focus.is_some() || stage.has_unfolded() { &Stage::new(&scene, setup)? } else { stage };
        for (_, Cascade { map, framing }, row) in self.stacked() {
            let caster = View::caster(stage, map.camera(*framing), Accumulator::Shadows, Trees::Forest);
            let caster = plan.aside(Marker::of(caster), [map.work(), MOVING_SHARE], &budget.tuning, forecasts)?;
            map::draw(context, (budget, queues), caster, (&texture, row))?;
        }
        Ok(texture)
    }

    /// Adds its own to the numbers of the other maps.
    pub fn numbers(&self, mut numbers: LightUniform) -> LightUniform {
        for (range, cascade, row) in self.stacked() {
            let ([scale, offset], map) = (order::depth_scale(&cascade.framing), cascade.map.moved(-cascade.through()));
            [numbers.cascades[range], numbers.cascade_boxes[range]] = map.numbers(row);
            let reach = cascade.framing.slab.map_or(0.0, |slab| slab.near[0]);
            let offset = offset - cascade.framing.place(DVec3::ZERO).z;
            numbers.cascade_depths[range] = [scale, offset, 2.0 * BIAS * map.texel, reach].map(|number| number as f32);
        }
        LightUniform { inverse_cascades: self.size().map(|side| 1.0 / side as f32), ..numbers }
    }
}

impl Cascade {
    /// Where the main tree's foot is on its view plane.
    fn through(&self) -> DVec2 {
        self.framing.flatten(DVec3::ZERO)
    }
}
