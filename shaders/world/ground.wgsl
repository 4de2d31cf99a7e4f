// Shades the land where each pixel's ray meets it. A pixel that a ridge crosses is shaded twice: beyond it, and on it.

// Two numbers from 0 to 1 that are spread evenly over the picture's pixels, from Roberts's R2 sequence.
fn chance_at(point: vec2<f32>) -> vec2<f32> {
    let pixel = vec2<f32>(vec2<i32>(floor(point)) & vec2(255));
    return fract(vec2(dot(pixel, vec2(0.754878, 0.569840)), dot(pixel, vec2(0.569840, 0.324718))));
}

// A reduced frame is stretched, so it leaves out what is finer than some of its pixels, and takes fewer samples of shadows.
#if REDUCED
const COARSENESS: f32 = 2.5;
const SHADOW_SAMPLES: u32 = 2u;
// The share of the soil's light that grass takes. With no blades drawn, the soil stands for them too.
const UNDER_BLADES: f32 = 0.15;
// A ridge is smoothed if it is this many rings nearer than what lies behind it.
const RIDGE_RINGS: i32 = 10;
// How sharp the edge of a far wood is.
const WOODS_EDGE: f32 = 3.0;
#else
const COARSENESS: f32 = 1.0;
const SHADOW_SAMPLES: u32 = 4u;
const UNDER_BLADES: f32 = 0.4;
const RIDGE_RINGS: i32 = 2;
const WOODS_EDGE: f32 = 12.0;
#endif

// Defined by water.wgsl.
#default
fn water_color(point: vec2<f32>, view: vec3<f32>, place: vec2<f32>, footprint: f32, shore: f32) -> vec3<f32> {
    return vec3(0.0);
}

// The normal, and the height.
fn surface_at(place: vec2<f32>, footprint: f32) -> vec4<f32> {
    let step = max(2.0 * COARSENESS * footprint, 0.002);
    var heights = vec3(0.0);
    for (var corner = 0u; corner < 3u; corner++) {
        heights = vec3(heights.yz, land_height(place + step * vec2(f32(corner == 1u), f32(corner == 2u)), 1.5 * step));
    }
    return vec4(normalize(vec3(heights.x - heights.y, step, heights.x - heights.z)), heights.x);
}

// One fallen leaf in each square of a grid: its colour, and how much of the pixel it covers where all squares have one.
fn fallen_leaf(place: vec2<f32>, footprint: f32, share: f32) -> vec4<f32> {
    let point = place / soil.leaf_size;
    let draws = square_draws(point);
    let off = rotate(fract(point) - 0.5, direction_of(draws.xy - 0.5)) * vec2(2.0, 3.0);
    let blur = footprint / soil.leaf_size;
    let own = vec4(mix(soil.fallen[0].rgb, soil.fallen[1].rgb, draws.z), saturate((1.0 - length(off)) / (3.0 * blur) + 0.5) * f32(draws.w < share));
    return mix(own, vec4(0.5 * (soil.fallen[0].rgb + soil.fallen[1].rgb), 0.55 * share), saturate(2.0 * blur - 0.5));
}

// Rock breaks into flat-faced blocks, and each of those into smaller ones. The largest are 1 wide. x and y are how a face is
// tilted, z is how pale it is, and w how deep in a joint.
fn blocks_at(face: vec2<f32>, finest: f32) -> vec4<f32> {
    var point = face + 0.37;
    var width = 1.0;
    var sum = vec4(0.0);
    var octave = 0u;
    loop {
        let nearest = from_nearest(point, relief.seed + 120u + octave);
        let tilt = fract(nearest.w * vec2(17.0, 59.0)) - 0.5;
        sum += resolved(width, finest) * (0.55 + 0.6 * sqrt(width)) * vec4(tilt + 0.4 * nearest.xy, nearest.w, 0.6 * saturate(3.0 * nearest.z - 0.7) - 0.1);
        point = point * vec2(2.3, 2.1) + 3.0 * tilt;
        continuing {
            width /= 2.2;
            octave++;
            break if octave == 7u || width < finest;
        }
    }
    return sum;
}

struct Material {
    color: vec3<f32>,
    normal: vec3<f32>,
    // How much of it is grass.
    grass: f32,
}

