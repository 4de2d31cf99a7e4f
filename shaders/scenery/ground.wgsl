// The ground that the tree stands in. Its far part is drawn behind the tree. Its near part, from where the roots end, is
// drawn over whatever reaches lower.

@vertex
fn place(@builtin(vertex_index) vertex: u32, @builtin(instance_index) is_near: u32) -> Part {
    let lowest = select(-1e6, scenery.water.x, scenery.water.x > 0.0);
    let far = vec2(max(scenery.ground.x - 1.4 * scenery.ground.y - scenery.field.y, lowest), scenery.field.x);
    let strip = select(far, vec2(lowest, -scenery.field.y), is_near != 0u);
    return Part(strip_corner(vertex, strip.x, max(scenery.ground.x + 0.003 + strip.y, strip.x)), strip.y);
}

struct Part {
    @builtin(position) position: vec4<f32>,
    // How far above the line through the foot it ends.
    @location(0) @interpolate(flat, either) rise: f32,
}

@fragment
fn fill(part: Part) -> @location(0) vec4<f32> {
    let point = land_point(part.position);
    let nearer = ground_height(point.x) - point.y;
    let grain = (noise2(point * vec2(260.0, 700.0), scenery.seed + 11u) - 0.5) * saturate(land_pixels() / 1400.0 - 0.3);
    // Under grass, the soil is in the blades' shade.
    let light = ground_light(point, nearer) * (1.0 + 0.16 * grain) * select(1.0, 0.45, scenery.ground.z > 0.0);
    return vec4(mix(scenery.ground_color.rgb, scenery.ground_lit.rgb, light), 1.0) * saturate((nearer + part.rise) * land_pixels() + 0.5);
}
