// Marks too large for f32. The host cuts them into blocks of the picture and measures their outline at each block's
// corners in f64; between the corners it is interpolated.

@vertex
fn place(@builtin(vertex_index) vertex: u32, input: BlockInstance) -> BlockVarying {
    let block = block_from_instance(input);
    return block_varying(quad_corner(vertex, block.rect.xy, vec2(1.0, 0.0), vec2(0.0), vec2(block.rect.z)), block);
}

fn between(corners: vec4<f32>, place: vec2<f32>) -> f32 {
    return mix(mix(corners.x, corners.y, place.x), mix(corners.z, corners.w, place.x), place.y);
}

@fragment
fn fill(input: BlockVarying) -> @location(0) vec4<f32> {
    let block = block_from_varying(input);
    let place = (view_point(input.position) - block.rect.xy) / block.rect.z;
    let inside = between(block.inside, place);
    let along = between(block.along, place);
    let across = between(block.across, place);
    let radius = block.rect.w;
    let slope = vec2(block.inside.y - block.inside.x, block.inside.z - block.inside.x);
    let coverage = edge(inside, direction_of(slope)) - edge(inside - 2.0 * radius, direction_of(slope));

    // The curve's place is spent, so `bend.xy` carries the limb's normal.
    let stroke = Stroke(block.ends, block.bend, block.radii, block.depths, block.color0, block.color1, block.color2, block.lit, block.info);
    var ink = stroke_ink(stroke, saturate(along), across, block.bend.xy, radius, radius * sqrt(saturate(1.0 - across * across)));
    let shape = block.info.x >> 8u;
    if shape != 0u {
        ink.color = sprite_color(shape, block.color1, vec2(along, across), radius, block.info.z);
    }
#if CLUMPS
    if shape == SHAPE_CLUMP {
#if INK_PASS
        add_even_odd(pixel_address(vec2<i32>(input.position.xy)), coverage, ink);
#endif
        return vec4(0.0);
    }
#endif
    deposit(input.position, coverage, ink);
    return vec4(0.0);
}
