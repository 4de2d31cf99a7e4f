//! Triangles, sorted by the material that they take.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, Vec4};
use std::f64::consts::TAU;

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    pub position: [f32; 3],
    pub normal: [f32; 3],
    pub uv: [f32; 2],
    /// Linear light and opacity.
    pub color: [u16; 4],
}

/// Its triangles run anticlockwise, seen from outside.
#[derive(Default)]
pub(super) struct Surface {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

#[derive(Default)]
pub(super) struct Surfaces {
    pub wood: Surface,
    pub leaves: Surface,
    pub clumps: Surface,
    pub ornaments: Surface,
    pub lights: Surface,
}

impl Surfaces {
    pub fn triangles(&self) -> usize {
        [&self.wood, &self.leaves, &self.clumps, &self.ornaments, &self.lights]
            .map(|part| part.triangles.len())
            .iter()
            .sum()
    }
}

impl Surface {
    /// Returns its index.
    pub fn vertex(&mut self, position: DVec3, normal: DVec3, uv: DVec2, color: Vec4) -> u32 {
        self.vertices.push(Vertex {
            position: position.as_vec3().to_array(),
            normal: normal.normalize_or(DVec3::Y).as_vec3().to_array(),
            uv: uv.as_vec2().to_array(),
            color: color.to_array().map(|channel| (channel * 65_535.0).round() as u16),
        });
        self.vertices.len() as u32 - 1
    }

    /// A flat, convex shape. Its corners run from -1 to 1 along the two axes, and cover the texture.
    fn flat(&mut self, center: DVec3, axes: [DVec3; 2], corners: impl Iterator<Item = DVec2>, color: Vec4) {
        let (first, normal) =
            (self.vertices.len() as u32, axes[0].normalize_or_zero().cross(axes[1].normalize_or_zero()));
        for corner in corners {
            let last =
                self.vertex(center + axes[0] * corner.x + axes[1] * corner.y, normal, (corner + 1.0) / 2.0, color);
            self.triangles.extend((last >= first + 2).then(|| [first, last - 1, last]));
        }
    }

    pub fn card(&mut self, center: DVec3, axes: [DVec3; 2], color: Vec4) {
        self.flat(
            center,
            axes,
            [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].into_iter().map(DVec2::from),
            color,
        );
    }

    /// It faces along z.
    pub fn octagon(&mut self, center: DVec3, radius: f64, color: Vec4) {
        let corners = (0..8).map(|corner| DVec2::from_angle(f64::from(corner) * TAU / 8.0));
        self.flat(center, [DVec3::X * radius, DVec3::Y * radius], corners, color);
    }
}
