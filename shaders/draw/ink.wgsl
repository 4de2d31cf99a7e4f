// The accumulators that both drawing tiers add to. Everything is an integer sum or maximum, so the order of marks
// never changes a picture.
//
// A one-colour tree keeps one word a pixel: its optical depth, the sum of -ln(1 - coverage). Otherwise a pixel keeps
// the nearest opaque mark, found by a first pass, and a veil of everything in front of it: an optical depth and a
// weighted mean colour. Voronoi cells and even-odd clumps keep a second such layer on top.

@group(0) @binding(1) var<uniform> batch: Batch;
@group(0) @binding(4) var<storage, read_write> pixels: array<atomic<u32>>;

// Offsets within a layer of eight words.
const FRONT: u32 = 0u;
const FRONT_COLOR: u32 = 1u;
const DEPTH: u32 = 2u;
const CARRY: u32 = 3u;
const SUMS: u32 = 4u;
const OVERLAY: u32 = 8u;

// The deepest that one mark can make a pixel. Beyond it nothing shows through, even in 16 bits.
const OPAQUE: f32 = 16.0;
const FULL: u32 = 0x40000000u;

#if SOLID
// Two pipelines may round one depth differently.
const ORDER_SLACK: u32 = 160u;
#else
const ORDER_SLACK: u32 = 0u;
#endif

struct Ink {
    // Linear light and opacity.
    color: vec4<f32>,
    // How many marks this one stands for.
    weight: f32,
    // Its say in the veil's colour: small for what lies deep in a crown.
    emphasis: f32,
    // Greater is nearer.
    order: u32,
    // Rounds the sums up or down, so that millions of faint twigs add up truly.
    dither: f32,
}

fn optical_depth(coverage: f32) -> f32 {
    return select(-log(max(1.0 - coverage, 1e-7)), coverage * (1.0 + 0.5 * coverage), coverage < 0.02);
}

fn fixed(value: f32, dither: f32) -> u32 {
    return u32(i32(value * FIXED_ONE + dither));
}

// The first word of a pixel of the tile.
fn pixel_address(pixel: vec2<i32>) -> u32 {
    return u32(pixel.y * batch.tile_size.x + pixel.x) * PIXEL_WORDS;
}

// Whoever sees a sum grow too large pulls it back. The last word written is then large, whatever the order.
fn add_saturating(address: u32, amount: u32) {
    if atomicAdd(&pixels[address], amount) >= FULL {
        atomicStore(&pixels[address], FULL);
    }
}

fn add_carrying(address: u32, amount: u32) -> u32 {
    return u32(atomicAdd(&pixels[address], amount) > ~amount);
}

// The four sums are 40 bits wide: their top bytes share one word.
fn add_color(layer: u32, color: vec3<f32>, weight: f32, dither: f32) {
    let sums = saturate(color) * weight;
    let carry = add_carrying(layer + SUMS, fixed(sums.r, dither))
        | add_carrying(layer + SUMS + 1u, fixed(sums.g, dither)) << 8u
        | add_carrying(layer + SUMS + 2u, fixed(sums.b, dither)) << 16u
        | add_carrying(layer + SUMS + 3u, fixed(weight, dither)) << 24u;
    if carry != 0u {
        atomicAdd(&pixels[layer + CARRY], carry);
    }
}

// Adds to the veil. The depth may wrap, but only long after the weight has told the resolver that it is opaque.
fn add_veil(address: u32, depth: f32, ink: Ink) {
    let amount = fixed(min(depth, OPAQUE), ink.dither);
#if MONO
    add_saturating(address, amount);
#else
    atomicAdd(&pixels[address + DEPTH], amount);
    add_color(address, ink.color.rgb, min(depth, 2.0) * ink.emphasis, ink.dither);
#endif
}

fn add_visible(address: u32, depth: f32, ink: Ink) {
#if MONO
    add_veil(address, depth, ink);
#else
    if ink.order + ORDER_SLACK >= atomicLoad(&pixels[address + FRONT]) {
        add_veil(address, depth, ink);
    }
#endif
}

// Even-odd coverage multiplies as 1 - 2c, so its sign and its logarithm add.
fn add_even_odd(address: u32, coverage: f32, ink: Ink) {
    let depth = optical_depth(2.0 * min(coverage, 1.0 - coverage)) * ink.weight;
    add_saturating(address + OVERLAY + DEPTH, fixed(min(depth, OPAQUE), ink.dither));
    if coverage > 0.5 {
        atomicAdd(&pixels[address + OVERLAY + FRONT], 1u);
    }
}

fn depth_order(row: u32, depth: f32) -> u32 {
    return row + (u32(i32(clamp(0.5 + depth * ordering.inverse_thickness, 0.001, 0.999) * 16777216.0)) << 5u);
}
