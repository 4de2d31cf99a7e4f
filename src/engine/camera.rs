//! Automatic framing, and the mapping from the world to pixels.
//!
//! A 3D tree is turned about a pivot and flattened onto the *view plane*, whose x and y are the world's when yaw and
//! pitch are 0. Framing, `camera.center` and zoom all work in that plane.

use crate::scene::Document;
use crate::scene::look::{Projection, Style};
use crate::scene::size::Size;
use crate::tree::survey::Survey;
use glam::{DMat3, DVec2, DVec3};

/// The space that the `themegray` style leaves for its axes, and on the other sides, in picture heights.
const AXIS_SPACE: f64 = 0.075;
const PANEL_SPACE: f64 = 0.015;

/// A rectangle of pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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

/// How the picture is composed at zoom 1.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Framing {
    /// The point of the view plane in the middle of the picture.
    pub center: DVec2,
    /// World units in the picture's height.
    pub height: f64,
    /// The corners of what was framed, in the view plane.
    pub bounds: [DVec2; 2],
    /// The distance from the pivot to the furthest tip.
    pub radius: f64,
    pivot: DVec3,
    rotation: DMat3,
    inverse_distance: f64,
}

impl Framing {
    /// `pad` is how far the tree's leaves reach past its tips.
    pub fn new(document: &Document, survey: &Survey, solid: bool, pad: f64) -> Self {
        let (camera, outline) = (&document.camera, &survey.outline);
        let grounded = document.ground.level > 0.0;
        let (least, most) = outline.iter().fold((f64::MAX, f64::MIN), |(a, b), point| (a.min(point.y), b.max(point.y)));
        let pivot = if solid && !grounded { DVec3::Y * (least + most) / 2.0 } else { DVec3::ZERO };
        let radius = outline.iter().map(|point| point.distance_squared(pivot)).fold(1e-18, f64::max).sqrt() + pad;
        let perspective = solid && camera.projection == Projection::Perspective;
        let rotation = |yaw: f64, pitch: f64| match solid {
            true => DMat3::from_rotation_x(pitch.to_radians()) * DMat3::from_rotation_y(yaw.to_radians()),
            false => DMat3::IDENTITY,
        };
        let mut framing = Self {
            center: DVec2::ZERO,
            height: 1.0,
            bounds: [DVec2::INFINITY, DVec2::NEG_INFINITY],
            radius,
            pivot,
            rotation: DMat3::IDENTITY,
            inverse_distance: if perspective { 1.0 / (camera.distance * radius) } else { 0.0 },
        };
        let yaws: Vec<f64> = if solid && camera.steady {
            (0..18).map(|step| 20.0 * f64::from(step)).collect()
        } else {
            vec![camera.yaw]
        };
        for yaw in yaws {
            framing.rotation = rotation(yaw, camera.pitch);
            for point in outline {
                let seen = framing.flatten(*point);
                framing.bounds = [framing.bounds[0].min(seen - pad), framing.bounds[1].max(seen + pad)];
            }
        }
        if !solid || camera.pitch == 0.0 {
            framing.bounds[0].y += (survey.lowest_leaf - least).clamp(0.0, pad);
        }
        framing.rotation = rotation(camera.yaw + camera.orbit[0], camera.pitch + camera.orbit[1]);
        if let Some([left, right, bottom, top]) = camera.frame.get() {
            framing.bounds = [DVec2::new(left, bottom), DVec2::new(right, top)];
        }
        framing.fit(document);
        framing
    }

    fn fit(&mut self, document: &Document) {
        let (camera, level, aspect) = (&document.camera, document.ground.level, document.picture.size.aspect());
        let [low, high] = self.bounds;
        let extent = if (high - low).max_element() > 0.0 { high - low } else { DVec2::ONE };
        let spread = extent * (1.0 + 2.0 * camera.margin);
        self.center = (low + high) / 2.0;
        if document.style() == Style::ThemeGray {
            let room = (DVec2::new(aspect, 1.0) - AXIS_SPACE - PANEL_SPACE).max(DVec2::splat(0.1 * aspect.min(1.0)));
            let spread = spread.max(DVec2::splat(0.25 * spread.max_element()));
            self.bounds = [self.center - spread / 2.0, self.center + spread / 2.0];
            self.height = (spread / room).max_element();
            self.center -= self.height * (AXIS_SPACE - PANEL_SPACE) / 2.0;
            return;
        }
        let by_width = spread.x * (1.0 - camera.crop) / aspect;
        if level > 0.0 {
            self.height =
                (high.y.max(0.1 * extent.max_element()) * (1.0 + camera.margin) / (1.0 - level)).max(by_width);
            self.center.y = (0.5 - level) * self.height;
        } else {
            self.height = spread.y.max(by_width);
        }
        // The tree keeps to the middle 2:1 of a very wide picture, as the moon does.
        self.center.x -= camera.shift * (self.height * aspect.min(2.0) - spread.x).max(0.0) / 2.0;
    }

