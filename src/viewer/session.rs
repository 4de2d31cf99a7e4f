//! The scene in the window, and everything that changes it. Nothing here needs a display or a GPU.

use super::helm::{self, Helm};
use super::history::History;
use super::input::Action;
use super::source::Origin;
use super::variation;
use super::wings::{self, Wings};
use crate::Scene;
use crate::engine::navigate::autopilot::Autopilot;
use crate::engine::setup::Setup;
use crate::rule::MAX_DEPTH;
use crate::scene::Document;
use crate::scene::look::{Camera, Style};
use crate::schema::address::LONGEST_PATH;
use crate::schema::setting::Choice;
use crate::schema::zoom::Zoom;
use crate::tree::Grower;
use crate::tree::ending::idle_depth;
use glam::DVec2;
use std::sync::Arc;
use std::time::Instant;

/// Further out than this, the tree is a speck that is easily lost.
const LEAST_ZOOM: f64 = 0.05;
/// The eye's least and greatest height, in degrees. A painted ground looks wrong from steep angles.
const PITCH: [f64; 2] = [-90.0, 90.0];
/// A free eye's lens zooms between these.
const LENS: [f64; 2] = [0.3, 50.0];
const GROUNDED_PITCH: [f64; 2] = [-5.0, 45.0];

pub(super) struct Session {
    /// What is saved and exported. Its camera is where the view is heading.
    pub document: Document,
    pub origin: Arc<Origin>,
    pub history: History<(Document, Arc<Origin>)>,
    /// That of the latest picture: it is too slow to work out here.
    pub setup: Option<Arc<Setup>>,
    /// Where the view is, while it trails the document's camera.
    trailing: Option<Camera>,
    pub dive: Option<Autopilot>,
    /// Where the pointer has moved to since time last passed.
    pointer: Option<DVec2>,
    wings: Wings,
    /// The scene as it was opened or last saved, from when it is first edited.
    pub unedited: Option<Document>,
    pub windy: bool,
    pub growing: bool,
    /// Something to tell the user.
    pub notice: Option<String>,
}

impl Session {
    pub fn new(document: Document, origin: Origin) -> Self {
        let (origin, history) = (Arc::new(origin), History::new());
        let (setup, trailing, dive, notice) = (None, None, None, None);
        Self {
            document,
            origin,
            history,
            setup,
            trailing,
            dive,
            pointer: None,
            wings: Wings::default(),
            unedited: None,
            windy: false,
            growing: false,
            notice,
        }
    }

    /// The scene as it is to be seen at this moment.
    pub fn view(&self) -> Document {
        let mut view = self.document.clone();
        if let Some(camera) = &self.trailing {
            view.camera = camera.clone();
        }
        view
    }

    pub fn is_moving(&self) -> bool {
        self.trailing.is_some() || self.dive.is_some() || self.windy || self.growing || self.wings.is_moving()
    }

    pub fn stop(&mut self) {
        (self.dive, self.windy, self.growing) = (None, false, false);
        self.wings = Wings::default();
    }

    /// Whether an edit of the scene would be lost. A seed, a view and a moment are not counted.
    pub fn has_unsaved_edits(&self) -> bool {
        let design = |document: &Document| {
            let mut design = document.clone();
            design.camera.go_home();
            (design.camera.orbit, design.tree.common.seed) = ([0.0; 2], 0);
            (design.motion.time, design.motion.growth) = (0.0, 1.0);
            design
        };
        self.unedited.as_ref().is_some_and(|unedited| design(unedited) != design(&self.document))
    }

    pub fn is_flying(&self) -> bool {
        self.document.camera.eye.get().is_some() && self.document.has_world()
    }

    /// Returns to a scene and view that were on show. Undo leads forward again.
    pub fn go_back(&mut self, state: (Document, Arc<Origin>)) {
        self.stop();
        self.history.record(self.snapshot());
        self.jump(state);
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
        self.wings.advance(&mut self.document.camera, seconds);
        let (Some(setup), pointer) = (self.setup.clone(), self.pointer.take()) else { return };
        if let Some(dive) = &mut self.dive {
            pointer.into_iter().for_each(|place| dive.steer(&self.document, &setup, place));
            match dive.advance(&self.document, &setup, seconds) {
                Some(camera) => self.document.camera = camera,
                None => (self.dive, self.notice) = (None, Some(self.end_of_dive())),
            }
        }
        let helm = Helm { document: &self.document, setup: &setup };
        self.trailing = self.trailing.as_ref().and_then(|camera| helm.eased(camera, seconds));
    }

