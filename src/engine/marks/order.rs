//! Which mark lies in front of which. A greater order is nearer.

use crate::engine::setup::View;
use crate::engine::setup::appearance::WoodColor;
use crate::rule::Node;
use crate::wgsl::layout::shared_structs;

/// The least say that a hidden mark has in a pixel's colour.
pub(crate) const LEAST_EMPHASIS: f64 = 1.0 / 64.0;

shared_structs! {
    struct Ordering {
        /// One over the range of depths that can be ordered.
        inverse_thickness: f32,
        /// How many times each flat tree halves the emphasis of those before it.
        emphasis_fall: f32,
    }
}

/// The top bits of a segment's order: its row of the forest.
pub(super) fn row(view: &View, node: &Node) -> u32 {
    (7 - view.forest_tree(node).map_or(0, |tree| tree.row)) << 29
}

/// In 2D, later trees and then later generations lie on top.
pub(super) fn flat(view: &View, node: &Node) -> u32 {
    row(view, node) | (node.tree & 1023) << 18 | node.generation << 6 | node.rank >> 26
}

impl Ordering {
    pub(super) fn new(view: &View) -> Self {
        let fall = (-LEAST_EMPHASIS.log2() / f64::from(view.grower.traits.trees)).min(2.0);
        Self {
            inverse_thickness: (0.35 / view.setup.framing.radius) as f32,
            emphasis_fall: if view.appearance.wood == WoodColor::Flat { 0.0 } else { fall as f32 },
        }
    }

    /// The order of something at this depth, given the top bits.
    pub fn at_depth(&self, row: u32, depth: f64) -> u32 {
        row + ((((0.5 + depth * f64::from(self.inverse_thickness)).clamp(0.001, 0.999) * 16_777_216.0) as u32) << 5)
    }

    pub(super) fn emphasis(&self, view: &View, node: &Node, sight: f32) -> f32 {
        let behind = (view.grower.traits.trees - 1)
            .checked_sub(node.tree)
            .map_or(2.0, |trees| trees as f32 * self.emphasis_fall);
        (sight * (-behind).exp2()).max(LEAST_EMPHASIS as f32)
    }
}
