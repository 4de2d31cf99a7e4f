// The colour at a point of a mark. Quads and the blocks of giant marks share it, so they meet without a seam.

// A point of a limb.
struct Spot {
    point: vec2<f32>,
    // From base to tip, and from -1 to 1 along `normal`.
    t: f32,
    across: f32,
    normal: vec2<f32>,
    // In pixels: how fast the centre line moves with `t`, the radius, and how far the surface stands out.
    speed: f32,
    radius: f32,
    bulge: f32,
}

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
#if AIMED || UNFOLDS
    // Cracks between plates, and the grain of each.
    let cracks = min(8.0 * abs(noise2(point * vec2(7.0, 31.0) + 3.0 * finest, 5u) - 0.5), 1.0) - 0.72;
    let grain = noise2(point * vec2(61.0, 190.0), 6u) - 0.5;
    sum += dot(vec2(cracks, grain), saturate(radius / vec2(160.0, 450.0) - 0.4) * 0.5);
#endif
    return sum;
#endif
}

fn stroke_ink(stroke: Stroke, spot: Spot) -> Ink {
    let t = spot.t;
    let color = select(mix(stroke.color0, stroke.color1, 2.0 * t), mix(stroke.color1, stroke.color2, 2.0 * t - 1.0), t > 0.5);
    var ink = Ink(color, stroke.bend.z, stroke.bend.w, stroke.info.y, unit_of(stroke.info.z));
    let depth = dot(stroke.depths.xyz, bezier_weights(t));
#if SOLID
    if (stroke.info.x & FIXED_ORDER) == 0u {
        ink.order = depth_order(ink.order, depth + spot.bulge / camera.pixels_per_unit);
    }
#endif
#if LIT
    // A root sinks into the ground, its underside first.
    let sunk = smoothstep(0.68, 1.1, t + 0.14 * spot.normal.y * clamp(spot.across, -1.0, 1.0));
    let opacity = color.a * select(1.0, 1.0 - sunk, (stroke.info.x & ROOT) != 0u);
    ink.color.a = opacity;
#endif
#if LIT && !FRONT_PASS
    let labels = u32(i32(stroke.depths.w));
    // Where the bark's pattern starts, and how far it runs.
#if JOINTED && BARK
    let rounds = vec2<f32>(vec2(labels / (MOST_PLOTS * MOST_PACES), labels / MOST_PLOTS % MOST_PACES)) / f32(PACES_A_ROUND);
#else
    let rounds = vec2(f32(i32(labels / MOST_PLOTS)), 1.0);
#endif
    let heading = -perp(spot.normal);
    let facing = limb_facing(spot.speed, 2.0 * mix(stroke.depths.y - stroke.depths.x, stroke.depths.z - stroke.depths.y, t));
    // A pixel spans much of a thin limb, so its middle is drawn in from the edge.
    var across = clamp(spot.across, -1.0, 1.0) * spot.radius / (spot.radius + 0.3);
    var shade = 1.0 + 0.5 * (0.33 - across * across);
#if BARK
#if SLAB
    let piece = max(stroke.info.x >> PIECE_SHIFT, 1u);
    let along = (f32(i32(piece)) + t) / f32(i32(1u << firstLeadingBit(piece))) - 1.0;
#else
    let along = t;
#endif
    let drift = (unit_of(stroke.info.w) - 0.5) * 16.0 * along * along * (1.0 - along) * (1.0 - along) * min(rounds.y, 1.0);
    let relief = wood.bark * furrows(rounds.x + select(along * rounds.y, -0.6 * t, (stroke.info.x & ROOT) != 0u), across, spot.radius, drift);
    shade *= 1.0 + 0.55 * relief * stroke.lit.a;
    across = clamp(across * (1.0 + 0.25 * relief), -1.0, 1.0);
#else
    let relief = 0.0;
#endif
    let on_bark = max(dot(vec2(across, sqrt(max(1.0 - across * across, 0.0))), limb_light(heading, facing)), 0.0);
    // A trunk rises out of the ground's shade, and a root sinks into it.
    let height = select(t * length(stroke.ends.zw) / (2.5 * stroke.radii.x + 1e-6), 0.9 - 0.8 * t, (stroke.info.x & ROOT) != 0u);
    let open = select(1.0, mix(wood.foot_light, 1.0, smoothstep(0.0, 1.0, height)), (rounds.x == 0.0) & (labels % MOST_PLOTS == 0u));
    let paint = Paint(vec4(color.rgb * mix(1.0, shade * open, stroke.lit.a), opacity), stroke.lit.rgb * (on_bark * open * max(1.0 + relief, 0.0)));
    let upward = -spot.normal.y * across + 0.15 * relief;
    let snow = wood.snow * stroke.lit.a * smoothstep(0.1, 0.35, upward);
    let surface = depth + spot.bulge / (facing.y * camera.pixels_per_unit);
    let lift = 0.7 * spot.radius / camera.pixels_per_unit;
    ink.color = illuminated(snowy(paint, snow, on_bark), spot.point, surface, lift, plot_at(labels % MOST_PLOTS));
#endif
    return ink;
}

