//! A frame of a moving view, on an adapter that cannot afford all its pixels.
//!
//! | part | size | drawn |
//! | --- | --- | --- |
//! | sky, stars, moon, and hills at rest | full | once: see [`Backdrop`] |
//! | the crown | reduced | every frame, with the paths of the last ones from a [`Reservoir`] |
//! | the land behind the tree, and the *veil* of scenery and glow before it | reduced | every frame |
//! | limbs | full | every frame, from the furthest |

use super::backdrop::Backdrop;
use super::layers::{Layers, Plane};
use super::picture::{Cache, Output, copy_tile, draw_sources};
use super::scenery::CANVAS;
use crate::Result;
use crate::engine::draw::light::LightMaps;
use crate::engine::draw::reservoir::{self, Reservoir};
use crate::engine::grow::GpuTree;
use crate::engine::grow::buffers::{Budget, Capacity};
use crate::engine::marks::Marker;
use crate::engine::marks::instances::Stroke;
use crate::engine::marks::mark::Wood;
use crate::engine::plan::TreePlan;
use crate::engine::plan::picture::Reduction;
use crate::engine::plan::shaders::KEPT_FRAMES;
use crate::engine::plan::uniforms::Batch;
use crate::engine::setup::camera::{Camera, Rect};
use crate::engine::setup::{Stage, View};
use crate::engine::{Context, Step};
use crate::gpu;
use crate::gpu::pipelines::{Blend, Instances};
use crate::scene::Document;
use crate::schema::size::Size;
use crate::wgsl::layout::shared_structs;
use crate::wgsl::{Feature, Source, wgsl};
use glam::DVec2;
use std::time::Instant;
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::BufferUsages as Usage;

/// A reduced pixel's bytes in the reservoir, the crown, the land, the veil and the layer that joins them.
pub(crate) const PIXEL_BYTES: u64 = reservoir::PIXEL_BYTES + 16 + 8 + 8 + 4;

shared_structs! {
    struct Reduced {
        /// The factors and offsets from a pixel of one size to the textures of the other.
        to_reduced: [f32; 4],
        to_whole: [f32; 4],
        /// The full size, then the reduced pixel at view space's origin.
        size: [f32; 4],
        /// See [`crate::engine::plan::uniforms::Backdrop`].
        background: [f32; 4],
        fringe_color: [f32; 4],
    }
}

fn to_textures(from: &Camera, to: &Camera) -> [f32; 4] {
    let ((factor, offset), size) = (from.plane_to(to), DVec2::new(to.size.width.into(), to.size.height.into()));
    let (factor, offset) = (factor / size, (offset + to.middle() - factor * from.middle()) / size);
    [factor.x, factor.y, offset.x, offset.y].map(|number| number as f32)
}

pub(crate) fn crown_source(plan: &TreePlan) -> Source {
    plan.shaders.reader(&[(Feature::DEPTHS, true)]).labelled("crown").declare::<Reduced>().add(wgsl!("compose/crown"))
}

pub(crate) fn limb_source(plan: &TreePlan) -> Source {
    plan.shaders.limbs().declare::<Reduced>()
}

/// What each reduced frame leaves for the next.
#[derive(Default)]
pub(crate) struct Reducer {
    frame: u32,
    reservoir: Option<Reservoir>,
    has_shed: bool,
    backdrop: Option<Backdrop>,
}

impl Reducer {
    /// The frames that it would take to bring the crown to its best.
    pub fn frames_wanted(&self) -> usize {
        self.reservoir.as_ref().map_or(if self.has_shed { KEPT_FRAMES } else { 0 }, Reservoir::room)
    }

    /// Lets go of the reservoir, if it takes more than these bytes.
    pub fn shed(&mut self, most_bytes: u64) {
        self.has_shed |= self.reservoir.take_if(|reservoir| reservoir.marks.size() > most_bytes).is_some();
    }

