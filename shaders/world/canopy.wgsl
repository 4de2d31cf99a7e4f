// The far woods, which are a rough layer on the land and not trees.
//
// The table of horizons has that layer's height, so woods stand on ridges and hide what is behind them. Lengths are in
// heights of the main tree.

const CANOPY_HEIGHT: f32 = 0.3;
const CROWN_WIDTH: f32 = 0.3;
// They begin this far from the main tree, or where a forest ends.
const NEAREST_WOODS: f32 = 20.0;
// They thin out above this height.
const TREE_LINE: f32 = 24.0;
const FIELD_SIZE: vec2<f32> = vec2(11.0, 7.0);
// The largest lumps are one part in this many of their distance wide, and each size is this many times the next.
const LUMPS_ACROSS: f32 = 50.0;
const LUMP_RATIO: f32 = 2.3;

struct Cover {
    // Positive in a wood or a hedgerow, and 1 or more where its trees have their full height.
    woods: f32,
    // From 0 for a green field to 1 for a ripe one.
    ripeness: f32,
}

// `altitude` is the land's height there.
fn cover_at(place: vec2<f32>, altitude: f32) -> Cover {
    let distance = max(length(place), 1.0);
    let patches = octaves(place, 26.0, 5u, 0.75, 0.022 * distance, relief.seed + 112u);
    let over_tree_line = max(altitude / TREE_LINE - 1.0, 0.0);
    let wood = 12.0 * (patches + 0.7 * soil.woods - 0.38 - over_tree_line);

    // Fields are laid like bricks, on a bent grid. Most have hedges on two sides, which are about two rings wide.
    let grid = rotate(place, vec2(0.83, 0.56)) / FIELD_SIZE + vec2(0.3, -0.2) * patches;
    let bricks = grid + vec2(0.37 * floor(grid.y), 0.0);
    let draws = square_draws(bricks);
    let size = FIELD_SIZE / (0.006 * distance);
    let within = fract(bricks) * size;
    let margins = min(within, size - within);
    let heights = select(vec2(-1.0), 0.9 * draws.xy, draws.xy > vec2(0.3 + distance / 400.0));
    let hedges = min(min(2.0 - abs(within - 3.0), 0.6 * margins.yx - 1.0), heights);

    let room = min(0.25 * (distance - max(NEAREST_WOODS, woodland.radius)), 30.0 * (altitude - relief.water) - 0.3);
    let farmed = saturate(min(min(margins.x, margins.y), 1.0 - 8.0 * over_tree_line));
    return Cover(min(max(wood, max(hedges.x, hedges.y)), room), mix(0.4, draws.z * draws.z, farmed));
}

// Round lumps at the sizes of crowns and of boughs, seen from the side. x is how far they bulge, y how much light they
// catch, and z tells one crown from the next. Each is 0 on average.
//
// The noise goes by bearing from the main tree and by height, and changes slowly with distance. Rings are too far apart to
// sample crowns in depth, and a skyline would shimmer as they moved with the eye.
fn lumps_at(place: vec2<f32>, height: f32, finest: f32) -> vec3<f32> {
#if REDUCED
    // A reduced frame has too few pixels to show them.
    return vec3(0.0);
#else
    let distance = max(length(place), 1.0);
    let way = place / distance;
    let lightward = vec2(0.8, cross2(way, soil.toward.xz));
    var octave = clamp(floor(log2(distance / (finest * LUMPS_ACROSS)) / log2(LUMP_RATIO)), 0.0, 5.0);
    var sum = vec3(0.0);
    // Each lump is made of whole finer ones, so its outline is ragged.
    var inward = vec2(0.0);
    loop {
        let across = LUMPS_ACROSS * pow(LUMP_RATIO, octave);
        let width = distance / across;
        let up = rotate(way, sincos(octave + 0.4));
        let point = up * (across + 10.0 * log2(distance) + height / width) - rotate(inward, up) / LUMP_RATIO;
        let nearest = from_nearest(point, relief.seed + 170u + u32(octave));
        let off = vec2(dot(nearest.xy, up), cross2(up, nearest.xy));
        let size = width / CROWN_WIDTH;
        let shown = resolved(width, finest);
        let strengths = min(vec3(size, 0.45 + 0.4 * size, size * size), vec3(1.0 / (size * size)));
        let bulge = 0.2 - nearest.z + 0.35 * nearest.w;
        sum += shown * strengths * vec3(bulge, bulge + dot(off, lightward), nearest.w);
        inward = 0.8 * shown * (off + inward / LUMP_RATIO);
        continuing {
            octave -= 1.0;
            break if octave < 0.0;
        }
    }
    return sum;
#endif
}

