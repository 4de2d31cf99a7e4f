// The twin of src/rules/table.rs: every segment is given, and none has children.

fn rule_child_count(node: Node) -> u32 {
    return 0u;
}

fn rule_child(parent: Node, newborn: Node, index: u32) -> Node {
    return newborn;
}

fn rule_curve(node: Node) -> Curve {
    return Curve(node.lead, node.heading);
}

fn rule_widths(node: Node) -> vec3<f32> {
    return node.widths;
}

fn rule_size(node: Node) -> f32 {
    return max(length(node.lead), node.length);
}