    /// Draws a scene at its own size, with its crown at a smaller one of the same shape.
    pub fn draw(
        &mut self,
        context: &mut Context<'_>,
        cache: &mut Cache,
        budget: &Budget,
        document: &Document,
        (size, work): (Size, f64),
    ) -> Result<wgpu::Texture> {
        let (gpu, start, stage) = (context.gpu, Instant::now(), Stage::new(document, &cache.set_up(document)?)?);
        let [whole, marker] =
            [document.picture.size, size].map(|size| Marker::of(View::new(&stage, stage.camera(size))));
        (self.frame, self.has_shed) = (self.frame.wrapping_add(1), false);
        let reduction = Some(Reduction { whole: &whole, frame: self.frame });
        let plan = TreePlan::moving(marker, work, &budget.tuning, &mut cache.forecasts, reduction)?;
        context.stats.seconds[Step::Plan as usize] += start.elapsed().as_secs_f64();

        let left = Budget { memory: budget.memory - PIXEL_BYTES * size.pixels() as u64, ..*budget };
        let ((sources, left), region) = (draw_sources(context, cache, &left, &plan)?, Rect::whole(size));
        let earlier = self.backdrop.take();
        self.backdrop = sources.haze.as_ref().map(|_| Backdrop::new(context, &whole, &sources, earlier)).transpose()?;
        let earlier = self.reservoir.take();
        self.reservoir = plan.has_reservoir.then(|| Reservoir::new(context, &plan, self.frame, earlier));
        let space = cache.buffers(context, &plan, Capacity::new(&plan, region, &left)?);
        let mut tree = GpuTree::new(context, plan, space, &sources.light, self.reservoir.as_ref());
        context.state.segments = tree.plan.ancestors.grown;
        context.stats.gpu_bytes = context.stats.gpu_bytes.max(budget.memory - left.memory + tree.space.bytes());

        let has_hills = self.backdrop.as_ref().is_some_and(|backdrop| backdrop.has_hills);
        let planes = &[Plane::Hills, Plane::Far, Plane::Near][usize::from(has_hills)..];
        let mut layers = Layers::new(context, &tree.plan.marker, true, &sources, planes);
        sources.glow.iter().for_each(|(glow, _)| layers.add_glow(context, glow));
        layers.move_to(&mut context.commands, region);
        let [land, veil] = ["land", "veil"].map(|label| gpu.target(label, region.size(), CANVAS));
        context.run(Step::Compose, |encoder| {
            layers.draw(&mut gpu::render_pass(encoder, "land", &land, region.size(), true), false);
            layers.draw(&mut gpu::render_pass(encoder, "veil", &veil, region.size(), true), true);
        })?;

        let (camera, reduced) = (&whole.view.camera, &{ tree.plan.marker.view.camera });
        let numbers = Reduced {
            to_reduced: to_textures(camera, reduced),
            to_whole: to_textures(reduced, camera),
            size: [
                camera.size.width as f32,
                camera.size.height as f32,
                (size.width / 2) as f32,
                (size.height / 2) as f32,
            ],
            background: tree.plan.backdrop.background,
            fringe_color: tree.plan.backdrop.fringe_color,
        };
        let numbers = gpu.buffer_of("reduced", &[numbers], Usage::UNIFORM);
        let [crown, depths] = draw_crown(context, &mut tree, &numbers)?.each_ref().map(gpu::view);
        let parts = Parts {
            numbers,
            crown,
            depths,
            veil: gpu::view(&veil),
            backdrop: self.backdrop.as_ref().map(|backdrop| &backdrop.texture),
        };
        let layer = parts.flatten(context, &land, document.is_transparent())?;
        let frame = parts.stretch(context, &layer, Rect::whole(camera.size))?;
        parts.add_limbs(context, &frame, &tree, camera, &sources.light)?;
        Ok(frame)
    }
}

/// Gives the light and the depths of `shaders/compose/crown.wgsl`.
fn draw_crown(context: &mut Context<'_>, tree: &mut GpuTree, numbers: &wgpu::Buffer) -> Result<[wgpu::Texture; 2]> {
    let (gpu, layout, region) = (context.gpu, &context.layouts.crown, Rect::whole(tree.plan.marker.view.camera.size));
    let pipeline = context.pipelines.render(gpu, layout, &crown_source(&tree.plan), None, (CANVAS, Blend::ReplaceBoth));
    let targets = &tree.space.targets;
    let [fronts, guides] = [&targets.fronts, &targets.guides].map(gpu::view);
    let [uniforms, batch, pixels, layers, own] =
        [&tree.numbers, &tree.space.batch, &targets.pixels, &targets.layers, numbers]
            .map(wgpu::Buffer::as_entire_binding);
    let bindings =
        layout.bind(gpu, &[uniforms, batch, pixels, TextureView(&fronts), TextureView(&guides), layers, own]);
    let textures = ["crown", "crown depths"].map(|label| gpu.target(label, region.size(), CANVAS));
    for tile in region.tiles(tree.space.capacity.tile) {
        tree.draw(context, tile, region)?;
        context.run(Step::Compose, |encoder| {
            let mut pass = gpu::render_pass_to_all(encoder, "crown", &textures.each_ref(), region.size(), false);
            pass.set_scissor_rect(tile.x, tile.y, tile.width, tile.height);
            gpu::cover(&mut pass, &pipeline, &bindings);
        })?;
    }
    Ok(textures)
}

/// What the last passes read.
struct Parts<'a> {
    numbers: wgpu::Buffer,
    crown: wgpu::TextureView,
    depths: wgpu::TextureView,
    veil: wgpu::TextureView,
    backdrop: Option<&'a wgpu::Texture>,
}

