//! Builds pipelines when they are first needed, or ahead of that on other threads, and keeps them.

use super::Gpu;
use super::bindings::{Layout, Resources};
use super::faults::guarded;
use crate::chore::Chore;
use crate::wgsl::Source;
use crate::wgsl::layout::Shared;
use std::collections::{HashMap, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread::JoinHandle;

/// Editing a formula makes new pipelines at each change, so the old ones are let go at this many.
const KEPT: usize = 384;

/// How a render pipeline's output meets its target.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Blend {
    /// The shader writes only to storage.
    Nothing,
    Replace,
    /// Premultiplied, so an alpha of 0 adds light.
    Over,
}

/// A render pipeline draws triangle strips. A depth target keeps the greatest depth.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Target {
    format: wgpu::TextureFormat,
    blend: Blend,
    /// The vectors in an instance's record.
    vectors: usize,
}

/// All that decides a pipeline.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Recipe {
    pub source: Source,
    target: Option<Target>,
}

impl Recipe {
    pub fn compute(source: Source) -> Self {
        Self { source, target: None }
    }

    pub fn render(source: Source, format: wgpu::TextureFormat, blend: Blend) -> Self {
        Self { source, target: Some(Target { format, blend, vectors: 0 }) }
    }

    /// The same, for another kind of target.
    pub fn in_format(self, format: wgpu::TextureFormat) -> Self {
        Self { target: self.target.map(|target| Target { format, ..target }), ..self }
    }

    /// With a record for each instance.
    pub fn instanced<T: Shared>(source: Source, format: wgpu::TextureFormat, blend: Blend) -> Self {
        Self { source: source.instances::<T>(), target: Some(Target { format, blend, vectors: T::VECTORS }) }
    }
}

#[derive(Clone)]
enum Built {
    Compute(wgpu::ComputePipeline),
    Render(wgpu::RenderPipeline),
}

#[derive(Clone)]
struct Pipeline {
    built: Built,
    layout: Arc<Layout>,
    is_used: Arc<AtomicBool>,
}

/// A pipeline with its resources.
#[derive(Clone)]
pub(crate) struct Bound {
    built: Built,
    group: wgpu::BindGroup,
    pub label: &'static str,
    /// Whether its pipeline has been recorded, and how many of all the [`Pipelines`] have.
    is_used: Arc<AtomicBool>,
    first_uses: Arc<AtomicU32>,
}

impl Bound {
    fn note_use(&self) {
        self.first_uses.fetch_add(u32::from(!self.is_used.swap(true, Relaxed)), Relaxed);
    }

    pub fn set_compute(&self, pass: &mut wgpu::ComputePass<'_>) {
        let Built::Compute(pipeline) = &self.built else { unreachable!("{} is drawn", self.label) };
        self.note_use();
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.group, &[]);
    }

    pub fn set(&self, pass: &mut wgpu::RenderPass<'_>) {
        let Built::Render(pipeline) = &self.built else { unreachable!("{} is dispatched", self.label) };
        self.note_use();
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.group, &[]);
    }

    /// Draws the one triangle of `shaders/common/screen.wgsl`.
    pub fn cover(&self, pass: &mut wgpu::RenderPass<'_>) {
        self.set(pass);
        pass.draw(0..3, 0..1);
    }
}

/// Whoever asks first builds it, and the others wait.
type Slot = Arc<OnceLock<Pipeline>>;

/// A recipe is quick to look up. Recipes that differ can still have one text.
#[derive(Default)]
struct Kept {
    by_recipe: HashMap<Recipe, Slot>,
    by_text: HashMap<(String, Option<Target>), Slot>,
    /// What has been asked for ahead, and the threads that take from it.
    waiting: VecDeque<Recipe>,
    builders: Vec<JoinHandle<()>>,
}

#[derive(Default, Clone)]
struct Store(Arc<Mutex<Kept>>);

