//! Everything about one picture of a tree that is decided before the GPU starts, and holds for all its tiles.

use super::ancestors::{self, Ancestors};
use super::bounds::Bounds;
use super::feed::{Feed, Frontier};
use super::forecast::{Detail, Forecast, Harvest};
use super::recent::Forecasts;
use super::sampling::Sampling;
use super::shaders::Shaders;
use super::tiers;
use super::tufts::Tufts;
use super::uniforms::{Backdrop, Slicing, Tiers};
use crate::Result;
use crate::engine::marks::{Marker, order};
use crate::engine::setup::View;
use crate::engine::setup::appearance::Accumulator;
use crate::engine::setup::camera::Frustum;
use crate::engine::tuning::Tuning;
use crate::rule::Node;
use crate::wgsl::uniforms::Uniforms;

/// A picture of up to this many pixels can afford cells of 4 pixels, rather than 8.
const SMALL_PICTURE: f64 = 1.1e6;

pub(crate) struct TreePlan {
    pub marker: Marker,
    pub detail: Detail,
    /// Whether it is a frame of a moving view, and whether a kept tree is drawn in its place.
    pub is_moving: bool,
    pub is_reduced: bool,
    pub forecast: Forecast,
    pub bounds: Bounds,
    pub ancestors: Ancestors,
    pub frontier: Frontier,
    pub tiers: Tiers,
    pub uniforms: Uniforms,
    pub shaders: Shaders,
    /// The plans of a world's other kinds of tree, which are drawn into the same accumulators.
    pub guests: Vec<Self>,
}

impl TreePlan {
    pub fn new(marker: Marker, detail: Detail, tuning: &Tuning) -> Result<Self> {
        let guests = marker.guests().map(|guest| Self::new(guest, detail, tuning)).collect::<Result<_>>()?;
        let bounds = Bounds::new(&marker);
        let forecast = Forecast::new(&marker, &bounds, detail)?;
        Ok(Self { guests, ..Self::following(marker, (bounds, forecast), detail, tuning, None) })
    }

    /// A draft that may follow the forecast of an earlier frame.
    pub fn moving(marker: Marker, work: f64, tuning: &Tuning, forecasts: &mut Forecasts) -> Result<Self> {
        let share = work / (1 + marker.view.setup.guests.len()) as f64;
        let guests =
            marker.guests().map(|guest| Self::moving(guest, share, tuning, forecasts)).collect::<Result<_>>()?;
        let bounds = Bounds::new(&marker);
        let forecast = forecasts.near(&marker, &bounds, work)?;
        let plan = Self::following(marker, (bounds, forecast), Detail::Draft(work), tuning, None);
        Ok(Self { is_moving: true, guests, ..plan })
    }

    /// A draft that is drawn for this picture, such as its shadows. In a moving frame it takes at most a share of the
    /// frame's own work.
    pub fn aside(
        &self,
        marker: Marker,
        [work, share]: [f64; 2],
        tuning: &Tuning,
        kept: &mut Forecasts,
    ) -> Result<Self> {
        match self.moving_work() {
            Some(own) => Self::moving(marker, work.min(share * own), tuning, kept),
            None => Self::new(marker, Detail::Draft(work), tuning),
        }
    }

    /// The plan of one batch of a kept tree, whose clusters grow from these roots.
    pub fn keeping(marker: Marker, roots: Vec<Node>, most_work: f64, tuning: &Tuning) -> (Self, Harvest) {
        let bounds = Bounds::new(&marker);
        let (forecast, harvest) = Forecast::of_clusters(&marker, &bounds, roots.clone(), most_work);
        let plan = Self::following(marker, (bounds, forecast), Detail::Draft(most_work), tuning, Some(roots));
        (Self { is_moving: true, ..plan }, harvest)
    }

