//! The scene in the window, and everything that changes it. Nothing here needs a display or a GPU.

use super::flight::{Home, Pose};
use super::history::History;
use super::input::Action;
use super::source::Origin;
use crate::Scene;
use crate::engine::navigate::dive::{self, Dive};
use crate::engine::setup::Setup;
use crate::rule::MAX_DEPTH;
use crate::scene::Document;
use crate::scene::look::{Camera, Style};
use crate::schema::setting::{Auto, Choice};
use crate::tree::Grower;
use glam::DVec2;
use std::sync::Arc;
use std::time::Instant;

/// Further out than this, the tree is a speck that is easily lost.
const LEAST_ZOOM: f64 = 0.05;
/// The eye's least and greatest height, in degrees. The ground is a backdrop, and looks wrong from steep angles.
const PITCH: [f64; 2] = [-90.0, 90.0];
const GROUNDED_PITCH: [f64; 2] = [-5.0, 45.0];

pub(super) struct Session {
    /// What is saved and exported. Its camera is where the view is heading.
    pub document: Document,
    pub origin: Arc<Origin>,
    pub history: History<(Document, Arc<Origin>)>,
    /// That of the latest picture: it is too slow to work out here.
    pub setup: Option<Arc<Setup>>,
    /// Where the view is, while it trails the document's camera.
    trailing: Option<Pose>,
    pub dive: Option<Dive>,
    pub windy: bool,
    pub growing: bool,
    /// Something to tell the user.
    pub notice: Option<String>,
}

impl Session {
    pub fn new(document: Document, origin: Origin) -> Self {
        let (origin, history) = (Arc::new(origin), History::new());
        let (setup, trailing, dive, notice) = (None, None, None, None);
        Self { document, origin, history, setup, trailing, dive, windy: false, growing: false, notice }
    }

    /// The scene as it is to be seen at this moment.
    pub fn view(&self) -> Document {
        let mut view = self.document.clone();
        if let Some((pose, home)) = self.trailing.zip(self.home()) {
            Pose { zoom: pose.zoom.min(view.zoom_limit()), ..pose }.store(&mut view.camera, home);
        }
        view
    }

    pub fn is_moving(&self) -> bool {
        self.trailing.is_some() || self.dive.is_some() || self.windy || self.growing
    }

    pub fn stop(&mut self) {
        (self.dive, self.windy, self.growing) = (None, false, false);
    }

    /// Lets time pass.
    pub fn advance(&mut self, seconds: f64) {
        let motion = &mut self.document.motion;
        let loops = seconds * motion.fps / f64::from(motion.frames);
        if self.windy {
            motion.time = (motion.time + loops).fract();
        }
        if self.growing {
            motion.growth = (motion.growth + loops).min(1.0);
            self.growing = motion.growth < 1.0;
        }
        let Some(home) = self.home() else { return };
        if let Some(dive) = self.dive {
            let pose = Pose::of(&self.document.camera, home).dived(dive, seconds);
            self.trailing.get_or_insert(Pose::of(&self.document.camera, home));
            pose.store(&mut self.document.camera, home);
            if pose.zoom >= dive.zoom {
                self.dive = None;
                self.notice = Some(self.end_of_dive());
            }
        }
        let goal = Pose::of(&self.document.camera, home);
        self.trailing = self.trailing.and_then(|pose| pose.eased(goal, seconds, home));
    }

