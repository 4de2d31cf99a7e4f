//! The passes that draw one tile, in their order.

use super::tree::GpuTree;
use super::walk::Walker;
use crate::Result;
use crate::engine::plan::uniforms::{Batch, Walk};
use crate::engine::setup::camera::Rect;
use crate::engine::{Context, Step};
use crate::gpu;
use glam::IVec2;

/// The probe looks this many cells past a tile: one for the horizon, one for a cell that the tile cuts, and two for
/// the scatter of a crowd.
const PROBE_MARGIN: f64 = 4.0;

impl GpuTree {
    /// Fills the accumulators for one tile of a region.
    pub fn draw(&mut self, context: &mut Context<'_>, tile: Rect, region: Rect) -> Result<()> {
        let batch = self.batch_for(tile, region);
        context.run(Step::Compose, |encoder| {
            let targets = &self.space.targets;
            encoder.clear_buffer(&targets.samples, 0, None);
            if self.has_ink {
                encoder.clear_buffer(&targets.pixels, 0, None);
                encoder.clear_buffer(&targets.layers, 0, None);
                gpu::render_pass(encoder, "clear fronts", &targets.fronts, [1; 2], true);
            }
        })?;
        let window = self.plan.marker.view.camera.corners(tile);
        let (guide, has_sites) = (self.guide.clone(), self.plan.marker.foliage.site_levels > 0);
        let recall = self.recall.clone();
        // A picture that is stopped part way may leave anything.
        self.has_ink = true;
        let mut walker = Walker::new(self, context, batch);
        let mut has_ink = has_sites || recall.is_some();
        if has_sites {
            walker.pass(Walk::Sites, window)?;
        }
        if let Some(guide) = guide {
            let margin = PROBE_MARGIN * f64::from(batch.cell_side);
            walker.pass(Walk::Probe, [window[0] - margin, window[1] + margin])?;
            if let Some(recall) = &recall {
                walker.context.run(Step::Probe, |encoder| recall.encode_probe(encoder))?;
            }
            walker.context.run(Step::Probe, |encoder| guide.encode_guides(encoder, batch.cells))?;
            if walker.pass(Walk::Front, window)? {
                has_ink = true;
                walker.context.run(Step::Probe, |encoder| guide.encode_floors(encoder, batch.cells))?;
            }
        }
        walker.pass(Walk::Ink, window)?;
        if let Some(recall) = &recall {
            walker.context.run(Step::Draw, |encoder| recall.encode_ink(encoder))?;
        }
        self.has_ink = walker.finish()? || has_ink;
        Ok(())
    }

    /// Reads back the marks of every segment in a region, into `recorded`.
    pub fn record(&mut self, context: &mut Context<'_>, region: Rect) -> Result<()> {
        let (batch, window) = (self.batch_for(region, region), self.plan.marker.view.camera.corners(region));
        let mut walker = Walker::new(self, context, batch);
        walker.pass(Walk::Record, window)?;
        walker.finish().map(drop)
    }

    fn batch_for(&self, tile: Rect, region: Rect) -> Batch {
        let (camera, shift, capacity) = (&self.plan.marker.view.camera, self.plan.cell_shift, self.space.capacity);
        let ([low, high], [least, most]) = (camera.corners(tile), camera.corners(region));
        let outer = |edge: f64, limit: f64, far: f32| if edge == limit { far } else { edge as f32 };
        let (first_cell, last_cell): (IVec2, IVec2) =
            ((low.as_ivec2() >> shift) - 1, ((high.as_ivec2() - 1) >> shift) + 1);
        Batch {
            owned: [
                outer(low.x, least.x, -1e38),
                outer(low.y, least.y, -1e38),
                outer(high.x, most.x, 1e38),
                outer(high.y, most.y, 1e38),
            ],
            tile_origin: low.as_ivec2().to_array(),
            tile_size: tile.size().map(|side| side as i32),
            cells: (last_cell - first_cell + 1).as_uvec2().to_array(),
            cell_offset: (low.as_ivec2() - (first_cell << shift)).to_array(),
            cell_side: f32::from(1u16 << shift),
            cell_shift: shift,
            first_twig: capacity.stack,
            last_twig: capacity.stack + capacity.twigs - 1,
            last_bar: capacity.sprites - 1,
            ..Batch::default()
        }
    }
}
