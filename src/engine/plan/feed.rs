//! The segments that the GPU starts a pass from, a batch at a time.
//!
//! They are the frontier, or with a streamed rule all that grows from it. The host then walks depth first, culling and
//! sampling as the GPU would, and holds one path.

use super::picture::TreePlan;
use super::sampling::Sampling;
use crate::engine::setup::camera::Frustum;
use crate::rule::Node;

pub(crate) struct Feed {
    frustum: Frustum,
    /// The segments of the frontier that have been taken.
    taken: usize,
    waiting: Vec<(Node, f64)>,
}

impl Feed {
    pub fn new(frustum: Frustum) -> Self {
        Self { frustum, taken: 0, waiting: Vec::new() }
    }

    /// At most so many segments that may show, packed. Empty at the end.
    pub fn next(&mut self, plan: &TreePlan, most: usize) -> Vec<u32> {
        let (view, packing, mut words) = (&plan.marker.view, &plan.shaders.packing, Vec::new());
        let (grower, sampling) = (&view.grower, plan.forecast.sampling.unwrap_or(Sampling::NEVER));
        while words.len() < most * packing.words() {
            if let Some((node, weight)) = self.waiting.pop() {
                if self.frustum.meets(view.camera.view_point(node.base), plan.bounds.reach(view, &node)) {
                    if grower.has_marks(&node) {
                        packing.pack(&plan.marker, &node, weight, &mut words);
                    }
                    self.waiting.extend(sampling.brood(view, &node, weight));
                }
                continue;
            }
            let Some((base, reach)) = plan.root_bounds.get(self.taken) else { break };
            if grower.traits.streamed {
                self.waiting.push(plan.ancestors.frontier[self.taken]);
            } else if self.frustum.meets(*base, *reach) {
                words.extend(&plan.root_words[self.taken * packing.words()..][..packing.words()]);
            }
            self.taken += 1;
        }
        words
    }
}