// The same, seen from above.
fn lumps_from_above(place: vec2<f32>, finest: f32) -> vec3<f32> {
    let bough = from_nearest(next_octave(place / CROWN_WIDTH) * 1.5, relief.seed + 178u) * resolved(CROWN_WIDTH / 3.0, finest);
    let crown = from_nearest(place / CROWN_WIDTH + 0.3 * bough.xy, relief.seed + 179u) * resolved(CROWN_WIDTH, finest);
    let bulge = 0.2 * resolved(CROWN_WIDTH, finest) - crown.z - 0.5 * bough.z;
    return vec3(bulge, 1.5 * bulge + dot(crown.xy + 0.4 * bough.xy, soil.toward.xz), crown.w);
}

// How high the woods stand over the land. `pitch` is the spacing there of the horizon table's columns, and of its rings.
fn canopy_height(place: vec2<f32>, altitude: f32, pitch: vec2<f32>) -> f32 {
    let from_eye = place - eye.position.xz;
    // Woods sink away near the line from the eye to the main tree. They would hide that tree, and look false from close by.
    let sight = eye.position.xz * saturate(dot(place, eye.position.xz) / max(dot(eye.position.xz, eye.position.xz), 1e-6));
    let woods = saturate(cover_at(place, altitude).woods) * eased(distance(place, sight) / 12.0 - 0.6);
    let finest = max(pitch.x, pitch.y * abs(cross2(direction_of(from_eye), direction_of(place))));
    let bulge = lumps_at(place, 0.0, select(UNSEEN, finest, woods > 0.0)).x;
    return CANOPY_HEIGHT * saturate(6.0 * woods) * max(0.3 + 0.5 * woods + (1.15 - 0.5 * woods) * (0.15 + bulge), 0.0);
}

// Lays fields and then woods over the land's material. `altitude` is the land's height under the point.
fn under_woods(land: Material, point: vec3<f32>, altitude: f32, view: vec3<f32>, finest: f32) -> Material {
    let from_eye = point.xz - eye.position.xz;
    // A wood's near side stands between two rings, and takes the further one's cover.
    let cover = cover_at(point.xz + from_eye * (0.5 * eye.ring_step), altitude);
    let farmed = eased(length(point.xz) / NEAREST_WOODS - 0.7) * land.grass;
    let crop = mix(vec3(1.0), mix(vec3(0.45, 0.6, 0.55), vec3(1.35, 1.05, 0.95), cover.ripeness), farmed);
    let field = land.color * crop * (1.0 - 0.55 * eased(1.0 + 1.2 * cover.woods));

    // Far off, the rings follow the land too loosely to say how high a point stands over it.
    let nearness = saturate(2.0 - length(from_eye) / 50.0);
    let over = point.y - altitude;
    var lumps = lumps_at(point.xz, 1.25 * point.y, select(UNSEEN, finest, cover.woods > -0.3 || over > 0.03));
    // `lumps_at` changes slowly with distance, so it looks streaked unless the eye is low and looks away from the main tree.
    let above = saturate(max(-8.0 * view.y - 1.2, 4.0 * abs(cross2(view.xz, direction_of(point.xz))) - 1.2));
#if !REDUCED
    lumps = mix(lumps, lumps_from_above(point.xz + direction_of(view.xz) * over, finest / max(-view.y, 0.35)), above);
#endif
    let stand = perlin(vec2(point.x + 0.2 * point.z, 2.0 * point.y + 0.5 * point.z) / 3.0, relief.seed + 118u) * resolved(3.0, 10.0 * finest);
    let conifers = soil.lush * vec3(0.21, 0.27, 0.33);
    let leaves = mix(conifers, 0.28 * soil.woods_color + 0.2 * soil.dry, saturate(0.45 + 1.3 * (stand + lumps.z)));
    let frosted = mix(leaves, vec3(SNOW), 0.3 * soil.snow * saturate(0.3 + lumps.y));
    let woods = frosted * mix(0.8, 0.3 + 0.7 * saturate(over / CANOPY_HEIGHT), nearness * (1.0 - above)) * exp(1.05 * lumps.y);

    // What stands well over the land is a wood's top, even where the cover under it has ended.
    let stands = saturate(20.0 * (over - finest) + lumps.y - 0.6) * saturate(4.0 * nearness) * step(NEAREST_WOODS, length(point.xz)) * saturate(2.0 + cover.woods);
    // Far crags show through, and near the eye only meadow is left.
    let left = max(nearness, max(land.grass, soil.snow)) * eased(distance(point, eye.position) / 5.0 - 1.0);
    let share = saturate(max(WOODS_EDGE * cover.woods + 6.0 * min(lumps.x, 0.0) + 0.5, 2.0 * stands)) * left;
    return Material(mix(field, woods, share), normalize(land.normal - 0.25 * share * vec3(view.x, 0.0, view.z)), mix(land.grass, 0.7, share));
}
