// Ranges of hills, one an instance, the furthest first. Each entry of `hills` is (height, amplitude, frequency, haze).

struct Range {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(flat, either) hill: vec4<f32>,
    @location(1) @interpolate(flat, either) seed: u32,
}

@vertex
fn place(@builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32) -> Range {
    let row = scenery.hill_count - instance;
    let hill = scenery.hills[row];
    let nearer = scenery.hills[row - 1u];
    return Range(strip_corner(vertex, nearer.x - nearer.y, hill.x + hill.y + 0.004), hill, scenery.seed + 100u * row);
}

@fragment
fn fill(range: Range) -> @location(0) vec4<f32> {
    let point = land_point(range.position);
    let hill = range.hill;
    let x = point.x * hill.z;
    let scrub = (noise1(x * 31.0, range.seed + 4u) + 0.6 * noise1(x * 83.0, range.seed + 5u) - 0.8) * 0.03 * min(hill.y, 0.04);
    let below = hill.x + hill.y * ridge(x, range.seed) + scrub - point.y;
    let coverage = saturate(below * land_pixels() + 0.5);
    let folds = noise2(vec2(x * 2.6 + 9.0 * below, point.y * 42.0), range.seed + 6u);
    let crest = exp(-max(below, 0.0) * 45.0);
    let soil = mix(scenery.ground_color.rgb, scenery.ground_lit.rgb, 0.12 + 0.2 * folds + 0.12 * crest);
    let valley = scenery.mist.a * (1.0 - bell(max(below, 0.0) * 20.0)) * (0.55 + 0.45 * folds) * (0.3 + 1.2 * hill.w);
    // Mist warms under the horizon's glow.
    let warmth = scenery.glow.rgb * (0.45 * bell((sky_point(range.position).x - scenery.glow.w) * 1.3));
    return vec4(mix(soil, scenery.mist.rgb + warmth, 1.0 - (1.0 - hill.w) * saturate(1.0 - valley)), 1.0) * coverage;
}
