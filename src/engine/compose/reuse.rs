//! Lets the drafts of a slow adapter reuse the tree of a settled picture.
//!
//! Panning and zooming only move and scale the tree, even in perspective. A software adapter can grow a few thousand
//! leaves in a frame, and a crown sampled that thinly would visibly jump when the view starts and stops. So the tree
//! of each settled picture is kept, without its scenery, and a draft grows only what no kept tree shows.

use super::scenery::CANVAS;
use crate::engine::Context;
use crate::engine::setup::camera::{Camera, Rect};
use crate::gpu;
use crate::gpu::pipelines::Blend;
use crate::scene::Document;
use crate::schema::setting::Auto;
use crate::wgsl::{Source, wgsl};
use glam::DVec2;

/// A kept tree is used until it is enlarged to this many of its pixels in the picture's height.
const FEWEST_ROWS: f64 = 64.0;

/// The tree of a settled picture, as premultiplied light.
#[derive(Clone)]
pub(crate) struct Layer {
    pub camera: Camera,
    pub texture: wgpu::Texture,
}

impl Layer {
    /// Its corners in the view plane: top left, then bottom right.
    fn corners(&self) -> [DVec2; 2] {
        let half = DVec2::new(-f64::from(self.camera.size.width), f64::from(self.camera.size.height)) / 2.0;
        [1.0, -1.0].map(|side| self.camera.center + side * half / self.camera.pixels_per_unit)
    }

    /// Whether there is no more of the tree outside it.
    fn is_whole(&self) -> bool {
        let ([left_top, right_bottom], [low, high]) = (self.corners(), self.camera.framing.bounds);
        left_top.x <= low.x && left_top.y >= high.y && right_bottom.x >= high.x && right_bottom.y <= low.y
    }
}

#[derive(Default)]
pub(crate) struct SettledTrees {
    /// The scene that the layers show, with its view reset.
    scene: Option<Document>,
    /// The last that held the whole tree, and the last that held a part.
    whole: Option<Layer>,
    part: Option<Layer>,
}

fn unviewed(document: &Document) -> Document {
    let mut document = document.clone();
    (document.camera.zoom, document.camera.center) = (1.0, Auto::default());
    document
}

impl SettledTrees {
    pub fn keep(&mut self, document: &Document, layer: Layer) {
        let scene = Some(unviewed(document));
        if self.scene != scene {
            *self = Self { scene, ..Self::default() };
        }
        // The framing does not follow a chosen frame, an orbit or the wind, so then it may not hold the tree.
        let camera = &document.camera;
        let framed = camera.frame.get().is_none() && camera.orbit == [0.0; 2] && document.motion.time == 0.0;
        let place = if framed && layer.is_whole() { &mut self.whole } else { &mut self.part };
        *place = Some(layer);
    }

    /// How a draft through this camera can be pieced together; none if no layer helps.
    pub fn reuse(
        &self,
        context: &Context<'_>,
        document: &Document,
        camera: &Camera,
        background: [f32; 4],
    ) -> Option<Reused> {
        if self.scene.as_ref()? != &unviewed(document) {
            return None;
        }
        let size = DVec2::new(camera.size.width.into(), camera.size.height.into());
        let sharp = |layer: &&Layer| size.y * layer.camera.pixels_per_unit / camera.pixels_per_unit >= FEWEST_ROWS;
        let pixels = |layer: &Layer| {
            layer
                .corners()
                .map(|corner| (corner - camera.center) * DVec2::new(1.0, -1.0) * camera.pixels_per_unit + size / 2.0)
        };
        let bind = |layer: &Layer| {
            let [low, high] = pixels(layer);
            let (factor, offset) = ((1.0 / (high - low)).as_vec2(), (-low / (high - low)).as_vec2());
            let numbers = [[factor.x, factor.y, offset.x, offset.y], background];
            let (numbers, sampler) =
                (context.gpu.buffer_of("reuse", &numbers, wgpu::BufferUsages::UNIFORM), context.gpu.smooth_sampler());
            let view = gpu::view(&layer.texture);
            let resources = [
                numbers.as_entire_binding(),
                wgpu::BindingResource::TextureView(&view),
                wgpu::BindingResource::Sampler(&sampler),
            ];
            context.layouts.reuse.bind(context.gpu, &resources)
        };
        let between = |low: DVec2, high: DVec2| {
            let (x, y, [width, height]) = (low.x as u32, low.y as u32, (high - low).as_uvec2().to_array());
            (width > 0 && height > 0).then_some(Rect { x, y, width, height })
        };

        let (whole, part) = (self.whole.as_ref().filter(sharp), self.part.as_ref().filter(sharp));
        let [low, high] =
            part.map_or([DVec2::ZERO; 2], |layer| pixels(layer).map(|corner| corner.round().clamp(DVec2::ZERO, size)));
        let around = [
            (DVec2::ZERO, size.with_y(low.y)),
            (high.with_x(0.0), size),
            (low.with_x(0.0), high.with_x(low.x)),
            (low.with_x(high.x), high.with_x(size.x)),
        ];
        let outside = whole.map(bind);
        let mut pieces: Vec<_> =
            around.into_iter().filter_map(|(low, high)| Some((between(low, high)?, outside.clone()))).collect();
        pieces.extend(between(low, high).map(|inside| (inside, part.map(bind))));
        let source = Source::new("reuse").add(wgsl!("common/screen")).add(wgsl!("compose/reuse"));
        let pipeline =
            context.pipelines.render(context.gpu, &context.layouts.reuse, &source, None, (CANVAS, Blend::Over));
        pieces.iter().any(|(_, layer)| layer.is_some()).then_some(Reused { pipeline, pieces })
    }
}

/// A draft's tree in rectangles, each from a layer or else freshly grown.
pub(crate) struct Reused {
    pipeline: wgpu::RenderPipeline,
    pieces: Vec<(Rect, Option<wgpu::BindGroup>)>,
}

impl Reused {
    /// A rectangle around all that must be grown.
    pub fn unknown(&self) -> Option<Rect> {
        self.pieces.iter().filter(|(_, layer)| layer.is_none()).map(|(piece, _)| *piece).reduce(|a, b| {
            let (x, y) = (a.x.min(b.x), a.y.min(b.y));
            Rect {
                x,
                y,
                width: (a.x + a.width).max(b.x + b.width) - x,
                height: (a.y + a.height).max(b.y + b.height) - y,
            }
        })
    }

    /// The pass covers the whole picture.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, whole: Rect, fresh: impl Fn(&mut wgpu::RenderPass<'_>)) {
        for (piece, layer) in &self.pieces {
            pass.set_scissor_rect(piece.x, piece.y, piece.width, piece.height);
            match layer {
                Some(layer) => gpu::cover(pass, &self.pipeline, layer),
                None => fresh(pass),
            }
        }
        pass.set_scissor_rect(0, 0, whole.width, whole.height);
    }
}
