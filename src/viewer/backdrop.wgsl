// Puts the latest picture on the window. LINEAR is true where the surface encodes to sRGB by itself.

// x and y: pixels of the window to texture coordinates. z and w: the middle of the window.
@group(0) @binding(0) var<uniform> fit: vec4<f32>;
@group(0) @binding(1) var picture: texture_2d<f32>;
@group(0) @binding(2) var smooth_sampler: sampler;

@vertex
fn place(@builtin(vertex_index) vertex: u32) -> @builtin(position) vec4<f32> {
    return vec4(f32(vertex & 1u) * 4.0 - 1.0, f32(vertex & 2u) * 2.0 - 1.0, 0.0, 1.0);
}

// What is transparent shows a chequerboard.
fn shown(color: vec4<f32>, pixel: vec2<f32>) -> vec4<f32> {
    let square = vec2<u32>(pixel) >> vec2(4u);
    let rgb = mix(vec3(select(0.6, 0.7, ((square.x ^ square.y) & 1u) == 0u)), color.rgb, color.a);
    if LINEAR {
        return vec4(select(pow((rgb + 0.055) / 1.055, vec3(2.4)), rgb / 12.92, rgb <= vec3(0.04045)), 1.0);
    }
    return vec4(rgb, 1.0);
}

// A picture of the window's size is copied with no filter to round it.
@fragment
fn copy(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    return shown(textureLoad(picture, vec2<i32>(position.xy), 0), position.xy);
}

@fragment
fn stretch(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    return shown(textureSample(picture, smooth_sampler, (position.xy - fit.zw) * fit.xy + 0.5), position.xy);
}
