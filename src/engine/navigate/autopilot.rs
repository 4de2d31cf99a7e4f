//! A dive that is under way: it follows the pilot's course at an even pace, and goes on for as long as the tree does.

use super::navigator::{Navigator, Spot};
use super::pilot::{self, Course};
use crate::engine::setup::Setup;
use crate::scene::Document;
use crate::schema::address::Address;
use crate::schema::zoom::Zoom;
use glam::{DVec2, DVec3};

/// Doublings a second.
const SPEED: f64 = 0.9;
/// Seconds in which the pace gathers, and in which the view turns toward a new target.
const GATHERING: f64 = 0.5;
const CENTRING: f64 = 1.5;
/// Up to this zoom a dive has the whole tree to choose from.
const WHOLE_ZOOM: f64 = 1.2;

#[derive(Debug, Clone)]
pub(crate) struct Autopilot {
    course: Course,
    /// From 0 to 1.
    pace: f64,
    /// How fast the point crosses the picture, in its heights a second.
    drift: DVec3,
}

impl Autopilot {
    /// Goes on from what is in view. The setup must be of the document's tree, and that no table.
    pub fn new(document: &Document, setup: &Setup) -> Self {
        let navigator = Navigator::new(document, setup);
        let spot = navigator.spot(&document.camera);
        let from =
            if spot.zoom.value() > WHOLE_ZOOM { navigator.twig_at(&spot, DVec2::ZERO) } else { Address::default() };
        Self { course: pilot::course(document, setup, &from, spot.zoom), pace: 0.0, drift: DVec3::ZERO }
    }

    /// Heads for what shows at a place on the picture.
    pub fn steer(&mut self, document: &Document, setup: &Setup, place: DVec2) {
        let navigator = Navigator::new(document, setup);
        let spot = navigator.spot(&document.camera);
        self.course = pilot::course(document, setup, &navigator.twig_at(&spot, place), spot.zoom);
    }

    /// Where the camera is after so many seconds. None once the dive has ended.
    pub fn advance(&mut self, document: &Document, setup: &Setup, seconds: f64) -> Option<Spot> {
        let navigator = Navigator::new(document, setup);
        let spot = navigator.spot(&document.camera);
        if self.course.end.is_none() {
            self.course = pilot::course(document, setup, &self.course.target, spot.zoom);
        }
        let limit = if setup.atlas.descent.is_ok() { Zoom::MOST } else { document.plain_zoom_limit() };
        let end = self.course.end.unwrap_or(limit).min(limit);
        if spot.zoom >= end {
            return None;
        }
        self.pace = 1.0 - (1.0 - self.pace) * (-seconds / GATHERING).exp();
        let zoom = spot.zoom.times((SPEED * self.pace * seconds).exp2()).min(end);
        // A critically damped spring, so that a new target bends the path and does not kink it.
        let (gap, rate) = (navigator.gap(&self.course.target, &spot), 2.0 / CENTRING);
        let (push, left) = (self.drift + rate * gap, (-rate * seconds).exp());
        self.drift = (self.drift - rate * seconds * push) * left;
        Some(navigator.beside(&self.course.target, (gap + seconds * push) * left, zoom))
    }
}
