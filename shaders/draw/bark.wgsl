// Light, bark and snow on a limb that is wide enough to show them.

// Where the bark's pattern starts, in rounds, and how far it runs.
fn rounds_of(stroke: Stroke) -> vec2<f32> {
    let paced = vec2<f32>(vec2<i32>(vec2(stroke.bark / MOST_PACES, stroke.bark % MOST_PACES))) / f32(PACES_A_ROUND);
    return select(vec2(f32(i32(stroke.bark)), 1.0), paced, PACED_BARK);
}

// `foot` is from 1 at the ground to 0 a little way up a trunk.
fn bark_at(stroke: Stroke, spot: Spot, across: f32, foot: f32) -> Bark {
    let rounds = rounds_of(stroke);
    let piece = max(stroke.flags >> PIECE_SHIFT, 1u);
    // The pattern runs on into the round ends, which can show where one limb meets the next.
    let t = spot.t + spot.beyond;
    let along = (f32(i32(piece)) + t) / f32(i32(1u << firstLeadingBit(piece))) - 1.0;
    // It keeps limbs from being alike, and is 0 at both ends, where the pattern must meet the next limb's.
    let middle = saturate(along) * saturate(1.0 - along);
    let drift = (unit_of(stroke.seed) - 0.5) * 16.0 * middle * middle * min(rounds.y, 1.0);
    // Nearly the angle about the limb.
    let around = across * (1.0 + 0.5 * across * across * across * across);
    let place = vec2(around + 3.7 * f32(i32(stroke.instance & 63u)), rounds.x + select(along * rounds.y, -0.6 * t, (stroke.flags & ROOT) != 0u));
    let bark = bark_pattern(place * wood.fineness, spot.radius / wood.fineness, drift, foot);
    return Bark(bark.height * wood.bark, bark.slope * wood.bark, bark.mark);
}

// The direct light on a limb's bark, by Blinn's bump mapping (1978). `across` is from -1 to 1.
fn light_on_bark(heading: vec2<f32>, facing: vec2<f32>, across: f32, slope: vec2<f32>) -> f32 {
    let toward = shading.light_direction.xyz;
    let normal = vec2(across, sqrt(max(1.0 - across * across, 0.0)));
    let along = facing.y * dot(heading, toward.xy) - facing.x * toward.z;
    let tilted = dot(normal + perp(normal) * slope.x, limb_light(heading, facing)) - slope.y * along;
    return max(tilted * inverseSqrt(1.0 + dot(slope, slope)), 0.0);
}

fn lit_wood(stroke: Stroke, spot: Spot, color: vec4<f32>, depth: f32) -> vec4<f32> {
#if !LIMBS
    load_light(0u);
#endif
    let t = spot.t;
    let facing = limb_facing(spot.speed, 2.0 * mix(stroke.depths.y - stroke.depths.x, stroke.depths.z - stroke.depths.y, t) * enlargement(depth));
    // A trunk rises out of the ground's shade, and a root sinks into it.
    let height = select(t * max(length(stroke.tip) / (2.5 * stroke.radii.x + 1e-6), 1.0), 0.9 - 0.8 * t, (stroke.flags & ROOT) != 0u);
    let is_first_piece = countOneBits(stroke.flags >> PIECE_SHIFT) <= 1u;
    let foot = select(0.0, 1.0 - smoothstep(0.0, 1.0, height), (rounds_of(stroke).x == 0.0) & is_first_piece & (WORLD | (stroke.instance == 0u)));
    let open = mix(1.0, wood.foot_light, foot);
    // A pixel spans much of a thin limb, so its middle is drawn in from the edge.
    let across = clamp(spot.across, -1.0, 1.0) * spot.radius / (spot.radius + 0.3);
    var bark: Bark;
#if BARK && !THIN_LIMBS
    bark = bark_at(stroke, spot, across, foot);
#endif
    let shade = (1.0 + 0.5 * (0.33 - across * across)) * (1.0 + 0.55 * bark.height * stroke.clearness);
    let on_bark = light_on_bark(-perp(spot.normal), facing, across, bark.slope);
    let stain = mix(vec3(1.0), wood.marking.rgb, bark.mark * stroke.clearness);
    let paint = Paint(vec4(color.rgb * stain * mix(1.0, shade * open, stroke.clearness), color.a), stroke.lit * stain * (on_bark * open * max(1.0 + 0.7 * bark.height, 0.0)));
    // A world's roots hold snow only where they lie flat. White flanks would look like gaps, against the snow behind them.
    let slips = select(0.0, 0.35, WORLD & ((stroke.flags & ROOT) != 0u));
    let snow = wood.snow * stroke.clearness * smoothstep(0.1, 0.35, -spot.normal.y * across + 0.15 * bark.height - slips);
    let surface = depth + spot.bulge / (facing.y * camera.pixels_per_unit * enlargement(depth));
#if LIMBS
    return lit_limb(snowy(paint, snow, on_bark), spot.point, surface, 0.7 * spot.radius);
#else
    return illuminated(snowy(paint, snow, on_bark), spot.point, surface, 0.7 * spot.radius, instance_at(stroke.instance));
#endif
}
