// Light, bark and snow on a limb that is wide enough to show them.

// Bark's pattern advances by this in each round: a generation, or see src/tree/bark.rs.
const BARK_PACE: f32 = 4.0;

// Furrows that run along the limb, around 0. `along` counts rounds, so they run on through the joints, and
// `drift` keeps limbs from being alike. Each octave fades out before it is finer than the pixels.
fn furrows(along: f32, across: f32, radius: f32, drift: f32) -> f32 {
    let around = across * (1.0 + 0.5 * across * across * across * across);
    let wander = noise2(vec2(around * 1.5 + drift, along * BARK_PACE), 4u) - 0.5;
    let point = vec2(around * 5.0 + 1.6 * wander + 2.0 * drift, along * BARK_PACE);
    let coarse = 4.0 * abs(noise2(point, 1u) - 0.5) - 0.72;
    let shown = saturate(radius / vec3(8.0, 24.0, 70.0) - 0.4);
#if LIMBS
    return 0.8 * coarse * shown.x;
#else
    let fine = noise2(point * vec2(3.1, 5.0), 2u) - 0.5;
    let finest = noise2(point * vec2(9.7, 23.0), 3u) - 0.5;
    var sum = dot(vec3(coarse, fine, finest), shown * vec3(0.8, 1.0, 0.7));
#if CLOSE_BARK
    // Cracks between plates, and the grain of each.
    let cracks = min(8.0 * abs(noise2(point * vec2(7.0, 31.0) + 3.0 * finest, 5u) - 0.5), 1.0) - 0.72;
    let grain = noise2(point * vec2(61.0, 190.0), 6u) - 0.5;
    sum += dot(vec2(cracks, grain), saturate(radius / vec2(160.0, 450.0) - 0.4) * 0.5);
#endif
    return sum;
#endif
}

// Where the bark's pattern starts, in rounds, and how far it runs.
fn rounds_of(stroke: Stroke) -> vec2<f32> {
    let paced = vec2<f32>(vec2<i32>(vec2(stroke.bark / MOST_PACES, stroke.bark % MOST_PACES))) / f32(PACES_A_ROUND);
    return select(vec2(f32(i32(stroke.bark)), 1.0), paced, PACED_BARK);
}

fn relief_at(stroke: Stroke, spot: Spot, across: f32) -> f32 {
    let rounds = rounds_of(stroke);
    let piece = max(stroke.flags >> PIECE_SHIFT, 1u);
    let along = (f32(i32(piece)) + spot.t) / f32(i32(1u << firstLeadingBit(piece))) - 1.0;
    // It is 0 at both ends, where the pattern must meet the next limb's.
    let drift = (unit_of(stroke.seed) - 0.5) * 16.0 * along * along * (1.0 - along) * (1.0 - along) * min(rounds.y, 1.0);
    return wood.bark * furrows(rounds.x + select(along * rounds.y, -0.6 * spot.t, (stroke.flags & ROOT) != 0u), across, spot.radius, drift);
}

fn lit_wood(stroke: Stroke, spot: Spot, color: vec4<f32>, depth: f32) -> vec4<f32> {
#if !LIMBS
    load_light(0u);
#endif
    let t = spot.t;
    let facing = limb_facing(spot.speed, 2.0 * mix(stroke.depths.y - stroke.depths.x, stroke.depths.z - stroke.depths.y, t) * enlargement(depth));
    // A pixel spans much of a thin limb, so its middle is drawn in from the edge.
    let smooth_across = clamp(spot.across, -1.0, 1.0) * spot.radius / (spot.radius + 0.3);
    let relief = select(0.0, relief_at(stroke, spot, smooth_across), BARK & !THIN_LIMBS);
    let shade = (1.0 + 0.5 * (0.33 - smooth_across * smooth_across)) * (1.0 + 0.55 * relief * stroke.clearness);
    let across = clamp(smooth_across * (1.0 + 0.25 * relief), -1.0, 1.0);
    let on_bark = max(dot(vec2(across, sqrt(max(1.0 - across * across, 0.0))), limb_light(-perp(spot.normal), facing)), 0.0);
    // A trunk rises out of the ground's shade, and a root sinks into it.
    let height = select(t * length(stroke.tip) / (2.5 * stroke.radii.x + 1e-6), 0.9 - 0.8 * t, (stroke.flags & ROOT) != 0u);
    let is_first_piece = countOneBits(stroke.flags >> PIECE_SHIFT) <= 1u;
    let open = select(1.0, mix(wood.foot_light, 1.0, smoothstep(0.0, 1.0, height)), (rounds_of(stroke).x == 0.0) & is_first_piece & (WORLD | (stroke.instance == 0u)));
    let paint = Paint(vec4(color.rgb * mix(1.0, shade * open, stroke.clearness), color.a), stroke.lit * (on_bark * open * max(1.0 + relief, 0.0)));
    let snow = wood.snow * stroke.clearness * smoothstep(0.1, 0.35, -spot.normal.y * across + 0.15 * relief);
    let surface = depth + spot.bulge / (facing.y * camera.pixels_per_unit * enlargement(depth));
#if LIMBS
    return lit_limb(snowy(paint, snow, on_bark), spot.point, surface, 0.7 * spot.radius);
#else
    return illuminated(snowy(paint, snow, on_bark), spot.point, surface, 0.7 * spot.radius, instance_at(stroke.instance));
#endif
}