    /// Carries out an action that concerns the scene, and ignores the rest.
    pub fn act(&mut self, action: Action) {
        let common = &self.document.tree.common;
        match action {
            Action::Pan(by) => self.fly(|pose, home| pose.panned(by, home)),
            Action::Zoom { factor, about } => self.zoom(factor, about),
            Action::Orbit(by) => self.orbit(by),
            Action::ResetView => {
                // Undo leads back to a place that may have been hard to find.
                let before = self.snapshot();
                self.fly(|pose, _| pose);
                go_home(&mut self.document.camera);
                self.document.camera.orbit = [0.0; 2];
                if self.document != before.0 {
                    self.history.record(before);
                }
            }
            Action::Autopilot => self.toggle_dive(),
            Action::Wind => self.toggle_wind(),
            Action::Grow => {
                (self.growing, self.dive) = (!self.growing, None);
                if self.growing && self.document.motion.growth >= 1.0 {
                    self.document.motion.growth = 0.0;
                }
            }
            Action::StepSeed(step) => self.plant(common.seed.wrapping_add_signed(step.into())),
            Action::RandomSeed => self.plant(rand::random::<u32>().into()),
            Action::StepDepth(step) => {
                let depth = common.depth.saturating_add_signed(step).min(MAX_DEPTH);
                self.change(|document| document.tree.common.depth = depth);
            }
            Action::StepStyle(step) => {
                // `auto` is always one of the others.
                let names = &Style::Auto.names()[1..];
                let place = stepped(names.iter().position(|name| *name == self.document.style().name()), step, names);
                self.change(|document| document.look.style.choose(place + 1));
                self.notice = Some(format!("Style: {}", names[place]));
            }
            Action::StepPreset(step) => {
                let names: Vec<&str> = Scene::presets().map(|(name, _)| name).collect();
                let place = names.iter().position(|name| self.origin.file.is_none() && *name == self.origin.name);
                self.act(Action::Preset(names[stepped(place, step, &names)]));
            }
            Action::Preset(name) => match Origin::preset(name) {
                Ok(origin) => self.open(origin.base.clone(), origin),
                Err(error) => self.notice = Some(error.to_string()),
            },
            Action::Undo | Action::Redo => {
                let (present, undo) = (self.snapshot(), action == Action::Undo);
                match if undo { self.history.undo(present) } else { self.history.redo(present) } {
                    Some(state) => self.jump(state),
                    None => self.notice = Some(format!("Nothing to {}", if undo { "undo" } else { "redo" })),
                }
            }
            _ => {}
        }
    }

    /// Takes the panel's change to one key.
    pub fn edit(&mut self, document: Document, key: &str, now: Instant) {
        if document != self.document {
            self.history.record_run(self.snapshot(), key, now);
            self.replace(document);
        }
    }

    pub fn open(&mut self, document: Document, origin: Origin) {
        self.history.record(self.snapshot());
        self.jump((document, Arc::new(origin)));
    }

    /// Takes a new version of the scene's file. The view stays where it was flown to, unless the file moved it.
    pub fn reload(&mut self, mut document: Document, origin: Origin) {
        let aim = |camera: &Camera| (camera.zoom, camera.center.clone(), camera.orbit);
        if aim(&origin.base.camera) == aim(&self.origin.base.camera) {
            (document.camera.zoom, document.camera.center, document.camera.orbit) = aim(&self.document.camera);
            document.camera.zoom = document.camera.zoom.min(document.zoom_limit());
        }
        self.open(document, origin);
    }

    fn home(&self) -> Option<Home> {
        self.setup.as_ref().map(|setup| Home { center: setup.framing.center, height: setup.framing.height })
    }

    /// `None` while the scene has an error.
    fn grower(&self) -> Option<Grower> {
        self.document.check().ok().map(|()| Grower::new(&self.document))
    }

    /// A replay of growth is kept as the tree it will become.
    fn snapshot(&self) -> (Document, Arc<Origin>) {
        let mut document = self.document.clone();
        if self.growing {
            document.motion.growth = 1.0;
        }
        (document, self.origin.clone())
    }

    fn jump(&mut self, state: (Document, Arc<Origin>)) {
        (self.document, self.origin) = state;
        (self.trailing, self.dive, self.growing) = (None, None, false);
    }

    fn replace(&mut self, mut document: Document) {
        document.camera.zoom = document.camera.zoom.min(document.zoom_limit());
        (self.document, self.trailing, self.dive) = (document, None, None);
    }

    fn change(&mut self, change: impl FnOnce(&mut Document)) {
        let mut document = self.document.clone();
        change(&mut document);
        if document != self.document {
            self.history.record(self.snapshot());
            self.replace(document);
        }
    }

    /// A new tree is shown whole, since a close view of the old one would most likely hold nothing.
    fn plant(&mut self, seed: u64) {
        self.change(|document| {
            document.tree.common.seed = seed;
            go_home(&mut document.camera);
        });
    }

