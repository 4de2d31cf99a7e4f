//! The panel, kept in a texture. Drawing its shapes costs a software adapter more than the picture behind it does, so
//! they are drawn again only when they change.

use crate::gpu::{self, Gpu};
use crate::schema::size::Size;
use egui::epaint::Primitive;
use egui::{ClippedPrimitive, Rect};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// One layout of the panel.
pub(super) struct Overlay {
    /// `None` if they are those of the last layout.
    pub shapes: Option<Vec<ClippedPrimitive>>,
    pub textures: egui::TexturesDelta,
    pub pixels_per_point: f32,
}

pub(super) struct Layer {
    egui: egui_wgpu::Renderer,
    shapes: Vec<ClippedPrimitive>,
    /// Premultiplied sRGB values, at the window's size.
    pub texture: wgpu::Texture,
    /// The pixels that hold anything, as x, y, width and height.
    pub used: Option<[u32; 4]>,
}

impl Layer {
    pub fn new(gpu: &Gpu) -> Self {
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let egui = egui_wgpu::Renderer::new(&gpu.device, FORMAT, options);
        Self { egui, shapes: Vec::new(), texture: gpu.target("panel", [1, 1], FORMAT), used: None }
    }

    pub fn update(&mut self, gpu: &Gpu, size: Size, overlay: &mut Overlay) {
        for (id, changes) in &overlay.textures.set {
            changes.iter().for_each(|change| self.egui.update_texture(&gpu.device, &gpu.queue, *id, change));
        }
        let size_in_pixels = [size.width, size.height];
        let resized = [self.texture.width(), self.texture.height()] != size_in_pixels;
        if resized {
            self.texture = gpu.target("panel", size_in_pixels, FORMAT);
        }
        if overlay.shapes.take().map(|shapes| self.shapes = shapes).is_some() || resized {
            let screen = egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point: overlay.pixels_per_point };
            let mut encoder = gpu.encoder("panel");
            let uploads = self.egui.update_buffers(&gpu.device, &gpu.queue, &mut encoder, &self.shapes, &screen);
            let mut pass = gpu::commands::render_pass(&mut encoder, "panel", &self.texture, size_in_pixels, true)
                .forget_lifetime();
            self.egui.render(&mut pass, &self.shapes, &screen);
            drop(pass);
            gpu.queue.submit(uploads.into_iter().chain([encoder.finish()]));
            self.used = used_pixels(&self.shapes, overlay.pixels_per_point, size);
        }
        overlay.textures.free.iter().for_each(|id| self.egui.free_texture(id));
    }
}

fn used_pixels(shapes: &[ClippedPrimitive], pixels_per_point: f32, size: Size) -> Option<[u32; 4]> {
    let bounds = shapes.iter().map(|shape| match &shape.primitive {
        Primitive::Mesh(mesh) => mesh.calc_bounds().intersect(shape.clip_rect),
        _ => shape.clip_rect,
    });
    let Rect { min, max } = (bounds.filter(Rect::is_positive).reduce(Rect::union)? * pixels_per_point).expand(1.0);
    let (x, y) = (min.x as u32, min.y as u32);
    let (right, bottom) = ((max.x as u32).min(size.width), (max.y as u32).min(size.height));
    (right > x && bottom > y).then(|| [x, y, right - x, bottom - y])
}
