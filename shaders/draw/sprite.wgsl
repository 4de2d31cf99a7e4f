// Instanced quads for leaves, dots, lights, clumps and Voronoi cells. `Shape::field` in src/engine/marks/outline.rs is the
// twin of the outlines.

@vertex
fn place(@builtin(vertex_index) vertex: u32, input: SpriteInstance) -> SpriteVarying {
    load_batch(0u);
    let sprite = sprite_from_instance(input);
    let half = sprite.size.xy + 0.8;
    return sprite_varying(quad_corner(corner_for(vertex, sprite_bounds(sprite)), sprite.place.xy, sprite.place.zw, -half, half), sprite);
}

// An ellipse whose rim is drawn in to `rim` in this direction. The edge moves in by what its blur would add.
fn oval_coverage(point: vec2<f32>, half: vec2<f32>, rim: f32) -> f32 {
    let unit = point / half;
    let reach = max(length(unit), 1e-6);
    let steepness = max(length(unit / half) / reach, 1.0 / max(half.x, half.y));
    return saturate(0.5 + (rim - reach) / steepness - steepness / 24.0);
}

#if LEAVES
#if ROUND_LEAVES
fn leaf_coverage(point: vec2<f32>, half: vec2<f32>, axis: vec2<f32>) -> f32 {
    let toward = direction_of(point / half);
    let square = toward.x * toward.x;
    // |cos(2.5 θ)|: 1 along each of five lobes, 0 between them.
    let lobe = sqrt(saturate(0.5 + 0.5 * toward.x * (5.0 + square * (16.0 * square - 20.0))));
#if BLOSSOM
    return oval_coverage(point, half, 0.5 + 0.5 * sqrt(lobe));
#elif MAPLE
    return oval_coverage(point, half, (1.0 - 0.5 * sqrt(1.0 - lobe * lobe)) * (0.85 + 0.15 * toward.x));
#else
    return oval_coverage(point, half, 1.0);
#endif
}
#else
// The half width at `along`, from -1 at the stalk to 1 at the tip.
fn leaf_profile(along: f32) -> f32 {
    let u = clamp(along, -1.0, 1.0);
#if PETAL
    return sqrt(1.0 - u * u) * (0.9 + 0.42 * u);
#else
    return (1.0 - u * u) * (0.95 - 0.42 * u);
#endif
}

fn leaf_coverage(point: vec2<f32>, half: vec2<f32>, axis: vec2<f32>) -> f32 {
    let before = half.y * leaf_profile((point.x - 0.3) / half.x);
    let after = half.y * leaf_profile((point.x + 0.3) / half.x);
    let slope = (after - before) / 0.6;
    return band(abs(point.y), 0.5 * (before + after), axis * sqrt(1.0 + min(slope * slope, 4.0)));
}
#endif
#endif

@fragment
fn fill(input: SpriteVarying) -> Drawn {
    load_uniforms(0u);
    load_batch(0u);
    let sprite = sprite_from_varying(input);
    let offset = view_point(input.position) - sprite.place.xy;
#if CELLS
    deposit_cell(overlay_address(vec2<i32>(input.position.xy)), offset, sprite);
    return nothing();
#else
    let shape = sprite.info.x;
    let axis = sprite.place.zw;
    let point = vec2(dot(offset, axis), cross2(axis, offset));
    let half = max(sprite.size.xy, vec2(1e-4));
    var coverage = oval_coverage(point, half, 1.0);
#if LEAVES
    coverage = select(coverage, leaf_coverage(point, half, axis), shape == SHAPE_LEAF);
#endif
#if BAUBLES
    let long = vec2(band(point.x, half.x, axis), band(point.y, half.x, axis));
    let thin = vec2(band(point.x, CROSS_ARM * half.x, axis), band(point.y, CROSS_ARM * half.x, axis));
    coverage = select(coverage, dot(long, thin.yx) - thin.x * thin.y, shape == SHAPE_CROSS);
#endif
    let color = sprite_color(shape, sprite.color, point / half, half.y, sprite.info.z);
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
