//! Draws the latest picture across the window, and the panel over it.

use super::layer::Layer;
use super::worker::Frame;
use crate::gpu::pipelines::{Bindings, Slot};
use crate::gpu::{self, Gpu};
use crate::schema::size::Size;

pub(super) struct Compositor {
    bindings: Bindings,
    copy: wgpu::RenderPipeline,
    stretch: wgpu::RenderPipeline,
    over: wgpu::RenderPipeline,
}

impl Compositor {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let bindings =
            Bindings::new(gpu, "compositor", false, &[(0, Slot::Uniform), (1, Slot::Picture), (2, Slot::Sampler)]);
        let linear = format.is_srgb() || format == wgpu::TextureFormat::Rgba16Float;
        let text = format!("const LINEAR = {linear};\n{}", include_str!("compositor.wgsl"));
        let module = &gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("compositor"),
            source: wgpu::ShaderSource::Wgsl(text.into()),
        });
        let [copy, stretch, over] = ["copy", "stretch", "over"].map(|entry| {
            let blend = (entry != "copy").then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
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
                    targets: &[Some(wgpu::ColorTargetState { blend, ..format.into() })],
                }),
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            })
        });
        Self { bindings, copy, stretch, over }
    }

    pub fn draw<'a>(
        &self,
        gpu: &Gpu,
        pass: &mut wgpu::RenderPass<'_>,
        frames: impl Iterator<Item = (&'a Frame, f32)>,
        panel: &Layer,
        window: Size,
    ) {
        let (width, height) = (window.width as f32, window.height as f32);
        let fill = |pass: &mut wgpu::RenderPass<'_>,
                    pipeline: &wgpu::RenderPipeline,
                    texture: &wgpu::Texture,
                    opacity: f32| {
            // A picture from before a resize is fitted by its height, so that the tree keeps its shape.
            let aspect = texture.width() as f32 / texture.height() as f32;
            let fit = [[1.0 / (height * aspect), 1.0 / height, width / 2.0, height / 2.0], [opacity; 4]];
            let fit = gpu.buffer_of("fit", &fit, wgpu::BufferUsages::UNIFORM);
            let resources = [
                fit.as_entire_binding(),
                wgpu::BindingResource::TextureView(&gpu::view(texture)),
                wgpu::BindingResource::Sampler(&gpu.smooth),
            ];
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &self.bindings.bind(gpu, &resources), &[]);
            pass.draw(0..3, 0..1);
        };
        for (Frame { texture, .. }, opacity) in frames {
            let is_plain = opacity == 1.0 && Size::new(texture.width(), texture.height()) == window;
            fill(pass, if is_plain { &self.copy } else { &self.stretch }, texture, opacity);
        }
        if let Some([x, y, width, height]) = panel.used {
            pass.set_scissor_rect(x, y, width, height);
            fill(pass, &self.over, &panel.texture, 1.0);
        }
    }
}
