// Draws the limbs that bear the kept clusters. Each workgroup scans one straight piece, a row at a time.
//
// Quads would shade several times the pixels, since a rasteriser works in blocks and limbs are narrow. The sky's light,
// lamps and haze hardly change along a piece, so only a wide one's shadows are looked up for each sample.

@bind var strokes: texture_2d<u32>;
@bind var pieces: texture_2d<u32>;

struct Surroundings {
    tree: Instance,
    // At the piece's ends, and how far between those the sample is.
    soft: mat2x2<f32>,
    along: f32,
    // Whether it is the foot of a world's main tree, which the land's depths may not be there to cut off.
    is_foot: bool,
    lamps: vec3<f32>,
    veil: Veil,
}

var<private> about: Surroundings;

// A foot ends this far above its base, in heights of the tree.
const SOIL: f32 = 0.003;
// The shadows may be of another moment of the wind, so nothing within this many pixels casts one.
const SWAY_LIFT: f32 = 2.0;

fn shadow_at(place: vec3<f32>, depth: f32, lift: f32) -> f32 {
    return hard_in(about.tree, place, (lift + SWAY_LIFT) / (camera.pixels_per_unit * enlargement(depth)));
}

// For `lit_wood`, in place of `illuminated`.
fn lit_limb(paint: Paint, point: vec2<f32>, depth: f32, lift: f32) -> vec4<f32> {
    let place = view_to_world(vec3(point / magnification(depth), depth));
    let hard = select(shadow_at(place, depth, lift), 1.0, THIN_LIMBS);
    let color = with_light(paint, mix(about.soft[0], about.soft[1], about.along) * vec2(1.0, hard), about.lamps, about.tree);
    return vec4(color.rgb * about.veil.factor + about.veil.offset, select(color.a, 0.0, about.is_foot & (place.y * haze.inverse_stature < SOIL)));
}

@compute @workgroup_size(WORKGROUP)
fn draw_limbs(@builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    load_scene(group.y * HIDES_UNIFORMS);
    load_tile(group.y * HIDES_UNIFORMS);
    load_light(group.y * HIDES_UNIFORMS);
    let piece = piece_from_instance(PieceInstance(
#repeat PIECE_VECTORS
        texel_at(pieces, dealt(group, groups) * PIECE_VECTORS + $u),
#end
    ));
    let stroke = stroke_from_instance(StrokeInstance(
#repeat STROKE_VECTORS
        texel_at(strokes, piece.stroke * STROKE_VECTORS + $u),
#end
    ));
    let span = max(distance(piece.start, piece.end), 1e-6);
    let tangent = direction_of(piece.end - piece.start);
    let depths = vec2(dot(stroke.depths, bezier_weights(piece.range.x)), dot(stroke.depths, bezier_weights(piece.range.y)));
    // The light is that at its near side.
    let sides = depths + piece.radii / (camera.pixels_per_unit * enlargement(depths.x));
    let start = view_to_world(vec3(piece.start / magnification(sides.x), sides.x));
    let end = view_to_world(vec3(piece.end / magnification(sides.y), sides.y));
    about.tree = instance_at(stroke.instance);
    let hard = select(vec2(1.0), vec2(shadow_at(start, sides.x, piece.radii.x), shadow_at(end, sides.y, piece.radii.y)), THIN_LIMBS);
    about.soft = mat2x2(soft_in(about.tree, start) * vec2(1.0, hard.x), soft_in(about.tree, end) * vec2(1.0, hard.y));
    about.is_foot = WORLD & about.tree.is_main & ((stroke.bark == 0u) | ((stroke.flags & ROOT) != 0u)) & (growth.stage.w == 1.0);
    about.lamps = lamplight(0.5 * (start + end));
    about.veil = veil_at(Projected(0.5 * (piece.start + piece.end), 0.5 * (sides.x + sides.y)));

    // Its two ends' colours take fewer registers than the stroke's three.
    let colors = mat2x3(color_along(stroke, piece.range.x).rgb, color_along(stroke, piece.range.y).rgb);
    let is_steep = (piece.flags & STEEP) != 0u;
    let limits = select(vec2(-1e30, 1e30), vec2(0.0, span), (vec2(piece.flags) & vec2(ROUND_BASE, ROUND_TIP)) == vec2(0u));
    let last_start = max(f32(select(tile.size.y, tile.size.x, is_steep)) - piece.width, 0.0);
    let count = piece.rows * piece.width;
    var item = f32(i32(lane)) + 0.5;
    loop {
        let row = floor(item / piece.width);
        let column = floor(clamp(piece.first_column + piece.slope * row, 0.0, last_start)) + floor(item - row * piece.width);
        let sample = select(vec2(piece.first_row + row, column), vec2(column, piece.first_row + row), is_steep);
        let point = sample + vec2<f32>(tile.origin);
        let along = dot(point - piece.start, tangent);
        let across = cross2(tangent, point - piece.start);
        about.along = saturate(along / span);
        let radius = mix(piece.radii.x, piece.radii.y, about.along);
        let away = length(vec2(along - about.along * span, across));
        let coverage = select(0.0, saturate(radius + 0.5 - away) - saturate(0.5 - radius - away), item < count && along >= limits.x && along <= limits.y);
        let bulge = sqrt(max(radius * radius - away * away, 0.0));
        let speed = span / (piece.range.y - piece.range.x);
        let spot = Spot(point, mix(piece.range.x, piece.range.y, about.along), 0.0, across / max(radius, 1e-6), perp(tangent), speed, radius, bulge);
        let color = vec4(mix(colors[0], colors[1], about.along), stroke.middle_color.a);
        put_ink(vec2<i32>(sample), coverage, wood_ink(stroke, spot, color), radius < 0.6);
        continuing {
            item += f32(WORKGROUP);
            break if !(item < count);
        }
    }
}
