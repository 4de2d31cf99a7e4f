//! The buffers that growth and drawing work in, sized to fit the memory setting.

use crate::engine::draw::targets::{Targets, bytes_per_pixel, fit};
use crate::engine::marks::instances::{Sprite, Stroke};
use crate::engine::plan::TreePlan;
use crate::engine::plan::uniforms::{Batch, counters};
use crate::engine::setup::camera::Rect;
use crate::engine::tuning::Tuning;
use crate::gpu::Gpu;
use crate::{Error, Result};
use wgpu::BufferUsages as Usage;

/// The largest binding and texture at wgpu's default limits.
const MAX_BINDING: u64 = 128 << 20;
pub(crate) const MAX_TILE: u32 = 8192;
/// A pixel's bytes in the encoded tile and its copies on their way to the host; then with the canvas.
pub(crate) const ENCODED_BYTES: u64 = 24;
const TEXTURE_BYTES: u64 = 8 + ENCODED_BYTES;
/// One colour needs so little for a pixel that the other textures decide what stays in a CPU's cache.
const LEAST_PIXEL_BYTES: u64 = 64;
/// A tile in a crown may hold this many times its share of the tree.
const TILE_CROWDING: f64 = 5.0;
/// The segments in a twig, where twigs are small.
const LEAST_TWIG_SEGMENTS: f64 = 32.0;

/// The most of a tree that is likely to lie in so many pixels.
pub(super) fn crowded_share(plan: &TreePlan, pixels: f64) -> f64 {
    (TILE_CROWDING * pixels / plan.marker.view.camera.size.pixels()).min(1.0)
}

/// What the user and the adapter allow.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget {
    pub memory: u64,
    pub tile: Option<u32>,
    pub tuning: Tuning,
    /// For tests: as little room as growth can work in, so that every generation splits.
    pub cramped: bool,
    /// Whether the queues must hold every mark of a twig.
    pub records: bool,
}

/// How many of each thing the buffers hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Capacity {
    pub tile: [u32; 2],
    pub parents: u32,
    pub stack: u32,
    pub twigs: u32,
    pub strokes: u32,
    pub sprites: u32,
    /// Room on the stack that is kept for following one branch to the greatest depth, so growth can always go on.
    pub reserve: u32,
    node_bytes: u64,
}

impl Capacity {
    /// Half the memory goes to the tile, a quarter to segments and a fifth to marks.
    pub fn new(plan: &TreePlan, region: Rect, budget: &Budget) -> Result<Self> {
        let Budget { memory, tuning, .. } = *budget;
        let [summed, targets] = bytes_per_pixel(plan);
        let preferred =
            if budget.tile.is_some() { u64::MAX } else { tuning.tile_bytes / summed.max(LEAST_PIXEL_BYTES) };
        let pixels = (memory / 2 / (targets + TEXTURE_BYTES)).min((MAX_BINDING - (4 << 20)) / summed).min(preferred);
        // A row of tiles is held on the host until it is encoded.
        let band_rows = (memory / 8 / (4 * u64::from(region.width))).max(32) as u32;
        let even = |length: u32, most: u32| length.div_ceil(length.div_ceil(most.max(1)));
        let side = budget.tile.unwrap_or(MAX_TILE);
        let height =
            even(region.height, side.min(band_rows).min((pixels / u64::from(region.width)).max(pixels.isqrt()) as u32));
        let tile = [even(region.width, side.min((pixels / u64::from(height)) as u32)), height];

        let (fan, node_bytes) = (plan.marker.view.grower.traits.fan, 4 * plan.shaders.packing.words() as u64);
        let [strokes_each, sprites_each] = plan.queued_marks();
        let reserve = (plan.marker.view.grower.depth + 1) * (fan - 1) + fan;
        let nodes = (memory / 4 / node_bytes).min(MAX_BINDING / node_bytes) as u32;
        if nodes < 2 * reserve {
            return Err(Error::input(format!(
                "--memory {} is too little for {fan} children a segment at depth {}; give {} or more",
                memory >> 20,
                plan.marker.view.grower.depth,
                (8 * u64::from(reserve) * node_bytes).div_ceil(1 << 20)
            )));
        }
        // Buffers are cleared when first used, so a small tree gets small ones.
        let wanted = (plan.forecast.segments.min(1e9) as u32 / 2).next_power_of_two().clamp(1024, tuning.batch);
        let parents =
            if budget.cramped { 2 } else { wanted.min(nodes / 16 / fan).min(65_535 * tuning.workgroup).max(1) };
        let least_segments = if budget.records { plan.twig_segments.max(1.0) as u32 } else { 1 };
        // With room for all that a tile may queue, one walk serves its three passes.
        let share = crowded_share(plan, f64::from(tile[0] * tile[1]));
        let share = if plan.occludes() && !budget.cramped { share } else { 0.0 };
        let twigs = share * plan.forecast.segments / LEAST_TWIG_SEGMENTS;
        let marks = |each: u32, expected: f64, room: u64, bytes: usize| {
            (parents * each + (share * expected + twigs).min(1e8) as u32)
                .min((room.min(MAX_BINDING) / bytes as u64) as u32)
                .max(each * least_segments)
                .max(64)
        };
        let [strokes, sprites] = plan.forecast.shaped_marks;
        Ok(Self {
            tile,
            parents,
            stack: reserve + parents * fan * 7,
            twigs: parents * fan + twigs.min(f64::from((nodes / 2).saturating_sub(reserve + parents * fan))) as u32,
            strokes: marks(strokes_each, strokes, memory / 16, size_of::<Stroke>()),
            sprites: marks(sprites_each, sprites, memory / 8, size_of::<Sprite>()),
            reserve,
            node_bytes,
        })
    }
}

