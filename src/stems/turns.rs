//! How a stem turns. `shaders/rules/weber_penn.wgsl` has the twins.

use crate::rule::pivot;
use glam::{DVec3, Vec3Swizzles};
use std::f64::consts::PI;

/// The angle from the vertical, by Abramowitz and Stegun's 4.4.45. The shader's own `acos` is too coarse near it.
pub(crate) fn declination(way: DVec3) -> f64 {
    let height = way.y.abs();
    let angle = (way.xz().length_squared() / (1.0 + height)).sqrt()
        * (1.570_728_8 + height * (-0.212_114_4 + height * (0.074_261 - 0.018_729_3 * height)));
    if way.y < 0.0 { PI - angle } else { angle }
}

pub(crate) fn perpendicular(side: DVec3, axis: DVec3) -> DVec3 {
    let across = side - axis * side.dot(axis);
    across / across.length().max(1e-6)
}

/// Turns a heading upward, the more the further it is from the vertical.
pub(crate) fn attracted(heading: DVec3, attraction: f64) -> DVec3 {
    let level = heading.xz().length();
    let upward = (DVec3::Y - heading * heading.y) / level.max(1e-6);
    pivot(heading, upward, attraction * declination(heading) * level).0.normalize()
}
