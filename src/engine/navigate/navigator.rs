//! Moves a camera that has an address: panning, zooming about a point of the picture, and easing.
//!
//! Places on the picture are in picture heights from its middle, with y up.

use super::pick;
use crate::engine::setup::Setup;
use crate::engine::setup::framing::Framing;
use crate::engine::setup::sight::Sight;
use crate::scene::Document;
use crate::scene::look::Camera;
use crate::schema::address::Address;
use crate::schema::setting::Auto;
use crate::schema::zoom::Zoom;
use glam::{DVec2, DVec3};

/// Where a camera looks, and how closely.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Spot {
    pub address: Address,
    pub zoom: Zoom,
}

impl Spot {
    pub fn store(self, camera: &mut Camera) {
        (camera.address, camera.zoom, camera.center) = (Some(self.address), self.zoom, Auto::default());
    }
}

pub(crate) struct Navigator<'a> {
    setup: &'a Setup,
    /// With the document's orbit.
    home: Framing,
}

impl<'a> Navigator<'a> {
    /// The setup must be of the document's tree, and that no table.
    pub fn new(document: &Document, setup: &'a Setup) -> Self {
        Self { setup, home: setup.framing.orbited(document, setup.atlas.grower.traits.solid) }
    }

    /// A camera with no address looks at a point of the view plane.
    pub fn spot(&self, camera: &Camera) -> Spot {
        let center = camera.center.get().map_or(self.home.center, DVec2::from);
        let address = camera.address.clone().unwrap_or_else(|| self.setup.atlas.of_point(self.home.lift(center)));
        Spot { address, zoom: camera.zoom }
    }

    /// The logarithm of the picture's height, in world units.
    pub fn ln_height(&self, zoom: Zoom) -> f64 {
        self.home.height.ln() - zoom.ln()
    }

    fn sight(&self, Spot { address, zoom }: &Spot) -> Sight {
        Sight::at(self.setup, &self.setup.atlas.end(address), *zoom)
    }

    /// From the point in view to what shows at a place and a depth, in the sight's spans.
    fn offset(&self, sight: &Sight, place: DVec2, depth: f64) -> DVec3 {
        let framing = sight.framing(&self.home, DVec3::ZERO, 1.0);
        framing.point_at((framing.center + place / sight.lens).extend(depth))
    }

    /// The picture follows the hand.
    pub fn panned(&self, spot: &Spot, by: DVec2) -> Spot {
        let sight = self.sight(spot);
        let by = self.home.world_direction(-by.extend(0.0));
        Spot { address: self.setup.atlas.moved(&spot.address, by, sight.ln_span - sight.lens.ln()), zoom: spot.zoom }
    }

    /// What shows at `about` stays in place. Going in, it becomes the anchor, and draws level with the point in view.
    pub fn zoomed(&self, spot: &Spot, zoom: Zoom, about: DVec2) -> Spot {
        let (atlas, sight) = (&self.setup.atlas, self.sight(spot));
        // An anchor that has stopped the eye decides how the picture looks, so none such is taken or given up.
        let is_free = |address: &Address| self.sight(&Spot { address: address.clone(), zoom: spot.zoom }).lens <= 1.0;
        let picked = (zoom > spot.zoom && sight.lens <= 1.0)
            .then(|| pick::nearest(atlas, &self.home, (&spot.address, &sight), about, true))
            .filter(|(address, _)| is_free(address));
        let (address, depth) =
            picked.unwrap_or_else(|| (atlas.moved(&spot.address, self.offset(&sight, about, 0.0), sight.ln_span), 0.0));
        let held = Spot { address, zoom };
        let after = self.sight(&held);
        let offset = self.offset(&after, about, depth * (after.ln_span - sight.ln_span).exp());
        Spot { address: atlas.moved(&held.address, -offset, after.ln_span), zoom }
    }

    /// The twig that shows nearest to a place.
    pub fn twig_at(&self, spot: &Spot, place: DVec2) -> Address {
        let (address, _) =
            pick::nearest(&self.setup.atlas, &self.home, (&spot.address, &self.sight(spot)), place, false);
        Address { offset: DVec3::ZERO, ..address }
    }

    /// The way from a target to a spot, in the spot's picture heights.
    pub fn gap(&self, target: &Address, spot: &Spot) -> DVec3 {
        self.setup.atlas.between(target, &spot.address, self.ln_height(spot.zoom))
    }

    /// The spot that is so many of its picture heights from a target.
    pub fn beside(&self, target: &Address, gap: DVec3, zoom: Zoom) -> Spot {
        Spot { address: self.setup.atlas.moved(target, gap, self.ln_height(zoom)), zoom }
    }

    /// The spot that has this share of the way to `goal` left, and the picture heights that it is off.
    ///
    /// The zoom moves by ratios and the point in step with the height of the view. That holds still the one point that
    /// both spots show in the same place.
    pub fn eased(&self, from: &Spot, goal: &Spot, left: f64) -> (Spot, f64) {
        let ratio = goal.zoom.ln() - from.zoom.ln();
        // Only the deeper of the two can place the point finely enough.
        let (deep, wide, part) = if ratio >= 0.0 { (goal, from, left) } else { (from, goal, 1.0 - left) };
        let share = if ratio.abs() < 1e-9 { part } else { (-ratio.abs() * part).exp_m1() / (-ratio.abs()).exp_m1() };
        let zoom = if ratio == 0.0 { goal.zoom } else { Zoom::from_ln(goal.zoom.ln() - ratio * left) };
        let gap = self.gap(&deep.address, wide);
        let zoom = zoom.min(deep.zoom).max(wide.zoom);
        (self.beside(&deep.address, gap * share, zoom), left * gap.length().max(ratio.abs()))
    }
}