#if LEAVES
// How much lighter a leaf's ribs, veins and stalk make it. They show once it is this many pixels from rib to edge.
fn leaf_pattern(unit: vec2<f32>, half_width: f32) -> f32 {
#if MAPLE
    // The way to the side of the nearest of five ribs.
    let turns = atan2(unit.y, unit.x) * (5.0 / TAU);
    let on_rib = length(unit) * sincos((turns - round(turns)) * (TAU / 5.0)) * vec2(1.0, 1.6);
    let rib = saturate(1.0 + 0.02 * half_width * (1.0 - on_rib.x) - abs(on_rib.y) * half_width);
    let veins = abs(fract(7.0 * (on_rib.x - 0.6 * abs(on_rib.y))) - 0.5);
#else
    let rib = saturate(1.0 + 0.025 * half_width * (1.0 - unit.x) - abs(unit.y) * half_width);
    let veins = abs(fract(3.5 * (unit.x - 0.55 * abs(unit.y) - 0.1 * unit.y * unit.y) + select(0.0, 0.4, unit.y > 0.0)) - 0.5);
#endif
    let shown = saturate(half_width * vec2(0.12, 0.05) - 0.4);
    return 0.45 * rib * shown.x + (0.25 * saturate(1.0 - 12.0 * veins) + 0.2 * (0.25 - veins) - 0.02) * shown.y;
}
#endif

// `unit` runs from -1 to 1 along the sprite and across it. Shading averages to 1, so the tiers agree.
fn sprite_color(sprite: Sprite, point: vec2<f32>, unit: vec2<f32>, half_width: f32) -> vec4<f32> {
    var color = sprite.color;
#if LEAVES && !FRONT_PASS && !CASTS
    let detail = saturate(0.25 * half_width - 0.2);
    let half = clamp(unit.y * half_width, -1.0, 1.0) * detail;
#if ROUND_LEAVES && !MAPLE
    let shade = 1.0 + 0.55 * (length(unit) - 0.6) * detail;
#else
    let shade = 1.0 + 0.12 * unit.x * detail + 0.3 * half * (unit_of(sprite.info.z << 8u) - 0.5) + leaf_pattern(unit, half_width);
#endif
    let paint = Paint(vec4(color.rgb * shade, color.a), sprite.lit.rgb * (shade * (1.0 + half * sprite.lit.w)));
    // Its shadow is cast from its middle.
    let lift = sprite.size.x / camera.pixels_per_unit + abs(sprite.pose.y);
    let depth = sprite.pose.x + dot(sprite.pose.yz, unit);
    color = select(color, illuminated(paint, point, depth, lift, plot_at(sprite.info.w)), sprite.info.x == SHAPE_LEAF);
#endif
#if LIGHTS
    let core = 0.9 * saturate(1.2 - 1.6 * dot(unit, unit)) * saturate(half_width - 1.0);
    color = select(color, vec4(mix(color.rgb, vec3(max3(color.rgb)), core), color.a), sprite.info.x == SHAPE_BULB);
#endif
    return color;
}
