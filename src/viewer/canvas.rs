//! A window's surface, kept at the window's size.

use crate::error::Fault;
use crate::gpu::{self, Gpu, adapter};
use crate::schema::size::Size;
use crate::{Error, Result};
use std::sync::Arc;
use wgpu::{CurrentSurfaceTexture as Acquired, TextureFormat};

pub(super) struct Canvas<W> {
    /// `None` between losing a surface and making the next.
    surface: Option<wgpu::Surface<'static>>,
    /// The size that the surface was configured for.
    pub configured: Option<Size>,
    pub format: TextureFormat,
    instance: wgpu::Instance,
    pub window: Arc<W>,
}

impl<W: wgpu::DisplayAndWindowHandle + 'static> Canvas<W> {
    pub fn new(window: &Arc<W>, instance: &wgpu::Instance, adapter: &wgpu::Adapter) -> Result<Self> {
        let surface = instance.create_surface(window.clone()).ok();
        let format = surface.as_ref().and_then(|surface| best_format(&surface.get_capabilities(adapter).formats));
        let format = format.ok_or_else(|| {
            let (name, remedy) =
                (adapter::describe(&adapter.get_info()), "pick another with --adapter, or use `dendra render`");
            Error::of_fault(Fault::Refusal, format!("{name} cannot draw to this display; {remedy}"))
        })?;
        Ok(Self { surface, configured: None, format, instance: instance.clone(), window: window.clone() })
    }

    /// Submits one pass over the next picture, and gives that picture to present. None if the window takes no frame now.
    pub fn paint(
        &mut self,
        gpu: &Gpu,
        size: Size,
        draw: impl FnOnce(&mut wgpu::RenderPass<'_>),
    ) -> Result<Option<wgpu::SurfaceTexture>> {
        Ok(self.acquire(gpu, size)?.inspect(|target| {
            let (mut encoder, sides) = (gpu.encoder("window"), [size.width, size.height]);
            draw(&mut gpu::commands::render_pass(&mut encoder, "window", &target.texture, sides, true));
            gpu.queue.submit([encoder.finish()]);
        }))
    }

    fn acquire(&mut self, gpu: &Gpu, size: Size) -> Result<Option<wgpu::SurfaceTexture>> {
        let surface = match &mut self.surface {
            Some(surface) => surface,
            none => none.insert(self.instance.create_surface(self.window.clone()).map_err(|error| {
                Error::device(format!("the window can no longer be drawn to ({error}); start dendra again"))
            })?),
        };
        if self.configured.replace(size) != Some(size) {
            let configuration = wgpu::SurfaceConfiguration {
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
                format: self.format,
                color_space: wgpu::SurfaceColorSpace::Auto,
                width: size.width,
                height: size.height,
                present_mode: wgpu::PresentMode::Fifo,
                desired_maximum_frame_latency: 2,
                alpha_mode: wgpu::CompositeAlphaMode::Auto,
                view_formats: Vec::new(),
            };
            surface.configure(&gpu.device, &configuration);
            gpu.check()?;
        }
        match surface.get_current_texture() {
            // Some compositors call every frame suboptimal, and a resize reconfigures anyway.
            Acquired::Success(target) | Acquired::Suboptimal(target) => return Ok(Some(target)),
            Acquired::Timeout | Acquired::Occluded => {}
            Acquired::Outdated | Acquired::Validation => self.configured = None,
            Acquired::Lost => (self.surface, self.configured) = (None, None),
        }
        Ok(None)
    }
}

/// Pictures are already encoded, so plain bytes reach the screen unchanged.
fn best_format(offered: &[TextureFormat]) -> Option<TextureFormat> {
    use TextureFormat::{Bgra8Unorm, Bgra8UnormSrgb, Rgba8Unorm, Rgba8UnormSrgb};
    let liked = [Bgra8Unorm, Rgba8Unorm, Bgra8UnormSrgb, Rgba8UnormSrgb];
    liked.into_iter().find(|format| offered.contains(format)).or(offered.first().copied())
}