#[derive(Clone)]
pub(crate) struct Buffers {
    pub capacity: Capacity,
    pub parents: wgpu::Buffer,
    /// Children are written on top of the segments that are still waiting. The queue of twigs follows.
    pub stack: wgpu::Buffer,
    pub strokes: wgpu::Buffer,
    pub sprites: wgpu::Buffer,
    pub counters: wgpu::Buffer,
    pub batch: wgpu::Buffer,
    pub targets: Targets,
}

impl Buffers {
    pub fn new(gpu: &Gpu, plan: &TreePlan, capacity: Capacity, earlier: Option<Self>) -> Self {
        let targets = Targets::new(gpu, plan, capacity.tile, earlier.as_ref().map(|earlier| earlier.targets.clone()));
        let kept = earlier.map(|old| [old.parents, old.stack, old.strokes, old.sprites].map(Some));
        let [parents, stack, strokes, sprites] = kept.unwrap_or_default();
        let nodes =
            |kept, label, count: u32| fit(gpu, kept, label, u64::from(count) * capacity.node_bytes, Usage::STORAGE);
        let marks = |kept, label, bytes: usize| {
            fit(gpu, kept, label, bytes as u64, Usage::STORAGE | Usage::VERTEX | Usage::COPY_SRC)
        };
        Self {
            capacity,
            parents: nodes(parents, "parents", capacity.parents),
            stack: nodes(stack, "stack", capacity.stack + capacity.twigs),
            strokes: marks(strokes, "strokes", capacity.strokes as usize * size_of::<Stroke>()),
            sprites: marks(sprites, "sprites", capacity.sprites as usize * size_of::<Sprite>()),
            counters: gpu.buffer("counters", 4 * counters::WORDS as u64, Usage::STORAGE),
            batch: gpu.buffer("batch", 2 * size_of::<Batch>() as u64, Usage::UNIFORM | Usage::STORAGE),
            targets,
        }
    }

    /// The bytes of the buffers and of a tile's textures.
    pub fn bytes(&self) -> u64 {
        let buffers = [&self.parents, &self.stack, &self.strokes, &self.sprites].map(wgpu::Buffer::size);
        buffers.iter().sum::<u64>()
            + self.targets.bytes()
            + TEXTURE_BYTES * u64::from(self.capacity.tile[0] * self.capacity.tile[1])
    }
}
