//! How twigs and leaves come and go as a tree unfolds. The twin of `shaders/grow/unfolding.wgsl`.
//!
//! A segment appears when the least size falls below `Node::born`. Its *age* is how many times it has fallen since. All
//! of this follows from the zoom alone, so zooming out undoes it.

use crate::engine::setup::View;
use crate::engine::setup::slab::eased;
use crate::rule::Node;
use crate::rule::key::purpose;

/// The share of unfolded segments that bear leaves. Each keeps them for several generations.
const LEAFY_SHARE: f64 = 0.55;

/// Whether the tree lacks a segment until it unfolds.
pub(super) fn is_unfolded(view: &View, node: &Node) -> bool {
    view.grower.traits.whole_size.is_some_and(|whole| node.born < whole * node.grain)
}

/// The share of its width that a segment's wood has.
pub(super) fn girth(view: &View, node: &Node) -> f64 {
    if is_unfolded(view, node) {
        eased((node.born / (view.grower.traits.min_size * node.grain) - 1.0) / 0.6)
    } else {
        1.0
    }
}

/// The size of a segment's leaves, over that of the largest. `is_leafy` is whether it has any before the tree unfolds.
pub(super) fn leaf_size(view: &View, node: &Node, whole: f64, is_leafy: bool) -> f64 {
    let (least, whole, oldest) = (view.grower.traits.min_size * node.grain, whole * node.grain, view.stage.oldest_leaf);
    let size = view.grower.rule.size(node);
    let (age, draw) = (node.born.min(whole) / least, node.key.unit(purpose::LIFE));
    let (risen, draw) = match node.born < whole {
        true if draw < LEAFY_SHARE => (eased((age - 1.0) / 0.9), draw / LEAFY_SHARE),
        false if is_leafy || size < whole => (1.0, draw),
        _ => return 0.0,
    };
    let fallen = eased((age.min(size / least) / (1.0 + 2.5 * draw * draw) - 1.0) / 0.8);
    age.min(oldest) / oldest * risen * (1.0 - fallen)
}
