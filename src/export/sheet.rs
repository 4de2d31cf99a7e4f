//! A contact sheet: one small picture for each seed, labelled with it.

use super::still::StillWriter;
use crate::engine::Watcher;
use crate::engine::compose::picture::Request;
use crate::engine::marks::font;
use crate::scene::Scene;
use crate::schema::size::Size;
use crate::{Error, Renderer, Result};
use glam::DVec2;
use std::ops::RangeInclusive;

pub(crate) const MAX_CELLS: u64 = 10_000;
const LEAST_CELL: u32 = 24;
const GUTTER: [u8; 4] = [24, 24, 28, 255];

/// The grid of a sheet.
#[derive(Debug, Clone)]
pub(crate) struct Sheet {
    seeds: RangeInclusive<u64>,
    size: Size,
    columns: u32,
    rows: u32,
    cell: Size,
    gap: u32,
}

impl Sheet {
    /// With no number of columns, cells are kept near 4:3 and few are left empty.
    pub fn new(seeds: RangeInclusive<u64>, size: Size, columns: Option<u32>) -> Result<Self> {
        let count = (seeds.end() - seeds.start()).saturating_add(1);
        if count > MAX_CELLS {
            return Err(Error::input(format!(
                "--seeds names {count} seeds, and a sheet holds up to {MAX_CELLS}; give fewer"
            )));
        }
        let count = count as u32;
        let badness = |columns: &u32| {
            let rows = count.div_ceil(*columns);
            let shape = size.aspect() * f64::from(rows) / f64::from(*columns) * 0.75;
            shape.ln().abs() + 2.0 * f64::from(rows * columns - count) / f64::from(count)
        };
        let columns =
            columns.or_else(|| (1..=count).min_by(|a, b| badness(a).total_cmp(&badness(b)))).unwrap_or(1).min(count);
        let rows = count.div_ceil(columns);
        let gap = (size.height / rows / 100).max(1);
        let side = |length: u32, cells: u32| (length.saturating_sub(gap) / cells).saturating_sub(gap);
        let cell = Size::new(side(size.width, columns), side(size.height, rows));
        if cell.width.min(cell.height) < LEAST_CELL {
            return Err(Error::input(format!(
                "{count} seeds on a {size} sheet leave cells of {cell}, under {LEAST_CELL} pixels; raise --size or give fewer --seeds"
            )));
        }
        Ok(Self { seeds, size, columns, rows, cell, gap })
    }

    pub fn write(
        &self,
        renderer: &mut Renderer,
        scene: &Scene,
        mut file: StillWriter,
        watcher: Watcher<'_>,
    ) -> Result<()> {
        let (cell, gap) = (self.cell, self.gap);
        let blank = |rows: u32| GUTTER.repeat(rows as usize * self.size.width as usize);
        let left = (self.size.width + gap - self.columns * (cell.width + gap)) / 2;
        let top = (self.size.height + gap - self.rows * (cell.height + gap)) / 2;
        let seeds: Vec<u64> = self.seeds.clone().collect();
        let mut document = scene.0.clone();
        document.picture.size = cell;
        file.write_rows(blank(top))?;
        for (row, row_seeds) in seeds.chunks(self.columns as usize).enumerate() {
            let mut band = blank(cell.height + if row + 1 < self.rows as usize { gap } else { 0 });
            for (column, seed) in row_seeds.iter().enumerate() {
                document.tree.common.seed = *seed;
                let done = (row * self.columns as usize + column) as f64;
                let mut pixels = renderer
                    .pixels(&document, Request::of(&document), &|part| watcher((done + part) / seeds.len() as f64))?;
                label(&mut pixels, cell, &seed.to_string());
                let start = 4 * (left + column as u32 * (cell.width + gap)) as usize;
                for (to, from) in
                    band.chunks_mut(4 * self.size.width as usize).zip(pixels.chunks(4 * cell.width as usize))
                {
                    to[start..start + from.len()].copy_from_slice(from);
                }
            }
            file.write_rows(band)?;
        }
        file.write_rows(blank(self.size.height + gap - top - self.rows * (cell.height + gap)))?;
        file.finish()
    }
}

/// Writes white text on a dark tab in the bottom left corner.
fn label(pixels: &mut [u8], size: Size, text: &str) {
    let wide = font::width(text) + 1.0;
    let digit = (f64::from(size.height) / 22.0).max(8.0).min(f64::from(size.width) / wide);
    let tab = DVec2::new(wide, 1.9) * digit;
    let center = DVec2::new(tab.x / 2.0, f64::from(size.height) - tab.y / 2.0);
    let pieces: Vec<[DVec2; 2]> =
        font::pieces(text).iter().map(|piece| piece.map(|point| center + point * digit)).collect();
    for y in size.height.saturating_sub(tab.y as u32)..size.height {
        for x in 0..(tab.x as u32).min(size.width) {
            let point = DVec2::new(f64::from(x), f64::from(y)) + 0.5;
            let distance = |[a, b]: &[DVec2; 2]| {
                point.distance(a.lerp(*b, ((point - a).dot(b - a) / a.distance_squared(*b).max(1e-9)).clamp(0.0, 1.0)))
            };
            let ink = (0.075 * digit + 0.5 - pieces.iter().map(distance).fold(f64::MAX, f64::min)).clamp(0.0, 1.0);
            let shade = GUTTER.map(|dark| (f64::from(dark) + f64::from(255 - dark) * ink.sqrt()) as u8);
            pixels[4 * (y as usize * size.width as usize + x as usize)..][..4].copy_from_slice(&shade);
        }
    }
}
