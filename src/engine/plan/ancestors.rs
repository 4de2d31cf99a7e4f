//! Deep zoom: the host grows the few ancestors that are too large for f32, and hands the GPU their descendants.

use super::bounds::Bounds;
use super::forecast::Sampling;
use crate::engine::marks::Marker;
use crate::engine::marks::mark::Mark;
use crate::engine::marks::patches::GIANT;
use crate::engine::setup::camera::Rect;
use crate::rule::Node;
use std::collections::VecDeque;

/// Where more giants than this overlap one view, they cover it many times and their precision cannot show.
const MOST_GROWN: u64 = 50_000;

/// The start of a picture's growth.
pub(crate) struct Ancestors {
    /// What the GPU grows, with weights.
    pub frontier: Vec<(Node, f64)>,
    /// The marks of the segments that the host grew.
    pub marks: Vec<(Mark, f32)>,
    pub grown: u64,
}

pub(crate) fn grow(marker: &Marker, bounds: &Bounds, sampling: Option<Sampling>) -> Ancestors {
    let (grower, camera) = (&marker.view.grower, &marker.view.camera);
    let mut waiting: VecDeque<(Node, f64)> = marker.view.roots().into_iter().map(|node| (node, 1.0)).collect();
    let mut ancestors = Ancestors { frontier: Vec::new(), marks: Vec::new(), grown: 0 };
    let zoomed = marker.view.setup.framing.radius * camera.pixels_per_unit > 2.0 * GIANT;
    let (frustum, window) = (camera.frustum(Rect::whole(camera.size)), camera.corners(Rect::whole(camera.size)));
    let ornament = if marker.view.appearance.cells.is_some() { 0.0 } else { 2.0 * bounds.ornament_radius };
    while let Some((node, weight)) = waiting.pop_front() {
        if !frustum.meets(camera.view_point(node.base), bounds.reach(&marker.view, &node)) {
            continue;
        }
        let size = grower.rule.size(&node);
        let widest = bounds.widest(&marker.view, &node).min(marker.view.setup.framing.radius);
        let largest = bounds.span(&marker.view, &node).min(4.0 * size).max(widest).max(ornament);
        // A Voronoi cell must be drawn among its neighbours, which only the GPU knows.
        let is_site = marker.view.appearance.cells.is_some() && grower.is_leaf(&node);
        if !zoomed || largest * camera.pixels_per_unit <= GIANT || ancestors.grown >= MOST_GROWN || is_site {
            ancestors.frontier.push((node, weight));
            continue;
        }
        ancestors.grown += 1;
        marker.marks(&node, &mut |mark| ancestors.marks.extend(mark.meets(window).then_some((mark, weight as f32))));
        waiting.extend(sampling.unwrap_or(Sampling::NEVER).brood(grower, &node, weight));
    }
    ancestors
}
