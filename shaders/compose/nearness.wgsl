// Reads out of a tile's accumulators how near a world's land and trees are.

// Each is the main tree's distance over its own, along the axis of view. The sky's is 0.
struct Nearness {
    land: f32,
    trees: f32,
    // How much of the pixel the trees cover.
    cover: f32,
}

// `depth` is as `depth_of` gives it, which leaves a world's depths crowded.
fn nearness_of(depth: f32) -> f32 {
    let share = depth * ORDERS_PER_RADIUS;
    return magnification(share / max(ordering.inverse_thickness - abs(share) * ordering.crowding, 1e-4 * ordering.inverse_thickness));
}

fn nearness_at(pixel: vec2<i32>) -> Nearness {
    let seen = tree_light(pixel);
    let opaque = opaque_order_at(pixel);
    return Nearness(select(0.0, nearness_of(depth_of(opaque)), is_land(opaque)), nearness_of(seen.depth / max(seen.light.a, 1e-6)), seen.light.a);
}
