//! Lines that a pen may draw. A point's z is its height toward the eye, in the page's units.

use super::tool::Tool;
use crate::schema::color::Color;
use glam::{DVec2, DVec3};

/// What a line or a solid belongs to.
#[derive(Debug, Clone, Copy)]
pub(super) struct Owner {
    /// A mark does not hide itself.
    pub mark: u32,
    /// A greater band hides a lesser. Within one, heights decide.
    pub band: u32,
    pub color: Color,
}

/// It lies within the margins.
pub(super) struct Line {
    pub points: Vec<DVec3>,
    pub owner: Owner,
}

/// Adds points along a curve. What is off the page is followed only roughly.
pub(super) fn follow(tool: &Tool, curve: &dyn Fn(f64) -> DVec3, [from, to]: [f64; 2], points: &mut Vec<DVec3>) {
    // Rounding makes a giant curve rough, and no halving smooths that.
    const MOST_POINTS: usize = 1000;
    let (mut waiting, enough) = (vec![[from, to]], points.len() + MOST_POINTS);
    points.push(curve(from));
    while let Some([from, to]) = waiting.pop() {
        let along = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| curve(from + (to - from) * share));
        let flat @ [start, .., end] = along.map(DVec3::truncate);
        let error = flat.iter().map(|point| distance_to(*point, start, end).0).fold(0.0, f64::max);
        let is_done = error - 1e-15 * start.length() <= tool.tolerance() || tool.is_off(&flat, 2.0 * error);
        if is_done || (to - from).abs() < 1e-13 || points.len() >= enough {
            points.push(along[4]);
        } else {
            waiting.extend([[from.midpoint(to), to], [from, from.midpoint(to)]]);
        }
    }
}

/// How far a point is from a straight piece, and how far along that it lies, which may be past 0 or 1.
pub(super) fn distance_to(point: DVec2, start: DVec2, end: DVec2) -> (f64, f64) {
    let along = (point - start).dot(end - start) / start.distance_squared(end).max(1e-18);
    (point.distance(start.lerp(end, along.clamp(0.0, 1.0))), along)
}

/// The parts of a chain of points that lie within the margins.
pub(super) fn cut(tool: &Tool, points: &[DVec3]) -> Vec<Vec<DVec3>> {
    let (mut parts, mut is_inside) = (Vec::<Vec<DVec3>>::new(), false);
    for &[from, to] in points.array_windows() {
        let [mut enters, mut leaves] = [0.0f64, 1.0];
        for axis in 0..2 {
            let speed = if to[axis] == from[axis] { 1e-300 } else { to[axis] - from[axis] };
            let [a, b] = [-1.0, 1.0].map(|side| (side * tool.reach[axis] - from[axis]) / speed);
            [enters, leaves] = [enters.max(a.min(b)), leaves.min(a.max(b))];
        }
        if enters > leaves || !(from + to).is_finite() {
            is_inside = false;
            continue;
        }
        let [start, end] = [enters, leaves]
            .map(|t| from.lerp(to, t))
            .map(|point| point.truncate().clamp(-tool.reach, tool.reach).extend(point.z));
        match parts.last_mut().filter(|_| is_inside) {
            Some(part) => part.push(end),
            None => parts.push(vec![start, end]),
        }
        is_inside = leaves == 1.0;
    }
    parts
}

/// Straight lines that fill some rings, by the even-odd rule.
pub(super) fn hatch(tool: &Tool, rings: &[Vec<DVec2>], way: DVec2) -> Vec<[DVec2; 2]> {
    let (across, far) = (way.perp(), tool.reach.length());
    let heights = || rings.iter().flatten().map(|point| point.dot(across).clamp(-far, far));
    let (low, high) = (heights().fold(far, f64::min), heights().fold(-far, f64::max));
    let spaces = ((high - low) / tool.hatch).round();
    let row = |step: u32| {
        let height = low.midpoint(high) + (f64::from(step) - spaces / 2.0) * tool.hatch;
        let crossing = |[a, b]: &[DVec2; 2]| {
            let [first, second] = [a, b].map(|point| point.dot(across) - height);
            ((first > 0.0) != (second > 0.0)).then(|| a.lerp(*b, first / (first - second)))
        };
        let mut crossings: Vec<DVec2> =
            rings.iter().flat_map(|ring| ring.array_windows()).filter_map(crossing).collect();
        crossings.sort_by(|a, b| a.dot(way).total_cmp(&b.dot(way)));
        crossings.as_chunks::<2>().0.to_vec()
    };
    (1..spaces as u32).flat_map(row).collect()
}
