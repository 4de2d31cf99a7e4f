//! A coarse grid of how much light reaches each part of a 3D crown, which gives it its lit side and dark heart.

use crate::engine::setup::Setup;
use crate::engine::setup::appearance::{Appearance, leaf_fullness};
use crate::scene::Document;
use crate::tree::Grower;
use glam::{DVec3, IVec3, Vec2, Vec3};
use std::sync::Arc;

/// Cells along each side.
pub(crate) const SIDE: usize = 48;

pub(crate) struct LightGrid {
    pub origin: DVec3,
    /// The grid's side, in world units.
    pub extent: f64,
    /// The square roots of the shares of direct light and sky light, and two spare bytes; x fastest.
    pub cells: Vec<[u8; 4]>,
}

fn index(cell: IVec3) -> Option<usize> {
    let inside = cell.as_uvec3().max_element() < SIDE as u32;
    inside.then(|| cell.x as usize + SIDE * (cell.y as usize + SIDE * cell.z as usize))
}

impl LightGrid {
    /// None where the picture has no use for one.
    pub fn new(setup: &Setup) -> Option<Arc<Self>> {
        let (document, survey, framing) = (&setup.still, &setup.survey, &setup.framing);
        let grower = Grower::new(document);
        let appearance = Appearance::new(document, &grower);
        if !grower.traits.solid || !appearance.lit {
            return None;
        }
        let (low, high) =
            survey.outline.iter().fold((DVec3::MAX, DVec3::MIN), |(a, b), point| (a.min(*point), b.max(*point)));
        let extent = (high - low).max_element().max(1e-9) * 1.1;
        let mut grid = Self { origin: (low + high - extent) / 2.0, extent, cells: Vec::new() };

        let leaves = &document.leaves;
        let leaf_area = 0.7 * leaves.size.at(0.5).powi(2) * leaves.aspect.at(0.5) * leaf_fullness(appearance.leaves);
        let (unit, cell_area) = (grower.width_unit(framing.height), (extent / SIDE as f64).powi(2));
        let mut density = vec![0.0f32; SIDE.pow(3)];
        for (node, weight) in &survey.sample {
            let points = grower.points(node);
            // A limb as wide as a cell would shade itself.
            let width = (grower.widths(node, &points)[1] * unit).min(0.3 * cell_area.sqrt());
            let leafy = appearance.has_leaves() && (grower.is_leaf(node) || node.length < leaves.below);
            let area = 0.8 * node.length * width + if leafy { leaf_area * f64::from(leaves.count) } else { 0.0 };
            let steps = (node.length / cell_area.sqrt()).ceil().clamp(1.0, SIDE as f64);
            for step in 0..steps as u32 {
                let point = points[0].lerp(points[2], f64::from(step + 1) / steps);
                let depth = (area * weight / steps / cell_area).min(50.0) as f32;
                grid.corners(point).for_each(|(cell, share)| density[cell] += share * depth);
            }
        }

        let (root, shadow) = (|share: f32| (share.sqrt() * 255.0 + 0.5) as u8, document.lighting.shadow as f32);
        let direct = sweep(&density, framing.world_direction(light_direction(document)));
        let skies = [DVec3::new(1.0, 0.9, 0.0), DVec3::new(-0.5, 0.9, 0.87), DVec3::new(-0.5, 0.9, -0.87)];
        let skies = skies.map(|toward| sweep(&density, toward));
        let cell = |place: usize| {
            // Light that scatters from leaf to leaf fades more slowly than an exponential.
            let open: f32 = skies.iter().map(|depths| 1.0 / (1.0 + 0.6 * shadow * depths[place])).sum();
            [root((1.0 + 0.35 * shadow * direct[place]).powi(-3)), root(0.1 + 0.3 * open), 0, 0]
        };
        grid.cells = (0..density.len()).map(cell).collect();
        Some(Arc::new(grid))
    }

    /// The cells around a point, with their trilinear shares.
    fn corners(&self, point: DVec3) -> impl Iterator<Item = (usize, f32)> + use<> {
        let place = ((point - self.origin) / self.extent * SIDE as f64 - 0.5).as_vec3();
        let place = place.clamp(Vec3::ZERO, Vec3::splat(SIDE as f32 - 1.0));
        (0..8).filter_map(move |corner: i32| {
            let cell = place.as_ivec3() + IVec3::new(corner & 1, corner >> 1 & 1, corner >> 2);
            Some((index(cell)?, (1.0 - (cell.as_vec3() - place).abs()).element_product()))
        })
    }

    /// The two shares at a point of the main tree.
    pub fn at(&self, point: DVec3) -> Vec2 {
        let value = |cell: usize| Vec2::from([0, 1].map(|channel| f32::from(self.cells[cell][channel]) / 255.0));
        let roots: Vec2 = self.corners(point).map(|(cell, share)| value(cell) * share).sum();
        roots * roots
    }
}

/// Where the light comes from: right, up, toward the viewer.
pub(crate) fn light_direction(document: &Document) -> DVec3 {
    DVec3::from(document.lighting.direction).try_normalize().unwrap_or(DVec3::Z)
}

/// For each cell, the optical depth between it and a distant source. Each slice of the grid takes it from the last.
fn sweep(density: &[f32], toward: DVec3) -> Vec<f32> {
    let main = toward.abs().max_position();
    let step = (toward / toward[main].abs()).as_vec3();
    let (across, along) = [(1, 2), (0, 2), (0, 1)][main];
    let strides = [1, SIDE, SIDE * SIDE];
    let taps = |axis: usize| {
        let whole = step[axis].floor();
        [(whole as isize, 1.0 - (step[axis] - whole)), (whole as isize + 1, step[axis] - whole)]
    };
    let mut depths = vec![0.0f32; density.len()];
    for slice in 1..SIDE {
        let (slice, before) = if step[main] > 0.0 { (SIDE - 1 - slice, SIDE - slice) } else { (slice, slice - 1) };
        for ((du, first), (dv, second)) in taps(across).into_iter().flat_map(|u| taps(along).map(|v| (u, v))) {
            let inside = |shift: isize| (-shift).max(0) as usize..(SIDE as isize - shift.max(0)) as usize;
            for v in inside(dv) {
                for u in inside(du) {
                    let flat = u * strides[across] + v * strides[along];
                    let shift = du * strides[across] as isize + dv * strides[along] as isize;
                    let source = (flat + before * strides[main]).wrapping_add_signed(shift);
                    depths[flat + slice * strides[main]] +=
                        first * second * (depths[source] + density[source] * step.length());
                }
            }
        }
    }
    depths
}
