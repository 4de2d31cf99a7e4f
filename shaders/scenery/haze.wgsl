// The soft part of the sky: gradient, horizon glow, Milky Way, the moon's halo and cloud.

fn sky_stop(index: i32) -> vec3<f32> {
    return sqrt(scenery.sky_colors[clamp(index, 0, i32(scenery.sky_color_count) - 1)].rgb);
}

// A spline through the stops, since the corners of straight ramps show as bands.
fn sky_gradient(height: f32) -> vec3<f32> {
    let place = (1.0 - saturate(height)) * f32(scenery.sky_color_count - 1u);
    let index = i32(floor(place));
    let t = fract(place);
    let a = sky_stop(index - 1);
    let b = sky_stop(index);
    let c = sky_stop(index + 1);
    let d = sky_stop(index + 2);
    let root = b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)));
    return root * root;
}

#if MILKY_WAY
// `stars` in src/engine/compose/particles.rs crowds its faint stars along the same line.
fn milky_way(point: vec2<f32>) -> vec3<f32> {
    let off = point - scenery.milky_way.xy;
    let along = dot(off, scenery.milky_way.zw);
    let across = cross2(scenery.milky_way.zw, off) + 0.12 * along * along;
    let flow = vec2(along * 0.65, across);
    let wisps = fractal(flow * 9.0, 6u, 0.62, scenery.seed + 20u);
    let core = bell((along + 0.25) / 0.4);
    let ragged = across + 0.09 * (wisps - 0.5);
    let band = 0.55 * bell(ragged / (0.075 + 0.04 * core)) + 0.3 * bell(across / 0.2);
    let dust = fractal(flow * 11.0 + 1.5 * wisps, 6u, 0.6, scenery.seed + 21u);
    let rift = bell((ragged - 0.03 * (noise1(along * 4.0, scenery.seed) - 0.3)) / 0.045);
    let clear = 1.0 - 0.85 * smoothstep(0.42, 0.72, dust + 0.16 * rift - 0.05) * (0.35 + 0.65 * rift);
    let tint = mix(vec3(0.36, 0.55, 1.25), vec3(0.95, 0.85, 1.05), saturate(core * band * 1.5));
    return tint * band * (0.25 + 2.6 * wisps * wisps) * (0.6 + 0.7 * core) * clear * 0.055;
}
#endif

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let point = sky_point(position);
    let height = (point.y - scenery.horizon) / (1.0 - scenery.horizon);
    let up = max(height, 0.0);
    var light = sky_gradient(height);
    let horizon_glow = scenery.glow.rgb * exp(-length(vec2((point.x - scenery.glow.w) * 1.5, up * 5.5) + vec2(0.0, 0.4)) + 0.4);
    light += horizon_glow;

    // The halo of a crescent gathers about its lit side.
    let waning = 0.5 - 0.5 * scenery.moon_light.z;
    let radii = length((point - scenery.moon.xy) / max(scenery.moon.z, 1e-6) - direction_of(scenery.moon_light.xy) * (0.9 * waning));
    let beyond = mix(max(radii - 1.0, 0.0), 0.7 * sqrt(radii * radii + 0.3), saturate(2.0 * waning));
    let halo = scenery.moon.w * (0.14 * exp(-3.2 * beyond) + 0.07 / pow(1.0 + 0.55 * beyond, 2.4));
#if MILKY_WAY
    light += milky_way(point) * scenery.milky_way_amount * smoothstep(0.0, 0.6, height) / (1.0 + 30.0 * halo);
#endif
    // Air scatters blue furthest.
    light += scenery.moon_color.rgb * halo * mix(vec3(0.36, 0.66, 1.45), vec3(0.85, 0.95, 1.15), exp(-1.2 * beyond));

    var cover = 0.0;
#if CLOUDS
    // Cloud lies on a sheet overhead, so it flattens toward the horizon.
    let sheet = vec2(point.x * 1.5, 2.6) / (up + 0.42) + vec2(0.0, 0.35 * point.x);
    let curl = fractal(sheet * 1.1, 3u, 0.5, scenery.seed + 30u);
    let cloud = fractal(sheet * vec2(0.6, 1.5) + 1.3 * curl, 6u, 0.56, scenery.seed + 31u);
    let thickness = smoothstep(0.0, 0.36, cloud - 0.66 + 0.36 * scenery.clouds);
    cover = thickness * scenery.cloud_color.a * smoothstep(-0.05, 0.12, height);
    let lining = (scenery.moon_color.rgb * vec3(1.7, 2.3, 3.4) * min(halo, 0.1) + horizon_glow * 1.3) * (1.15 - 0.75 * thickness);
    light = mix(light, scenery.cloud_color.rgb + lining, cover);
#endif
    return vec4(light, cover);
}
