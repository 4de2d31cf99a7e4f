// The last three generations of a plain `branching` tree: flat, straight, one colour, and forking in two at its tips.
//
// It repeats rules/branching.wgsl with four segments side by side in each vector. One segment's arithmetic is a long
// chain in which each step waits for the last, and a CPU runs four such chains in little more time than one.

struct Four {
    // The tips, in view space.
    x: vec4<f32>,
    y: vec4<f32>,
    heading_x: vec4<f32>,
    heading_y: vec4<f32>,
    length: vec4<f32>,
    width: vec4<f32>,
    tip_width: vec4<f32>,
    key_x: vec4<u32>,
    key_y: vec4<u32>,
    alive: vec4<bool>,
    // The middles, and the ink.
    middle_x: vec4<f32>,
    middle_y: vec4<f32>,
    amount: vec4<u32>,
}

fn mix_four(input: vec4<u32>) -> vec4<u32> {
    var bits = (input ^ (input >> vec4(16u))) * 0x7feb352du;
    bits = (bits ^ (bits >> vec4(15u))) * 0x846ca68bu;
    return bits ^ (bits >> vec4(16u));
}

fn unit_four(bits: vec4<u32>) -> vec4<f32> {
    return vec4<f32>(vec4<i32>(bits >> vec4(8u))) * (1.0 / 16777216.0);
}

fn draw_four(four: Four, purpose: u32) -> vec4<f32> {
    return unit_four(mix_four((four.key_y + purpose * GOLDEN) ^ ((four.key_x << vec4(16u)) | (four.key_x >> vec4(16u)))));
}

// A number of the first or the second written child.
fn either(first: f32, other: f32, second: vec4<bool>) -> vec4<f32> {
    return select(vec4(first), vec4(other), second);
}

fn fork_four(parent: Four, second: vec4<bool>, generation: u32) -> Four {
    var child: Four;
    let a = written_child(0u);
    let b = written_child(1u);
    child.key_x = mix_four((parent.key_x + select(vec4(1u), vec4(2u), second) * GOLDEN) ^ parent.key_y);
    child.key_y = (parent.key_y ^ (parent.key_y >> vec4(15u))) * 0x2c1b3c6du + child.key_x;
    child.alive = parent.alive & vec4(generation <= growth.last_generation);
    child.alive &= parent.length >= vec4(rule.min_length);

    let turn = either(a.turn.x, b.turn.x, second) + either(a.turn.y, b.turn.y, second) * draw_four(child, 2u);
    let s = turn * turn;
    let cosine = 1.0 + s * (COSINE.x + COSINE.y * s + (COSINE.z + COSINE.w * s) * (s * s));
    let sine = turn + turn * s * (SINE.x + SINE.y * s + (SINE.z + SINE.w * s) * (s * s));
    child.heading_x = parent.heading_x * cosine - parent.heading_y * sine;
    child.heading_y = parent.heading_y * cosine + parent.heading_x * sine;

    var length_ratio = either(a.length.x, b.length.x, second);
    var width_ratio = either(a.width.x, b.width.x, second);
    length_ratio += either(a.length.y, b.length.y, second) * draw_four(child, 4u);
    width_ratio += either(a.width.y, b.width.y, second) * draw_four(child, 5u);
    child.length = parent.length * length_ratio;
    let width = max(parent.tip_width * width_ratio, vec4(rule.min_width));
    child.width = width;
    child.tip_width = max(width * rule.taper, vec4(rule.min_width));

    let half = child.length * (0.5 * camera.pixels_per_unit);
    child.middle_x = parent.x + child.heading_x * half;
    child.middle_y = parent.y - child.heading_y * half;
    child.x = parent.x + child.heading_x * (2.0 * half);
    child.y = parent.y - child.heading_y * (2.0 * half);

    let pixels = wood.width_unit * camera.pixels_per_unit;
    var area = half * (width + child.tip_width) * pixels;
    if (CAPS & ROUND_TIP) != 0u {
        area += child.tip_width * child.tip_width * (0.125 * PI * pixels * pixels);
    }
    if (CAPS & ROUND_BASE) != 0u {
        area += width * width * (0.125 * PI * pixels * pixels);
    }
    let coverage = area * wood.color.a;
    let depth = coverage * (1.0 + coverage * (0.5 + 0.48 * coverage));
    child.amount = select(vec4(0u), vec4<u32>(vec4<i32>(depth * FIXED_ONE + unit_four(child.key_x))), child.alive);
    return child;
}

fn add_one(four: Four, lane: u32) {
    let middle = vec2(four.middle_x[lane], four.middle_y[lane]);
    grown_count += u32(four.alive[lane]);
#if RECORD
    var stroke: Stroke;
    let half = vec2(four.x[lane], four.y[lane]) - middle;
    let radii = 0.5 * wood.width_unit * camera.pixels_per_unit * vec2(four.width[lane], four.tip_width[lane]);
    stroke.ends = vec4(middle - half, 2.0 * half);
    stroke.bend = vec4(half, 1.0, 1.0);
    stroke.radii = vec4(radii.x, 0.5 * (radii.x + radii.y), radii.y, 0.0);
    stroke.color0 = wood.color;
    stroke.color1 = wood.color;
    stroke.color2 = wood.color;
    stroke.info = vec4(CAPS, 0u, four.key_x[lane], four.key_y[lane]);
    if four.alive[lane] {
        emit_stroke(stroke, TO_POINT);
    }
#elif WINDOW
    add_to_window(middle, four.amount[lane]);
#else
    let pixel = tile_pixel(middle);
    if in_tile(pixel) {
        add_saturating(pixel_address(pixel), four.amount[lane]);
    }
#endif
}

// Grows and draws a segment's children, grandchildren and great-grandchildren.
fn grow_sprig(node: Node) {
    let tip = node.base + to_view(rule_curve(node).tip);
    let heading = renormalize(node.heading);
    var root: Four;
    root.x = vec4(tip.x);
    root.y = vec4(tip.y);
    root.heading_x = vec4(heading.x);
    root.heading_y = vec4(heading.y);
    root.length = vec4(node.length);
    root.tip_width = vec4(rule_widths(node).z);
    root.key_x = vec4(node.key.x);
    root.key_y = vec4(node.key.y);
    root.alive = vec4(true);
    let two = fork_four(root, vec4(false, true, false, true), node.generation + 1u);
    let four = fork_four(two, vec4(false, false, true, true), node.generation + 2u);
    let left = fork_four(four, vec4(false), node.generation + 3u);
    let right = fork_four(four, vec4(true), node.generation + 3u);
    deepest = max(deepest, node.generation + u32(two.alive.x) + u32(any(four.alive)) + u32(any(left.alive)));
    add_one(two, 0u);
    add_one(two, 1u);
#repeat 4
    add_one(four, $u);
    add_one(left, $u);
    add_one(right, $u);
#end
}