fn material_at(point: vec3<f32>, slope_normal: vec3<f32>, footprint: f32, crowns: f32) -> Material {
    let place = point.xz;
    let finest = 3.0 * COARSENESS * footprint;
    // Tussocks, which are too fine to be in the height field.
    let grain = 0.85 * octaves(place, 2.2, 9u, 1.0, finest, relief.seed + 100u);
    let patches = octaves(place, 46.0, 6u, 0.62, finest, relief.seed + 110u);
    let altitude = point.y / max(relief.peaks, 30.0) + 0.25 * patches;
    var color = turf_color(place, finest) * (1.0 + (0.55 - 0.4 * saturate(distance(point, eye.position) / 15.0 - 0.4)) * grain);
    let leaf = fallen_leaf(place, footprint, saturate(2.2 * soil.litter * crowns * (1.0 + 2.0 * grain)));
    color = mix(color, leaf.rgb, leaf.a);

    // Rock is patterned on an upright plane.
    let face = vec2(point.x + 0.6 * point.z, 1.2 * point.y + 0.2 * point.x);
    let scale = mix(0.55, 20.0, step(60.0, length(place)));
    let bareness = 0.35 * saturate(altitude - 0.45);
#if REDUCED
    let blocks = vec4(0.0, 0.0, 0.3 * grain, 0.0);
#else
    let blocks = blocks_at(face / scale, select(UNSEEN, 0.4 * finest / scale, 1.0 - slope_normal.y + bareness > 0.1 || point.y < relief.water + 0.008));
#endif
    let steep = 1.0 - slope_normal.y + 0.1 * blocks.z;
    let rock = max(smoothstep(0.2, 0.3, steep + bareness), saturate((relief.water + 0.008 - point.y) * 150.0));
    color = mix(color, soil.rock * (0.6 * exp(0.5 * blocks.z - blocks.w) * (1.0 + 0.25 * grain)), rock);

    // Snow lies on what is level, and on the high peaks in any case.
    let cold = max(soil.snow, smoothstep(62.0, 80.0, point.y + 40.0 * patches));
    let snow = smoothstep(0.45, 0.55, cold * (1.0 - 0.5 * smoothstep(0.18, 0.5, steep)) + (0.25 * grain + 0.3 * patches) * saturate(4.0 * cold) * (1.1 - cold));
    let bump = vec3(0.5 * blocks.x, 0.55 * blocks.y, 0.3 * blocks.x) * (rock * (1.0 - snow)) + vec3(0.1, 0.0, 0.14) * (grain * (1.0 - 0.55 * snow));
    return Material(mix(color, SNOW * vec3(0.93, 1.0, 1.0) * (1.03 - 0.12 * grain * grain), snow), normalize(slope_normal + bump), (1.0 - rock) * (1.0 - snow));
}

fn land_color(point: vec2<f32>, aim: Aim, slope: f32, distance: f32) -> vec3<f32> {
    let offset = vec3(aim.way.x, slope, aim.way.y) * distance;
    let view = normalize(offset);
    let hit = eye.position + offset;
    let footprint = length(offset) * eye.pixel_angle;
    let surface = surface_at(hit.xz, footprint);
    let crowns = crowns_over(hit.xz);
    var material = material_at(hit, surface.xyz, footprint, crowns);
#if WOODS
    material = under_woods(material, hit, surface.w, view, COARSENESS * footprint);
#endif

    let facing = dot(material.normal, soil.toward);
    let caught = mix(max(facing, 0.0), max(0.6 * facing + on_blades(view) * saturate(1.0 + 5.0 * facing), 0.0), material.grass);
    let open = open_to_light(vec3(hit.x, surface.w + 0.02 + 3.0 * footprint, hit.z), soil.toward);
    let direct = soil.direct * (caught * open * past_trees(hit, chance_at(point), SHADOW_SAMPLES));
    let sky = soil.ambient * ((0.6 + 0.4 * material.normal.y + 0.3 * dot(material.normal.xz, haze.toward.xz)) * (1.0 - crowns));
    // Where blades are drawn, the soil between them is in their shade.
    let bladed = material.grass * saturate(soil.grass / footprint / 8.0 - 0.2) * saturate(1.0 + 1.2 * view.y);
    var color = rolled_off(material.color * ((direct + sky) * pool_of_light(hit.xz) + 2.0 * lamplight(hit * eye.stage_unit)) * (1.0 - UNDER_BLADES * bladed));
#if WATER
    // What stands on a far shore can be met a little before its foot.
    let depth = min(relief.water - surface.w, 0.02 + footprint + relief.water - hit.y);
    let water = water_color(point, view, hit.xz, footprint, 4.0 * (relief.water - surface.w));
    color = mix(color, water, saturate(depth / (0.002 + footprint)) * (1.0 - eye.is_mirrored));
#endif
    return in_flight(behind_haze(color, offset, 1.0), offset);
}

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    load_scene(0u);
    load_light(0u);
    let point = position.xy + area.xy;
    let aim = aim_of(ray_through(point));
    let changes = changes_of(aim);
    var slope = aim.slope + 0.5 * length(changes[0]);
    var share = 1.0;
    var sum = vec4(0.0);
    loop {
        let hit = cast_ray(aim.column, slope);
        let color = vec4(land_color(point, aim, slope, hit.distance), 1.0);
        sum = mix(sum, select(vec4(0.0), color, hit.ring < i32(eye.rings)), share);
        // The ridge that the ray has just cleared covers what is within a pixel of it.
        let spit = spit_slope(aim.column);
        let ridge = select(horizon_at(aim.column, hit.ring - RIDGE_RINGS), vec2(spit, 0.0), (spit < slope) & (spit > slope - length(changes[0])));
        let pixel = length(changes[0] - ridge.y * changes[1]);
        // A mirrored eye's horizon starts anew at a shore, which is no ridge.
        let is_ridge = (hit.ring >= RIDGE_RINGS) & (ridge.x < slope) & (abs(ridge.y) < 1e3);
        let covered = select(0.0, 1.0 - (slope - ridge.x) / pixel, share == 1.0 && is_ridge);
        slope = ridge.x - 0.05 * length(changes[0]);
        share = min(covered, 0.999);
        continuing {
            break if !(share > 0.0);
        }
    }
    return sum;
}
