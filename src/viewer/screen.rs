//! Everything that lives on the window's device, and is made afresh when that device is lost.

use super::Wake;
use super::canvas::Canvas;
use super::compositor::Compositor;
use super::fade::Fade;
use super::layer::{Layer, Overlay};
use super::turns::Turns;
use super::worker::{Frame, Worker, uploaded};
use super::{poster, shader_cache};
use crate::gpu::choice::Choice;
use crate::gpu::faults::guarded;
use crate::gpu::{Gpu, adapter};
use crate::scene::Document;
use crate::schema::size::Size;
use crate::{Options, Renderer, Result};
use std::sync::Arc;
use std::time::Instant;
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

pub(super) struct Screen {
    // Declared first, so that it has stopped before the rest is dropped.
    pub worker: Worker,
    pub pictures: Fade<Frame>,
    /// The pixels on the right that the panel takes from the picture.
    pub covered: u32,
    compositor: Compositor,
    layer: Layer,
    canvas: Canvas<Window>,
    turns: Turns,
    pub gpu: Gpu,
}

impl Screen {
    /// Opens the best adapter that can show this window.
    pub fn open(
        window: &Arc<Window>,
        display: &OwnedDisplayHandle,
        choice: &mut Choice,
        options: &Options,
        wake: &Wake,
    ) -> Result<Self> {
        let adapters = adapter::ranked(|descriptor| descriptor.with_display_handle(Box::new(display.clone())))?;
        choice.open_among(adapters, |instance, adapter| {
            let (canvas, name) = (Canvas::new(window, instance, adapter)?, adapter::describe(&adapter.get_info()));
            let (gpu, turns) = (Gpu::on(adapter)?, Turns::default());
            // A software driver compiles shaders in its queue, and a submission can take it seconds. On a queue of its
            // own, neither holds up the panel.
            let ferry = (gpu.is_software() && gpu.info.backend != wgpu::Backend::Gl).then(|| gpu.clone());
            let mut own = if ferry.is_some() { Gpu::open(Some(&name))? } else { gpu.clone() };
            shader_cache::attach(&mut own);
            let renderer = crate::bench::tune::with_stored(Renderer::on(own, options)?)?;
            Ok(Self {
                compositor: Compositor::new(&gpu, canvas.format),
                layer: Layer::new(&gpu),
                worker: Worker::start(renderer, ferry, turns.clone(), wake.clone()),
                pictures: Fade::default(),
                covered: 0,
                canvas,
                turns,
                gpu,
            })
        })
    }

    /// The window's size in physical pixels, as far as a texture can reach; `None` if it is minimised or empty.
    pub fn size(&self) -> Option<Size> {
        let (size, most) = (self.canvas.window.inner_size(), self.gpu.device.limits().max_texture_dimension_2d);
        (size.width > 0 && size.height > 0 && self.canvas.window.is_minimized() != Some(true))
            .then(|| Size::new(size.width.min(most), size.height.min(most)))
    }

    /// Shows what can be had of a scene at once.
    pub fn show_poster(&mut self, document: &Document) {
        let _turn = (self.gpu.info.backend == wgpu::Backend::Gl).then(|| self.turns.take());
        let texture = uploaded(&self.gpu, crate::scene::thumbnail::SIZE, &poster::of(document));
        self.pictures.show(Frame { texture, cost: None }, false, Instant::now());
    }

    /// Loses the device as a driver's reset would.
    pub fn lose_device(&self) {
        let _turn = self.turns.take();
        self.gpu.destroy();
    }

    /// Returns whether the window took the frame. After an error the device is of no more use.
    pub fn paint(&mut self, size: Size, mut overlay: Overlay) -> Result<bool> {
        let outcome = guarded(|| self.try_paint(size, &mut overlay));
        overlay.textures.clear();
        self.gpu.check()?;
        outcome?
    }

    fn try_paint(&mut self, size: Size, overlay: &mut Overlay) -> Result<bool> {
        self.gpu.check()?;
        let turns = self.turns.clone();
        let _turn =
            (self.canvas.configured != Some(size) || self.gpu.info.backend == wgpu::Backend::Gl).then(|| turns.take());
        // egui sends each change once, so it is taken even if the frame is then skipped.
        self.layer.update(&self.gpu, size, overlay);
        let (gpu, pictures) =
            (&self.gpu, self.pictures.layers(Instant::now()).map(|(frame, opacity)| (&frame.texture, opacity)));
        let draw = |pass: &mut wgpu::RenderPass<'_>| {
            self.compositor.draw(gpu, pass, pictures, Some(&self.layer), (size, self.covered))
        };
        let Some(target) = self.canvas.paint(gpu, size, draw)? else { return Ok(false) };
        self.canvas.window.pre_present_notify();
        gpu.queue.present(target);
        Ok(true)
    }
}
