// The light on the ground and its grass.

#if CAST_SHADOW
// The share of light that gets past the tree, `nearer` down the picture from the line through the foot.
fn past_tree(x: f32, nearer: f32) -> f32 {
    load_light(0u);
    let far = min(nearer, 0.0) / max(scenery.field.x, 1e-6);
    let shrink = 1.0 / (1.0 + 2.5 * max(nearer, 0.0));
    let place = vec2(x - scenery.ground.w, FORESHORTENING * nearer / max(1.0 - 0.4 * far * far, 0.6)) * shrink;
    let point = scenery.ground_axes[0].xyz * place.x + scenery.ground_axes[1].xyz * place.y;
    // A shadow softens away from the foot.
    let blur = 0.0007 + 0.006 * length(place);
    // Three samples, turned by chance at each point, so that fine shadows become grain and not streaks.
    let turn = sincos(TAU * lattice(vec2<i32>(floor(vec2(x, nearer) * 8192.0)), 12u));
    let axes = mat2x3(scenery.ground_axes[0].xyz * blur, scenery.ground_axes[1].xyz * (2.5 * blur));
    let first = axes * turn;
    let second = axes * rotate(turn, vec2(-0.35, 0.6));
    let direct = direct_share(point + first, 0.0, true) + direct_share(point + second, 0.0, true)
        + direct_share(point - first - second, 0.0, true);
    // The cube of sky light ends with the crown.
    let outside = length((point * light.sky_scale.xyz + light.sky_offset.xyz).xz - 0.5);
    let sky = mix(soft_shares(point + vec3(0.0, 0.02 / light.sky_scale.x, 0.0)).x, 1.0, smoothstep(0.25, 0.6, outside));
    return 0.8 * direct / 3.0 + 0.35 * sky;
}
#else
fn past_tree(x: f32, nearer: f32) -> f32 {
    let below = max(nearer, 0.0);
    let under = x - scenery.ground.w - scenery.shadow.x * (0.02 + 2.0 * below);
    return 1.0 - 0.8 * bell(under / (scenery.shadow.y * (0.75 + 2.0 * below))) * smoothstep(-0.02, 0.025, nearer);
}
#endif

// Most falls in the distance, in drifts, and least at the foot.
fn ground_light(point: vec2<f32>, nearer: f32) -> f32 {
    let below = max(nearer, 0.0);
    let spread = vec2(1.0, 7.0) / (0.5 + 3.0 * below);
    let drifts = noise2(point * spread * 2.2, scenery.seed + 9u) + 0.5 * noise2(point * spread * 6.1, scenery.seed + 10u);
    let from_foot = length(vec2(point.x - scenery.ground.w, FORESHORTENING * (nearer - 0.2 * scenery.field.y)));
    let open = 1.0 - 0.7 * bell(from_foot / max(0.8 * FORESHORTENING * scenery.field.y, 1e-9));
    return (0.25 + 0.75 * drifts) * (0.14 + 0.86 * exp(-below * 11.0)) * open * mix(1.0, past_tree(point.x, nearer), scenery.shadow.z);
}
