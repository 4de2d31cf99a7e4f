//! The shades of bark and of a leaf. They are grey, and each vertex gives the colour.

use crate::engine::setup::blade::Blade;
use crate::export::png;
use crate::rule::key::Key;
use crate::scene::look::LeafShape;
use crate::schema::color::Color;
use glam::DVec2;
use std::io;

const SIDE: u32 = 256;

/// A PNG of a shade and an opacity, given for places from 0 to 1.
fn painted(paint: impl Fn(DVec2) -> [f64; 2]) -> io::Result<Vec<u8>> {
    let pixel = |index: u32| {
        let place = (DVec2::new(f64::from(index % SIDE), f64::from(index / SIDE)) + 0.5) / f64::from(SIDE);
        let [shade, opacity] = paint(place).map(|value| value as f32);
        Color::from_linear([shade, shade, shade, opacity]).rgba
    };
    png::of_square(SIDE, &(0..SIDE * SIDE).flat_map(pixel).collect::<Vec<u8>>())
}

/// From the end of the stalk at the left to the tip at the right.
pub(super) fn leaf(blade: &Blade) -> io::Result<Vec<u8>> {
    let has_veins = matches!(blade.shape, LeafShape::Leaf | LeafShape::Blade | LeafShape::Maple | LeafShape::Outline);
    painted(|place| {
        let point = DVec2::new(place.x * (2.0 + blade.stalk()) - 1.0 - blade.stalk(), 2.0 * place.y - 1.0);
        let is_midrib = point.y.abs() < 0.02 * (1.3 - point.x);
        let is_vein = (4.0 * (point.x - 0.6 * point.y.abs())).rem_euclid(1.0) < 0.07;
        let fold = if point.y > 0.0 { 0.88 } else { 1.0 };
        let shade = if has_veins { fold * if is_midrib || is_vein { 0.8 } else { 1.0 } } else { 1.0 };
        let inside = if point.x < -1.0 { 0.0 } else { 0.5 + blade.level(point) * f64::from(SIDE) / 4.0 };
        [shade, if is_midrib && point.x < 0.0 && blade.stalk() > 0.0 { 1.0 } else { inside }]
    })
}

/// Smooth values from -1 to 1, which repeat after so many cells each way.
fn noise(place: DVec2, cells: [u32; 2]) -> f64 {
    let at = place * DVec2::from(cells.map(f64::from));
    let value = |right: u32, down: u32| {
        Key::root(cells[0].into())
            .child((at.x as u32 + right) % cells[0])
            .child((at.y as u32 + down) % cells[1])
            .signed(0)
    };
    let ease = at.fract() * at.fract() * (3.0 - 2.0 * at.fract());
    let row = |down: u32| value(0, down) * (1.0 - ease.x) + value(1, down) * ease.x;
    row(0) * (1.0 - ease.y) + row(1) * ease.y
}

/// Furrows of this depth that run down the texture. It tiles.
pub(super) fn bark(depth: f64) -> io::Result<Vec<u8>> {
    painted(|place| {
        let ridge = (noise(place, [14, 6]) + 0.35 * noise(place, [37, 23])).abs();
        let furrow = (1.0 - ridge / 0.25).max(0.0);
        [1.0 - depth * (0.75 * furrow + 0.08 * (1.0 + noise(place, [90, 70]))), 1.0]
    })
}
