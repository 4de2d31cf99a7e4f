//! Decides how much of a tree a picture needs, from a small sample of what is in view.
//!
//! Past a generation and below a size, a segment grows only one of its children, which stands for all of them. So the
//! number of paths stops growing, each keeps its share of ink, and the choice depends on no tile or batch.

use super::bounds::Bounds;
use super::sampling::{Met, Sampling, cut_by_size, seen_size};
use crate::engine::marks::Marker;
use crate::engine::marks::instances::{BLOB_WIDTH, FINE_WIDTH, Shape};
use crate::engine::marks::mark::Mark;
use crate::engine::setup::camera::Rect;
use crate::tree::census::census_below;
use crate::{Error, Result};
use glam::DVec2;

/// The most segments that `--exact` will grow.
pub(crate) const MAX_EXACT_SEGMENTS: f64 = 1e12;
/// The most work, which matters where marks are large. One unit is a twig added to one pixel.
const MAX_EXACT_WORK: f64 = 2e13;
pub(super) const LAST_GENERATIONS: usize = 6;
const SAMPLE: usize = 320;
/// The work that an export spends on each pixel of a coloured picture, where a unit costs several times more, and
/// of a one-colour picture.
const WORK_PER_PIXEL: [f64; 2] = [3.0, 8.0];
/// A small picture spends this many times more on each pixel, within these bounds in all.
const SMALL_FACTOR: f64 = 8.0;
const SMALL_WORK: [f64; 2] = [2e6, 12e6];
/// Where sampled subtrees would be large enough to show as grain, an export spends more, up to this much in all.
const BOOSTED_WORK: f64 = 6e7;
/// A sampled segment costs more than another, so sampling must leave less than this share of the work.
const MOST_SAMPLED_SHARE: f64 = 0.65;
/// Subtrees that span fewer pixels than this are always sampled.
const ALWAYS_SAMPLE_SPAN: f64 = 0.4;
/// Bare wood whose subtree spans fewer pixels than this costs little more than its growth.
const SPECK_SPAN: f64 = 0.8;
/// See `joins_trail` in `shaders/grow/twigs.wgsl`: in an export, and in a draft.
const TRAIL_LENGTHS: [f64; 2] = [2.0, 4.0];
/// Ink is tallied in this many squares across the picture and down it. Past this depth of ink, the rest is hidden.
const SQUARES: usize = 16;
const SEEN_DEPTH: f64 = 5.0;
/// The probe's work: its share of the picture's, and the least that it is ever thinned to.
const PROBE_SHARE: f64 = 0.12;
const LEAST_PROBE_WORK: f64 = 2e5;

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
    pub sampling: Option<Sampling>,
    /// Generations past this one add nothing that shows.
    pub last_generation: u32,
    /// About the last that is not grown in twigs.
    pub last_stacked: u32,
    /// The segments that will be grown, and the work they take.
    pub segments: f64,
    pub work: f64,
    /// The pixels that a subtree spans, as a rule, where sampling starts.
    pub sampled_span: f64,
    /// The segments on one sampled path, as a rule.
    pub path_length: f64,
    /// The longest segment that may be part of a trail, in pixels, and whether enough are for trails to pay.
    pub trail_length: f64,
    pub has_trails: bool,
    /// Whether so much is hidden that testing each twig pays.
    pub is_dense: bool,
    /// The probe's further sampling.
    pub probe: Sampling,
    /// The depth about which most of what shows lies.
    pub focus: f64,
    /// Whether most segments have only fine marks.
    pub ends_fine: bool,
    /// The segments that do not, and all their marks.
    pub shaped_marks: [f64; 2],
    /// The mean size and the greatest width in pixels in the last generation, and in those before it.
    pub last_sizes: [[f64; 2]; LAST_GENERATIONS],
}

impl Forecast {
    pub fn is_sampled(&self) -> bool {
        self.sampling.is_some_and(|sampling| sampling != Sampling::NEVER)
    }
}

/// Sums over the part of one generation that is in view.
#[derive(Debug, Clone, Copy, Default)]
struct Tally {
    count: f64,
    work: f64,
    ink: f64,
    /// The sum of the sizes and the greatest width, in pixels.
    size: f64,
    width: f64,
    /// The sum and the greatest of the subtrees' spans, in pixels.
    span: f64,
    widest_span: f64,
    /// The segments that have a mark with a shape, and all their marks.
    shaped: DVec2,
}

