//! Builds pipelines when they are first needed, and keeps them by their text.

use super::Gpu;
use crate::wgsl::Source;
use crate::wgsl::layout::Shared;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, PoisonError};

/// Editing a formula makes new pipelines at each change, so the old ones are let go at this many.
const KEPT: usize = 128;

/// What a binding holds.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Slot {
    Uniform,
    Read,
    Write,
    Picture,
    /// Read texel by texel: whole numbers, or depths.
    Numbers,
    Depths,
    /// Whole numbers to write.
    Results,
    Volume,
    Sampler,
    /// One that does not filter.
    Nearest,
}

/// The layout of a pipeline's one bind group.
#[derive(Clone)]
pub(crate) struct Bindings {
    label: &'static str,
    numbers: Vec<u32>,
    group: wgpu::BindGroupLayout,
    pub pipeline: wgpu::PipelineLayout,
}

impl Bindings {
    /// In a render pipeline, only uniforms reach the vertex stage.
    pub fn new(gpu: &Gpu, label: &'static str, compute: bool, slots: &[(u32, Slot)]) -> Self {
        use wgpu::{BindingType, BufferBindingType, ShaderStages, TextureViewDimension};
        let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let texture =
            |sample_type, view_dimension| BindingType::Texture { sample_type, view_dimension, multisampled: false };
        let float = |filterable| wgpu::TextureSampleType::Float { filterable };
        let entry = |&(binding, slot): &(u32, Slot)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: match (compute, slot) {
                (true, _) => ShaderStages::COMPUTE,
                (_, Slot::Uniform | Slot::Numbers | Slot::Volume | Slot::Sampler | Slot::Nearest) => {
                    ShaderStages::VERTEX_FRAGMENT
                }
                _ => ShaderStages::FRAGMENT,
            },
            ty: match slot {
                Slot::Uniform => buffer(BufferBindingType::Uniform),
                Slot::Read => buffer(BufferBindingType::Storage { read_only: true }),
                Slot::Write => buffer(BufferBindingType::Storage { read_only: false }),
                Slot::Picture => texture(float(true), TextureViewDimension::D2),
                Slot::Numbers => texture(wgpu::TextureSampleType::Uint, TextureViewDimension::D2),
                Slot::Depths => texture(float(false), TextureViewDimension::D2),
                Slot::Results => BindingType::StorageTexture {
                    access: wgpu::StorageTextureAccess::WriteOnly,
                    format: super::NUMBERS,
                    view_dimension: TextureViewDimension::D2,
                },
                Slot::Volume => texture(float(true), TextureViewDimension::D3),
                Slot::Sampler => BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
                Slot::Nearest => BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering),
            },
            count: None,
        };
        let entries: Vec<_> = slots.iter().map(entry).collect();
        let group = gpu
            .device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some(label), entries: &entries });
        let pipeline = gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: Some(label),
            bind_group_layouts: &[Some(&group)],
            ..Default::default()
        });
        Self { label, numbers: slots.iter().map(|(number, _)| *number).collect(), group, pipeline }
    }

    /// Binds resources in the order of the slots.
    pub fn bind(&self, gpu: &Gpu, resources: &[wgpu::BindingResource<'_>]) -> wgpu::BindGroup {
        let entry =
            |(&binding, resource): (&u32, _)| wgpu::BindGroupEntry { binding, resource: Clone::clone(resource) };
        let entries: Vec<_> = self.numbers.iter().zip(resources).map(entry).collect();
        gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(self.label),
            layout: &self.group,
            entries: &entries,
        })
    }
}

/// How a render pipeline's output meets its target.
#[derive(Debug, Clone, Copy, Hash)]
pub(crate) enum Blend {
    /// The shader writes only to storage.
    Nothing,
    Replace,
    /// Premultiplied, so an alpha of 0 adds light.
    Over,
}

/// The instances of a render pipeline.
pub(crate) struct Instances {
    stride: u64,
    attributes: Vec<wgpu::VertexAttribute>,
}

impl Instances {
    pub fn of<T: Shared>() -> Option<Self> {
        Some(Self { stride: size_of::<T>() as u64, attributes: T::attributes() })
    }
}

/// Several threads may build at once.
#[derive(Default)]
pub(crate) struct Pipelines {
    compute: Mutex<HashMap<String, wgpu::ComputePipeline>>,
    render: Mutex<HashMap<String, wgpu::RenderPipeline>>,
}

impl Pipelines {
    pub fn compute(&self, gpu: &Gpu, bindings: &Bindings, source: &Source) -> wgpu::ComputePipeline {
        cached(&self.compute, source.text().to_owned(), || {
            gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(source.label),
                layout: Some(&bindings.pipeline),
                module: &module(gpu, source),
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            })
        })
    }

    /// Draws triangle strips. A depth target keeps the greatest depth.
    pub fn render(
        &self,
        gpu: &Gpu,
        bindings: &Bindings,
        source: &Source,
        instances: Option<Instances>,
        (format, blend): (wgpu::TextureFormat, Blend),
    ) -> wgpu::RenderPipeline {
        cached(&self.render, format!("{format:?} {blend:?} {}", source.text()), || {
            let module = module(gpu, source);
            let buffers = instances.as_ref().map(|instances| {
                Some(wgpu::VertexBufferLayout {
                    array_stride: instances.stride,
                    step_mode: wgpu::VertexStepMode::Instance,
                    attributes: &instances.attributes,
                })
            });
            let target = wgpu::ColorTargetState {
                format,
                blend: matches!(blend, Blend::Over).then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                write_mask: if matches!(blend, Blend::Nothing) {
                    wgpu::ColorWrites::empty()
                } else {
                    wgpu::ColorWrites::ALL
                },
            };
            gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(source.label),
                layout: Some(&bindings.pipeline),
                vertex: wgpu::VertexState {
                    module: &module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers: buffers.as_slice(),
                },
                fragment: Some(wgpu::FragmentState {
                    module: &module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    targets: (!format.has_depth_aspect()).then_some(Some(target)).as_slice(),
                }),
                primitive: wgpu::PrimitiveState {
                    topology: wgpu::PrimitiveTopology::TriangleStrip,
                    ..Default::default()
                },
                depth_stencil: format.has_depth_aspect().then(|| wgpu::DepthStencilState {
                    format,
                    depth_write_enabled: Some(true),
                    depth_compare: Some(wgpu::CompareFunction::Greater),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            })
        })
    }
}

fn cached<T: Clone>(cache: &Mutex<HashMap<String, T>>, key: String, build: impl FnOnce() -> T) -> T {
    let open = || cache.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(kept) = open().get(&key) {
        return kept.clone();
    }
    let (built, mut cache) = (build(), open());
    if cache.len() >= KEPT {
        cache.clear();
    }
    cache.entry(key).or_insert(built).clone()
}

/// With `DENDRA_DUMP_WGSL` set to a folder, each assembled shader is also written there.
fn module(gpu: &Gpu, source: &Source) -> wgpu::ShaderModule {
    if let Some(folder) = std::env::var_os("DENDRA_DUMP_WGSL") {
        let mut hasher = DefaultHasher::new();
        source.text().hash(&mut hasher);
        let path = std::path::Path::new(&folder).join(format!("{}-{:016x}.wgsl", source.label, hasher.finish()));
        if let Err(error) = std::fs::write(&path, source.text()) {
            eprintln!("DENDRA_DUMP_WGSL: {}: {error}", path.display());
        }
    }
    gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: Some(source.label),
        source: wgpu::ShaderSource::Wgsl(source.text().into()),
    })
}
