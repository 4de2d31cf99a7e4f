//! Which segments grow only one child, which stands for all of them. The twin of `shaders/grow/sampling.wgsl`.

use crate::engine::setup::View;
use crate::rule::Node;

/// Sizes are as [`seen_size`] gives them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sampling {
    pub generation: u32,
    pub size: f64,
    pub always_size: f64,
}

/// A segment's size in world units. In flight most segments are far off and small, so it is scaled as perspective does,
/// to at most its own.
pub(super) fn seen_size(View { grower, camera, .. }: &View, node: &Node) -> f64 {
    let size = grower.rule.size(node);
    camera.framing.slab.map_or(size, |_| size * (camera.project(node.base).2 / camera.greatest_scale()).min(1.0))
}

impl Sampling {
    pub const NEVER: Self = Self { generation: u32::MAX, size: -1.0, always_size: -1.0 };

    pub fn applies(&self, generation: u32, size: f64) -> bool {
        size <= self.always_size || (generation >= self.generation && size <= self.size)
    }

    /// As `is_below` takes them.
    pub fn limits(&self, View { camera, .. }: &View) -> [f32; 4] {
        [self.always_size, self.size, self.generation.into(), camera.pixels_per_unit / camera.greatest_scale()]
            .map(|limit| limit as f32)
    }

    /// The children to grow, each with its weight.
    pub fn brood<'a>(&self, view: &'a View, node: &'a Node, weight: f64) -> impl Iterator<Item = (Node, f64)> + 'a {
        let (grower, count) = (&view.grower, view.grower.child_count(node));
        let sampled = weight > 1.0 || self.applies(node.generation, seen_size(view, node));
        let (indices, weight) = match (sampled && count > 0).then(|| grower.rule.follow(node, count)) {
            Some((index, factor)) => (index..index + 1, (weight * factor).min(1e30)),
            None => (0..count, weight),
        };
        indices.map(move |index| (grower.child(node, index), weight))
    }
}

/// A segment that a census met.
#[derive(Debug, Clone, Copy)]
pub(super) struct Met {
    pub size: f64,
    /// What decides whether it is a twig.
    pub bound: f64,
    pub generation: u32,
    pub weight: f64,
    pub work: f64,
    pub children: u32,
}

/// What sampling from one size on leaves.
pub(super) struct Cut {
    pub size: f64,
    pub segments: f64,
    pub work: f64,
    pub path_length: f64,
    /// The last generation that has a larger segment.
    pub generation: u32,
}

/// The least size from which sampling keeps within a budget, whatever the generation. About a point deep in a tree, one
/// generation holds segments of every size. `met` starts with the largest, and the GPU grows those below `large`.
pub(super) fn cut_by_size(met: &[Met], large: f64, budget: f64) -> Cut {
    let met = &met[met.partition_point(|one| one.size >= large)..];
    let sum = |of: fn(&Met) -> f64| met.iter().map(|one| one.weight * of(one)).sum::<f64>();
    let (segments, work) = (sum(|_| 1.0), sum(|one| one.work));
    let fan = (sum(|one| one.children.into()) / sum(|one| f64::from(one.children.min(1)))).max(1.1);
    let (mut above, mut spent) = (0.0, 0.0);
    let mut cut = Cut { size: large, segments: 0.0, work: 0.0, path_length: 1.0, generation: 0 };
    for one in met {
        let paths = (above * (fan - 1.0)).max(1.0);
        let path_length = (segments / f64::max(above, 1.0)).log(fan).max(1.0);
        let below = (paths * path_length).min(segments - above);
        let cost = spent + below * (work - spent) / (segments - above).max(1.0);
        if cost > budget && above > 0.0 {
            return cut;
        }
        cut = Cut {
            size: one.size,
            segments: above + below,
            work: cost,
            path_length,
            generation: cut.generation.max(one.generation),
        };
        (above, spent) = (above + one.weight, spent + one.weight * one.work);
    }
    Cut { size: 0.0, segments, work, ..cut }
}
