//! The walks that draw one tile, in their order.
//!
//! If the probe grows the whole tree and the queues hold its records, the ink reads those again. Otherwise it grows the
//! tree itself, skips what the probe found hidden, and draws its records while they are still in the cache.

use super::purpose::Purpose;
use super::tree::GpuTree;
use super::walk::{Marks, Walker};
use crate::Result;
use crate::engine::draw::land::draw_depths;
use crate::engine::plan::uniforms::Tile;
use crate::engine::setup::appearance::Accumulator;
use crate::engine::setup::camera::{EVERYWHERE, Rect};
use crate::engine::{Context, Step};
use glam::{DVec2, IVec2};

/// The probe looks this many cells past a tile: one for the horizon, one for a cell that the tile cuts, and two for
/// the scatter of a crowd.
const PROBE_MARGIN: f64 = 4.0;

impl GpuTree {
    /// Fills the accumulators for one tile of a region.
    pub fn draw(&mut self, context: &mut Context<'_>, rect: Rect, region: Rect) -> Result<()> {
        // A picture that is stopped part way may leave anything.
        let is_dirty = std::mem::replace(&mut self.has_ink, true);
        context.run(Step::Compose, |commands| self.targets.clear(commands, is_dirty))?;
        if let Some(land) = &self.land {
            context
                .run(Step::Probe, |commands| draw_depths(commands, land, &self.targets.opaque_depths, rect.size()))?;
        }
        let (tile, window) = (self.tile_at(rect, region), self.plan.marker.view.camera.corners(rect));
        let margin = PROBE_MARGIN * f64::from(tile.cell_side);
        let probed = [window[0] - margin, window[1] + margin];
        // Guests come first and last, so that the main tree's records stay in the queues between its own two walks.
        if self.occluders.is_some() {
            self.walk_guests(context, tile, Purpose::Probe, probed)?;
        }
        let mut walker = Walker::new(self, context, tile);
        if self.plan.marker.foliage.site_levels > 0 {
            walker.walk(Purpose::Sites, window)?;
        }
        if let Some(occluders) = &self.occluders {
            walker.walk(Purpose::Probe, probed)?;
            walker.context.run(Step::Probe, |commands| occluders.build(commands, tile.cells))?;
        }
        walker.walk(Purpose::Ink, window)?;
        self.has_ink = walker.finish()? || !self.guests.is_empty();
        self.walk_guests(context, tile, Purpose::Ink, window)
    }

    fn walk_guests(&self, context: &mut Context<'_>, tile: Tile, purpose: Purpose, window: [DVec2; 2]) -> Result<()> {
        self.guests.iter().try_for_each(|guest| {
            let mut walker = Walker::new(guest, context, tile);
            walker.walk(purpose, window)?;
            walker.finish().map(drop)
        })
    }

    /// Grows a batch of a kept tree, whether it is in view or not.
    pub fn keep(&self, context: &mut Context<'_>) -> Result<()> {
        let region = Rect::whole(self.plan.marker.view.camera.size);
        let tile = Tile { owned: [-1e38, -1e38, 1e38, 1e38], ..self.tile_at(region, region) };
        let mut walker = Walker::new(self, context, tile);
        walker.walk(Purpose::Keep, EVERYWHERE)?;
        walker.finish().map(drop)
    }

    /// Reads back the marks of every segment in a region.
    pub fn read_marks(&self, context: &mut Context<'_>, region: Rect) -> Result<Marks> {
        let mut walker = Walker::new(self, context, self.tile_at(region, region));
        walker.walk(Purpose::ReadBack, self.plan.marker.view.camera.corners(region))?;
        let marks = std::mem::take(&mut walker.marks);
        walker.finish().map(|_| marks)
    }

    fn tile_at(&self, rect: Rect, region: Rect) -> Tile {
        let (camera, shift) = (&self.plan.marker.view.camera, self.plan.cell_shift());
        let ([low, high], [least, most]) = (camera.corners(rect), camera.corners(region));
        let outer = |edge: f64, limit: f64, far: f32| if edge == limit { far } else { edge as f32 };
        let (first_cell, last_cell): (IVec2, IVec2) =
            ((low.as_ivec2() >> shift) - 1, ((high.as_ivec2() - 1) >> shift) + 1);
        Tile {
            owned: [
                outer(low.x, least.x, -1e38),
                outer(low.y, least.y, -1e38),
                outer(high.x, most.x, 1e38),
                outer(high.y, most.y, 1e38),
            ],
            origin: low.as_ivec2().to_array(),
            size: rect.size().map(|side| side as i32),
            cells: (last_cell - first_cell + 1).as_uvec2().to_array(),
            cell_offset: (low.as_ivec2() - (first_cell << shift)).to_array(),
            blocks: rect.size().map(|side| side.div_ceil(2)),
            cell_side: f32::from(1u16 << shift),
            cell_shift: shift,
            is_shadow_map: (self.plan.accumulator() == Accumulator::Shadows).into(),
            ..Tile::default()
        }
    }
}
