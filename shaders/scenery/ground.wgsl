// The ground that the tree stands in.

@vertex
fn place(@builtin(vertex_index) vertex: u32) -> @builtin(position) vec4<f32> {
    return strip_corner(vertex, select(-1e6, scenery.water.x, scenery.water.x > 0.0), scenery.ground.x + 0.003);
}

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let point = land_point(position);
    let below = ground_height(point.x) - point.y;
    let grain = (noise2(point * vec2(260.0, 700.0), scenery.seed + 11u) - 0.5) * saturate(land_pixels() / 1400.0 - 0.3);
    // Under grass, the soil is in the blades' shade.
    let light = ground_light(point, max(below, 0.0)) * (1.0 + 0.16 * grain) * select(1.0, 0.4, scenery.ground.z > 0.0);
    return vec4(mix(scenery.ground_color.rgb, scenery.ground_lit.rgb, light), 1.0) * saturate(below * land_pixels() + 0.5);
}
