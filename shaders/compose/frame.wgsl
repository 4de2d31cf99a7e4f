// Makes a reduced frame of the kept tree and the scenery behind it. A pixel is the mean of the four samples at its corners.

@bind var samples: texture_2d<u32>;
@bind var nearest_sampler: sampler;
// The land's depths, at the size of the scenery.
@bind var land_depths: texture_unfiltered;

// The depth before which the tree shows. Where a ridge crosses a texel, it is the greater half of the four about the pixel.
fn land_depth(position: vec2<f32>) -> f32 {
    let size = vec2<f32>(textureDimensions(land_depths));
    let place = (position * reduced.to_reduced.xy + reduced.to_reduced.zw) * size - 0.5;
    let orders = max(bitcast<vec4<u32>>(textureGather(0, land_depths, nearest_sampler, (floor(place) + 1.0) / size)), vec4(DEPTH_BITS)) - DEPTH_BITS;
    let depths = vec4<f32>(vec4<i32>((orders >> vec4(16u)) & vec4(1023u)));
    let part = fract(place);
    let shares = vec2(1.0 - part.x, part.x).xyyx * vec2(1.0 - part.y, part.y).yyxx;
    let mean = dot(depths, shares);
    let near = select(vec4(0.0), shares, depths >= vec4(mean));
    let side = select(shares - near, near, dot(near, vec4(1.0)) >= 0.5);
    return dot(depths, side) / dot(side, vec4(1.0)) - 1.0;
}

fn channel(words: vec4<u32>, shift: u32, mask: u32, shares: vec4<f32>) -> f32 {
    let levels = vec4<f32>(vec4<i32>((words >> vec4(shift)) & vec4(mask)));
    return dot(levels * levels, shares) * (1.0 / f32(mask * mask));
}

// Premultiplied. Squares of sRGB levels stand in for linear light.
fn tree_at(position: vec2<f32>) -> vec4<f32> {
    let words = textureGather(0, samples, nearest_sampler, (position + 0.5) * reduced.inverse_samples);
#if HIDDEN_BY_LAND
    let shows = vec4<f32>(vec4<i32>(words >> vec4(22u))) > vec4(max(land_depth(position), 0.0));
#else
    let shows = words != vec4(0u);
#endif
#if MONO
    let depths = vec4<f32>(vec4<i32>(min(words, vec4(0xffffffu)))) / SAMPLE_ONE;
    let ink = to_srgb(reduced.fringe_color.rgb);
    return vec4(ink * ink, 1.0) * (1.0 - dot(exp(-depths), vec4(0.25)));
#else
    let shares = select(vec4(0.0), vec4(0.25), shows);
    return vec4(channel(words, 8u, 127u, shares), channel(words, 0u, 255u, shares), channel(words, 15u, 127u, shares), dot(shares, vec4(1.0)));
#endif
}

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
#if TREE
    let tree = tree_at(position.xy);
#else
    let tree = vec4(0.0);
#endif
#if TRANSPARENT
    return vec4(select(to_srgb(reduced.fringe_color.rgb), sqrt(tree.rgb / max(tree.a, 1e-6)), tree.a > 0.0), tree.a);
#elif !TREE
    return vec4(scenery_at(position.xy), 1.0);
#else
    let behind = scenery_at(position.xy);
    return vec4(sqrt(tree.rgb + behind * behind * (1.0 - tree.a)), 1.0);
#endif
}
