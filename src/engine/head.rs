//! Deep zoom: the host grows the few ancestors that are too large for f32, and hands the GPU their descendants.

use super::blocks::GIANT;
use super::bounds::Bounds;
use super::camera::Rect;
use super::dress::Dresser;
use super::marks::Mark;
use super::pilot::Sampling;
use crate::tree::rule::Node;
use std::collections::VecDeque;

/// Where more giants than this overlap one view, they cover it many times and their precision cannot show.
const MOST_GROWN: u64 = 50_000;

/// The start of a picture's growth.
pub(super) struct Head {
    /// What the GPU grows, with weights.
    pub frontier: Vec<(Node, f64)>,
    /// The marks of the segments that the host grew.
    pub marks: Vec<(Mark, f32)>,
    pub grown: u64,
}

pub(super) fn grow(dresser: &Dresser, bounds: &Bounds, sampling: Option<Sampling>) -> Head {
    let (grower, camera) = (&dresser.grower, &dresser.camera);
    let mut waiting: VecDeque<(Node, f64)> = dresser.roots().into_iter().map(|node| (node, 1.0)).collect();
    let mut head = Head { frontier: Vec::new(), marks: Vec::new(), grown: 0 };
    let zoomed = dresser.stage.framing.radius * camera.pixels_per_unit > 2.0 * GIANT;
    let (frustum, window) = (camera.frustum(Rect::whole(camera.size)), camera.corners(Rect::whole(camera.size)));
    let ornament = if dresser.outfit.cells.is_some() { 0.0 } else { 2.0 * bounds.ornament_radius };
    while let Some((node, weight)) = waiting.pop_front() {
        if !frustum.meets(camera.view_point(node.base), bounds.reach(dresser, &node)) {
            continue;
        }
        let size = grower.rule.size(&node);
        let widest = bounds.widest(dresser, &node).min(dresser.stage.framing.radius);
        let largest = bounds.span(dresser, &node).min(4.0 * size).max(widest).max(ornament);
        // A Voronoi cell must be drawn among its neighbours, which only the GPU knows.
        let is_site = dresser.outfit.cells.is_some() && grower.is_leaf(&node);
        if !zoomed || largest * camera.pixels_per_unit <= GIANT || head.grown >= MOST_GROWN || is_site {
            head.frontier.push((node, weight));
            continue;
        }
        head.grown += 1;
        dresser.dress(&node, &mut |mark| head.marks.extend(mark.meets(window).then_some((mark, weight as f32))));
        waiting.extend(sampling.unwrap_or(Sampling::NEVER).brood(grower, &node, weight));
    }
    head
}
