//! A film is a row of scenes. Each frame depends only on its number, so any part of a film can be rendered alone.

use crate::engine::navigate::autopilot::course;
use crate::engine::navigate::autopilot::lens::{self, Lens};
use crate::engine::navigate::navigator::Navigator;
use crate::engine::navigate::period;
use crate::engine::setup::{Setup, Stage};
use crate::scene::look::{MAX_FRAMES, MotionKind};
use crate::scene::{Document, Scene};
use crate::schema::address::Address;
use crate::schema::clock::Hour;
use crate::schema::season::Season;
use crate::schema::setting::Auto;
use crate::schema::zoom::Zoom;
use crate::{Error, Result};
use glam::{DVec2, DVec3};
use std::f64::consts::LN_2;
use std::sync::Arc;

/// Doublings a second: the fastest that a zoom goes when not told how far, and the pace of a flight.
const DIVE_SPEED: f64 = 2.5;
const FLIGHT_SPEED: f64 = 1.2;
/// A flight's wind repeats after this many seconds.
const WIND_SECONDS: f64 = 4.0;
/// A day lasts this many seconds when not told, and starts at this hour.
pub(crate) const DAY_SECONDS: f64 = 24.0;
const NOON: f64 = 12.0;
/// A loop starts this deep, where nothing of the trunk is left.
const LOOP_ZOOM: f64 = 1e14;

/// The way that a zoom film takes.
enum Way {
    /// Through a lens, from this point of the view plane.
    Lens(DVec2, Lens),
    /// To an address, from so many picture heights away.
    Flight { target: Address, gap: DVec3, zoom: Zoom },
    /// Along an address, by this logarithm of a zoom.
    Loop(Address, f64),
}

pub(crate) struct Film {
    scene: Document,
    setup: Arc<Setup>,
    way: Option<Way>,
}

/// Whether a zoom film of it flies to an address.
fn flies(document: &Document) -> bool {
    document.camera.address.is_some() || (document.unfolds() && document.camera.center.get().is_none())
}

/// The frames that a flight needs for an easy pace, if that is more than the scene has.
pub(crate) fn frames_for(document: &Document) -> u32 {
    let motion = &document.motion;
    let is_flight = motion.kind == MotionKind::Zoom && !motion.seamless && flies(document);
    let seconds = if is_flight { document.camera.zoom.ln() / LN_2 / FLIGHT_SPEED } else { 0.0 };
    ((seconds * motion.fps).ceil() as u32).clamp(motion.frames, MAX_FRAMES)
}

impl Way {
    fn new(document: &Document, setup: &Arc<Setup>) -> Result<Self> {
        let (camera, seconds) = (&document.camera, f64::from(document.motion.frames) / document.motion.fps);
        let is_told = camera.zoom != Zoom::ONE;
        if document.motion.seamless {
            let ln_size = (setup.framing.height / LOOP_ZOOM).ln();
            let period = period::find(document, &setup.atlas, ln_size).map_err(|reason| {
                Error::input(format!(
                    "--loop (motion.seamless) needs a tree that repeats itself, and in this one {reason}"
                ))
            })?;
            let length = period.ln_scale * (FLIGHT_SPEED * LN_2 * seconds / period.ln_scale).round().max(1.0);
            let address = period.address(&setup.atlas, ln_size - length + 1e-9f64.ln());
            setup.atlas.anchor(&address).map_err(|_| {
                Error::input(format!(
                    "--loop needs {} generations, and {}",
                    address.path.len(),
                    setup.atlas.why_it_ends()
                ))
            })?;
            return Ok(Self::Loop(address, length));
        }
        if flies(document) && (camera.address.is_some() || setup.atlas.unfolds()) {
            let mut last = document.clone();
            last.camera.zoom = if is_told { camera.zoom } else { Zoom::from_ln(FLIGHT_SPEED * LN_2 * seconds) };
            if camera.address.is_none() {
                course::aim(&mut last)?;
            }
            Stage::new(&last, setup)?;
            let (navigator, zoom) = (Navigator::new(document, setup), last.camera.zoom);
            let (target, home) = (navigator.spot(&last.camera).address, navigator.spot(&setup.still.camera));
            return Ok(Self::Flight { gap: navigator.gap(&target, &home), target, zoom });
        }
        let found = lens::toward(document, setup, None);
        let zoom = if is_told { camera.zoom.value() } else { found.zoom.min((DIVE_SPEED * seconds).exp2().max(4.0)) };
        Ok(Self::Lens(
            setup.framing.center,
            Lens { target: camera.center.get().map_or(found.target, DVec2::from), zoom },
        ))
    }
}

