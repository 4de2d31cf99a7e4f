//! Decides how much of a tree a picture needs, and what that will cost.

use super::bounds::Bounds;
use super::census::Census;
use super::sampling::{Cost, LONGEST_STEM, Planner, Sampling, WIDEST_STEM};
use crate::engine::marks::Marker;
use crate::engine::marks::instances::LONGEST_MERGED;
use crate::engine::setup::View;
use crate::rule::Node;
use crate::{Error, Result};
use glam::DVec2;

/// The most segments that `--exact` will grow.
pub(crate) const MAX_EXACT_SEGMENTS: f64 = 1e12;
/// The most work, which matters where marks are large. One unit is a twig added to one pixel.
const MAX_EXACT_WORK: f64 = 2e13;
const LAST_GENERATIONS: usize = 9;
/// The work that an export spends on each pixel of a coloured picture, where a unit costs several times more, and
/// of a one-colour picture.
const WORK_PER_PIXEL: [f64; 2] = [3.0, 8.0];
/// A small picture spends this many times more on each pixel, within these bounds in all.
const SMALL_FACTOR: f64 = 8.0;
const SMALL_WORK: [f64; 2] = [2e6, 12e6];
/// Where sampled subtrees would span more pixels than this, and so show as grain, an export spends more in proportion,
/// up to this much in all.
const GRAINY_SPAN: f64 = 5.0;
const BOOSTED_WORK: f64 = 6e7;
/// Small leaves are merged in subtrees that span up to so many pixels, and have up to so many in their marks' boxes.
const MERGED_SPAN: f64 = 4.5;
const MERGED_INK: f64 = 2.2;
/// Merging takes out so much grain that a deeper crown needs only this share of the usual work.
const MERGED_SHARE: f64 = 0.45;
/// Sampling must leave less than this share of the work, or it is not worth its grain. The second is for bare wood of one
/// colour, whose tufts make the whole tree cheap.
const MOST_SAMPLED_SHARES: [f64; 2] = [0.65, 0.15];
/// Subtrees that span fewer pixels than this are always sampled.
const ALWAYS_SAMPLE_SPAN: f64 = 0.4;
/// Sampling takes segments to shrink by at least this many octaves a generation.
const LEAST_SHRINKING: f64 = 0.02;
/// The probe's work: its share of the picture's, and the least that it is ever thinned to.
const PROBE_SHARE: f64 = 0.12;
const LEAST_PROBE_WORK: f64 = 2e5;
/// Where the marks would cover the picture this many times, most are hidden, and a larger share pays for itself.
const OVERDRAWN: f64 = 3.0;
/// The share of all ink that the probe may thin out of the depth prepass. Such marks are blended in the layers instead.
const MOST_UNTESTED_INK: f64 = 0.03;

/// A kept tree is sampled in subtrees that span up to this many pixels: if they are dense, and if they have little ink.
const KEPT_SPANS: [f64; 2] = [2.5, 7.0];
/// One of its points covers at most this share of the square of that span. Below these pixels, it is kept by chance.
const KEPT_SPREAD: f64 = 0.15;
const LEAST_KEPT_INK: f64 = 1.0;

/// The points that a batch of a kept tree is expected to give.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Harvest {
    pub points: f64,
    /// See [`super::uniforms::Batch`].
    pub least_ink: f64,
    pub most_ink: f64,
    /// The work that it would take with no limit.
    pub wanted_work: f64,
}

/// How much work a picture may take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    Exact,
    Export,
    /// About this many units, for a frame of a moving view.
    Draft(f64),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Forecast {
    pub sampling: Sampling,
    pub cost: Cost,
    /// The probe's further sampling, and what that leaves.
    pub probe: Sampling,
    pub probe_cost: Cost,
    /// Generations past this one add nothing that shows.
    pub last_generation: u32,
    /// About the last that has any segment, and the last that has any too large for a stem.
    pub last_met: u32,
    pub last_bold: u32,
    /// See [`Census::growth_rate`].
    pub growth_rate: f64,
    /// The depth about which most of what shows lies.
    pub focus: f64,
    /// Before sampling, the marks of wood and of foliage, and those of each that have a shape.
    pub marks: DVec2,
    pub shaped_marks: DVec2,
    /// The pixels in the boxes of all the leaves.
    pub leaf_ink: f64,
    /// The mean size and the greatest width in pixels in the last generation, and in those before it.
    pub last_sizes: [[f64; 2]; LAST_GENERATIONS],
}

