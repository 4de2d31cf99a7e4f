// The ink at a point of a mark. Quads and the patches of giant marks share it, so they meet without a seam.

// A point of a limb.
struct Spot {
    point: vec2<f32>,
    // From base to tip, and from -1 to 1 along `normal`.
    t: f32,
    // In a round end, how far `t` would go on past that.
    beyond: f32,
    across: f32,
    normal: vec2<f32>,
    // In pixels: how fast the centre line moves with `t`, the radius, and how far the surface stands out.
    speed: f32,
    radius: f32,
    bulge: f32,
}

// Defined by bark.wgsl and veins.wgsl, where the pass needs more than a mark's outline and opacity.
#default
fn lit_wood(stroke: Stroke, spot: Spot, color: vec4<f32>, depth: f32) -> vec4<f32> {
    return color;
}

#default
fn leaf_color(sprite: Sprite, point: vec2<f32>, unit: vec2<f32>) -> vec4<f32> {
    return sprite.color;
}

fn color_along(stroke: Stroke, t: f32) -> vec4<f32> {
    return select(mix(stroke.base_color, stroke.middle_color, 2.0 * t), mix(stroke.middle_color, stroke.tip_color, 2.0 * t - 1.0), t > 0.5);
}

fn stroke_ink(stroke: Stroke, spot: Spot) -> Ink {
    return wood_ink(stroke, spot, color_along(stroke, spot.t));
}

fn wood_ink(stroke: Stroke, spot: Spot, unlit: vec4<f32>) -> Ink {
    let t = spot.t;
    var color = unlit;
    // A root sinks into painted ground, its underside first. A world's land hides it.
    let sunk = select(smoothstep(0.68, 1.1, t + 0.14 * spot.normal.y * clamp(spot.across, -1.0, 1.0)), 0.0, WORLD);
    // One that fades into the trunk at its top does so at its sides too.
    let merged = mix(eased(2.0 - 2.0 * abs(spot.across)), 1.0, max(eased(2.0 * t - 0.7), stroke.base_color.a));
    color.a *= select(1.0, (1.0 - sunk) * merged, LIT & ((stroke.flags & ROOT) != 0u));
    let depth = dot(stroke.depths, bezier_weights(t));
    let has_depth = SOLID & ((stroke.flags & FIXED_ORDER) == 0u);
    let order = select(stroke.order, depth_order(stroke.order, depth + spot.bulge / (camera.pixels_per_unit * enlargement(depth))), has_depth);
    return Ink(lit_wood(stroke, spot, color, depth), stroke.weight, order, unit_of(stroke.seed));
}

// `unit` runs from -1 to 1 along the sprite and across it.
fn sprite_ink(sprite: Sprite, point: vec2<f32>, unit: vec2<f32>) -> Ink {
    var color = select(sprite.color, leaf_color(sprite, point, unit), is_leafy(sprite.shape));
    // A bulb is white at its core.
    let core = 0.9 * saturate(1.2 - 1.6 * dot(unit, unit)) * saturate(sprite.half.y - 1.0);
    color = select(color, vec4(mix(color.rgb, vec3(max3(color.rgb)), core), color.a), LIGHTS & (sprite.shape == SHAPE_BULB));
    return Ink(color, sprite.weight, select(sprite.order, EVEN_ODD_ORDER, CLUMPS & (sprite.shape == SHAPE_CLUMP)), unit_of(sprite.seed));
}
