// The tile that is being drawn, and the cells that the probe divides it into.

@group(0) @binding(1) var<uniform> batches: array<Batch, 2>;
var<private> batch: Batch;

// Units in an optical depth of 1: in a word of its own, and in a layer's half word. See accumulate.wgsl.
const FIXED_ONE: f32 = 65536.0;
const LAYER_ONE: f32 = 4096.0;
// The deepest that one mark can make a layer, at which it is opaque.
const DEEPEST_LAYER: f32 = 7.0;
const LAYERS: u32 = 8u;
// The pixels that share a flag for carries.
const FLAGGED_RUN: u32 = 16u;

// See src/wgsl/uniforms.rs.
fn load_batch(zero: u32) {
    batch = batches[zero];
}

fn in_tile(pixel: vec2<i32>) -> bool {
    return all(vec2<u32>(pixel) < vec2<u32>(batch.tile_size));
}

fn pixel_index(pixel: vec2<i32>) -> u32 {
    return u32(pixel.y * batch.tile_size.x + pixel.x);
}

fn tile_pixels() -> u32 {
    return u32(batch.tile_size.x * batch.tile_size.y);
}

// Each pixel has a front colour. The overlays follow, from a whole vector on.
fn overlay_start() -> u32 {
    return (tile_pixels() + 3u) & ~3u;
}

// Cells are fixed to the picture, so that all tiles agree. A tile's grid has one to spare on every side.
fn cell_of(pixel: vec2<i32>) -> vec2<i32> {
    return (pixel + batch.cell_offset) >> vec2(batch.cell_shift);
}
