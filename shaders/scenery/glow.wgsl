// Glow as a part of the scenery, for a reduced frame. finish.wgsl screens it on instead.
@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let bloom = bloom_at(position);
    return vec4(bloom, dot(bloom, vec3(1.0 / 3.0)));
}
