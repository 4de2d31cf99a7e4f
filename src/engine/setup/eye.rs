//! A camera as the land and the sky know it: a point in the world, and a ray through each pixel.

use super::camera::{Camera, Rect};
use super::land::Land;
use super::stage::Stage;
use glam::{DMat3, DVec2, DVec3};

/// Rays are in f32, so pixels are at least this many radians apart. A stronger lens enlarges only the tree.
const FINEST_PIXEL: f64 = 3e-7;

/// Lengths are in heights of the main tree, and places on the picture in pixels from view space's origin.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Eye {
    pub position: DVec3,
    /// Takes (x, y, 1) to the ray through a place. Rays have length 1 along the axis of view.
    pub rays: DMat3,
    inverse: DMat3,
    pub corners: [DVec2; 2],
}

impl Eye {
    pub fn new(stage: &Stage, camera: &Camera, land: &Land) -> Self {
        let eye = camera.framing.eye().unwrap_or(DVec3::Z) / stage.closeness.unit;
        let position = (stage.outpost.map_or(DVec3::ZERO, |outpost| outpost.origin) + eye) / land.unit;
        let mut rays = camera.rays();
        let widening = (FINEST_PIXEL / rays.x_axis.length()).max(1.0);
        (rays.x_axis, rays.y_axis) = (rays.x_axis * widening, rays.y_axis * widening);
        Self { position, rays, inverse: rays.inverse(), corners: camera.corners(Rect::whole(camera.size)) }
    }

    /// The pixels in a radian, on the axis of view.
    pub fn focal_length(&self) -> f64 {
        1.0 / self.rays.x_axis.length()
    }

    pub fn ray(&self, place: DVec2) -> DVec3 {
        self.rays * place.extend(1.0)
    }

    /// Where something at this offset from the eye shows, and how far along the axis it is. None if it is behind the eye.
    pub fn project(&self, offset: DVec3) -> Option<(DVec2, f64)> {
        let seen = self.inverse * offset;
        (seen.z > 1e-6 * offset.length()).then(|| (seen.truncate() / seen.z, seen.z))
    }

    /// Whether a ball at this offset from the eye can show between two corners.
    pub fn sees(&self, offset: DVec3, radius: f64, corners: [DVec2; 2]) -> bool {
        self.sides(corners).iter().all(|inward| inward.dot(offset) >= -radius)
    }

    /// The same for an upright box that reaches this far from its middle along each axis.
    pub fn sees_box(&self, offset: DVec3, half: DVec3, corners: [DVec2; 2]) -> bool {
        self.sides(corners).iter().all(|inward| inward.dot(offset) >= -inward.abs().dot(half))
    }

    /// The unit normals of the planes that bound the view between two corners.
    fn sides(&self, [low, high]: [DVec2; 2]) -> [DVec3; 4] {
        let rows = self.inverse.transpose();
        let sides = [(rows.x_axis, low.x), (-rows.x_axis, -high.x), (rows.y_axis, low.y), (-rows.y_axis, -high.y)];
        sides.map(|(row, edge)| (row - rows.z_axis * edge).normalize())
    }

    /// The same place in the sky space of `shaders/scenery/common.wgsl`.
    pub fn in_sky_space(&self, place: DVec2) -> DVec2 {
        let [low, high] = self.corners;
        DVec2::new(place.x - low.x.midpoint(high.x), high.y - place.y) / (high.y - low.y)
    }

    /// In pixels.
    pub fn picture_height(&self) -> f64 {
        self.corners[1].y - self.corners[0].y
    }
}
