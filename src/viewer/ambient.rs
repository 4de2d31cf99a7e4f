//! The window as a screen saver: it drifts about a tree, dives into it, and goes on to another.

use super::input::Action;
use super::session::Session;
use crate::Scene;
use glam::DVec2;
use std::time::Duration;

/// The least time between frames.
pub(super) const FRAME_TIME: Duration = Duration::from_micros(33_333);
/// Seconds with a whole tree, and in its dive.
const DRIFT: f64 = 10.0;
const DIVE: f64 = 50.0;
/// Degrees a second about a whole tree, and in a dive.
const TURNS: [f64; 2] = [3.0, 1.0];

pub(super) struct Ambient {
    /// The presets to go through. With none, only the seed changes.
    presets: Vec<&'static str>,
    seconds: f64,
    has_dived: bool,
}

impl Ambient {
    pub fn new(changes_preset: bool) -> Self {
        let unfolds = |name: &&str| Scene::preset(name).is_ok_and(|scene| scene.0.unfolds());
        let presets = Scene::presets().map(|(name, _)| name).filter(|_| changes_preset).filter(unfolds).collect();
        Self { presets, seconds: 0.0, has_dived: false }
    }

    /// Lets time pass. Returns whether the tree has changed.
    pub fn advance(&mut self, session: &mut Session, seconds: f64) -> bool {
        self.seconds += seconds;
        session.windy = true;
        session.turn(DVec2::X * (TURNS[usize::from(self.has_dived)] * seconds));
        if self.seconds >= DRIFT && !self.has_dived {
            session.act(Action::Autopilot);
            self.has_dived = true;
        }
        session.notice = None;
        // A tree that ends is left to sway at its last twigs for a while.
        let is_over = self.seconds >= DRIFT + if session.dive.is_some() { DIVE } else { 2.0 * DRIFT };
        if is_over {
            let next = self.presets.iter().position(|name| *name == session.origin.name).map_or(0, |place| place + 1);
            self.presets
                .get(next % self.presets.len().max(1))
                .into_iter()
                .for_each(|name| session.act(Action::Preset(name)));
            session.act(Action::RandomSeed);
            (self.seconds, self.has_dived, session.windy) = (0.0, false, true);
        }
        is_over
    }
}
