// Reads the accumulators of draw/accumulate.wgsl back into premultiplied light.

#if MONO
@group(0) @binding(4) var<storage, read> pixels: array<u32>;
#else
@group(0) @binding(4) var<storage, read> pixels: array<vec4<u32>>;
@group(0) @binding(17) var<storage, read> layers: array<vec4<u32>>;
#endif

// The share of light that passes. Just before the deepest mark it falls to nothing, so flat colours are exact.
fn clearness(depth: u32) -> f32 {
    let optical = f32(i32(min(depth, 0x1000000u))) / FIXED_ONE;
    return select(exp(-optical), 0.0, optical > 11.9);
}

// The mean colour, and the total weight.
fn mean_color(sums: vec4<u32>, carry: u32) -> vec4<f32> {
    let high = vec4<f32>(vec4<i32>((vec4(carry) >> vec4(0u, 8u, 16u, 24u)) & vec4(255u)));
    let totals = high * 4294967296.0 + vec4<f32>(sums);
    return vec4(totals.rgb / max(totals.a, 1.0), totals.a / FIXED_ONE);
}

struct Seen {
    light: vec4<f32>,
    // The mean depth of what shows and its mean square, both times the opacity. Depths are those of `depth_of`.
    depths: vec2<f32>,
}

fn covered(behind: Seen, color: vec3<f32>, depth: f32, clear: f32) -> Seen {
    return Seen(mix(vec4(color, 1.0), behind.light, clear), mix(vec2(depth, depth * depth), behind.depths, clear));
}

#if !MONO
fn fields_of(words: vec2<u32>) -> vec4<i32> {
    return vec4<i32>(vec4(words & vec2(0xffffu), words >> vec2(16u)).xzyw);
}

// Puts a layer over what lies behind it.
fn over(behind: Seen, words: vec2<u32>, carry_words: vec2<u32>, depth: f32) -> Seen {
    // A carry out of one field also went into the next.
    let carries = fields_of(carry_words);
    let sums = vec4<f32>(fields_of(words) - vec4(0, carries.xyz)) + 65536.0 * vec4<f32>(carries);
    let clear = select(exp2(sums.w * (-1.442695 / LAYER_ONE)), 0.0, sums.w >= DEEPEST_LAYER * LAYER_ONE);
    return covered(behind, sums.rgb * (1.0 / max(sums.w, 1.0)), depth, select(clear, 1.0, sums.w == 0.0));
}

// The middle of each layer that `layer_of` gives, then the front or else the horizon.
fn layer_depths(pixel: vec2<i32>, guide: vec4<u32>) -> array<f32, 9> {
#if DEPTHS
    let near = depth_of(guide.x);
    let middle = depth_of(guide.y);
    let far = depth_of(guide.z);
    let behind = max(front_at(pixel), guide.w);
    let back = select(FURTHEST_DEPTH, depth_of(behind), behind != 0u);
    return array(
        mix(near, middle, -0.1), mix(near, middle, 0.25), mix(near, middle, 0.75),
        mix(middle, far, 0.17), mix(middle, far, 0.5), mix(middle, far, 0.83),
        max(mix(far, near, -0.4), back), max(mix(far, near, -1.2), back), back,
    );
#else
    return array<f32, 9>();
#endif
}

fn layered_light(pixel: vec2<i32>) -> Seen {
    let index = pixel_index(pixel);
    let front = pixels[index / 4u][index % 4u];
    let run = index / FLAGGED_RUN;
    let words = array(layers[4u * index], layers[4u * index + 1u], layers[4u * index + 2u], layers[4u * index + 3u]);
    var carries = array<vec4<u32>, 4>();
    if layers[8u * tile_pixels() + run / 2u][2u * (run % 2u)] != 0u {
        let upper = 4u * (index + tile_pixels());
        carries = array(layers[upper], layers[upper + 1u], layers[upper + 2u], layers[upper + 3u]);
    }
    let steps = vec3<i32>((vec3(front) >> vec3(10u, 20u, 0u)) & vec3(1023u));
    let guide = guide_at(pixel);
    let depths = layer_depths(pixel, guide);
    let back = select(beyond_horizon(pixel, guide), vec4(from_srgb(vec3<f32>(steps) / 1020.0), 1.0), front != 0u);
    var seen = Seen(back, vec2(1.0, depths[8]) * (depths[8] * back.a));
#repeat 4
    seen = over(seen, words[3 - $].zw, carries[3 - $].zw, depths[7 - 2 * $]);
    seen = over(seen, words[3 - $].xy, carries[3 - $].xy, depths[6 - 2 * $]);
#end
    return seen;
}
#endif

fn tree_light(pixel: vec2<i32>) -> Seen {
#if MONO
    return Seen(vec4(wood.color.rgb, 1.0) * (1.0 - clearness(pixels[pixel_index(pixel)])), vec2(0.0));
#else
    let address = overlay_start() / 4u + 2u * pixel_index(pixel);
    var seen = layered_light(pixel);
#if CLUMPS
    let clumps = pixels[address];
    let odd = 0.5 - 0.5 * clearness(clumps.z) * select(1.0, -1.0, (clumps.x & 1u) != 0u);
    seen = covered(seen, foliage.dot_color.rgb * shading.emission.y, -FURTHEST_DEPTH, 1.0 - odd * foliage.dot_color.a);
#elif CELLS
    let cells = pixels[address];
    let cell = mean_color(pixels[address + 1u], cells.w);
    let rim = saturate(foliage.cell_radius + 0.5 - site_distance(cells.x)) * min(2.0 * foliage.cell_radius, 1.0);
    seen = covered(seen, cell.rgb * shading.emission.y, -FURTHEST_DEPTH, 1.0 - rim * f32(cells.y) / 65535.0);
#endif
    return seen;
#endif
}
