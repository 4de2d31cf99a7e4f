//! How finely a picture's marks are drawn: which are bars, and how far sampled ones spread.

use super::bounds::Bounds;
use super::constants::LONGEST_TRAIL;
use super::forecast::{Detail, Forecast};
use super::uniforms::{SamplingUniform, Tiers};
use crate::engine::marks::instances::BLOB_WIDTH;
use crate::engine::setup::View;
use crate::engine::setup::appearance::WoodColor;

/// The longest thin stroke that is a bar, in pixels: if it is straight and of one colour, and otherwise.
pub(crate) const FINE_LENGTHS: [f64; 2] = [128.0, 32.0];
/// A draft of a coloured tree draws leaves up to this wide as bars.
const DRAFT_LEAF_WIDTH: f64 = 6.0;
/// The tip of a sampled path spreads over at most this share of the square of its subtree's span, and these pixels.
const SPREAD_OF_SPAN: f64 = 0.1;
const MOST_WOOD_SPREAD: f64 = 9.0;
/// A trail of several colours spans at most this many generations, unless it is opaque.
const COLORED_TRAIL: u32 = 4;
/// A rule whose growth loops for more rounds than this has no trails: see `items_each` in `engine/grow/director.rs`.
const MOST_TRAILED_ROUNDS: u32 = 200;
/// Among leaves, wood is kept by chance if it has less than this share of their ink for each segment that is grown,
/// and less than these pixels.
const FAINT_SHARE: f64 = 0.5;
const FAINT_PIXELS: f64 = 0.35;

/// The most leaves that a sampled one is shaded as, in an export.
const MOST_MERGED: f32 = 8.0;

/// A sampled leaf is drawn at most this many times larger, and reaches at most this share of the tree's radius further.
/// Framing allows for leaves of their true size, and this much fits in the usual margin.
const MOST_SWELL: f64 = 5.0;
const SWELL_REACH: f64 = 0.03;

/// What differs between an export and a draft, whose few paths must stand for whole clumps.
struct Coarseness {
    /// See [`SamplingUniform`].
    spread_share: f64,
    leaf_spread: f64,
    /// In pixels.
    trail_length: f64,
}

impl Coarseness {
    fn of(detail: Detail) -> Self {
        match detail {
            Detail::Draft(_) => Self { spread_share: 1.0, leaf_spread: 25.0, trail_length: 4.0 },
            _ => Self { spread_share: 0.25, leaf_spread: 4.0, trail_length: 2.0 },
        }
    }
}

fn least_area(View { camera, .. }: &View, forecast: &Forecast, detail: Detail) -> f64 {
    let pixels = (FAINT_SHARE * forecast.leaf_ink / forecast.cost.segments.max(1.0)).min(FAINT_PIXELS);
    if detail == Detail::Exact { 0.0 } else { pixels / camera.pixels_per_unit.powi(2) }
}

pub(super) fn sampling(view: &View, forecast: &Forecast, detail: Detail) -> SamplingUniform {
    let (Coarseness { spread_share, leaf_spread, trail_length }, traits) = (Coarseness::of(detail), view.grower.traits);
    let has_colors = view.appearance.casts.is_none() && (view.appearance.wood == WoodColor::Toned || traits.colored);
    let has_trails = traits.rounds <= MOST_TRAILED_ROUNDS && view.appearance.draws_every_segment_alike();
    SamplingUniform {
        threshold: forecast.sampling.threshold(view),
        spread_share: spread_share as f32,
        leaf_spread: leaf_spread as f32,
        most_merged: if matches!(detail, Detail::Draft(_)) { 1.0 } else { MOST_MERGED },
        wood_spread: (SPREAD_OF_SPAN * forecast.cost.sampled_span.powi(2)).min(MOST_WOOD_SPREAD) as f32,
        trail_size: if has_trails { (trail_length / view.camera.pixels_per_unit) as f32 } else { -1.0 },
        clear_trail: if has_colors { COLORED_TRAIL } else { LONGEST_TRAIL },
        least_area: least_area(view, forecast, detail) as f32,
    }
}

pub(super) fn most_swell(View { setup, .. }: &View) -> f64 {
    (1.0 + 2.0 * SWELL_REACH * setup.framing.radius / setup.still.leaves.size.1).min(MOST_SWELL)
}

pub(super) fn tiers(
    view @ View { grower, appearance, .. }: &View,
    bounds: &Bounds,
    detail: Detail,
    sampling: &SamplingUniform,
) -> Tiers {
    let is_coarse = matches!(detail, Detail::Draft(_)) && !appearance.mono;
    let varies = grower.traits.curved
        || appearance.lit
        || matches!(appearance.wood, WoodColor::Toned | WoodColor::Own { tinted: true });
    Tiers {
        overhang: bounds.overhang as f32,
        warp: bounds.warp as f32,
        own_reach: bounds.generations[grower.depth as usize].span.max(1.0) as f32,
        fine_length: FINE_LENGTHS[usize::from(varies)] as f32,
        leaf_width: if is_coarse { DRAFT_LEAF_WIDTH } else { BLOB_WIDTH } as f32,
        spill: 0.7 * sampling.leaf_spread.max(sampling.wood_spread).sqrt(),
        most_swell: most_swell(view) as f32,
    }
}
