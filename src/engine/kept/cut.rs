//! Divides a tree into limbs and clusters for one view. The host grows this much of it again for each frame, which is how
//! the clusters sway with their limbs.

use crate::engine::marks::Marker;
use crate::engine::plan::bounds::Bounds;
use crate::engine::setup::camera::Rect;
use crate::rule::Node;
use crate::rule::key::Key;
use std::ops::Range;

/// A cluster spans at most this share of the frame's height and these pixels, as its bounds have it.
const CLUSTER_SPAN: [f64; 2] = [0.21, 150.0];
/// A limb whose children are kept stays one down to this share, so that they still serve as the eye draws back a little.
const LEAST_LIMB_SHARE: f64 = 0.25;
/// Its wood is no wider than this, in pixels, and its leaves are no longer.
pub(super) const WIDEST_WOOD: f64 = 9.0;
const LONGEST_LEAF: f64 = 160.0;
/// A subtree is taken to span at most this many times its first segment's size, however loose its bounds.
const MOST_SPAN: f64 = 8.0;
/// Past this many limbs in view, clusters are left larger.
const MOST_LIMBS: usize = 12_000;

/// A segment that is in view.
pub(super) struct Fork {
    pub node: Node,
    /// None where the cut passes, and its whole subtree is a cluster.
    pub children: Option<Range<usize>>,
    /// Its subtree's area in the picture, over that of the largest cluster.
    pub share: f64,
    /// In the stage's units: the radius about its base that holds its subtree.
    pub radius: f64,
    /// The pixels in one of those units, and in the width of its widest wood.
    pub scale: f64,
    pub width: f64,
    /// Whether its own marks may show.
    pub is_in_view: bool,
}

/// Parents come before their children.
pub(super) struct Cut {
    pub forks: Vec<Fork>,
    pub roots: Range<usize>,
    /// Whether every cluster is within the limits above.
    pub is_complete: bool,
}

impl Cut {
    /// `was_limb` says whether a segment was one in the last frame, and has no cluster of its own.
    pub fn new(marker @ Marker { view, .. }: &Marker, was_limb: impl Fn(Key) -> bool) -> Self {
        let (bounds, camera, grower) = (Bounds::new(marker), &view.camera, &view.grower);
        let frustum = camera.frustum(Rect::whole(camera.size));
        let longest = (CLUSTER_SPAN[0] * f64::from(camera.size.height)).min(CLUSTER_SPAN[1]);
        let fork = |node: Node| {
            let (base, reach) = (camera.view_point(node.base), bounds.reach(view, &node));
            let span = bounds.span(view, &node).min(MOST_SPAN * grower.rule.size(&node));
            let depth = camera.framing.slab.map_or(f64::INFINITY, |slab| slab.near[0]).min(base.z + 0.3 * span);
            let scale = camera.pixels_per_unit * camera.framing.magnification(depth);
            frustum.meets(base, reach).then(|| Fork {
                children: None,
                share: (span * scale / longest).powi(2),
                radius: reach.min(MOST_SPAN * (span + bounds.overhang * view.leaf_scale(&node).max(1.0))),
                width: bounds.widest(view, &node).min(view.tree_radius()) * scale,
                is_in_view: frustum.meets(base, bounds.own_reach(view, &node)),
                scale,
                node,
            })
        };
        let leaf = if view.appearance.has_leaves() { view.document.leaves.size.1 } else { 0.0 };
        let is_large = |Fork { node, share, scale, width, .. }: &Fork| {
            let is_main_trunk = node.generation == 0 && view.forest_tree(node).is_none();
            let foliage = leaf.max(2.0 * bounds.ornament_radius) * view.leaf_scale(node) * scale;
            let is_large = is_main_trunk || *share > 1.0 || *width > WIDEST_WOOD || foliage > LONGEST_LEAF;
            is_large || (*share > LEAST_LIMB_SHARE && was_limb(node.key))
        };

        let mut forks = Vec::from_iter(view.roots().into_iter().filter_map(fork));
        let (roots, mut limbs, mut index) = (0..forks.len(), 0, 0);
        while index < forks.len() && limbs < MOST_LIMBS {
            if is_large(&forks[index]) {
                let (parent, first) = (forks[index].node, forks.len());
                forks.extend(grower.children(&parent).filter_map(fork));
                (forks[index].children, limbs) = (Some(first..forks.len()), limbs + 1);
            }
            index += 1;
        }
        Self { is_complete: index == forks.len(), forks, roots }
    }

    /// The limbs that are nearly small enough to be clusters.
    pub fn limbs(&self) -> impl Iterator<Item = Key> {
        self.forks.iter().filter(|fork| fork.children.is_some() && fork.share < 4.0).map(|fork| fork.node.key)
    }

    /// The sum of the clusters' shares.
    pub fn load(&self) -> f64 {
        self.forks.iter().filter(|fork| fork.children.is_none()).map(|fork| fork.share).sum()
    }
}
