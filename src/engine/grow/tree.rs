//! A plan with its numbers on the GPU.

use super::buffers::Buffers;
use super::director::Director;
use super::programs::Programs;
use crate::engine::Context;
use crate::engine::draw::guide::Guide;
use crate::engine::draw::light::LightMaps;
use crate::engine::draw::reservoir::{Recall, Reservoir};
use crate::engine::layouts::Layouts;
use crate::engine::marks::instances::{Sprite, Stroke};
use crate::engine::plan::TreePlan;
use crate::engine::plan::shaders::{OUTLINE_REACH, OUTLINE_SIDE};
use crate::engine::setup::terrain::MAX_FOREST_TREES;
use crate::gpu::{self, Gpu};
use crate::wgsl::parameters::{PARAMETER_VECTORS, TEXEL_COLUMNS};
use glam::{DVec2, DVec3};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::BufferUsages as Usage;

/// What each kind of pipeline reads and writes.
pub(super) struct Groups {
    pub growth: wgpu::BindGroup,
    /// The same, with the samples in place of the pixels.
    pub probe: wgpu::BindGroup,
    pub probe_twigs: wgpu::BindGroup,
    pub fronts: wgpu::BindGroup,
    pub quads: wgpu::BindGroup,
}

pub(crate) struct GpuTree {
    pub plan: TreePlan,
    pub space: Buffers,
    pub resolve: wgpu::BindGroup,
    /// The plan's uniforms, and where the forest stands.
    pub numbers: wgpu::Buffer,
    pub forest: wgpu::Buffer,
    pub(super) groups: Groups,
    pub(super) programs: Programs,
    pub(super) director: Director,
    pub(super) guide: Option<Guide>,
    pub(super) recall: Option<Recall>,
    /// Whether the accumulators may hold anything. After a tile, whether any of the tree is in it.
    pub has_ink: bool,
    /// What a recording walk read back.
    pub recorded: (Vec<Stroke>, Vec<Sprite>),
}

impl GpuTree {
    pub fn new(
        context: &Context<'_>,
        plan: TreePlan,
        space: Buffers,
        light: &LightMaps,
        reservoir: Option<&Reservoir>,
    ) -> Self {
        let (gpu, layouts, view) = (context.gpu, context.layouts, &plan.marker.view);
        let table = |label: &str, mut rows: Vec<[f32; 4]>, len: usize| {
            rows.resize(len, [0.0; 4]);
            gpu.buffer_of(label, &rows, Usage::UNIFORM)
        };
        let forest = view.forest().iter().map(|tree| (tree.foot, tree.scale, [tree.haze, tree.row.into(), tree.grain]));
        let forest =
            [(DVec3::ZERO, 1.0, [0.0, 0.0, 1.0])].into_iter().chain(forest).flat_map(|(foot, scale, distance)| {
                [foot.extend(scale), DVec3::from(distance).extend(0.0)].map(|numbers| numbers.as_vec4().to_array())
            });
        let palettes: Vec<[f32; 4]> = plan.marker.paint.palettes.iter().map(|color| color.to_array()).collect();
        let numbers = gpu.buffer_of("uniforms", &plan.uniforms.bytes(), Usage::UNIFORM);
        let forest = table("forest", forest.collect(), 2 * MAX_FOREST_TREES);
        let buffers = [
            &numbers,
            &space.batch,
            &table("rule", plan.shaders.parameters.vectors().to_vec(), PARAMETER_VECTORS),
            &forest,
            &space.targets.pixels,
            &space.parents,
            &space.stack,
            &space.strokes,
            &space.sprites,
            &space.counters,
            &gpu.buffer_of("palettes", &palettes, Usage::UNIFORM),
            &gpu.buffer_of("generations", &plan.generations, Usage::STORAGE),
        ];
        let (samplers, targets) = ([gpu.smooth.clone(), gpu.nearest.clone()], &space.targets);
        let [sky, shadows, outline, texels] =
            [&light.sky, &light.shadows, &outline_levels(gpu, &plan), &rule_texels(gpu, &plan)].map(gpu::view);
        let [fronts, guides, floors] = [&targets.fronts, &targets.guides, &targets.floors].map(gpu::view);
        let mut resources = buffers.map(wgpu::Buffer::as_entire_binding).to_vec();
        resources.extend([TextureView(&sky), Sampler(&samplers[0])]);
        resources.extend([&fronts, &guides, &floors].map(TextureView));
        resources.extend([&targets.layers, &light.numbers].map(wgpu::Buffer::as_entire_binding));
        resources.extend([TextureView(&shadows), Sampler(&samplers[1]), TextureView(&outline), TextureView(&texels)]);
        let some = |places: &[usize]| places.iter().map(|place| resources[*place].clone()).collect::<Vec<_>>();
        let mut probing = resources.clone();
        probing[4] = targets.samples.as_entire_binding();
        // Twigs queue no strokes, and what draws the reservoir grows nothing.
        let with_reservoir = |usual: &[wgpu::BindingResource<'_>], reservoir: &Reservoir, draws: bool| {
            let mut resources = usual.to_vec();
            resources[7] = reservoir.marks.as_entire_binding();
            if draws {
                resources[2] = reservoir.frames.as_entire_binding();
            }
            layouts.growth.bind(gpu, &resources)
        };
        let recall = reservoir.map(|kept| {
            Recall::new(context, &plan, kept, [&probing, &resources].map(|usual| with_reservoir(usual, kept, true)))
        });
        let probe = layouts.growth.bind(gpu, &probing);
        let groups = Groups {
            growth: layouts.growth.bind(gpu, &resources),
            probe_twigs: reservoir.map_or_else(|| probe.clone(), |kept| with_reservoir(&probing, kept, false)),
            probe,
            fronts: layouts.fronts.bind(gpu, &some(Layouts::FRONTS)),
            quads: layouts.quads.bind(gpu, &some(Layouts::QUADS)),
        };
        Self {
            resolve: layouts.resolve.bind(gpu, &some(&[0, 1, 4, 14, 15, 17])),
            director: Director::new(context, &plan, &space),
            programs: Programs::new(context, &plan),
            guide: plan
                .occludes()
                .then(|| Guide::new(context, targets, &space.batch, plan.marker.ordering.usual(&plan.marker.view))),
            recall,
            numbers,
            forest,
            groups,
            plan,
            space,
            has_ink: true,
            recorded: Default::default(),
        }
    }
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

fn rule_texels(gpu: &Gpu, plan: &TreePlan) -> wgpu::Texture {
    let mut texels = plan.shaders.parameters.texels().to_vec();
    if texels.is_empty() {
        return gpu.target("no table", [1; 2], gpu::WORDS);
    }
    let rows = (texels.len() as u32).div_ceil(TEXEL_COLUMNS);
    texels.resize((rows * TEXEL_COLUMNS) as usize, [0; 4]);
    filled(gpu, gpu.target("table", [TEXEL_COLUMNS, rows], gpu::NUMBERS), &texels)
}

fn filled<T: bytemuck::Pod>(gpu: &Gpu, texture: wgpu::Texture, texels: &[T]) -> wgpu::Texture {
    let layout = wgpu::TexelCopyBufferLayout {
        bytes_per_row: Some(size_of::<T>() as u32 * texture.width()),
        ..Default::default()
    };
    gpu.queue.write_texture(texture.as_image_copy(), bytemuck::cast_slice(texels), layout, texture.size());
    texture
}
