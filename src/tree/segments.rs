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
    waiting: Vec<Waiting>,
    /// The segment from whose tip the next one starts: its id and generation.
    parent: Option<(u64, u32)>,
    /// A straight run of steps, and how many of them have been given.
    run: Option<(Node, u64)>,
    given: u64,
}

#[expect(clippy::large_enum_variant, reason = "few wait at once, and a box for each would be slow")]
enum Waiting {
    Node(Node),
    /// The end of a branch, and the segment that it left.
    Return(Option<(u64, u32)>),
}

impl Segments {
    /// `picture_height` is in world units; it sizes widths that are fractions of the picture.
    pub(crate) fn new(grower: Grower, picture_height: f64) -> Self {
        let waiting = grower.roots().into_iter().rev().map(Waiting::Node).collect();
        Self { width_unit: grower.width_unit(picture_height), grower, waiting, parent: None, run: None, given: 0 }
    }

    /// The next that has wood.
    fn next_node(&mut self) -> Option<Node> {
        loop {
            match self.waiting.pop()? {
                Waiting::Return(parent) => self.parent = parent,
                Waiting::Node(node) => {
                    self.waiting.extend(self.grower.rule.is_free(&node).then_some(Waiting::Return(self.parent)));
                    self.waiting.extend(self.grower.children(&node).rev().map(Waiting::Node));
                    if self.grower.has_wood(&node) {
                        return Some(node);
                    }
                }
            }
        }
    }

    /// Whether any wood starts from the end of the segment that was taken last.
    fn goes_on(&self, node: &Node) -> bool {
        match self.grower.traits.jointed {
            true => {
                !self.grower.rule.is_free(node)
                    || self.grower.children(node).any(|child| self.grower.rule.size(&child) > 0.0)
            }
            false => !self.grower.is_leaf(node),
        }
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
        let (node, step) = self.run.take().or_else(|| Some((self.next_node()?, 0)))?;
        let (mut points, steps) = (self.grower.points(&node), self.grower.rule.steps(&node));
        let mut widths = self.grower.widths(&node, &points);
        if steps > 1.0 {
            let parts = [0.0, 0.5, 1.0].map(|part| (step as f64 + part) / steps);
            points = parts.map(|t| points[0].lerp(points[2], t));
            widths = parts.map(|t| widths[0] + (widths[2] - widths[0]) * t);
            self.run = (parts[2] < 1.0).then_some((node, step + 1));
        }
        self.given += 1;
        let (parent, [base, control, tip]) = (self.parent, points.map(|point| point.to_array()));
        let generation = if self.grower.traits.jointed {
            parent.map_or(0, |(_, before)| before.saturating_add(1))
        } else {
            node.generation
        };
        self.parent = Some((self.given, generation));
        Some(Segment {
            tree: node.tree + 1,
            generation,
            id: self.given,
            parent: parent.map(|(id, _)| id),
            base,
            control,
            tip,
            base_width: widths[0] * self.width_unit,
            tip_width: widths[2] * self.width_unit,
            leaf: self.run.is_none() && !self.goes_on(&node),
        })
    }
}
