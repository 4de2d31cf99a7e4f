//! Builds pipelines when they are first needed, and keeps them.

use super::Gpu;
use crate::wgsl::Source;
use crate::wgsl::layout::Shared;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Editing a formula makes new pipelines at each change, so the old ones are let go at this many.
const KEPT: usize = 192;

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
    /// In a render pipeline, storage does not reach the vertex stage.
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
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Blend {
    /// The shader writes only to storage.
    Nothing,
    Replace,
    /// The same, in two targets of one format.
    ReplaceBoth,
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
    compute: Kept<wgpu::ComputePipeline>,
    render: Kept<wgpu::RenderPipeline>,
}

impl Pipelines {
    /// Whether some pipeline of this source has been built.
    pub fn knows(&self, source: &Source) -> bool {
        self.compute.open().by_source.contains_key(source) || self.render.open().by_source.contains_key(source)
    }

    pub fn compute(&self, gpu: &Gpu, bindings: &Bindings, source: &Source) -> wgpu::ComputePipeline {
        self.compute.get(source, None, |text| {
            gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(source.label),
                layout: Some(&bindings.pipeline),
                module: &module(gpu, source.label, text),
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
        self.render.get(source, Some((format, blend)), |text| {
            let module = module(gpu, source.label, text);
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
                    targets: &vec![
                        Some(target);
                        usize::from(!format.has_depth_aspect()) + usize::from(blend == Blend::ReplaceBoth)
                    ],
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

/// What a render pipeline draws into.
type Target = Option<(wgpu::TextureFormat, Blend)>;

/// A source is quick to look up. Sources that differ can still have one text.
struct Shelves<T> {
    by_source: HashMap<Source, HashMap<Target, T>>,
    by_text: HashMap<(String, Target), T>,
}

struct Kept<T>(Mutex<Shelves<T>>);

impl<T> Default for Kept<T> {
    fn default() -> Self {
        Self(Mutex::new(Shelves { by_source: HashMap::new(), by_text: HashMap::new() }))
    }
}

impl<T: Clone> Kept<T> {
    fn open(&self) -> MutexGuard<'_, Shelves<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get(&self, source: &Source, target: Target, build: impl FnOnce(&str) -> T) -> T {
        if let Some(kept) = self.open().by_source.get(source).and_then(|built| built.get(&target)) {
            return kept.clone();
        }
        let key = (source.text(), target);
        let kept = self.open().by_text.get(&key).cloned();
        let (built, mut shelves) = (kept.unwrap_or_else(|| build(&key.0)), self.open());
        if shelves.by_source.len() >= KEPT {
            shelves.by_source.clear();
            shelves.by_text.clear();
        }
        shelves.by_source.entry(source.clone()).or_default().insert(target, built.clone());
        shelves.by_text.entry(key).or_insert(built).clone()
    }
}

/// With `DENDRA_DUMP_WGSL` set to a folder, each assembled shader is also written there.
fn module(gpu: &Gpu, label: &str, text: &str) -> wgpu::ShaderModule {
    if let Some(folder) = std::env::var_os("DENDRA_DUMP_WGSL") {
        let mut hasher = DefaultHasher::new();
        text.hash(&mut hasher);
        let path = std::path::Path::new(&folder).join(format!("{label}-{:016x}.wgsl", hasher.finish()));
        if let Err(error) = std::fs::write(&path, text) {
            eprintln!("DENDRA_DUMP_WGSL: {}: {error}", path.display());
        }
    }
    #[cfg(test)]
    let text = &*gpu.tap.as_ref().map_or_else(|| text.to_owned(), |tap| tap(text));
    gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: Some(label),
        source: wgpu::ShaderSource::Wgsl(text.into()),
    })
}
