// Marks too large for f32. The host cuts them into blocks of the picture and measures their outline at each block's
// corners in f64; between the corners it is interpolated.

@vertex
fn place(@builtin(vertex_index) vertex: u32, input: PatchInstance) -> PatchVarying {
    load_tile(0u);
    let square = patch_from_instance(input);
    return patch_varying(quad_corner(vertex, square.corner, vec2(1.0, 0.0), vec2(0.0), vec2(square.side)), input);
}

fn between(corners: vec4<f32>, place: vec2<f32>) -> f32 {
    return mix(mix(corners.x, corners.y, place.x), mix(corners.z, corners.w, place.x), place.y);
}

@fragment
fn fill(input: PatchVarying) -> Drawn {
    load_scene(0u);
    load_tile(0u);
    let square = patch_from_varying(input);
    let place = (view_point(input.position) - square.corner) / square.side;
    let inside = between(square.inside, place);
    let along = between(square.along, place);
    let across = between(square.across, place);
    let radius = square.radius;
    let slope = vec2(square.inside.y - square.inside.x, square.inside.z - square.inside.x);
    let coverage = edge(inside, direction_of(slope)) - edge(inside - 2.0 * radius, direction_of(slope));

    let point = view_point(input.position);
    let bulge = radius * sqrt(saturate(1.0 - across * across));
    var ink = stroke_ink(square.stroke, Spot(point, saturate(along), 0.0, across, square.normal, length(square.stroke.tip), radius, bulge));
    if square.shape != 0u {
        ink = sprite_ink(sprite_in(square), point, vec2(along, across));
    }
    return deposit(input.position, coverage, ink);
}

// A giant leaf's paint travels in a stroke's fields: see src/engine/marks/patches.rs.
fn sprite_in(square: Patch) -> Sprite {
    var sprite: Sprite;
    sprite.half = vec2(square.radius);
    sprite.color = square.stroke.middle_color;
    sprite.lit = square.stroke.lit;
    sprite.fold = square.stroke.clearness;
    sprite.depth = square.stroke.depths.x;
    sprite.rises = square.stroke.depths.yz;
    sprite.weight = square.stroke.weight;
    sprite.order = square.stroke.order;
    sprite.seed = square.stroke.seed;
    sprite.instance = square.stroke.instance;
    sprite.shape = square.shape;
    return sprite;
}
