// What is the same however an L-system grows. The twin of src/lsystem/look.rs. One of shaders/lsystem/ has the rest.

// The turtle's heading and its left.
struct Axes {
    ahead: Vec,
    left: Vec,
}

fn by_quaternion(turn: vec4<f32>, v: vec3<f32>) -> vec3<f32> {
    return v + 2.0 * cross(turn.xyz, cross(turn.xyz, v) + turn.w * v);
}

fn axes_of(ahead: Vec, side: Vec) -> Axes {
    let unit = renormalize(ahead);
#if SOLID
    return Axes(unit, renormalize(side - unit * dot(side, unit)));
#else
    return Axes(unit, perp(unit));
#endif
}

// Once the turtle has drawn a segment.
fn bent(axes: Axes, node: Node) -> Axes {
#if TROPISM
    let axis = cross(widen(axes.ahead), rule.pull) * f32(node.length > 0.0);
    let angle = length(axis);
    let half = sincos(0.5 * angle);
    let bend = vec4(axis * select(0.5, half.y / angle, angle > 1e-3), half.x);
    return Axes(narrow(by_quaternion(bend, widen(axes.ahead))), narrow(by_quaternion(bend, widen(axes.left))));
#else
    return axes;
#endif
}

#if SOLID
// By a quaternion in the turtle's own frame.
fn turned_by(axes: Axes, turn: vec4<f32>) -> Axes {
    let frame = mat3x3(axes.ahead, axes.left, cross(axes.ahead, axes.left));
    return Axes(frame * by_quaternion(turn, vec3(1.0, 0.0, 0.0)), frame * by_quaternion(turn, vec3(0.0, 1.0, 0.0)));
}

fn levelled(axes: Axes, wanted: bool) -> Axes {
    let level = vec3(axes.ahead.z, 0.0, -axes.ahead.x);
    return Axes(axes.ahead, select(axes.left, level / max(length(level), UPRIGHT), wanted & (length(level) > UPRIGHT)));
}
#endif

// Points a segment, and jitters it if it is free.
fn aimed(unaimed: Node, axes: Axes) -> Node {
    var node = unaimed;
    node.heading = axes.ahead;
    node.side = axes.left;
#if JITTERS
    let range = vec2(-1.0, 2.0) * select(0.0, rule.jitter, rule_is_free(node));
    let yaw = sincos(draw_from(range, node.key, 0u));
    node.heading = axes.ahead * yaw.x + axes.left * yaw.y;
    node.side = axes.left * yaw.x - axes.ahead * yaw.y;
#if SOLID
    let pitch = sincos(draw_from(range, node.key, 1u));
    node.heading = node.heading * pitch.x + cross(axes.ahead, axes.left) * pitch.y;
#endif
#endif
    return node;
}

// The width of a line that carries this share of the plant.
fn tapered(pen: f32, share: f32) -> f32 {
#if TAPERS
    return pen * exp2(rule.taper * log2(max(share + rule.twig, 1e-37)));
#else
    return pen;
#endif
}

// How much further the turtle has come than this.
fn ahead_of(distance: f32) -> f32 {
    return select(3e38, rule.walked - distance, GROWING);
}

fn rule_size(node: Node) -> f32 {
    return node.own.size;
}

fn rule_follow(node: Node, count: u32) -> Choice {
    let draw = key_bits(node.key, PURPOSE_FOLLOW) >> 16u;
    var index = 0u;
    var chances = vec2(0u);
    loop {
        chances = vec2(chances.y, chances_through(node, index));
        index++;
        continuing {
            break if (draw < chances.y) | (index >= count);
        }
    }
    return Choice(index - 1u, CHANCES / f32(i32(max(chances.y - chances.x, 1u))));
}

fn rule_is_tip(node: Node) -> bool {
    return (node.kind & TIP) != 0u;
}

fn rule_is_free(node: Node) -> bool {
    return (node.kind & FREE) != 0u;
}

#if COLORED
fn rule_color(node: Node) -> vec4<f32> {
    return ink_at(node.kind & (FREE - 1u)).color;
}
#endif
