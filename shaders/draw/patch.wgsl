// Marks too large for f32. The host cuts them into blocks of the picture and measures their outline at each block's
// corners in f64; between the corners it is interpolated.

@vertex
fn place(@builtin(vertex_index) vertex: u32, input: PatchInstance) -> PatchVarying {
    load_batch(0u);
    let square = patch_from_instance(input);
    return patch_varying(quad_corner(vertex, square.rect.xy, vec2(1.0, 0.0), vec2(0.0), vec2(square.rect.z)), square);
}

fn between(corners: vec4<f32>, place: vec2<f32>) -> f32 {
    return mix(mix(corners.x, corners.y, place.x), mix(corners.z, corners.w, place.x), place.y);
}

@fragment
fn fill(input: PatchVarying) -> Drawn {
    load_uniforms(0u);
    load_batch(0u);
    load_light(0u);
    let square = patch_from_varying(input);
    let place = (view_point(input.position) - square.rect.xy) / square.rect.z;
    let inside = between(square.inside, place);
    let along = between(square.along, place);
    let across = between(square.across, place);
    let radius = square.rect.w;
    let slope = vec2(square.inside.y - square.inside.x, square.inside.z - square.inside.x);
    let coverage = edge(inside, direction_of(slope)) - edge(inside - 2.0 * radius, direction_of(slope));

    // The curve's place is spent, so `bend.xy` carries the limb's normal.
    let stroke = Stroke(square.ends, square.bend, square.radii, square.depths, square.color0, square.color1, square.color2, square.lit, square.info);
    let point = view_point(input.position);
    let bulge = radius * sqrt(saturate(1.0 - across * across));
    var ink = stroke_ink(stroke, Spot(point, saturate(along), across, square.bend.xy, length(square.ends.zw), radius, bulge));
    let shape = (square.info.x >> 8u) & 15u;
    if shape != 0u {
        let sprite = Sprite(vec4(0.0), vec4(radius), square.color1, square.lit, square.depths, vec4(shape, square.info.yzw));
        ink.color = sprite_color(sprite, point, vec2(along, across), radius);
    }
#if CLUMPS
    if shape == SHAPE_CLUMP {
#if !FRONT_PASS
        add_even_odd(vec2<i32>(input.position.xy), coverage, ink);
#endif
        return nothing();
    }
#endif
    return deposit(input.position, coverage, ink);
}
