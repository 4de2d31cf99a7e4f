// What the ground and its grass share: their colour from afar, and the light that reaches them.

// From 0 in the open to 1 in the wood. The twin of `Woodland::at` in src/engine/setup/world/woods.rs.
fn woodland_at(place: vec2<f32>) -> f32 {
#if FOREST
    let distance = length(place);
    let glades = perlin(place / 11.0, relief.seed + 60u) + 0.5 * perlin(place / 3.7, relief.seed + 61u);
    let inside = min(min(distance - woodland.clearing, distance * woodland.vista - place.y), woodland.radius - distance);
    return eased(0.5 + min(inside, 6.0 * (glades + 0.26) + max(8.0 - distance, 0.0)));
#else
    return 0.0;
#endif
}

// The share of the sky that crowns hide from a place.
fn crowns_over(place: vec2<f32>) -> f32 {
    let away = length(place) / soil.crown_radius;
    return 1.0 - (1.0 - soil.crown_cover / (1.0 + away * away * away)) * (1.0 - 0.8 * woodland.cover * woodland_at(place));
}

// The share of its light that a place is left by `land.shade`, which ends before the far land, and by the main tree's roots.
fn pool_of_light(place: vec2<f32>) -> f32 {
    let away = length(place * vec2(0.7, 1.0));
    let shade = soil.shade * smoothstep(0.1, 1.7, away) * (1.0 - smoothstep(5.0, 40.0, away));
    let from_foot = min(dot(place, place) / (soil.foot_radius * soil.foot_radius), 1e3);
    return (1.0 - shade) * (1.0 - 0.65 / (1.0 + from_foot * from_foot));
}

// Grass is lush in some patches and dry in others.
fn turf_color(place: vec2<f32>, finest: f32) -> vec3<f32> {
    let patches = octaves(place, 9.0, 7u, 0.8, finest, relief.seed + 70u);
    return mix(soil.lush, soil.dry, saturate(0.36 + 1.1 * patches));
}

// The share of direct light that the trees let past. A shadow is sampled at a random point of the light's disc, so it
// softens away from the trunk, and what is too fine for the map becomes grain.
fn past_trees(point: vec3<f32>, chance: vec2<f32>, samples: u32) -> f32 {
#if SHADOWS
    let blur = eye.stage_unit * (0.0006 + 0.0035 * min(length(point.xz), 4.0));
    var turn = sincos(TAU * chance.x);
    var sum = 0.0;
    for (var sample = 0u; sample < samples; sample++) {
        let reach = blur * sqrt((f32(sample) + chance.y) / f32(samples));
        let there = point * eye.stage_unit + (light.rows[0].xyz * turn.x + light.rows[1].xyz * turn.y) * reach;
        sum += direct_share(there, 0.0, true) * forest_share(there, 0.0);
        turn = rotate(turn, vec2(-0.737, 0.676));
    }
    return select(1.0, sum / f32(samples), soil.has_shadows > 0.0);
#else
    return 1.0;
#endif
}

// How brightly blades that stand upright catch the light, seen in a unit direction. Against the light they glow.
fn on_blades(view: vec3<f32>) -> f32 {
    let ahead = max(dot(view, soil.toward), 0.0);
    return 0.3 + 0.45 * ahead * ahead * ahead;
}

// In a dive, a forest melts into a haze as it goes, and so does the land that it stood on. See `veiled` in light/shade.wgsl.
fn in_flight(color: vec3<f32>, offset: vec3<f32>) -> vec3<f32> {
    let depth = max(eye.stage_distance - seen_at(offset).z * eye.stage_unit, -1e30);
    return select(color, mix(color, soil.fog_color, soil.fog.y * eased(depth * soil.fog.x)), FOREST);
}
