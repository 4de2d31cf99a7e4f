// The accumulators that both drawing tiers add to. Everything is an integer sum or maximum, so the order in which
// marks arrive never changes a picture.
//
// A one-colour tree keeps one word a pixel: its optical depth, the sum of -ln(1 - coverage).
//
// A tree that casts shadows keeps the order of each pixel's nearest mark, or that depth in slices.
//
// Otherwise a pixel keeps the colour of its front, which is its nearest opaque mark, and eight layers before that. A
// layer is the sums of red, green and blue times optical depth, and of the depth itself. They are 16 bits each, in one
// 64-bit number, since the atomic adds are what drawing costs. A second plane of layers counts their rare carries.
// Voronoi cells and even-odd clumps keep eight more words, as an overlay.

@group(0) @binding(4) var<storage, read_write> pixels: array<atomic<u32>>;
#if WIDE_ATOMICS
@group(0) @binding(17) var<storage, read_write> layers: array<atomic<u64>>;
#else
@group(0) @binding(17) var<storage, read_write> layers: array<atomic<u32>>;
#endif

// The deepest that one mark can make a pixel of one colour. Beyond it nothing shows through, even in 16 bits.
const OPAQUE: f32 = 16.0;
const FULL: u32 = 0x40000000u;
// A layer with this many carries holds some 60,000 opaque marks. It takes no more, so that it cannot wrap.
const MOST_CARRIES: u32 = 0x80000000u;

struct Ink {
    // Linear light and opacity, none of them over 1.
    color: vec4<f32>,
    // See `Node`.
    weight: f32,
    crowd: f32,
    // Greater is nearer.
    order: u32,
    // Rounds the sums up or down, so that millions of faint twigs add up truly.
    dither: f32,
}

// What is to be added at one address. The depth is in the second word.
struct Fragment {
    address: u32,
    sums: vec2<u32>,
}

var<private> has_drawn: bool;

fn optical_depth(coverage: f32) -> f32 {
    return select(-log(max(1.0 - coverage, 1e-7)), coverage * (1.0 + 0.5 * coverage), coverage < 0.02);
}

fn fixed(value: f32, dither: f32) -> u32 {
    return u32(i32(value * FIXED_ONE + dither));
}

// Whoever sees a sum grow too large pulls it back. The last word written is then large, whatever the order.
fn add_saturating(address: u32, amount: u32) {
    if atomicAdd(&pixels[address], amount) >= FULL {
        atomicStore(&pixels[address], FULL);
    }
}

#if CASTS
// A mark that covers part of a pixel shades it with that chance.
fn fragment_at(pixel: vec2<i32>, depth: f32, ink: Ink) -> Fragment {
    let chance = fract(ink.dither + dot(vec2<f32>((pixel + batch.tile_origin) & vec2(63)), vec2(0.754878, 0.569840)));
    let order = select(0u, ink.order, exp2(-1.442695 * depth) < 0.999 - 0.998 * chance);
    let slice = f32(i32((ink.order >> 2u) & 0xffffffu)) * casting.slice_scale + casting.slice_offset;
    let address = pixel_index(pixel) * casting.slices + u32(i32(clamp(slice, 0.0, f32(i32(casting.slices)) - 1.0)));
    return Fragment(address, vec2(0u, select(order, fixed(min(depth, OPAQUE), ink.dither), casting.slices > 1u)));
}

fn add_fragment(fragment: Fragment) {
    if casting.slices > 1u {
        add_saturating(fragment.address, fragment.sums.y);
    } else {
        atomicMax(&pixels[fragment.address], fragment.sums.y);
    }
}
#elif MONO
fn fragment_at(pixel: vec2<i32>, depth: f32, ink: Ink) -> Fragment {
    return Fragment(pixel_index(pixel), vec2(0u, fixed(min(depth, OPAQUE), ink.dither)));
}

fn add_fragment(fragment: Fragment) {
    add_saturating(fragment.address, fragment.sums.y);
}
#else
fn layer_fragment(pixel: vec2<i32>, layer: u32, depth: f32, ink: Ink) -> Fragment {
    let fields = vec4<u32>(vec4<i32>(vec4(ink.color.rgb, 1.0) * (min(depth, DEEPEST_LAYER) * LAYER_ONE) + ink.dither));
    return Fragment(LAYERS * pixel_index(pixel) + layer, (fields.yw << vec2(16u)) | fields.xz);
}

// Its sums are 0 if it is hidden.
fn fragment_at(pixel: vec2<i32>, depth: f32, ink: Ink) -> Fragment {
    let guide = guide_at(pixel);
    let shows = ink.order + ORDER_SLACK >= max(front_at(pixel), guide.w);
    return layer_fragment(pixel, layer_of(ink.order, guide), select(0.0, depth, shows), ink);
}

// Adds to a 64-bit number, and returns the carries out of its four fields and the word that held its depth.
fn add_wide(address: u32, sums: vec2<u32>) -> vec3<u32> {
#if WIDE_ATOMICS
    let wide = atomicAdd(&layers[address], (u64(sums.y) << 32u) | u64(sums.x));
    let before = vec2(u32(wide), u32(wide >> 32u));
    let carried = u32(before.x > ~sums.x);
#else
    let low = atomicAdd(&layers[2u * address], sums.x);
    let carried = u32(low > ~sums.x);
    let before = vec2(low, atomicAdd(&layers[2u * address + 1u], sums.y + carried));
#endif
    let after = before + sums + vec2(0u, carried);
    return vec3((((before & sums) | ((before | sums) & ~after)) >> vec2(15u)) & vec2(0x10001u), before.y);
}

// A carry is added to the second plane, and the first in a layer also flags its run of pixels, in a third. One add in a
// loop serves all three, since an add costs a CPU time even where no invocation needs it.
fn add_fragment(fragment: Fragment) {
    let plane = LAYERS * tile_pixels();
    var next = fragment;
    loop {
        let added = add_wide(next.address, next.sums);
        let in_carries = next.address - plane < plane;
        if next.address < plane {
            next = Fragment(next.address + plane, added.xy);
        } else if in_carries & (added.z >= MOST_CARRIES) & (next.sums.y < MOST_CARRIES) {
            next.sums = ~next.sums + vec2(1u, u32(next.sums.x == 0u));
        } else {
            next = Fragment(2u * plane + fragment.address / (LAYERS * FLAGGED_RUN), vec2(u32(in_carries & (added.z == 0u)), 0u));
        }
        continuing {
            break if (next.sums.x | next.sums.y) == 0u;
        }
    }
}

fn overlay_address(pixel: vec2<i32>) -> u32 {
    return overlay_start() + 8u * pixel_index(pixel);
}

// Even-odd coverage multiplies as 1 - 2c, so its sign and its logarithm add.
fn add_even_odd(pixel: vec2<i32>, coverage: f32, ink: Ink) {
    let depth = optical_depth(2.0 * min(coverage, 1.0 - coverage)) * ink.weight;
    if in_tile(pixel) && coverage > 0.0 {
        add_saturating(overlay_address(pixel) + 2u, fixed(min(depth, OPAQUE), ink.dither));
        atomicAdd(&pixels[overlay_address(pixel)], u32(coverage > 0.5));
        has_drawn = true;
    }
}
#endif

// The fine tier's way in. The pixel may lie outside the tile.
fn add_depth(pixel: vec2<i32>, depth: f32, ink: Ink) {
    let fragment = fragment_at(pixel, depth, ink);
    if in_tile(pixel) & (fragment.sums.y != 0u) {
        add_fragment(fragment);
        has_drawn = true;
    }
}
