// A ball about a mark, for culling.

struct MarkBounds {
    center: vec2<f32>,
    radius: f32,
    // None of its pixels is nearer.
    order: u32,
}

// No wood stands further toward the eye than this, in radii. joints.wgsl lifts some past 1.
const HIGHEST_BARK: f32 = select(1.0, 1.5, LIT);

fn stroke_radius(stroke: Stroke) -> f32 {
    return select(max3(stroke.radii) + stroke.flare, 0.0, stroke.flags == WEB);
}

fn stroke_bounds(stroke: Stroke) -> MarkBounds {
    let radius = stroke_radius(stroke);
    let reach = max(0.5 * length(stroke.tip), length(stroke.control - 0.5 * stroke.tip)) + 1.5 * radius;
    let order = select(stroke.order, depth_order(stroke.order, max3(stroke.depths) + HIGHEST_BARK * radius / (camera.pixels_per_unit * enlargement(min(stroke.depths.x, stroke.depths.z)))), SOLID);
    return MarkBounds(stroke.base + 0.5 * stroke.tip, reach, order);
}

// Whether it is a leaf, or takes a leaf's place.
fn is_leafy(shape: u32) -> bool {
    return (shape == SHAPE_LEAF) | (SEASONAL & (shape >= SHAPE_FLOWER));
}

// Half its box, with a leaf's stalk and shear.
fn sprite_box(sprite: Sprite) -> vec2<f32> {
    let stalk = select(0.0, foliage.leaf_stalk, sprite.shape == SHAPE_LEAF);
    return vec2(sprite.half.x * (1.0 + stalk) + abs(sprite.shear) * sprite.half.y, sprite.half.y);
}

// Cells and clumps lie over everything.
fn sprite_bounds(sprite: Sprite) -> MarkBounds {
    let reach = select(1.05 * sprite.half.x, length(sprite_box(sprite)), is_leafy(sprite.shape));
    return MarkBounds(sprite.center, reach, select(sprite.order, TOP_ORDER, (sprite.shape == SHAPE_CLUMP) | (sprite.shape == SHAPE_CELL)));
}
