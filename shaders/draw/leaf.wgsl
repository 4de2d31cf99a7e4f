// The share of a pixel that a leaf covers. The twin of src/engine/setup/blade.rs.

// In half lengths.
const STALK_RADIUS: f32 = 0.014;

// |cos(2.5 θ)| toward a direction: 1 along each of five lobes, 0 between them.
fn five_lobes(toward: vec2<f32>) -> f32 {
    let square = toward.x * toward.x;
    return sqrt(saturate(0.5 + 0.5 * toward.x * (5.0 + square * (16.0 * square - 20.0))));
}

fn flower_coverage(point: vec2<f32>, half: vec2<f32>) -> f32 {
    return oval_coverage(point, half, 0.5 + 0.5 * sqrt(five_lobes(direction_of(point / half))));
}

#if ROUND_LEAVES
fn leaf_coverage(point: vec2<f32>, half: vec2<f32>, axis: vec2<f32>) -> f32 {
#if BLOSSOM
    return flower_coverage(point, half);
#elif MAPLE
    let toward = direction_of(point / half);
    let lobe = five_lobes(toward);
    return oval_coverage(point, half, (1.0 - 0.5 * sqrt(1.0 - lobe * lobe)) * (0.85 + 0.15 * toward.x));
#else
    return oval_coverage(point, half, 1.0);
#endif
}
#elif OUTLINE
// The distance inside the scene's own outline, as the bits of floats, over a box of this half side.
@bind var outline: texture_2d<u32>;
@bind var nearest_sampler: sampler;

fn leaf_coverage(point: vec2<f32>, half: vec2<f32>, axis: vec2<f32>) -> f32 {
    let texels = f32(OUTLINE_SIDE) / (2.0 * OUTLINE_REACH);
    let unit = clamp(point / half, vec2(1.0 / texels - OUTLINE_REACH), vec2(OUTLINE_REACH - 1.0 / texels));
    let place = (unit + OUTLINE_REACH) * texels - 0.5;
    let levels = bitcast<vec4<f32>>(textureGather(0, outline, nearest_sampler, (floor(place) + 1.0) / f32(OUTLINE_SIDE)));
    let rows = mix(levels.wx, levels.zy, fract(place.x));
    let columns = mix(levels.wz, levels.xy, fract(place.y));
    let steepness = length(direction_of(vec2(columns.y - columns.x, rows.y - rows.x)) / half);
    return saturate(0.5 + mix(rows.x, rows.y, fract(place.y)) / steepness - length(point - unit * half));
}
#else
// The half width at `along`, from -1 at the stalk to 1 at the tip.
fn leaf_profile(along: f32) -> f32 {
    let u = clamp(along, -1.0, 1.0);
#if PETAL
    return sqrt(1.0 - u * u) * (0.9 + 0.42 * u);
#elif NEEDLE
    return 1.0 - u * u * u * u;
#elif BLADE
    return 27.0 / 32.0 * (1.0 - u * u) * (1.0 - u);
#else
    return (1.0 - u * u) * (0.95 - 0.42 * u);
#endif
}

fn leaf_coverage(point: vec2<f32>, half: vec2<f32>, axis: vec2<f32>) -> f32 {
    let before = half.y * leaf_profile((point.x - 0.3) / half.x);
    let after = half.y * leaf_profile((point.x + 0.3) / half.x);
    let slope = (after - before) / 0.6;
    return band(abs(point.y), 0.5 * (before + after), axis * sqrt(1.0 + min(slope * slope, 4.0)));
}
#endif
