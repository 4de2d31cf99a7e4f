// Instanced quads for leaves, dots, lights, clumps and Voronoi cells. `Leaf::field` in src/engine/marks/outline.rs is the
// twin of the outlines.

@vertex
fn place(@builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32, input: SpriteInstance) -> SpriteVarying {
    load_uniforms(0u);
    load_batch(0u);
    let sprite = sprite_from_instance(input);
    let half = sprite_box(sprite) + 0.8;
    return sprite_varying(quad_corner(corner_for(vertex, instance >= batch.first_quads.y, sprite_bounds(sprite)), sprite.place.xy, sprite.place.zw, -half, half), sprite);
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
    load_uniforms(0u);
    load_batch(0u);
    load_light(0u);
    let sprite = sprite_from_varying(input);
    let offset = view_point(input.position) - sprite.place.xy;
#if CELLS
    deposit_cell(overlay_address(vec2<i32>(input.position.xy)), offset, sprite);
    return nothing();
#else
    let shape = sprite.info.x;
    let axis = sprite.place.zw;
    let point = vec2(dot(offset, axis) - sprite.pose.w * cross2(axis, offset), cross2(axis, offset));
    let half = max(sprite.size.xy, vec2(1e-4));
    var coverage = oval_coverage(point, half, 1.0);
#if LEAVES
    let stalk = band(abs(point.y), STALK_RADIUS * half.x, axis) * saturate(min(-point.x, point.x + half.x * (1.0 + foliage.leaf_stalk)));
    coverage = select(coverage, max(leaf_coverage(point, half, axis), stalk * sign(foliage.leaf_stalk)), shape == SHAPE_LEAF);
#endif
#if BAUBLES
    let long = vec2(band(point.x, half.x, axis), band(point.y, half.x, axis));
    let thin = vec2(band(point.x, CROSS_ARM * half.x, axis), band(point.y, CROSS_ARM * half.x, axis));
    coverage = select(coverage, dot(long, thin.yx) - thin.x * thin.y, shape == SHAPE_CROSS);
#endif
    let color = sprite_color(sprite, view_point(input.position), point / half, half.y);
    let ink = Ink(color, sprite.size.z, sprite.size.w, sprite.info.y, unit_of(sprite.info.z));
#if CLUMPS
    if shape == SHAPE_CLUMP {
        let folded = vec2(max(abs(point.x), abs(point.y)), min(abs(point.x), abs(point.y)));
        let normal = vec2(0.92387953, 0.38268343);
        coverage = edge(half.x * normal.x - dot(folded, normal), normal);
#if !FRONT_PASS
        add_even_odd(vec2<i32>(input.position.xy), coverage, ink);
#endif
        return nothing();
    }
#endif
    return deposit(input.position, coverage, ink);
#endif
}
