// The colour across a leaf that is large enough to have a shape.

// How much lighter a leaf's ribs, veins and stalk make it. They show once it is this many pixels from rib to edge.
fn leaf_pattern(unit: vec2<f32>, half_width: f32) -> f32 {
#if MAPLE
    // The way to the side of the nearest of five ribs.
    let turns = atan2(unit.y, unit.x) * (5.0 / TAU);
    let on_rib = length(unit) * sincos((turns - round(turns)) * (TAU / 5.0)) * vec2(1.0, 1.6);
    let rib = saturate(1.0 + 0.02 * half_width * (1.0 - on_rib.x) - abs(on_rib.y) * half_width);
    let veins = abs(fract(7.0 * (on_rib.x - 0.6 * abs(on_rib.y))) - 0.5);
#else
    let rib = saturate(1.0 + 0.025 * half_width * (1.0 - unit.x) - abs(unit.y) * half_width);
    let veins = abs(fract(3.5 * (unit.x - 0.55 * abs(unit.y) - 0.1 * unit.y * unit.y) + select(0.0, 0.4, unit.y > 0.0)) - 0.5);
#endif
    let shown = saturate(half_width * vec2(0.12, 0.05) - 0.4);
    return 0.45 * rib * shown.x + (0.25 * saturate(1.0 - 12.0 * veins) + 0.2 * (0.25 - veins) - 0.02) * shown.y;
}

// The shading averages to 1, so that a leaf keeps its colour when it becomes a bar.
fn leaf_color(sprite: Sprite, point: vec2<f32>, unit: vec2<f32>) -> vec4<f32> {
    load_light(0u);
    let detail = saturate(0.25 * sprite.half.y - 0.2);
    let half = clamp(unit.y * sprite.half.y, -1.0, 1.0) * detail;
    // A flower is darker at its heart, and a ball at its rim.
    let radial = 1.0 + select(0.55, -0.5, SEASONAL & (sprite.shape == SHAPE_BALL)) * (length(unit) - 0.6) * detail;
    let veined = 1.0 + 0.12 * unit.x * detail + 0.3 * half * (unit_of(sprite.seed << 8u) - 0.5) + leaf_pattern(unit, sprite.half.y);
    let shade = select(veined, radial, (ROUND_LEAVES & !MAPLE) | (SEASONAL & (sprite.shape != SHAPE_LEAF)));
    let paint = Paint(vec4(sprite.color.rgb * shade, sprite.color.a), sprite.lit * (shade * (1.0 + half * sprite.fold)));
    // Its shadow is cast from its middle.
    let lift = sprite.half.x + abs(sprite.rises.x) * camera.pixels_per_unit * enlargement(sprite.depth);
    return illuminated(paint, point, sprite.depth + dot(sprite.rises, unit), lift, instance_at(sprite.instance));
}
