// What a rule gets unless it defines its own. See `Rule` in src/rule/mod.rs, whose methods these mirror.

#default
struct Own {
    unused: u32,
}

#default
fn rule_curve(node: Node) -> Curve {
    return Curve(node.heading * (0.5 * node.length), node.heading * node.length);
}

#default
fn rule_widths(node: Node) -> vec3<f32> {
    return vec3(node.width);
}

#default
fn rule_widest(node: Node) -> f32 {
    return max3(rule_widths(node));
}

#default
fn rule_size(node: Node) -> f32 {
    return node.length;
}

#default
fn rule_bound(node: Node) -> f32 {
    return rule_size(node);
}

#default
fn rule_follow(node: Node, count: u32) -> Choice {
    return Choice(key_pick(node.key, PURPOSE_FOLLOW, count), f32(i32(count)));
}

#default
fn rule_share(node: Node) -> f32 {
    return 1.0;
}

#default
fn rule_is_tip(node: Node) -> bool {
    return child_count(node) == 0u;
}

#default
fn rule_is_free(node: Node) -> bool {
    return true;
}

#default
fn rule_suppleness(node: Node) -> f32 {
    return 1.0;
}

#default
fn rule_warp(node: Node, offset: Vec, place: u32) -> Vec {
    return Vec();
}

#default
fn rule_color(node: Node) -> vec4<f32> {
    return wood.color;
}

// At its base, control point and tip, where no formula gives them.
#default
fn rule_tones(node: Node) -> vec3<f32> {
    return vec3(0.0);
}

// Its place among all tips, from 0 to 1.
#default
fn rule_leaf_tone(node: Node) -> f32 {
    let ranks = generation_at(node.generation).leaf_tone;
    return ranks.x + ranks.y * unit_of(node.rank);
}

#default
fn rule_bauble(node: Node, place: u32) -> Bauble {
    return Bauble();
}

#default
fn rule_clump_radius(node: Node) -> f32 {
    return 0.0;
}
