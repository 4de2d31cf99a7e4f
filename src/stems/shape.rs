//! The profiles of a crown, and the envelope that prunes one.

use super::Model;
use crate::schema::setting::choices;
use glam::{DMat3, DVec3, Vec3Swizzles};
use std::f64::consts::PI;

/// The points along a stem at which it is tested against the envelope.
pub(crate) const PRUNING_STEPS: u32 = 4;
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

    /// The share of a chord that lies before it leaves the envelope.
    fn exit(&self, start: DVec3, chord: DVec3) -> f64 {
        let steps = f64::from(PRUNING_STEPS);
        let at = |step: u32| self.clearance(start + chord * (f64::from(step) / steps));
        (0..PRUNING_STEPS).find(|step| at(step + 1) < 0.0).map_or(1.0, |step| {
            let before = at(step).max(0.0);
            (f64::from(step) + before / (before - at(step + 1))) / steps
        })
    }

    /// The share of its length that is left to a stem with these chords. Arbaro grows a stem and tries again; this looks
    /// ahead instead, and is continuous, so that wind makes no stem jump. The shader has a twin of it.
    pub fn unpruned_share(&self, start: DVec3, axes: DMat3, chords: [[f64; 3]; 2]) -> f64 {
        let [middle, tip] = chords.map(|chord| self.exit(start, axes * DVec3::from(chord)));
        1.0 - self.prune * (1.0 - middle.min(tip).max(LEAST_PRUNED))
    }
}
