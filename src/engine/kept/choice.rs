//! Chooses the kept clusters that a frame draws, and those that it grows.
//!
//! How finely a cluster was grown, and how far it falls short, are counted in *octaves*: one more is twice the points. Where
//! a cluster of the cut is missing, an ancestor's stands in for it and its siblings. A cluster's *share* is its area in the
//! picture over that of the largest cluster.

use super::cut::{Cut, Fork, WIDEST_WOOD};
use super::pool::BlockId;
use crate::rule::key::Key;
use glam::{DMat3, DVec3};
use std::collections::HashMap;

/// A cluster that lacks this many octaves is grown again. One that lacks the second, and is as much too large, is of
/// no use to its descendants.
const DUE: f64 = 1.0;
const MOST_LACK: f64 = 4.5;
/// In a zoom, those that lack this much are grown early, a few in each frame, so that they do not all fall due at once.
const EARLY: f64 = 0.4;
/// A frame's new clusters are this many octaves better than the worst that it draws. So where growth cannot keep up with a
/// zoom, the whole crown is evenly coarser.
const STEP: f64 = 1.3;
/// They are never more than this short, even if the frame is then late.
const MOST_SHORTFALL: f64 = 5.0;
/// Leaves that are this many octaves of unfolding out of date are of no use.
const MOST_AGE: f64 = 3.0;
/// A cluster is grown again once the light has turned by the angle with this cosine.
const LIGHT_TURN: f64 = 0.95;
/// In a dive only the nearby crown casts shadows, so the light changes with the zoom. Between these octaves of zoom, a
/// cluster's own light gives way to that of the present maps. It is then the same when the cluster is grown again.
const STALE_LIGHT: [f64; 2] = [1.3, 2.8];
/// Under an ancestor's cluster, limbs are drawn from this share of the width that it leaves out.
const LIMB_OVERLAP: f64 = 0.75;

/// A subtree whose points are in the pool. Lengths are in sizes of its first segment, so it serves any stage of a dive.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cluster {
    pub block: BlockId,
    /// Where its header is in the pool, and the texels in each of its points.
    pub header: u32,
    pub texels: u32,
    /// The logarithm to base 2 of the share that it was grown for.
    pub fineness: f64,
    /// The octaves past that for which it will do.
    pub reserve: f64,
    /// How its first segment lay then.
    pub axes: DMat3,
    pub radius: f64,
    /// The ink of its lowest rank, in squares of its radius.
    pub least_ink: f64,
    /// The size that stopped growth in the picture that it was grown for, and in that growth itself.
    pub least_sizes: [f64; 2],
    pub oldest_leaf: f64,
    pub light: DVec3,
    pub shadow_span: f64,
    /// Whether it was lit by a settled picture's shadows.
    pub is_final: bool,
    /// The frames that grew it, and that last drew it.
    pub grown: u64,
    pub shown: u64,
}

pub(super) type Clusters = HashMap<Key, Cluster>;

/// What one view would like of its clusters.
#[derive(Debug, Clone, Copy)]
pub(super) struct Wish {
    /// In octaves. At 0 a point has about a pixel of ink.
    pub detail: f64,
    /// The size that stops growth, in the stage's units.
    pub least_size: f64,
    pub light: DVec3,
    /// The height of view that the maps of light were drawn for, in the stage's units; 0 with no shadows.
    pub shadow_span: f64,
    pub is_final: bool,
    pub frame: u64,
}

impl Wish {
    pub fn fineness(&self, fork: &Fork) -> f64 {
        fork.share.max(1e-30).log2() + self.detail
    }

    /// How far out of date a cluster's light is, from 0 to 1. `size` is its first segment's.
    pub fn staleness(&self, size: f64, cluster: &Cluster) -> f64 {
        let ratio = if self.shadow_span > 0.0 { cluster.shadow_span * size / self.shadow_span } else { 1.0 };
        ((2.0 * ratio.log2().abs() - STALE_LIGHT[0]) / (STALE_LIGHT[1] - STALE_LIGHT[0])).clamp(0.0, 1.0)
    }

    /// The octaves that a cluster lacks. `size` is its first segment's.
    fn lack(&self, fork: &Fork, size: f64, cluster: &Cluster) -> f64 {
        let age = match self.least_size > 0.0 {
            true => 2.0 * (cluster.least_sizes[0] * size / self.least_size).log2().abs(),
            false => 0.0,
        };
        let is_stale = cluster.light.dot(self.light) < LIGHT_TURN
            || self.staleness(size, cluster) > 0.0
            || (self.is_final && !cluster.is_final);
        let lack =
            (self.fineness(fork) - cluster.fineness - cluster.reserve).max(age).max(if is_stale { DUE } else { 0.0 });
        let is_outgrown = fork.children.is_some() && lack.min(fork.share.log2()) > MOST_LACK;
        if age > MOST_AGE || is_outgrown { f64::INFINITY } else { lack }
    }
}

