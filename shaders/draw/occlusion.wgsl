// What is known of who hides whom before the ink is drawn. guide.wgsl works it out.

// The order of each pixel's nearest opaque mark, as the bits of a depth.
@group(0) @binding(14) var fronts: texture_2d<f32>;
// For each cell: the orders of its nearest, middle and furthest samples, then its horizon. Behind the horizon lies
// so much that nothing shows. It is 0 where the cell or a neighbour has a gap. The low six bits of the first three
// are the square roots of the samples' mean red, green and blue.
@group(0) @binding(15) var guides: texture_2d<u32>;
// For each cell, the least order that can show within four distances of it.
@group(0) @binding(16) var floors: texture_2d<u32>;
// Those distances, in cells. `WIDENINGS` in src/engine/draw/guide.rs gives them.
const FLOOR_REACHES: vec4<f32> = vec4(1.0, 2.0, 5.0, 16.0);

#if SOLID
// Two pipelines may round one depth differently: a little on most drivers, and far more under fast math. These only
// rank the marks that may colour a front. One that none colours is still opaque.
const ORDER_SLACK: u32 = 20u;
const LOOSE_SLACK: u32 = 0x8000u;
#else
const ORDER_SLACK: u32 = 0u;
const LOOSE_SLACK: u32 = 0u;
#endif

// An order as a number that can be averaged. In 3D it is the depth, in radii of the tree. A forest lies furthest.
const FURTHEST_DEPTH: f32 = -2.0;

fn depth_of(order: u32) -> f32 {
    return max((f32(i32(order)) / f32(1u << ROW_SHIFT) - 7.5) / ORDERS_PER_RADIUS, FURTHEST_DEPTH);
}

fn front_at(pixel: vec2<i32>) -> u32 {
    return max(bitcast<u32>(textureLoad(fronts, pixel, 0).x), DEPTH_BITS) - DEPTH_BITS;
}

fn guide_at(pixel: vec2<i32>) -> vec4<u32> {
    return textureLoad(guides, cell_of(pixel), 0);
}

// What fills any gap that the marks before a horizon or a front leave.
fn beyond_horizon(pixel: vec2<i32>, guide: vec4<u32>) -> vec4<f32> {
    let roots = vec3<f32>(vec3<i32>(guide.xyz & vec3(63u))) / 63.0;
#if SOLID
    let stop = guide.w | front_at(pixel);
#else
    let stop = guide.w;
#endif
    return select(vec4(0.0), vec4(roots * roots, 1.0), stop != 0u);
}

// Layer 0 is before the nearest sample. Five more reach the furthest, so they are thinnest where most shows. The last
// two serve the gaps that the samples missed.
fn layer_of(order: u32, guide: vec4<u32>) -> u32 {
    let behind = vec3<f32>(vec3<i32>(guide.xyz - order));
    let spans = vec3<f32>(vec3<i32>(guide.xyx - guide.yzz));
    let parts = saturate(behind / max(spans, vec3(1.0, 1.0, ordering.least_tail)));
    return u32(i32(f32(behind.x > 0.0) + dot(parts, vec3(2.0, 3.0, 1.0))));
}

// Whether something within `radius` of a point, and no nearer than `order`, would change no pixel of the tile. Each
// fragment makes the exact test, so this only saves work. The floors are known once the probe is over.
fn is_hidden(point: vec2<f32>, radius: f32, order: u32) -> bool {
    let size = vec2<f32>(batch.tile_size);
    let place = point - vec2<f32>(batch.tile_origin);
    // Edges reach a pixel past a shape.
    let reach = radius + 1.5;
    let outside = any(abs(place - 0.5 * size) >= 0.5 * size + reach);
#if OCCLUDES
    let least = textureLoad(floors, cell_of(vec2<i32>(clamp(place, vec2(0.0), size - 1.0))), 0);
    let within = vec4(reach) <= FLOOR_REACHES * batch.cell_side;
    let hides = select(select(select(select(0u, least.w, within.w), least.z, within.z), least.y, within.y), least.x, within.x);
    return outside | ((order + LOOSE_SLACK < hides) & (batch.walk > WALK_PROBE));
#else
    return outside;
#endif
}
