//! Decides how much of a tree a picture needs, from a small sample of what is in view.
//!
//! Past a generation and below a size, a segment grows only one of its children, which stands for all of them. So the
//! number of paths stops growing, each keeps its share of ink, and the choice depends on no tile or batch.

use super::bounds::Bounds;
use crate::engine::marks::Marker;
use crate::engine::marks::instances::{FINE_WIDTH, Shape};
use crate::engine::marks::mark::Mark;
use crate::engine::setup::camera::Rect;
use crate::rule::Node;
use crate::tree::Grower;
use crate::tree::census::census;
use crate::{Error, Result};
use glam::DVec2;

/// The most segments that `--exact` will grow.
pub(crate) const MAX_EXACT_SEGMENTS: f64 = 1e12;
/// The most work, which matters where marks are large. One unit is a twig added to one pixel.
const MAX_EXACT_WORK: f64 = 2e13;
const SAMPLE: usize = 320;
/// The work that an export spends on each pixel of a coloured picture, where a unit costs several times more, and
/// of a one-colour picture; then on the smallest picture.
const WORK_PER_PIXEL: [f64; 2] = [3.0, 8.0];
const LEAST_WORK: f64 = 12e6;
/// Where sampled subtrees would be large enough to show as grain, an export spends more, up to this much in all.
const BOOSTED_WORK: f64 = 6e7;
/// Subtrees that span fewer pixels than this are always sampled.
const ALWAYS_SAMPLE_SPAN: f64 = 0.4;
/// The rest of a sampled path that spans fewer pixels than this is summed and added once: as a rule, and in
/// a draft of a leafy tree, whose twigs hardly show.
const MERGE_SPAN: [f64; 2] = [0.8, 20.0];
/// A draft draws leaves up to this wide, in pixels, as it draws twigs.
pub(crate) const DRAFT_LEAF_WIDTH: f64 = 6.0;

/// How much work a picture may take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    Exact,
    Export,
    /// About this many units, for a frame of a moving view.
    Draft(f64),
}

/// Which segments grow only one child. Sizes are in world units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sampling {
    pub generation: u32,
    pub size: f64,
    pub always_size: f64,
    pub merge_size: f64,
}

impl Sampling {
    pub const NEVER: Self = Self { generation: u32::MAX, size: -1.0, always_size: -1.0, merge_size: -1.0 };

