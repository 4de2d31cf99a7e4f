//! The mapping from the world to pixels.

use super::framing::Framing;
use crate::schema::size::Size;
use crate::wgsl::layout::shared_structs;
use glam::{DMat3, DVec2, DVec3};

/// The corners of a window that holds all that is before the eye.
pub(crate) const EVERYWHERE: [DVec2; 2] = [DVec2::splat(-1e8), DVec2::splat(1e8)];

/// A rectangle of pixels.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Rect {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    pub fn whole(size: Size) -> Self {
        Self { x: 0, y: 0, width: size.width, height: size.height }
    }

    pub fn size(self) -> [u32; 2] {
        [self.width, self.height]
    }

    /// The four rectangles that fill it about one within it.
    pub fn around(self, inner: Self) -> [Self; 4] {
        let [right, bottom] = [inner.x + inner.width, inner.y + inner.height];
        [
            Self { height: inner.y - self.y, ..self },
            Self { y: bottom, height: self.y + self.height - bottom, ..self },
            Self { x: self.x, width: inner.x - self.x, ..inner },
            Self { x: right, width: self.x + self.width - right, ..inner },
        ]
    }

    /// Tiles of at most this size, row by row.
    pub fn tiles(self, [width, height]: [u32; 2]) -> impl Iterator<Item = Self> {
        let spans = |start: u32, length: u32, step: u32| {
            (start..start + length).step_by(step as usize).map(move |at| (at, step.min(start + length - at)))
        };
        spans(self.y, self.height, height).flat_map(move |(y, height)| {
            spans(self.x, self.width, width).map(move |(x, width)| Self { x, y, width, height })
        })
    }
}

shared_structs! {
    struct CameraUniform {
        /// The rows that take a world offset to view space.
        to_view: [[f32; 4]; 3],
        /// The rows that take a point of view space to the world.
        to_world: [[f32; 4]; 3],
        /// See [`super::slab::Slab::ramps`].
        slab: [f32; 4],
        /// Where the axis of view meets the picture, in view space.
        axis: [f32; 2],
        pixels_per_unit: f32,
        inverse_distance: f32,
        /// One over half the height, in pixels.
        inverse_half: f32,
    }
}

/// The mapping to view space for one picture: see `shaders/common/view.wgsl`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Camera {
    pub framing: Framing,
    pub size: Size,
    /// The point of the view plane in the middle of the picture.
    pub center: DVec2,
    pub pixels_per_unit: f64,
    /// The point of the view plane at view space's origin, from the pivot. The origin is the corner of a pixel.
    origin: DVec2,
}

fn rows((linear, offset): (DMat3, DVec3)) -> [[f32; 4]; 3] {
    [0, 1, 2].map(|row| linear.row(row).extend(offset[row]).as_vec4().to_array())
}

impl Camera {
    /// The picture may have any size: its height shows `framing.height / zoom`.
    pub fn new(framing: Framing, size: Size, zoom: f64, center: Option<DVec2>) -> Self {
        let center = center.unwrap_or(framing.center);
        let pixels_per_unit = f64::from(size.height) * zoom / framing.height;
        let odd = DVec2::new(-f64::from(size.width % 2), f64::from(size.height % 2)) / 2.0;
        Self {
            framing,
            size,
            center,
            pixels_per_unit,
            origin: center - framing.pivot.truncate() + odd / pixels_per_unit,
        }
    }

    pub fn uniform(&self) -> CameraUniform {
        CameraUniform {
            to_view: [0, 1, 2].map(|row| self.view_matrix().row(row).extend(0.0).as_vec4().to_array()),
            to_world: rows(self.inverse()),
            slab: self.framing.slab.map_or([0.0, 1.0, 0.0, 1.0], |slab| slab.ramps().map(|number| number as f32)),
            axis: (DVec2::new(-self.origin.x, self.origin.y) * self.pixels_per_unit).as_vec2().to_array(),
            pixels_per_unit: self.pixels_per_unit as f32,
            inverse_distance: self.inverse_distance() as f32,
            inverse_half: 2.0 / self.size.height as f32,
        }
    }

    /// The most pixels in a world unit, anywhere in the tree.
    pub fn greatest_scale(&self) -> f64 {
        let nearest = self.framing.slab.map_or(f64::INFINITY, |slab| slab.near[1]).min(1.2 * self.framing.radius);
        self.pixels_per_unit * self.framing.magnification(nearest)
    }

    pub fn inverse_distance(&self) -> f64 {
        self.framing.inverse_distance
    }

    /// The corners of a rectangle of the picture, in view space.
    pub fn corners(&self, rect: Rect) -> [DVec2; 2] {
        let low = DVec2::new(
            f64::from(rect.x) - f64::from(self.size.width / 2),
            f64::from(rect.y) - f64::from(self.size.height / 2),
        );
        [low, low + DVec2::new(f64::from(rect.width), f64::from(rect.height))]
    }

