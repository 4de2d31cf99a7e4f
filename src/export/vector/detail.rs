//! Walks the part of a tree that is in view, down to a threshold of detail.
//!
//! A segment shorter than the threshold does not fork. One path is followed from it to a true tip and drawn as a
//! *strand*, in strokes about as long as the threshold, so the crown keeps its outline and colours. The strand and its
//! leaves are thickened, within bounds, for the twigs that they stand for.

use super::light::LightGrid;
use super::outline::is_even;
use super::pen::HEIGHT;
use crate::engine::Watcher;
use crate::engine::marks::Marker;
use crate::engine::marks::instances::Shape;
use crate::engine::marks::instances::stroke_flags::{COLLAR, ROUND_BASE, ROUND_TIP};
use crate::engine::marks::mark::{Leaf, Mark, Wood};
use crate::engine::plan::bounds::Bounds;
use crate::engine::setup::camera::{Frustum, Rect};
use crate::export::grade::{GROWTH_COST, grade};
use crate::rule::Node;
use crate::rule::key::purpose;
use crate::tree::census::census_within;
use crate::{Error, Result};
use glam::DVec2;

/// The marks that the automatic threshold aims at.
pub(super) const USUAL_MARKS: f64 = 100_000.0;
/// The most marks in a file, which is then about 50 to 300 MB.
pub(super) const MAX_MARKS: f64 = 2_000_000.0;
/// Segments of each generation that an estimate follows.
const SAMPLE: usize = 200;
/// A strand has reached its tip when its segments are this short. These three are in the page's units.
const SPECK: f64 = 0.05;
/// Thickening stops at these radii, past which a strand or a leaf would look like a blot.
const STRAND_RADIUS: f64 = 0.0007 * HEIGHT;
const LEAF_RADIUS: f64 = 0.005 * HEIGHT;

/// What a walk met.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Walked {
    pub segments: u64,
    marks: u64,
    /// The first and last generations in which something stopped forking.
    pub cut: Option<[u32; 2]>,
}

impl Walked {
    fn note_cut(&mut self, node: &Node) {
        let [first, last] = self.cut.unwrap_or([node.generation; 2]);
        self.cut = Some([first.min(node.generation), last.max(node.generation)]);
    }

    fn cost(&self) -> f64 {
        self.marks as f64 + GROWTH_COST * self.segments as f64
    }
}

/// Thresholds are in picture heights.
pub(super) struct Walker<'a> {
    marker: &'a Marker,
    light: LightGrid,
    bounds: Bounds,
    frustum: Frustum,
    window: [DVec2; 2],
    roots: Vec<Node>,
    /// The size of the largest trunk, in picture heights.
    trunk: f64,
}

impl<'a> Walker<'a> {
    pub fn new(marker: &'a Marker) -> Self {
        let (camera, roots) = (&marker.view.camera, marker.view.roots());
        let (whole, trunk) =
            (Rect::whole(camera.size), roots.iter().map(|root| size(marker, root)).fold(0.0, f64::max));
        let bounds = Bounds::new(marker);
        Self {
            marker,
            light: LightGrid::new(&marker.view),
            bounds,
            frustum: camera.frustum(whole),
            window: camera.corners(whole),
            roots,
            trunk,
        }
    }

    /// About how many marks a threshold gives. Counting stops once it is past `enough`.
    pub fn estimate(&self, threshold: f64, enough: f64) -> f64 {
        let mut marks = 0.0;
        let sample = if self.marker.view.grower.traits.given { 20 * SAMPLE } else { SAMPLE };
        census_within(
            self.marker.view.large_size(),
            |_| true,
            &self.marker.view.grower,
            self.roots.clone(),
            sample,
            |node, weight| {
                let mut walked = Walked::default();
                let forks = marks <= enough && self.visit(node, threshold, &mut walked, &mut |_| {});
                marks += weight * walked.cost();
                forks
            },
        );
        marks
    }

    /// About what some measure of the marks adds up to, with no threshold.
    pub fn sum(&self, measure: &dyn Fn(Mark) -> f64) -> f64 {
        let (view, mut sum) = (&self.marker.view, 0.0);
        census_within(
            view.large_size(),
            |_| true,
            &view.grower,
            self.roots.clone(),
            SAMPLE,
            |node, weight| self.visit(node, 0.0, &mut Walked::default(), &mut |mark| sum += weight * measure(mark)),
        );
        sum
    }

