//! Thins a generation to a weighted sample.

use super::key::purpose;
use super::{Node, Rule};

/// Weights stop here, so that sums of them stay finite.
const MAX_WEIGHT: f64 = 1e200;
/// Past this generation a small sample is enough, and keeps depth 4000 quick.
const DEEP: usize = 64;
const DEEP_SAMPLE: usize = 96;

/// How many to keep of a generation, where the first ones keep `sample`. All of a survivor's children are grown before the
/// next thinning, so a wide fan keeps fewer.
pub(crate) fn limit(sample: usize, generation: usize, fan: u32) -> usize {
    (if generation < DEEP { sample } else { DEEP_SAMPLE } * 8 / (fan as usize).max(8)).max(8)
}

/// Keeps about `limit` segments, favouring large ones, and raises their weights to match. The order is that of the
/// tree, so one pass with a running total spreads the survivors evenly over it.
pub(crate) fn thin(rule: &dyn Rule, frontier: &mut Vec<(Node, f64)>, limit: usize) {
    // The floor keeps segments of no size in the sample: they are still counted, and still take work.
    let size = |node: &Node| rule.size(node).clamp(1e-40, 1e40);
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
