//! A film is a row of scenes. Each frame depends only on its number, so any part of a film can be rendered alone.

use crate::engine::navigate::dive::{self, Dive};
use crate::engine::setup::Setup;
use crate::scene::look::MotionKind;
use crate::scene::{Document, Scene};
use crate::schema::setting::Auto;
use crate::tree::Grower;
use crate::{Error, Result};
use glam::DVec2;

/// The fastest that a dive with no given zoom goes: doublings a second.
const DIVE_SPEED: f64 = 2.5;

pub(crate) struct Film {
    scene: Document,
    /// For a zoom: where it starts and ends.
    dive: Option<(DVec2, Dive)>,
}

impl Film {
    pub fn new(scene: &Scene) -> Result<Self> {
        let (document, motion) = (&scene.0, &scene.0.motion);
        let setup = Setup::new(document, None)?;
        let grower = Grower::new(document);
        let refusal = match motion.kind {
            MotionKind::Turntable if !grower.traits.solid => Some("turntable needs a 3D tree, and this one is flat"),
            MotionKind::Wind if grower.traits.given => {
                Some("wind moves a tree as it grows, and a table is already grown")
            }
            _ => None,
        };
        if let Some(refusal) = refusal {
            return Err(Error::input(format!("--motion: {refusal}; use --motion grow or zoom")));
        }
        let dive = (motion.kind == MotionKind::Zoom).then(|| {
            let found = dive::toward(document, &setup, None);
            let reachable = (DIVE_SPEED * f64::from(motion.frames) / motion.fps).exp2().max(4.0);
            let zoom = if document.camera.zoom == 1.0 { found.zoom.min(reachable) } else { document.camera.zoom };
            (
                setup.framing.center,
                Dive { target: document.camera.center.get().map_or(found.target, DVec2::from), zoom },
            )
        });
        Ok(Self { scene: document.clone(), dive })
    }

    /// Frames count from 0. A loop stops one step short of its start, so no frame is doubled.
    pub fn frame(&self, index: u32) -> Scene {
        let mut document = self.scene.clone();
        let (motion, camera) = (&mut document.motion, &mut document.camera);
        let turn = f64::from(index) / f64::from(motion.frames);
        let progress = f64::from(index) / f64::from(motion.frames - 1).max(1.0);
        match motion.kind {
            MotionKind::Wind => motion.time = (motion.time + turn).fract(),
            MotionKind::Turntable => {
                (motion.time, motion.wind, camera.steady) = ((motion.time + turn).fract(), 0.0, true);
                camera.orbit[0] = (camera.orbit[0] + 360.0 * turn) % 360.0;
            }
            MotionKind::Grow => motion.growth *= f64::from(index + 1) / f64::from(motion.frames),
            MotionKind::Zoom => {
                if let Some((home, dive)) = self.dive {
                    camera.zoom = dive.zoom.powf(progress).min(dive.zoom.max(1.0));
                    // The target glides to the middle of the picture early on, and stays there.
                    let left = (1.0 - progress) / camera.zoom.max(1.0).powf(1.5);
                    camera.center = Auto::of((dive.target + (home - dive.target) * left).to_array());
                }
            }
        }
        Scene(document)
    }
}
