//! Everything about one picture of a tree that is decided before the GPU starts, and holds for all its tiles.

use super::ancestors::{self, Ancestors};
use super::bounds::{Bounds, Extent};
use super::forecast::{self, Detail, Forecast};
use super::recent::Forecasts;
use super::sampling::Sampling;
use super::shaders::Shaders;
use super::tufts::Tufts;
use super::twigs::Twigs;
use super::uniforms::{Backdrop, Casting, Generation, SamplingUniform, Tiers};
use crate::Result;
use crate::engine::marks::instances::{BLOB_WIDTH, MOST_PIECES, MOST_SWELL};
use crate::engine::marks::{Marker, order};
use crate::engine::setup::View;
use crate::engine::setup::appearance::{Casts, WoodColor};
use crate::engine::tuning::Tuning;
use crate::rule::Node;
use crate::wgsl::uniforms::Uniforms;
use glam::DVec3;

/// A tree of fewer segments is not worth building the twigs' shaders for.
const LEAST_TWIG_SEGMENTS: f64 = 4000.0;
/// The longest thin stroke of the fine tier, in pixels: if it is straight and of one colour, and otherwise.
pub(crate) const FINE_LENGTHS: [f64; 2] = [128.0, 32.0];
/// A draft of a coloured tree draws leaves up to this wide in the fine tier.
const DRAFT_LEAF_WIDTH: f64 = 6.0;
/// Only twigs fill a reservoir, and the few oldest leaves of an unfolding tree must not keep the rest out of them.
const UNFOLDED_LEAF_WIDTH: f64 = 16.0;
/// See [`SamplingUniform`]: for an export, and for a draft, whose few paths must stand for whole clumps.
const SPREADS: [[f64; 2]; 2] = [[0.25, 4.0], [1.0, 25.0]];
/// The tip of a sampled path spreads over at most this share of the square of its subtree's span, and these pixels.
const SPREAD_OF_SPAN: f64 = 0.1;
const MOST_WOOD_SPREAD: f64 = 9.0;
const LONG_PATH: f64 = 5.0;
const FEW_SLOTS: u32 = 4;
/// A moving frame allows for this many more generations on the stack than its forecast.
const SPARE_GENERATIONS: u32 = 2;
/// With more work for each pixel, a frame needs no others, and would overflow a reservoir.
const MOST_RESERVOIR_WORK: f64 = 3.0;
/// A picture of up to this many pixels can afford cells of 4 pixels, rather than 8.
const SMALL_PICTURE: f64 = 1.1e6;

/// What is special about the crown of a reduced frame.
#[derive(Clone, Copy)]
pub(crate) struct Reduction<'a> {
    /// The scene at full size. The wood that is wide there is left out, and given as [`Ancestors::limbs`].
    pub whole: &'a Marker,
    /// Counts up. Where there is a reservoir, each frame follows other paths.
    pub frame: u32,
}

pub(crate) struct TreePlan {
    pub marker: Marker,
    /// For a frame of a moving view, the work that it was allowed.
    pub moving_work: Option<f64>,
    /// Whether its sampled marks go to a reservoir.
    pub has_reservoir: bool,
    pub forecast: Forecast,
    pub bounds: Bounds,
    /// It keeps its frontier only if the rule is streamed.
    pub ancestors: Ancestors,
    /// Whether every segment in view must be grown, hidden or not.
    pub is_exact: bool,
    /// The most segments that one invocation grows; 0 if none does.
    pub twig_segments: f64,
    /// The widest leaf of the fine tier, in pixels.
    pub leaf_width: f64,
    /// The logarithm of the side of the probe's cells.
    pub cell_shift: u32,
    pub backdrop: Backdrop,
    pub uniforms: Uniforms,
    pub shaders: Shaders,
    /// The frontier, packed, and each segment's base in view space and reach.
    pub root_words: Vec<u32>,
    pub root_bounds: Vec<(DVec3, f64)>,
    pub generations: Vec<Generation>,
    /// From the frontier to the last; in a moving frame, to the last that is likely to need a step.
    pub generations_left: u32,
}

impl TreePlan {
    pub fn new(marker: Marker, detail: Detail, tuning: &Tuning) -> Result<Self> {
        let bounds = Bounds::new(&marker);
        let forecast = forecast::forecast(&marker, &bounds, detail)?;
        Ok(Self::following(marker, (bounds, forecast), detail, tuning, None))
    }

