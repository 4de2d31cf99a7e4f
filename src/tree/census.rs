//! Estimates sums over a tree of any size by following a bounded, weighted sample of each generation.

use super::Grower;
use crate::rule::Node;
use crate::rule::key::purpose;

/// Weights stop here, so that sums of them stay finite.
const MAX_WEIGHT: f64 = 1e200;
/// Past this generation a small sample is enough, and keeps depth 4000 quick.
const DEEP: usize = 64;
const DEEP_SAMPLE: usize = 96;
/// The most segments of one generation that are kept for their size.
const MOST_LARGE: usize = 2000;

/// Calls `visit` with a sample of at most about `sample` segments a generation, and how many each stands for.
/// Where `visit` returns false the subtree is left out. Returns whether every segment was seen.
pub(crate) fn census(grower: &Grower, roots: Vec<Node>, sample: usize, visit: impl FnMut(&Node, f64) -> bool) -> bool {
    census_below(f64::INFINITY, grower, roots, sample, visit)
}

/// The same, but segments of this size or more are all seen. Only a few of a deep view's ancestors lead to it, and a
/// sample would miss them.
pub(crate) fn census_below(
    size: f64,
    grower: &Grower,
    roots: Vec<Node>,
    sample: usize,
    mut visit: impl FnMut(&Node, f64) -> bool,
) -> bool {
    let mut frontier: Vec<(Node, f64)> = roots.into_iter().map(|node| (node, 1.0)).collect();
    let (mut next, mut complete, mut step) = (Vec::new(), true, 0);
    loop {
        let is_large = |(node, _): &mut (Node, f64)| grower.rule.size(node) >= size;
        let large: Vec<(Node, f64)> = frontier.extract_if(.., is_large).take(MOST_LARGE).collect();
        let limit = if step < DEEP || sample == usize::MAX { sample } else { DEEP_SAMPLE };
        step += usize::from(large.is_empty());
        // All of a survivor's children are grown before the next thinning, so a wide fan keeps fewer.
        let limit = if sample == usize::MAX { limit } else { (limit * 8 / (grower.traits.fan as usize).max(8)).max(8) };
        if frontier.len() > limit {
            thin(grower, &mut frontier, limit);
            complete = false;
        }
        for (node, weight) in large.into_iter().chain(frontier.drain(..)) {
            if visit(&node, weight) {
                next.extend(grower.children(&node).map(|child| (child, weight)));
            }
        }
        if next.is_empty() {
            break;
        }
        std::mem::swap(&mut frontier, &mut next);
    }
    complete
}

/// Keeps about `limit` segments, favouring large ones, and raises their weights to match. The order is that of the
/// tree, so one pass with a running total spreads the survivors evenly over it.
fn thin(grower: &Grower, frontier: &mut Vec<(Node, f64)>, limit: usize) {
    // The floor keeps segments of no size in the sample: they are still counted, and still take work.
    let size = |node: &Node| grower.rule.size(node).clamp(1e-40, 1e40);
    let floor = 0.2 * frontier.iter().map(|(node, weight)| weight * size(node)).sum::<f64>()
        / frontier.iter().map(|(_, weight)| weight).sum::<f64>();
    let importance = |(node, weight): &(Node, f64)| weight * (size(node) + floor);
    let step = frontier.iter().map(importance).sum::<f64>() / limit as f64;
    // A fresh place in each stratum: a fixed stride would pick the same child of every parent.
    let key = frontier[0].0.key;
    let place = |stratum: u32| f64::from(stratum) + key.child(stratum).unit(purpose::CENSUS);
    let (mut filled, mut stratum) = (0.0, 0);
    frontier.retain_mut(|entry| {
        let chance = importance(entry) / step;
        if chance.is_nan() || chance >= 1.0 {
            return true;
        }
        filled += chance;
        let before = stratum;
        while place(stratum) < filled {
            stratum += 1;
        }
        entry.1 = (entry.1 * f64::from(stratum - before) / chance).min(MAX_WEIGHT);
        stratum > before
    });
}