    /// Moves the goal at once, and lets the view ease after it.
    fn fly(&mut self, change: impl FnOnce(Pose, Home) -> Pose) {
        let Some(home) = self.home() else { return };
        let pose = Pose::of(&self.document.camera, home);
        self.trailing.get_or_insert(pose);
        self.dive = None;
        change(pose, home).store(&mut self.document.camera, home);
    }

    fn zoom(&mut self, factor: f64, about: DVec2) {
        let (present, limit) = (self.document.camera.zoom, self.document.zoom_limit());
        let zoom = (present * factor).max(LEAST_ZOOM.min(present)).min(limit);
        if factor > 1.0 && zoom == limit {
            self.notice = Some(limit_notice(limit));
        }
        if zoom != present {
            self.fly(|pose, home| pose.zoomed(zoom, about, home));
        }
    }

    fn orbit(&mut self, by: DVec2) {
        if !self.grower().is_some_and(|grower| grower.traits.solid) {
            self.notice = Some("This tree is flat, so it cannot be orbited".into());
            return;
        }
        let camera = &self.document.camera;
        let range = if self.document.ground.level > 0.0 { GROUNDED_PITCH } else { PITCH };
        let [least, most] = range.map(|pitch| pitch - camera.pitch);
        let yaw = camera.orbit[0] + by.x;
        let pitch = (camera.orbit[1] + by.y).clamp(least.min(camera.orbit[1]), most.max(camera.orbit[1]));
        // Whole turns come off the goal and the view alike, so that neither spins back.
        let turns = 360.0 * (yaw / 360.0).round();
        self.fly(|pose, _| Pose { orbit: DVec2::new(yaw - turns, pitch), ..pose });
        if let Some(trailing) = &mut self.trailing {
            trailing.orbit.x -= turns;
        }
    }

    fn toggle_wind(&mut self) {
        (self.windy, self.dive) = (!self.windy, None);
        if self.windy && self.document.motion.wind == 0.0 {
            self.notice = Some("Time runs, but motion.wind is 0; raise it to sway the tree".into());
        }
    }

    fn toggle_dive(&mut self) {
        let Some(setup) = self.setup.as_ref().filter(|_| self.dive.is_none() && self.document.check().is_ok()) else {
            self.dive = None;
            return;
        };
        // The target must hold still.
        (self.windy, self.growing, self.document.motion.growth) = (false, false, 1.0);
        let camera = &self.document.camera;
        let aim = (camera.zoom > 1.0).then(|| camera.center.get().map_or(setup.framing.center, DVec2::from));
        self.dive = Some(dive::toward(&self.document, setup, aim)).filter(|dive| dive.zoom > camera.zoom);
        if self.dive.is_none() {
            self.notice = Some(self.end_of_dive());
        }
    }

    fn end_of_dive(&self) -> String {
        match self.document.zoom_limit() {
            limit if self.document.camera.zoom >= limit => limit_notice(limit),
            _ => "This branch ends here; press 0 to fly back out".into(),
        }
    }
}

fn go_home(camera: &mut Camera) {
    (camera.zoom, camera.center) = (1.0, Auto::default());
}

fn limit_notice(limit: f64) -> String {
    format!("Zoom {} is the limit for a sharp picture of this scene; press 0 to fly back out", show_zoom(limit))
}

/// The place `step` away in a ring. From outside the ring, its first.
fn stepped(place: Option<usize>, step: i32, ring: &[&str]) -> usize {
    place.map_or(0, |place| (place as i64 + i64::from(step)).rem_euclid(ring.len() as i64) as usize)
}

/// A zoom to about three figures.
pub(super) fn show_zoom(zoom: f64) -> String {
    let round = |decimals: i32| (zoom * 10f64.powi(decimals)).round() / 10f64.powi(decimals);
    match zoom {
        ..1.0 => round(3).to_string(),
        ..100.0 => round(2).to_string(),
        ..1e5 => round(0).to_string(),
        _ => format!("{zoom:.2e}"),
    }
}

#[cfg(test)]
mod tests;