    /// A draft that may follow the forecast of an earlier frame.
    pub fn moving(
        marker: Marker,
        work: f64,
        tuning: &Tuning,
        forecasts: &mut Forecasts,
        reduction: Option<Reduction<'_>>,
    ) -> Result<Self> {
        let bounds = Bounds::new(&marker);
        let forecast = forecasts.near(&marker, &bounds, work)?;
        // Were the slots to follow the forecast, a change of effort could stop the view while shaders are built.
        let tuning = &Tuning { twig_slots: tuning.twig_slots.min(FEW_SLOTS), ..*tuning };
        let plan = Self::following(marker, (bounds, forecast), Detail::Draft(work), tuning, reduction);
        // Steps that have nothing to do would be much of the host's work.
        let in_twigs = if plan.twig_segments > 0.0 {
            forecast.last_generation.saturating_sub(forecast.last_stacked + SPARE_GENERATIONS)
        } else {
            0
        };
        Ok(Self {
            moving_work: Some(work),
            generations_left: plan.generations_left.saturating_sub(in_twigs).max(1),
            ..plan
        })
    }

    fn following(
        mut marker: Marker,
        (mut bounds, mut forecast): (Bounds, Forecast),
        detail: Detail,
        tuning: &Tuning,
        reduction: Option<Reduction<'_>>,
    ) -> Self {
        if marker.view.appearance.has_leaves() && forecast.is_sampled() {
            bounds.overhang += MOST_SWELL * marker.view.document.leaves.size.1 / 2.0;
        }
        marker.view.grower.depth = forecast.last_generation;
        let has_reservoir = reduction.is_some() && wants_reservoir(&marker.view, &forecast, detail);
        if has_reservoir {
            forecast.probe = Sampling::NEVER;
        }
        let mut ancestors =
            ancestors::grow(&marker, &bounds, forecast.sampling, reduction.map(|reduced| reduced.whole));

        if let (Some(_), Ok(descent)) = (marker.view.grower.traits.whole_size, &marker.view.setup.atlas.descent) {
            // Its depth allows for the slowest path from the root, and the frontier is already most of the way down.
            let grower = &mut marker.view.grower;
            let settled = descent.settled.saturating_sub(grower.closeness.skipped);
            let last = |(node, _): &(Node, f64)| match node.generation >= settled {
                true => node.generation + descent.generations_to(grower.traits.min_size / grower.rule.size(node)) + 1,
                false => u32::MAX,
            };
            forecast.last_generation = ancestors.frontier.iter().map(last).max().unwrap_or(u32::MAX).min(grower.depth);
            grower.depth = forecast.last_generation;
        }

        let listed =
            (tuning.lists_tufts && !has_reservoir).then(|| Tufts::listed(&mut marker.view, &forecast)).flatten();
        // Each slot costs time at every step, and long paths fill an invocation without many.
        let slots = tuning.twig_slots.min(if forecast.path_length > LONG_PATH { FEW_SLOTS } else { u32::MAX });
        let tuning = &Tuning { twig_slots: slots, ..*tuning };
        let view @ View { grower, appearance, camera, .. } = &marker.view;
        let is_draft = matches!(detail, Detail::Draft(_));
        let coarse = is_draft && !appearance.mono;
        let leaf_width = match coarse || appearance.casts.is_some() {
            true if has_reservoir && grower.traits.whole_size.is_some() => UNFOLDED_LEAF_WIDTH,
            true => DRAFT_LEAF_WIDTH,
            false => BLOB_WIDTH,
        };
        let [spread_share, spread_area] = SPREADS[usize::from(is_draft)];
        let wood_spread = (SPREAD_OF_SPAN * forecast.sampled_span.powi(2)).min(MOST_WOOD_SPREAD);
        let varies = grower.traits.curved
            || appearance.lit
            || matches!(appearance.wood, WoodColor::Toned | WoodColor::Own { tinted: true });
        let tiers = Tiers {
            ornament_radius: bounds.foliage_radius as f32,
            overhang: bounds.overhang as f32,
            own_reach: bounds.generations[grower.depth as usize].span.max(1.0) as f32,
            stretch: 2.0 * bounds.warp as f32,
            fine_length: FINE_LENGTHS[usize::from(varies)] as f32,
            leaf_width: leaf_width as f32,
            spill: (leaf_width / 2.0).max(0.7 * spread_area.max(wood_spread).sqrt()) as f32,
        };
        let samplings = [forecast.sampling.unwrap_or(Sampling::NEVER), forecast.probe];
        let sampling = SamplingUniform {
            picture: samplings[0].limits(view),
            probe: samplings[1].limits(view),
            spread_share: spread_share as f32,
            leaf_spread: spread_area as f32,
            wood_spread: wood_spread as f32,
            trail_size: (forecast.trail_length / camera.pixels_per_unit) as f32,
            frame: reduction.map_or(0, |reduced| reduced.frame),
        };
        let backdrop = Backdrop { background: view.background().to_array(), fringe_color: marker.fringe_color() };
        let tufts = listed.or_else(|| Tufts::new(view, &bounds, &forecast).filter(|_| !has_reservoir));
        let uniforms = Uniforms::default()
            .with("camera", &camera.uniform())
            .with("growth", &view.uniform())
            .with("shading", &marker.paint.shading)
            .with("ordering", &marker.ordering)
            .with("wood", &marker.wood)
            .with("foliage", &marker.foliage)
            .with("backdrop", &backdrop)
            .with("sampling", &sampling)
            .with("tufts", &tufts.map(|tufts| tufts.limits).unwrap_or_default())
            .with("casting", &casting(&marker))
            .with("tiers", &tiers);
        let shaders =
            Shaders::new(&marker, &forecast, (tufts.map_or(0, |tufts| tufts.depth), has_reservoir), &uniforms, tuning);

        let first_generation = ancestors.frontier.iter().map(|(node, _)| node.generation).min().unwrap_or(0);
        let mut root_words = Vec::new();
        ancestors
            .frontier
            .iter()
            .for_each(|(node, weight)| shaders.packing.pack(&marker, node, *weight, &mut root_words));
        let bounded = |(node, _): &(Node, f64)| (camera.view_point(node.base), bounds.reach(view, node));
        let (root_bounds, is_fed) =
            (ancestors.frontier.iter().map(bounded).collect(), grower.traits.given || grower.traits.streamed);
        if !grower.traits.streamed {
            ancestors.frontier = Vec::new();
        }
        let twigs = Twigs::new(view, &bounds, tuning, leaf_width, spread_area.max(wood_spread));
        let has_twigs = !is_fed && (forecast.segments >= LEAST_TWIG_SEGMENTS || forecast.is_sampled());
        let twig_sizes = if has_twigs { twigs.sizes(first_generation, samplings[0], tufts) } else { Vec::new() };
        let generation = |(index, (extent, leaf_tone)): (usize, (&Extent, &[f64; 2]))| {
            let single = |number: f64| number.clamp(-1e30, 1e30) as f32;
            let [span, longest, widest, fixed_width] =
                [extent.span, extent.longest, extent.widest, extent.fixed_width].map(single);
            Generation {
                leaf_tone: leaf_tone.map(single),
                span,
                longest,
                widest,
                fixed_width,
                thin_size: extent.thin_size as f32,
                twig_size: twig_sizes.get(index).map_or(-1.0, |size| *size as f32),
            }
        };
        Self {
            moving_work: None,
            has_reservoir,
            root_bounds,
            generations_left: if is_fed { 1 } else { (grower.depth + 1).saturating_sub(first_generation) },
            generations: bounds.generations.iter().zip(&marker.leaf_tones).enumerate().map(generation).collect(),
            is_exact: detail == Detail::Exact,
            twig_segments: if has_twigs { twigs.most_segments() } else { 0.0 },
            cell_shift: if camera.size.pixels() <= SMALL_PICTURE { 2 } else { 3 },
            leaf_width,
            marker,
            forecast,
            bounds,
            ancestors,
            backdrop,
            uniforms,
            shaders,
            root_words,
        }
    }

