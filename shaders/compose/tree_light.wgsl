// Reads the accumulators of draw/ back into premultiplied light.

// An order as a number that can be averaged. In 3D it is the depth, in radii of the tree. A forest lies furthest.
const FURTHEST_DEPTH: f32 = -2.0;

fn depth_of(order: u32) -> f32 {
    return max((f32(i32(order)) / f32(1u << ROW_SHIFT) - 7.5) / ORDERS_PER_RADIUS, FURTHEST_DEPTH);
}

struct Resolved {
    light: vec4<f32>,
    // The mean depth of what shows, times the opacity.
    depth: f32,
}

// The share of light that passes a word's optical depth. Just before the deepest mark it falls to nothing, so that flat
// colours are exact.
fn transmittance(depth: u32) -> f32 {
    let optical = f32(i32(min(depth, 0x1000000u))) / WORD_ONE;
    return select(exp(-optical), 0.0, optical > 11.9);
}
