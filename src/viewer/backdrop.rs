//! Draws the latest picture across the window, behind the panel.

use super::worker::Frame;
use crate::gpu::pipelines::{Bindings, Slot};
use crate::gpu::{self, Gpu};
use crate::scene::size::Size;

pub(super) struct Backdrop {
    bindings: Bindings,
    copy: wgpu::RenderPipeline,
    stretch: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
}

impl Backdrop {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let bindings = Bindings::new(gpu, false, &[(0, Slot::Uniform), (1, Slot::Picture), (2, Slot::Sampler)]);
        let linear = format.is_srgb() || format == wgpu::TextureFormat::Rgba16Float;
        let text = format!("const LINEAR = {linear};\n{}", include_str!("backdrop.wgsl"));
        let module = &gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("backdrop"),
            source: wgpu::ShaderSource::Wgsl(text.into()),
        });
        let [copy, stretch] = ["copy", "stretch"].map(|entry| {
            gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(entry),
                layout: Some(&bindings.pipeline),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(entry),
                    compilation_options: Default::default(),
                    targets: &[Some(format.into())],
                }),
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            })
        });
        Self { bindings, copy, stretch, sampler: gpu.smooth_sampler() }
    }

    /// A picture from before a resize is fitted by its height, so that the tree keeps its shape.
    pub fn draw(&self, gpu: &Gpu, pass: &mut wgpu::RenderPass<'_>, frame: &Frame, window: Size) {
        let (width, height) = (window.width as f32, window.height as f32);
        let fit = [1.0 / (height * frame.window.aspect() as f32), 1.0 / height, width / 2.0, height / 2.0];
        let (fit, view) = (gpu.buffer_of("fit", &fit, wgpu::BufferUsages::UNIFORM), gpu::view(&frame.texture));
        let resources = [
            fit.as_entire_binding(),
            wgpu::BindingResource::TextureView(&view),
            wgpu::BindingResource::Sampler(&self.sampler),
        ];
        pass.set_pipeline(if frame.cost.size == window { &self.copy } else { &self.stretch });
        pass.set_bind_group(0, &self.bindings.bind(gpu, &resources), &[]);
        pass.draw(0..3, 0..1);
    }
}