    /// Turns a 3D tree at once, and lets any dive go on.
    pub fn turn(&mut self, by: DVec2) {
        if self.helm().is_some_and(|helm| helm.setup.atlas.grower.traits.solid) {
            let orbit = &mut self.document.camera.orbit;
            *orbit = [(orbit[0] + by.x) % 360.0, orbit[1] + by.y];
        }
    }

    /// Carries out an action that concerns the scene, and ignores the rest.
    pub fn act(&mut self, action: Action) {
        let common = &self.document.tree.common;
        match action {
            Action::Pan(_) | Action::Orbit(_) | Action::Zoom { .. } if self.is_flying() => self.look(action),
            Action::ResetView | Action::Autopilot if self.is_flying() => {
                self.change(|document| document.camera.go_home());
                self.act(action);
            }
            Action::Fly if self.is_flying() => self.act(Action::ResetView),
            Action::Fly => self.take_off(),
            Action::Thrust(way, is_held) => {
                if is_held {
                    self.take_off();
                }
                self.wings.hold(way, is_held && self.is_flying());
            }
            Action::Vary(number) => {
                let mut varied = variation::of(&self.document, number);
                varied.camera.go_home();
                self.edit(varied, &format!("variation {number}"), Instant::now());
            }
            Action::Pan(by) => self.fly(|helm| helm.panned(by)),
            Action::Point(place) => self.pointer = self.dive.is_some().then_some(place),
            Action::Zoom { factor, about } => self.zoom(factor, about),
            Action::Orbit(by) => self.orbit(by),
            Action::ResetView => {
                // Undo leads back to a place that may have been hard to find.
                let before = self.snapshot();
                self.fly(|helm| helm.document.camera.clone());
                self.document.camera.go_home();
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
            Action::RandomSeed => self.plant(fastrand::u32(..).into()),
            Action::Seed(seed) => self.plant(seed),
            Action::StepDepth(step) => {
                let is_endless = self.document.tree.settings().vanishing_depth().is_some();
                let most = if is_endless { LONGEST_PATH as u32 } else { MAX_DEPTH };
                let depth = common.depth.saturating_add_signed(step).min(most);
                self.change(|document| document.tree.common.depth = depth);
                let idle = self.document.check().ok().and_then(|()| idle_depth(&self.document));
                self.notice = idle.map(|said| said.replacen("depth", "Depth", 1)).or(self.notice.take());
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
            self.unedited.get_or_insert_with(|| self.document.clone());
            self.history.record_run(self.snapshot(), key, now);
            self.replace(document);
        }
    }

    pub fn open(&mut self, document: Document, origin: Origin) {
        self.history.record(self.snapshot());
        self.unedited = None;
        self.jump((document, Arc::new(origin)));
    }

    /// Takes a new version of the scene's file. The view stays where it was flown to, unless the file moved it.
    pub fn reload(&mut self, mut document: Document, origin: Origin) {
        let aim = |camera: &Camera| {
            let Camera { zoom, center, address, orbit, eye, gaze, .. } = camera.clone();
            (zoom, center, address, orbit, eye, gaze)
        };
        if aim(&origin.base.camera) == aim(&self.origin.base.camera) {
            let camera = &mut document.camera;
            (camera.zoom, camera.center, camera.address, camera.orbit, camera.eye, camera.gaze) =
                aim(&self.document.camera);
            helm::fit(&mut document, self.setup.as_deref());
        }
        self.open(document, origin);
    }

    fn helm(&self) -> Option<Helm<'_>> {
        self.setup.as_ref().map(|setup| Helm { document: &self.document, setup })
    }

    /// `None` while the scene has an error.
    fn grower(&self) -> Option<Grower> {
        self.document.check().ok().map(|()| Grower::new(&self.document))
    }

    /// A replay of growth is kept as the tree it will become.
    pub fn snapshot(&self) -> (Document, Arc<Origin>) {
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
        // An address that is typed is taken as it is, so that a mistake in it is reported.
        if document.camera.address == self.document.camera.address {
            helm::fit(&mut document, self.setup.as_deref());
        }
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
            document.camera.go_home();
        });
    }

    /// Moves the goal at once, and lets the view ease after it.
    fn fly(&mut self, change: impl FnOnce(&Helm<'_>) -> Camera) {
        let Some(camera) = self.helm().map(|helm| change(&helm)) else { return };
        self.trailing.get_or_insert(std::mem::replace(&mut self.document.camera, camera));
        self.dive = None;
    }

    fn take_off(&mut self) {
        let camera = self.setup.as_ref().and_then(|setup| wings::take_off(&self.document, setup));
        match camera.filter(|_| self.document.has_world()) {
            Some(_) if self.is_flying() => {}
            Some(camera) => {
                self.change(|document| document.camera = camera);
                self.notice = Some("Flying: I, K, J, L, Space and C move, a drag looks, and 0 returns".into());
            }
            None => self.notice = Some("Only a world can be flown through; give a 3D tree a land.shape".into()),
        }
    }

    /// In flight the picture follows a drag, and the wheel works the lens.
    fn look(&mut self, action: Action) {
        let Some(setup) = &self.setup else { return };
        let degrees = setup.framing.view_angle().to_degrees() / self.document.camera.zoom.value();
        let camera = &mut self.document.camera;
        match action {
            Action::Pan(by) => wings::look(camera, -by * degrees),
            Action::Orbit(by) => wings::look(camera, DVec2::new(by.x, -by.y)),
            Action::Zoom { factor, .. } => {
                camera.zoom = Zoom::of((camera.zoom.value() * factor).clamp(LENS[0], LENS[1]))
            }
            _ => {}
        }
    }

    fn zoom(&mut self, factor: f64, about: DVec2) {
        let Some((present, limit)) = self.helm().map(|helm| (self.document.camera.zoom, helm.limit())) else { return };
        let zoom = present.times(factor).max(Zoom::of(LEAST_ZOOM).min(present)).min(limit.max(present));
        if zoom != present {
            self.fly(|helm| helm.zoomed(zoom, about));
        }
        if factor > 1.0 && self.helm().is_some_and(|helm| self.document.camera.zoom >= helm.limit()) {
            self.notice = Some(self.limit_notice());
        }
    }

    fn orbit(&mut self, by: DVec2) {
        // The tree on show decides. The scene's own may take seconds to work out, which is for the worker to do.
        let shown = self.setup.as_ref().map(|setup| setup.atlas.grower.traits);
        if !shown.or_else(|| self.grower().map(|grower| grower.traits)).is_some_and(|traits| traits.solid) {
            self.notice = Some("This tree is flat, so it cannot be orbited".into());
            return;
        }
        let camera = &self.document.camera;
        let range = if self.document.ground.level > 0.0 && !self.document.has_world() { GROUNDED_PITCH } else { PITCH };
        let [least, most] = range.map(|pitch| pitch - camera.pitch);
        let yaw = camera.orbit[0] + by.x;
        let pitch = (camera.orbit[1] + by.y).clamp(least.min(camera.orbit[1]), most.max(camera.orbit[1]));
        // Whole turns come off the goal and the view alike, so that neither spins back.
        let turns = 360.0 * (yaw / 360.0).round();
        let dive = self.dive.take().filter(Autopilot::follows_branch);
        self.fly(|helm| Camera { orbit: [yaw - turns, pitch], ..helm.document.camera.clone() });
        self.dive = dive;
        if let Some(trailing) = &mut self.trailing {
            trailing.orbit[0] -= turns;
        }
    }

    fn toggle_wind(&mut self) {
        self.windy = !self.windy;
        // Only an address follows a branch that sways.
        self.dive.take_if(|dive| !dive.follows_branch());
        if self.windy && self.document.motion.wind == 0.0 {
            self.notice = Some("Time runs, but motion.wind is 0; raise it to sway the tree".into());
        }
    }

    fn toggle_dive(&mut self) {
        if self.dive.take().is_some() {
            self.windy = false;
            return;
        }
        let Some(setup) = self.setup.clone().filter(|_| self.document.check().is_ok()) else { return };
        (self.growing, self.document.motion.growth) = (false, 1.0);
        self.dive = Helm { document: &self.document, setup: &setup }.start_dive();
        match &self.dive {
            Some(dive) if dive.follows_branch() => self.windy |= setup.atlas.unfolds(),
            Some(_) => self.windy = false,
            None => self.notice = Some(self.end_of_dive()),
        }
    }

    fn end_of_dive(&self) -> String {
        match self.helm() {
            Some(helm) if self.document.camera.zoom < helm.limit() => {
                format!("This tree ends here: {}. Press 0 to fly back out", helm.setup.atlas.why_it_ends())
            }
            _ => self.limit_notice(),
        }
    }

    fn limit_notice(&self) -> String {
        let reason = match self.setup.as_ref().map(|setup| &setup.atlas.descent) {
            _ if self.document.is_coarse() => "its cells or shifts are placed in f32",
            Some(Err(reason)) => reason,
            _ => "no finer branch is near",
        };
        format!(
            "Zoom {} is the limit for this view: {reason}. Press 0 to fly back out",
            self.document.camera.zoom.rounded()
        )
    }
}

/// The place `step` away in a ring. From outside the ring, its first.
fn stepped(place: Option<usize>, step: i32, ring: &[&str]) -> usize {
    place.map_or(0, |place| (place as i64 + i64::from(step)).rem_euclid(ring.len() as i64) as usize)
}

#[cfg(test)]
mod tests;