    /// The inverse of that, cut to the picture.
    pub fn pixels_within(&self, corners: [DVec2; 2]) -> Rect {
        let size = DVec2::new(self.size.width.into(), self.size.height.into());
        let [low, high] = corners.map(|corner| (corner + self.middle()).clamp(DVec2::ZERO, size).as_uvec2());
        Rect { x: low.x, y: low.y, width: high.x.saturating_sub(low.x), height: high.y.saturating_sub(low.y) }
    }

    pub fn view_point(&self, point: DVec3) -> DVec3 {
        let turned = self.framing.rotation * (point - self.framing.pivot);
        let across = turned.truncate() - self.origin * (1.0 - turned.z * self.inverse_distance());
        DVec3::new(across.x * self.pixels_per_unit, -across.y * self.pixels_per_unit, turned.z)
    }

    /// The linear part of [`Self::view_point`].
    fn view_matrix(&self) -> DMat3 {
        let (scale, shear) = (self.pixels_per_unit, self.origin * self.inverse_distance() * self.pixels_per_unit);
        DMat3::from_cols(DVec3::X * scale, -DVec3::Y * scale, DVec3::new(shear.x, -shear.y, 1.0))
            * self.framing.rotation
    }

    /// The inverse of [`Self::view_point`]: its linear part, and its offset.
    fn inverse(&self) -> (DMat3, DVec3) {
        let (scale, shear) = (1.0 / self.pixels_per_unit, -self.origin * self.inverse_distance());
        let inverse = self.framing.rotation.transpose()
            * DMat3::from_cols(DVec3::X * scale, -DVec3::Y * scale, shear.extend(1.0));
        (inverse, self.framing.pivot + self.framing.world_direction(self.origin.extend(0.0)))
    }

    /// The rows that take a point to view space, from a space with this origin and these axes in the world.
    pub fn rows_for(&self, origin: DVec3, axes: DMat3) -> [[f32; 4]; 3] {
        rows((self.view_matrix() * axes, self.view_point(origin)))
    }

    /// The factor and offset that take a pixel of view space to another camera's, on the view plane.
    pub fn plane_to(&self, other: &Self) -> (f64, DVec2) {
        let offset = (self.origin - other.origin) * DVec2::new(1.0, -1.0) * other.pixels_per_unit;
        (other.pixels_per_unit / self.pixels_per_unit, offset)
    }

    /// In perspective, takes (x, y, 1) to the ray through a point of the picture, with length 1 along the axis of view.
    pub fn rays(&self) -> DMat3 {
        let pixel = self.inverse_distance() / self.pixels_per_unit;
        let middle = (self.origin * self.inverse_distance()).extend(-1.0);
        self.framing.rotation.transpose() * DMat3::from_cols(DVec3::X * pixel, -DVec3::Y * pixel, middle)
    }

    /// The pixel at view space's origin, from the top left.
    pub fn middle(&self) -> DVec2 {
        -self.corners(Rect::whole(self.size))[0]
    }

    /// A world point's place in pixels from the origin, its depth, and the pixels in a world unit there.
    pub fn project(&self, point: DVec3) -> (DVec2, f64, f64) {
        let view = self.view_point(point);
        let enlarged = self.framing.magnification(view.z);
        (view.truncate() * enlarged, view.z, self.pixels_per_unit * enlarged)
    }

    /// How a unit direction at a point looks, where one across the view has length 1, and its depth.
    pub fn project_direction(&self, point: DVec3, direction: DVec3) -> DVec3 {
        let view = self.view_matrix() * direction;
        ((view.truncate() + self.project(point).0 * (view.z * self.inverse_distance())) / self.pixels_per_unit)
            .extend(view.z)
    }

    /// The sides of a rectangle, with two pixels to spare. A plane's product with a point of view space is the
    /// point's distance inside it, in world units.
    pub fn frustum(&self, rect: Rect) -> Frustum {
        self.frustum_of(self.corners(rect))
    }

    /// The same, given corners in view space.
    pub fn frustum_of(&self, [low, high]: [DVec2; 2]) -> Frustum {
        let matrix = self.view_matrix().transpose();
        let side = |axis: DVec3, edge: f64| {
            let normal = axis + DVec3::Z * (edge * self.inverse_distance());
            normal.extend(-edge) / (matrix * normal).length()
        };
        let sides = [
            side(DVec3::X, low.x - 2.0),
            side(-DVec3::X, -high.x - 2.0),
            side(DVec3::Y, low.y - 2.0),
            side(-DVec3::Y, -high.y - 2.0),
        ];
        Frustum { sides, depths: self.framing.slab.map_or([f64::NEG_INFINITY, f64::INFINITY], |slab| slab.range()) }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Frustum {
    pub sides: [glam::DVec4; 4],
    depths: [f64; 2],
}

impl Frustum {
    /// Whether a ball about a point of view space may show.
    pub fn meets(&self, point: DVec3, radius: f64) -> bool {
        let is_outside = point.z + radius < self.depths[0] || point.z - radius > self.depths[1];
        !is_outside && !self.sides.iter().any(|plane| plane.dot(point.extend(1.0)) < -radius)
    }
}
