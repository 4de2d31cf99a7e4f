//! Finds the segment that shows nearest to a place on the picture.

use crate::engine::setup::framing::Framing;
use crate::engine::setup::sight::Sight;
use crate::rule::Node;
use crate::schema::address::Address;
use crate::tree::atlas::Atlas;
use glam::{DVec2, DVec3};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The search starts from an ancestor this many times the view's height, and ends at twigs of this share of it.
const ROOT_SIZE: f64 = 1e3;
const TWIG_SIZE: f64 = 0.01;
/// How much less a subtree can miss by than its base does, in its first segment's sizes, as a rule.
const REACH: f64 = 9.0;
/// A step back counts as this share of a step aside.
const DEPTH_COST: f64 = 0.04;
const MOST_STEPS: usize = 20_000;

/// A segment that the search has met, and the place in its list of the parent.
struct Met {
    node: Node,
    from: Option<(usize, u8)>,
}

/// Gives the address of the point that shows at `place` and is as deep as that segment, and its depth in the sight's
/// spans. Without `takes_limbs` the segment is a twig.
pub(super) fn nearest(
    atlas: &Atlas,
    home: &Framing,
    (address, sight): (&Address, &Sight),
    place: DVec2,
    takes_limbs: bool,
) -> (Address, f64) {
    let (grower, top) = (&atlas.grower, atlas.last_above(address, sight.ln_span + ROOT_SIZE.ln()));
    let span = (sight.ln_span - top.ln_unit()).exp();
    let framing = sight.framing(home, atlas.point(&top, address), span);
    let (aim, width_unit) = (framing.center + place * span / sight.lens, grower.width_unit(home.height));
    let [back, front] = framing.slab.map_or([0.0; 2], |slab| [-0.5 * slab.far[0], slab.near[0]]);
    let miss = |point: DVec3, radius: f64| {
        let depth = framing.place(point).z;
        let aside = (point.distance(framing.point_at(aim.extend(depth))) - radius).max(0.0);
        aside + DEPTH_COST * (front - depth).max(0.0) + (depth - front).max(back - depth).max(0.0)
    };
    let roots = match top.node.generation {
        0 => (0..grower.traits.trees).map(|tree| atlas.trunk(tree).node).collect(),
        _ => vec![top.node],
    };
    let mut met: Vec<Met> = roots.into_iter().map(|node| Met { node, from: None }).collect();
    // Floats of one sign are in the order of their bits.
    let hope = |node: &Node| Reverse((miss(node.base, 0.0) - REACH * grower.rule.size(node)).max(0.0).to_bits());
    let mut waiting: BinaryHeap<_> = met.iter().enumerate().map(|(index, root)| (hope(&root.node), index)).collect();
    let mut best = (f64::INFINITY, 0, framing.point_at(aim.extend(0.0)));
    for _ in 0..MOST_STEPS {
        let Some((_, index)) = waiting.pop().filter(|(hope, _)| f64::from_bits(hope.0) < best.0) else { break };
        let node = met[index].node;
        let points @ [base, _, tip] = grower.points(&node);
        let is_twig = grower.is_leaf(&node) || grower.rule.size(&node) < (TWIG_SIZE * span).max(0.02 * miss(base, 0.0));
        if is_twig || takes_limbs {
            let [from, to] = [base, tip].map(|point| framing.flatten(point));
            let along = ((aim - from).dot(to - from) / from.distance_squared(to).max(1e-300)).clamp(0.0, 1.0);
            let point = base.lerp(points[1], along).lerp(points[1].lerp(tip, along), along);
            let own = miss(point, grower.widths(&node, &points)[1] * width_unit / 2.0);
            best = if own < best.0 { (own, index, point) } else { best };
        }
        for (child, next) in
            grower.children(&node).enumerate().filter(|(_, next)| !is_twig && grower.rule.size(next) > 0.0)
        {
            waiting.push((hope(&next), met.len()));
            met.push(Met { node: next, from: Some((index, child as u8)) });
        }
    }

    let (anchor, depth) = (&met[best.1].node, framing.place(best.2).z.clamp(back, front));
    let mut steps: Vec<u8> =
        std::iter::successors(met[best.1].from, |(parent, _)| met[*parent].from).map(|(_, child)| child).collect();
    steps.reverse();
    let path = [&address.path[..top.node.generation as usize], &steps].concat();
    (atlas.address_of(anchor, &path, framing.point_at(aim.extend(depth))), depth / span)
}
