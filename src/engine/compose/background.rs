//! All of a reduced frame's scenery that lies behind the tree. It is kept for as long as the eye holds still, as it does
//! in the wind and deep in a dive.

use crate::engine::setup::camera::CameraUniform;
use crate::engine::setup::eye::Eye;
use crate::engine::setup::{Setup, View};
use crate::engine::world::outlook::Outlook;
use crate::schema::size::Size;
use glam::DVec2;
use std::sync::Arc;

/// A world's eye holds still while it stays within this many heights of the tree, and these pixels of its gaze.
const MOST_TRAVEL: f64 = 5e-4;
const MOST_TURN: f64 = 0.2;

enum Viewpoint {
    /// With whether the land has the tree's shadow.
    World(Eye, bool),
    Painted(CameraUniform, (DVec2, f64)),
}

impl Viewpoint {
    fn of(View { setup, stage, camera, .. }: &View) -> Self {
        match &setup.world {
            Some(world) => Self::World(Eye::new(stage, camera, &world.land), stage.outpost.is_none()),
            None => Self::Painted(camera.uniform(), stage.land),
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::World(own, has_shadow), Self::World(eye, wants_shadow)) => {
                let stays = |corner: &DVec2| {
                    own.project(eye.ray(*corner)).is_some_and(|(place, _)| place.distance(*corner) < MOST_TURN)
                };
                has_shadow == wants_shadow
                    && own.position.distance(eye.position) < MOST_TRAVEL
                    && eye.corners.iter().all(stays)
            }
            (Self::Painted(own, land), Self::Painted(camera, place)) => {
                bytemuck::bytes_of(own) == bytemuck::bytes_of(camera) && land == place
            }
            _ => false,
        }
    }
}

pub(super) struct Background {
    setup: Arc<Setup>,
    viewpoint: Viewpoint,
    drift: f64,
    /// That of the frames that it serves.
    size: Size,
    /// Whether it was drawn at full size.
    pub is_sharp: bool,
    /// Encoded.
    pub texture: wgpu::Texture,
    /// A world's, at the reduced size.
    pub outlook: Option<Outlook>,
}

impl Background {
    pub fn of(view: &View, is_sharp: bool, texture: wgpu::Texture, outlook: Option<Outlook>) -> Self {
        Self {
            setup: view.setup.clone(),
            viewpoint: Viewpoint::of(view),
            drift: view.document.motion.drift,
            size: view.camera.size,
            is_sharp,
            texture,
            outlook,
        }
    }

    /// With no scenery it is one colour, and serves any view.
    pub fn shows(&self, view: &View, has_scenery: bool) -> bool {
        let is_same_view = || {
            Arc::ptr_eq(&self.setup, &view.setup)
                && self.drift == view.document.motion.drift
                && self.viewpoint.is_like(&Viewpoint::of(view))
        };
        self.size == view.camera.size && self.setup.is_same_scene(&view.setup) && (!has_scenery || is_same_view())
    }
}
