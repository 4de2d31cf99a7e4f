//! How far bark's pattern runs along a limb of an uneven rule. Other rules give each generation one *round* of it; here segments
//! have any proportions. The twin of `bark_paces` in `shaders/tree/node.wgsl`.

use crate::rule::Node;

/// The paces in a round, and in a line that is as long as it is wide.
pub(crate) const PACES_A_ROUND: u32 = 16;
pub(crate) const PACES_A_WIDTH: f64 = 5.37;
/// A line has fewer paces than the first, and their count starts again after the second. Both must fit a mark's label.
pub(crate) const MOST_PACES: u32 = 64;
pub(crate) const LAST_PACE: u32 = 1023;

/// Those of a line that is this wide at its base.
pub(crate) fn paces(node: &Node, width: f64) -> u32 {
    (PACES_A_WIDTH * (node.length / width.max(1e-30))).ceil().min(f64::from(MOST_PACES - 1)) as u32
}

/// Where the pattern has come at a segment's tip. Only a trunk starts at 0.
pub(super) fn after(node: &Node, width: f64) -> u32 {
    (node.bark + paces(node, width) + LAST_PACE - 1) % LAST_PACE + 1
}