impl Store {
    fn with<T>(&self, change: impl FnOnce(&mut Kept) -> T) -> T {
        change(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn get(&self, gpu: &Gpu, recipe: &Recipe) -> Pipeline {
        let slot = self.with(|kept| {
            kept.by_recipe.get(recipe).cloned().unwrap_or_else(|| {
                if kept.by_recipe.len() >= KEPT {
                    (kept.by_recipe, kept.by_text) = Default::default();
                }
                kept.by_recipe.entry(recipe.clone()).or_default().clone()
            })
        });
        let _compiling = slot.get().is_none().then(|| Chore::Compiling.begin(0.0));
        let by_text = || {
            let text = recipe.source.text();
            let slot = self.with(|kept| kept.by_text.entry((text.clone(), recipe.target)).or_default().clone());
            slot.get_or_init(|| build(gpu, recipe, &text)).clone()
        };
        slot.get_or_init(by_text).clone()
    }
}

#[derive(Default)]
pub(crate) struct Pipelines {
    store: Store,
    first_uses: Arc<AtomicU32>,
}

impl Pipelines {
    pub fn bind(&self, gpu: &Gpu, recipe: &Recipe, resources: &Resources) -> Bound {
        let (Pipeline { built, layout, is_used }, label) = (self.store.get(gpu, recipe), recipe.source.label);
        Bound { built, group: layout.bind(gpu, resources), label, is_used, first_uses: self.first_uses.clone() }
    }

    /// How many have been recorded. Software drivers compile each only then.
    pub fn used(&self) -> u32 {
        self.first_uses.load(Relaxed)
    }

    /// Starts to build those that are new, in this order, on the host's cores. It does not wait, so the first passes of a
    /// picture run while the pipelines of its last ones are built.
    pub fn prepare(&self, gpu: &Gpu, recipes: impl IntoIterator<Item = Recipe>) {
        self.store.with(|kept| {
            let is_new = |recipe: &Recipe| !kept.by_recipe.contains_key(recipe) && !kept.waiting.contains(recipe);
            let new = Vec::from_iter(recipes.into_iter().filter(is_new));
            if new.is_empty() {
                return;
            }
            kept.waiting.extend(new);
            kept.builders.retain(|builder| !builder.is_finished());
            let wanted = std::thread::available_parallelism().map_or(1, usize::from).min(kept.waiting.len());
            for _ in kept.builders.len()..wanted {
                let (store, gpu) = (self.store.clone(), gpu.clone());
                // Whatever is not built here, for any reason, is built when it is bound.
                let work = move || {
                    while let Some(recipe) = store.with(|kept| kept.waiting.pop_front()) {
                        drop(guarded(|| store.get(&gpu, &recipe)));
                    }
                };
                kept.builders.extend(std::thread::Builder::new().name("pipelines".into()).spawn(work));
            }
        });
    }
}

/// A process must not end while a thread is in the driver.
impl Drop for Pipelines {
    fn drop(&mut self) {
        self.store.with(|kept| kept.waiting.clear());
        self.store.with(|kept| std::mem::take(&mut kept.builders)).into_iter().for_each(|builder| drop(builder.join()));
    }
}

fn build(gpu: &Gpu, Recipe { source, target }: &Recipe, text: &str) -> Pipeline {
    let (layout, module) = (Layout::of(gpu, source.label, text, target.is_none()), &module(gpu, source.label, text));
    let built = match *target {
        Some(target) => Built::Render(render_pipeline(gpu, source.label, module, &layout, target)),
        None => Built::Compute(gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(source.label),
            layout: Some(&layout.pipeline),
            module,
            entry_point: None,
            // The shaders that share memory zero it themselves.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: gpu.pipeline_cache.as_ref(),
        })),
    };
    Pipeline { built, layout: Arc::new(layout), is_used: Arc::default() }
}

fn render_pipeline(
    gpu: &Gpu,
    label: &str,
    module: &wgpu::ShaderModule,
    layout: &Layout,
    Target { format, blend, vectors }: Target,
) -> wgpu::RenderPipeline {
    let attribute = |place: u32| wgpu::VertexAttribute {
        format: wgpu::VertexFormat::Uint32x4,
        offset: 16 * u64::from(place),
        shader_location: place,
    };
    let attributes = &Vec::from_iter((0..vectors as u32).map(attribute));
    let instances = wgpu::VertexBufferLayout {
        array_stride: 16 * vectors as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes,
    };
    let target = wgpu::ColorTargetState {
        format,
        blend: (blend == Blend::Over).then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        write_mask: if blend == Blend::Nothing { wgpu::ColorWrites::empty() } else { wgpu::ColorWrites::ALL },
    };
    let colors = usize::from(!format.has_depth_aspect());
    gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(label),
        layout: Some(&layout.pipeline),
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: (vectors > 0).then_some(Some(instances)).as_slice(),
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &vec![Some(target); colors],
        }),
        primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::TriangleStrip, ..Default::default() },
        depth_stencil: format.has_depth_aspect().then(|| wgpu::DepthStencilState {
            format,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Greater),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        multiview_mask: None,
        cache: gpu.pipeline_cache.as_ref(),
    })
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
