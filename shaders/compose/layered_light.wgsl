// Resolves draw/layers.wgsl, from the back to the front.

@bind var<storage, read> pixels: array<u32>;
#if WIDE_WORDS
@bind var<storage, read> layers: array<vec2<u64>>;

fn pair_at(place: u32) -> vec4<u32> {
    return split_words(layers[place]);
}
#else
@bind var<storage, read> layers: array<vec4<u32>>;

fn pair_at(place: u32) -> vec4<u32> {
    return layers[place];
}
#endif

fn covered(behind: Resolved, color: vec3<f32>, depth: f32, passing: f32) -> Resolved {
    return Resolved(mix(vec4(color, 1.0), behind.light, passing), mix(depth, behind.depth, passing));
}

fn fields_of(words: vec2<u32>) -> vec4<i32> {
    return vec4<i32>(vec4(words & vec2(0xffffu), words >> vec2(16u)).xzyw);
}

// The sums of red, green and blue times optical depth, and of the depth.
fn sums_of(words: vec2<u32>, carry_words: vec2<u32>) -> vec4<f32> {
    // A carry out of one field also went into the next.
    let carries = fields_of(carry_words);
    return vec4<f32>(fields_of(words) - vec4(0, carries.xyz)) + 65536.0 * vec4<f32>(carries);
}

// Puts a layer over what lies behind it.
fn over(behind: Resolved, sums: vec4<f32>, depth: f32) -> Resolved {
    let passing = select(exp(sums.w * (-1.0 / LAYER_ONE)), 0.0, sums.w >= OPAQUE_DEPTH * LAYER_ONE);
    return covered(behind, sums.rgb * (1.0 / max(sums.w, 1.0)), depth, select(passing, 1.0, sums.w == 0.0));
}

// The middle of each layer that `layer_of` gives, then what lies behind them all. No layer holds marks behind that.
fn layer_depths(bounds: vec4<u32>, behind: u32) -> array<f32, 9> {
    let near = depth_of(bounds.x);
    let middle = depth_of(bounds.y);
    let far = depth_of(bounds.z);
    let back = select(FURTHEST_DEPTH, depth_of(behind), behind != 0u);
    let nearer = max(mix(vec3(near), vec3(middle), vec3(-0.1, 0.25, 0.75)), vec3(back));
    let further = max(mix(vec3(middle), vec3(far), vec3(0.17, 0.5, 0.83)), vec3(back));
    return array(
        nearer.x, nearer.y, nearer.z, further.x, further.y, further.z,
        max(mix(far, near, -0.4), back), max(mix(far, near, -1.2), back), back,
    );
}

// Behind the horizon, the pixel's own deeper layers are taken to go on. The probe's coarse colour counts for this much
// optical depth beside them.
const PROBED_DEPTH: f32 = 0.02;

// The nearest opaque mark, or else what stands for all behind the horizon. A 3D pixel that the prepass found opaque stays
// so, even if the two passes disagreed on a depth and no mark coloured it.
fn backmost(pixel: vec2<i32>, bounds: vec4<u32>, deeper: vec4<f32>) -> vec4<f32> {
    let word = pixels[pixel_index(pixel)];
    let steps = vec3<i32>((vec3(word) >> vec3(10u, 20u, 0u)) & vec3(1023u));
    let roots = vec3<f32>(vec3<i32>(bounds.xyz & vec3(63u))) / 63.0;
    let hidden = deeper + vec4(roots * roots, 1.0) * (PROBED_DEPTH * LAYER_ONE);
    let opaque = select(0u, opaque_order_at(pixel), SOLID);
    let is_closed = select((bounds.w | opaque) != 0u, bounds.w > opaque, is_land(opaque));
    return select(select(vec4(0.0), vec4(hidden.rgb / hidden.w, 1.0), is_closed), vec4(from_srgb(vec3<f32>(steps) / 1020.0), 1.0), word != 0u);
}

fn overlay_word(pixel: vec2<i32>, word: u32) -> u32 {
    return pixels[overlay_address(pixel) + word];
}

fn with_clumps(behind: Resolved, pixel: vec2<i32>) -> Resolved {
    let odd = 0.5 - 0.5 * transmittance(overlay_word(pixel, 2u)) * select(1.0, -1.0, (overlay_word(pixel, 0u) & 1u) != 0u);
    return covered(behind, foliage.dot_color.rgb * shading.emission.y, -FURTHEST_DEPTH, 1.0 - odd * foliage.dot_color.a);
}

// See draw/cells.wgsl.
fn with_cells(behind: Resolved, pixel: vec2<i32>) -> Resolved {
    let high = vec4<f32>(vec4<i32>((vec4(overlay_word(pixel, 3u)) >> vec4(0u, 8u, 16u, 24u)) & vec4(255u)));
    let sums = high * 4294967296.0 + vec4<f32>(vec4(overlay_word(pixel, 4u), overlay_word(pixel, 5u), overlay_word(pixel, 6u), overlay_word(pixel, 7u)));
    let rim = saturate(foliage.cell_radius + 0.5 - site_distance(overlay_word(pixel, 0u))) * min(2.0 * foliage.cell_radius, 1.0);
    return covered(behind, sums.rgb / max(sums.a, 1.0) * shading.emission.y, -FURTHEST_DEPTH, 1.0 - rim * f32(overlay_word(pixel, 1u)) / 65535.0);
}

fn half_of(pair: vec4<u32>, layer: u32) -> vec2<u32> {
    return select(pair.xy, pair.zw, layer % 2u == 1u);
}

// Most tiles have none. This is a loop because a CPU pays for every read in a branch that it does not take.
fn carries_at(pixel: vec2<i32>) -> array<vec4<u32>, 4> {
    let has_any = pair_at(layer_count()).x != 0u;
    var carries: array<vec4<u32>, 4>;
    var layer = LAYERS;
    loop {
        layer -= 2u;
        carries = array(vec4(0u), carries[0], carries[1], carries[2]);
        if has_any {
            carries[0] = pair_at((layer_count() + layer_index(pixel, layer)) / 2u);
        }
        continuing {
            break if !has_any || layer == 0u;
        }
    }
    return carries;
}

fn tree_light(pixel: vec2<i32>) -> Resolved {
    let bounds = layer_bounds_at(pixel);
    let depths = layer_depths(bounds, max(opaque_order_at(pixel), bounds.w));
    let carries = carries_at(pixel);
    var pairs: array<vec4<u32>, 4>;
#repeat 4
    pairs[$] = pair_at(layer_index(pixel, 2u * $u) / 2u);
#end
    var sums: array<vec4<f32>, LAYERS>;
    var deeper = vec4(0.0);
#repeat LAYERS
    sums[$] = sums_of(half_of(pairs[$ / 2], $u), half_of(carries[$ / 2], $u));
    deeper = 0.5 * deeper + sums[$];
#end
    let back = backmost(pixel, bounds, deeper);
    var resolved = Resolved(back, depths[8] * back.a);
#repeat LAYERS
    resolved = over(resolved, sums[7 - $], depths[7 - $]);
#end
    if CLUMPS {
        resolved = with_clumps(resolved, pixel);
    }
    if CELLS {
        resolved = with_cells(resolved, pixel);
    }
    return resolved;
}
