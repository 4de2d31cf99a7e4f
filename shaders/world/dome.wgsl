// The soft part of a world's sky, as a function of direction: the atmosphere, the sun, the moon's halo, the Milky Way and
// cloud. The alpha is how much of the stars and the moon is hidden.

// What the sun and then the moon make of the sky: see src/engine/setup/world/atmosphere.rs.
@bind var skies: texture_2d<u32>;

fn sky_light(body: u32, direction: vec3<f32>, light: vec3<f32>) -> vec3<f32> {
    let azimuth = acos(clamp(dot(direction_of(direction.xz), direction_of(light.xz)), -1.0, 1.0));
    let place = sqrt(vec2(azimuth / PI, asin(saturate(direction.y)) / (0.5 * PI))) * f32(SKY_SIDE - 1u);
    let corner = min(floor(place), vec2(f32(SKY_SIDE - 2u)));
    let first = (body * SKY_SIDE + u32(corner.y)) * SKY_SIDE + u32(corner.x);
    let part = place - corner;
    let low = mix(bitcast<vec4<f32>>(texel_at(skies, first)), bitcast<vec4<f32>>(texel_at(skies, first + 1u)), part.x);
    let high = mix(bitcast<vec4<f32>>(texel_at(skies, first + SKY_SIDE)), bitcast<vec4<f32>>(texel_at(skies, first + SKY_SIDE + 1u)), part.x);
    return mix(low, high, part.y).rgb;
}

fn clear_sky(direction: vec3<f32>) -> vec3<f32> {
    return sky_light(0u, direction, dome.sun.xyz) + sky_light(1u, direction, dome.moon.xyz);
}

// A direction's offset from a body, right and up, in the body's radii.
fn offset_from(body: vec4<f32>, direction: vec3<f32>) -> vec2<f32> {
    let right = direction_of(perp(body.xz));
    let off = direction - body.xyz;
    let flat = vec2(dot(off.xz, right), dot(off, cross(vec3(right.x, 0.0, right.y), body.xyz)));
    return direction_of(flat) * length(off) / max(body.w, 1e-6);
}

// The disc is darker at its limb, and a lens spreads some of its light about it.
fn sun_light(direction: vec3<f32>, pixel: f32) -> vec3<f32> {
    let radii = length(offset_from(dome.sun, direction));
    let disc = saturate((1.0 - radii) * dome.sun.w / pixel + 0.5) * (0.6 + 0.4 * sqrt(saturate(1.0 - radii * radii)));
    let beyond = max(radii - 1.0, 0.0) * dome.sun.w;
    // Near the horizon it is dim enough to keep its colour, and its lower limb is the redder.
    let low = saturate(1.0 - direction.y / 0.12);
    let dimmed = mix(vec3(1.0), vec3(1.0, 0.55, 0.16), low) / (1.0 + 0.7 * low * low * max3(dome.sun_color));
    return dome.sun_color * (disc * dimmed + 0.05 / (1.0 + beyond * (170.0 + 5200.0 * beyond)));
}

#if MILKY_WAY
// Its band is a great circle. The noise sees it as a ring, so it has no seam.
fn galaxy_light(direction: vec3<f32>) -> vec3<f32> {
    let turned = vec3(dot(dome.galaxy[0].xyz, direction), dot(dome.galaxy[1].xyz, direction), dot(dome.galaxy[2].xyz, direction));
    let place = vec2(atan2(turned.y, turned.x), asin(clamp(turned.z, -1.0, 1.0))) / USUAL_VIEW;
    let flow = direction_of(turned.xy) * (0.65 / USUAL_VIEW + place.y);
    // The real one is wider, has its core at longitude 0, and is faint on the far side. The Magellanic Clouds lie beside it.
    let band = mix(place, place / REAL_GALAXY - vec2(0.25, 0.0), dome.is_real);
    let clouds = 0.03 * bell(distance(turned, vec3(0.153, -0.826, -0.543)) / 0.05) + 0.02 * bell(distance(turned, vec3(0.388, -0.602, -0.698)) / 0.026);
    // The eye sees faint light as bluer than it is.
    let light = milky_way(band.x, band.y, flow, select(relief.seed, 7u, dome.is_real > 0.0)) * vec3(0.75, 0.95, 1.25);
    return mix(light, light * (0.7 + 0.35 * turned.x) + vec3(0.7, 0.8, 1.1) * clouds, dome.is_real);
}
#endif

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    load_scene(0u);
    let ray = ray_through(eye.corner + position.xy / area.zw * eye.size);
    let direction = normalize(ray);
    let pixel = eye.pixel_angle * eye.size.y / area.w / length(ray);
    let clear = clear_sky(direction);
    let halo = halo_at(offset_from(dome.moon, direction), dome.moon_light, dome.halo);
    var light = clear + dome.moon_color * halo.rgb + sun_light(direction, pixel);
#if MILKY_WAY
    light += galaxy_light(direction) * dome.milky_way * smoothstep(0.0, 0.3, direction.y) / (1.0 + 30.0 * halo.a);
#endif
    var cloud = vec4(0.0);
#if CLOUDS
    cloud = cloud_light(direction, select(UNSEEN, pixel, direction.y > 0.0));
#endif
#if STRATUS
    let sheet = stratus_light(direction, select(UNSEEN, pixel, direction.y > 0.0), clear, clear_sky(normalize(direction * vec3(1.0, 0.42, 1.0))));
    cloud = sheet + cloud * (1.0 - sheet.a);
#endif
    light = light * (1.0 - cloud.a) + cloud.rgb + dome.moon_color * vec3(1.0, 1.4, 2.0) * min(halo.a, 0.1) * cloud.a;
    return vec4(behind_haze(rolled_off(light), vec3(direction.x, max(direction.y, 0.0), direction.z) * HORIZON, dome.haze_share), cloud.a);
}
