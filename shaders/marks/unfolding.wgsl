// How twigs and leaves come and go as a tree unfolds. The twin of src/engine/marks/unfolding.rs.

#if UNFOLDS
const LEAFY_SHARE: f32 = 0.55;

fn eased(share: f32) -> f32 {
    let part = saturate(share);
    return part * part * (3.0 - 2.0 * part);
}

fn is_unfolded(node: Node) -> bool {
    return node.born < growth.whole_size * node.grain;
}

fn unfolded_girth(node: Node) -> f32 {
    return select(1.0, eased((node.born / (growth.least_size * node.grain) - 1.0) / 0.6), is_unfolded(node));
}

fn unfolded_leaf_size(node: Node, is_leafy: bool) -> f32 {
    let whole = growth.whole_size * node.grain;
    let ages = min(vec2(node.born, min(node.born, node.length)), vec2(whole)) / (growth.least_size * node.grain);
    let draw = key_unit(node.key, PURPOSE_LIFE) * select(1.0, 1.0 / LEAFY_SHARE, is_unfolded(node));
    let bears = select(is_leafy || node.length < whole, draw < 1.0, is_unfolded(node));
    let risen = select(1.0, eased((ages.x - 1.0) / 0.9), is_unfolded(node));
    let fallen = eased((ages.y / (1.0 + 2.5 * draw * draw) - 1.0) / 0.8);
    return select(0.0, min(ages.x / growth.oldest_leaf, 1.0) * risen * (1.0 - fallen), bears);
}
#endif
