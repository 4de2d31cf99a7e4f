//! The buffers that growth and drawing work in, sized to fit the memory setting.

use crate::engine::marks::instances::{Sprite, Stroke};
use crate::engine::plan::TreePlan;
use crate::engine::plan::uniforms::{Batch, SITE_MARGIN, counters};
use crate::engine::setup::camera::Rect;
use crate::engine::tuning::Tuning;
use crate::gpu::Gpu;
use crate::{Error, Result};
use wgpu::BufferUsages as Usage;

/// The largest binding and texture at wgpu's default limits.
const MAX_BINDING: u64 = 128 << 20;
pub(crate) const MAX_TILE: u32 = 8192;
/// A pixel's bytes outside the accumulators: the canvas, the encoded tile, its copy and the quads' target.
const TEXTURE_BYTES: u64 = 8 + 8 + 8 + 1;

/// What the user and the adapter allow.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget {
    pub memory: u64,
    pub tile: Option<u32>,
    pub tuning: Tuning,
    /// For tests: as little room as growth can work in, so that every generation splits.
    pub cramped: bool,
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
    pixel_bytes: u64,
}

/// The words of a tile's accumulators, and of its grids of Voronoi sites.
pub(crate) fn accumulator_words(plan: &TreePlan, [width, height]: [u32; 2]) -> u64 {
    let grid = |level: u32| [width, height].map(|side| u64::from((side >> level) + 2 + 2 * SITE_MARGIN));
    let sites: u64 = (0..plan.marker.foliage.site_levels).map(|level| grid(level)[0] * grid(level)[1]).sum();
    u64::from(width) * u64::from(height) * u64::from(plan.marker.view.appearance.pixel_words()) + sites
}

impl Capacity {
    /// Half the memory goes to the tile, a quarter to segments and an eighth to marks. The rest is the sky's.
    pub fn new(plan: &TreePlan, region: Rect, budget: &Budget) -> Result<Self> {
        let Budget { memory, tuning, .. } = *budget;
        let pixel_bytes = 4 * u64::from(
            plan.marker.view.appearance.pixel_words() + 2 * u32::from(plan.marker.foliage.site_levels > 0),
        );
        let preferred = if budget.tile.is_some() { u64::MAX } else { tuning.tile_pixels };
        let pixels =
            (memory / 2 / (pixel_bytes + TEXTURE_BYTES)).min((MAX_BINDING - (4 << 20)) / pixel_bytes).min(preferred);
        // A row of tiles is held on the host until it is encoded.
        let band_rows = (memory / 8 / (4 * u64::from(region.width))).max(32) as u32;
        let even = |length: u32, most: u32| length.div_ceil(length.div_ceil(most.max(1)));
        let side = budget.tile.unwrap_or(MAX_TILE);
        let height = even(
            region.height,
            side.min(band_rows).min((pixels / u64::from(region.width)).max(pixels.isqrt() / 2) as u32),
        );
        let tile = [even(region.width, side.min((pixels / u64::from(height)) as u32)), height];

        let (fan, node_bytes) = (plan.marker.view.grower.traits.fan, 4 * plan.shaders.packing.words() as u64);
        let [strokes_each, sprites_each] = plan.marker.view.appearance.marks(&plan.marker.view.document);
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
        let marks = |each: u32, bytes: usize| {
            (parents * each).min((memory / 16).min(MAX_BINDING) as u32 / bytes as u32).max(each)
        };
        Ok(Self {
            tile,
            parents,
            stack: reserve + parents * fan * 7,
            twigs: parents * fan,
            strokes: marks(strokes_each, size_of::<Stroke>()).max(strokes_each * plan.twigs.segments as u32).max(64),
            sprites: marks(sprites_each, size_of::<Sprite>())
                .max(sprites_each.max(1) * plan.twigs.segments as u32)
                .max(64),
            reserve,
            node_bytes,
            pixel_bytes: 4 * accumulator_words(plan, tile),
        })
    }
}

