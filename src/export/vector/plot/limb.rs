//! A limb as a rounded body with contours on its surface.
//!
//! The outermost contour is the outline, half a pen inside the edge; the others are the hatching. Where two limbs meet,
//! each hides what of the other lies within it, so a fork has one outline and no seam.

use super::lines::{distance_to, follow};
use super::solids::{Body, bulge};
use super::tool::{Fill, Tool};
use crate::engine::marks::instances::stroke_flags::{JOINED, ROUND_BASE, ROUND_TIP};
use crate::engine::marks::mark::Wood;
use crate::engine::marks::outline::bezier_weights;
use glam::{DVec2, DVec3};
use std::f64::consts::PI;

/// Places along a limb at which its radius is looked at.
const STATIONS: u32 = 16;
/// Under this many widths of the pen, a radius is drawn as one line.
const THIN: f64 = 0.8;

pub(super) struct Limb<'a> {
    pub wood: &'a Wood,
    pub tool: &'a Tool,
    /// The page's units in one of depth; 0 in a flat tree.
    pub depth_scale: f64,
}

impl Limb<'_> {
    fn axis(&self, t: f64) -> DVec3 {
        self.wood.at(t).0.extend(DVec3::from(self.wood.depths).dot(bezier_weights(t)) * self.depth_scale)
    }

    fn tangent(&self, t: f64) -> DVec2 {
        self.wood.at(t).1.normalize_or(DVec2::X)
    }

    fn widest(&self) -> f64 {
        (0..=STATIONS).map(|step| self.wood.radius(f64::from(step) / f64::from(STATIONS))).fold(0.0, f64::max)
    }

    fn is_round(&self) -> [bool; 2] {
        [ROUND_BASE, ROUND_TIP | JOINED].map(|cap| self.wood.flags & cap != 0)
    }

    /// The point of the surface that lies this way from the axis, and this far inside the edge.
    fn surface(&self, t: f64, way: DVec2, inset: f64) -> DVec3 {
        let radius = self.wood.radius(t);
        let offset = (radius - inset).max(0.0);
        self.axis(t) + (way * offset).extend(bulge(radius, offset))
    }

    /// Gives each chain of points, for as long as `add` takes them.
    pub fn lines(&self, add: &mut dyn FnMut(&[DVec3]) -> bool) {
        let (Tool { pen, hatch, fill, reach, .. }, widest) = (*self.tool, self.widest());
        if widest < THIN * pen {
            let mut points = Vec::new();
            follow(self.tool, &|t| self.surface(t, DVec2::ZERO, f64::INFINITY), [0.0, 1.0], &mut points);
            add(&points);
            return;
        }
        self.contour(pen / 2.0, [0.0, 1.0], true, add);
        // Of a giant, only the contours that pass the page.
        let mut insets = [0.0, widest + hatch / 2.0];
        if widest > reach.length() {
            let nearest = self.wood.field(DVec2::ZERO).along;
            let inset = self.wood.radius(nearest) - self.wood.at(nearest).0.length();
            insets = [inset - 2.0 * reach.length(), (inset + 2.0 * reach.length()).min(insets[1])];
        }
        let first = (insets[0] / hatch).floor().max(1.0);
        let count = if fill == Fill::None { 0.0 } else { insets[1] / hatch - first + 1.0 };
        for step in 0..count as u32 {
            let inset = pen / 2.0 + (first + f64::from(step)) * hatch;
            // Two sides that have met go on as one line, until the contours beside them are near enough.
            if !self.spans(inset - hatch / 2.0).into_iter().all(|span| self.contour(inset, span, false, add)) {
                break;
            }
        }
    }

    /// The stretches in which its radius is at least this.
    fn spans(&self, least: f64) -> Vec<[f64; 2]> {
        let is_wide = |t: f64| self.wood.radius(t) >= least;
        let mut ends = Vec::from_iter(is_wide(0.0).then_some(0.0));
        for step in 0..STATIONS {
            let [mut from, mut to] = [step, step + 1].map(|step| f64::from(step) / f64::from(STATIONS));
            if is_wide(from) != is_wide(to) {
                while to - from > 1e-14 {
                    let middle = from.midpoint(to);
                    *(if is_wide(middle) == is_wide(from) { &mut from } else { &mut to }) = middle;
                }
                ends.push(from);
            }
        }
        ends.extend(is_wide(1.0).then_some(1.0));
        ends.as_chunks::<2>().0.to_vec()
    }

    /// Goes up one side, round the tip and down the other.
    fn contour(
        &self,
        inset: f64,
        [from, to]: [f64; 2],
        is_outline: bool,
        add: &mut dyn FnMut(&[DVec3]) -> bool,
    ) -> bool {
        let (mut points, is_round) = (Vec::new(), self.is_round());
        for (hand, span @ [_, end], is_round) in [(-1.0, [from, to], is_round[1]), (1.0, [to, from], is_round[0])] {
            let side = |t: f64| self.tangent(t).perp() * hand;
            follow(self.tool, &|t| self.surface(t, side(t), inset), span, &mut points);
            let is_end = end == if hand < 0.0 { 1.0 } else { 0.0 };
            if is_end && is_round {
                let cap = |angle: f64| self.surface(end, DVec2::from_angle(angle).rotate(side(end)), inset);
                follow(self.tool, &cap, [0.0, PI], &mut points);
            } else if is_outline && (hand < 0.0 || self.wood.generation == 0) {
                // It is as low as the outline, so that any limb which goes on from here hides it.
                points.push(self.surface(end, -side(end), inset));
            } else if !add(&std::mem::take(&mut points)) {
                return false;
            }
        }
        add(&points)
    }

    /// Cones that make up the part of it that may lie on the page. A thin limb has none.
    pub fn bodies(&self) -> Vec<Body> {
        const MOST_BODIES: usize = 500;
        let (mut bodies, far, is_round) = (Vec::new(), self.tool.reach.length(), self.is_round());
        let mut waiting = Vec::from_iter((self.widest() >= THIN * self.tool.pen).then_some([0.0, 1.0]));
        while let Some(span @ [from, to]) = waiting.pop() {
            let is_before = from > 0.0 && self.wood.at(from).0.dot(self.tangent(from)) > far;
            if is_before || (to < 1.0 && self.wood.at(to).0.dot(self.tangent(to)) < -far) {
                continue;
            }
            let (ends, radii) = (span.map(|t| self.axis(t)), span.map(|t| self.wood.radius(t)));
            let error = |share: f64| {
                let t = from + (to - from) * share;
                let (off, along) = distance_to(self.wood.at(t).0, ends[0].truncate(), ends[1].truncate());
                off + (self.wood.radius(t) - radii[0] - (radii[1] - radii[0]) * along).abs() - 1e-14 * radii[0]
            };
            let is_true = [0.25, 0.5, 0.75].into_iter().all(|share| error(share) <= self.tool.tolerance());
            if is_true || to - from < 1e-13 || bodies.len() >= MOST_BODIES {
                bodies.push(Body::Cone { ends, radii, is_round: [is_round[0] || from > 0.0, is_round[1] || to < 1.0] });
            } else {
                waiting.extend([[from.midpoint(to), to], [from, from.midpoint(to)]]);
            }
        }
        bodies
    }
}
