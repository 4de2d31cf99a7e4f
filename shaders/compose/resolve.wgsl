// Reads the accumulators of draw/accumulate.wgsl back into premultiplied light. On a plain background it also encodes.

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

#if !MONO
fn fields_of(words: vec2<u32>) -> vec4<i32> {
    return vec4<i32>(vec4(words & vec2(0xffffu), words >> vec2(16u)).xzyw);
}

// Puts a layer over what lies behind it.
fn over(behind: vec4<f32>, words: vec2<u32>, carry_words: vec2<u32>) -> vec4<f32> {
    // A carry out of one field also went into the next.
    let carries = fields_of(carry_words);
    let sums = vec4<f32>(fields_of(words) - vec4(0, carries.xyz)) + 65536.0 * vec4<f32>(carries);
    let clear = select(exp2(sums.w * (-1.442695 / LAYER_ONE)), 0.0, sums.w >= DEEPEST_LAYER * LAYER_ONE);
    return mix(vec4(sums.rgb * (1.0 / max(sums.w, 1.0)), 1.0), behind, select(clear, 1.0, sums.w == 0.0));
}

fn layered_light(pixel: vec2<i32>) -> vec4<f32> {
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
    var light = select(beyond_horizon(guide_at(pixel)), vec4(from_srgb(vec3<f32>(steps) / 1020.0), 1.0), front != 0u);
#repeat 4
    light = over(light, words[3 - $].zw, carries[3 - $].zw);
    light = over(light, words[3 - $].xy, carries[3 - $].xy);
#end
    return light;
}
#endif

fn tree_light(pixel: vec2<i32>) -> vec4<f32> {
#if MONO
    return vec4(wood.color.rgb, 1.0) * (1.0 - clearness(pixels[pixel_index(pixel)]));
#else
    let address = overlay_start() / 4u + 2u * pixel_index(pixel);
    var light = layered_light(pixel);
#if CLUMPS
    let clumps = pixels[address];
    let odd = 0.5 - 0.5 * clearness(clumps.z) * select(1.0, -1.0, (clumps.x & 1u) != 0u);
    light = mix(light, vec4(foliage.dot_color.rgb * shading.emission.y, 1.0), odd * foliage.dot_color.a);
#elif CELLS
    let cells = pixels[address];
    let cell = mean_color(pixels[address + 1u], cells.w);
    let rim = saturate(foliage.cell_radius + 0.5 - site_distance(cells.x)) * min(2.0 * foliage.cell_radius, 1.0);
    light = mix(light, vec4(cell.rgb * shading.emission.y, 1.0), rim * f32(cells.y) / 65535.0);
#endif
    return light;
#endif
}

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) Encoded {
    load_uniforms(0u);
    load_batch(0u);
#if EMPTY
    var light = vec4(0.0);
#else
    var light = tree_light(vec2<i32>(position.xy));
#endif
#if ON_BACKGROUND
    light += backdrop.background * (1.0 - light.a);
#endif
#if ENCODES
    return encode(light, 0.0, backdrop.fringe_color.rgb);
#else
    return light;
#endif
}