/// The work and ink of one mark. `fill` is the work of one of a quad's pixels.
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

/// The work that an export of so many pixels is allowed, as a rule.
pub(crate) fn export_work(pixels: f64, is_mono: bool) -> f64 {
    let work = WORK_PER_PIXEL[usize::from(is_mono)] * pixels;
    work.max((SMALL_FACTOR * work).clamp(SMALL_WORK[0], SMALL_WORK[1]))
}

pub(crate) fn forecast(marker: &Marker, bounds: &Bounds, detail: Detail) -> Result<Forecast> {
    let (grower, camera) = (&marker.view.grower, &marker.view.camera);
    let (frustum, window) = (camera.frustum(Rect::whole(camera.size)), camera.corners(Rect::whole(camera.size)));
    let mut tallies = vec![Tally::default(); grower.depth as usize + 1];
    let mut sizes: Vec<Met> = Vec::new();
    let mut inks: Vec<(f64, f64)> = Vec::new();
    let mut squares = [0.0; SQUARES * SQUARES];
    let (mut last_generation, mut reached) = (grower.depth, 0);
    // A draft saves fill by its resolution. Sampling cannot, since sampled leaves grow.
    let draft = matches!(detail, Detail::Draft(_));
    let may_cut = detail != Detail::Exact && !grower.traits.given;
    let is_slight = may_cut
        && (!grower.traits.jointed || marker.view.may_list_tufts())
        && !marker.view.appearance.has_leaves()
        && 2.0 * bounds.ornament_radius * camera.pixels_per_unit < FINE_WIDTH;
    let large = marker.view.large_size();
    // In a zoom, segments larger than the view are all seen, or the sample could lose the way to it.
    let view = f64::from(camera.size.height.max(camera.size.width)) / camera.pixels_per_unit;
    let seen_whole = if marker.view.tree_radius() > 4.0 * view { large.min(view) } else { large };
    census_below(seen_whole, grower, marker.view.roots(), if draft { SAMPLE / 2 } else { SAMPLE }, |node, weight| {
        if may_cut && !grower.traits.jointed && node.generation > reached {
            reached = node.generation;
            if is_spent(&tallies[..reached as usize], camera.size.pixels(), grower.tone.is_some()) {
                last_generation = last_generation.min(reached);
            }
        }
        if node.generation > last_generation
            || !frustum.meets(camera.view_point(node.base), bounds.reach(&marker.view, node))
        {
            return false;
        }
        let tally = &mut tallies[node.generation as usize];
        let span = bounds.span(&marker.view, node).min(8.0 * grower.rule.size(node)) * camera.pixels_per_unit;
        let is_speck = is_slight && span < SPECK_SPAN;
        let (mut work, mut shaped, mut marks) = (0.7, false, 0.0);
        let mut count = |mark: Mark| {
            let (cost, ink) = price(&mark, window, if draft { 0.03 } else { 0.4 });
            (work, marks) = (work + cost, marks + 1.0);
            shaped |= mark.extent().y > BLOB_WIDTH;
            tally.ink += ink * weight;
            inks.extend((ink > 0.0).then(|| (camera.view_point(node.base).z, ink * weight)));
            let [low, high] = mark.bounds();
            let square = ((low.midpoint(high) - window[0]) / (window[1] - window[0]) * SQUARES as f64)
                .min(DVec2::splat(SQUARES as f64 - 1.0));
            squares[square.y as usize * SQUARES + square.x as usize] += ink * weight;
        };
        if grower.rule.size(node) < large
            || frustum.meets(camera.view_point(node.base), bounds.own_reach(&marker.view, node))
        {
            marker.marks(node, &mut count);
        }
        tally.count += weight;
        tally.shaped += if shaped { DVec2::new(1.0, marks) * weight } else { DVec2::ZERO };
        let work = if is_speck { 0.3 * work.min(3.0) } else { work };
        tally.work += weight * work;
        tally.size += weight * grower.rule.size(node) * camera.pixels_per_unit;
        tally.width = tally.width.max(grower.rule.widths(node)[0] * camera.pixels_per_unit);
        tally.span += weight * span;
        tally.widest_span = tally.widest_span.max(span);
        let (size, children) = (seen_size(&marker.view, node), grower.child_count(node));
        sizes.push(Met { size, bound: grower.rule.bound(node), generation: node.generation, weight, work, children });
        true
    });
    tallies.truncate(last_generation as usize + 1);

    let seen: f64 = squares.iter().map(|ink| ink.min(SEEN_DEPTH * camera.size.pixels() / squares.len() as f64)).sum();
    let whole = Forecast {
        sampling: None,
        last_generation,
        last_stacked: last_where(&tallies, |tally| tally.count > 0.0),
        segments: tallies.iter().map(|tally| tally.count).sum(),
        work: tallies.iter().map(|tally| tally.work).sum(),
        sampled_span: 0.0,
        path_length: 1.0,
        trail_length: TRAIL_LENGTHS[usize::from(draft)],
        has_trails: draft,
        is_dense: draft || seen < 0.6 * squares.iter().sum::<f64>(),
        probe: Sampling::NEVER,
        focus: focus(inks, camera.size.pixels()),
        shaped_marks: tallies.iter().map(|tally| tally.shaped).sum::<DVec2>().to_array(),
        last_sizes: std::array::from_fn(|back| {
            let tally = tallies.iter().rev().nth(back).filter(|tally| tally.count > 0.0);
            tally.map_or([0.0; 2], |tally| [tally.size / tally.count, tally.width])
        }),
        ends_fine: tallies.iter().map(|tally| tally.count - 3.0 * tally.shaped.x).sum::<f64>() > 0.0,
    };
    let unit = 1.0 / (camera.pixels_per_unit * bounds.generations[0].span.min(8.0));
    sizes.sort_by(|a, b| b.size.total_cmp(&a.size));
    let sample = |budget: (f64, f64)| match large.is_finite() {
        true => sample_by_size(whole, &sizes, large, budget.0, unit),
        false => sample_by_generation(whole, &tallies, &sizes, budget, unit),
    };
    let probed = |picture: Forecast| {
        let budget = (PROBE_SHARE * picture.work).max(LEAST_PROBE_WORK);
        let thinned = (picture.work > budget).then(|| sample((budget, 1.0)).sampling);
        Ok(Forecast { probe: thinned.flatten().unwrap_or(Sampling::NEVER), ..picture })
    };
    let (budget, boost) = match detail {
        Detail::Exact if whole.segments > MAX_EXACT_SEGMENTS || whole.work > MAX_EXACT_WORK => {
            return Err(Error::input(format!(
                "--exact at depth {} would grow about {:.0e} segments and touch {:.0e} pixels, past the limits of \
                 {MAX_EXACT_SEGMENTS:e} and {MAX_EXACT_WORK:e}; drop --exact (picture.exact) or lower --depth",
                marker.view.stage.scene.tree.common.depth, whole.segments, whole.work
            )));
        }
        Detail::Exact => return probed(whole),
        Detail::Export => {
            let work = export_work(camera.size.pixels(), marker.view.appearance.mono);
            (work, (BOOSTED_WORK / work).max(1.0))
        }
        Detail::Draft(work) => (work, 1.0),
    };
    // Drafts and coloured trees always get the shaders that can sample. Those would otherwise be built again whenever
    // a view or a small picture crossed the budget.
    let steady = detail != Detail::Export || !marker.view.appearance.mono;
    // A tree that was cut short goes far below a pixel, where sampling loses nothing.
    let affordable = whole.work <= budget && last_generation == grower.depth;
    if grower.traits.given || (!steady && affordable) {
        return Ok(whole);
    }
    let sampled = sample((budget, boost));
    let saves_little = sampled.work > MOST_SAMPLED_SHARE * whole.work && last_generation == grower.depth;
    if detail == Detail::Export && (affordable || saves_little) {
        return probed(Forecast { sampling: Some(Sampling::NEVER), ..whole });
    }
    probed(sampled)
}

