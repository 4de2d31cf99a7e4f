//! The outlines of marks in f64. The twins of `shaders/draw/stroke.wgsl` and `shaders/draw/sprite.wgsl`.

use super::instances::stroke_flags::{COLLAR, POINTED, ROUND_BASE, ROUND_TIP};
use super::instances::{COLLAR_LENGTH, CROSS_ARM, SLIGHT_COLLAR, Shape};
use super::mark::{Leaf, Wood};
use crate::engine::setup::blade::Blade;
use crate::engine::setup::slab::eased;
use glam::{DVec2, DVec3};
use std::f64::consts::FRAC_PI_8;

/// What a mark is like at one point.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Field {
    /// Pixels inside the outline; negative outside.
    pub inside: f64,
    /// For wood, from 0 to 1 along it; for a leaf, from -1 to 1.
    pub along: f64,
    /// From -1 to 1.
    pub across: f64,
    pub normal: DVec2,
    pub radius: f64,
}

pub(crate) fn bezier_weights(t: f64) -> DVec3 {
    DVec3::new((1.0 - t) * (1.0 - t), 2.0 * t * (1.0 - t), t * t)
}

/// The parameter of a curve's nearest point, given its point and velocity at any parameter.
fn nearest(point: DVec2, curve: impl Fn(f64) -> (DVec2, DVec2)) -> f64 {
    let distance = |t: &f64| curve(*t).0.distance_squared(point);
    let start =
        (0..=8).map(|step| f64::from(step) / 8.0).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0.0);
    // Bisection on the slope of the distance holds where Newton's method does not: deep inside a wide, tight curve.
    let (mut low, mut high) = ((start - 0.125).max(0.0), (start + 0.125).min(1.0));
    for _ in 0..52 {
        let middle = (low + high) / 2.0;
        let (place, velocity) = curve(middle);
        *(if (place - point).dot(velocity) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    (low + high) / 2.0
}

impl Wood {
    /// The point and velocity of the centre line.
    pub(crate) fn at(&self, t: f64) -> (DVec2, DVec2) {
        let ([a, b, c], weights) = (self.points, bezier_weights(t));
        (a * weights.x + b * weights.y + c * weights.z, 2.0 * (b - a).lerp(c - b, t) + 1e-9 * (c - a))
    }

    pub(crate) fn radius(&self, t: f64) -> f64 {
        let (slight, chord) = (self.flare.min(SLIGHT_COLLAR * self.radii[0]), self.points[0].distance(self.points[2]));
        let [near, far] = [0.0, 1.5 * (self.flare - slight)]
            .map(|more| (t * (chord / (COLLAR_LENGTH * self.radii[0] + more + 1e-6)).max(1.0)).min(1.0));
        let swell = match self.flags & COLLAR {
            0 => self.flare * (1.0 - t).powi(10),
            _ => slight * (1.0 - eased(near)) + (self.flare - slight) * (1.0 - far).powi(3),
        };
        let radius = DVec3::from(self.radii).dot(bezier_weights(t)) + swell;
        let cubic = 0.5 - (0.25 - (2.0 * t - 1.0).max(0.0) / 3.0).max(0.0).sqrt();
        if self.flags & POINTED == 0 { radius } else { radius * (1.0 - cubic * cubic * (6.0 - 4.0 * cubic)).max(0.0) }
    }

    pub(crate) fn field(&self, point: DVec2) -> Field {
        if self.is_web() {
            return self.web_field(point);
        }
        let t = nearest(point, |t| self.at(t));
        let (place, velocity) = self.at(t);
        let (off, tangent, radius) = (point - place, velocity.normalize_or(DVec2::X), self.radius(t));
        let across = off.dot(tangent.perp());
        let (beyond, cap) = if t < 0.5 { (-off.dot(tangent), ROUND_BASE) } else { (off.dot(tangent), ROUND_TIP) };
        let inside = match self.flags & cap {
            0 => (radius - across.abs()).min(t.min(1.0 - t) * velocity.length() - beyond),
            _ => radius - off.length(),
        };
        Field { inside, along: t, across: across / radius.max(1e-9), normal: tangent.perp(), radius }
    }

    /// A giant web reaches a little way into its limbs, so that no seam shows.
    fn web_field(&self, point: DVec2) -> Field {
        let [from, corner, to] = self.points;
        let (first, second, point) = (from - corner, to - corner, point - corner);
        let curve = |t: f64| {
            (first * (1.0 - t).powi(3) + second * t.powi(3), 3.0 * (second * t * t - first * (1.0 - t).powi(2)))
        };
        let (place, velocity) = curve(nearest(point, curve));
        let hand = first.perp_dot(second).signum();
        let depth = |direction: DVec2, off: DVec2| hand * direction.normalize_or_zero().perp_dot(off);
        let sides = (depth(first, point) + 0.1 * self.radii[0]).min(0.1 * self.radii[2] - depth(second, point));
        let ends = (first - point).dot(first.normalize_or_zero()).min((second - point).dot(second.normalize_or_zero()));
        let inside = depth(velocity, point - place).min(sides).min(ends);
        Field { inside, along: 0.5, across: 0.0, normal: DVec2::X, radius: first.length() }
    }
}

/// Positive inside a sprite's outline, in a box from -1 to 1.
fn outline_level(shape: Shape, blade: &Blade, point: DVec2) -> f64 {
    let folded = point.abs();
    match shape {
        Shape::Leaf => blade.level(point),
        Shape::Flower => Blade::FLOWER.level(point),
        Shape::Cross => (1.0 - folded.max_element()).min(CROSS_ARM - folded.min_element()),
        Shape::Clump => FRAC_PI_8.cos() * (1.0 - folded.max_element()) - FRAC_PI_8.sin() * folded.min_element(),
        _ => 1.0 - point.length(),
    }
}

impl Leaf {
    pub(crate) fn field(&self, blade: &Blade, point: DVec2) -> Field {
        let off = point - self.center;
        let unit =
            DVec2::new(off.dot(self.axis) - self.shear * self.axis.perp_dot(off), self.axis.perp_dot(off)) / self.half;
        let level = |point: DVec2| outline_level(self.shape, blade, point);
        let slope = DVec2::new(level(unit + 1e-6 * DVec2::X), level(unit + 1e-6 * DVec2::Y)) - level(unit);
        let inside = level(unit) / (slope / 1e-6 / self.half).length().max(0.1 / self.half.x);
        Field { inside, along: unit.x, across: unit.y, normal: DVec2::X, radius: self.half.x }
    }
}
