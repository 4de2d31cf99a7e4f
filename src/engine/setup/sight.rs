//! How a camera that has an address looks at its point.
//!
//! It flies rather than zooms: its eye comes nearer, and what it has passed is left out. At zoom 1 it is the automatic
//! camera, and by [`FLIGHT_ZOOMS`] it has a perspective of its own.

use super::framing::{Framing, NEAR_FADE};
use super::slab::{Slab, eased};
use super::still::Setup;
use crate::scene::Document;
use crate::scene::look::MAX_PLAIN_ZOOM;
use crate::schema::address::Address;
use crate::schema::zoom::Zoom;
use crate::tree::atlas::Waypoint;
use crate::{Error, Result};
use glam::{DVec2, DVec3};

const FLIGHT_ZOOMS: [f64; 2] = [1.5, 12.0];
/// In flight, in heights of the view: the eye's distance, and where things are gone before the point and behind it.
const EYE: f64 = 2.0;
const NEAR: f64 = 0.9;
const FAR: f64 = 4.0;
/// Where they cast no more shadows.
const CASTERS: f64 = 3.0;
/// Soft light treats the crown about the point as a tree this many times the size that the whole has at zoom 1.
const CROWN: f64 = 2.0;
/// An offset in f64 places a point to a small part of a pixel, up to this many view heights in the anchor's size.
pub(crate) const MOST_ANCHOR: f64 = 1e13;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Sight {
    /// The logarithm of the height that it sees about its point, in world units.
    pub ln_span: f64,
    /// The zoom that is left to a lens. It is 1 until the anchor is half as wide as the view, when the eye stops.
    pub lens: f64,
    /// From 0 to 1.
    pub flight: f64,
    /// The heights of the automatic framing in that of the view, up to [`MAX_PLAIN_ZOOM`].
    pub nearness: f64,
    is_solid: bool,
}

impl Sight {
    /// Checks the address.
    pub fn of(document: &Document, setup: &Setup, address: &Address) -> Result<Self> {
        let (zoom, anchor) = (document.camera.zoom, setup.atlas.anchor(address).map_err(Error::input)?);
        let most = match &setup.atlas.descent {
            Err(reason) if zoom > Zoom::of(MAX_PLAIN_ZOOM) => return Err(Error::input(document.past_limit(reason))),
            _ => Self::deepest(setup, &anchor),
        };
        if zoom > most {
            return Err(Error::input(format!(
                "camera.address is too short for camera.zoom {zoom}: it holds a place up to {}; zoom less, or go on \
                 from it with dendra::dive",
                most.rounded()
            )));
        }
        Ok(Self::at(setup, &anchor, zoom))
    }

    /// The deepest zoom that an anchor serves.
    pub fn deepest(setup: &Setup, anchor: &Waypoint) -> Zoom {
        Zoom::from_ln((MOST_ANCHOR * setup.framing.height).ln() - anchor.ln_size).max(Zoom::of(MAX_PLAIN_ZOOM))
    }

    pub fn at(setup: &Setup, anchor: &Waypoint, zoom: Zoom) -> Self {
        let (grower, ln_home) = (&setup.atlas.grower, setup.framing.height.ln());
        let (ln_height, is_solid) = (ln_home - zoom.ln(), grower.traits.solid);
        let width =
            grower.widths(&anchor.node, &grower.points(&anchor.node))[1] * grower.width_unit(setup.framing.height);
        let ln_stop = if is_solid { (2.0 * width).ln() + anchor.ln_unit() } else { f64::NEG_INFINITY };
        let ln_span = ln_height.max(ln_stop).min(ln_home);
        let [start, end] = FLIGHT_ZOOMS.map(f64::ln);
        let flight = eased((ln_home - ln_span - start) / (end - start));
        let nearness = (ln_home - ln_span).exp().min(MAX_PLAIN_ZOOM);
        Self { ln_span, lens: (ln_span - ln_height).exp(), flight, nearness, is_solid }
    }

    /// From a distance at zoom 1 to one in flight, both in heights of the view.
    fn blend(&self, whole: f64, in_flight: f64) -> f64 {
        1.0 / ((1.0 - self.flight) / whole + self.flight / in_flight)
    }

    /// The framing about a point, in any units. `span` is the view's height in those.
    pub fn framing(&self, home: &Framing, point: DVec3, span: f64) -> Framing {
        let (radius, eye) = (home.radius / home.height, 1.0 / (home.inverse_distance * home.height));
        let shift = (home.center - home.pivot.truncate()) * ((1.0 - self.flight) * span / home.height);
        let pivot = point - home.world_direction(shift.extend(0.0));
        // A world has a slab at zoom 1 too.
        let (whole, fade) = match home.slab {
            Some(slab) => ([slab.near[1], slab.far[1]].map(|end| end / home.height), NEAR_FADE[0] / NEAR_FADE[1]),
            None => ([(4.0 * radius).min(0.95 * eye), (4.0 * radius).max(FAR)], 0.7),
        };
        let (near, far) = (span * self.blend(whole[0], NEAR), span * self.blend(whole[1], FAR));
        let center = pivot.truncate() + shift;
        Framing {
            center,
            height: span,
            bounds: [center - DVec2::splat(span / 2.0), center + DVec2::splat(span / 2.0)],
            radius: radius * span * self.crown_scale(),
            slab: self
                .is_solid
                .then_some(Slab { near: [(fade - (fade - 0.4) * self.flight) * near, near], far: [0.6 * far, far] }),
            pivot,
            inverse_distance: if self.is_solid { 1.0 / (span * self.blend(eye, EYE)) } else { 0.0 },
            ..*home
        }
    }

    /// What casts shadows, as the light sees it.
    pub fn casters(&self, home: &Framing, span: f64) -> Slab {
        let whole = (4.0 * home.radius / home.height).max(FAR);
        let [near, far] = [CASTERS, FAR].map(|in_flight| span * self.blend(whole, in_flight));
        Slab { near: [0.5 * near, near], far: [0.9 * far, far] }
    }

    /// How many times larger the crown that soft light covers looks than the whole tree does at zoom 1.
    pub fn crown_scale(&self) -> f64 {
        self.nearness.min(CROWN)
    }

    /// The point of land space in the middle of the picture, and how much the land is enlarged. It is a picture on the
    /// home view plane.
    pub fn land(&self, home: &Framing, world_point: DVec3) -> (DVec2, f64) {
        let framing = self.framing(home, world_point, home.height / self.nearness);
        let middle = framing.point_at(framing.center.extend(framing.place(home.pivot).z));
        let zoom = self.nearness * self.lens * framing.magnification(framing.place(home.pivot).z);
        (home.land_point(home.flatten(middle)), zoom.min(MAX_PLAIN_ZOOM))
    }
}