impl Parts<'_> {
    fn flatten(&self, context: &mut Context<'_>, land: &wgpu::Texture, is_transparent: bool) -> Result<wgpu::Texture> {
        let (gpu, layout, format) = (context.gpu, &context.layouts.flatten, Output::EightBit.format());
        let features = [(Feature::ON_BACKGROUND, self.backdrop.is_none()), (Feature::TRANSPARENT, is_transparent)];
        let pieces = [wgsl!("common/math"), wgsl!("common/screen"), wgsl!("compose/encode"), wgsl!("compose/flatten")];
        let source = Source::new("flatten").features(features).declare::<Reduced>().add_all(pieces);
        let pipeline = context.pipelines.render(gpu, layout, &source, None, (format, Blend::Replace));
        let (size, [land, backdrop]) =
            ([land.width(), land.height()], [land, self.backdrop.unwrap_or(land)].map(gpu::view));
        let textures = [&self.crown, &self.veil, &land, &backdrop].map(TextureView);
        let bindings =
            layout.bind(gpu, &[&[self.numbers.as_entire_binding(), Sampler(&gpu.smooth)][..], &textures].concat());
        let layer = gpu.target("layer", size, format);
        context.run(Step::Compose, |encoder| {
            gpu::cover(&mut gpu::render_pass(encoder, "flatten", &layer, size, true), &pipeline, &bindings);
        })?;
        Ok(layer)
    }

    fn stretch(&self, context: &mut Context<'_>, layer: &wgpu::Texture, whole: Rect) -> Result<wgpu::Texture> {
        let (gpu, layout) = (context.gpu, &context.layouts.stretch);
        let source = Source::new("stretch").declare::<Reduced>().add(wgsl!("compose/stretch"));
        let blend = if self.backdrop.is_some() { Blend::Over } else { Blend::Replace };
        let pipeline = context.pipelines.render(gpu, layout, &source, None, (layer.format(), blend));
        let bindings =
            layout.bind(gpu, &[self.numbers.as_entire_binding(), Sampler(&gpu.smooth), TextureView(&gpu::view(layer))]);
        let frame = gpu.target("frame", whole.size(), layer.format());
        context.run(Step::Compose, |encoder| {
            self.backdrop.iter().for_each(|backdrop| copy_tile(encoder, backdrop, &frame, whole));
            let mut pass = gpu::render_pass(encoder, "stretch", &frame, whole.size(), self.backdrop.is_none());
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            pass.draw(0..4, 0..1);
        })?;
        Ok(frame)
    }

    fn add_limbs(
        &self,
        context: &mut Context<'_>,
        frame: &wgpu::Texture,
        GpuTree { plan, forest, .. }: &GpuTree,
        camera: &Camera,
        light: &LightMaps,
    ) -> Result<()> {
        let (gpu, layout, mut limbs) = (context.gpu, &context.layouts.limbs, Vec::from_iter(&plan.ancestors.limbs));
        if limbs.is_empty() {
            return Ok(());
        }
        let depth = |wood: &Wood| wood.depths.iter().sum::<f64>();
        limbs.sort_by(|a, b| a.order.cmp(&b.order).then(depth(a).total_cmp(&depth(b))));
        let strokes: Vec<Stroke> = limbs.into_iter().map(|wood| wood.to_gpu(1.0)).collect();
        let source = limb_source(plan);
        let pipeline =
            context.pipelines.render(gpu, layout, &source, Instances::of::<Stroke>(), (frame.format(), Blend::Over));

        let size = Rect::whole(camera.size).size();
        let batch = Batch {
            tile_origin: (-camera.middle()).as_ivec2().to_array(),
            tile_size: size.map(|side| side as i32),
            ..Batch::default()
        };
        let uniforms = plan.uniforms.clone().replacing(&camera.uniform()).bytes();
        let (uniforms, batch) =
            (gpu.buffer_of("uniforms", &uniforms, Usage::UNIFORM), gpu.buffer_of("batch", &[batch; 2], Usage::UNIFORM));
        let [sky, shadows] = [&light.sky, &light.shadows].map(gpu::view);
        let [uniforms, batch, forest, light, own] =
            [&uniforms, &batch, forest, &light.numbers, &self.numbers].map(wgpu::Buffer::as_entire_binding);
        let resources = [
            &[uniforms, batch, forest][..],
            &[TextureView(&sky), Sampler(&gpu.smooth), light, TextureView(&shadows), Sampler(&gpu.nearest)],
            &[own, Sampler(&gpu.smooth)],
            &[&self.crown, &self.depths, &self.veil].map(TextureView),
        ];
        let (bindings, instances) =
            (layout.bind(gpu, &resources.concat()), gpu.buffer_of("limbs", &strokes, Usage::VERTEX));
        context.run(Step::Draw, |encoder| {
            let mut pass = gpu::render_pass(encoder, "limbs", frame, size, false);
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            pass.set_vertex_buffer(0, instances.slice(..));
            pass.draw(0..4, 0..strokes.len() as u32);
        })
    }
}
