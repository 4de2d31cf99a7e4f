// A world's clouds, as functions of direction. Each kind lies in one layer, which has no depth.

// How far a ray goes to reach a layer of cloud at height 1. The layer curves with the Earth, so it meets the horizon.
fn to_clouds(direction: vec3<f32>) -> f32 {
    return 2.0 / (direction.y + sqrt(direction.y * direction.y + 0.02));
}

// The direct light on thin cloud. White that is thinly laid over blue looks mauve, so a high sun's is given some green.
fn thin_light() -> vec3<f32> {
    return dome.sun_on_clouds * mix(vec3(1.0), vec3(1.1, 1.27, 1.22), smoothstep(0.15, 0.4, dome.sun.y)) + dome.moon_on_clouds;
}

// Droplets scatter most light onward, which lines a thin edge with silver.
fn onward_light(direction: vec3<f32>) -> vec3<f32> {
    let lobes = 0.09 / (1.49 - 1.4 * vec2(dot(direction, dome.sun.xyz), dot(direction, dome.moon.xyz)));
    return dome.sun_on_clouds * (lobes.x * sqrt(lobes.x)) + dome.moon_on_clouds * (lobes.y * sqrt(lobes.y));
}

#if STRATUS
// How thick the sheet is at a place in its layer, where 0 is its edge. It lies in long banks, which break into cloudlets.
fn stratus_at(place: vec2<f32>, finest: f32) -> f32 {
    // The level changes faster near 0 and above 0.5, so that `sky.stratus` runs from a clear sky to an overcast one.
    let level = 0.75 * dome.stratus - 0.36 + max(dome.stratus - 0.5, 0.0) - 4.0 * max(0.1 - dome.stratus, 0.0);
    let banks = octaves(place * vec2(0.45, 1.0), 2.0, 4u, 0.62, finest, relief.seed + 180u) + level;
    return banks + 0.15 * octaves(place * vec2(0.8, 1.0), 0.2, 5u, 0.62, select(UNSEEN, finest, banks > -0.15), relief.seed + 185u);
}

// Premultiplied. `behind` is the clear sky there, and `below` the sky nearer the horizon, whose colour a low sun gives it.
fn stratus_light(direction: vec3<f32>, pixel: f32, behind: vec3<f32>, below: vec3<f32>) -> vec4<f32> {
    let far = to_clouds(direction);
    let place = direction.xz * far - vec2(0.7 * dome.drift, 0.0);
    let finest = 0.7 * pixel * far * far;
    let thick = stratus_at(place, finest);
    let toward = stratus_at(place + direction_of(haze.toward.xz) * (0.03 + 0.004 * far * far), select(UNSEEN, finest, thick > 0.0));
    // Its thin parts and those that face the light are bright. Low in the sky, the eye sees its shaded bulk.
    let lit = exp(-(1.5 + 0.6 * far) * clamp(toward, 0.0, 0.35)) * saturate(0.55 + 5.0 * (thick - toward));
    let direct = mix(1.25 * below, 0.38 * thin_light() + 0.45 * below, smoothstep(0.05, 0.5, haze.toward.y));
    // By day enough light comes through it to make its shade grey, and not blue.
    let shade = dome.cloud_shade * (0.2 + 1.5 / far) + 0.35 * behind + 0.2 * max(dome.sun.y - 0.1, 0.0) * dome.sun_on_clouds;
    let color = mix(shade, direct + 0.15 * behind, lit) + 0.25 * onward_light(direction) * exp(-16.0 * max(thick, 0.0));
    return vec4(color, 1.0) * (0.95 * (1.0 - exp(-(2.5 + far) * max(thick, 0.0) * smoothstep(0.0, 0.2, thick))) * smoothstep(0.0, 0.04, direction.y));
}
#endif

#if CLOUDS
// Positive within a cloud. Its banks lie in the layer. Its billows have height, so they are less foreshortened. With
// little cover there are none, and only the streaks show.
fn cloud_at(direction: vec3<f32>, pixel: f32) -> f32 {
    let far = to_clouds(direction);
    let banks = octaves(direction.xz * far - vec2(dome.drift, 0.0), 2.6, 4u, 0.7, 2.0 * pixel * far * far, relief.seed + 140u);
    let inside = 0.85 * banks + 0.75 * dome.clouds - 0.44 - 0.8 * saturate(2.0 - 13.0 * dome.clouds);
    let finest = select(UNSEEN, 5.0 * pixel, inside > -0.36);
    return inside + 0.45 * octaves(direction.xz / (abs(direction.y) + 0.36) - vec2(0.4 * dome.drift, 0.0), 0.24, 7u, 0.68, finest, relief.seed + 150u);
}

// High, thin streaks. This is their opacity.
fn cirrus_at(direction: vec3<f32>, pixel: f32) -> f32 {
    let far = to_clouds(direction);
    let place = rotate(direction.xz * far - vec2(0.5 * dome.drift, 0.0), vec2(0.8, 0.6));
    let bend = perlin(place / 1.7, relief.seed + 160u);
    let streaks = octaves(vec2(0.22 * place.x, place.y + 0.9 * bend), 0.6, 5u, 0.68, 2.0 * pixel * far * far, relief.seed + 161u);
    return saturate(6.0 * dome.clouds) * 0.33 * smoothstep(0.0, 0.9, streaks + 1.1 * bend);
}

// Premultiplied. A cloud is bright where it thins toward the light or toward its top, and dark where it is thick.
fn cloud_light(direction: vec3<f32>, pixel: f32) -> vec4<f32> {
    let lightward = haze.toward - direction * dot(haze.toward, direction);
    let step = (0.035 * lightward + vec3(0.0, 0.006 + 0.014 * saturate(3.0 * haze.toward.y), 0.0)) * (0.4 + 2.5 * abs(direction.y));
    let inside = cloud_at(direction, pixel);
    let toward = cloud_at(normalize(direction + step), select(UNSEEN, 1.5 * pixel, inside > 0.0));
    let thick = max(inside, 0.0);

    let onward = onward_light(direction);
    let direct = dome.sun_on_clouds + dome.moon_on_clouds;
    let lit = exp(-6.0 * max(toward + 0.06, 0.0)) * (0.7 + saturate(3.5 * (inside - toward)));
    let color = dome.cloud_shade * (0.7 + 0.5 * exp(-4.0 * thick)) + direct * (0.025 + 0.26 * lit) + onward * 1.2 * exp(-9.0 * thick);
    let cloud = vec4(color, 1.0) * (1.0 - exp(-13.0 * thick * smoothstep(0.0, 0.2, inside)));
    let cirrus = vec4(dome.cloud_shade + 0.4 * thin_light() + 1.2 * onward, 1.0) * cirrus_at(direction, pixel);
    // Far cloud is lost in the air.
    return (cloud + cirrus * (1.0 - cloud.a)) * exp(-0.07 * to_clouds(direction)) * smoothstep(0.0, 0.07, direction.y);
}
#endif
