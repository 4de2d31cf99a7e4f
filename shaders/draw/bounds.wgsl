// What is known of a quad before it is drawn. A walk asks when it queues one, and its vertex shader asks again, by when
// more may be known to hide it.

struct QuadBounds {
    center: vec2<f32>,
    radius: f32,
    // None of its pixels is nearer.
    order: u32,
    // Whether it may cover a whole pixel.
    may_be_front: bool,
}

fn stroke_radius(stroke: Stroke) -> f32 {
    return select(max3(stroke.radii.xyz) + stroke.radii.w, 0.0, stroke.info.x == WEB);
}

fn stroke_bounds(stroke: Stroke) -> QuadBounds {
    let tip = stroke.ends.zw;
    let radius = stroke_radius(stroke);
    let reach = max(0.5 * length(tip), length(stroke.bend.xy - 0.5 * tip)) + 1.5 * radius;
    var order = stroke.info.y;
#if SOLID
    if (stroke.info.x & FIXED_ORDER) == 0u {
        order = depth_order(order, max3(stroke.depths.xyz) + radius / camera.pixels_per_unit);
    }
#endif
    return QuadBounds(stroke.ends.xy + 0.5 * tip, reach, order, radius > 0.5 * FINE_WIDTH || stroke.info.x == WEB);
}

// Half its box, with a leaf's stalk and shear.
fn sprite_box(sprite: Sprite) -> vec2<f32> {
    let stalk = select(0.0, foliage.leaf_stalk, sprite.info.x == SHAPE_LEAF);
    return vec2(sprite.size.x * (1.0 + stalk) + abs(sprite.pose.w) * sprite.size.y, sprite.size.y);
}

// Cells and clumps lie over everything.
fn sprite_bounds(sprite: Sprite) -> QuadBounds {
    let shape = sprite.info.x;
    let reach = select(1.05 * sprite.size.x, length(sprite_box(sprite)), shape == SHAPE_LEAF);
    let order = select(sprite.info.y, TOP_ORDER, shape == SHAPE_CLUMP || shape == SHAPE_CELL);
    return QuadBounds(sprite.place.xy, reach, order, shape == SHAPE_CELL || (shape != SHAPE_CLUMP && 2.0 * sprite.size.y > FINE_WIDTH));
}