    /// The finest threshold that gives at most about this many marks, in three digits; 0 if the whole tree fits.
    pub fn threshold_for(&self, marks: f64, watcher: Watcher<'_>) -> Result<f64> {
        // A sample favours large segments and can miss any number of tiny ones, so only a walk shows that all fit.
        if self.estimate(0.0, marks) <= marks && self.walk(0.0, 1.3 * marks, &|done| done < 1.0, &mut |_| {}).is_ok() {
            return Ok(0.0);
        }
        let (mut fine, mut coarse) = ((1e-4 * self.trunk).clamp(1e-30, 1e-6), (64.0 * self.trunk).max(1.0));
        while coarse > 1.004 * fine {
            if !watcher(0.0) {
                return Err(Error::cancelled());
            }
            let digits = format!("{:.2e}", (fine * coarse).sqrt());
            let Some(middle) = digits.parse().ok().filter(|middle| fine < *middle && *middle < coarse) else { break };
            *(if self.estimate(middle, marks) > marks { &mut fine } else { &mut coarse }) = middle;
        }
        Ok(coarse)
    }

    /// Gives every mark in view. `expected` is the estimate, for progress.
    pub fn walk(
        &self,
        threshold: f64,
        expected: f64,
        watcher: Watcher<'_>,
        add: &mut dyn FnMut(Mark),
    ) -> Result<Walked> {
        let (mut waiting, mut walked) = (self.roots.iter().rev().copied().collect::<Vec<_>>(), Walked::default());
        for step in 0u64.. {
            let Some(node) = waiting.pop() else { break };
            if step.is_multiple_of(256) && !watcher((walked.cost() / expected.max(1.0)).min(1.0)) {
                return Err(Error::cancelled());
            }
            if walked.cost() > 1.5 * MAX_MARKS {
                return Err(Error::input(format!(
                    "at --detail {threshold} the file passed the limit of {MAX_MARKS} marks; raise --detail"
                )));
            }
            if self.visit(&node, threshold, &mut walked, add) {
                waiting.extend(self.marker.view.grower.children(&node).rev());
            }
        }
        Ok(walked)
    }

    fn may_show(&self, node: &Node) -> bool {
        self.frustum.meets(self.marker.view.camera.view_point(node.base), self.bounds.reach(&self.marker.view, node))
    }

    /// Draws a segment, and its strand if it has one. Returns whether its children are still to be drawn.
    fn visit(&self, node: &Node, threshold: f64, walked: &mut Walked, add: &mut dyn FnMut(Mark)) -> bool {
        walked.segments += 1;
        if !self.may_show(node) {
            return false;
        }
        let (marker, grower) = (self.marker, &self.marker.view.grower);
        let grade = grade(node, size(marker, node), self.trunk);
        let is_cut = grade < threshold && (grower.traits.given || grower.child_count(node) > 0);
        let mut add = |mark: Mark| {
            if mark.meets(self.window) {
                walked.marks += 1;
                add(mark);
            }
        };
        if is_cut && let Some(line) = grower.stand_in(node) {
            self.light.marks(marker, &line, &mut add);
            walked.note_cut(node);
            return false;
        }
        // A table's rows have no children to follow, so its short ones are thinned out instead.
        let chance = if is_cut && grower.traits.given { (grade / threshold).powi(2) } else { 1.0 };
        if node.key.chance(purpose::FOLLOW, chance) {
            self.light.marks(marker, node, &mut |mark| match mark {
                Mark::Wood(web) if web.is_web() && is_cut && web.radii[0] > 0.0 => {}
                // A round base hides in its parent. It lets one stroke draw the segment, and softens a change of shade.
                Mark::Wood(wood)
                    if node.generation > 0
                        && wood.flags & !COLLAR == ROUND_TIP
                        && (marker.view.appearance.lit || is_even(&wood)) =>
                {
                    add(Mark::Wood(Wood { flags: wood.flags | ROUND_BASE, ..wood }));
                }
                Mark::Leaf(leaf) => add(self.swollen(leaf, 1.0 / chance, threshold)),
                mark => add(mark),
            });
        }
        if is_cut {
            walked.segments += self.strand(*node, threshold, &mut add);
            walked.note_cut(node);
        }
        !is_cut
    }

