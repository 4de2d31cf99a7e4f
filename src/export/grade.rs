//! What vectors and meshes share in choosing which branches fit a budget.

use crate::rule::Node;

/// What growing a segment counts for, in marks or triangles, so that a budget bounds time too.
pub(super) const GROWTH_COST: f64 = 0.03;
/// Where branches do not shrink, each generation counts as this much shorter, so that a threshold still cuts.
const AGEING: f64 = 0.99;

/// The size by which a segment is cut, given its own and the largest trunk's.
pub(super) fn grade(node: &Node, size: f64, trunk: f64) -> f64 {
    size.min(trunk * AGEING.powi(node.generation as i32))
}
