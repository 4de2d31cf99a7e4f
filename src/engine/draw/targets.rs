//! The accumulators of one tile, the textures that go with them, and how large a tile the memory allows.

use crate::engine::plan::TreePlan;
use crate::engine::plan::constants::LAYERS;
use crate::engine::plan::shaders::{BLANK, OPAQUE_DEPTHS};
use crate::engine::plan::uniforms::SITE_MARGIN;
use crate::engine::setup::appearance::Accumulator;
use crate::engine::setup::camera::Rect;
use crate::engine::tuning::{Budget, MAX_BINDING, MAX_TILE};
use crate::gpu::bindings::Resources;
use crate::gpu::commands::Commands;
use crate::gpu::{Gpu, NUMBERS};
use wgpu::{BufferUsages as Usage, TextureFormat};

/// A cell's sixteen samples and its count of hits.
const SAMPLE_BYTES: u64 = 68;
/// A pixel's layers and their carries.
const LAYER_BYTES: u64 = 16 * LAYERS as u64;
/// A pixel's bytes in the encoded tile and its copies on their way to the host; then with the canvas.
pub(crate) const ENCODED_BYTES: u64 = 24;
const TEXTURE_BYTES: u64 = 8 + ENCODED_BYTES;
/// One colour needs so little for a pixel that the other textures decide what stays in a CPU's cache.
const LEAST_PIXEL_BYTES: u64 = 64;

/// The bytes of a tile's pixels, and of its grids of Voronoi sites.
fn pixel_bytes(plan: &TreePlan, [width, height]: [u32; 2]) -> u64 {
    let grid = |level: u32| [width, height].map(|side| u64::from((side >> level) + 2 + 2 * SITE_MARGIN));
    let sites: u64 = (0..plan.marker.foliage.site_levels).map(|level| grid(level)[0] * grid(level)[1]).sum();
    4 * (u64::from(width) * u64::from(height) * u64::from(plan.marker.view.appearance.pixel_words()) + sites + 3)
}

fn has_depths(plan: &TreePlan) -> bool {
    matches!(plan.accumulator(), Accumulator::Layers | Accumulator::Shadows)
}

/// The size of the tiles of a region, which take most of the budget's memory.
pub(crate) fn tile_size(plan: &TreePlan, region: Rect, budget: &Budget) -> [u32; 2] {
    let words =
        4 * u64::from(plan.marker.view.appearance.pixel_words() + 2 * u32::from(plan.marker.foliage.site_levels > 0));
    let (largest, occlusion) = match plan.occludes() {
        true => (LAYER_BYTES, LAYER_BYTES + ((SAMPLE_BYTES + 3 * 16) >> (2 * plan.cell_shift())) + 1),
        false => (words, 0),
    };
    let textures = if plan.marker.view.appearance.casts.is_some() { 0 } else { TEXTURE_BYTES };
    let each = words + occlusion + 4 * u64::from(has_depths(plan)) + 1 + textures;
    let preferred = match budget.tile {
        Some(_) => u64::MAX,
        None => budget.tuning.tile_bytes / if textures > 0 { largest.max(LEAST_PIXEL_BYTES) } else { each },
    };
    let pixels = (budget.memory * 3 / 4 / each).min((MAX_BINDING - (8 << 20)) / largest).min(preferred).max(1);
    // A row of tiles is held on the host until it is encoded.
    let band_rows = (budget.memory / 4 / (4 * u64::from(region.width))).max(32) as u32;
    let even = |length: u32, most: u32| length.div_ceil(length.div_ceil(most.max(1)));
    let side = budget.tile.unwrap_or(MAX_TILE);
    let height =
        even(region.height, side.min(band_rows).min((pixels / u64::from(region.width)).max(pixels.isqrt()) as u32));
    [even(region.width, side.min((pixels / u64::from(height)) as u32)), height]
}

/// A buffer that is kept from one picture to the next while it is large enough, and not far too large.
fn fit(gpu: &Gpu, kept: Option<wgpu::Buffer>, label: &str, bytes: u64) -> wgpu::Buffer {
    kept.filter(|buffer| (bytes..=(2 * bytes).max(1 << 20)).contains(&buffer.size()))
        .unwrap_or_else(|| gpu.buffer(label, bytes, Usage::STORAGE))
}

