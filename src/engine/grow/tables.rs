//! Puts a plan's numbers and tables on the GPU. See `shaders/common/tables.wgsl`.

use crate::engine::plan::TreePlan;
use crate::engine::plan::constants::{FIRST_GENERATION, FIRST_RULE_NUMBER, OUTLINE_REACH, OUTLINE_SIDE};
use crate::engine::setup::View;
use crate::engine::setup::terrain::ForestTree;
use crate::engine::tuning::MAX_TILE;
use crate::gpu::bindings::Resources;
use crate::gpu::{self, Gpu};
use crate::wgsl::parameters::TEXEL_COLUMNS;
use glam::{DVec2, DVec4};
use wgpu::BufferUsages as Usage;

pub(crate) fn upload(gpu: &Gpu, plan: &TreePlan) -> Resources {
    let numbers = numbers(plan);
    Resources::default()
        .buffer("scene", &gpu.buffer_of("scene", plan.uniforms.bytes(), Usage::UNIFORM))
        .buffer("rule_numbers", &gpu.buffer_of("rule", &numbers[FIRST_RULE_NUMBER..FIRST_GENERATION], Usage::UNIFORM))
        .texture("tables", &table(gpu, bytemuck::cast_slice(&numbers)))
        .texture("instances", &table(gpu, bytemuck::cast_slice(&instances(&plan.marker.view))))
        .texture("rule_texels", &table(gpu, plan.shaders.parameters.texels()))
        .texture("outline", &outline_levels(gpu, plan))
}

fn single(numbers: DVec4) -> [f32; 4] {
    numbers.clamp(DVec4::splat(-1e30), DVec4::splat(1e30)).as_vec4().to_array()
}

/// See `shaders/common/instances.wgsl`.
fn instances(view: &View) -> Vec<[f32; 4]> {
    let texels = |tree: ForestTree| {
        let [z, w] =
            if view.setup.world.is_some() { [tree.shelter, tree.sunlit] } else { [tree.haze, tree.row.into()] };
        [tree.foot.extend(tree.scale), DVec4::new(tree.grain, tree.grain * tree.leaf, z, w)].map(single)
    };
    [view.main_tree()]
        .into_iter()
        .chain(view.forest().iter().map(|tree| view.coarsened(tree)))
        .flat_map(texels)
        .collect()
}

/// A generation takes two texels.
fn numbers(TreePlan { marker, shaders, bounds, .. }: &TreePlan) -> Vec<[f32; 4]> {
    let mut numbers = Vec::from_iter(marker.paint.palettes.iter().map(|color| color.to_array()));
    numbers.extend(shaders.parameters.vectors());
    numbers.resize(FIRST_GENERATION, [0.0; 4]);
    for (extent, [tone, rise]) in bounds.generations.iter().zip(&marker.leaf_tones) {
        let rows = [[extent.span, extent.widest, extent.fixed_width, 0.0], [*tone, *rise, 0.0, 0.0]];
        numbers.extend(rows.map(DVec4::from).map(single));
    }
    numbers
}

/// Its height is never a power of two: see `LightMaps::none`.
pub(crate) fn table(gpu: &Gpu, texels: &[[u32; 4]]) -> wgpu::Texture {
    let (rows, mut texels) = ((texels.len() as u32).div_ceil(TEXEL_COLUMNS), texels.to_vec());
    let rows = if rows < MAX_TILE { rows | 3 } else { rows };
    texels.resize((rows * TEXEL_COLUMNS) as usize, [0; 4]);
    filled(gpu, gpu.target("table", [TEXEL_COLUMNS, rows], gpu::NUMBERS), &texels)
}

/// See `shaders/draw/leaf.wgsl`.
fn outline_levels(gpu: &Gpu, plan: &TreePlan) -> wgpu::Texture {
    let Some(outline) = &plan.marker.view.blade.outline else { return gpu.target("no outline", [1; 2], gpu::WORDS) };
    let level = |texel: u32| {
        let place = DVec2::new((texel % OUTLINE_SIDE).into(), (texel / OUTLINE_SIDE).into()) + 0.5;
        outline.level(OUTLINE_REACH * (2.0 * place / f64::from(OUTLINE_SIDE) - 1.0)) as f32
    };
    let levels: Vec<f32> = (0..OUTLINE_SIDE * OUTLINE_SIDE).map(level).collect();
    filled(gpu, gpu.target("outline", [OUTLINE_SIDE; 2], gpu::WORDS), &levels)
}

pub(crate) fn filled<T: bytemuck::Pod>(gpu: &Gpu, texture: wgpu::Texture, texels: &[T]) -> wgpu::Texture {
    let layout = wgpu::TexelCopyBufferLayout {
        bytes_per_row: Some(size_of::<T>() as u32 * texture.width()),
        rows_per_image: Some(texture.height()),
        offset: 0,
    };
    gpu.queue.write_texture(texture.as_image_copy(), bytemuck::cast_slice(texels), layout, texture.size());
    texture
}
