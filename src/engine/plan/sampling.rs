//! Sampling: below a size, a segment grows only one of its children, whose weight makes it stand for them all. So the
//! number of paths stops growing, each keeps its share of ink, and the choice depends on no tile or batch. It is the
//! stochastic simplification of Cook and others (2007), applied to subtrees. The twin of `shaders/grow/sampling.wgsl`.

use crate::engine::setup::View;
use crate::rule::Node;
use glam::DVec2;

/// A threshold is moved this many octaves past a segment's own size, so that f32 and f64 agree on which side it lies.
const OFF_TIE: f64 = 0.0015;
/// `shaders/grow/stems.wgsl` draws a segment as a row of points, so none is longer or wider than this, in pixels.
pub(super) const LONGEST_STEM: f64 = 6.0;
pub(super) const WIDEST_STEM: f64 = 0.35;
/// `shaders/grow/paths.wgsl` ends a path that has this many pixels of ink, once its segments are this many pixels long.
pub(super) const SPENT_INK: f64 = 12.0;
pub(super) const SPENT_SIZE: f64 = 0.08;

/// Sizes are as [`seen_size`] gives them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sampling {
    /// The logarithm to base 2 of the size at which it starts, and how much that rises in each generation. It rises only
    /// in a tree whose segments do not shrink.
    pub level: f64,
    pub tilt: f64,
    /// It applies below this size in any case.
    pub always_size: f64,
}

/// A segment's size in world units. In flight most segments are far off and small, so it is scaled as perspective does,
/// to at most its own. In a world it may be more.
pub(super) fn seen_size(view @ View { grower, camera, .. }: &View, node: &Node) -> f64 {
    let size = grower.rule.size(node);
    if view.setup.world.is_some() {
        return size * view.enlargement(node.base);
    }
    camera.framing.slab.map_or(size, |_| size * (camera.project(node.base).2 / camera.greatest_scale()).min(1.0))
}

impl Sampling {
    pub const NEVER: Self = Self { level: -1e30, tilt: 0.0, always_size: -1.0 };

    fn applies(&self, generation: u32, size: f64) -> bool {
        size <= self.always_size || size < (self.level + self.tilt * f64::from(generation)).exp2()
    }

    /// As `is_below` takes it. The last number is one over the greatest magnification that scales a size.
    pub fn threshold(&self, View { camera, .. }: &View) -> [f32; 4] {
        let shrinking = camera.framing.slab.map_or(1e9, |_| camera.pixels_per_unit / camera.greatest_scale());
        [self.always_size, self.level, self.tilt, shrinking].map(|number| number as f32)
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
    /// Its parent's place in the census, which comes before its own.
    pub parent: Option<usize>,
    pub size: f64,
    pub generation: u32,
    pub children: u32,
    /// How many segments it stands for, the work of each, and the pixels that its subtree spans.
    pub weight: f64,
    pub work: f64,
    pub span: f64,
    /// The pixels in its marks, and in those that have a shape.
    pub ink: f64,
    pub shaped_ink: f64,
    /// The points of a kept tree that its wood makes and the ink that ranks them, and the same for its foliage.
    pub points: [DVec2; 2],
    /// Whether a sampled path ends with it, given enough ink.
    pub may_end: bool,
}

/// What a picture takes under some sampling.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cost {
    pub segments: f64,
    pub work: f64,
    /// The pixels in the marks that have a shape, each counted once whatever its weight.
    pub shaped_ink: f64,
    /// The sampled paths, and the last generation in which one starts or a segment is not sampled.
    pub paths: f64,
    pub last_whole: u32,
    /// The pixels that a subtree spans, as a rule, where sampling starts.
    pub sampled_span: f64,
    /// The pixels of ink in such a subtree.
    pub sampled_ink: f64,
}

/// Finds the sampling that fits a budget, from a census of what is in view.
pub(super) struct Planner<'a> {
    met: &'a [Met],
    /// With no level yet.
    least: Sampling,
    /// Each level at which the cost changes, from the lowest.
    levels: Vec<f64>,
}

