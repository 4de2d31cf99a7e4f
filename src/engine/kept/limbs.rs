//! The marks that the host makes for each frame, cut up for `shaders/kept/limbs.wgsl` or left as quads.

use crate::engine::marks::instances::stroke_flags::{JOINED, ROUND_BASE, ROUND_TIP};
use crate::engine::marks::instances::{Patch, Sprite, Stroke};
use crate::engine::marks::mark::{Mark, Wood};
use crate::engine::marks::patches::{self, GIANT};
use crate::engine::setup::View;
use crate::engine::setup::camera::Rect;
use crate::wgsl::layout::shared_structs;
use glam::{DVec2, Vec2Swizzles};

/// A piece's rows run across the picture, and not down it.
pub(super) const STEEP: u32 = 4;
/// In pixels: how far a piece may stray from its curve, and how long it may be.
const ERROR: f64 = 0.5;
const LONGEST: f64 = 120.0;
/// A piece with a smaller radius than this shows no bark, and is shadowed only by its ends.
const THIN_RADIUS: f64 = 4.5;
/// A flare takes at least this many pieces.
const FLARE_PIECES: f64 = 5.0;
const MOST_PIECES: f64 = 600.0;
/// The most samples that one workgroup scans, unless a row has more.
const MOST_SAMPLES: f64 = 4096.0;
/// The most workgroups in a dispatch.
const MOST_SCANS: usize = 65_535;

shared_structs! {
    /// A straight piece of a stroke, and some rows of samples that may lie in it.
    struct Piece {
        start: [f32; 2],
        end: [f32; 2],
        radii: [f32; 2],
        /// Of the stroke's parameter.
        range: [f32; 2],
        first_row: f32,
        rows: f32,
        /// Each row starts `slope` further on than the last, and is `width` long.
        first_column: f32,
        slope: f32,
        width: f32,
        stroke: u32,
        /// Its caps, and [`STEEP`].
        flags: u32,
        padding: u32,
    }
}

#[derive(Default)]
pub(super) struct Limbs {
    pub strokes: Vec<Stroke>,
    /// The wide ones, and the thin.
    pub pieces: [Vec<Piece>; 2],
    /// Foliage, and marks too large for f32.
    pub sprites: Vec<Sprite>,
    pub patches: Vec<Patch>,
    /// The corners of a box that holds them all.
    pub bounds: Option<[DVec2; 2]>,
}

/// The box that holds both.
pub(super) fn joined(first: Option<[DVec2; 2]>, [low, high]: [DVec2; 2]) -> [DVec2; 2] {
    first.map_or([low, high], |[least, most]| [least.min(low), most.max(high)])
}

impl Limbs {
    pub fn add(&mut self, View { camera, blade, .. }: &View, mark: Mark) {
        let window = camera.corners(Rect::whole(camera.size));
        if !mark.meets(window) {
            return;
        }
        self.bounds = Some(joined(self.bounds, mark.bounds()));
        match mark {
            _ if mark.extent().max_element() > GIANT => patches::cut(&mark, 1.0, blade, window, &mut self.patches),
            Mark::Leaf(leaf) => self.sprites.push(leaf.to_gpu(1.0)),
            Mark::Wood(wood) if wood.is_web() => {}
            Mark::Wood(wood) => self.add_wood(&wood, window),
        }
    }

    fn add_wood(&mut self, wood: &Wood, window: [DVec2; 2]) {
        let [base, control, tip] = wood.points;
        let sag = 0.5 * control.distance(base.midpoint(tip));
        let has_flare = wood.flare > 2.0 * ERROR;
        let least = if has_flare { FLARE_PIECES.min(wood.flare) } else { 1.0 };
        let count = (sag / ERROR).sqrt().max(base.distance(tip) / LONGEST).max(least).min(MOST_PIECES).ceil() as u32;
        // A flare is at the base, so the pieces are shorter there.
        let place = |index: u32| (f64::from(index) / f64::from(count)).powf(if has_flare { 1.5 } else { 1.0 });
        let ends = Vec::from_iter((0..=count).map(place).map(|t| (t, wood.at(t).0, wood.radius(t))));
        for (pair, index) in ends.windows(2).zip(0..) {
            let has_caps = [
                index > 0 || wood.flags & ROUND_BASE != 0,
                index + 1 < count || wood.flags & (ROUND_TIP | JOINED) != 0,
            ];
            let piece = Piece {
                start: pair[0].1.as_vec2().to_array(),
                end: pair[1].1.as_vec2().to_array(),
                radii: [pair[0].2 as f32, pair[1].2 as f32],
                range: [pair[0].0 as f32, pair[1].0 as f32],
                stroke: self.strokes.len() as u32,
                flags: u32::from(has_caps[0]) * ROUND_BASE + u32::from(has_caps[1]) * ROUND_TIP,
                ..Piece::default()
            };
            self.scan(piece, [pair[0].1, pair[1].1].map(|end| end - window[0]), window[1] - window[0]);
        }
        self.strokes.push(wood.to_gpu(1.0));
    }

    /// The ends are counted from the picture's corner, where the first sample lies.
    fn scan(&mut self, piece: Piece, ends: [DVec2; 2], size: DVec2) {
        let along = ends[1] - ends[0];
        let is_steep = along.y.abs() > along.x.abs();
        let [start, end, size] = [ends[0], ends[1], size].map(|point| if is_steep { point.yx() } else { point });
        let (radius, slope) =
            (f64::from(piece.radii[0].max(piece.radii[1])) + 0.3, (end.y - start.y) / (end.x - start.x));
        let slope = if slope.is_finite() { slope } else { 0.0 };
        let half = radius * slope.hypot(1.0);
        let width = (2.0 * half).ceil().min(size.y + 1.0);
        let (mut row, last) =
            ((start.x.min(end.x) - radius).ceil().max(0.0), (start.x.max(end.x) + radius).min(size.x));
        let pieces = &mut self.pieces[usize::from(radius < THIN_RADIUS)];
        while row <= last && pieces.len() < MOST_SCANS {
            let rows = (MOST_SAMPLES / width).clamp(1.0, last - row + 1.0).floor();
            let middles = [row, row + rows].map(|row| start.y + slope * (row - start.x));
            if middles[0].max(middles[1]) + half >= 0.0 && middles[0].min(middles[1]) - half <= size.y {
                let [first_row, rows, first_column, slope, width] =
                    [row, rows, middles[0] - half + 1.0, slope, width].map(|number| number as f32);
                let flags = piece.flags + u32::from(is_steep) * STEEP;
                pieces.push(Piece { first_row, rows, first_column, slope, width, flags, ..piece });
            }
            row += rows;
        }
    }
}