    /// Whether marks can hide each other. In one colour it would not show.
    pub fn occludes(&self) -> bool {
        !self.marker.view.appearance.mono
    }

    /// The most strokes that one segment queues, and the most sprites and bars.
    pub fn queued_marks(&self) -> [u32; 2] {
        let view = &self.marker.view;
        let [strokes, sprites] = view.appearance.marks(&view.document);
        [strokes, sprites + strokes + if view.grower.traits.curved { MOST_PIECES - 1 } else { 0 }]
    }
}

/// Sums in one colour need none, cells and clumps are no bars, and a streamed rule has no twigs to fill one.
fn wants_reservoir(View { appearance, camera, grower, .. }: &View, forecast: &Forecast, detail: Detail) -> bool {
    let is_thin = matches!(detail, Detail::Draft(work) if work <= MOST_RESERVOIR_WORK * camera.size.pixels());
    is_thin
        && forecast.is_sampled()
        && !grower.traits.streamed
        && !appearance.mono
        && appearance.cells.is_none()
        && appearance.clumps.is_none()
}

fn casting(marker: &Marker) -> Casting {
    let (camera, [depth_scale, depth_offset]) = (&marker.view.camera, order::depth_scale(&marker.view.camera.framing));
    match marker.view.appearance.casts {
        Some(Casts::Density(slices)) => Casting {
            slices,
            slice_scale: (depth_scale * camera.pixels_per_unit) as f32,
            slice_offset: (depth_offset * camera.pixels_per_unit + f64::from(slices) / 2.0) as f32,
            // A limb as wide as a cell would shade itself.
            widest: (0.4 / camera.pixels_per_unit) as f32,
        },
        _ => Casting { slices: 1, widest: 1e30, ..Casting::default() },
    }
}