    /// The children to grow, each with its weight. The twin of `brood_of` in `shaders/grow.wgsl`.
    pub fn brood<'a>(&self, grower: &'a Grower, node: &'a Node, weight: f64) -> impl Iterator<Item = (Node, f64)> + 'a {
        let (count, size) = (grower.child_count(node), grower.rule.size(node));
        let sampled =
            weight > 1.0 || size <= self.always_size || (node.generation >= self.generation && size <= self.size);
        let (indices, weight) = match (sampled && count > 0).then(|| grower.rule.follow(node, count)) {
            Some((index, factor)) => (index..index + 1, (weight * factor).min(1e30)),
            None => (0..count, weight),
        };
        indices.map(move |index| (grower.child(node, index), weight))
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Forecast {
    pub sampling: Option<Sampling>,
    /// Generations past this one add nothing that shows.
    pub last_generation: u32,
    /// The segments that will be grown, and the work they take.
    pub segments: f64,
    pub work: f64,
    /// Whether some path is followed within one pixel for long enough to be worth summing.
    pub merges: bool,
    /// The longest mark, in pixels, of each of the last generations, the last first.
    pub last_lengths: [f64; 12],
    /// The mean width of the marks in view, in pixels, over the segments that a picture grows most of.
    pub last_width: f64,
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
    /// The sum and the greatest of the subtrees' spans, in pixels.
    span: f64,
    widest_span: f64,
    longest: f64,
    width: f64,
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

pub(crate) fn forecast(marker: &Marker, bounds: &Bounds, detail: Detail) -> Result<Forecast> {
    let (grower, camera) = (&marker.view.grower, &marker.view.camera);
    let (frustum, window) = (camera.frustum(Rect::whole(camera.size)), camera.corners(Rect::whole(camera.size)));
    let mut tallies = vec![Tally::default(); grower.depth as usize + 1];
    let mut sizes: Vec<(f64, u32, f64)> = Vec::new();
    let (mut last_generation, mut reached) = (grower.depth, 0);
    // A draft saves fill by its resolution. Sampling cannot, since sampled leaves grow.
    let draft = matches!(detail, Detail::Draft(_));
    let merge_span = MERGE_SPAN[usize::from(draft && marker.view.appearance.has_leaves())];
    let may_cut = detail != Detail::Exact && !grower.traits.given;
    census(grower, marker.view.roots(), if draft { SAMPLE / 2 } else { SAMPLE }, |node, weight| {
        if may_cut && node.generation > reached {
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
        let merged = may_cut
            && span < merge_span
            && 2.0 * bounds.ornament_radius * camera.pixels_per_unit
                < if draft { DRAFT_LEAF_WIDTH } else { FINE_WIDTH };
        let mut work = 0.7;
        marker.marks(node, &mut |mark| {
            let (cost, ink) = price(&mark, window, if draft { 0.03 } else { 0.4 });
            work += cost;
            tally.ink += ink * weight;
            tally.width += weight * mark.extent().y;
            tally.longest = tally.longest.max(mark.extent().x);
        });
        tally.count += weight;
        tally.work += weight * if merged { 0.3 * work.min(3.0) } else { work };
        tally.span += weight * span;
        tally.widest_span = tally.widest_span.max(span);
        sizes.push((grower.rule.size(node), node.generation, weight));
        true
    });
    tallies.truncate(last_generation as usize + 1);

    let whole = Forecast {
        sampling: None,
        last_generation,
        segments: tallies.iter().map(|tally| tally.count).sum(),
        work: tallies.iter().map(|tally| tally.work).sum(),
        merges: false,
        last_width: tallies.iter().map(|tally| tally.width).sum::<f64>()
            / tallies.iter().map(|tally| tally.count).sum::<f64>(),
        last_lengths: std::array::from_fn(|back| {
            tallies.iter().rev().nth(back).map_or(f64::MAX, |tally| tally.longest)
        }),
    };
    let (budget, boost) = match detail {
        Detail::Exact if whole.segments > MAX_EXACT_SEGMENTS || whole.work > MAX_EXACT_WORK => {
            return Err(Error::input(format!(
                "--exact at depth {} would grow about {:.0e} segments and touch {:.0e} pixels, past the limits of \
                 {MAX_EXACT_SEGMENTS:e} and {MAX_EXACT_WORK:e}; drop --exact (picture.exact) or lower --depth",
                grower.depth, whole.segments, whole.work
            )));
        }
        Detail::Exact => return Ok(whole),
        Detail::Export => {
            let work =
                (WORK_PER_PIXEL[usize::from(marker.view.appearance.mono)] * camera.size.pixels()).max(LEAST_WORK);
            (work, (BOOSTED_WORK / work).max(1.0))
        }
        Detail::Draft(work) => (work, 1.0),
    };
    // Drafts and coloured trees always get the shaders that can sample and merge. Those are slow to build, and
    // would otherwise be built again whenever a view or a small picture crossed the budget.
    let steady = detail != Detail::Export || !marker.view.appearance.mono;
    // A tree that was cut short goes far below a pixel, where sampling loses nothing.
    let affordable = whole.work <= budget && last_generation == grower.depth;
    if grower.traits.given || (!steady && affordable) {
        return Ok(whole);
    }
    if detail == Detail::Export && affordable {
        return Ok(Forecast { sampling: Some(Sampling::NEVER), merges: true, ..whole });
    }
    let unit = 1.0 / (camera.pixels_per_unit * bounds.generations[0].span.min(8.0));
    let sampled = sample(whole, &tallies, sizes, (budget, boost), unit, merge_span);
    Ok(Forecast { merges: sampled.merges || steady, ..sampled })
}

/// Whether the next generation can be the last: all is far below a pixel, and its ink has died away or covers
/// everything many times over. A gradient could still change the colour of the second, so it is grown on.
fn is_spent(tallies: &[Tally], pixels: f64, toned: bool) -> bool {
    let [.., before, last] = tallies else { return false };
    if before.widest_span > 0.02 {
        return false;
    }
    let ink: f64 = tallies.iter().map(|tally| tally.ink).sum();
    let fading = last.ink <= before.ink && last.ink * last.ink <= 2e-4 * ink * (before.ink - last.ink);
    fading || (!toned && last.ink > 1e3 * pixels)
}

/// `unit` is the size of a segment whose subtree spans a pixel.
fn sample(
    whole: Forecast,
    tallies: &[Tally],
    mut sizes: Vec<(f64, u32, f64)>,
    (budget, boost): (f64, f64),
    unit: f64,
    merge_span: f64,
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
    sizes.retain(|(size, generation, _)| *generation as usize >= chosen && *size > ALWAYS_SAMPLE_SPAN * unit);
    sizes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let spare = (allowed - cost.y).max(0.3 * budget);
    let mut extra = DVec2::ZERO;
    let first_sampled = sizes.iter().find(|(_, generation, weight)| {
        let (here, next) = (*generation as usize, *generation as usize + 1);
        let forks = tallies.get(next).map_or(0.0, |next| (next.count / tallies[here].count - 1.0).max(0.3));
        extra += paths[next] * (forks * weight);
        extra.y > spare
    });
    let size = first_sampled.map_or(0.0, |(size, ..)| size * 1.001);
    cost += extra * (spare / extra.y.max(spare));
    let tiny = tallies.iter().filter(|tally| tally.count > 0.0 && tally.span / tally.count < merge_span).count();
    let merges = tiny > 2;
    let sampling = Sampling {
        generation: chosen as u32,
        size,
        always_size: ALWAYS_SAMPLE_SPAN * unit,
        merge_size: merge_span * unit,
    };
    Forecast { sampling: Some(sampling), segments: cost.x, work: cost.y, merges, ..whole }
}
