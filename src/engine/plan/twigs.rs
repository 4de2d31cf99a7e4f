//! Decides which subtrees `shaders/grow/twigs.wgsl` can grow: for each generation, the greatest size that is sure to
//! fit its slots and its loops. The bound only moves work between shaders, and never changes what is drawn.

use super::bounds::Bounds;
use super::sampling::Sampling;
use super::tufts::Tufts;
use crate::engine::marks::instances::{BLOB_LENGTH, BLOB_WIDTH};
use crate::engine::setup::View;
use crate::engine::tuning::Tuning;
use crate::rule::{Forks, Subtree};

/// Mesa's software driver ends an invocation's loops at 65,535 rounds in all, counted over its lanes together.
const LOOP_ROUNDS: f64 = 60_000.0;
const LANES: f64 = 8.0;
/// The most pixels across a fine stroke.
const ROWS: f64 = 4.0;
/// Larger subtrees would often be grown by several tiles.
const LONGEST_ROOT: f64 = 128.0;
/// Sizes are tried in steps of this ratio, down to a small part of a pixel.
const SIZE_STEP: f64 = 0.9;
const SIZE_STEPS: usize = 128;

/// The segments of a subtree, and the sum and the greatest of their lengths in pixels.
#[derive(Debug, Clone, Copy, Default)]
struct Load {
    segments: f64,
    length: f64,
    longest: f64,
}

pub(super) struct Twigs<'a> {
    view: &'a View,
    bounds: &'a Bounds,
    tuning: &'a Tuning,
    /// By generation and kind.
    forks: Vec<Vec<Forks>>,
    /// The most rounds of loops that a segment of no length takes.
    least_rounds: f64,
}

impl<'a> Twigs<'a> {
    /// `leaf_width` and `spread_area` are in pixels.
    pub fn new(view: &'a View, bounds: &'a Bounds, tuning: &'a Tuning, leaf_width: f64, spread_area: f64) -> Self {
        let [strokes, sprites] = view.appearance.marks(&view.document).map(f64::from);
        let across = (2.0 * bounds.ornament_radius * view.camera.greatest_scale()).min(leaf_width);
        let along = (across * BLOB_LENGTH / BLOB_WIDTH).max(spread_area.sqrt());
        let sprite = (along + 2.0) * (across.max(spread_area.sqrt()) + 2.0);
        let least_rounds =
            LANES + f64::from(view.grower.traits.rounds) + strokes * (BLOB_WIDTH + 2.0) * ROWS + sprites * sprite;
        Self { view, bounds, tuning, forks: view.grower.rule.forks(view.grower.depth), least_rounds }
    }

    /// The greatest size for each generation. It is negative where none fits, and before the first that the GPU grows.
    pub fn sizes(&self, first: u32, sampling: Sampling, tufts: Option<Tufts>) -> Vec<f64> {
        let largest = LONGEST_ROOT / self.view.camera.pixels_per_unit;
        if let Some([early, late]) = self.listed_sizes(sampling) {
            let greatest = |generation: u32| {
                (if generation < sampling.generation { &early } else { &late })[generation as usize].min(largest)
            };
            return (0..=self.view.grower.depth).map(greatest).collect();
        }
        let sizes: Vec<f64> = (0..SIZE_STEPS).map(|step| largest * SIZE_STEP.powi(step as i32)).collect();
        let greatest = |generation: u32| {
            let fitting = sizes.partition_point(|size| !self.fits(generation, 1.001 * size, sampling, tufts));
            sizes.get(fitting).copied().unwrap_or(-1.0)
        };
        (0..=self.view.grower.depth)
            .map(|generation| if generation < first { -1.0 } else { greatest(generation) })
            .collect()
    }

    /// The most segments in one twig, which sizes a submission.
    pub fn most_segments(&self) -> f64 {
        f64::from(self.tuning.twig_segments).min(LOOP_ROUNDS / self.least_rounds).max(1.0)
    }

    /// A further tree's segments may be this much smaller than the limit takes them to be.
    fn slack(&self) -> f64 {
        if self.view.forest().is_empty() { 1.0 } else { self.view.document.forest.coarseness }
    }

    fn holds(&self, load: Load) -> bool {
        // Lanes meet their long segments at different times, and each waits for the longest.
        let length = (LANES * load.length).min(load.segments * load.longest.min(LONGEST_ROOT));
        load.segments <= self.most_segments()
            && load.segments * self.least_rounds + (ROWS + 1.0) * length <= LOOP_ROUNDS
    }

