//! Draws a tree as what casts shadows.

use crate::Result;
use crate::engine::Context;
use crate::engine::draw::light::LightMaps;
use crate::engine::grow::GpuTree;
use crate::engine::grow::buffers::{Budget, Buffers, Capacity};
use crate::engine::plan::TreePlan;
use crate::engine::setup::camera::Rect;

/// `shape` may change the size of the tiles. `take` gets each tile, and the buffer that holds its pixels.
pub(super) fn draw(
    context: &mut Context<'_>,
    budget: &Budget,
    plan: TreePlan,
    shape: impl FnOnce([u32; 2]) -> [u32; 2],
    mut take: impl FnMut(&mut Context<'_>, Rect, &wgpu::Buffer) -> Result<()>,
) -> Result<()> {
    let region = Rect::whole(plan.marker.view.camera.size);
    let mut capacity = Capacity::new(&plan, region, &Budget { tile: None, records: false, ..*budget })?;
    capacity.tile = shape(capacity.tile);
    let space = Buffers::new(context.gpu, &plan, capacity, None);
    let mut tree = GpuTree::new(context, plan, space, &LightMaps::none(context.gpu), None);
    region.tiles(capacity.tile).try_for_each(|tile| {
        tree.draw(context, tile, region)?;
        take(context, tile, &tree.space.targets.pixels)
    })
}
