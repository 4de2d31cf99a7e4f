//! The segments that the GPU starts a walk from, a batch at a time.
//!
//! They are the frontier, or with a streamed rule all that grows from it. The host then walks depth first, culling and
//! sampling as the GPU would, and holds one path.

use super::bounds::Bounds;
use super::packing::Packing;
use super::sampling::Sampling;
use crate::engine::marks::Marker;
use crate::engine::setup::camera::Frustum;
use crate::rule::Node;
use glam::DVec3;

/// Where the host's part of the tree ends.
pub(crate) struct Frontier {
    /// Each segment's base in view space, and its reach.
    balls: Vec<(DVec3, f64)>,
    /// The segments packed; or if the rule is streamed, as they are, with their weights.
    words: Vec<u32>,
    streamed: Vec<(Node, f64)>,
    pub first_generation: u32,
}

impl Frontier {
    pub(super) fn new(
        marker @ Marker { view, .. }: &Marker,
        bounds: &Bounds,
        packing: &Packing,
        nodes: Vec<(Node, f64)>,
    ) -> Self {
        let balls =
            nodes.iter().map(|(node, _)| (view.camera.view_point(node.base), bounds.reach(view, node))).collect();
        let (first_generation, mut words) =
            (nodes.iter().map(|(node, _)| node.generation).min().unwrap_or(0), Vec::new());
        if view.grower.traits.streamed {
            return Self { balls, words, streamed: nodes, first_generation };
        }
        for ((node, weight), place) in nodes.iter().zip(0..) {
            packing.pack(marker, node, [*weight, if packing.keeps { f64::from(place) } else { 1.0 }], &mut words);
        }
        Self { balls, words, streamed: Vec::new(), first_generation }
    }
}

pub(crate) struct Feed<'a> {
    pub(super) frontier: &'a Frontier,
    pub(super) marker: &'a Marker,
    pub(super) bounds: &'a Bounds,
    pub(super) packing: &'a Packing,
    pub(super) sampling: Sampling,
    pub(super) frustum: Frustum,
    /// The segments of the frontier that have been taken.
    pub(super) taken: usize,
    pub(super) waiting: Vec<(Node, f64)>,
}

impl Feed<'_> {
    /// At most so many segments that may show, packed. None at the end.
    pub fn next(&mut self, most: usize) -> Option<Vec<u32>> {
        let (view, each, mut words) = (&self.marker.view, self.packing.words(), Vec::new());
        while words.len() < most * each {
            if let Some((node, weight)) = self.waiting.pop() {
                if self.frustum.meets(view.camera.view_point(node.base), self.bounds.reach(view, &node)) {
                    if view.grower.has_marks(&node) {
                        self.packing.pack(self.marker, &node, [weight, 1.0], &mut words);
                    }
                    self.waiting.extend(self.sampling.brood(view, &node, weight));
                }
                continue;
            }
            let Some((base, reach)) = self.frontier.balls.get(self.taken) else { break };
            if view.grower.traits.streamed {
                self.waiting.push(self.frontier.streamed[self.taken]);
            } else if self.frustum.meets(*base, *reach) {
                words.extend(&self.frontier.words[self.taken * each..][..each]);
            }
            self.taken += 1;
        }
        Some(words).filter(|words| !words.is_empty())
    }
}