fn last_where(tallies: &[Tally], holds: impl FnMut(&Tally) -> bool) -> u32 {
    tallies.iter().rposition(holds).unwrap_or(0) as u32
}

/// The depth before which lies half of the ink, or enough to cover half of the picture.
fn focus(mut inks: Vec<(f64, f64)>, pixels: f64) -> f64 {
    inks.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut left = inks.iter().map(|(_, ink)| ink).sum::<f64>().min(1.4 * pixels) / 2.0;
    let is_past = |(_, ink): &(f64, f64)| {
        left -= ink;
        left <= 0.0
    };
    inks.into_iter().find(is_past).map_or(0.0, |(depth, _)| depth)
}

/// Whether the next generation can be the last: all is far below a pixel, and its ink has died away or covers
/// everything many times over. A gradient could still change the colour of the second, so it is grown on.
fn is_spent(tallies: &[Tally], pixels: f64, toned: bool) -> bool {
    let [.., before, last] = tallies else { return false };
    if before.widest_span > 0.02 || before.count == 0.0 {
        return false;
    }
    let ink: f64 = tallies.iter().map(|tally| tally.ink).sum();
    let fading = last.ink <= before.ink && last.ink * last.ink <= 2e-4 * ink * (before.ink - last.ink);
    fading || (!toned && last.ink > 1e3 * pixels)
}