/// The work that an export of so many pixels is allowed, as a rule.
pub(crate) fn export_work(pixels: f64, is_mono: bool) -> f64 {
    let work = WORK_PER_PIXEL[usize::from(is_mono)] * pixels;
    work.max((SMALL_FACTOR * work).clamp(SMALL_WORK[0], SMALL_WORK[1]))
}

fn check_exact(marker: &Marker, Cost { segments, work, .. }: Cost) -> Result<()> {
    if segments <= MAX_EXACT_SEGMENTS && work <= MAX_EXACT_WORK {
        return Ok(());
    }
    Err(Error::input(format!(
        "picture.exact at depth {} would grow about {segments:.0e} segments and touch {work:.0e} pixels, past the limits of \
         {MAX_EXACT_SEGMENTS:e} and {MAX_EXACT_WORK:e}; drop picture.exact or lower tree.depth",
        marker.view.stage.scene.tree.common.depth
    )))
}

/// The sampling of an export, if it needs any. `is_cut` says that the tree goes far below a pixel, where sampling loses
/// nothing.
fn export_sampling(marker: &Marker, planner: &Planner<'_>, whole: Cost, is_cut: bool) -> Option<(Sampling, Cost)> {
    let merged = merged_sampling(&marker.view, planner);
    let share = if merged.is_some() { MERGED_SHARE } else { 1.0 };
    let budget =
        (share * export_work(marker.view.camera.size.pixels(), marker.view.appearance.mono)).max(SMALL_WORK[0]);
    let boost = (BOOSTED_WORK / budget).max(1.0);
    let afforded = planner.fit(|cost| cost.work <= budget * (cost.sampled_span / GRAINY_SPAN).clamp(1.0, boost));
    let merged = merged.filter(|(_, cost)| cost.work < afforded.1.work);
    let most_share =
        MOST_SAMPLED_SHARES[usize::from(marker.view.appearance.mono && !marker.view.appearance.has_leaves())];
    let is_due = whole.work > if merged.is_some() { SMALL_WORK[0] } else { budget };
    let (sampling, cost) = merged.unwrap_or(afforded);
    (is_cut || (is_due && cost.work <= most_share * whole.work)).then_some((sampling, cost))
}

/// Where leaves are so small that `shaders/shade/foliage.wgsl` can merge them, the coarsest sampling that does not show.
fn merged_sampling(view @ View { document, .. }: &View, planner: &Planner<'_>) -> Option<(Sampling, Cost)> {
    let longest = document.leaves.size.1.max(2.0 * document.leaves.scatter) * view.camera.greatest_scale();
    let is_unseen = |cost: &Cost| cost.sampled_span <= MERGED_SPAN && cost.sampled_ink <= MERGED_INK;
    let may_merge = view.appearance.has_leaves() && !view.appearance.has_ornaments() && longest <= 1.5 * LONGEST_MERGED;
    may_merge.then(|| planner.fit_keeping(|cost| cost.work <= SMALL_WORK[0], is_unseen))
}

/// The probe's further sampling, if it needs any. Its quads are the depth prepass, so it keeps most marks that have a shape,
/// and all Voronoi cells.
fn probe_sampling(
    Marker { view, .. }: &Marker,
    planner: &Planner<'_>,
    (sampling, picture): (Sampling, Cost),
) -> Option<(Sampling, Cost)> {
    let is_overdrawn = sampling == Sampling::NEVER && planner.ink() > OVERDRAWN * view.camera.size.pixels();
    let budget = (if is_overdrawn { 2.5 } else { 1.0 } * PROBE_SHARE * picture.work).max(LEAST_PROBE_WORK);
    let least_shaped_ink = picture.shaped_ink - MOST_UNTESTED_INK * planner.ink();
    let may_thin = picture.work > budget && !view.grower.traits.given && view.appearance.cells.is_none();
    let thinned =
        may_thin.then(|| planner.fit_keeping(|cost| cost.work <= budget, |cost| cost.shaped_ink >= least_shaped_ink));
    // The ink can replay the records of a probe that is not thinned.
    thinned.filter(|(_, cost)| cost.segments < 0.5 * picture.segments)
}

