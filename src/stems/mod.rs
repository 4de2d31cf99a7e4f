//! Weber and Penn's model of a tree (*Creation and Rendering of Realistic Trees*, 1995): its keys, and the table from which
//! `rules/weber_penn.rs` grows it. Where the paper and Arbaro differ this follows Arbaro, since users bring its files.
//!
//! A tree is a few *levels* of *stems*. Each stem curves, tapers, splits into *clones*, and bears *laterals* of the next level.

pub(crate) mod pieces;
pub(crate) mod shape;
#[cfg(test)]
mod tests;
pub(crate) mod turns;

use crate::schema::setting::{Span, settings};
use shape::Shape;

pub(crate) const MAX_LEVELS: u32 = 10;
pub(crate) const MAX_LATERALS: u32 = 1000;
pub(crate) const MAX_TRUNKS: u32 = 100;

settings! {
    struct Level {
        /// The most stems on one parent; a short parent has fewer. For the first level, the trunks.
        count: u32 = 1, 0 => MAX_LATERALS;
        /// The share of their parent, from its base, that bears none.
        bare: f64 = 0.0, 0 => 0.99;
        /// At 1 they are spread along their parent, and at 0 gathered in a whorl on each of its segments. For trunks, the metres between them.
        spacing: f64 = 1.0, 0 => 100;
        /// Their length over their parent's, drawn once for each parent. For trunks, over `tree.scale`.
        length: Span = Span(0.5, 0.5), 0 => 10;
        /// How that length varies along the parent. For the second level, this is the shape of the crown.
        shape: Shape = Shape::Waning;
        /// The most by which each is shorter than that, as a share.
        jitter: f64 = 0.0, 0 => 1;
        /// Degrees they lean away from their parent.
        down: Span = Span::ZERO, -360 => 360;
        /// Degrees more at the parent's base, and less at its tip.
        down_slope: f64 = 0.0, -180 => 180;
        /// Degrees about the parent from each to the next.
        rotate: Span = Span(137.5, 137.5), -720 => 720;
        /// They take turns on two sides instead, each `rotate` from the underside: 90 makes a flat spray.
        alternate: bool = false;
        /// The segments in each stem.
        segments: u32 = 3, 1 => 100;
        /// Degrees it curves, from base to tip, away from its parent.
        curve: f64 = 0.0, -720 => 720;
        /// If not 0, its second half curves by this, and its first by `curve`.
        curve_back: f64 = 0.0, -720 => 720;
        /// Each segment also turns any way, by up to this many degrees over `segments`.
        wander: f64 = 0.0, 0 => 3600;
        /// Each segment is one turn of a helix, at this many degrees to its axis.
        helix: f64 = 0.0, 0 => 80;
        /// How strongly it turns upward; negative weeps.
        attraction: f64 = 0.0, -20 => 20;
        /// 0 is a cylinder and 1 a cone; 2 is a cylinder again, and from there to 3 a chain of ever deeper bulges.
        taper: f64 = 1.0, 0 => 3;
        /// The mean number of clones at each joint between segments.
        splits: f64 = 0.0, 0 => 8;
        /// Degrees from the vertical to which a clone is turned. In the last level, the angle at which twigs fork.
        split_angle: Span = Span::ZERO, -180 => 180;
    }

    struct Model {
        /// The tree's size in metres.
        scale: Span = Span(12.0, 12.0), 0 => 1000;
        /// The trunk's radius over its length.
        ratio: f64 = 0.018, 0 => 1;
        /// A stem's radius is its parent's, times the ratio of their lengths to this power.
        ratio_power: f64 = 1.25, 0 => 10;
        /// The least width of a stem over its length, unless its parent is thinner.
        stoutness: f64 = 0.0, 0 => 1;
        /// A further factor on the trunk's radius alone.
        girth: f64 = 1.0, 0.01 => 10;
        /// How far the foot spreads on each side, in trunk radii.
        flare: f64 = 0.6, 0 => 10;
        /// The clones at the trunk's first joint.
        base_splits: u32 = 0, 0 => 12;
        /// Whether the stems at a split share out its girth, and each bears in full. Otherwise they share out what it bears.
        thin_clones: bool = false;
        /// At 1 a stem leaves its parent in line and nearly as wide, then curves away; at 0 forks are sharp.
        smooth: f64 = 0.0, 0 => 1;
        /// How the count of the last level varies with its parent's place, as a shape whose foot is the tip of that parent's own.
        leaf_shape: Shape = Shape::Tapered;
        /// If not 0, the last level grows as a fan of so many degrees, at its parent's tip.
        fan: f64 = 0.0, 0 => 360;
        /// How far stems that leave the envelope are cut back to it. A pruned tree cannot unfold.
        prune: f64 = 0.0, 0 => 1;
        /// The envelope's greatest radius, over `scale`.
        prune_width: f64 = 0.5, 0 => 10;
        /// How far up the crown that is.
        prune_peak: f64 = 0.5, 0 => 1;
        /// The powers by which it narrows below that and above: 1 is straight, and less is rounder.
        prune_powers: [f64; 2] = [0.5; 2], 0 => 100;
        /// In metres. Twigs stop forking at this length.
        min_length: f64 = 0.0, 0 => 1000;
        /// Past this zoom, `min_length` and the leaves shrink with the view, so the tree grows on; 0 for never.
        unfold: f64 = 0.0, 0 => 1000;
        /// From the trunk. The last is the foliage: leaves if its length is 0, and otherwise twigs that fork down to `min_length`.
        levels: Vec<Level> = Level::usual(), 2 => MAX_LEVELS;
    }
}

impl Level {
    /// A plain broadleaf.
    fn usual() -> Vec<Self> {
        let level = |count: u32, length: f64, down: f64, wander: f64| Self {
            count,
            length: Span(length, length),
            down: Span(0.8 * down, 1.2 * down),
            wander,
            ..Self::default()
        };
        vec![
            Self { segments: 5, ..level(1, 1.0, 0.0, 30.0) },
            Self {
                bare: 0.3,
                shape: Shape::Hemispherical,
                down_slope: 30.0,
                segments: 5,
                ..level(24, 0.4, 55.0, 100.0)
            },
            level(16, 0.45, 45.0, 100.0),
            level(12, 0.0, 50.0, 0.0),
        ]
    }
}

impl Model {
    /// Whether its last level is twigs, which fork, and not leaves.
    pub fn has_twigs(&self) -> bool {
        self.levels.last().is_some_and(|last| last.length.1 > 0.0 && last.count > 0)
    }

    /// Its range of sizes. A range that reaches 0 would now and then give no tree.
    pub fn sizes(&self) -> Span {
        let cut = (0.1 * self.scale.at(0.5) - self.scale.0).max(0.0);
        Span(self.scale.0 + cut, self.scale.1 - cut)
    }
}
