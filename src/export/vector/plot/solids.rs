//! What hides lines: the rounded bodies of limbs, and flat plates such as leaves.

use super::lines::{Owner, distance_to};
use glam::{DVec2, DVec3};
use rstar::{AABB, RTreeObject};

pub(super) enum Body {
    /// A ball swept from one end to the other. An end that is not round is cut off square.
    Cone {
        ends: [DVec3; 2],
        radii: [f64; 2],
        is_round: [bool; 2],
    },
    Plate {
        rings: Vec<Vec<DVec2>>,
        height: f64,
    },
}

pub(super) struct Solid {
    body: Body,
    owner: Owner,
    /// Corners of a box about it.
    low: DVec2,
    high: DVec3,
}

impl RTreeObject for Solid {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.low.to_array(), self.high.truncate().to_array())
    }
}

impl Solid {
    /// None if it lies wholly past the reach.
    pub fn new(body: Body, owner: Owner, reach: DVec2) -> Option<Self> {
        let (low, high) = match &body {
            Body::Cone { ends: [a, b], radii: [r, s], .. } => ((a - r).min(b - s), (a + r).max(b + s)),
            Body::Plate { rings, height } => {
                let corners = rings.iter().flatten().map(|corner| corner.extend(*height));
                corners.fold((DVec3::MAX, DVec3::MIN), |(low, high), corner| (low.min(corner), high.max(corner)))
            }
        };
        let (low, high) = (low.truncate().max(-reach), high.min(reach.extend(f64::MAX)));
        low.cmple(high.truncate()).all().then_some(Self { body, owner, low, high })
    }

    /// Whether it could hide any point of a line that is at least this high.
    pub fn may_hide(&self, line: Owner, height: f64) -> bool {
        self.owner.mark != line.mark && (self.owner.band, self.high.z) > (line.band, height)
    }

    pub fn hides(&self, line: Owner, point: DVec3) -> bool {
        let place = point.truncate();
        let is_near = place.cmpge(self.low).all() && place.cmple(self.high.truncate()).all();
        is_near && self.height_at(place).is_some_and(|height| (self.owner.band, height) > (line.band, point.z))
    }

    fn height_at(&self, place: DVec2) -> Option<f64> {
        match &self.body {
            Body::Cone { ends: [a, b], radii, is_round } => {
                let (distance, along) = distance_to(place, a.truncate(), b.truncate());
                let is_cut = (along < 0.0 && !is_round[0]) || (along > 1.0 && !is_round[1]);
                let t = along.clamp(0.0, 1.0);
                let radius = radii[0] + (radii[1] - radii[0]) * t;
                (distance < radius && !is_cut).then(|| a.lerp(*b, t).z + bulge(radius, distance))
            }
            Body::Plate { rings, height } => {
                let crosses = |[a, b]: &&[DVec2; 2]| {
                    (a.y > place.y) != (b.y > place.y) && place.x < a.x + (place.y - a.y) / (b.y - a.y) * (b.x - a.x)
                };
                (rings.iter().flat_map(|ring| ring.array_windows()).filter(crosses).count() % 2 == 1).then_some(*height)
            }
        }
    }
}

/// The height of a ball's surface, this far from its middle.
pub(super) fn bulge(radius: f64, distance: f64) -> f64 {
    ((radius - distance) * (radius + distance)).max(0.0).sqrt()
}
