// How twigs and leaves come and go as a tree unfolds in a zoom. The twin of src/engine/marks/unfolding.rs.

// The share of unfolded twigs that bear leaves.
const LEAFY_SHARE: f32 = 0.55;

// Whether only a zoom shows it.
fn is_unfolded(node: Node) -> bool {
    return UNFOLDS && node.born < growth.whole_size * node.instance.grain;
}

// A new twig thickens from nothing. A kept tree's twigs and leaves are sized when they are drawn, by their tags.
fn unfolded_girth(node: Node) -> f32 {
    return select(1.0, eased((node.born / (growth.least_size * node.instance.grain) - 1.0) / 0.6), is_unfolded(node) & !KEEPS);
}

// A twig bears a leaf if this is below 1, and keeps it the longer the nearer it is to that.
fn life_draw(node: Node) -> f32 {
    return key_unit(node.key, PURPOSE_LIFE) * select(1.0, 1.0 / LEAFY_SHARE, is_unfolded(node));
}

// An age is a size over the least. A leaf appears as the first passes 1, and starts to fall as the second does.
fn ages_of(node: Node) -> vec2<f32> {
    let sizes = min(vec2(node.born, min(node.born, rule_size(node))), vec2(growth.whole_size * node.instance.grain));
    let draw = life_draw(node);
    return sizes / (growth.least_size * node.instance.grain * vec2(1.0, 1.0 + 2.5 * draw * draw));
}

// Leaves rise on a new twig, grow with the zoom, and fall once it has twigs of its own.
fn unfolded_leaf_size(node: Node, is_leafy: bool) -> f32 {
    let ages = ages_of(node);
    let bears = select(is_leafy || rule_size(node) < growth.whole_size * node.instance.grain, life_draw(node) < 1.0, is_unfolded(node));
#if KEEPS
    return select(0.0, min(ages.x / growth.oldest_leaf, 1.0), bears && ages.y * AHEAD < 1.8);
#else
    let risen = select(1.0, eased((ages.x - 1.0) / 0.9), is_unfolded(node));
    return select(0.0, min(ages.x / growth.oldest_leaf, 1.0) * risen * (1.0 - eased((ages.y - 1.0) / 0.8)), bears);
#endif
}

// What a record holds as its crowd. In a kept tree that is a whole number: its cluster, then its ages as `unpack_life` in
// kept/point.wgsl reads them.
fn tag_of(node: Node) -> f32 {
    let ages = floor(saturate(0.25 * log2(ages_of(node)) + vec2(0.0, 0.5)) * vec2(127.0, 63.0) + 0.5);
    let life = ages.x + 128.0 * (ages.y + 64.0 * f32(is_unfolded(node)));
    return node.crowd + select(0.0, life * f32(MOST_BATCHED), KEEPS & UNFOLDS);
}
