// Where lit wood meets other wood. Each piece has its own bark and light, which never quite agree with its neighbour's. So
// the later piece is lifted just clear of the earlier, and fades into it.

// A root fades fibre by fibre, by a threshold of noise, as in height blending. Several roots overlap, and their rough bark
// would blur if each were translucent. On smooth bark, and where the fibres are finer than pixels, it stays a plain fade.
fn spliced(opacity: f32, stroke: Stroke, spot: Spot) -> f32 {
    let fibre = 0.04 + 0.55 * noise1(7.0 * spot.across + spot.t, stroke.seed) + 0.37 * noise1(27.0 * spot.across + 4.0 * spot.t, ~stroke.seed);
    let softness = saturate(max(2.0 / max(spot.radius, 1.0), wood.smoothness));
    return saturate((opacity - fibre * (1.0 - softness)) / softness);
}

// `along` and `across` are in pixels from the base.
fn joined(ink: Ink, stroke: Stroke, spot: Spot, along: f32, across: f32) -> Ink {
    let depth = dot(stroke.depths, bezier_weights(spot.t));
    let scale = camera.pixels_per_unit * enlargement(depth);
    let radius = max(spot.radius, 1e-6);

    // A limb's round base goes on as a cylinder, which is steep enough to stay over a parent that comes toward the eye.
    let is_foot = (stroke.bark < select(1u, MOST_PACES, PACED_BARK)) & (countOneBits(stroke.flags >> PIECE_SHIFT) <= 1u);
    let is_limb = ((stroke.flags & (ROUND_BASE | ROOT | FIXED_ORDER)) == ROUND_BASE) & !is_foot & (wood.bark > 0.0);
    let share = select(0.0, saturate(stroke.radii.x / 4.0 - 1.0), is_limb);
    let cylinder = sqrt(max(radius * radius - across * across, 1e-6));
    let back = max(-along, 0.0);
    let slope = clamp(2.0 * (stroke.depths.x - stroke.depths.y) * scale / max(spot.speed, 1e-6), 0.0, 2.0);
    var lift = share * (select(0.0, cylinder - spot.bulge + (0.4 + slope) * back, along < 0.0) + 0.2 * radius * (1.0 - eased(along / radius)));
    var result = ink;
    result.color.a *= 1.0 - share * eased(back / min(cylinder, 0.7 * radius));
#if WORLD
    // One that stands before the trunk has a clear top: see src/engine/marks/roots.rs.
    let fades = ((stroke.flags & ROOT) != 0u) & (stroke.base_color.a == 0.0);
    let whole = max(stroke.middle_color.a, 1e-6);
    lift = select(lift, 0.9 * radius * (1.0 - spot.t) * wood.smoothness, fades);
    result.color.a = select(result.color.a, whole * spliced(ink.color.a / whole, stroke, spot), fades);
#endif
    result.order = select(ink.order, depth_order(stroke.order, depth + min(spot.bulge + lift, HIGHEST_BARK * radius) / scale), lift > 0.0);
    return result;
}
