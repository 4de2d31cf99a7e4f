// The moon: a ball with seas and craters. Its dark side shows the sky and hides the stars.

#if MARIA
// Its albedo, from 90° west to 90° east and from pole to pole.
@bind var moon_face: texture_2d<f32>;

// The mean of four samples that cover a pixel of a small moon, and blur the texels of a large one.
fn face_at(disc: vec2<f32>, radius: f32) -> f32 {
    var sum = 0.0;
#repeat 4
    sum += face_texel(disc + (vec2(f32($ & 1), f32($ / 2)) - 0.5) * max(0.5 / radius, 0.005));
#end
    return 0.25 * sum;
}

fn face_texel(disc: vec2<f32>) -> f32 {
    let angles = vec2(atan2(disc.x, sqrt(max(1.0 - dot(disc, disc), 1e-6))), -asin(clamp(disc.y, -1.0, 1.0)));
    return textureSampleLevel(moon_face, smooth_sampler, 0.5 + angles / PI, 0.0).r;
}
#endif

@vertex
fn place(@builtin(vertex_index) vertex: u32) -> @builtin(position) vec4<f32> {
    return box_corner(vertex, scenery.moon.xy - scenery.moon.z, scenery.moon.xy + scenery.moon.z);
}

// One crater in some squares of a grid: its brightness, then the slope of its walls.
fn craters(point: vec2<f32>, seed: u32) -> vec3<f32> {
    let cell = vec2<i32>(floor(point));
    let draws = key_bytes(Key(u32(cell.x) * GOLDEN + seed, u32(cell.y) * 0x85ebca6bu), 0u);
    let radius = 0.07 + 0.2 * draws.z * draws.z;
    let off = (fract(point) - mix(vec2(1.5 * radius), vec2(1.0 - 1.5 * radius), draws.xy)) / radius;
    let reach = length(off);
    let rim = bell((reach - 0.95) / 0.22);
    let slope = off * (1.0 - smoothstep(0.8, 1.05, reach) - 0.45 * bell((reach - 1.15) / 0.14));
    return vec3(0.6 * rim - 0.3 * (1.0 - smoothstep(0.5, 0.9, reach)), slope) * f32(draws.w < 0.55);
}

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let disc = (sky_point(position) - scenery.moon.xy) / scenery.moon.z;
    let radius = scenery.moon.z * scenery.picture.y;
    let coverage = saturate((1.0 - length(disc)) * radius + 0.5);
    let normal = vec3(disc, sqrt(max(1.0 - dot(disc, disc), 0.0)));
    let sun = scenery.moon_light.xyz;
    let maria = scenery.moon_color.a;
    var albedo = 1.0;
    var facing = dot(normal, sun);
#if MARIA
    // Noise and craters add the detail that the map lacks, where the moon is large enough to need it.
    let upright = rotate(disc, scenery.moon_roll * vec2(1.0, -1.0));
    let map = 1.7 * disc / (1.0 + 0.7 * normal.z);
    let mottle = fractal(map * 14.0, 4u, 0.68, 41u) - 0.5;
    let ground = face_at(upright, radius);
    let shown = saturate(radius / vec3(25.0, 60.0, 140.0) - 0.2) * (0.25 + 0.75 * smoothstep(0.55, 0.8, ground));
    let pits = craters(map * 4.1, 0u) * shown.x + craters(rotate(map, vec2(0.8, 0.6)) * 8.3, 1u) * shown.y + craters(map * 17.7, 2u) * shown.z;
    let relief = dot(pits.yz, sun.xy);
    albedo = mix(1.0, 1.06 * pow(ground, 1.7), maria) * (1.0 + maria * (0.35 * mottle * saturate(radius / 100.0) + 0.06 * pits.x - 0.22 * relief));
    albedo *= 1.0 - 0.12 * maria * (1.0 - normal.z);
    facing += maria * (0.1 * mottle - 0.04 * relief) * length(sun.xy);
#endif
    // Moon dust is nearly as bright at the limb as in the middle.
    let lit = select(sqrt(saturate(facing * 2.2)) * smoothstep(-0.02, 0.2, facing), 1.0, sun.z >= 1.0);
    let sky = haze_at(position);
    let face = mix(sky.rgb + scenery.moon_color.rgb * (0.005 * albedo * maria), scenery.moon_color.rgb * albedo, lit);
    return vec4(mix(face, sky.rgb, 1.0 - (1.0 - 0.75 * sky.a) * (1.0 - scenery.moon_light.w)), 1.0) * coverage;
}
