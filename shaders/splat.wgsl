// The fine tier: marks too small to have a shape add their area straight to the pixels they cross.

// Where a mark goes. These are literals at each call, so the other paths compile away.
const TO_TIERS: u32 = 0u;
const TO_PIXELS: u32 = 1u;
const TO_MERGED: u32 = 2u;

// The sums over a subtree that fits in one pixel.
var<private> merged_depth: f32;
var<private> merged_color: vec4<f32>;
var<private> merged_ink: Ink;

fn in_tile(pixel: vec2<i32>) -> bool {
    return all(vec2<u32>(pixel) < vec2<u32>(batch.tile_size));
}

fn cover(pixel: vec2<i32>, coverage: f32, ink: Ink, even_odd: bool) {
    if in_tile(pixel) {
        if even_odd {
            add_even_odd(pixel_address(pixel), min(coverage, 1.0), ink);
        } else {
            add_visible(pixel_address(pixel), optical_depth(coverage * ink.color.a) * ink.weight, ink);
        }
    }
}

fn tile_pixel(point: vec2<f32>) -> vec2<i32> {
    return vec2<i32>(floor(point)) - batch.tile_origin;
}

// A thin straight mark with this middle, extent and area, in pixels.
fn splat(middle: vec2<f32>, extent: vec2<f32>, area: f32, ink: Ink, route: u32, even_odd: bool) {
#if INK_PASS
    if route == TO_MERGED && !even_odd {
        let depth = optical_depth(area * ink.color.a) * ink.weight;
        merged_depth += depth;
        merged_color += vec4(ink.color.rgb, 1.0) * min(depth, 1e30);
        merged_ink = ink;
        return;
    }
#if POINTS
    cover(tile_pixel(middle), area, ink, even_odd);
#else
    // Walk the columns of the longer axis. In each, the mark is a box that the rows share.
    let steep = abs(extent.y) > abs(extent.x);
    let along = select(extent, extent.yx, steep);
    let start = select(fract(middle), fract(middle).yx, steep);
    let home = tile_pixel(middle);
    let span = max(abs(along.x), 0.01);
    let slope = along.y / select(span, -span, along.x < 0.0);
    let thickness = area / span;
    let first = start.x - 0.5 * span;
    let last = min(start.x + 0.5 * span, 256.0);
    for (var column = floor(max(first, -256.0)); column < last; column += 1.0) {
        let ends = vec2(max(first, column), min(last, column + 1.0));
        let share = ends.y - ends.x;
        let height = clamp(max(thickness, abs(slope) * share), 0.01, 8.0);
        let top = start.y + slope * (0.5 * (ends.x + ends.y) - start.x) - 0.5 * height;
        let density = share * thickness / height;
        for (var row = floor(top); row < top + height; row += 1.0) {
            let step = vec2<i32>(vec2(column, row));
            let coverage = density * (min(top + height, row + 1.0) - max(top, row));
            cover(home + select(step, step.yx, steep), coverage, ink, even_odd);
        }
    }
#endif
#endif
}

// Adds what `TO_MERGED` gathered, and starts again.
fn flush_merged(point: vec2<f32>) {
    let pixel = tile_pixel(point);
    if merged_depth > 0.0 && in_tile(pixel) {
        var ink = merged_ink;
        ink.color = merged_color / max(merged_color.a, 1e-30);
        add_visible(pixel_address(pixel), merged_depth, ink);
    }
    merged_depth = 0.0;
    merged_color = vec4(0.0);
}
