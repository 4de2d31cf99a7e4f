//! The few segments that the host grows, before it hands the GPU their descendants: those of a deep zoom that are too
//! large for f32 or for one curve in flight.

use super::bounds::Bounds;
use super::sampling::Sampling;
use crate::engine::marks::mark::Mark;
use crate::engine::marks::patches::GIANT;
use crate::engine::marks::{Marker, axes, fallen, roots};
use crate::engine::setup::camera::Rect;
use crate::rule::Node;
use std::collections::VecDeque;

/// Where more giants than this overlap one view, they cover it many times and their precision cannot show.
const MOST_GROWN: u64 = 50_000;

/// The start of a picture's growth.
#[derive(Default)]
pub(crate) struct Ancestors {
    /// The marks of the segments that the host grew.
    pub marks: Vec<(Mark, f32)>,
    pub grown: u64,
}

/// Also gives the frontier, which the GPU grows, with weights.
pub(crate) fn grow(marker: &Marker, bounds: &Bounds, sampling: Sampling) -> (Ancestors, Vec<(Node, f64)>) {
    let (grower, camera) = (&marker.view.grower, &marker.view.camera);
    let mut waiting: VecDeque<(Node, f64)> = marker.view.roots().into_iter().map(|node| (node, 1.0)).collect();
    let (mut ancestors, mut frontier) = (Ancestors::default(), Vec::new());
    let radius = marker.view.tree_radius();
    let zoomed = radius * camera.pixels_per_unit > 2.0 * GIANT;
    let (frustum, window) = (camera.frustum(Rect::whole(camera.size)), camera.corners(Rect::whole(camera.size)));
    let ornament = if marker.view.appearance.cells.is_some() { 0.0 } else { 2.0 * bounds.ornament_radius };
    while let Some((node, weight)) = waiting.pop_front() {
        if !frustum.meets(camera.view_point(node.base), bounds.reach(&marker.view, &node)) {
            continue;
        }
        let size = grower.rule.size(&node);
        let widest = bounds.widest(&marker.view, &node).min(radius);
        let largest = bounds.span(&marker.view, &node).min(4.0 * size).max(widest).max(ornament);
        let is_giant = zoomed && largest * camera.pixels_per_unit > GIANT;
        let nearest = camera.view_point(node.base).z + size;
        let is_large = size >= marker.view.large_size_at(nearest) && camera.framing.slab.is_some();
        // A Voronoi cell must be drawn among its neighbours, which only the GPU knows.
        let is_site = marker.view.appearance.cells.is_some() && grower.is_leaf(&node);
        if is_site || !(is_giant || is_large) || ancestors.grown >= MOST_GROWN {
            frontier.push((node, weight));
            continue;
        }
        ancestors.grown += 1;
        if frustum.meets(camera.view_point(node.base), bounds.own_reach(&marker.view, &node)) {
            let weight_of = |mark: &Mark| match mark {
                Mark::Wood(wood) if !wood.is_web() => weight * grower.rule.share(&node),
                _ => weight,
            };
            marker.marks(&node, &mut |mark| {
                ancestors.marks.extend(mark.meets(window).then(|| (mark, weight_of(&mark) as f32)))
            });
        }
        waiting.extend(sampling.brood(&marker.view, &node, weight));
    }
    let others = [axes::marks(&marker.view), roots::marks(marker), fallen::marks(marker)];
    ancestors.marks.extend(others.into_iter().flatten().map(|mark| (mark, 1.0)));
    (ancestors, frontier)
}
