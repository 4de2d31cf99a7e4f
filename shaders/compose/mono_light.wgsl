// Resolves draw/mono.wgsl.

@bind var<storage, read> pixels: array<u32>;

fn tree_light(pixel: vec2<i32>) -> Resolved {
    return Resolved(vec4(wood.color.rgb, 1.0) * (1.0 - transmittance(pixels[pixel_index(pixel)])), 0.0);
}