    /// Where the rule lists its subtrees, each generation's greatest size: before sampling starts, and from then on.
    fn listed_sizes(&self, sampling: Sampling) -> Option<[Vec<f64>; 2]> {
        let scale = self.view.greatest_tree_scale();
        let pixels = scale * self.view.camera.greatest_scale();
        let greatest = |sampled: f64| {
            let fits = |Subtree { segments, forks, length, longest, .. }: &Subtree| {
                *forks <= self.tuning.twig_slots
                    && self.holds(Load { segments: *segments, length: length * pixels, longest: longest * pixels })
            };
            let subtrees = self.view.grower.rule.subtrees(0.999 * sampled / scale)?;
            let last = self.view.grower.depth;
            let mut least = vec![f64::MAX; last as usize + 1];
            for subtree in subtrees.iter().filter(|subtree| !fits(subtree)) {
                let size = &mut least[subtree.latest.map_or(last, |latest| latest.min(last)) as usize];
                *size = size.min(subtree.size);
            }
            (0..last as usize).rev().for_each(|at| least[at] = least[at].min(least[at + 1]));
            Some(least.into_iter().map(|least| if least > 0.0 { 0.999 * least / self.slack() } else { -1.0 }).collect())
        };
        Some([greatest(sampling.always_size)?, greatest(sampling.always_size.max(sampling.size))?])
    }

    /// Follows the largest subtree that there could be. Its segments are grouped by how many of their steps from the
    /// root went to a child other than the first, which is also how many slots they need.
    fn fits(&self, root: u32, size: f64, sampling: Sampling, tufts: Option<Tufts>) -> bool {
        let kinds = self.forks[root as usize].iter().filter(|kind| kind.least_size <= size * self.slack());
        let (grower, Forks { fan, first, other, .. }) =
            (&self.view.grower, kinds.fold(Forks::default(), Forks::holding));
        let pixels = self.view.camera.greatest_scale() * self.bounds.generations[grower.depth as usize].longest;
        let (mut load, slots) = (Load::default(), self.tuning.twig_slots as usize);
        // Each group's count and size.
        let mut groups: Vec<(f64, f64)> = vec![(1.0, size)];
        for generation in root..=grower.depth {
            let mut next = vec![(0.0, 0.0); groups.len() + 1];
            for (steps, (count, size)) in groups.into_iter().enumerate().filter(|(_, (count, _))| *count > 0.0) {
                // A twig's first segment never starts a tuft.
                let (left, seen) = (grower.depth - generation, size * self.view.camera.greatest_scale());
                if generation > root && tufts.is_some_and(|tufts| tufts.take(left, seen)) {
                    load.segments +=
                        count * f64::from((0..=left).map(|below| grower.traits.fan.pow(below)).sum::<u32>());
                    continue;
                }
                let goes_on = generation < grower.depth && size >= grower.traits.min_size;
                let sampled = goes_on && (fan < 2 || sampling.applies(generation, size));
                let (segments, sizes) =
                    if sampled { self.path(generation, size, first.max(other)) } else { (1.0, [size; 2]) };
                load.segments += count * segments;
                load.length += count * sizes[0] * pixels;
                load.longest = load.longest.max(sizes[1] * pixels);
                if goes_on && !sampled {
                    if steps == slots {
                        return false;
                    }
                    next[steps] = (next[steps].0 + count, size * first);
                    next[steps + 1] = (count * f64::from(fan - 1), size * other);
                }
            }
            if !self.holds(load) {
                return false;
            }
            groups = next;
            if groups.iter().all(|(count, _)| *count == 0.0) {
                break;
            }
        }
        true
    }

    /// The most segments on one path to the end, and the sum and the greatest of their sizes.
    fn path(&self, generation: u32, size: f64, ratio: f64) -> (f64, [f64; 2]) {
        let (grower, mut steps) = (&self.view.grower, f64::from(self.view.grower.depth - generation));
        if ratio >= 1.0 {
            let last = size * ratio.powf(steps);
            return (steps + 1.0, [(steps + 1.0) * last, last]);
        }
        if grower.traits.min_size > 0.0 {
            steps = steps.min((grower.traits.min_size / size).log(ratio).floor() + 1.0);
        }
        (steps + 1.0, [size * (steps + 1.0).min(1.0 / (1.0 - ratio)), size])
    }
}
