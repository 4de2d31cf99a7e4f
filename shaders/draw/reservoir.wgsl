// The sampled marks of a moving view's last frames: see src/engine/draw/reservoir.rs. Each is a bar in two vectors.

struct Reservoir {
    // Counts every mark that was ever put in.
    head: atomic<u32>,
    // Where it stood at the end of each frame.
    ends: array<u32, 2u * KEPT_FRAMES>,
    // A power of two of them, in a ring.
    marks: array<array<vec4<u32>, 2>>,
}

@group(0) @binding(7) var<storage, read_write> reservoir: Reservoir;

// A mark with less ink than this, in pixels, is kept by chance, and then stands for those that were not.
const LEAST_KEPT_INK: f32 = 2.0;

// In pixels. No bar is longer.
const LONGEST_KEPT: f32 = 128.0;
// A flat mark keeps its place in the picture and its order, rather than a point of view space.
const FLAT_MARK: u32 = 128u;

#if GROWS
// A forest's trees turn where they stand, so their marks are taken to hold still.
fn is_flat_order(order: u32) -> bool {
#if SOLID
    return order >> ROW_SHIFT != 7u;
#else
    return true;
#endif
}

fn keep(bar: Bar) {
    let chance = min(ink_of(bar) / LEAST_KEPT_INK, 1.0);
    let is_in_tile = in_tile(vec2<i32>(floor(bar.middle)) - batch.tile_origin);
    if is_in_tile && unit_of(mix_bits(bitcast<u32>(bar.ink.dither) + sampling.frame * GOLDEN)) < chance {
        let in_space = bitcast<vec3<u32>>(vec3(bar.middle / magnification(bar.depth), bar.depth));
        let is_flat = is_flat_order(bar.ink.order);
        let place = select(in_space, vec3(bitcast<vec2<u32>>(bar.middle), bar.ink.order), is_flat);
        let halves = vec3(pack2x16unorm(bar.ink.color.rg), pack2x16unorm(bar.ink.color.ba), pack2x16snorm(bar.extent / LONGEST_KEPT));
        let last = (bitcast<u32>(bar.ink.weight / chance) & ~255u) | select(0u, FLAT_MARK, is_flat) | sampling.frame % KEPT_FRAMES;
        let index = atomicAdd(&reservoir.head, 1u) & (arrayLength(&reservoir.marks) - 1u);
        reservoir.marks[index] = array(vec4(place, bitcast<u32>(bar.area)), vec4(halves, last));
    }
}
#endif
