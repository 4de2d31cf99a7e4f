//! Prices a small, weighted sample of the segments in view: a few hundred of each generation.

use super::bounds::Bounds;
use super::constants::{KEPT_LENGTH, MOST_KEPT_PIECES, TWIG_COARSENESS};
use super::sampling::{Met, SPENT_SIZE, seen_size};
use crate::engine::marks::Marker;
use crate::engine::marks::instances::{BLOB_LENGTH, BLOB_WIDTH, FINE_WIDTH, Shape};
use crate::engine::marks::mark::Mark;
use crate::engine::setup::camera::{EVERYWHERE, Rect};
use crate::rule::Node;
use crate::tree::census::census_within;
use glam::DVec2;
use std::collections::HashMap;

/// The segments of each generation that are met: for a picture, and for a batch of a kept tree, which each frame may have.
const SAMPLE: usize = 320;
const CLUSTER_SAMPLE: usize = 40;
/// The work of keeping one point.
const POINT_WORK: f64 = 0.5;
/// The work of growing one segment.
const GROWTH_WORK: f64 = 0.7;
/// Bare wood whose subtree spans fewer pixels than this costs little more than its growth.
const SPECK_SPAN: f64 = 0.8;

/// Sums over the part of one generation that is in view.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sums {
    pub count: f64,
    pub work: f64,
    ink: f64,
    /// The sum of the sizes, the greatest width and the greatest span of a subtree, in pixels.
    pub size: f64,
    pub width: f64,
    widest_span: f64,
    /// The marks of wood and of foliage, and those of each that have a shape.
    pub marks: DVec2,
    pub shaped: DVec2,
}

pub(super) struct Census {
    /// Up to the last that adds anything that shows.
    pub generations: Vec<Sums>,
    pub met: Vec<Met>,
    pub leaf_ink: f64,
    /// The earliest generation among the roots, if the census is of given clusters. It is 0 for a whole tree.
    first_generation: usize,
    /// The depth and the ink of each mark.
    inks: Vec<(f64, f64)>,
}

/// Of one segment's marks: see [`Met`].
#[derive(Default)]
struct Price {
    work: f64,
    ink: f64,
    shaped_ink: f64,
    points: [DVec2; 2],
}

/// What a census takes in.
#[derive(Clone, Copy)]
struct Scope {
    window: [DVec2; 2],
    sample: usize,
    /// See [`price`]. None where marks become kept points.
    fill: Option<f64>,
    may_cut: bool,
}

/// The work and ink of one mark. One unit of work is a twig added to one pixel, and `fill` is that of a quad's pixel. The
/// factors are rough fits to times on Mesa's software driver.
fn price(mark: &Mark, window: [DVec2; 2], fill: f64) -> (f64, f64) {
    if !mark.meets(window) {
        return (0.2, 0.0);
    }
    let extent = mark.extent().min(DVec2::splat(window[0].distance(window[1])));
    let area = match mark {
        // Crowded cells are cut down to a few pixels each.
        Mark::Leaf(leaf) if leaf.shape == Shape::Cell => return (70.0, 0.0),
        Mark::Leaf(_) => extent.x * extent.y,
        Mark::Wood(_) => (extent.x + extent.y) * extent.y,
    };
    let area = area.min((window[1] - window[0]).element_product());
    (if extent.y <= FINE_WIDTH { 0.3 + 0.6 * extent.x * (1.0 + extent.y / 2.0) } else { 15.0 + fill * area }, area)
}

/// Whether the next generation can be the last: all is far below a pixel, and its ink has died away or covers
/// everything many times over. A gradient could still change the colour of the second, so it is grown on.
fn is_spent(generations: &[Sums], pixels: f64, toned: bool) -> bool {
    let [.., before, last] = generations else { return false };
    if before.widest_span > 0.02 || before.count == 0.0 {
        return false;
    }
    let ink: f64 = generations.iter().map(|sums| sums.ink).sum();
    let fading = last.ink <= before.ink && last.ink * last.ink <= 2e-4 * ink * (before.ink - last.ink);
    fading || (!toned && last.ink > 1e3 * pixels)
}

impl Census {
    /// With `may_cut`, generations that add nothing are left out.
    pub fn new(marker: &Marker, bounds: &Bounds, is_draft: bool, may_cut: bool) -> Self {
        let window = marker.view.camera.corners(Rect::whole(marker.view.camera.size));
        // A draft saves fill by its resolution. Sampling cannot, since sampled leaves grow.
        let (sample, fill) = if is_draft { (SAMPLE / 2, 0.03) } else { (SAMPLE, 0.4) };
        Self::within(marker, bounds, marker.view.roots(), Scope { window, sample, fill: Some(fill), may_cut })
    }

    /// Of some clusters of a kept tree, whether in view or not.
    pub fn of_clusters(marker: &Marker, bounds: &Bounds, roots: Vec<Node>) -> Self {
        let first_generation = roots.iter().map(|root| root.generation as usize).min().unwrap_or(0);
        let scope = Scope { window: EVERYWHERE, sample: CLUSTER_SAMPLE, fill: None, may_cut: false };
        Self { first_generation, ..Self::within(marker, bounds, roots, scope) }
    }

