// The colour at a point of a mark. Quads and the blocks of giant marks share it, so they meet without a seam.

// The light on a round limb at `across`, from -1 to 1, whose sides face ±`normal`.
fn bark_light(normal: vec2<f32>, across: f32) -> f32 {
    return max(dot(vec3(normal * across, sqrt(max(1.0 - across * across, 0.0))), shading.light_direction.xyz), 0.0);
}

// Furrows that run along the limb, around 0. Every limb has the same ones at its ends, so they run through the
// joints. Each octave fades out before it is finer than the pixels.
fn furrows(t: f32, radii_long: f32, across: f32, radius: f32, seed: u32) -> f32 {
    let along = min(t, 1.0 - t) * radii_long;
    let middle = 4.0 * t * (1.0 - t);
    let around = across * (1.0 + 0.5 * across * across * across * across);
    let wander = (noise2(vec2(around * 1.5, t * radii_long * 0.8), seed) - 0.5) * middle;
    let point = vec2(around * 5.0 + 2.2 * wander + (unit_of(seed) - 0.5) * middle * t * 3.0, along * 0.8);
    let coarse = 4.0 * abs(noise2(point, 1u) - 0.5) - 0.72;
    let fine = noise2(point * vec2(3.1, 5.0), 2u) - 0.5;
    let finest = noise2(point * vec2(9.7, 23.0), 3u) - 0.5;
    let shown = saturate(radius / vec3(8.0, 24.0, 70.0) - 0.4);
    return dot(vec3(coarse, fine, finest), shown * vec3(0.8, 1.0, 0.7));
}

// `t` runs from base to tip, and `across` from -1 to 1 along `normal`.
fn stroke_ink(stroke: Stroke, t: f32, unbounded: f32, normal: vec2<f32>, radius: f32, bulge: f32) -> Ink {
    let color = select(mix(stroke.color0, stroke.color1, 2.0 * t), mix(stroke.color1, stroke.color2, 2.0 * t - 1.0), t > 0.5);
    var ink = Ink(color, stroke.bend.z, stroke.bend.w, stroke.info.y, unit_of(stroke.info.z));
#if SOLID
    if (stroke.info.x & FIXED_ORDER) == 0u {
        ink.order = depth_order(ink.order, mix(stroke.depths.x, stroke.depths.y, t) + bulge / camera.pixels_per_unit);
    }
#endif
#if LIT && !FRONT_PASS
    // A pixel spans much of a thin limb, so its middle is drawn in from the edge.
    var across = clamp(unbounded, -1.0, 1.0) * radius / (radius + 0.3);
    var shade = 1.0 + 0.5 * (0.33 - across * across);
#if BARK
    let relief = wood.bark * furrows(t, length(stroke.ends.zw) / max(stroke.radii.y, 1e-3), across, radius, stroke.info.w);
    shade *= 1.0 + 0.55 * relief * stroke.lit.a;
    across = clamp(across * (1.0 + 0.25 * relief), -1.0, 1.0);
#else
    let relief = 0.0;
#endif
    let lit = stroke.lit.rgb * (mix(stroke.depths.z, stroke.depths.w, t) * bark_light(normal, across));
    var painted = color.rgb * mix(1.0, shade, stroke.lit.a) + lit * max(1.0 + relief, 0.0);
    let upward = -normal.y * across + 0.15 * relief;
    painted = mix(painted, shading.snow_color.rgb, wood.snow * stroke.lit.a * smoothstep(0.1, 0.35, upward));
    ink.color = vec4(painted, color.a);
#endif
    return ink;
}

// `point` runs from -1 to 1 along the sprite and across it. Shading averages to 1, so the tiers agree.
fn sprite_color(shape: u32, color: vec4<f32>, point: vec2<f32>, half_width: f32, seed: u32) -> vec4<f32> {
    var painted = color.rgb;
#if LEAVES
    let detail = saturate(0.25 * half_width - 0.2);
#if ROUND_LEAVES
    let shade = 0.55 * (length(point) - 0.6);
#else
    let fold = clamp(point.y * half_width, -1.0, 1.0) * (unit_of(seed << 8u) - 0.5);
    let rib = saturate(1.5 - abs(point.y) * min(half_width, 24.0)) * saturate(0.1 * half_width - 0.5);
    let shade = 0.5 * fold + 0.2 * point.x - 0.25 * rib;
#endif
    painted *= select(1.0, 1.0 + shade * detail, shape == SHAPE_LEAF);
#endif
#if LIGHTS
    let core = 0.9 * saturate(1.2 - 1.6 * dot(point, point)) * saturate(half_width - 1.0);
    painted = select(painted, mix(painted, vec3(max3(painted)), core), shape == SHAPE_BULB);
#endif
    return vec4(painted, color.a);
}