fn planner<'a>(view: &View, bounds: &Bounds, census: &'a Census) -> Planner<'a> {
    // A jointed rule's sizes are those of whole subtrees, which always shrink.
    let tilt = if view.grower.traits.jointed { 0.0 } else { (census.growth_rate() + LEAST_SHRINKING).max(0.0) };
    let always_size = ALWAYS_SAMPLE_SPAN / (view.camera.pixels_per_unit * bounds.generations[0].span.min(8.0));
    Planner::new(&census.met, tilt, always_size, view.large_size())
}

impl Forecast {
    pub fn new(marker: &Marker, bounds: &Bounds, detail: Detail) -> Result<Self> {
        let (view, traits) = (&marker.view, marker.view.grower.traits);
        let may_cut = detail != Detail::Exact && !traits.given;
        let mut census = Census::new(marker, bounds, matches!(detail, Detail::Draft(_)), may_cut);
        let (focus, last_generation) = (census.focus(view.camera.size.pixels()), census.generations.len() as u32 - 1);
        let planner = planner(view, bounds, &census);
        let whole = planner.cost(Sampling::NEVER);
        let sampled = match detail {
            Detail::Exact => check_exact(marker, whole).map(|()| None)?,
            _ if traits.given => None,
            Detail::Export => export_sampling(marker, &planner, whole, last_generation < view.grower.depth),
            Detail::Draft(budget) => Some(planner.fit(|cost| cost.work <= budget)),
        };
        let (sampling, cost) = sampled.unwrap_or((Sampling::NEVER, whole));
        let (probe, probe_cost) = probe_sampling(marker, &planner, (sampling, cost)).unwrap_or((Sampling::NEVER, cost));
        Ok(Self { probe, probe_cost, focus, ..Self::of(&census, (sampling, cost)) })
    }

    /// For a batch of a kept tree, whose points are each to have about a pixel of ink.
    pub fn of_clusters(marker: &Marker, bounds: &Bounds, roots: Vec<Node>, most_work: f64) -> (Self, Harvest) {
        let census = Census::of_clusters(marker, bounds, roots);
        let planner = planner(&marker.view, bounds, &census);
        let is_fine = |cost: &Cost| cost.sampled_span <= KEPT_SPANS[usize::from(cost.sampled_ink <= MERGED_INK)];
        let wanted = planner.fit_keeping(|_| false, is_fine);
        let (sampling, cost) =
            if wanted.1.work > most_work { planner.fit(|cost| cost.work <= most_work) } else { wanted };
        let most_ink = (KEPT_SPREAD * cost.sampled_span.powi(2)).max(MERGED_INK);
        let least_ink = (0.5 * cost.sampled_ink.min(most_ink)).max(LEAST_KEPT_INK);
        let points = planner.points(sampling, least_ink);
        let harvest = Harvest { points, least_ink, most_ink, wanted_work: wanted.1.work.max(1.0) };
        (Self::of(&census, (sampling, Cost { work: cost.work.max(1.0), ..cost })), harvest)
    }

    /// With a probe that is not thinned.
    fn of(census: &Census, (sampling, cost): (Sampling, Cost)) -> Self {
        Self {
            sampling,
            cost,
            probe: Sampling::NEVER,
            probe_cost: cost,
            last_generation: census.generations.len() as u32 - 1,
            last_met: census.last_where(|sums| sums.count > 0.0),
            last_bold: census
                .last_where(|sums| sums.width > WIDEST_STEM || sums.size > 0.5 * LONGEST_STEM * sums.count),
            growth_rate: census.growth_rate(),
            focus: 0.0,
            marks: census.generations.iter().map(|sums| sums.marks).sum(),
            shaped_marks: census.generations.iter().map(|sums| sums.shaped).sum(),
            leaf_ink: census.leaf_ink,
            last_sizes: std::array::from_fn(|back| {
                let sums = census.generations.iter().rev().nth(back).filter(|sums| sums.count > 0.0);
                sums.map_or([0.0; 2], |sums| [sums.size / sums.count, sums.width])
            }),
        }
    }

    pub fn is_sampled(&self) -> bool {
        self.sampling != Sampling::NEVER
    }
}