    /// A leaf that stands for this many. Ornaments, clumps and cells keep their size.
    fn swollen(&self, mut leaf: Leaf, weight: f64, threshold: f64) -> Mark {
        if leaf.shape.is_leafy() || (leaf.shape == Shape::Dot && !self.marker.view.appearance.baubles) {
            leaf.half *= weight.sqrt().min((threshold * HEIGHT).min(LEAF_RADIUS) / leaf.half.x).max(1.0);
        }
        Mark::Leaf(leaf)
    }

    /// Follows one path from a segment. Returns the segments it grew.
    fn strand(&self, mut node: Node, threshold: f64, add: &mut dyn FnMut(Mark)) -> u64 {
        let (marker, grower, stroke_length) = (self.marker, &self.marker.view.grower, threshold * HEIGHT);
        let (mut weight, mut grown, mut stroke) = (1.0f64, 0, Stroke::default());
        while let count @ 1.. = grower.child_count(&node) {
            // The longer of two picks: the few longest paths make a crown's outline, and one pick would miss them.
            let picks =
                [node.key, node.key.child(count)].map(|key| grower.child(&node, key.pick(purpose::FOLLOW, count)));
            node = picks[usize::from(grower.rule.size(&picks[1]) > grower.rule.size(&picks[0]))];
            (weight, grown) = ((weight * f64::from(count)).min(1e30), grown + 1);
            if !self.may_show(&node) {
                break;
            }
            if size(marker, &node) < (SPECK / HEIGHT).min(1e-3 * self.trunk) {
                grower.end_at(&mut node);
            }
            self.light.marks(marker, &node, &mut |mark| match mark {
                Mark::Wood(web) if web.is_web() => {}
                Mark::Wood(wood) => {
                    if stroke.length >= stroke_length {
                        stroke.finish(wood.points[0], stroke_length).into_iter().for_each(&mut *add);
                    }
                    stroke.extend(wood, weight);
                }
                Mark::Leaf(leaf) => add(self.swollen(leaf, weight, threshold)),
            });
        }
        stroke.finish(stroke.tip, stroke_length).into_iter().for_each(add);
        grown
    }
}

/// In picture heights.
fn size(marker: &Marker, node: &Node) -> f64 {
    marker.view.grower.rule.size(node) * marker.view.camera.pixels_per_unit / HEIGHT
}

/// Segments of a strand that become one mark.
#[derive(Default)]
struct Stroke {
    /// Each segment's base and middle, with the length that comes before it.
    stations: Vec<(f64, DVec2)>,
    tip: DVec2,
    length: f64,
    /// The area of all the twigs it stands for.
    ink: f64,
    /// The segment that stands for the most ink gives the colour and order.
    boldest: Option<(f64, Wood)>,
}

impl Stroke {
    fn extend(&mut self, wood: Wood, weight: f64) {
        let length = wood.points[0].distance(wood.points[2]);
        let ink = 2.0 * wood.radius(0.5) * length * weight;
        if self.boldest.is_none_or(|(most, _)| ink > most) {
            self.boldest = Some((ink, wood));
        }
        self.stations.extend([(self.length, wood.points[0]), (self.length + length / 2.0, wood.at(0.5).0)]);
        (self.tip, self.length, self.ink) = (wood.points[2], self.length + length, self.ink + ink);
    }

    fn finish(&mut self, end: DVec2, stroke_length: f64) -> Option<Mark> {
        let Self { stations, length, ink, boldest, .. } = std::mem::take(self);
        let off_middle = |(before, _): &&(f64, DVec2)| (before - length / 2.0).abs();
        let (_, middle) = *stations.iter().min_by(|a, b| off_middle(a).total_cmp(&off_middle(b)))?;
        let ((_, wood), (_, start)) = (boldest?, stations[0]);
        // Twigs lie over each other, so about half of their ink shows.
        let radius = (ink / (4.0 * length)).min(STRAND_RADIUS).min(0.15 * stroke_length).max(wood.radius(0.5));
        Some(Mark::Wood(Wood {
            points: [start, 2.0 * middle - start.midpoint(end), end],
            radii: [radius; 3],
            flare: 0.0,
            colors: [wood.colors[1]; 3],
            flags: ROUND_BASE | ROUND_TIP,
            ..wood
        }))
    }
}
