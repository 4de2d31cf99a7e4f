//! Which mark lies in front of which. A greater order is nearer. The twin of `order_of` in `shaders/grow/limb.wgsl`.
//!
//! An order has 29 bits. The top three are the row of the forest. In 3D the rest are a depth. In 2D they are a bit for
//! foliage, then the tree, the generation and as much of the rank as fits. A world's depths reach to the horizon, so they
//! are crowded toward the ends of the range as z / (1 + |z|) is.

use crate::engine::setup::View;
use crate::engine::setup::framing::Framing;
use crate::rule::Node;
use crate::wgsl::layout::shared_structs;

pub(crate) const ROW_SHIFT: u32 = 26;
pub(crate) const FOLIAGE_ORDER: u32 = 1 << 25;
/// The share of a row's orders that the depth of a tree's radius takes.
pub(crate) const ORDERS_PER_RADIUS: f64 = 0.35;
/// Over the whole tree.
pub(crate) const TOP_ORDER: u32 = (8 << ROW_SHIFT) - 1;
/// Orders this near either end of the range are left to what lies behind or before the whole tree.
pub(crate) const END_ORDERS: u32 = 1 << 10;
/// No depth comes nearer to either end than this share of the range.
pub(crate) const LAST_ORDER: f64 = 0.0001;
/// The lowest bit, which no depth uses, marks a world's land in the depth prepass.
pub(crate) const LAND_ORDER: u32 = 1;

shared_structs! {
    struct Ordering {
        /// One over the range of depths that can be ordered.
        inverse_thickness: f32,
        /// One over the depth at which a world's orders are halfway to the end. Otherwise 0.
        crowding: f32,
        /// How far a fairy light is ordered before its own place, and any other sprite, in its radii.
        light_lift: f32,
        sprite_lift: f32,
        /// The bits that foliage may add to its segment's order.
        foliage_bits: u32,
        /// The least range of orders that a pixel's last layer but one spans.
        least_tail: f32,
        tree_shift: u32,
        generation_shift: u32,
    }
}

/// The top bits of a segment's order.
pub(crate) fn row(view: &View, node: &Node) -> u32 {
    (7 - view.forest_tree(node).map_or(0, |tree| tree.row)) << ROW_SHIFT
}

/// The factor and offset that take the 24 bits of depth in an order back to world units.
pub(crate) fn depth_scale(framing: &Framing) -> [f64; 2] {
    [1.0 / 16_777_216.0, -0.5].map(|share| share * framing.depth_radius() / ORDERS_PER_RADIUS)
}

fn foliage_bits(View { appearance, grower, .. }: &View) -> u32 {
    match grower.traits.solid {
        _ if appearance.cells.is_some() || appearance.clumps.is_some() => TOP_ORDER,
        true => 0,
        false if appearance.lights => TOP_ORDER,
        false if appearance.has_leaves() || appearance.has_ornaments() => 2 * FOLIAGE_ORDER - 1,
        false => 0,
    }
}

impl Ordering {
    pub(super) fn new(view: &View) -> Self {
        let bits = |count: u32| count.next_power_of_two().ilog2();
        let tree_shift = match view.grower.traits.solid {
            true => 0,
            false => FOLIAGE_ORDER.ilog2() - bits(view.grower.traits.trees + view.forest().len() as u32),
        };
        let depth = view.grower.rule.last_generation(view.document.tree.common.depth);
        let generation_shift = tree_shift.saturating_sub(bits(depth + 1).max(1));
        let inverse_thickness = ORDERS_PER_RADIUS / view.camera.framing.depth_radius();
        // Twenty pixels of depth, or one generation.
        let least_tail = match view.grower.traits.solid {
            true => 20.0 / view.camera.pixels_per_unit * inverse_thickness * f64::from(1 << ROW_SHIFT),
            false => f64::from(1 << generation_shift),
        };
        Self {
            inverse_thickness: inverse_thickness as f32,
            crowding: view.camera.framing.land().map_or(0.0, |_| 2.0 * inverse_thickness) as f32,
            // A leaf casts its shadow from its middle.
            sprite_lift: u8::from(view.appearance.casts.is_none()).into(),
            foliage_bits: foliage_bits(view),
            light_lift: if view.appearance.lights { 4.0 * view.document.lights.size as f32 } else { 0.0 },
            least_tail: least_tail.max(1.0) as f32,
            tree_shift,
            generation_shift,
        }
    }

    /// The order of something at this depth, given the top bits.
    pub fn at_depth(&self, row: u32, depth: f64) -> u32 {
        let share = depth * f64::from(self.inverse_thickness) / (1.0 + depth.abs() * f64::from(self.crowding));
        row + ((((0.5 + share).clamp(LAST_ORDER, 1.0 - LAST_ORDER) * 16_777_216.0) as u32) << 2)
    }

    /// In 2D, later trees, then later generations, then higher ranks lie on top.
    pub(super) fn flat(&self, view: &View, node: &Node) -> u32 {
        let rank = node.rank >> (32 - self.generation_shift);
        row(view, node) | node.tree << self.tree_shift | node.generation << self.generation_shift | rank
    }

    /// The nearest, middle and furthest orders that a main tree's crown has as a rule.
    pub fn usual(&self, view: &View) -> [u32; 3] {
        let (row, grower) = (7 << ROW_SHIFT, &view.grower);
        let end_of = |generation: u32| {
            row + ((grower.traits.trees - 1) << self.tree_shift) + (generation << self.generation_shift)
        };
        match grower.traits.solid {
            true => [0.7, 0.0, -0.7].map(|share| self.at_depth(row, share * view.camera.framing.radius)),
            false => [0, 2, 8].map(|back| end_of((grower.depth + 1).saturating_sub(back))),
        }
    }

    /// The tree of a flat order.
    pub fn tree_of(&self, order: u32) -> u32 {
        (order % FOLIAGE_ORDER) >> self.tree_shift
    }
}
