// Reads the accumulators of ink.wgsl back into premultiplied light. On a plain background it also encodes.

@group(0) @binding(1) var<uniform> batch: Batch;
#if MONO
@group(0) @binding(4) var<storage, read> pixels: array<u32>;
#else
@group(0) @binding(4) var<storage, read> pixels: array<vec4<u32>>;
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

fn tree_light(pixel: vec2<i32>) -> vec4<f32> {
    let index = u32(pixel.y * batch.tile_size.x + pixel.x);
#if MONO
    return vec4(wood.color.rgb, 1.0) * (1.0 - clearness(pixels[index]));
#else
    let address = index * (PIXEL_WORDS / 4u);
    let head = pixels[address];
    let steps = vec3<i32>((vec3(head.y) >> vec3(10u, 20u, 0u)) & vec3(1023u));
    let front = vec4(from_srgb(vec3<f32>(steps) / 1020.0), f32(head.y != 0u));
    let veil = mean_color(pixels[address + 1u], head.w);
    let clear = select(clearness(head.z), 0.0, veil.a > 100.0);
    var light = mix(vec4(veil.rgb, 1.0), front, clear);
#if CLUMPS
    let clumps = pixels[address + 2u];
    let odd = 0.5 - 0.5 * clearness(clumps.z) * select(1.0, -1.0, (clumps.x & 1u) != 0u);
    light = mix(light, vec4(foliage.dot_color.rgb * shading.emission.y, 1.0), odd * foliage.dot_color.a);
#elif CELLS
    let cells = pixels[address + 2u];
    let cell = mean_color(pixels[address + 3u], cells.w);
    let rim = saturate(foliage.cell_radius + 0.5 - site_distance(cells.x)) * min(2.0 * foliage.cell_radius, 1.0);
    light = mix(light, vec4(cell.rgb * shading.emission.y, 1.0), rim * f32(cells.y) / 65535.0);
#endif
    return light;
#endif
}

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) Encoded {
    load_uniforms();
    var light = tree_light(vec2<i32>(position.xy));
#if ON_BACKGROUND
    light += backdrop.background * (1.0 - light.a);
#endif
#if ENCODES
    return encode(light, 0.0, backdrop.fringe_color.rgb);
#else
    return light;
#endif
}
