// The twin of src/rules/branching.rs. `kind` is the alternative that a segment chose.

const ENDED: u32 = 255u;

struct Own {
    // A curved segment swells at its base to meet its parent.
    base_width: f32,
}

fn fork_of(node: Node) -> Fork {
    return written_fork(min(node.kind, ALTERNATIVES - 1u));
}

fn open_weight(alternative: u32, kind: f32, generation: f32) -> f32 {
    let fork = written_fork(alternative);
    return select(0.0, fork.weight, fork.kind == kind && generation >= fork.generations.x && generation < fork.generations.y);
}

fn choose(node: Node, kind: f32) -> u32 {
    var chosen = 0u;
#if CHOOSES
    let generation = f32(node.generation);
    var total = 0.0;
#repeat ALTERNATIVES
    total += open_weight($u, kind, generation);
#end
    let aim = min(key_unit(node.key, 0u) * total, total - 0.5);
    var passed = 0.0;
#repeat ALTERNATIVES
    passed += open_weight($u, kind, generation);
    chosen += u32(passed <= aim);
#end
    chosen = select(ENDED, chosen, total > 0.0);
#endif
    return select(chosen, ENDED, node.length < rule.min_length * node.instance.grain);
}

fn unit_or(v: Vec, fallback: Vec) -> Vec {
    let square = dot(v, v);
    return select(fallback, renormalize(v * inverseSqrt(max(square, 1e-8))), square > 1e-8);
}

#if SOLID
// Where a turn goes at roll 0.
fn side_of(parent: Node, axis: Vec) -> Vec {
#if UPRIGHT
    let share = axis.x / max(1.0 + axis.y, 1e-6);
    let side = vec3(share * axis.x - 1.0, axis.x, share * axis.z);
#else
    let side = parent.side;
#endif
    return unit_or(side - axis * dot(side, axis), unit_or(vec3(-axis.y, axis.x, 0.0), vec3(1.0, 0.0, 0.0)));
}
#endif

fn rule_child_count(node: Node) -> u32 {
#if ENDS
    return select(fork_of(node).child_count, 0u, node.kind == ENDED);
#else
    return FAN;
#endif
}

fn rule_child(parent: Node, newborn: Node, index: u32) -> Node {
    var child = newborn;
    let key = child.key;
    let fork = fork_of(parent);
    let written = written_child(fork.first_child + index);

#if MIDWAY
    let at = draw_from(written.at, key, 1u);
    let here = dot(rule_widths(parent), bezier_weights(at));
    let offset = (parent.lead * (at - 0.5 * at * at) + parent.heading * (0.5 * at * at)) * parent.length;
    let axis = unit_or(mix(parent.lead, parent.heading, at), parent.heading);
#else
    let here = rule_widths(parent).z;
    let offset = rule_curve(parent).tip;
    let axis = renormalize(parent.heading);
#endif

#if SOLID
    let roll = draw_from(written.roll, key, 3u) + fork.roll.x + fork.roll.y * key_unit(parent.key, 7u);
    let rolled = sincos(roll);
    let unrolled = side_of(parent, axis);
    let side = unrolled * rolled.x + cross(unrolled, axis) * rolled.y;
#else
    let side = perp(axis);
#endif
#if WIDE_TURNS
    let turned = sincos(draw_from(written.turn, key, 2u));
#else
    let turned = narrow_sincos(draw_from(written.turn, key, 2u));
#endif
    child.heading = axis * turned.x + side * turned.y;
    child.side = side * turned.x - axis * turned.y;
#if CURVED
    let lead = child.heading;
    let bent = sincos(draw_from(written.bend, key, 6u));
    let heading = lead * bent.x + child.side * bent.y;
    child.side = child.side * bent.x - lead * bent.y;
    child.heading = unit_or(heading + narrow(rule.pull * written.pull - vec3(0.0, heading.y * written.level, 0.0)), heading);
    child.lead = unit_or(mix(lead, axis, rule.smoothing), lead);
#endif

    var ratios = vec2(written.length.x, written.width.x);
#if RANDOM_LENGTH
    ratios.x += written.length.y * key_unit(key, 4u);
#endif
#if RANDOM_WIDTH
    ratios.y += written.width.y * key_unit(key, 5u);
#endif
    child.base = parent.base + to_view(offset);
    child.length = parent.length * ratios.x;
    child.width = max(here * ratios.y, rule.min_width * parent.instance.scale);
    child.width = select(child.width, clamp(rule.slenderness * child.length, 0.3 * here, here), is_unfolded(child));
    child.own.base_width = child.width + max(min(here, rule.swell * child.width) - child.width, 0.0) * rule.smoothing;
    child.kind = choose(child, written.kind);
    return child;
}

fn rule_curve(node: Node) -> Curve {
    return Curve(node.lead * (0.5 * node.length), (node.lead + node.heading) * (0.5 * node.length));
}

fn rule_widths(node: Node) -> vec3<f32> {
    let tip = max(node.width * rule.taper, rule.min_width * node.instance.scale);
    return vec3(select(node.width, node.own.base_width, CURVED), 0.5 * (node.width + tip), tip);
}

#if UNEVEN
fn rule_follow(node: Node, count: u32) -> Choice {
    let first = fork_of(node).first_child;
    var left = unit_of(key_bits(node.key, PURPOSE_FOLLOW));
    var choice = Choice(0u, 1.0);
    for (var index = 0u; index < count && left >= 0.0; index++) {
        let share = written_child(first + index).share;
        choice = Choice(index, 1.0 / share);
        left -= share;
    }
    return choice;
}
#endif
