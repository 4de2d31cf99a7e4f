// The colours that wood and foliage share: palettes and haze. The twin of src/engine/marks/paint.rs.

// The gradient of `tree.seg_col`, the gradient of the leaves, then the colours of the fairy lights.
@group(0) @binding(10) var<uniform> palettes: array<vec4<f32>, PALETTE_NUMBERS>;

fn gradient(palette: u32, place: f32) -> vec4<f32> {
    return palettes[palette * (GRADIENT_STEPS + 1u) + u32(i32(saturate(place) * f32(GRADIENT_STEPS) + 0.5))];
}

fn tree_color(node: Node) -> vec4<f32> {
    return gradient(0u, select(f32(node.tree % growth.trees) / f32(max(growth.trees, 2u) - 1u), 0.5, growth.trees == 1u));
}

fn haze_of(node: Node) -> f32 {
#if FOREST
    return node.haze;
#else
    return 0.0;
#endif
}

// `emission` is 1, except in the pass that gathers glow.
fn hazed(color: vec4<f32>, emission: f32, haze: f32) -> vec4<f32> {
    return vec4(mix(color.rgb * emission, shading.haze_color.rgb, haze), color.a);
}

fn shaded(albedo: vec4<f32>, haze: f32) -> vec4<f32> {
#if LIT
    return hazed(vec4(albedo.rgb * shading.ambient.rgb, albedo.a), shading.emission.x, haze);
#else
    return hazed(albedo, shading.emission.x, haze);
#endif
}
