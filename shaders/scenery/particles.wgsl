// Stars, snowflakes and fireflies. Each keeps its total light however few pixels it has.

@vertex
fn place(@builtin(vertex_index) vertex: u32, input: ParticleInstance) -> ParticleVarying {
    let particle = particle_from_instance(input);
    let reach = particle.place.w + 1.0 / scenery.picture.y;
    return particle_varying(box_corner(vertex, particle.place.xy - reach, particle.place.xy + reach), input);
}

// A Gaussian of height 1 and this deviation, as pixels see it. Distances are in pixels.
fn spot(square: f32, deviation: f32) -> f32 {
    let spread = deviation * deviation + 0.2;
    return deviation * deviation / spread * exp(-0.5 * square / spread);
}

fn disc(square: f32, radius: f32) -> f32 {
    return select(2.0 * spot(square, 0.5 * radius), saturate(sqrt(radius * radius - 1.0 / 12.0) + 0.5 - sqrt(square)), radius > 0.8);
}

@fragment
fn fill(input: ParticleVarying) -> @location(0) vec4<f32> {
    let particle = particle_from_varying(input);
    let off = (sky_point(input.position) - particle.place.xy) * scenery.picture.y;
    let square = dot(off, off);
    let size = particle.place.z * scenery.picture.y;
    let reach = particle.place.w * scenery.picture.y + 1.5;
#if RINGS
    var light = vec4(0.0, 0.0, 0.258, 1.0) * saturate(disc(square, size));
    light = mix(light, vec4(0.0, 0.0, 1.0, 1.0), saturate(disc(square, size * 3.0 / 7.0)));
    return mix(light, vec4(1.0), saturate(disc(square, size / 7.0)));
#else
    // `color.a` is the opacity of a flake; light has none. `shine` holds a halo and a sparkle.
    let fade = saturate(1.0 - square / (reach * reach));
    let halo = particle.shine.x * fade * fade / (1.0 + square / (9.0 * size * size));
    let arms = vec2(spot(off.x * off.x, 0.5 * size), spot(off.y * off.y, 0.5 * size));
    let length = 1.0 - sqrt(1.0 - fade);
    let sparkle = particle.shine.y * (arms.x + arms.y) * length * length * length;
    let core = mix(spot(square, size), min(2.5 * spot(square, size), 1.0), particle.color.a) * saturate(4.0 * fade);
    let light = particle.color * (core + halo + sparkle);
#if BEHIND_CLOUD
    let clear = 1.0 - haze_at(input.position).a;
    return light * clear * clear;
#elif ENCODED
    // This is what blending in linear light would do to the sky.
    let sky = haze_at(input.position).rgb;
    return vec4(to_srgb(light.rgb + sky * (1.0 - light.a)) - to_srgb(sky) * (1.0 - light.a), light.a);
#else
    return light;
#endif
#endif
}
