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

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let point = sky_point(position);
    let height = (point.y - scenery.horizon) / (1.0 - scenery.horizon);
    let up = max(height, 0.0);
    var light = sky_gradient(height);
    let horizon_glow = scenery.glow.rgb * exp(-length(vec2((point.x - scenery.glow.w) * 1.5, up * 5.5) + vec2(0.0, 0.4)) + 0.4);
    light += horizon_glow;

    let lunar = halo_at((point - scenery.moon.xy) / max(scenery.moon.z, 1e-6), scenery.moon_light.xyz, scenery.moon.w);
    let halo = lunar.a;
#if MILKY_WAY
    // `stars` in src/engine/compose/particles.rs crowds its faint stars along the same line.
    let off = point - scenery.milky_way.xy;
    let along = dot(off, scenery.milky_way.zw);
    let across = cross2(scenery.milky_way.zw, off) + 0.12 * along * along;
    light += milky_way(along, across, vec2(along * 0.65, across), scenery.seed) * scenery.milky_way_amount * smoothstep(0.0, 0.6, height) / (1.0 + 30.0 * halo);
#endif
    light += scenery.moon_color.rgb * lunar.rgb;

    var cover = 0.0;
#if CLOUDS
    // Cloud lies on a sheet overhead, so it flattens toward the horizon.
    let sheet = vec2(point.x * 1.5, 2.6) / (up + 0.42) + vec2(-scenery.drift, 0.35 * point.x);
    let curl = fractal(sheet * 1.1, 3u, 0.5, scenery.seed + 30u);
    let cloud = fractal(sheet * vec2(0.6, 1.5) + 1.3 * curl, 6u, 0.56, scenery.seed + 31u);
    let thickness = smoothstep(0.0, 0.36, cloud - 0.66 + 0.36 * scenery.clouds);
    cover = thickness * scenery.cloud_color.a * smoothstep(-0.05, 0.12, height);
    let lining = (scenery.moon_color.rgb * vec3(1.7, 2.3, 3.4) * min(halo, 0.1) + horizon_glow * 1.3) * (1.15 - 0.75 * thickness);
    light = mix(light, scenery.cloud_color.rgb + lining, cover);
#endif
    return vec4(light, cover);
}
