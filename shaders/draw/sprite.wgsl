// Instanced quads for leaves, dots, lights, clumps and Voronoi cells. `Leaf::field` in src/engine/marks/outline.rs is the
// twin of the outlines.

@vertex
fn place(@builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32, input: SpriteInstance) -> SpriteVarying {
    load_scene(0u);
    load_tile(0u);
    let sprite = sprite_from_instance(input);
    let half = sprite_box(sprite) + 0.8;
    // A stalk lies at one end only.
    let ahead = vec2(sprite.half.x + abs(sprite.shear) * sprite.half.y + 0.8, half.y);
    return sprite_varying(quad_corner(corner_for(vertex, instance, stored_step.first_quads.y), sprite.center, sprite.axis, -half, ahead), input);
}

// An ellipse whose rim is drawn in to `rim` in this direction. The edge moves in by what its blur would add.
fn oval_coverage(point: vec2<f32>, half: vec2<f32>, rim: f32) -> f32 {
    let unit = point / half;
    let reach = max(length(unit), 1e-6);
    let steepness = max(length(unit / half) / reach, 1.0 / max(half.x, half.y));
    return saturate(0.5 + (rim - reach) / steepness - steepness / 24.0);
}

@fragment
fn fill(input: SpriteVarying) -> Drawn {
    load_scene(0u);
    load_tile(0u);
    let sprite = sprite_from_varying(input);
    let offset = view_point(input.position) - sprite.center;
#if CELLS
    deposit_cell(overlay_address(vec2<i32>(input.position.xy)), offset, sprite);
    return Drawn();
#else
    let shape = sprite.shape;
    let axis = sprite.axis;
    let point = vec2(dot(offset, axis) - sprite.shear * cross2(axis, offset), cross2(axis, offset));
    let half = max(sprite.half, vec2(1e-4));
    var coverage = oval_coverage(point, half, 1.0);
#if LEAVES
    let stalk = band(abs(point.y), STALK_RADIUS * half.x, axis) * saturate(min(-point.x, point.x + half.x * (1.0 + foliage.leaf_stalk)));
    coverage = select(coverage, max(leaf_coverage(point, half, axis), stalk * sign(foliage.leaf_stalk)), shape == SHAPE_LEAF);
#endif
#if SEASONAL
    coverage = select(coverage, flower_coverage(point, half), shape == SHAPE_FLOWER);
#endif
    let long = vec2(band(point.x, half.x, axis), band(point.y, half.x, axis));
    let thin = vec2(band(point.x, CROSS_ARM * half.x, axis), band(point.y, CROSS_ARM * half.x, axis));
    coverage = select(coverage, dot(long, thin.yx) - thin.x * thin.y, BAUBLES & (shape == SHAPE_CROSS));
    // A clump is an octagon, so one side's normal serves the whole of each sixteenth.
    let folded = vec2(max(abs(point.x), abs(point.y)), min(abs(point.x), abs(point.y)));
    let normal = vec2(0.92387953, 0.38268343);
    coverage = select(coverage, edge(half.x * normal.x - dot(folded, normal), normal), CLUMPS & (shape == SHAPE_CLUMP));
    return deposit(input.position, coverage, sprite_ink(sprite, view_point(input.position), point / half));
#endif
}