impl Film {
    pub fn new(scene: &Scene) -> Result<Self> {
        let (document, motion) = (&scene.0, &scene.0.motion);
        let setup = Setup::new(document, None)?;
        let traits = setup.atlas.grower.traits;
        let refusal = match motion.kind {
            MotionKind::Turntable if !traits.solid => Some("turntable needs a 3D tree, and this one is flat"),
            MotionKind::Wind if traits.given => Some("wind moves a tree as it grows, and a table is already grown"),
            _ => None,
        };
        if let Some(refusal) = refusal {
            return Err(Error::input(format!("--motion: {refusal}; use --motion grow or zoom")));
        }
        Stage::new(document, &setup)?;
        let way = (motion.kind == MotionKind::Zoom).then(|| Way::new(document, &setup)).transpose()?;
        Ok(Self { scene: document.clone(), setup, way })
    }

    pub fn loops(&self) -> bool {
        matches!(self.scene.motion.kind, MotionKind::Wind | MotionKind::Turntable | MotionKind::Day | MotionKind::Year)
            || matches!(self.way, Some(Way::Loop(..)))
    }

    /// Frames count from 0. A loop stops one step short of its start, so no frame is doubled.
    pub fn frame(&self, index: u32) -> Scene {
        let mut document = self.scene.clone();
        let (motion, camera) = (&mut document.motion, &mut document.camera);
        let turn = f64::from(index) / f64::from(motion.frames);
        let progress = f64::from(index) / f64::from(motion.frames - 1).max(1.0);
        match (motion.kind, &self.way) {
            (_, Some(Way::Lens(home, dive))) => {
                let zoom = dive.zoom.powf(progress).min(dive.zoom.max(1.0));
                // The target glides to the middle of the picture early on, and stays there.
                let left = (1.0 - progress) / zoom.max(1.0).powf(1.5);
                camera.center = Auto::of((dive.target + (home - dive.target) * left).to_array());
                camera.zoom = Zoom::of(zoom);
            }
            (_, Some(Way::Flight { target, gap, zoom: last })) => {
                let zoom = if progress < 1.0 { Zoom::from_ln(last.ln() * progress) } else { *last };
                let left = (1.0 - progress) / zoom.value().max(1.0).sqrt();
                Navigator::new(&self.scene, &self.setup).beside(target, gap * left, zoom).store(camera);
                motion.time = (motion.time + f64::from(index) / motion.fps / WIND_SECONDS).fract();
            }
            (_, Some(Way::Loop(address, length))) => {
                camera.go_home();
                (camera.address, camera.zoom) = (Some(address.clone()), Zoom::from_ln(LOOP_ZOOM.ln() + length * turn));
                // Each segment sways in its own way.
                motion.time = 0.0;
            }
            (MotionKind::Turntable, _) => {
                (motion.time, motion.wind, camera.steady) = ((motion.time + turn).fract(), 0.0, true);
                camera.orbit[0] = (camera.orbit[0] + 360.0 * turn) % 360.0;
            }
            (kind @ (MotionKind::Day | MotionKind::Year), _) => {
                let winds = (f64::from(motion.frames) / motion.fps / WIND_SECONDS).round().max(1.0);
                motion.time = (motion.time + winds * turn).fract();
                if kind == MotionKind::Day && document.sky.date.is_some() {
                    return Scene(document.later_in_the_day(86_400.0 * turn));
                }
                let sky = &mut document.sky;
                match kind {
                    MotionKind::Day => {
                        sky.hour = Some(Hour((sky.hour.map_or(NOON, |hour| hour.0) + 24.0 * turn) % 24.0))
                    }
                    _ => sky.season = Some(Season((sky.season.unwrap_or(Season::SUMMER).0 + turn).fract())),
                }
            }
            (MotionKind::Grow, _) => motion.growth *= f64::from(index + 1) / f64::from(motion.frames),
            _ => motion.time = (motion.time + turn).fract(),
        }
        Scene(document)
    }
}
