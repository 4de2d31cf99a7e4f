// Which mark lies in front of which. A greater order is nearer. The twin of src/engine/marks/order.rs.

// The order of something at this depth, given its row's.
fn depth_order(row: u32, depth: f32) -> u32 {
    return row + (u32(i32(clamp(0.5 + depth * ordering.inverse_thickness, 0.001, 0.999) * 16777216.0)) << 2u);
}

#if GROWS
fn row_order(node: Node) -> u32 {
    return (7u - node.row) << ROW_SHIFT;
}

// In 2D, later trees, then later generations, then higher ranks lie on top.
fn flat_order(node: Node) -> u32 {
    let rank = node.rank >> (32u - ordering.generation_shift);
    return row_order(node) | node.tree << ordering.tree_shift | node.generation << ordering.generation_shift | rank;
}

// No mark of a segment, or of its subtree, is nearer than this. None is more than `reach` from `depth`.
fn nearest_order(node: Node, depth: f32, reach: f32, subtree: bool) -> u32 {
#if SOLID
    return depth_order(row_order(node), depth + reach + ordering.lift);
#elif LIGHTS || BAUBLES
    return TOP_ORDER;
#elif LEAVES || DOTS
    return select(flat_order(node), row_order(node) | (2u * FOLIAGE_ORDER - 1u), subtree || leafiness(node) > 0.0);
#else
    return flat_order(node) | select(0u, (1u << ordering.tree_shift) - 1u, subtree);
#endif
}
#endif
