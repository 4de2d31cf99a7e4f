// The twin of src/tree/acacia.rs. `side` is the heading that a segment hands on.

fn rule_child_count(node: Node) -> u32 {
    return 2u;
}

fn rule_child(parent: Node, newborn: Node, index: u32) -> Node {
    var child = newborn;
    let shrink = rule[0].z;
    let noise = (key_unit(child.key, 1u) - 0.5) * rule[1].z + (key_unit(child.key, 2u) - 0.5) * rule[1].w;
    child.base = parent.base + to_view(parent.heading * parent.length);
    child.heading = renormalize(rotate(parent.side, vec2(rule[0].x, select(rule[0].y, -rule[0].y, index == 0u))));
    child.side = rotate(child.heading, sincos(-rule[1].x - rule[1].y * (0.5 + noise)));
    child.length = shrink * shrink * select(parent.length, shrink * parent.stand.w, parent.generation == 0u);
    child.width = rule[2].x / (1.0 + rule[2].y * f32(child.generation + 1u)) * parent.stand.w;
    return child;
}

fn rule_color(node: Node) -> vec4<f32> {
    let darkest = u32(rule[2].z);
    let lightest = min(darkest + u32(rule[2].w) * (node.generation + 1u), 100u);
    let percent = darkest + key_pick(node.key, 3u, lightest - darkest + 1u);
    return vec4(vec3(from_srgb(vec3(f32((percent * 255u + 49u) / 100u) / 255.0)).x), 1.0);
}