    fn within(marker: &Marker, bounds: &Bounds, roots: Vec<Node>, scope @ Scope { may_cut, .. }: Scope) -> Self {
        let (view, grower, camera) = (&marker.view, &marker.view.grower, &marker.view.camera);
        let frustum = camera.frustum_of(scope.window);
        let generations = vec![Sums::default(); grower.depth as usize + 1];
        let mut census = Self { generations, met: Vec::new(), leaf_ink: 0.0, first_generation: 0, inks: Vec::new() };
        let (mut last, mut reached, mut parents) = (grower.depth, 0, HashMap::new());
        let has_specks = may_cut
            && (!grower.traits.jointed || view.may_list_tufts())
            && !view.appearance.has_leaves()
            && 2.0 * bounds.ornament_radius * camera.pixels_per_unit < FINE_WIDTH;
        let has_paths = view.may_follow_paths() && scope.fill.is_some();
        // In a zoom, segments larger than the view are all seen, or the sample could lose the way to it.
        let (large, span) =
            (view.large_size(), f64::from(camera.size.height.max(camera.size.width)) / camera.pixels_per_unit);
        let seen_whole = if view.tree_radius() > 4.0 * span { large.min(span) } else { large };
        let is_in_view = |node: &Node| frustum.meets(camera.view_point(node.base), bounds.reach(view, node));
        census_within(seen_whole, is_in_view, grower, roots, scope.sample, |node, weight| {
            if may_cut && !grower.traits.jointed && node.generation > reached {
                reached = node.generation;
                if is_spent(&census.generations[..reached as usize], camera.size.pixels(), grower.tone.is_some()) {
                    last = last.min(reached);
                }
            }
            let base = camera.view_point(node.base);
            if node.generation > last {
                return false;
            }
            let scale = camera.pixels_per_unit * view.enlargement(node.base);
            let span = bounds.span(view, node).min(8.0 * grower.rule.size(node)) * scale;
            let shows = grower.rule.size(node) < large || frustum.meets(base, bounds.own_reach(view, node));
            let marks = if shows { census.add_marks(marker, node, weight, scope) } else { Price::default() };
            let work = GROWTH_WORK + marks.work;
            let work = if has_specks && span < SPECK_SPAN { 0.3 * work.min(3.0) } else { work };
            let (size, children) =
                (seen_size(view, node), if node.generation < last { grower.child_count(node) } else { 0 });
            parents.extend((0..children).map(|index| (node.key.child(index), census.met.len())));
            let parent = parents.remove(&node.key);
            let (generation, Price { ink, shaped_ink, points, .. }) = (node.generation, marks);
            let may_end = has_paths && size * camera.pixels_per_unit < SPENT_SIZE;
            census.add(
                marker,
                node,
                Met { parent, size, generation, children, weight, work, span, ink, shaped_ink, points, may_end },
            );
            true
        });
        census.generations.truncate(last as usize + 1);
        census
    }

    fn add_marks(&mut self, marker: &Marker, node: &Node, weight: f64, Scope { window, fill, .. }: Scope) -> Price {
        let (camera, sums) = (&marker.view.camera, &mut self.generations[node.generation as usize]);
        let mut all = Price::default();
        marker.marks(node, &mut |mark| {
            let ((cost, ink), kind) =
                (price(&mark, window, fill.unwrap_or(0.0)), usize::from(matches!(mark, Mark::Leaf(_))));
            let points = [(mark.extent().x / KEPT_LENGTH).ceil().clamp(1.0, MOST_KEPT_PIECES), 1.0][kind];
            let cost = if fill.is_some() { cost } else { POINT_WORK * points };
            all.points[kind] += DVec2::new(
                points,
                ink / if marker.view.appearance.has_leaves() { [TWIG_COARSENESS, 1.0][kind] } else { 1.0 },
            );
            let has_shape = mark.extent().y > if mark.extent().x > BLOB_LENGTH { FINE_WIDTH } else { BLOB_WIDTH };
            (all.work, all.ink) = (all.work + cost, all.ink + ink);
            all.shaped_ink += if has_shape { ink } else { 0.0 };
            sums.ink += ink * weight;
            self.leaf_ink += if matches!(mark, Mark::Leaf(leaf) if leaf.shape.is_leafy()) { ink * weight } else { 0.0 };
            sums.marks[kind] += weight;
            sums.shaped[kind] += if has_shape { weight } else { 0.0 };
            self.inks.extend((ink > 0.0).then(|| (camera.view_point(node.base).z, ink * weight)));
        });
        all
    }

    fn add(&mut self, Marker { view, .. }: &Marker, node: &Node, met: Met) {
        let (sums, rule) = (&mut self.generations[node.generation as usize], &view.grower.rule);
        let scale = view.camera.pixels_per_unit * view.enlargement(node.base);
        sums.count += met.weight;
        sums.work += met.weight * met.work;
        sums.size += met.weight * rule.size(node) * scale;
        sums.width = sums.width.max(rule.widths(node)[0] * scale);
        sums.widest_span = sums.widest_span.max(met.span);
        self.met.push(met);
    }

    /// The last generation of which something holds.
    pub fn last_where(&self, holds: impl FnMut(&Sums) -> bool) -> u32 {
        self.generations.iter().rposition(holds).unwrap_or(0) as u32
    }

    /// The octaves by which segments grow in each generation, as a rule. It is negative where they shrink.
    pub fn growth_rate(&self) -> f64 {
        let last = self.last_where(|sums| sums.size > 0.0) as usize;
        let middle = last.midpoint(self.first_generation).min(last);
        let octaves = |sums: &Sums| (sums.size / sums.count).log2();
        let rate = (octaves(&self.generations[last]) - octaves(&self.generations[middle])) / (last - middle) as f64;
        if rate.is_finite() { rate } else { -1.0 }
    }

    /// The depth before which lies half of the ink, or enough to cover half of the picture.
    pub fn focus(&mut self, pixels: f64) -> f64 {
        self.inks.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut left = self.inks.iter().map(|(_, ink)| ink).sum::<f64>().min(1.4 * pixels) / 2.0;
        let is_past = |(_, ink): &&(f64, f64)| {
            left -= ink;
            left <= 0.0
        };
        self.inks.iter().find(is_past).map_or(0.0, |(depth, _)| *depth)
    }
}
