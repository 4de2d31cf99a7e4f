// Spreads the reduced foreground of a frame over the full size.

@bind var<uniform> reduced: Reduced;
@bind var smooth_sampler: sampler;
@bind var layer: texture_2d<f32>;

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) place: vec2<f32>,
}

@vertex
fn place(@builtin(vertex_index) vertex: u32) -> Corner {
    let corner = vec2(f32(vertex & 1u), f32(vertex >> 1u));
    let place = corner * reduced.size * reduced.to_reduced.xy + reduced.to_reduced.zw;
    return Corner(vec4(2.0 * corner.x - 1.0, 1.0 - 2.0 * corner.y, 0.0, 1.0), place);
}

@fragment
fn fill(corner: Corner) -> @location(0) vec4<f32> {
    return textureSample(layer, smooth_sampler, corner.place);
}
