//! How far bark's pattern runs along a limb of a jointed rule. Other rules give each generation one *round* of it; here lines
//! have any proportions, and joints come between them. The twin of `bark_paces` in `shaders/tree/node.wgsl`.

use super::Grower;
use crate::rule::Node;

/// The paces in a round, and in a line that is as long as it is wide.
pub(crate) const PACES_A_ROUND: u32 = 16;
pub(crate) const PACES_A_WIDTH: f64 = 5.37;
/// A line has fewer paces than the first, and their count starts again after the second. Both must fit a mark's label.
pub(crate) const MOST_PACES: u32 = 64;
pub(crate) const LAST_PACE: u32 = 1023;

impl Grower {
    pub fn bark_paces(&self, node: &Node) -> u32 {
        let widths = node.length / self.rule.widths(node)[0].max(1e-30);
        (PACES_A_WIDTH * widths).ceil().min(f64::from(MOST_PACES - 1)) as u32
    }

    /// That of a segment's children. Only a trunk's is 0.
    pub(super) fn bark_after(&self, node: &Node) -> u32 {
        match self.traits.jointed {
            true => (node.bark + self.bark_paces(node) + LAST_PACE - 1) % LAST_PACE + 1,
            false => 0,
        }
    }
}
