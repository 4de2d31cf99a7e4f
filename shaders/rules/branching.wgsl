// The twin of src/tree/branching.rs, which lays out `rule`: two entries of settings, two for each alternative, then
// four for each child. `kind` is the alternative that a segment chose.

const ENDED: u32 = 255u;
const FIRST_CHILD: u32 = 2u + 2u * ALTERNATIVES;

// One of a written child's four entries. Among a few, a chain of selects beats an indexed read.
fn written(child: u32, entry: u32) -> vec4<f32> {
#if FEW
    var numbers = rule[FIRST_CHILD + entry];
#repeat CHILDREN
    numbers = select(numbers, rule[FIRST_CHILD + 4u * $u + entry], child == $u);
#end
    return numbers;
#else
    return rule[FIRST_CHILD + 4u * child + entry];
#endif
}

// (first child, number of children, least roll, range of roll)
fn alternative_of(node: Node) -> vec4<f32> {
#if CHOOSES
    return rule[3u + 2u * min(node.kind, ALTERNATIVES - 1u)];
#else
    return rule[3];
#endif
}

fn open_weight(alternative: u32, kind: f32, generation: f32) -> f32 {
    let numbers = rule[2u + 2u * alternative];
    return select(0.0, numbers.y, numbers.x == kind && generation >= numbers.z && generation < numbers.w);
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
#if STOPS
    chosen = select(chosen, ENDED, node.length < rule[0].y * node.stand.w);
#endif
    return chosen;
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
#if CHOOSES || STOPS
    return select(u32(i32(alternative_of(node).y)), 0u, node.kind == ENDED);
#else
    return FAN;
#endif
}

fn rule_child(parent: Node, newborn: Node, index: u32) -> Node {
    var child = newborn;
    let key = child.key;
    let alternative = alternative_of(parent);
    let which = u32(i32(alternative.x)) + index;
    let turn_length = written(which, 0u);
    let width_at = written(which, 1u);
    let roll_bend = written(which, 2u);
    let kind_pull = written(which, 3u);

#if MIDWAY
    let at = width_at.z + width_at.w * key_unit(key, 1u);
    let here = dot(rule_widths(parent), bezier_weights(at));
    let offset = (parent.lead * (at - 0.5 * at * at) + parent.heading * (0.5 * at * at)) * parent.length;
    let axis = unit_or(mix(parent.lead, parent.heading, at), parent.heading);
#else
    let here = rule_widths(parent).z;
    let offset = rule_curve(parent).tip;
    let axis = renormalize(parent.heading);
#endif

#if SOLID
    let roll = roll_bend.x + roll_bend.y * key_unit(key, 3u) + alternative.z + alternative.w * key_unit(parent.key, 7u);
    let rolled = sincos(roll);
    let unrolled = side_of(parent, axis);
    let side = unrolled * rolled.x + cross(unrolled, axis) * rolled.y;
#else
    let side = perp(axis);
#endif
#if WIDE_TURNS
    let turned = sincos(turn_length.x + turn_length.y * key_unit(key, 2u));
#else
    let turned = narrow_sincos(turn_length.x + turn_length.y * key_unit(key, 2u));
#endif
    child.heading = axis * turned.x + side * turned.y;
    child.side = side * turned.x - axis * turned.y;
#if CURVED
    let lead = child.heading;
    let bent = sincos(roll_bend.z + roll_bend.w * key_unit(key, 6u));
    let heading = lead * bent.x + child.side * bent.y;
    child.side = child.side * bent.x - lead * bent.y;
    child.heading = unit_or(heading + narrow(rule[1].xyz * kind_pull.y - vec3(0.0, heading.y * kind_pull.w, 0.0)), heading);
    child.lead = unit_or(mix(lead, axis, rule[0].w), lead);
#endif

    var ratios = vec2(turn_length.z, width_at.x);
#if RANDOM_LENGTH
    ratios.x += turn_length.w * key_unit(key, 4u);
#endif
#if RANDOM_WIDTH
    ratios.y += width_at.y * key_unit(key, 5u);
#endif
    child.base = parent.base + to_view(offset);
    child.length = parent.length * ratios.x;
    child.width = max(here * ratios.y, rule[0].z * parent.stand.w);
    child.extra = child.width + max(min(here, rule[1].w * child.width) - child.width, 0.0) * rule[0].w;
    child.kind = choose(child, kind_pull.x);
    return child;
}

fn rule_curve(node: Node) -> Curve {
#if CURVED
    return Curve(node.lead * (0.5 * node.length), (node.lead + node.heading) * (0.5 * node.length));
#else
    return Curve(node.heading * (0.5 * node.length), node.heading * node.length);
#endif
}

fn rule_widths(node: Node) -> vec3<f32> {
    let tip = max(node.width * rule[0].x, rule[0].z * node.stand.w);
#if CURVED
    return vec3(node.extra, 0.5 * (node.width + tip), tip);
#else
    return vec3(node.width, 0.5 * (node.width + tip), tip);
#endif
}

#if UNEVEN
fn rule_follow(node: Node, count: u32) -> Choice {
    let first = u32(i32(alternative_of(node).x));
    var left = key_unit(node.key, PURPOSE_FOLLOW);
    var choice = Choice(0u, 1.0);
    for (var index = 0u; index < count && left >= 0.0; index++) {
        let share = written(first + index, 3u).z;
        choice = Choice(index, 1.0 / share);
        left -= share;
    }
    return choice;
}
#endif
