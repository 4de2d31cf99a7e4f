// Mist that lies behind the tree, and thins out over the far ground.

const THICKNESS: f32 = 0.075;

@vertex
fn place(@builtin(vertex_index) vertex: u32) -> @builtin(position) vec4<f32> {
    return strip_corner(vertex, scenery.hills[0].x - scenery.hills[0].y, scenery.ground.x + 2.0 * THICKNESS);
}

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let point = land_point(position);
    let drift = 0.15 * sincos(TAU * scenery.time);
    let banks = noise2(point * vec2(2.3, 24.0) + drift, scenery.seed + 50u) + 0.5 * noise2(point * vec2(6.1, 57.0) - drift, scenery.seed + 51u);
    let fall = saturate(1.0 - (point.y - scenery.ground.x) / (2.0 * THICKNESS));
    let far = saturate((point.y - ground_height(point.x)) / max(scenery.field.x, 1.0 / land_pixels()));
    return vec4(scenery.mist.rgb, 1.0) * (0.32 * far * far * scenery.mist.a * fall * fall * fall * banks);
}
