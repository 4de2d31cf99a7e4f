//! The tree in a reduced frame, where it cannot be kept as points: Voronoi cells, clumps, tables and streamed L-systems.
//!
//! Such a tree is grown for each frame, at the scenery's size. But most are flat, and a pan or a zoom only moves and scales
//! a flat tree's picture. So a *snapshot* of it is drawn at rest, at full size, and shows wherever it is the sharper.

use crate::engine::setup::camera::{Camera, Rect};
use crate::engine::setup::{Setup, View};
use crate::rule::key::Key;
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// A snapshot fades out over this ratio of scales, before it is as coarse as a new picture, or so fine that it would alias.
const FADE: f64 = 1.3;
const MOST_SHRINKING: f64 = 2.5;

/// What, other than the camera, changes the picture of a scene's tree.
#[derive(PartialEq)]
struct Pose {
    place: Option<Key>,
    growth: f64,
    /// The wind's strength and the time, if there is any wind.
    wind: Option<[f64; 2]>,
}

impl Pose {
    fn of(View { stage, document, grower, .. }: &View) -> Self {
        let wind = (grower.wind > 0.0).then_some([grower.wind, grower.time]);
        Self { place: stage.place(), growth: document.motion.growth, wind }
    }
}

pub(super) struct Snapshot {
    setup: Arc<Setup>,
    pose: Pose,
    camera: Camera,
    /// Premultiplied linear light.
    texture: wgpu::Texture,
}

/// How a snapshot lies in one frame.
pub(super) struct Overlay {
    pub texture: wgpu::Texture,
    /// The factors and offsets from a pixel of the frame to the texture.
    pub to_texture: [f32; 4],
    /// How far it replaces the new picture, from 0 to 1.
    pub share: f32,
    /// Whether the frame needs no new picture at all.
    pub suffices: bool,
}

impl Snapshot {
    /// Whether a picture of this view would serve others. With perspective or a slab, a zoom changes what hides what.
    pub fn is_useful(View { camera, stage, .. }: &View) -> bool {
        camera.inverse_distance() == 0.0 && camera.framing.slab.is_none() && !stage.has_unfolded()
    }

    pub fn new(view: &View, texture: wgpu::Texture) -> Self {
        Self { setup: view.setup.clone(), pose: Pose::of(view), camera: view.camera, texture }
    }

    /// The factor and offset from a pixel of a view to one of its own. None unless the view has the same tree, seen the same way.
    fn mapping(&self, view @ View { setup, camera, .. }: &View) -> Option<(f64, DVec2)> {
        let is_alike = self.setup.is_same_scene(setup)
            && self.pose == Pose::of(view)
            && self.camera.framing.world_direction(DVec3::ONE) == camera.framing.world_direction(DVec3::ONE);
        let factor = self.camera.pixels_per_unit / camera.pixels_per_unit;
        let [own, other] = [&self.camera, camera].map(|camera| camera.project(DVec3::ZERO).0 + camera.middle());
        (is_alike && Self::is_useful(view)).then_some((factor, own - factor * other))
    }

    pub fn is_of(&self, view: &View) -> bool {
        self.camera.size == view.camera.size && self.mapping(view) == Some((1.0, DVec2::ZERO))
    }

    /// `reduction` is how many times smaller a new picture of the view would be.
    pub fn over(&self, view: &View, reduction: f64) -> Option<Overlay> {
        let (factor, offset) = self.mapping(view)?;
        let [size, frame] =
            [&self.camera, &view.camera].map(|camera| DVec2::from(Rect::whole(camera.size).size().map(f64::from)));
        let share = (reduction * factor).min(MOST_SHRINKING / factor).log(FADE).min(1.0);
        let covers = offset.min_element() > -0.5 && (factor * frame + offset - size).max_element() < 0.5;
        (share > 0.0).then(|| Overlay {
            texture: self.texture.clone(),
            to_texture: [factor / size.x, factor / size.y, offset.x / size.x, offset.y / size.y].map(|n| n as f32),
            share: share as f32,
            suffices: covers && share >= 1.0,
        })
    }
}
