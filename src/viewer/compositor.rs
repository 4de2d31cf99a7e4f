//! Draws the latest picture across the window, and the panel beside it and over it.

use super::layer::Layer;
use crate::gpu::Gpu;
use crate::gpu::bindings::{Layout, Resources};
use crate::schema::size::Size;
use crate::wgsl::{Feature, Source};

pub(super) struct Compositor {
    layout: Layout,
    copy: wgpu::RenderPipeline,
    stretch: wgpu::RenderPipeline,
    over: wgpu::RenderPipeline,
}

impl Compositor {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let linear = format.is_srgb() || format == wgpu::TextureFormat::Rgba16Float;
        let text =
            Source::new("compositor").features([(Feature::LINEAR, linear)]).add(include_str!("compositor.wgsl")).text();
        let layout = Layout::of(gpu, "compositor", &text, false);
        let module = &gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("compositor"),
            source: wgpu::ShaderSource::Wgsl(text.into()),
        });
        let [copy, stretch, over] = ["copy", "stretch", "over"].map(|entry| {
            let blend = (entry != "copy").then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
            gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(entry),
                layout: Some(&layout.pipeline),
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
        Self { layout, copy, stretch, over }
    }

    pub fn draw<'a>(
        &self,
        gpu: &Gpu,
        pass: &mut wgpu::RenderPass<'_>,
        frames: impl Iterator<Item = (&'a wgpu::Texture, f32)>,
        panel: Option<&Layer>,
        (window, covered): (Size, u32),
    ) {
        let window = Size::new(window.width.saturating_sub(covered).max(1), window.height);
        pass.set_scissor_rect(0, 0, window.width, window.height);
        let (width, height) = (window.width as f32, window.height as f32);
        let fill = |pass: &mut wgpu::RenderPass<'_>,
                    pipeline: &wgpu::RenderPipeline,
                    texture: &wgpu::Texture,
                    opacity: f32| {
            // A picture from before a resize is fitted by its height, so that the tree keeps its shape.
            let aspect = texture.width() as f32 / texture.height() as f32;
            let fit = [[1.0 / (height * aspect), 1.0 / height, width / 2.0, height / 2.0], [opacity; 4]];
            let fit = gpu.buffer_of("fit", &fit, wgpu::BufferUsages::UNIFORM);
            let resources = Resources::default().buffer("fit", &fit).texture("picture", texture);
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &self.layout.bind(gpu, &resources), &[]);
            pass.draw(0..3, 0..1);
        };
        for (texture, opacity) in frames {
            let is_plain = opacity == 1.0 && Size::new(texture.width(), texture.height()) == window;
            fill(pass, if is_plain { &self.copy } else { &self.stretch }, texture, opacity);
        }
        if let Some(panel @ &Layer { used: Some([x, y, width, height]), .. }) = panel {
            pass.set_scissor_rect(x, y, width, height);
            fill(pass, &self.over, &panel.texture, 1.0);
        }
    }
}
