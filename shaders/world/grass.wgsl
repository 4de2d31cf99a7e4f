// Blades of grass. Each instance is a square of ground, and one strip of triangles draws all of its blades. See
// src/engine/world/grass.rs.

@bind var opaque_depths: texture_unfiltered;

// A blade has four rows of two vertices, and one more at each end that parts it from its neighbours in the strip.
const BLADE_VERTICES: u32 = 10u;
// Its width at the root, over the height of the grass.
const BLADE_WIDTH: f32 = 0.04;

struct Blade {
    @builtin(position) position: vec4<f32>,
    @location(0) color: vec3<f32>,
    // In pixels: the way across it, its half width, and how far it stands above the land before it.
    @location(1) edges: vec3<f32>,
    // Its order, or 0 where it is drawn behind the trees.
    @location(2) @interpolate(flat, either) order: u32,
}

// Only a bank bends enough to show within a sod.
fn root_height(sod: Sod, within: vec2<f32>) -> f32 {
#if WATER
    return land_height(sod.corner + within * sod.side, 1e-3);
#else
    let sides = mix(sod.heights.xz, sod.heights.yw, within.x);
    return mix(sides.x, sides.y, within.y);
#endif
}

@vertex
fn place(@builtin(vertex_index) vertex: u32, input: SodInstance) -> Blade {
    load_scene(0u);
    load_light(0u);
    let sod = sod_from_instance(input);
    let number = vertex / BLADE_VERTICES;
    let corner = clamp(vertex % BLADE_VERTICES, 1u, 8u) - 1u;
    let key = key_child(Key(sod.seed, relief.seed), number);
    let first = key_bytes(key, 0u);
    let second = key_bytes(key, 1u);
    let within = (vec2(f32(number % SOD_BLADES), f32(number / SOD_BLADES)) + first.xy) / f32(SOD_BLADES);
    let place = sod.corner + within * sod.side;
    let root = vec3(place.x, root_height(sod, within), place.y);
    let offset = root - eye.position;
    let distance = length(offset);

    // Grass grows in tufts, and less under trees. A sod's blades sink one by one toward the end of its range.
    let crowns = crowns_over(place);
    let tufts = perlin(place / (4.0 * soil.grass), relief.seed + 130u) + perlin(place / (19.0 * soil.grass), relief.seed + 131u);
    // Reeds stand in clumps along a lake's edge.
    let reeds = 2.6 * saturate(5.0 * perlin(place / 0.22, relief.seed + 132u) - 0.2) * saturate(1.4 - 80.0 * (root.y - relief.water)) * (1.0 - relief.headland);
    let grows = saturate(200.0 * (root.y - relief.water) + 1.5) * saturate(1.0 + 30.0 * relief.headland * inland(place, 0.02)) * (1.0 - soil.snow);
    let kept = saturate(8.0 * (1.0 - distance / sod.range) - 2.5 * first.w) * saturate(distance / soil.grass - 2.0);
    let height = soil.grass * (0.4 + first.z * first.z) * (max(0.85 + 1.5 * tufts, 0.25) + reeds) * (1.0 - 0.6 * crowns) * grows * kept;

    let up = min(0.38 * f32(corner / 2u), 1.0);
    let gust = wave(1.0, second.w * 0.15 - 0.4 * place.x, soil.time) * 0.12 * soil.wind;
    let lean = 0.5 * (second.xy - 0.5);
    let curl = 1.6 * (second.xy - 0.5) * second.w + vec2(gust, 0.0);
    let spine = vec3(lean.x + curl.x * up, 1.0 - 0.4 * dot(curl, curl) * up, lean.y + curl.y * up) * (up * height);
    let seen = seen_at(offset + spine);
    let base = seen_at(offset);
    let chord = seen_at(offset + vec3(lean.x + curl.x, 1.0, lean.y + curl.y) * height).xy - base.xy;
    // A far blade stands for those that are not drawn, and is wider.
    let width = soil.grass * BLADE_WIDTH * (0.6 + 0.8 * first.w) * sqrt(max(distance / soil.full_range, 1.0)) * (1.0 - up * up);
    let half = 0.5 * width / (max(base.z, 1e-6) * eye.pixel_angle) * saturate(length(chord) - 0.5);
    let across = select(-1.0, 1.0, corner % 2u == 1u) * (half + 0.6);
    let shows = height > 0.0 && base.z > 2.0 * soil.grass;

    let aim = aim_of(offset + spine);
    let ring = i32(ring_at(0.98 * length(offset.xz))) - 1;
    let clearance = (aim.slope - horizon_at(aim.column, ring).x) / eye.pixel_angle;

    let view = offset / distance;
    let albedo = mix(turf_color(place, 0.5), soil.dry * 1.25, second.z * second.z * second.z) * (0.75 + 0.5 * first.z);
    let direct = sod.sunlit * past_trees(root + spine, second.zx, 1u) * (0.5 * soil.toward.y + on_blades(view)) * (0.3 + 1.7 * second.x) * (0.3 + up);
    let daylight = (soil.direct * direct + soil.ambient * ((1.0 - crowns) * (0.5 + 0.7 * up))) * pool_of_light(place);
    let color = rolled_off(albedo * (daylight + lamplight((root + spine) * eye.stage_unit) * (0.4 + up)));
    let position = on_tile(select(vec2(-1e4) + area.xy, seen.xy + perp(direction_of(chord)) * across, shows));
    return Blade(position, in_flight(behind_haze(color, offset, 1.0), offset), vec3(across, half, select(1.0, clearance, ring > 0)), order_along(base.z) * sod.is_before_trees);
}

// Before the trees, a blade is drawn again where it is nearer than an opaque mark.
@fragment
fn fill(blade: Blade) -> @location(0) vec4<f32> {
    let opaque = depth_as_order(textureLoad(opaque_depths, vec2<i32>(blade.position.xy), 0).x);
    let is_due = blade.order == 0u || (opaque != 0u && (opaque & LAND_ORDER) == 0u && blade.order > opaque);
    let away = abs(blade.edges.x);
    let coverage = saturate(blade.edges.y - away + 0.5) - saturate(0.5 - blade.edges.y - away);
    return vec4(blade.color, 1.0) * select(0.0, coverage * saturate(blade.edges.z + 0.5), is_due);
}
