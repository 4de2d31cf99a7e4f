//! The accumulators of one tile, and the textures that go with them.

use crate::engine::plan::TreePlan;
use crate::engine::plan::uniforms::SITE_MARGIN;
use crate::gpu::{Gpu, NUMBERS};
use wgpu::{BufferUsages as Usage, TextureFormat};

pub(crate) const FRONTS: TextureFormat = TextureFormat::Depth32Float;
/// The ink's quads write only to storage, but a pass must have a target.
pub(crate) const BLANK: TextureFormat = TextureFormat::R8Unorm;
const SAMPLE_BYTES: u64 = 68;
/// A pixel's eight layers, their carries, and its share of a flag.
const LAYER_BYTES: u64 = 129;

/// The most cells that a tile of this size touches, with one to spare on every side.
fn most_cells(plan: &TreePlan, tile: [u32; 2]) -> [u32; 2] {
    if plan.occludes() { tile.map(|side| (side >> plan.cell_shift) + 4) } else { [1; 2] }
}

/// The bytes of a tile's pixels, and of its grids of Voronoi sites.
fn pixel_bytes(plan: &TreePlan, [width, height]: [u32; 2]) -> u64 {
    let grid = |level: u32| [width, height].map(|side| u64::from((side >> level) + 2 + 2 * SITE_MARGIN));
    let sites: u64 = (0..plan.marker.foliage.site_levels).map(|level| grid(level)[0] * grid(level)[1]).sum();
    4 * (u64::from(width) * u64::from(height) * u64::from(plan.marker.view.appearance.pixel_words()) + sites + 3)
}

/// About what each pixel of a tile adds to its largest buffer, and to all its targets.
pub(crate) fn bytes_per_pixel(plan: &TreePlan) -> [u64; 2] {
    let words = plan.marker.view.appearance.pixel_words() + 2 * u32::from(plan.marker.foliage.site_levels > 0);
    let occlusion =
        if plan.occludes() { LAYER_BYTES + 4 + ((SAMPLE_BYTES + 3 * 16) >> (2 * plan.cell_shift)) + 1 } else { 0 };
    [if plan.occludes() { LAYER_BYTES } else { 4 * u64::from(words) }, 4 * u64::from(words) + 1 + occlusion]
}

/// A buffer that is kept from one picture to the next while it is large enough, and not far too large.
pub(crate) fn fit(gpu: &Gpu, kept: Option<wgpu::Buffer>, label: &str, bytes: u64, usage: Usage) -> wgpu::Buffer {
    kept.filter(|buffer| (bytes..=(2 * bytes).max(4 << 20)).contains(&buffer.size()))
        .unwrap_or_else(|| gpu.buffer(label, bytes, usage))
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

/// See `shaders/draw/accumulate.wgsl` and `occlusion.wgsl`.
#[derive(Clone)]
pub(crate) struct Targets {
    pub pixels: wgpu::Buffer,
    pub layers: wgpu::Buffer,
    pub samples: wgpu::Buffer,
    pub fronts: wgpu::Texture,
    pub guides: wgpu::Texture,
    pub floors: wgpu::Texture,
    /// Holds each step toward the last two.
    pub spare: wgpu::Texture,
    pub blank: wgpu::Texture,
}

impl Targets {
    pub fn new(gpu: &Gpu, plan: &TreePlan, tile: [u32; 2], earlier: Option<Self>) -> Self {
        let buffers =
            earlier.as_ref().map(|old| [&old.pixels, &old.layers, &old.samples].map(|buffer| Some(buffer.clone())));
        let textures = earlier.map(|old| [old.fronts, old.guides, old.floors, old.spare, old.blank].map(Some));
        let ([pixels, layers, samples], [fronts, guides, floors, spare, blank]) =
            (buffers.unwrap_or_default(), textures.unwrap_or_default());
        let cells = most_cells(plan, tile);
        Self {
            pixels: fit(gpu, pixels, "pixels", pixel_bytes(plan, tile), Usage::STORAGE | Usage::COPY_SRC),
            layers: fit(
                gpu,
                layers,
                "layers",
                if plan.occludes() { LAYER_BYTES * u64::from(tile[0] * tile[1]) + 16 } else { 16 },
                Usage::STORAGE,
            ),
            samples: fit(gpu, samples, "samples", SAMPLE_BYTES * u64::from(cells[0] * cells[1]), Usage::STORAGE),
            fronts: fit_texture(gpu, fronts, "fronts", if plan.occludes() { tile } else { [1; 2] }, FRONTS),
            guides: fit_texture(gpu, guides, "guides", cells, NUMBERS),
            floors: fit_texture(gpu, floors, "floors", cells, NUMBERS),
            spare: fit_texture(gpu, spare, "spare cells", cells, NUMBERS),
            blank: fit_texture(gpu, blank, "blank", tile, BLANK),
        }
    }

    pub fn bytes(&self) -> u64 {
        let textures = [(&self.fronts, 4), (&self.guides, 16), (&self.floors, 16), (&self.spare, 16), (&self.blank, 1)];
        let textures = textures.map(|(texture, each)| each * u64::from(texture.width() * texture.height()));
        self.pixels.size() + self.layers.size() + self.samples.size() + textures.iter().sum::<u64>()
    }
}
