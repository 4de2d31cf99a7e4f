// Instanced quads for leaves, dots, lights, clumps and Voronoi cells. `Shape::field` in src/engine/marks/outline.rs is the
// twin of the outlines.

@vertex
fn place(@builtin(vertex_index) vertex: u32, input: SpriteInstance) -> SpriteVarying {
    let sprite = sprite_from_instance(input);
    let half = sprite.size.xy + 0.8;
    return sprite_varying(quad_corner(vertex, sprite.place.xy, sprite.place.zw, -half, half), sprite);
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

#if CELLS
// A leaf's offset in 32 bits, greater for a nearer one: 18 bits of its distance as a float, then 14 of its bearing.
fn pack_site(offset: vec2<f32>) -> u32 {
    let nearness = 0x3ffffu - ((bitcast<u32>(clamp(length(offset), 0.001, 4e6)) - (117u << 23u)) >> 10u);
    let slant = offset.x / max(abs(offset.x) + abs(offset.y), 1e-20);
    return nearness << 14u | u32(offset.y < 0.0) << 13u | u32((slant + 1.0) * 4095.0 + 0.5);
}

fn site_offset(site: u32) -> vec2<f32> {
    let slant = f32(site & 0x1fffu) / 4095.0 - 1.0;
    return normalize(vec2(slant, (1.0 - abs(slant)) * select(1.0, -1.0, (site & 0x2000u) != 0u))) * site_distance(site);
}

// The first pass finds each pixel's nearest leaf. The second blends in the leaves whose border with it is close.
fn deposit_cell(address: u32, offset: vec2<f32>, sprite: Sprite) {
    if length(offset) > sprite.size.x + 0.75 {
        return;
    }
#if FRONT_PASS
    atomicMax(&pixels[address + OVERLAY + FRONT], pack_site(offset));
#else
    let nearest = site_offset(atomicLoad(&pixels[address + OVERLAY + FRONT]));
    let apart = length(offset - nearest);
    let same = apart < 0.002 + 0.0008 * length(offset);
    let border = select(dot(offset - nearest, offset + nearest) / (2.0 * max(apart, 1e-6)), 0.0, same);
    if border < 0.5 {
        let weight = (0.5 - max(border, 0.0)) / (0.5 + max(border, 0.0));
        add_color(address + OVERLAY, sprite.color.rgb, weight, 0.5);
        atomicMax(&pixels[address + OVERLAY + FRONT_COLOR], u32(sprite.color.a * 65535.0));
    }
#endif
}
#endif

@fragment
fn fill(input: SpriteVarying) -> @location(0) vec4<f32> {
    load_uniforms();
    let sprite = sprite_from_varying(input);
    let offset = view_point(input.position) - sprite.place.xy;
    let address = pixel_address(vec2<i32>(input.position.xy));
#if CELLS
    deposit_cell(address, offset, sprite);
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
#if INK_PASS
        if coverage > 0.0 {
            add_even_odd(address, coverage, ink);
        }
#endif
        return vec4(0.0);
    }
#endif
    deposit(input.position, coverage, ink);
#endif
    return vec4(0.0);
}