/// The same for a texture.
pub(crate) fn fit_texture(
    gpu: &Gpu,
    kept: Option<wgpu::Texture>,
    label: &str,
    size: [u32; 2],
    format: TextureFormat,
) -> wgpu::Texture {
    let fits = |texture: &wgpu::Texture| {
        let snug = texture.width() * texture.height() <= (2 * size[0] * size[1]).max(1 << 14);
        texture.format() == format && texture.width() >= size[0] && texture.height() >= size[1] && snug
    };
    kept.filter(fits).unwrap_or_else(|| gpu.target(label, size, format))
}

/// See `shaders/draw/layers.wgsl`, `occlusion.wgsl` and `hi_z.wgsl`.
#[derive(Clone)]
pub(crate) struct Targets {
    /// Of the largest tile.
    pub size: [u32; 2],
    pub pixels: wgpu::Buffer,
    layers: wgpu::Buffer,
    pub samples: wgpu::Buffer,
    pub opaque_depths: wgpu::Texture,
    pub layer_bounds: wgpu::Texture,
    pub hi_z: wgpu::Texture,
    /// Holds each step toward the last two.
    pub spare: wgpu::Texture,
    pub blank: wgpu::Texture,
}

impl Targets {
    pub fn new(gpu: &Gpu, plan: &TreePlan, size: [u32; 2], earlier: Option<Self>) -> Self {
        let buffers =
            earlier.as_ref().map(|old| [&old.pixels, &old.layers, &old.samples].map(|buffer| Some(buffer.clone())));
        let textures =
            earlier.map(|old| [old.opaque_depths, old.layer_bounds, old.hi_z, old.spare, old.blank].map(Some));
        let ([pixels, layers, samples], [depths, bounds, hi_z, spare, blank]) =
            (buffers.unwrap_or_default(), textures.unwrap_or_default());
        let only = |is_needed: bool, size: [u32; 2]| if is_needed { size } else { [1; 2] };
        // There is a cell to spare on every side, and a tile need not start at a cell's corner.
        // Mesa compiles a shader again for a texture whose side is a power of two, so none is.
        let cells = only(plan.occludes(), size.map(|side| (side >> plan.cell_shift()) + 4)).map(|side| side | 3);
        let blocks = only(plan.occludes(), size.map(|side| side.next_multiple_of(2)));
        Self {
            size,
            pixels: fit(gpu, pixels, "pixels", pixel_bytes(plan, size)),
            layers: fit(gpu, layers, "layers", LAYER_BYTES * u64::from(blocks[0] * blocks[1]) + 16),
            samples: fit(gpu, samples, "samples", SAMPLE_BYTES * u64::from(cells[0] * cells[1])),
            opaque_depths: fit_texture(gpu, depths, "opaque depths", only(has_depths(plan), size), OPAQUE_DEPTHS),
            layer_bounds: fit_texture(gpu, bounds, "layer bounds", cells, NUMBERS),
            hi_z: fit_texture(gpu, hi_z, "hi-z", cells, NUMBERS),
            spare: fit_texture(gpu, spare, "spare cells", cells, NUMBERS),
            blank: fit_texture(gpu, blank, "blank", only(plan.accumulator() != Accumulator::Shadows, size), BLANK),
        }
    }

    pub fn resources(&self) -> Resources {
        let buffers = Resources::default().buffer("pixels", &self.pixels).buffer("layers", &self.layers);
        buffers
            .texture("opaque_depths", &self.opaque_depths)
            .texture("layer_bounds", &self.layer_bounds)
            .texture("hi_z", &self.hi_z)
    }

    /// The probe's shaders take the samples for their pixels.
    pub fn probing(&self, usual: &Resources) -> Resources {
        usual.clone().buffer("pixels", &self.samples)
    }

    /// Unless they are dirty, only the probe has written to them.
    pub fn clear(&self, commands: &mut Commands<'_>, is_dirty: bool) {
        commands.encoder().clear_buffer(&self.samples, 0, None);
        if is_dirty {
            commands.encoder().clear_buffer(&self.pixels, 0, None);
            commands.encoder().clear_buffer(&self.layers, 0, None);
            commands.render("clear depths", &self.opaque_depths, [1; 2], true);
        }
    }

    /// With the textures that a tile is composed in.
    pub fn bytes(&self) -> u64 {
        let textures = [(&self.opaque_depths, 4), (&self.hi_z, 3 * 16), (&self.blank, 1 + TEXTURE_BYTES)];
        let textures = textures.map(|(texture, each)| each * u64::from(texture.width() * texture.height()));
        self.pixels.size() + self.layers.size() + self.samples.size() + textures.iter().sum::<u64>()
    }
}