/// Places in the cut.
#[derive(Debug, Default)]
pub(super) struct Choice {
    pub drawn: Vec<usize>,
    /// Those whose own marks the host makes: all of them, or with `false` only the wood.
    pub limbs: Vec<(usize, bool)>,
    /// With what they lack, from the worst. Nothing at all is drawn where that is infinite.
    pub due: Vec<(usize, f64)>,
}

impl Choice {
    pub fn new(cut: &Cut, clusters: &Clusters, wish: &Wish, size_of: impl Fn(&Fork) -> f64) -> Self {
        // For each fork: what its own cluster lacks, what the best of its subtree does, and whether any of that is showing.
        let mut states = vec![(f64::INFINITY, f64::INFINITY, false); cut.forks.len()];
        for (index, fork) in cut.forks.iter().enumerate().rev() {
            let cluster = clusters.get(&fork.node.key);
            let own = cluster.map_or(f64::INFINITY, |cluster| wish.lack(fork, size_of(fork), cluster));
            let is_shown = cluster.is_some_and(|cluster| cluster.shown + 1 >= wish.frame);
            states[index] = fork.children.clone().map_or((own, own, is_shown), |children| {
                let children = &states[children];
                let below = children.iter().map(|(_, best, _)| *best).fold(0.0, f64::max);
                let shows_below = children.iter().any(|(.., is_shown)| *is_shown);
                // A twig that comes into view must not bring back a coarse ancestor.
                let own = if own < below && (own < DUE || !shows_below) { own } else { f64::INFINITY };
                (own, own.min(below), is_shown || shows_below)
            });
        }

        // Each comes with what the ancestor that stands in for it lacks.
        let (mut choice, mut waiting) = (Self::default(), Vec::from_iter(cut.roots.clone().map(|root| (root, None))));
        while let Some((index, above)) = waiting.pop() {
            let (fork, own) = (&cut.forks[index], states[index].0);
            let is_drawn = above.is_none() && own.is_finite();
            let above: Option<f64> = above.or(is_drawn.then_some(own));
            choice.drawn.extend(is_drawn.then_some(index));
            match fork.children.clone() {
                Some(children) => {
                    let is_limb = fork.is_in_view && (above.is_none() || fork.width >= LIMB_OVERLAP * WIDEST_WOOD);
                    choice.limbs.extend(is_limb.then_some((index, above.is_none())));
                    waiting.extend(children.map(|child| (child, above)));
                }
                None => {
                    let lack = above.unwrap_or(own);
                    choice.due.extend((lack >= EARLY && own >= lack).then_some((index, lack)));
                }
            }
        }
        choice.due.sort_by(|a, b| b.1.total_cmp(&a.1));
        choice
    }

    /// The clusters to grow next, and how many octaves short of the wish. `budgets` are the shares that may be grown at
    /// that wish's detail: of those that are only coarse, and of those that are missing.
    /// `pace` is the octaves by which the view zooms in a frame.
    pub fn next(&self, cut: &Cut, budgets: [f64; 2], pace: f64) -> (Vec<usize>, f64) {
        let (missing, coarse) = self.due.split_at(self.due.partition_point(|(_, lack)| lack.is_infinite()));
        let share = |(index, _): &(usize, f64)| cut.forks[*index].share;
        let (needed, worst) = (missing.iter().map(share).sum::<f64>(), coarse.first().map_or(0.0, |(_, lack)| *lack));
        let overdue = coarse.iter().filter(|(_, lack)| *lack >= DUE).map(share).sum::<f64>();
        let [of_missing, of_all] = [needed / budgets[1], (needed + overdue) / budgets[0]].map(f64::log2);
        let shortfall = (worst - STEP).min(of_all).max(of_missing).clamp(0.0, MOST_SHORTFALL);
        let gaining = self.due.partition_point(|(_, lack)| *lack >= shortfall + EARLY);
        let wanted = overdue.max(cut.load() * pace / DUE);
        let mut due = self.within(cut, missing.len(), wanted.min(budgets[0] * shortfall.exp2() - needed));
        due.truncate(gaining - missing.len());
        (missing.iter().map(|(index, _)| *index).chain(due).collect(), shortfall)
    }

    /// Those that are due from this place on, until they have used up these shares.
    pub fn within(&self, cut: &Cut, first: usize, mut shares: f64) -> Vec<usize> {
        let has_room = |index: &usize| {
            let had = shares;
            shares -= cut.forks[*index].share;
            had > 0.0
        };
        self.due[first..].iter().map(|(index, _)| *index).take_while(has_room).collect()
    }
}
