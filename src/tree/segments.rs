//! A scene's segments, one at a time, in f64.

use super::Grower;
use crate::rule::Node;

/// One segment of a tree: a quadratic Bézier in world units, y up.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Segment {
    /// Counts from 1.
    pub tree: u32,
    /// The trunk is generation 0.
    pub generation: u32,
    /// Counts from 1, over all trees, in the order segments are given.
    pub id: u64,
    /// The parent's id; none for a trunk, and for the rows of a table.
    pub parent: Option<u64>,
    /// Where it starts.
    pub base: [f64; 3],
    /// The Bézier's control point. It lies halfway along a straight segment.
    pub control: [f64; 3],
    /// Where it ends.
    pub tip: [f64; 3],
    /// The width at the base.
    pub base_width: f64,
    /// The width at the tip.
    pub tip_width: f64,
    /// Whether it has no children.
    pub leaf: bool,
}

/// Every segment of a scene, depth first, each parent before its children. It holds one path at a time, so a tree of
/// any size can be walked. [`crate::segments`] makes one.
pub struct Segments {
    grower: Grower,
    width_unit: f64,
    waiting: Vec<(Node, Option<u64>)>,
    given: u64,
}

impl Segments {
    /// `picture_height` is in world units; it sizes widths that are fractions of the picture.
    pub(crate) fn new(grower: Grower, picture_height: f64) -> Self {
        let waiting = grower.roots().into_iter().rev().map(|node| (node, None)).collect();
        Self { width_unit: grower.width_unit(picture_height), grower, waiting, given: 0 }
    }
}

impl std::fmt::Debug for Segments {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Segments").field("given", &self.given).finish_non_exhaustive()
    }
}

impl Iterator for Segments {
    type Item = Segment;

    fn next(&mut self) -> Option<Segment> {
        let (node, parent) = self.waiting.pop()?;
        self.given += 1;
        self.waiting.extend(self.grower.children(&node).rev().map(|child| (child, Some(self.given))));
        let points = self.grower.points(&node);
        let ([base, control, tip], widths) = (points.map(|point| point.to_array()), self.grower.widths(&node, &points));
        Some(Segment {
            tree: node.tree + 1,
            generation: node.generation,
            id: self.given,
            parent,
            base,
            control,
            tip,
            base_width: widths[0] * self.width_unit,
            tip_width: widths[2] * self.width_unit,
            leaf: self.grower.is_leaf(&node),
        })
    }
}
