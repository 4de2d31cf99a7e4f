//! The profiles of a crown, and the envelope that prunes one.

use super::Model;
use super::turns::attracted;
use crate::rule::pivot;
use crate::schema::setting::choices;
use glam::{DVec3, Vec3Swizzles};
use std::f64::consts::PI;

/// The points along a stem at which it is tested against the envelope, and the times that it is cut and tested again.
pub(crate) const PRUNING_STEPS: u32 = 5;
pub(crate) const PRUNING_TRIALS: u32 = 2;
/// Pruning looks this far past a stem's mean tip, since the furthest of its clones decides. Fitted to Arbaro's trees.
pub(crate) const PRUNING_REACH: f64 = 1.12;
/// The least share of a stem that pruning leaves.
pub(crate) const LEAST_PRUNED: f64 = 0.005;

choices! {
    /// The first nine are in the order of Weber and Penn's numbers.
    enum Shape {
        Conical = "conical",
        Spherical = "spherical",
        Hemispherical = "hemispherical",
        Cylindrical = "cylindrical",
        Tapered = "tapered",
        Flame = "flame",
        InverseConical = "inverse_conical",
        TendFlame = "tend_flame",
        Envelope = "envelope",
        Waning = "waning",
    }
}

impl Model {
    /// A shape's width, where `low` is 1 at its foot and 0 at its top.
    pub fn profile(&self, shape: Shape, low: f64) -> f64 {
        let flame = (low / 0.7).min((1.0 - low) / 0.3);
        let width = match shape {
            Shape::Conical => low,
            Shape::Spherical => 0.2 + 0.8 * (PI * low).sin(),
            Shape::Hemispherical => 0.2 + 0.8 * (0.5 * PI * low).sin(),
            Shape::Cylindrical => 1.0,
            Shape::Tapered => 0.5 + 0.5 * low,
            Shape::Flame => flame,
            Shape::InverseConical => 1.0 - 0.8 * low,
            Shape::TendFlame => 0.5 + 0.5 * flame,
            Shape::Envelope => self.envelope(low),
            Shape::Waning => 0.4 + 0.6 * low,
        };
        width.max(0.0)
    }

    /// Where the envelope is widest, as `low` is counted.
    pub fn waist(&self) -> f64 {
        (1.0 - self.prune_peak).max(1e-3)
    }

    fn envelope(&self, low: f64) -> f64 {
        let ([lower, upper], waist) = (self.prune_powers, self.waist());
        let (share, power) = if low < waist { (low, upper) } else { (1.0 - low, lower) };
        (share / waist).max(1e-6).powf(power)
    }

    /// The crown's height over the tree's.
    pub fn crown(&self) -> f64 {
        1.0 - self.levels[1].bare
    }

    /// About how far a point is inside the envelope. Both are in sizes of the tree.
    fn clearance(&self, point: DVec3) -> f64 {
        let low = (1.0 - point.y) / self.crown();
        (self.prune_width * self.envelope(low) - point.xz().length()).min(low.min(1.0 - low) * self.crown())
    }

    /// The share of a stem that lies before its mean course leaves the envelope.
    fn exit(&self, mut point: DVec3, (lead, side, length): (DVec3, DVec3, f64), course: [f64; 3]) -> f64 {
        let (steps, mut heading, mut before) = (f64::from(PRUNING_STEPS), lead, self.clearance(point).max(0.0));
        for step in 0..PRUNING_STEPS {
            point += heading * (length * PRUNING_REACH / steps);
            let after = self.clearance(point);
            if after < 0.0 {
                return (f64::from(step) + before / (before - after)) / steps;
            }
            let pitch = course[usize::from(2 * step + 2 >= PRUNING_STEPS)];
            heading = attracted(pivot(heading, lead.cross(side).cross(heading), pitch).0.normalize(), course[2]);
            before = after;
        }
        1.0
    }

    /// The share of its length that pruning leaves to a stem with this lead, side and length. Arbaro grows the stem, cuts
    /// it and tries again. This does so with its mean course, and is continuous, so that wind makes no stem jump.
    pub fn unpruned_share(&self, start: DVec3, (lead, side, length): (DVec3, DVec3, f64), course: [f64; 3]) -> f64 {
        let trial = |share: f64, _| share * self.exit(start, (lead, side, share * length), course);
        1.0 - self.prune * (1.0 - (0..PRUNING_TRIALS).fold(1.0, trial).max(LEAST_PRUNED))
    }
}