impl<'a> Planner<'a> {
    /// Nothing of size `large` or more is sampled.
    pub fn new(met: &'a [Met], tilt: f64, always_size: f64, large: f64) -> Self {
        let forks = met.iter().filter(|one| one.children > 1 && one.size < large && one.size > always_size);
        let mut levels = Vec::from_iter(forks.map(|one| one.size.log2() - tilt * f64::from(one.generation) + OFF_TIE));
        levels.push(Sampling::NEVER.level);
        levels.sort_by(f64::total_cmp);
        Self { met, least: Sampling { tilt, always_size, ..Sampling::NEVER }, levels }
    }

    pub fn cost(&self, sampling: Sampling) -> Cost {
        // For each segment: the chance that one of its children is grown, whether it is sampled, and its path's ink.
        let mut fates: Vec<(f64, bool, f64)> = Vec::with_capacity(self.met.len());
        let (mut cost, mut paths) = (Cost::default(), 0.0);
        for one in self.met {
            let (chance, follows, ink) = one.parent.map_or((1.0, false, 0.0), |parent| fates[parent]);
            let is_sampled = follows || sampling.applies(one.generation, one.size);
            let ink = if follows { ink + one.ink / chance.max(1e-30) } else { 0.0 };
            let next = if one.may_end && ink > SPENT_INK { 0.0 } else { chance };
            fates.push((if is_sampled { next / f64::from(one.children.max(1)) } else { next }, is_sampled, ink));
            cost.segments += one.weight * chance;
            cost.work += one.weight * chance * one.work;
            cost.shaped_ink += one.weight * chance * one.shaped_ink;
            cost.sampled_ink += if follows { one.weight * one.ink } else { 0.0 };
            cost.last_whole = cost.last_whole.max(if follows { 0 } else { one.generation });
            if is_sampled && !follows && one.children > 0 {
                (paths, cost.sampled_span) = (paths + one.weight, cost.sampled_span + one.weight * one.span);
            }
        }
        let [sampled_span, sampled_ink] = [cost.sampled_span, cost.sampled_ink].map(|sum| sum / f64::max(paths, 1.0));
        Cost { paths, sampled_span, sampled_ink, ..cost }
    }

    /// The points that a kept tree has, if those with less than these pixels of ink are kept only by chance.
    pub fn points(&self, sampling: Sampling, least_ink: f64) -> f64 {
        // For each segment: the chance that one of its children is grown, and whether it is sampled.
        let mut fates: Vec<(f64, bool)> = Vec::with_capacity(self.met.len());
        let points = |one: &Met| {
            let (chance, follows) = one.parent.map_or((1.0, false), |parent| fates[parent]);
            let is_sampled = follows || sampling.applies(one.generation, one.size);
            fates.push((if is_sampled { chance / f64::from(one.children.max(1)) } else { chance }, is_sampled));
            one.weight * one.points.iter().map(|own| (chance * own.x).min(own.y / least_ink)).sum::<f64>()
        };
        self.met.iter().map(points).sum()
    }

    /// Of the whole tree, in pixels.
    pub fn ink(&self) -> f64 {
        self.met.iter().map(|one| one.weight * one.ink).sum()
    }

    /// The finest sampling whose cost is affordable, or else the coarsest.
    pub fn fit(&self, is_affordable: impl Fn(&Cost) -> bool) -> (Sampling, Cost) {
        self.fit_keeping(is_affordable, |_| true)
    }

    /// The same, among those that keep enough. Of them, the finest always counts as one.
    pub fn fit_keeping(
        &self,
        is_affordable: impl Fn(&Cost) -> bool,
        keeps_enough: impl Fn(&Cost) -> bool,
    ) -> (Sampling, Cost) {
        let at = |place: usize| Sampling { level: self.levels[place], ..self.least };
        let count_while = |holds: &dyn Fn(&Cost) -> bool| {
            self.levels.partition_point(|level| holds(&self.cost(Sampling { level: *level, ..self.least })))
        };
        let mut place = count_while(&|cost| !is_affordable(cost)).min(self.levels.len() - 1);
        if !keeps_enough(&self.cost(at(place))) {
            place = count_while(&keeps_enough).saturating_sub(1);
        }
        (at(place), self.cost(at(place)))
    }
}
