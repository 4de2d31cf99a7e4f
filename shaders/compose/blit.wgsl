// Copies an encoded tile into a caller's texture of any colour format.

@group(0) @binding(0) var<uniform> origin: vec4<f32>;
@group(0) @binding(1) var tile: texture_2d<f32>;

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let color = textureLoad(tile, vec2<i32>(position.xy - origin.xy), 0);
#if LINEAR
    return vec4(from_srgb(color.rgb), color.a);
#else
    return color;
#endif
}
