// Puts the light that reaches a point on a mark's colours.

// A lit mark's colour under the open sky, and what direct light adds to that.
struct Paint {
    shaded: vec4<f32>,
    lit: vec3<f32>,
}

// Puts on a lit mark what lies between it and the eye: a world's air, and in flight the haze into which all softens that
// lies behind the point in view. `point` is in the picture.
fn veiled(color: vec4<f32>, point: vec2<f32>, depth: f32) -> vec4<f32> {
    let offset = (view_to_world(vec3(point / magnification(depth), depth)) - haze.stage_eye) * haze.scale;
    let seen = select(color.rgb, behind_haze(color.rgb, offset, 1.0), WORLD);
    let down = clamp(point.y * camera.inverse_half, -1.0, 1.0);
    let fog = mix(shading.fog_colors[1], select(shading.fog_colors[2], shading.fog_colors[0], down < 0.0), abs(down));
    return select(color, vec4(mix(seen, fog.rgb, shading.fog.y * eased(depth * shading.fog.x)), color.a), LIT);
}

// The shares of sky light and of direct light at a world point of a tree, before any sharp shadow. A further tree has those
// of the same place in the main one.
fn soft_in(tree: Instance, point: vec3<f32>) -> vec2<f32> {
#if SHADOWS
    let local = (point - tree.foot) / tree.scale;
    let sheltered = select(0.0, tree.shelter * saturate(1.0 - local.y * haze.inverse_stature), WORLD);
    return soft_shares(local) * vec2(1.0 - 0.75 * sheltered, tree.sunlit);
#else
    return vec2(1.0, tree.sunlit);
#endif
}

// The share of direct light that the maps of shadows leave it. On painted hills, a further tree has the main one's.
fn hard_in(tree: Instance, point: vec3<f32>, lift: f32) -> f32 {
#if !SHADOWS
    return 1.0;
#elif WORLD
    return direct_share(point, lift, true) * forest_share(point, lift);
#else
    return direct_share((point - tree.foot) / tree.scale, lift / tree.scale, tree.is_main);
#endif
}

fn with_light(paint: Paint, shares: vec2<f32>, of_lamps: vec3<f32>, tree: Instance) -> vec4<f32> {
    // Haze is not shaded.
    let own = paint.shaded.rgb - shading.haze_color.rgb * tree.haze;
    // A leaf or a twig faces about half of the lamps, which hang outside the foliage as the sky does.
    let lamps = select(vec3(0.0), of_lamps * (0.5 * shares.x) / max(shading.ambient.rgb, vec3(1e-4)), LAMPS);
    let color = paint.shaded.rgb + own * (shares.x - 1.0 + lamps) + paint.lit * shares.y;
    return select(paint.shaded, vec4(rolled_off(color), paint.shaded.a), LIT);
}

// `lift` is in pixels: see `direct_share`.
fn lit_color(paint: Paint, point: vec2<f32>, depth: f32, lift: f32, tree: Instance) -> vec4<f32> {
    let place = view_to_world(vec3(point / magnification(depth), depth));
    let hard = hard_in(tree, place, lift / (camera.pixels_per_unit * enlargement(depth)));
    return with_light(paint, soft_in(tree, place) * vec2(1.0, hard), lamplight(place), tree);
}

fn illuminated(paint: Paint, point: vec2<f32>, depth: f32, lift: f32, tree: Instance) -> vec4<f32> {
    return veiled(lit_color(paint, point, depth, lift, tree), point, depth);
}

// `emission` is 1, except in the picture that gathers glow.
fn hazed(color: vec4<f32>, emission: f32, share: f32) -> vec4<f32> {
    return vec4(mix(color.rgb * emission, shading.haze_color.rgb, share), color.a);
}

// The way that a limb's near side faces: against its heading in the picture, then toward the eye. `run` is in pixels
// and `rise` in depth.
fn limb_facing(run: f32, rise: f32) -> vec2<f32> {
    let slope = clamp(rise * camera.pixels_per_unit / max(run, 1e-6), -2.0, 2.0);
    return vec2(-slope, 1.0) * inverseSqrt(1.0 + slope * slope);
}

// How the light falls on a limb with this heading: on its side, and on its near side.
fn limb_light(heading: vec2<f32>, facing: vec2<f32>) -> vec2<f32> {
    let toward = shading.light_direction.xyz;
    return vec2(cross2(heading, toward.xy), dot(facing, vec2(dot(heading, toward.xy), toward.z)));
}

// The mean of Lambert's law across a cylinder that is lit at θ from the eye is (sin θ + (π - θ) cos θ) / 4. This fits that
// in cos θ, and is exact at 0, π/2 and π. `on_limb` is as `limb_light` gives it.
fn mean_light(on_limb: vec2<f32>) -> f32 {
    let strength = length(on_limb);
    let facing = on_limb.y / max(strength, 1e-6);
    return strength * (0.196 * (1.0 + facing) * (1.0 + facing) + 0.055 * (1.0 - facing * facing));
}

// Snow covers this share of a mark.
fn snowy(paint: Paint, share: f32, light_on_it: f32) -> Paint {
    let shaded = mix(paint.shaded.rgb, SNOW * shading.ambient.rgb, share);
    return Paint(vec4(shaded, paint.shaded.a), mix(paint.lit, shading.light_color.rgb * (SNOW * (0.2 + 0.5 * light_on_it)), share));
}