    /// A world point in the view plane.
    pub fn flatten(&self, point: DVec3) -> DVec2 {
        let turned = self.rotation * (point - self.pivot);
        self.pivot.truncate() + turned.truncate() * self.magnification(turned.z)
    }

    /// The world point that lies in the view plane itself at this place.
    pub fn lift(&self, point: DVec2) -> DVec3 {
        self.pivot + self.world_direction((point - self.pivot.truncate()).extend(0.0))
    }

    /// A direction given as right, up and toward the viewer.
    pub fn world_direction(&self, direction: DVec3) -> DVec3 {
        self.rotation.transpose() * direction
    }

    fn magnification(&self, depth: f64) -> f64 {
        1.0 / (1.0 - depth * self.inverse_distance).max(0.05)
    }
}

/// The mapping to view space for one picture: see `shaders/common/node.wgsl`.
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

    pub fn view_point(&self, point: DVec3) -> DVec3 {
        let turned = self.framing.rotation * (point - self.framing.pivot);
        let across = turned.truncate() - self.origin * (1.0 - turned.z * self.inverse_distance());
        DVec3::new(across.x * self.pixels_per_unit, -across.y * self.pixels_per_unit, turned.z)
    }

    /// The linear part of [`Self::view_point`].
    pub fn view_matrix(&self) -> DMat3 {
        let (scale, shear) = (self.pixels_per_unit, self.origin * self.inverse_distance() * self.pixels_per_unit);
        DMat3::from_cols(DVec3::X * scale, -DVec3::Y * scale, DVec3::new(shear.x, -shear.y, 1.0))
            * self.framing.rotation
    }

    /// The rows of the inverse of [`Self::view_point`].
    pub fn world_rows(&self) -> [[f32; 4]; 3] {
        let (scale, shear) = (1.0 / self.pixels_per_unit, -self.origin * self.inverse_distance());
        let inverse = self.framing.rotation.transpose()
            * DMat3::from_cols(DVec3::X * scale, -DVec3::Y * scale, shear.extend(1.0));
        let offset = self.framing.pivot + self.framing.world_direction(self.origin.extend(0.0));
        [0, 1, 2].map(|row| inverse.row(row).extend(offset[row]).as_vec4().to_array())
    }

    /// A world point's place in pixels from the origin, its depth, and the pixels in a world unit there.
    pub fn project(&self, point: DVec3) -> (DVec2, f64, f64) {
        let view = self.view_point(point);
        let enlarged = self.framing.magnification(view.z);
        (view.truncate() * enlarged, view.z, self.pixels_per_unit * enlarged)
    }

    /// The sides of a rectangle, with two pixels to spare. A plane's product with a point of view space is the
    /// point's distance inside it, in world units.
    pub fn frustum(&self, rect: Rect) -> Frustum {
        let ([low, high], matrix) = (self.corners(rect), self.view_matrix().transpose());
        let side = |axis: DVec3, edge: f64| {
            let normal = axis + DVec3::Z * (edge * self.inverse_distance());
            normal.extend(-edge) / (matrix * normal).length()
        };
        Frustum([
            side(DVec3::X, low.x - 2.0),
            side(-DVec3::X, -high.x - 2.0),
            side(DVec3::Y, low.y - 2.0),
            side(-DVec3::Y, -high.y - 2.0),
        ])
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Frustum(pub [glam::DVec4; 4]);

impl Frustum {
    /// Whether a ball about a point of view space may show.
    pub fn meets(&self, point: DVec3, radius: f64) -> bool {
        !self.0.iter().any(|plane| plane.dot(point.extend(1.0)) < -radius)
    }
}
