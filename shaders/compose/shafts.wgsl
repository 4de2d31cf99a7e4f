// Adds the direct light that the mist scatters toward the eye. Each ray is marched through the maps of shadows, from a
// start that differs from pixel to pixel (Tóth and Umenhoffer, 2009).

const STEPS: u32 = 28u;
// Rays end this many heights of the tree past the main one.
const REACH: f32 = 4.0;

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    load_scene(0u);
    load_tile(0u);
    load_light(0u);
    let seen = nearness_at(vec2<i32>(position.xy));
    let point = position.xy + vec2<f32>(tile.origin);
    // It has length 1 where it passes the main tree.
    let ray = view_to_world(vec3(point, 0.0)) - haze.stage_eye;
    let span = length(ray) * haze.scale;
    let stride = min(1.0 / max(max(seen.land, seen.trees * step(0.99, seen.cover)), 1e-6), 1.0 + REACH / span) / f32(STEPS);
    let start = lattice(vec2<i32>(floor(point)), 0u);
    var sum = 0.0;
    var passing = 1.0;
    for (var taken = 0u; taken < STEPS; taken++) {
        let along = (f32(taken) + start) * stride;
        let there = haze.stage_eye + ray * along;
        let depth = haze.mist * exp(min((haze.mist_level - there.y * haze.scale) * haze.mist_thinning, 0.0)) * stride * span;
        let shown = 1.0 - seen.cover * saturate((along - 1.0 / max(seen.trees, 1e-6)) / stride + 0.5);
        let lit = direct_share(there, 0.0, false) * forest_share(there, 0.0);
        sum += lit * lit * shown * passing * depth;
        passing *= exp(-depth);
    }
    // Henyey and Greenstein's lobe, with g = 0.65.
    let lobe = 0.1225 / (1.4225 - 1.3 * dot(normalize(ray), shading.world_light.xyz));
    let added = 1.0 - exp(-shading.light_color.rgb * (haze.rays * sum * (0.04 + lobe * sqrt(lobe))));
    // Nearly a screen, so that the sky about the sun does not clip.
    return vec4(added, 0.8 * added.g);
}
