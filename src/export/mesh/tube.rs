//! One smooth, closed skin along a row of segments.

use super::surface::Surface;
use glam::{DVec2, DVec3, Vec4};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

const SIDES: [f64; 2] = [3.0, 32.0];
/// The bark's texture goes round a limb this many times, and is this many times longer than wide.
const REPEATS: f64 = 2.0;
const STRETCH: f64 = 3.0;

/// A cross section.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ring {
    pub center: DVec3,
    /// A unit direction along the limb.
    pub tangent: DVec3,
    pub radius: f64,
    pub color: Vec4,
}

/// The sides that keep a circle within the tolerance. A point has none.
fn sides(radius: f64, tolerance: f64) -> u32 {
    if radius > 0.0 { (PI * (radius / tolerance / 2.0).sqrt()).ceil().clamp(SIDES[0], SIDES[1]) as u32 } else { 0 }
}

/// The rings of half a ball beyond an end, the last being a point.
fn dome(end: Ring, outward: f64, tolerance: f64) -> impl DoubleEndedIterator<Item = Ring> {
    let steps = sides(end.radius, tolerance).div_ceil(5);
    (1..=steps).map(move |step| {
        let (rise, share) = (FRAC_PI_2 * f64::from(step) / f64::from(steps)).sin_cos();
        let radius = if step == steps { 0.0 } else { end.radius * share };
        Ring { center: end.center + end.tangent * (outward * rise * end.radius), radius, ..end }
    })
}

pub(super) fn ball(surface: &mut Surface, center: DVec3, radius: f64, color: Vec4, tolerance: f64) {
    skin(surface, &[Ring { center, tangent: DVec3::Y, radius, color }], true, tolerance);
}

/// The tip is rounded. The base is too, or else flat; that of a fine twig is left open inside its parent.
pub(super) fn skin(surface: &mut Surface, rings: &[Ring], has_round_base: bool, tolerance: f64) {
    let (Some(&base), Some(&tip)) = (rings.first(), rings.last()) else { return };
    let mut all: Vec<Ring> = match has_round_base {
        true if base.radius < tolerance && rings.len() > 1 => Vec::new(),
        true => dome(base, -1.0, tolerance).rev().collect(),
        false => vec![Ring { radius: 0.0, ..base }],
    };
    all.extend(rings.iter().copied().chain(dome(tip, 1.0, tolerance)));

    let (mut across, mut along, mut before) = (base.tangent.any_orthonormal_vector(), 0.0, None);
    for (place, ring) in all.iter().enumerate() {
        let [behind, ahead] = [place.saturating_sub(1), (place + 1).min(all.len() - 1)].map(|near| all[near]);
        // Carried from ring to ring, so that the skin does not twist.
        across = across.reject_from_normalized(ring.tangent).normalize_or(ring.tangent.any_orthonormal_vector());
        let girth = PI * (behind.radius + ring.radius);
        along += behind.center.distance(ring.center) * REPEATS / STRETCH / girth.max(tolerance);
        // A flat base must not bend the light of the side above it.
        let behind = if place == 1 && !has_round_base { *ring } else { behind };
        let (run, swell) = (behind.center.distance(ahead.center), ahead.radius - behind.radius);
        let (first, count) = (surface.vertices.len() as u32, sides(ring.radius, tolerance));
        for side in 0..=count {
            let turn = f64::from(side) / f64::from(count.max(1));
            let way = DVec2::from_angle(TAU * turn.fract());
            let outward = across * way.x + ring.tangent.cross(across) * way.y;
            let normal = if count == 0 { -ring.tangent * swell } else { outward * run - ring.tangent * swell };
            surface.vertex(ring.center + outward * ring.radius, normal, DVec2::new(REPEATS * turn, along), ring.color);
        }
        if let Some(lower) = before.replace((first, count)) {
            stitch(surface, lower, (first, count));
        }
    }
}

/// Joins two rings, each given as its first vertex and its sides. Whichever is less far round steps next.
fn stitch(surface: &mut Surface, (lower, lower_sides): (u32, u32), (upper, upper_sides): (u32, u32)) {
    let (mut below, mut above) = (0, 0);
    while below < lower_sides || above < upper_sides {
        if above == upper_sides || (below < lower_sides && (below + 1) * upper_sides <= (above + 1) * lower_sides) {
            surface.triangles.push([lower + below, lower + below + 1, upper + above]);
            below += 1;
        } else {
            surface.triangles.push([lower + below, upper + above + 1, upper + above]);
            above += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::Vec3;

    /// The sum over the triangles is the volume only if they close and all face outward.
    fn volume(surface: &Surface) -> f64 {
        let corner = |index: u32| Vec3::from(surface.vertices[index as usize].position).as_dvec3();
        surface.triangles.iter().map(|corners| corners.map(corner)).map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
    }

    #[test]
    fn skins_hold_the_volume_of_their_shapes_and_their_normals_point_out() {
        let (mut round, center) = (Surface::default(), DVec3::new(3.0, -2.0, 1.0));
        ball(&mut round, center, 1.0, Vec4::ONE, 0.005);
        assert!((volume(&round) / (4.0 / 3.0 * PI) - 1.0).abs() < 0.03, "{}", volume(&round));
        let miss = |vertex: &super::super::surface::Vertex| {
            (Vec3::from(vertex.position) - center.as_vec3()).distance(vertex.normal.into())
        };
        assert!(round.vertices.iter().all(|vertex| miss(vertex) < 0.02));

        let (mut cone, tangent) = (Surface::default(), DVec3::new(0.6, 0.0, 0.8));
        let ring =
            |length: f64, radius: f64| Ring { center: center + tangent * length, tangent, radius, color: Vec4::ONE };
        skin(&mut cone, &[ring(0.0, 1.0), ring(6.0, 0.5)], false, 0.005);
        let expected = PI * 6.0 * (1.0 + 0.5 + 0.25) / 3.0 + 2.0 / 3.0 * PI * 0.125;
        assert!((volume(&cone) / expected - 1.0).abs() < 0.02, "{}", volume(&cone));
    }
}