    fn following(
        mut marker: Marker,
        (mut bounds, forecast): (Bounds, Forecast),
        detail: Detail,
        tuning: &Tuning,
        clusters: Option<Vec<Node>>,
    ) -> Self {
        if marker.view.appearance.has_leaves() && forecast.is_sampled() {
            bounds.overhang += tiers::most_swell(&marker.view) * marker.view.document.leaves.size.1 / 2.0;
        }
        let keeps = clusters.is_some();
        marker.view.grower.depth = forecast.last_generation;
        if let Some(inking) = marker.view.inking().filter(|_| !keeps) {
            marker.view.grower.rule.share_overlaps(inking);
        }
        let (ancestors, nodes) = match clusters {
            Some(roots) => (Ancestors::default(), roots.into_iter().map(|root| (root, 1.0)).collect()),
            None => ancestors::grow(&marker, &bounds, forecast.sampling),
        };
        marker.view.grower.depth = depth_below(&marker.view, &nodes);

        let tufts = (tuning.makes_tufts && !keeps).then(|| Tufts::new(&mut marker.view, &bounds, &forecast)).flatten();
        let sampling = tiers::sampling(&marker.view, &forecast, detail);
        let tiers = tiers::tiers(&marker.view, &bounds, detail, &sampling);
        let uniforms =
            look(&marker).with("sampling", &sampling).with("tiers", &tiers).with("tufts", &tufts.unwrap_or_default());
        let shaders = Shaders::new(&marker, (tufts, keeps), &uniforms, tuning);
        let frontier = Frontier::new(&marker, &bounds, &shaders.packing, nodes);
        let (is_moving, is_reduced, guests) = (false, false, Vec::new());
        Self {
            marker,
            detail,
            is_moving,
            is_reduced,
            forecast,
            bounds,
            ancestors,
            frontier,
            tiers,
            uniforms,
            shaders,
            guests,
        }
    }

    /// Itself, then its guests.
    pub fn kinds(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(&self.guests)
    }

    pub fn accumulator(&self) -> Accumulator {
        self.marker.view.appearance.accumulator()
    }

    /// Whether marks can hide each other. In one colour it would not show.
    pub fn occludes(&self) -> bool {
        self.accumulator() == Accumulator::Layers && !self.shaders.packing.keeps
    }

    /// Whether the probe's walk grows all that the ink's does.
    pub fn is_probed_whole(&self) -> bool {
        self.occludes() && self.forecast.probe == Sampling::NEVER && !self.shaders.has_tufts()
    }

    /// For a frame of a moving view, the work that it was allowed.
    pub fn moving_work(&self) -> Option<f64> {
        match self.detail {
            Detail::Draft(work) if self.is_moving => Some(work),
            _ => None,
        }
    }

    /// The logarithm of the side of the probe's cells.
    pub fn cell_shift(&self) -> u32 {
        if self.marker.view.camera.size.pixels() <= SMALL_PICTURE { 2 } else { 3 }
    }

    /// The roots that may show within a frustum.
    pub fn feed(&self, frustum: Frustum) -> Feed<'_> {
        let Self { frontier, marker, bounds, shaders, forecast, .. } = self;
        Feed {
            frontier,
            marker,
            bounds,
            packing: &shaders.packing,
            sampling: forecast.sampling,
            frustum,
            taken: 0,
            waiting: Vec::new(),
        }
    }
}

/// An unfolding tree's depth allows for the slowest path from the root, but a frontier is already most of the way down.
fn depth_below(View { grower, setup, .. }: &View, frontier: &[(Node, f64)]) -> u32 {
    let (Some(_), Ok(descent)) = (grower.traits.whole_size, &setup.atlas.descent) else { return grower.depth };
    let settled = descent.settled.saturating_sub(grower.closeness.skipped);
    let last = |(node, _): &(Node, f64)| match node.generation >= settled {
        true => node.generation + descent.generations_to(grower.traits.min_size / grower.rule.size(node)) + 1,
        false => u32::MAX,
    };
    frontier.iter().map(last).max().unwrap_or(u32::MAX).min(grower.depth)
}

/// The numbers that do not depend on how much work is done.
fn look(marker @ Marker { view, .. }: &Marker) -> Uniforms {
    let (scale, [depth_scale, depth_offset]) = (view.camera.pixels_per_unit, order::depth_scale(&view.camera.framing));
    let count = view.appearance.pixel_words();
    let slicing = Slicing {
        count,
        scale: (depth_scale * scale) as f32,
        offset: (depth_offset * scale + f64::from(count) / 2.0) as f32,
    };
    Uniforms::default()
        .with("camera", &view.camera.uniform())
        .with("growth", &view.uniform())
        .with("shading", &marker.paint.shading)
        .with("haze", &marker.haze)
        .with("ordering", &marker.ordering)
        .with("wood", &marker.wood)
        .with("foliage", &marker.foliage)
        .with("backdrop", &backdrop(marker))
        .with("slicing", &slicing)
}

pub(crate) fn backdrop(marker: &Marker) -> Backdrop {
    Backdrop { background: marker.view.background().to_array(), fringe_color: marker.fringe_color() }
}