/// A buffer that is kept from one picture to the next while it is large enough, and not far too large.
fn fit(gpu: &Gpu, kept: Option<wgpu::Buffer>, label: &str, bytes: u64, usage: Usage) -> wgpu::Buffer {
    kept.filter(|buffer| (bytes..=(2 * bytes).max(4 << 20)).contains(&buffer.size()))
        .unwrap_or_else(|| gpu.buffer(label, bytes, usage))
}

#[derive(Clone)]
pub(crate) struct Buffers {
    pub capacity: Capacity,
    pub parents: wgpu::Buffer,
    /// Children are written on top of the segments that are still waiting. The queue of twigs follows.
    pub stack: wgpu::Buffer,
    pub strokes: wgpu::Buffer,
    pub sprites: wgpu::Buffer,
    pub pixels: wgpu::Buffer,
    pub counters: wgpu::Buffer,
    pub readable_counters: wgpu::Buffer,
    pub batch: wgpu::Buffer,
    /// The quad pipelines write only to storage, but a pass must have a target.
    pub blank: wgpu::Texture,
}

impl Buffers {
    pub fn new(gpu: &Gpu, capacity: Capacity, earlier: Option<Self>) -> Self {
        let blank = earlier.as_ref().map(|earlier| earlier.blank.clone());
        let kept = earlier.map(|old| [old.parents, old.stack, old.strokes, old.sprites, old.pixels].map(Some));
        let [parents, stack, strokes, sprites, pixels] = kept.unwrap_or_default();
        let nodes = |kept, label, count: u32| {
            fit(gpu, kept, label, u64::from(count) * capacity.node_bytes, Usage::STORAGE | Usage::COPY_SRC)
        };
        let marks = |kept, label, bytes: usize| {
            fit(gpu, kept, label, bytes as u64, Usage::STORAGE | Usage::VERTEX | Usage::COPY_SRC)
        };
        Self {
            capacity,
            parents: nodes(parents, "parents", capacity.parents),
            stack: nodes(stack, "stack", capacity.stack + capacity.twigs),
            strokes: marks(strokes, "strokes", capacity.strokes as usize * size_of::<Stroke>()),
            sprites: marks(sprites, "sprites", capacity.sprites as usize * size_of::<Sprite>()),
            pixels: fit(gpu, pixels, "pixels", capacity.pixel_bytes, Usage::STORAGE),
            counters: gpu.buffer("counters", 4 * counters::WORDS as u64, Usage::STORAGE | Usage::COPY_SRC),
            readable_counters: gpu.buffer("counters", 4 * counters::WORDS as u64, Usage::MAP_READ),
            batch: gpu.buffer("batch", size_of::<Batch>() as u64, Usage::UNIFORM),
            blank: fit_texture(gpu, blank, capacity.tile, wgpu::TextureFormat::R8Unorm),
        }
    }

    /// The bytes of the buffers and of a tile's textures.
    pub fn bytes(&self) -> u64 {
        let buffers = [&self.parents, &self.stack, &self.strokes, &self.sprites, &self.pixels].map(wgpu::Buffer::size);
        buffers.iter().sum::<u64>() + TEXTURE_BYTES * u64::from(self.capacity.tile[0] * self.capacity.tile[1])
    }

    pub fn node_bytes(&self, count: u32) -> u64 {
        u64::from(count) * self.capacity.node_bytes
    }
}

/// A texture of at least this size, kept if it fits.
pub(crate) fn fit_texture(
    gpu: &Gpu,
    kept: Option<wgpu::Texture>,
    size: [u32; 2],
    format: wgpu::TextureFormat,
) -> wgpu::Texture {
    let fits = |texture: &wgpu::Texture| {
        let snug = texture.width() * texture.height() <= (2 * size[0] * size[1]).max(1 << 18);
        texture.format() == format && texture.width() >= size[0] && texture.height() >= size[1] && snug
    };
    kept.filter(fits).unwrap_or_else(|| gpu.target("tile", size, format))
}
