// The fine tier: marks too small to have a shape add their area straight to the pixels they cross.

// Where a mark goes. These are literals at each call, so the other paths compile away.
const TO_TIERS: u32 = 0u;
const TO_PIXELS: u32 = 1u;
// A mark no longer than a pixel goes whole to the pixel that holds its middle: at once, or by way of `window`.
const TO_POINT: u32 = 2u;
const TO_WINDOW: u32 = 3u;
const TO_MERGED: u32 = 4u;

// The sums over a subtree that fits in 3 by 3 pixels, so that each pixel takes one atomic add, not one a twig. Entry
// (x, y) holds what falls at or past that column and row. The sums are the integers that the adds would have given.
var<private> window: array<vec3<u32>, 3>;
var<private> window_corner: vec2<f32>;

const MOST_SPREAD: f32 = 5.0;

// The sums over a path that fits in one pixel, or in a draft in a few.
var<private> merged_depth: f32;
var<private> merged_color: vec4<f32>;
var<private> merged_ink: Ink;
var<private> merged_point: vec2<f32>;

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

fn add_at(pixel: vec2<i32>, depth: f32, ink: Ink) {
    if in_tile(pixel) {
        add_visible(pixel_address(pixel), depth, ink);
    }
}

fn tile_pixel(point: vec2<f32>) -> vec2<i32> {
    return vec2<i32>(floor(point)) - batch.tile_origin;
}

fn add_to_window(point: vec2<f32>, amount: u32) {
    let place = point - window_corner;
    let columns = select(vec3(0u), vec3(amount), vec3(true, place.x >= 1.0, place.x >= 2.0));
    window[0] += columns;
    window[1] += select(vec3(0u), columns, place.y >= 1.0);
    window[2] += select(vec3(0u), columns, place.y >= 2.0);
}

// A thin straight mark with this middle, extent and area, in pixels.
fn splat(middle: vec2<f32>, extent: vec2<f32>, area: f32, ink: Ink, route: u32, even_odd: bool) {
#if INK_PASS
    if route == TO_MERGED && !even_odd {
        let depth = min(optical_depth(min(area, 0.5) * ink.color.a) * max(2.0 * area, 1.0) * ink.weight, 1e30);
        merged_depth += depth;
        merged_color += vec4(ink.color.rgb, 1.0) * depth;
        merged_ink = ink;
        merged_point = middle;
        return;
    }
#if DOTTED
    // Hair-thin twigs a few pixels long are cut into pieces of at most a pixel.
    let pieces = select(1.0, max(ceil(max(abs(extent.x), abs(extent.y))), 1.0), route == TO_PIXELS);
    let coverage = area * ink.color.a / pieces;
    let depth = coverage * (1.0 + coverage * (0.5 + 0.48 * coverage)) * ink.weight;
    if route == TO_WINDOW {
        add_to_window(middle, fixed(depth, ink.dither));
    } else if route == TO_POINT {
        add_at(tile_pixel(middle), depth, ink);
    } else {
        for (var piece = 0.5; piece < pieces; piece += 1.0) {
            add_at(tile_pixel(middle + extent * (piece / pieces - 0.5)), depth, ink);
        }
    }
#else
    // Walk the columns of the longer axis. In each, the mark is a box that the rows share.
    // One that fits in a pixel is moved onto the pixel that holds its middle.
    let steep = abs(extent.y) > abs(extent.x);
    let speck = area <= 0.5 && max(abs(extent.x), abs(extent.y)) <= 1.0;
    let along = select(select(extent, extent.yx, steep), vec2(1.0, 0.0), speck);
    let start = select(select(fract(middle), fract(middle).yx, steep), vec2(0.5), speck);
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

fn open_window(center: vec2<f32>) {
    window = array<vec3<u32>, 3>();
    window_corner = floor(center) - 1.0;
}

// Most of the nine are empty, so only the others are visited.
fn flush_window() {
    var rows = array(window[0] - window[1], window[1] - window[2], window[2]);
    var waiting = 0u;
#repeat 3
    rows[$] -= vec3(rows[$].yz, 0u);
    waiting |= dot(select(vec3(0u), vec3(1u, 2u, 4u), rows[$] > vec3(0u)), vec3(1u)) << (4u * $u);
#end
    let corner = tile_pixel(window_corner);
    loop {
        let place = firstTrailingBit(waiting);
        let step = vec2(place & 3u, place >> 2u);
        let row = select(select(rows[2], rows[1], step.y == 1u), rows[0], step.y == 0u);
        let pixel = corner + vec2<i32>(step);
        if waiting != 0u && in_tile(pixel) {
            add_saturating(pixel_address(pixel), select(select(row.z, row.y, step.x == 1u), row.x, step.x == 0u));
        }
        waiting &= waiting - 1u;
        if waiting == 0u {
            break;
        }
    }
}

// Adds what `TO_MERGED` gathered where its last mark lies, and starts again. In a draft, much ink spreads into a blob.
fn flush_merged() {
    var ink = merged_ink;
    ink.color = merged_color / max(merged_color.a, 1e-30);
    let side = clamp(round(sqrt(merged_depth / sampling.spread_depth)), 1.0, MOST_SPREAD);
    let corner = tile_pixel(merged_point - 0.5 * (side - 1.0));
    for (var step = 0.5; step < side * side && merged_depth > 0.0; step += 1.0) {
        let row = floor(step / side);
        let place = vec2(step - row * side, row + 0.5);
        // A parabola along each axis, whose samples sum to 1.
        let shares = place * (side - place) * (6.0 / (side * (side * side + 0.5)));
        add_at(corner + vec2<i32>(place), merged_depth * shares.x * shares.y, ink);
    }
    merged_depth = 0.0;
    merged_color = vec4(0.0);
}
