//! A coarse grid of how much light reaches each part of a 3D crown. A vector file is drawn with no GPU, in flat shapes of few
//! colours, so this takes the place of the engine's shadows.

use crate::engine::marks::Marker;
use crate::engine::marks::mark::{Leaf, Mark, Wood};
use crate::engine::marks::paint::rolled_off;
use crate::engine::setup::View;
use crate::rule::Node;
use crate::tree::Grower;
use glam::{DVec3, IVec3, Vec2, Vec3, Vec4};

/// Cells along each side.
const SIDE: usize = 48;
/// One can see into a crown up to this mean optical depth, and not at all at twice that.
const OPEN_CROWN: f32 = 3.5;
/// A sweep goes no deeper than this. It blends neighbouring cells, so a far greater depth would darken all around its shadow.
const OPAQUE_DEPTH: f32 = 16.0;

pub(super) struct LightGrid {
    origin: DVec3,
    /// The grid's side, in world units.
    extent: f64,
    /// The shares of direct light and sky light; x fastest. None where nothing shades the tree.
    cells: Vec<Vec2>,
}

fn index(cell: IVec3) -> Option<usize> {
    let inside = cell.as_uvec3().max_element() < SIDE as u32;
    inside.then(|| cell.x as usize + SIDE * (cell.y as usize + SIDE * cell.z as usize))
}

impl LightGrid {
    pub fn new(view: &View) -> Self {
        let View { setup, appearance, .. } = view;
        let (document, grower) = (&setup.still, Grower::new(&setup.still));
        let (survey, framing) = (&setup.survey, &setup.framing);
        let (low, high) =
            survey.outline.iter().fold((DVec3::MAX, DVec3::MIN), |(a, b), point| (a.min(*point), b.max(*point)));
        let extent = (high - low).max_element().max(1e-9) * 1.1;
        let mut grid = Self { origin: (low + high - extent) / 2.0, extent, cells: Vec::new() };
        if !appearance.shadowed {
            return grid;
        }

        let leaves = &document.leaves;
        let leaf_area = 0.7 * leaves.held * leaves.size.at(0.5).powi(2) * leaves.aspect.at(0.5) * view.blade.fullness();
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

        let shadow = document.lighting.shadow as f32;
        let direct = sweep(&density, setup.light(framing).world);
        let skies = [DVec3::new(1.0, 0.9, 0.0), DVec3::new(-0.5, 0.9, 0.87), DVec3::new(-0.5, 0.9, -0.87)];
        let skies = skies.map(|toward| sweep(&density, toward));
        let cell = |place: usize| {
            // Light that scatters from leaf to leaf fades more slowly than an exponential.
            let open: f32 = skies.iter().map(|depths| 1.0 / (1.0 + 0.6 * shadow * depths[place])).sum();
            Vec2::new((1.0 + 0.35 * shadow * direct[place]).powi(-3), 0.1 + 0.3 * open)
        };
        grid.cells = (0..density.len()).map(cell).collect();
        as_seen(&mut grid.cells, &density, framing.world_direction(DVec3::Z));
        grid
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

    /// A segment's marks, with the light that reaches it put into their colours.
    pub fn marks(&self, marker: &Marker, node: &Node, add: &mut dyn FnMut(Mark)) {
        if !marker.view.appearance.lit {
            return marker.marks(node, add);
        }
        let point = marker.view.grower.local(node, node.base + node.heading * node.length / 2.0);
        let shares = |(cell, share): (usize, f32)| Some(*self.cells.get(cell)? * share);
        let light = self.corners(point).map(shares).sum::<Option<Vec2>>().unwrap_or(Vec2::ONE);
        let haze = marker.view.forest_tree(node).map_or(0.0, |tree| tree.haze as f32);
        let haze = Vec4::from(marker.paint.shading.haze_color) * haze;
        let shaded = |color: Vec4| haze.lerp(color, light.y).with_w(color.w);
        marker.marks(node, &mut |mark| {
            add(match mark {
                Mark::Wood(wood) => Mark::Wood(Wood {
                    colors: wood.colors.map(shaded),
                    lit: (wood.lit * light.x).with_w(wood.lit.w),
                    ..wood
                }),
                Mark::Leaf(leaf) if leaf.shape.is_leafy() => {
                    Mark::Leaf(Leaf { color: rolled_off(shaded(leaf.color) + leaf.lit.with_w(0.0) * light.x), ..leaf })
                }
                mark => mark,
            });
        });
    }
}

/// Only the outside of a dense crown can be seen, but a file has too few leaves to hide the dark inside. So each cell of
/// such a crown takes the light of what the eye sees in its direction.
fn as_seen(cells: &mut [Vec2], density: &[f32], eye: DVec3) {
    let lines = density.chunks(SIDE).filter(|line| line.iter().any(|cell| *cell > 0.0)).count();
    let layers = density.iter().sum::<f32>() / lines.max(1) as f32;
    let share = (layers / OPEN_CROWN - 1.0).clamp(0.0, 1.0);
    if share == 0.0 {
        return;
    }
    let open = Vec::from_iter(sweep(density, eye).into_iter().map(|depth| (-depth).exp()));
    let seen_before = |value: &dyn Fn(usize) -> f32| {
        let seen = (0..density.len()).map(|place| value(place) * open[place] * (1.0 - (-density[place]).exp()));
        sweep(&Vec::from_iter(seen), eye)
    };
    let [direct, sky] = [0, 1].map(|part| seen_before(&|place| cells[place][part]));
    for (place, weight) in seen_before(&|_| 1.0).into_iter().enumerate().filter(|(_, weight)| *weight > 1e-6) {
        cells[place] = cells[place].lerp(Vec2::new(direct[place], sky[place]) / weight, share * (1.0 - open[place]));
    }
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
                        first * second * (depths[source] + density[source] * step.length()).min(OPAQUE_DEPTH);
                }
            }
        }
    }
    depths
}