/// `sizes` are the census's, the largest first. `unit` is the size of a segment whose subtree spans a pixel.
fn sample_by_generation(
    whole: Forecast,
    tallies: &[Tally],
    sizes: &[Met],
    (budget, boost): (f64, f64),
    unit: f64,
) -> Forecast {
    // The segments and work of one path from each generation on.
    let mut paths = vec![DVec2::ZERO; tallies.len() + 1];
    for (generation, tally) in tallies.iter().enumerate().rev().filter(|(_, tally)| tally.count > 0.0) {
        let goes_on = tallies.get(generation + 1).map_or(0.0, |next| (next.count / tally.count).min(1.0));
        paths[generation] = DVec2::new(1.0, tally.work / tally.count) + paths[generation + 1] * goes_on;
    }
    let (mut before, mut chosen, mut cost, mut allowed) = (DVec2::ZERO, 0, paths[0] * tallies[0].count, budget);
    for (generation, tally) in tallies.iter().enumerate().take_while(|(_, tally)| tally.count > 0.0) {
        let total = before + paths[generation] * tally.count;
        let limit = budget * (tally.span / tally.count / 5.0).clamp(1.0, boost);
        if total.y > limit && generation > 0 {
            break;
        }
        (chosen, cost, allowed) = (generation, total, limit);
        before += DVec2::new(tally.count, tally.work);
        if tally.span / tally.count <= ALWAYS_SAMPLE_SPAN {
            break;
        }
    }
    // What is left of the budget lets the largest segments past that generation fork as well.
    let mut larger = sizes
        .iter()
        .filter(|Met { size, generation, .. }| *generation as usize >= chosen && *size > ALWAYS_SAMPLE_SPAN * unit);
    let spare = (allowed - cost.y).max(0.3 * budget);
    let mut extra = DVec2::ZERO;
    let first_sampled = larger.find(|Met { generation, weight, .. }| {
        let (here, next) = (*generation as usize, *generation as usize + 1);
        let forks = tallies.get(next).map_or(0.0, |next| (next.count / tallies[here].count - 1.0).max(0.3));
        extra += paths[next] * (forks * weight);
        extra.y > spare
    });
    let size = first_sampled.map_or(0.0, |first| first.size * 1.001);
    cost += extra * (spare / extra.y.max(spare));
    let sampling = Sampling { generation: chosen as u32, size, always_size: ALWAYS_SAMPLE_SPAN * unit };
    let (sampled_span, path_length) = (tallies[chosen].span / tallies[chosen].count, paths[chosen].x);
    let is_fine = |tally: &&Tally| tally.count > 0.0 && tally.size / tally.count < whole.trail_length;
    let has_trails = whole.has_trails || (path_length > 2.5 && tallies[chosen..].iter().filter(is_fine).count() > 1);
    let forks = sizes.iter().filter(|one| one.bound > size).map(|one| one.generation);
    let last_shaped = last_where(tallies, |tally| tally.shaped.x > 0.0 || tally.width > FINE_WIDTH);
    Forecast {
        sampling: Some(sampling),
        last_stacked: forks.fold(last_shaped.max(sampling.generation), u32::max),
        has_trails,
        segments: cost.x,
        work: cost.y,
        sampled_span,
        path_length,
        ..whole
    }
}

/// For a view with an address.
fn sample_by_size(whole: Forecast, sizes: &[Met], large: f64, budget: f64, unit: f64) -> Forecast {
    let cut = cut_by_size(sizes, large, budget);
    Forecast {
        sampling: Some(Sampling { generation: 0, size: 1.001 * cut.size, always_size: ALWAYS_SAMPLE_SPAN * unit }),
        last_stacked: cut.generation,
        has_trails: whole.has_trails || cut.path_length > 2.5,
        segments: cut.segments,
        work: cut.work,
        sampled_span: cut.size / unit,
        path_length: cut.path_length,
        ..whole
    }
}
