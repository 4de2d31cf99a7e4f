//! Starts a depth prepass with a world's land, so that it hides the trees behind it.

use crate::engine::plan::constants::land_blocks;
use crate::gpu::commands::Commands;
use crate::gpu::pipelines::Bound;

/// `shader` is `shaders/world/depths.wgsl`, bound to the picture's world.
pub(crate) fn draw_depths(commands: &mut Commands<'_>, shader: &Bound, target: &wgpu::Texture, size: [u32; 2]) {
    let mut pass = commands.render("land", target, size, true);
    shader.set(&mut pass);
    pass.draw(0..4, 0..land_blocks(size));
}
