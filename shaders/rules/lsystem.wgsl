// The twin of src/rules/lsystem.rs. `extra` holds the first edge to a segment's children, and their number. `own` is its
// size, its width at the tip, the share of the plant that follows its subtree, and how far the turtle has walked.

fn texel_of(edge: u32, part: u32) -> vec4<u32> {
    return rule_texel(4u * edge + part);
}

fn links_of(node: Node) -> u32 {
    return u32(i32(node.extra));
}

fn rule_child_count(node: Node) -> u32 {
#if STREAMED
    return 0u;
#else
    return links_of(node) & 15u;
#endif
}

// Turns a vector of the turtle's frame.
fn by_quaternion(turn: vec4<f32>, v: vec3<f32>) -> vec3<f32> {
    return v + 2.0 * cross(turn.xyz, cross(turn.xyz, v) + turn.w * v);
}

fn tapered(pen: f32, least: f32, share: f32) -> f32 {
    return max(least, pen * exp2(rule.taper * log2(max(share + rule.twig, 1e-37))));
}

fn rule_child(parent: Node, newborn: Node, index: u32) -> Node {
    var child = newborn;
    let edge = (links_of(parent) >> 4u) + index;
    let turn = bitcast<vec4<f32>>(texel_of(edge, 0u));
    let second = texel_of(edge, 1u);
    let third = texel_of(edge, 2u);
    let own = bitcast<vec3<f32>>(second.xyz);
    let shares = bitcast<vec3<f32>>(third.xyz);
    let far = bitcast<vec4<f32>>(texel_of(edge, 3u));
    let bits = second.w >> 22u;
    let is_aside = (bits & ASIDE) != 0u;
    let is_free = is_aside | ((bits & parent.kind & FREE) != 0u);

    var ahead = renormalize(parent.heading);
#if SOLID
    var left = renormalize(parent.side - ahead * dot(parent.side, ahead));
#endif
#if TROPISM
    let axis = cross(widen(ahead), rule.pull) * f32(parent.length > 0.0);
    let angle = length(axis);
    let half = sincos(0.5 * angle);
    let bend = vec4(axis * select(0.5, half.y / angle, angle > 1e-3), half.x);
    ahead = narrow(by_quaternion(bend, widen(ahead)));
#if SOLID
    left = by_quaternion(bend, left);
#endif
#endif

#if SOLID
    let frame = mat3x3(ahead, left, cross(ahead, left));
    let offset = frame * far.xyz;
    child.heading = frame * by_quaternion(turn, vec3(1.0, 0.0, 0.0));
    child.side = frame * by_quaternion(turn, vec3(0.0, 1.0, 0.0));
#if LEVELLING
    let level = vec3(child.heading.z, 0.0, -child.heading.x);
    child.side = select(child.side, level / max(length(level), UPRIGHT), ((bits & LEVELS) != 0u) & (length(level) > UPRIGHT));
#endif
#else
    let offset = rotate(ahead, turn.zw);
    child.heading = rotate(ahead, turn.xy);
#endif

#if JITTERS
    let range = vec2(-1.0, 2.0) * select(0.0, rule.jitter, is_free);
    let yaw = sincos(draw_from(range, child.key, 0u));
#if SOLID
    let pitch = sincos(draw_from(range, child.key, 1u));
    let up = cross(child.heading, child.side);
    let turned = child.heading * yaw.x + child.side * yaw.y;
    child.side = child.side * yaw.x - child.heading * yaw.y;
    child.heading = turned * pitch.x + up * pitch.y;
#else
    child.heading = rotate(child.heading, yaw);
#endif
#endif

#if TAPERS
    let beyond = select(shares.y + parent.own.z, 0.0, is_aside);
    let rest = max(shares.x - own.x * rule.inverse_load, 0.0);
    let widths = vec2(tapered(own.z, shares.z, shares.x + beyond), tapered(own.z, shares.z, rest + beyond));
#else
    let beyond = 0.0;
    let widths = vec2(max(own.z, shares.z));
#endif

#if GROWING
    let start = parent.own.w + far.w;
    let is_reached = rule.walked > start;
    let extent = clamp(rule.walked - start, 0.0, own.x);
    let links = select(0u, second.w & 0xffffffu, rule.walked - start > own.x);
    let walked = start + extent;
#else
    let is_reached = true;
    let extent = own.x;
    let links = second.w & 0xffffffu;
    let walked = 0.0;
#endif
#if LEAF_SYMBOLS
    let is_tip = is_reached & ((bits & TIP) != 0u);
#else
    let is_tip = is_reached & is_free & (links == 0u);
#endif
    child.base = parent.base + to_view(parent.heading * parent.length + offset * child.scale);
    child.length = extent * child.scale;
    child.width = widths.x * child.scale;
    child.extra = f32(i32(links));
    child.own = vec4(vec2(own.y, widths.y) * child.scale, beyond, walked);
    child.kind = (third.w & (FREE - 1u)) | select(0u, FREE, is_free) | select(0u, TIP, is_tip);
    return child;
}

fn rule_widths(node: Node) -> vec3<f32> {
#if TAPERS
    return vec3(node.width, 0.5 * (node.width + node.own.y), node.own.y);
#else
    return vec3(node.width);
#endif
}

fn rule_size(node: Node) -> f32 {
    return node.own.x;
}

fn rule_follow(node: Node, count: u32) -> Choice {
    let draw = follow_bits(node) >> 16u;
    var index = 0u;
    var chances = vec2(0u);
    loop {
        chances = vec2(chances.y, texel_of((links_of(node) >> 4u) + index, 2u).w >> 8u);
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

#if RULE_COLOR
fn rule_color(node: Node) -> vec4<f32> {
    return ink_at(node.kind & (FREE - 1u)).color;
}
#endif
