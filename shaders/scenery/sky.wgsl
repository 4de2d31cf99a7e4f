// Spreads the haze over a tile.
@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(haze_at(position).rgb, 1.0);
}
