// Finds where a ray from the eye meets the land.
//
// A ray's *slope* is its rise over its run. For each column of azimuth and each ring of distance, the table holds the
// horizon so far: the greatest slope that the land has up to that ring. It never falls along a column, so a binary search
// finds the first ring that stands in a ray's way. This is horizon mapping (Max, 1988), from the eye.

@bind var horizons: texture_2d<u32>;

struct Aim {
    // A unit direction along the ground, and the ray's length along that.
    way: vec2<f32>,
    run: f32,
    slope: f32,
    column: f32,
}

fn aim_of(ray: vec3<f32>) -> Aim {
    let run = max(length(ray.xz), 1e-6);
    let way = direction_of(ray.xz);
    let column = (atan2(cross2(eye.heading, way), dot(eye.heading, way)) - eye.first_azimuth) / eye.azimuth_step;
    return Aim(way, run, ray.y / run, clamp(column, 0.0, eye.last_column - 0.001));
}

// The horizon, and how much it rises from one column to the next.
fn horizon_at(column: f32, ring: i32) -> vec2<f32> {
    let texel = vec2(i32(column), clamp(ring, 0, i32(eye.rings) - 1));
    let sides = bitcast<vec2<f32>>(vec2(textureLoad(horizons, texel, 0).x, textureLoad(horizons, texel + vec2(1, 0), 0).x));
    return vec2(mix(sides.x, sides.y, fract(column)), sides.y - sides.x);
}

struct Hit {
    // The first ring in the way. It is their count for a ray that meets the sky.
    ring: i32,
    // Along the ground.
    distance: f32,
}

// A mirrored eye's rays start where they leave the water. So one may meet a spit of land, or pass under it and meet the far
// shore, and each of those has its own horizon. Its table's first two rings say where they are. This is the spit's.
fn spit_slope(column: f32) -> f32 {
#if WATER
    return select(-1e6, bitcast<f32>(textureLoad(horizons, vec2(i32(column + 0.5), 1), 0).x), eye.is_mirrored > 0.0);
#else
    return -1e6;
#endif
}

// The first and the last ring that a ray can meet.
fn rings_met(column: f32, slope: f32) -> vec2<i32> {
#if WATER
    let word = textureLoad(horizons, vec2(i32(column + 0.5), 0), 0).x;
    let marks = max(vec3<i32>((vec3(word) >> vec3(0u, 10u, 20u)) & vec3(1023u)), vec3(2));
    let meets_spit = (slope < spit_slope(column)) & (eye.position.y + slope * ring_distance(f32(marks.x + 1)) > relief.water);
    return select(vec2(0, i32(eye.rings)), select(vec2(marks.z, i32(eye.rings)), marks.xy, meets_spit), eye.is_mirrored > 0.0);
#else
    return vec2(0, i32(eye.rings));
#endif
}

fn cast_ray(column: f32, slope: f32) -> Hit {
    let met = rings_met(column, slope);
    var passed = -1;
    var sides = vec2(0.0, slope + 1.0);
    for (var stride = (i32(eye.rings) + 1) / 2; stride > 0; stride /= 2) {
        let ring = passed + stride;
        let horizon = select(select(horizon_at(column, ring).x, slope + 1.0, ring > met.y), slope - 1.0, ring < met.x);
        sides = select(vec2(sides.x, horizon), vec2(horizon, sides.y), horizon < slope);
        passed += select(0, stride, horizon < slope);
    }
    // The land is straight between two rings, and level within the first.
    let rings = vec2(ring_distance(f32(passed)), ring_distance(f32(passed + 1)));
    let over = (slope - sides) * rings;
    let distance = mix(rings.x, rings.y, saturate(over.x / max(over.x - over.y, 1e-20)));
    return Hit(passed + 1, select(distance, rings.y * saturate(sides.y / slope), passed < 0));
}

// How much a ray's slope and its column change from one pixel to the next: rightward, then downward.
fn changes_of(aim: Aim) -> mat2x2<f32> {
    let rises = vec2(eye.rays[0].y - aim.slope * dot(aim.way, eye.rays[0].xz), eye.rays[1].y - aim.slope * dot(aim.way, eye.rays[1].xz));
    let turns = vec2(cross2(aim.way, eye.rays[0].xz), cross2(aim.way, eye.rays[1].xz)) / eye.azimuth_step;
    return mat2x2(rises / aim.run, turns / aim.run);
}
