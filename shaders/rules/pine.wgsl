// The twin of src/tree/pine.rs. `extra` is the vigour.

fn is_whorled(node: Node) -> bool {
    return node.extra >= rule[0].w;
}

fn rule_child_count(node: Node) -> u32 {
    return select(3u, 4u, is_whorled(node));
}

fn rule_child(parent: Node, newborn: Node, index: u32) -> Node {
    var child = newborn;
    let extension = index == 0u;
    let numbers = select(rule[1], rule[0], extension);
    let apart = select(rule[3].x + rule[3].y * key_unit(parent.key, 4u), TAU / 3.0, is_whorled(parent));
    let roll = sincos(select(TAU * key_unit(parent.key, 3u) + apart * (f32(index) - 1.0), 0.0, extension));
    let lean = sincos(select(parent.extra * (rule[2].z + rule[2].w * key_unit(child.key, 2u)), 0.0, extension));
    let outward = parent.side * roll.x + cross(parent.side, parent.heading) * roll.y;
    let place = select(rule[2].x + rule[2].y * key_unit(child.key, 1u), 1.0, extension);
    let side = outward * lean.x - parent.heading * lean.y;
    child.heading = renormalize(parent.heading * lean.x + outward * lean.y);
    child.side = renormalize(side - child.heading * dot(side, child.heading));
    child.base = parent.base + to_view(parent.heading * (parent.length * place));
    child.length = parent.length * (numbers.x + numbers.y * key_unit(child.key, 0u));
    child.width = parent.width * rule[1].w;
    child.extra = parent.extra * numbers.z;
    return child;
}

fn rule_color(node: Node) -> vec4<f32> {
    return select(rule[6], rule[7], f32(node.generation) >= rule[3].z);
}

struct Bauble {
    center: Vec,
    // 0 where there is none.
    radius: f32,
    color: vec4<f32>,
}

// Place 0 is the ornament, 1 the light at the tip and 2 the light at the midpoint.
fn rule_bauble(node: Node, place: u32) -> Bauble {
    let ball = place == 0u;
    let chance = pow(max(1.0 - node.extra, 1e-30), select(rule[5].y, rule[5].x, ball));
    let happens = node.extra < 1.0 && key_unit(node.key, select(6u + place, 5u, ball)) < chance;
    let radius = select(select(rule[4].z, rule[4].y, place == 1u), rule[4].x, ball);
    let ball_color = select(rule[9], rule[8], key_unit(node.key, 6u) < rule[3].w);
    return Bauble(
        node.heading * node.length * select(1.0, 0.5, place == 2u),
        select(0.0, radius * node.stand.w, happens),
        select(select(rule[11], rule[10], place == 1u), ball_color, ball),
    );
}
